//! When a run must stop growing.

use std::sync::LazyLock;

use memory_stats::memory_stats;
use sysinfo::System;

use super::{RESERVE, is_available};

/// Memory is measured again once [`Machine::size`](pi_machine::Machine::size) has grown by this
/// much, and by one part in [`PRECISION`].
pub const GROWTH: usize = 1 << 12;
const PRECISION: usize = 64;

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
