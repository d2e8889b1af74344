//! A few lines on a run in progress, for a debugger.

use itertools::Itertools;
use pi_machine::{Run, StepId, Thread, ThreadId};
use pi_syntax::model::Node;

use super::layout::{Page, plain};
use crate::notation::{home, live, message, position};
use crate::style::{Style, Tone};
use crate::thread_names::ThreadNames;
use crate::words::clip;

/// Naming threads takes a pass over the run. Past this many steps they go by their definitions.
const NAMED: usize = 10_000;

/// Lists of steps, threads and possible steps, in time that does not grow with the run.
#[derive(Debug)]
pub struct Briefing<'r> {
    run: &'r Run,
    names: Option<ThreadNames<'r>>,
    style: Style,
    most: usize,
}

impl<'r> Briefing<'r> {
    /// Each list is folded after `most` rows, and is left out if it is empty.
    pub fn new(run: &'r Run, style: Style, most: usize) -> Self {
        let names = (run.steps().len() <= NAMED).then(|| ThreadNames::new(run));
        Self { run, names, style, most }
    }

    /// Some steps of the run.
    pub fn steps(&self, heading: &str, ids: impl ExactSizeIterator<Item = StepId>) -> String {
        let (count, names) = (ids.len(), self.names.as_ref());
        let side = |prefix: Option<Node<'_>>, name: Option<String>| match prefix {
            Some(at) => format!("{} {}", name.unwrap_or_else(|| home(at).into()), position(at)),
            None => "environment".to_owned(),
        };
        let rows = ids.take(self.most).filter_map(|id| self.run.step(id)).map(|step| {
            let receiver = side(step.receiver(), names.and_then(|names| names.receiver(step)));
            [
                plain(step.id()),
                plain(side(step.sender(), names.and_then(|names| names.sender(step)))),
                plain(step.channel().map_or(String::new(), |_| format!("→ {receiver}"))),
                (Tone::Strong, message(self.run, step)),
            ]
        });
        self.list(heading, rows, count, "step")
    }

    /// The final threads that `chosen` accepts.
    pub fn threads(&self, heading: &str, chosen: impl Fn(ThreadId) -> bool) -> String {
        let threads = || self.run.threads().filter(|thread| chosen(thread.id()));
        let rows = threads().map(|thread| {
            let process = live(self.run, thread).limit(self.style.width / 2).to_string();
            let title = format!("{} at {}:", self.name(thread), position(thread.node()));
            [plain(title), plain(clip(&process, 200))]
        });
        self.list(heading, rows, threads().count(), "thread")
    }

    /// Numbers the possible steps, each given as it is typed and with its threads.
    pub fn moves(
        &self,
        heading: &str,
        moves: impl ExactSizeIterator<Item = (String, [Option<ThreadId>; 2])>,
    ) -> String {
        let count = moves.len();
        let rows = moves.zip(1..).map(|((typed, ids), number)| {
            let sides = if typed.split(['@', '/']).next() == Some("tau") { 1 } else { 2 };
            let mut names = ids.into_iter().take(sides).map(|id| {
                let thread = id.and_then(|id| self.run.threads().find(|t| t.id() == id));
                thread.map_or("environment".to_owned(), |thread| self.name(thread))
            });
            [plain(format!("{number})")), (Tone::Strong, typed), plain(names.join(" → "))]
        });
        self.list(heading, rows, count, "possible step")
    }

    fn name(&self, thread: Thread<'_>) -> String {
        self.names.as_ref().map_or_else(|| home(thread.node()).into(), |names| names.thread(thread))
    }

    fn list<const N: usize>(
        &self,
        heading: &str,
        rows: impl Iterator<Item = [(Tone, String); N]>,
        count: usize,
        noun: &str,
    ) -> String {
        let (mut page, rows) = (Page::new(self.style), rows.take(self.most).collect_vec());
        if count > 0 {
            page.heading(heading);
            page.table(&rows);
            page.more(count - rows.len(), noun);
        }
        page.finish()
    }
}
