//! The threads of the computer that a search may use.

use std::cell::OnceCell;

use rayon::prelude::*;
use rayon::{ThreadPool, ThreadPoolBuilder};

use super::CHUNKS;

/// A batch with fewer chunks than this takes less time than waking the threads is worth.
const FEWEST_CHUNKS: usize = 6;

pub(crate) struct Crew {
    threads: usize,
    /// Started by the first batch that is large enough. None if the system refuses.
    pool: OnceCell<Option<ThreadPool>>,
}

impl Crew {
    pub fn new(threads: usize) -> Crew {
        Crew { threads: threads.min(CHUNKS), pool: OnceCell::new() }
    }

    /// Does a task for each item side by side, if a batch of so many chunks is worth that, and
    /// returns whether it did. Each task is lent some buffers.
    pub(super) fn share<T: Send, B: Default>(
        &self,
        chunks: usize,
        items: &mut [T],
        task: impl Fn(&mut B, &mut T) + Sync,
    ) -> bool {
        let start = || ThreadPoolBuilder::new().num_threads(self.threads).build().ok();
        let is_worthwhile = self.threads > 1 && chunks >= FEWEST_CHUNKS;
        let pool = is_worthwhile.then(|| self.pool.get_or_init(start).as_ref()).flatten();
        let all = || items.par_iter_mut().for_each_init(B::default, &task);
        pool.map(|pool| pool.install(all)).is_some()
    }
}
