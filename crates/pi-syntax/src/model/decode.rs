//! From the bytes of a file, however it was saved, to text.

use std::borrow::Cow;

use super::diagnostic::locate;
use super::parse::{comment, normalise, too_large};
use super::{Diagnostic, Diagnostics, Grammar, Model, Span};

const SAVE_AS_UTF8: &str = "save the file as UTF-8";

/// What Windows-1252 has where Latin-1 has control codes.
const WINDOWS_1252: [char; 32] = [
    '€', '�', '‚', 'ƒ', '„', '…', '†', '‡', 'ˆ', '‰', 'Š', '‹', 'Œ', '�', 'Ž', '�', //
    '�', '‘', '’', '“', '”', '•', '–', '—', '˜', '™', 'š', '›', 'œ', '�', 'ž', 'Ÿ',
];

/// What a model is mistaken for, by its first bytes.
const SIGNATURES: [(&[u8], &str); 6] = [
    (b"%PDF-", "a PDF"),
    (b"PK\x03\x04", "a ZIP archive or an office document"),
    (b"\x1F\x8B", "compressed with gzip"),
    (b"{\\rtf", "rich text (RTF)"),
    (b"\x89PNG", "a PNG image"),
    (b"\x7FELF", "a program"),
];

impl Model {
    /// The largest file that can hold a model of [`Model::MAX_BYTES`], in any encoding.
    pub const MAX_FILE_BYTES: usize = 4 * (Self::MAX_BYTES + 1);

    /// Reads a model from a file's bytes: UTF-8, UTF-16 or UTF-32, with or without a byte-order
    /// mark. Bytes that are not UTF-8 are read as Windows-1252 (a superset of Latin-1) where a
    /// wrong guess is harmless: in comments, and as a non-breaking space or curly apostrophe.
    ///
    /// # Errors
    ///
    /// Those of [`Model::parse`], or that the bytes are not text or a name is in a legacy encoding.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self, Diagnostics> {
        Self::from_bytes_with(bytes, &[])
    }

    /// Reads a file's bytes with some constants overridden, as [`Model::parse_with`] does a text.
    ///
    /// # Errors
    ///
    /// Those of [`Model::from_bytes`] and of [`Model::parse_with`].
    pub fn from_bytes_with(
        bytes: &[u8],
        settings: &[(String, String)],
    ) -> Result<Self, Diagnostics> {
        let (text, doubt) = decode(bytes, comment)?;
        let mut model = Self::parse_with(&text, Grammar::Third, settings)?;
        model.warnings.extend(doubt);
        locate(&mut model.warnings, &model.text, &model.lines);
        Ok(model)
    }
}

/// The text, and a warning if its comments look garbled.
pub(super) fn decode(
    bytes: &[u8],
    comment: fn(&str) -> Option<usize>,
) -> Result<(Cow<'_, str>, Option<Diagnostic>), Diagnostics> {
    if let Some((_, kind)) = SIGNATURES.iter().find(|(mark, _)| bytes.starts_with(mark)) {
        let message = format!("this is not a model: it is {kind}");
        return Err(Diagnostics::whole(message, Some("a model is plain text")));
    }
    if bytes.len() > Model::MAX_FILE_BYTES {
        return Err(too_large());
    }
    let mut doubt = None;
    let text = match wide_encoding(bytes) {
        Some(encoding) => wide(bytes, encoding)?.into(),
        None if looks_binary(bytes) => return Err(binary()),
        None => match std::str::from_utf8(bytes) {
            Ok(text) => text.into(),
            Err(_) => Cow::Owned(legacy(bytes, comment, &mut doubt)?),
        },
    };
    if looks_binary(text.as_bytes()) {
        return Err(binary());
    }
    Ok((text, doubt))
}

fn binary() -> Diagnostics {
    let message = "this is not a model: it is binary data, or text in mixed encodings";
    Diagnostics::whole(message, Some("a model is plain text, best saved as UTF-8"))
}

fn looks_binary(bytes: &[u8]) -> bool {
    let is_control = |byte: &&u8| matches!(byte, 1..=6 | 14..=25 | 28..=31);
    bytes.contains(&0) || bytes.iter().filter(is_control).count() > 2 + bytes.len() / 32
}

#[derive(Clone, Copy)]
struct Wide {
    /// The bytes in a code unit.
    width: usize,
    big_endian: bool,
}

