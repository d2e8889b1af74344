use std::fs;
use std::path::Path;

use crate::xtask;

const VECTORS: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/vectors/core.jsonl");

fn conform(name: &str, text: &str) -> (i32, String) {
    let file = Path::new(env!("CARGO_TARGET_TMPDIR")).join(name);
    fs::write(&file, text).unwrap();
    xtask(&["conform", file.to_str().unwrap()])
}

#[test]
fn every_vector_passes() {
    assert_eq!(xtask(&["conform", VECTORS]), (0, "556 passed, 0 failed\n".to_owned()));
}

#[test]
fn a_wrong_or_broken_line_fails_by_itself() {
    let good = r#"{"kind":"slicing","free":1,"process":"| i 0 0 o 0 0 0","deps":"causal","trace":["s I O"],"actions":["t"],"target":"| 0 0","uses_extruded_channel":false,"forward":[{"slice":"| i 0 0 _","actions":["_"],"target":"| _ _"}],"backward":[{"actions":["_"],"target":"| 0 _","slice":"| i 0 0 o 0 _ _"}]}"#;
    let deep = format!(r#""process":"{}"#, "n ".repeat(30_000));
    let faults = [
        (r#""target":"| _ _""#, r#""target":"| 0 _""#, "forward[0].target: expected"),
        ("o 0 _ _", "o 0 0 _", "backward[0].slice: expected"),
        ("s I O", "s O I", "wrong kind of prefix"),
        ("s I O", "n I", "expects a restriction"),
        ("s I O", "s I", "ends too soon"),
        (r#""free":1"#, r#""free":0"#, "more than 0 free names"),
        (r#""process":""#, &deep, "nests deeper"),
        ("slicing", "dicing", "not a vector"),
    ];
    let lines = faults.map(|(right, wrong, _)| good.replace(right, wrong));
    let (status, text) = conform("faulty.jsonl", &format!("{}\r\n\n{good}", lines.join("\n")));
    assert_eq!(status, 1);
    for ((line, (.., message)), number) in text.lines().zip(faults).zip(1..) {
        assert!(line.contains(&format!(".jsonl:{number}: ")) && line.contains(message), "{line}");
    }
    assert!(text.ends_with("1 passed, 8 failed\n"), "{text}");
}

#[test]
fn a_missing_or_empty_file_is_an_error() {
    let (status, text) = xtask(&["conform", "no-such-file"]);
    assert!(status == 2 && text.contains("cannot read no-such-file"), "{text}");
    let (status, text) = conform("empty.jsonl", "\n");
    assert!(status == 2 && text.contains("has no vectors"), "{text}");
}
