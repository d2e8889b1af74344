//! Stops work before it outgrows its memory, since an allocation that fails ends the process.

use indicatif::HumanCount;
use memory_stats::memory_stats;
use pi_machine::Run;

use crate::failure::{Failure, Result};

/// The least that is asked of the system. Freeing less would make glibc copy the tables that grow.
const RESERVE: usize = 33 << 20;

/// The bytes that slicing and its report take for each node of the model, and each use of a name.
const SLICING_A_NODE: usize = 64;
const SLICING_A_USE: usize = 40;
/// The bytes for each node with the tables of [`Run::blocked`], and the most nodes that it analyses.
const ANALYSING_A_NODE: usize = 256;
const ANALYSED: usize = 1 << 22;

pub struct Budget {
    /// The most resident memory, in MiB.
    limit: Option<usize>,
    /// The size of the process before the run, and when the system last had room to spare.
    start: usize,
    granted: usize,
}

impl Budget {
    pub fn new(limit: Option<usize>) -> Self {
        let start = memory_stats().map_or(0, |used| used.virtual_mem);
        Self { limit, start, granted: start + RESERVE / 8 }
    }

    /// Why the run must stop, if it must.
    pub fn shortage(&mut self) -> Option<String> {
        let used = memory_stats()?;
        if let Some(limit) = self.limit.filter(|&limit| used.physical_mem >> 20 >= limit) {
            return Some(format!("it has met --max-memory, {limit} MiB"));
        }
        if used.virtual_mem > self.granted {
            // Every table may double before the next look, which takes `grown`. The report may then
            // take the doubled run again, and needs half as much more while its own tables grow.
            let grown = used.virtual_mem - self.start;
            if !is_available(grown.saturating_mul(4).max(RESERVE)) {
                return Some("the system has no more memory for it".to_owned());
            }
            self.granted = used.virtual_mem;
        }
        None
    }
}

/// Refuses a run whose model is too large to slice in the memory that is left.
pub fn room_to_slice(name: &str, run: &Run) -> Result<()> {
    let model = run.model();
    let nodes = model.nodes().len();
    let a_node = if nodes <= ANALYSED { ANALYSING_A_NODE } else { SLICING_A_NODE };
    let bytes = a_node * nodes + SLICING_A_USE * model.uses().len();
    // A small request is not made, for the sake of `RESERVE`.
    if bytes < RESERVE || is_available(bytes) {
        return Ok(());
    }
    let size = HumanCount(bytes as u64 >> 20);
    let message =
        format!("slicing it takes about {size} MiB more memory, which the system refuses");
    Err(Failure::about(name, message).help("allow more memory, or slice a smaller model"))
}

/// Asks for the memory and gives it back untouched.
fn is_available(bytes: usize) -> bool {
    std::hint::black_box(&mut Vec::<u8>::new()).try_reserve_exact(bytes).is_ok()
}
