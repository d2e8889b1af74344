use pi_syntax::model::Model;

use crate::model;

const TEXT: &str = "# café\nA(x) = x'<né>.A(x)\nA(a) | a(y)\n";

fn utf16(text: &str, bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(bytes).collect()
}

fn refusal(bytes: &[u8]) -> String {
    Model::from_bytes(bytes).unwrap_err().to_string()
}

#[test]
fn a_model_reads_the_same_however_it_was_saved() {
    let marked = format!("\u{FEFF}{TEXT}");
    let positions = |model: &Model| -> Vec<_> {
        model.uses().map(|name| model.position(name.span().start)).collect()
    };
    for bytes in [
        marked.clone().into_bytes(),
        utf16(&marked, u16::to_le_bytes),
        utf16(&marked, u16::to_be_bytes),
        utf16(TEXT, u16::to_le_bytes),
        utf16(TEXT, u16::to_be_bytes),
        (marked.chars().flat_map(|c| u32::from(c).to_le_bytes())).collect(),
        (TEXT.chars().flat_map(|c| u32::from(c).to_be_bytes())).collect(),
        TEXT.replace('\n', "\r\n").into_bytes(),
        TEXT.replace('\n', "\r").into_bytes(),
        TEXT.replace(' ', "\t").into_bytes(),
        TEXT.replace(' ', "\u{A0}").into_bytes(),
        TEXT.replace('\'', "’").into_bytes(),
        TEXT.replace('é', "e\u{301}").into_bytes(),
    ] {
        let read = Model::from_bytes(&bytes).unwrap();
        assert_eq!(read, model(TEXT), "{bytes:?}");
        assert_eq!(positions(&read), positions(&model(TEXT)));
    }
}

#[test]
fn legacy_bytes_are_read_where_a_guess_is_harmless() {
    let read = Model::from_bytes(b"# caf\xE9\x85 b\ra\x92<b>\xA0/* \xFC */").unwrap();
    assert_eq!(read.text(), "# café… b\na’<b>\u{A0}/* ü */");
    assert_eq!(read, model("a<b>"));
    assert_eq!(read.warnings(), []);
}

#[test]
fn a_comment_in_another_code_page_is_warned_of() {
    let read = Model::from_bytes(b"a\r\n# \xEF\xF0\xE8\xE2\xE5\xF2").unwrap();
    assert!(read.warnings()[0].to_string().starts_with("2:3: this comment is not UTF-8"));
}

#[test]
fn a_name_in_a_legacy_encoding_is_ambiguous() {
    let message = refusal(b"# \xE9\r\na<n\xE9>");
    assert!(message.starts_with("2:4: the file is not UTF-8"), "{message}");
    assert!(message.contains("0xE9"));
}

#[test]
fn what_is_not_text_is_named() {
    assert!(refusal(b"%PDF-1.5 a").contains("a PDF"));
    assert!(refusal(b"a<b> | a(x).b<x>\0").contains("binary"));
    assert!(refusal(&(0..=255).collect::<Vec<u8>>()).contains("binary"));
    assert!(refusal(b"\xFF\xFEa\0b").contains("UTF-16, but ends in the middle"));
    assert!(refusal(b"\xFF\xFEa\0\x00\xD8").contains("UTF-16, but holds a code"));
    assert!(refusal(b"").contains("empty"));
}
