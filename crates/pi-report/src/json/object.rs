//! Streams one JSON object, a field to a line.

use std::io::{self, BufWriter, Write};

use pi_machine::StepId;
use serde::{Serialize, Serializer as _};
use serde_json::Serializer;
use serde_json::ser::Formatter;

use crate::style::is_hazard;

const BLOCK: usize = 64 << 10;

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
    /// Goes before each line, if the object is inside another.
    indent: &'static str,
    /// The keys of the fields that are left out.
    skipped: &'static [&'static str],
}

/// What writes some fields of an object.
pub(super) trait Fields<'w>: FnOnce(&mut Object<'w>) -> io::Result<()> {}

impl<'w, F: FnOnce(&mut Object<'w>) -> io::Result<()>> Fields<'w> for F {}

impl<'w> Object<'w> {
    pub fn new(out: &'w mut dyn Write) -> Self {
        Self { out: BufWriter::with_capacity(BLOCK, out), separator: '{', indent: "", skipped: &[] }
    }

    fn key(
        &mut self,
        key: &str,
    ) -> io::Result<Serializer<&mut BufWriter<&'w mut dyn Write>, Harmless>> {
        let (separator, indent) = (std::mem::replace(&mut self.separator, ','), self.indent);
        write!(self.out, "{separator}\n{indent}  \"{key}\": ")?;
        Ok(Serializer::with_formatter(&mut self.out, Harmless))
    }

    pub fn field(&mut self, key: &str, value: impl Serialize) -> io::Result<()> {
        if self.skipped.contains(&key) {
            return Ok(());
        }
        Ok(value.serialize(&mut self.key(key)?)?)
    }

    /// A field whose value is an object with these fields.
    pub fn object(&mut self, key: &str, fields: impl Fields<'w>) -> io::Result<()> {
        self.key(key)?;
        (self.separator, self.indent) = ('{', "  ");
        fields(self)?;
        self.indent = "";
        self.out.write_all(b"\n  }")
    }

    /// Writes some fields, but for the single values and lists of steps that have these keys.
    pub fn without(&mut self, keys: &'static [&str], fields: impl Fields<'w>) -> io::Result<()> {
        self.skipped = keys;
        let written = fields(self);
        self.skipped = &[];
        written
    }

    /// An array that is never held in memory.
    pub fn list(&mut self, key: &str, items: impl Iterator<Item: Serialize>) -> io::Result<()> {
        Ok(self.key(key)?.collect_seq(items)?)
    }

    /// An array of step numbers, of which there can be millions. Most are one more than the last,
    /// and then only a digit changes.
    pub fn steps(&mut self, key: &str, steps: impl Iterator<Item = StepId>) -> io::Result<()> {
        if self.skipped.contains(&key) {
            return Ok(());
        }
        self.key(key)?;
        let mut block = Vec::with_capacity(BLOCK + 16);
        block.push(b'[');
        // A comma follows the digits. Copying all sixteen bytes is quicker than copying some.
        let (mut text, mut digits, mut next) = ([0; 16], 1, 0);
        for number in steps.map(StepId::number) {
            if block.len() >= BLOCK {
                self.out.write_all(&block)?;
                block.clear();
            }
            if number == next && text[digits - 1] != b'9' {
                text[digits - 1] += 1;
            } else {
                let mut buffer = itoa::Buffer::new();
                let written = buffer.format(number).as_bytes();
                digits = written.len();
                text[..digits].copy_from_slice(written);
                text[digits] = b',';
            }
            next = number + 1;
            let end = block.len() + digits + 1;
            block.extend_from_slice(&text);
            block.truncate(end);
        }
        block.pop_if(|last| *last == b',');
        block.push(b']');
        self.out.write_all(&block)
    }

    pub fn end(mut self) -> io::Result<()> {
        self.out.write_all(b"\n}\n")?;
        self.out.flush()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn step_numbers_are_written_as_any_other_numbers_are() {
        let gaps = (1..120_000).filter(|n| n % 37 > 2).collect();
        for numbers in [vec![], vec![1], vec![9, 10, 8, 9, u32::MAX as usize], gaps] {
            let (mut quick, mut plain) = (Vec::new(), Vec::new());
            let mut json = Object::new(&mut quick);
            json.steps("k", numbers.iter().filter_map(|&n| StepId::from_number(n))).unwrap();
            json.end().unwrap();
            let mut json = Object::new(&mut plain);
            json.field("k", &numbers).unwrap();
            json.end().unwrap();
            assert!(quick == plain, "{} numbers", numbers.len());
        }
    }
}
