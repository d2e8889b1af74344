//! What the page says of the threads that are blocked for good.

use pi_machine::{Slice, Thread};
use serde::Serialize;

use crate::blocking::Blocking;
use crate::blocking::reasons::Reason;
use crate::figure::timeline::Timeline;
use crate::notation::position;

/// How many threads are explained.
const THREADS: usize = 24;

#[derive(Serialize)]
pub(super) struct Explanation {
    /// Whether the first slice is about these threads, so that the page opens with them.
    open: bool,
    /// The circles and chains, or else the threads' names.
    summaries: Vec<String>,
    threads: Vec<Explained>,
    more: usize,
}

#[derive(Serialize)]
struct Explained {
    name: String,
    at: String,
    /// Its index in the timeline, if it is there.
    thread: Option<usize>,
    lines: Vec<ReasonLine>,
}

#[derive(Serialize)]
struct ReasonLine {
    text: String,
    detail: bool,
    /// The row of the withdrawal that it tells of, if that is in the window.
    row: Option<usize>,
}

impl Explanation {
    pub fn new(
        blocking: &Blocking<'_>,
        slice: &Slice<'_>,
        timeline: &Timeline<'_>,
    ) -> Option<Self> {
        let line = |reason: Reason| {
            let row = reason.withdrawal.and_then(|withdrawal| timeline.row(withdrawal.step));
            ReasonLine { text: reason.text, detail: reason.is_detail, row }
        };
        let explain = |thread: Thread<'_>| Explained {
            name: blocking.names.thread(thread),
            at: position(blocking.names.at(thread)).to_string(),
            thread: timeline.remaining(thread),
            lines: blocking.reasons(thread).into_iter().map(line).collect(),
        };
        (blocking.count() > 0).then(|| Self {
            open: blocking.is_subject_of(slice),
            summaries: blocking.headlines(),
            threads: blocking.threads().take(THREADS).map(explain).collect(),
            more: blocking.count().saturating_sub(THREADS),
        })
    }
}
