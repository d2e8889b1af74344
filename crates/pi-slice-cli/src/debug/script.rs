//! Commands from a pipe or a file.

use std::io::{self, BufRead, Read};

use pi_machine::model::{Model, Source};

use super::session::Session;
use crate::failure::{Failure, Result, cause};
use crate::output;

/// The most bytes that are read at once, so that endless input does not fill the memory.
const MOST: usize = Model::MAX_BYTES;

/// Carries out each line as it arrives, and stops at the first that fails.
pub fn follow(mut session: Session) -> Result<()> {
    let (mut input, mut number) = (io::stdin().lock(), 1);
    let stopped = |failure: Failure, at| failure.help(format!("the script stops at line {at}"));
    loop {
        // A script that ends may yet save the run. An endless one has lost its purpose.
        let is_unread = output::has_lost_its_reader();
        let bytes = read(&mut input, is_unread)?;
        if bytes.is_empty() || is_unread && bytes.len() > MOST {
            return Ok(());
        }
        for line in decode(&bytes).map_err(|failure| stopped(failure, number))?.text().lines() {
            if session.obey(line).map_err(|failure| stopped(failure, number))?.is_break() {
                return Ok(());
            }
            number += 1;
        }
    }
}

/// The next line, or all that is left. Text with zero bytes, as UTF-16 has, is always read whole,
/// since its lines cannot be told apart before it is decoded.
pub fn read(input: &mut impl BufRead, whole: bool) -> Result<Vec<u8>> {
    let (mut input, mut bytes) = (input.take(MOST as u64 + 1), Vec::new());
    let is_wide = input.fill_buf().is_ok_and(|ahead| ahead.contains(&0));
    let read = match whole || is_wide {
        true => input.read_to_end(&mut bytes),
        false => input.read_until(b'\n', &mut bytes),
    };
    read.map(|_| bytes).map_err(|error| Failure::about("the commands", cause(&error)))
}

/// Decodes commands as a model is decoded.
pub fn decode(bytes: &[u8]) -> Result<Source> {
    if bytes.len() > MOST {
        return Err(Failure::new("a line, or a script in UTF-16, can have at most 16 MiB"));
    }
    let comment =
        |rest: &str| rest.starts_with('#').then(|| rest.find(['\n', '\r']).unwrap_or(rest.len()));
    Source::from_bytes(bytes, comment).map_err(|_| {
        Failure::new("a command is not text in a known encoding").help("save the script as UTF-8")
    })
}
