//! Stops a run before it outgrows its memory, since an allocation that fails ends the process.

use memory_stats::memory_stats;

/// The least that is asked of the system. Freeing less would make glibc copy the tables that grow.
const RESERVE: usize = 33 << 20;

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

/// Asks for the memory and gives it back untouched.
fn is_available(bytes: usize) -> bool {
    std::hint::black_box(&mut Vec::<u8>::new()).try_reserve_exact(bytes).is_ok()
}
