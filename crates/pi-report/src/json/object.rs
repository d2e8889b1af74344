//! Streams one JSON object, a field to a line.

use std::io::{self, BufWriter, Write};

use serde::{Serialize, Serializer as _};
use serde_json::Serializer;
use serde_json::ser::Formatter;

use crate::style::is_hazard;

/// Escapes the characters that JSON allows but a terminal acts on.
struct Harmless;

impl Formatter for Harmless {
    fn write_string_fragment<W: ?Sized + Write>(
        &mut self,
        out: &mut W,
        text: &str,
    ) -> io::Result<()> {
        let mut from = 0;
        for (at, c) in text.char_indices().filter(|&(_, c)| is_hazard(c)) {
            write!(out, "{}\\u{:04x}", &text[from..at], u32::from(c))?;
            from = at + c.len_utf8();
        }
        out.write_all(&text.as_bytes()[from..])
    }
}

pub(super) struct Object<'w> {
    out: BufWriter<&'w mut dyn Write>,
    separator: char,
}

impl<'w> Object<'w> {
    pub fn new(out: &'w mut dyn Write) -> Self {
        Self { out: BufWriter::with_capacity(64 << 10, out), separator: '{' }
    }

    fn key(
        &mut self,
        key: &str,
    ) -> io::Result<Serializer<&mut BufWriter<&'w mut dyn Write>, Harmless>> {
        write!(self.out, "{}\n  \"{key}\": ", std::mem::replace(&mut self.separator, ','))?;
        Ok(Serializer::with_formatter(&mut self.out, Harmless))
    }

    pub fn field(&mut self, key: &str, value: impl Serialize) -> io::Result<()> {
        Ok(value.serialize(&mut self.key(key)?)?)
    }

    /// An array that is never held in memory.
    pub fn list(&mut self, key: &str, items: impl Iterator<Item: Serialize>) -> io::Result<()> {
        Ok(self.key(key)?.collect_seq(items)?)
    }

    pub fn end(mut self) -> io::Result<()> {
        self.out.write_all(b"\n}\n")?;
        self.out.flush()
    }
}
