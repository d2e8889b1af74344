//! When a run must stop growing.

use std::sync::LazyLock;

use memory_stats::memory_stats;
use pi_machine::Machine;
use sysinfo::{CGroupLimits, Process, ProcessRefreshKind, ProcessesToUpdate, System};

use super::estimates::to_report;
use super::{RESERVE, is_available};

/// Memory is measured again once [`Machine::size`] has grown by this
/// much, and by one part in [`PRECISION`].
pub const GROWTH: usize = 1 << 12;
const PRECISION: usize = 64;

/// The most resident memory that the process can have: what it held, and what was free, when first
/// asked. Swap does not count, since what is swapped out is not resident.
pub static CEILING: LazyLock<Option<usize>> = LazyLock::new(|| {
    let (mut system, id) = (System::new().ok()?, sysinfo::get_current_pid().ok()?);
    system.refresh_memory();
    let (this, nothing) = (ProcessesToUpdate::Some(&[id]), ProcessRefreshKind::nothing());
    system.refresh_processes_specifics(this, false, nothing);
    // The system's limits are those of the root group, which miss one from systemd or Slurm.
    let own = system.process(id).and_then(Process::cgroup_limits);
    let groups = own.into_iter().chain(system.cgroup_limits());
    ceiling(system.available_memory(), groups, memory_stats()?.physical_mem)
});

fn ceiling(free: u64, groups: impl Iterator<Item = CGroupLimits>, held: usize) -> Option<usize> {
    let left = groups.map(|group| group.total_memory.saturating_sub(group.rss));
    let free = left.fold(Some(free).filter(|&known| known > 0)?, u64::min);
    Some(usize::try_from(free).ok()?.saturating_add(held))
}

/// Watches a run as it grows.
pub struct Budget {
    /// The most resident memory, in MiB.
    limit: Option<usize>,
    /// The resident memory before the run.
    held: usize,
    /// The size of the process before the run, and when the system last had room to spare.
    start: usize,
    granted: usize,
    /// The size of the machine at which to measure next.
    due: usize,
}

impl Budget {
    pub fn new(limit: Option<usize>) -> Self {
        let (held, start) = memory_stats().map_or((0, 0), |it| (it.physical_mem, it.virtual_mem));
        Self { limit, held, start, granted: start + RESERVE / 8, due: GROWTH }
    }

    /// Why a machine must stop, if it must. `is_near` says that it may soon end anyway.
    pub fn shortage(&mut self, machine: &Machine, is_near: bool) -> Option<String> {
        let size = machine.size();
        if size < self.due {
            return None;
        }
        self.due = size + GROWTH.max(size / PRECISION);
        let used = memory_stats()?;
        let run = used.physical_mem.saturating_sub(self.held);
        let peak = used.physical_mem + to_report(run, machine.thread_count());
        if let Some(limit) = self.limit.filter(|&limit| peak >> 20 >= limit) {
            return Some(format!("its report may take the rest of --max-memory, {limit} MiB"));
        }
        if self.limit.is_none() && peak > RESERVE && CEILING.is_some_and(|most| peak > most) {
            return Some("its report may take the rest of the memory that was free".to_owned());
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

#[test]
fn the_ceiling_is_the_least_room_in_any_group_and_counts_no_swap() {
    let group = |total_memory, rss| CGroupLimits {
        total_memory,
        rss,
        free_swap: 512,
        ..CGroupLimits::default()
    };
    assert_eq!(ceiling(1_000, [group(128, 28), group(900, 0)].into_iter(), 8), Some(108));
    assert_eq!(ceiling(50, [group(128, 28)].into_iter(), 8), Some(58));
    assert_eq!(ceiling(0, [].into_iter(), 8), None);
}