impl Wide {
    fn units(self, bytes: &[u8]) -> impl Iterator<Item = u32> {
        let shift = |unit: u32, byte: &u8| unit << 8 | u32::from(*byte);
        (bytes.chunks_exact(self.width)).map(move |unit| match self.big_endian {
            true => unit.iter().fold(0, shift),
            false => unit.iter().rev().fold(0, shift),
        })
    }
}

/// Goes by the byte-order mark, or else by the reading that gives the most ASCII.
fn wide_encoding(bytes: &[u8]) -> Option<Wide> {
    let all = [(4, false), (4, true), (2, false), (2, true)]
        .map(|(width, big_endian)| Wide { width, big_endian });
    let marked = |wide: &Wide| wide.units(bytes).next() == Some(0xFEFF);
    let ascii = |wide: &Wide| {
        let is_text = |unit: &u32| matches!(unit, 9 | 10 | 13 | 32..=126);
        wide.units(bytes).filter(is_text).count() * wide.width
    };
    all.into_iter().find(marked).or_else(|| {
        let best = bytes.contains(&0).then(|| all.into_iter().max_by_key(ascii));
        // UTF-8 with a stray NUL has next to none; a tenth allows for long comments in Chinese.
        best?.filter(|wide| ascii(wide) > 2.max(bytes.len() / 10))
    })
}

fn wide(bytes: &[u8], encoding: Wide) -> Result<String, Diagnostics> {
    let units = encoding.units(bytes);
    let text: Option<String> = match encoding.width {
        2 => (char::decode_utf16(units.map(|unit| unit as u16)).map(Result::ok)).collect(),
        _ => units.map(char::from_u32).collect(),
    };
    let fault = match text {
        Some(text) if text.contains('\0') => return Err(binary()),
        Some(text) if bytes.len().is_multiple_of(encoding.width) => return Ok(text),
        Some(_) => "ends in the middle of a character",
        None => "holds a code that is no character",
    };
    let bits = 8 * encoding.width;
    let message = format!("the file looks like UTF-{bits}, but {fault}");
    Err(Diagnostics::whole(message, Some(SAVE_AS_UTF8)))
}

fn legacy(
    bytes: &[u8],
    comment: fn(&str) -> Option<usize>,
    doubt: &mut Option<Diagnostic>,
) -> Result<String, Diagnostics> {
    let mut text = String::new();
    let mut guesses = Vec::new();
    for chunk in bytes.utf8_chunks() {
        text.push_str(chunk.valid());
        for &byte in chunk.invalid() {
            // These three are the same in every Windows code page.
            if !matches!(byte, 0x91 | 0x92 | 0xA0) {
                guesses.push((text.len() as u32, byte));
            }
            let special = WINDOWS_1252.get(usize::from(byte & 0x7F));
            text.push(special.copied().unwrap_or(char::from(byte)));
        }
        if text.len() > 2 * Model::MAX_BYTES {
            return Err(too_large());
        }
    }
    let mut at = 0;
    for (guess, byte) in guesses {
        while at < guess as usize {
            let rest = &text[at..];
            let unclosed = || rest.starts_with("/*").then_some(rest.len());
            let length = comment(rest).or_else(unclosed);
            at += rest.ceil_char_boundary(length.unwrap_or(1).max(1));
        }
        if at == guess as usize {
            return Err(ambiguous(&text, at, byte));
        }
        if doubt.is_none() {
            *doubt = garbled(&text, guess as usize);
        }
    }
    Ok(text)
}

/// No Western word has five accented letters in a row, but Cyrillic or Chinese bytes read so.
fn garbled(text: &str, at: usize) -> Option<Diagnostic> {
    let (last, c) = text[at..].char_indices().take_while(|(_, c)| !c.is_ascii()).nth(4)?;
    let [start, end] = [at, at + last + c.len_utf8()].map(|at| normalise(&text[..at]).len() as u32);
    let message = "this comment is not UTF-8, and may be garbled: it was read as Windows-1252";
    Some(Diagnostic::warning(Span { start, end }, message).help(SAVE_AS_UTF8))
}

fn ambiguous(text: &str, at: usize, byte: u8) -> Diagnostics {
    let guess = text[at..].chars().next().unwrap_or_default();
    let start = normalise(&text[..at]).len() as u32;
    let end = start + guess.len_utf8() as u32;
    let message = format!(
        "the file is not UTF-8, and its encoding is unknown: \
         byte 0x{byte:02X} is `{guess}` in Windows-1252, but differs in other code pages"
    );
    let error = Diagnostic::error(Span { start, end }, message).help(SAVE_AS_UTF8);
    Diagnostics::new(normalise(text), vec![error])
}
