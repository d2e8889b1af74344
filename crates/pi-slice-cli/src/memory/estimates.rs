//! Whether there is room to slice or report a run.

use indicatif::HumanCount;
use pi_machine::{Blocked, Run};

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

/// Refuses a run that is too large to report in the memory that is left.
pub fn room_to_report(name: &str, run: &Run) -> Result<()> {
    room_for("reporting", name, run, None)
}

/// Likewise, to slice and then report.
pub fn room_to_slice(name: &str, run: &Run) -> Result<()> {
    room_for("slicing", name, run, Some(SLICING))
}

fn room_for(work: &str, name: &str, run: &Run, cost: Option<Cost>) -> Result<()> {
    let (nodes, names) = (run.model().nodes().len(), run.model().uses().len());
    let costs = [Some(REPORTING), Blocked::can_analyse(run).then_some(ANALYSING), cost];
    let (threads, steps) = (run.threads().len(), run.steps().len());
    let bytes = |a: Cost| a.node * nodes + a.name * names + a.thread * threads + a.step * steps;
    let bytes: usize = costs.into_iter().flatten().map(bytes).sum();
    // A small request is not made, for the sake of `RESERVE`.
    if bytes < RESERVE || is_available(bytes) {
        return Ok(());
    }
    let size = HumanCount(bytes as u64 >> 20);
    let message = format!("{work} it takes about {size} MiB more memory, which the system refuses");
    Err(Failure::about(name, message).help("allow more memory, or use a smaller model"))
}
