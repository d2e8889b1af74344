//! Whether there is room to read a model, or to work on a run.

use indicatif::HumanCount;
use memory_stats::memory_stats;
use pi_machine::{Blocked, Run};

use super::budget::CEILING;
use super::{RESERVE, is_available};
use crate::failure::{Failure, Result};

/// The bytes that some work takes for each item of a run, as measured on the densest of each kind.
struct Cost {
    node: usize,
    name: usize,
    thread: usize,
    step: usize,
}

const REPORTING: Cost = Cost { node: 24, name: 0, thread: 16, step: 0 };
/// On top of that, where [`Run::blocked`] analyses the model.
const ANALYSING: Cost = Cost { node: 88, name: 0, thread: 216, step: 0 };
const SLICING: Cost = Cost { node: 40, name: 32, thread: 16, step: 8 };
/// On top of slicing, for a page or a graph, which take the run again.
const DRAWING: Cost = Cost { node: 64, name: 32, thread: 128, step: 96 };
/// A page also sums up the dependences of a run of up to a million steps.
const SUMMARY: usize = 128;
const SUMMARISED: usize = 1 << 20;

/// The bytes that reading takes for each word or sign of a text, for each byte of those, and for
/// each byte of the file.
const TOKEN: usize = 64;
const LETTER: usize = 16;
const BYTE: usize = 4;

/// The bytes that the debugger takes for a row of a list, and to slice a run or take it again, for
/// each unit of [`Machine::size`](pi_machine::Machine::size).
const ROW: usize = 640;
const SLICED: usize = 24;
const RETAKEN: usize = 64;

impl Cost {
    fn of(&self, run: &Run) -> usize {
        let (nodes, names) = (run.model().nodes().len(), run.model().uses().len());
        let (threads, steps) = (run.threads().len(), run.steps().len());
        self.node * nodes + self.name * names + self.thread * threads + self.step * steps
    }
}

fn reporting(run: &Run) -> usize {
    REPORTING.of(run) + if Blocked::can_analyse(run) { ANALYSING.of(run) } else { 0 }
}

/// The resident bytes that reporting adds to a run of so many bytes and threads. Naming the threads
/// can take as much as the run, if each step starts some.
pub(super) fn to_report(run: usize, threads: usize) -> usize {
    /// What even the shortest report takes, chiefly for its own code.
    const LEAST: usize = 4 << 20;
    LEAST + run + (REPORTING.thread + ANALYSING.thread) * threads
}

/// Refuses a run that is too large to report in the memory that is left.
pub fn room_to_report(name: &str, run: &Run) -> Result<()> {
    room_for(&format!("{name}: reporting it"), reporting(run))
}

/// Likewise, to slice and then report.
pub fn room_to_slice(name: &str, run: &Run) -> Result<()> {
    room_for(&format!("{name}: slicing it"), reporting(run) + SLICING.of(run))
}

/// Likewise, to make a page or a graph of a slice.
pub fn room_to_draw(run: &Run) -> Result<()> {
    let summary = if run.steps().len() <= SUMMARISED { SUMMARY * run.steps().len() } else { 0 };
    room_for("drawing the run", reporting(run) + DRAWING.of(run) + summary + RESERVE / 2)
}

/// Likewise, to parse a text. One that is translated is parsed twice.
pub fn room_to_read(name: &str, text: &[u8], is_translated: bool) -> Result<()> {
    let in_word = |byte: u8| byte.is_ascii_alphanumeric() || byte == b'_' || !byte.is_ascii();
    let (mut bytes, mut last, mut in_comment) = (BYTE * text.len(), b' ', false);
    // The zero bytes are those of UTF-16 and UTF-32.
    for &byte in text.iter().filter(|&&byte| byte != 0) {
        in_comment = !matches!(byte, b'\n' | b'\r') && (in_comment || byte == b'#');
        if !in_comment && !byte.is_ascii_whitespace() {
            bytes += LETTER + if in_word(last) && in_word(byte) { 0 } else { TOKEN };
        }
        last = byte;
    }
    room_for(&format!("{name}: reading it"), if is_translated { bytes + bytes / 4 } else { bytes })
}

/// What the debugger does with a run.
pub enum Work {
    /// Finding its blocked threads.
    Analysing,
    /// Listing so many rows.
    Listing(usize),
    /// These two come with the size of its machine.
    Slicing(usize),
    Retaking(usize),
}

/// The debugger holds a run that may be saved nowhere, so it does not risk being killed either.
pub fn room_to_debug(run: &Run, work: Work) -> Result<()> {
    let bytes = match work {
        Work::Analysing => reporting(run),
        Work::Listing(rows) => ROW * rows,
        Work::Slicing(size) => reporting(run) + SLICING.of(run) + SLICED * size,
        Work::Retaking(size) => reporting(run) + SLICING.of(run) + RETAKEN * size,
    };
    let held = || memory_stats().map_or(0, |used| used.physical_mem);
    if bytes < RESERVE || is_available(bytes) && CEILING.is_none_or(|most| held() + bytes < most) {
        return Ok(());
    }
    Err(refusal("this command", bytes).help("`save FILE.run` keeps the run"))
}

fn room_for(work: &str, bytes: usize) -> Result<()> {
    // A small request is not made, for the sake of `RESERVE`.
    if bytes < RESERVE || is_available(bytes) {
        return Ok(());
    }
    Err(refusal(work, bytes).help("allow more memory, or use a smaller model or run"))
}

fn refusal(work: &str, bytes: usize) -> Failure {
    let size = HumanCount(bytes as u64 >> 20);
    Failure::new(format!("{work} takes about {size} MiB more memory, which the system refuses"))
}
