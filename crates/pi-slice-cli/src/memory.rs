//! Stops work before it outgrows its memory.
//!
//! The machine fails softly if the system refuses to grow a run, but by then there is no room to
//! report it. Any other allocation that fails ends the process, and so does filling the computer.
//! So a run is stopped well before that, and work that will not fit is refused.

use std::sync::{Arc, LazyLock};

use indicatif::HumanCount;
use memory_stats::memory_stats;
use pi_machine::{Blocked, Run};
use sysinfo::System;

use crate::Status;
use crate::failure::{Failure, Result};

/// The least that is asked of the system. Freeing less would make glibc copy the tables that grow.
const RESERVE: usize = 33 << 20;
/// The most that is asked for in one piece. Linux refuses a piece that is larger than the computer.
const PIECE: usize = 256 << 20;

/// Memory is measured again once [`Machine::size`](pi_machine::Machine::size) has grown by this
/// much, and by one part in [`PRECISION`].
pub const GROWTH: usize = 1 << 12;
const PRECISION: usize = 64;

/// Held during a run and freed after it, so that there is room to say why it stopped and to save it.
const BALLAST: usize = 4 << 20;

pub const REFUSED: &str = "the system has no more memory for it";

/// The most resident memory for a run: three quarters of what is free, which leaves room to slice it.
static CEILING: LazyLock<Option<usize>> = LazyLock::new(|| {
    let mut system = System::new().ok()?;
    system.refresh_memory();
    let computer = Some(system.available_memory()).filter(|&known| known > 0)?;
    let container = system.cgroup_limits().map(|it| it.total_memory.saturating_sub(it.rss));
    let free = computer.min(container.unwrap_or(u64::MAX)) + system.free_swap();
    Some((usize::try_from(free).ok()?.saturating_add(memory_stats()?.physical_mem)) / 4 * 3)
});

/// Watches a run as it grows.
pub struct Budget {
    /// The most resident memory, in MiB.
    limit: Option<usize>,
    /// The size of the process before the run, and when the system last had room to spare.
    start: usize,
    granted: usize,
    /// The size of the machine at which to measure next.
    due: usize,
}

impl Budget {
    pub fn new(limit: Option<usize>) -> Self {
        let start = memory_stats().map_or(0, |used| used.virtual_mem);
        Self { limit, start, granted: start + RESERVE / 8, due: GROWTH }
    }

    /// Why a machine of this size must stop, if it must. `is_near` says that it may soon end anyway.
    pub fn shortage(&mut self, size: usize, is_near: bool) -> Option<String> {
        if size < self.due {
            return None;
        }
        self.due = size + GROWTH.max(size / PRECISION);
        let used = memory_stats()?;
        if let Some(limit) = self.limit.filter(|&limit| used.physical_mem >> 20 >= limit) {
            return Some(format!("it has met --max-memory, {limit} MiB"));
        }
        if self.limit.is_none()
            && used.physical_mem > RESERVE
            && CEILING.is_some_and(|most| used.physical_mem > most)
        {
            return Some("it fills three quarters of the memory that was free".to_owned());
        }
        if used.virtual_mem > self.granted {
            // Every table may double before the next look, which takes `grown`. The report may then
            // take the doubled run again, and needs half as much more while its own tables grow.
            // A run that has a limit of its own, or is near its end, takes its chance with the report.
            let (grown, is_bounded) =
                (used.virtual_mem - self.start, is_near || self.limit.is_some());
            if !is_available(grown.saturating_mul(if is_bounded { 1 } else { 4 }).max(RESERVE)) {
                return Some(
                    "the system has no more memory for it to grow and be reported".to_owned(),
                );
            }
            self.granted = used.virtual_mem;
        }
        None
    }
}

pub fn ballast() -> Vec<u8> {
    let mut ballast = Vec::new();
    let _ = ballast.try_reserve_exact(BALLAST);
    std::hint::black_box(ballast)
}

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

/// Asks for the memory and gives it back untouched.
fn is_available(bytes: usize) -> bool {
    let count = bytes.div_ceil(PIECE);
    let mut pieces = vec![Vec::<u8>::new(); count];
    std::hint::black_box(&mut pieces)
        .iter_mut()
        .all(|it| it.try_reserve_exact(bytes / count).is_ok())
}

/// Rust meets a failed allocation by saying so and aborting. This makes that an ordinary failure,
/// with no core dump.
pub fn fail_when_exhausted() {
    let (abort, always) = (signal_hook::consts::SIGABRT, Arc::new(true.into()));
    let _ = signal_hook::flag::register_conditional_shutdown(abort, Status::Failed as i32, always);
}
