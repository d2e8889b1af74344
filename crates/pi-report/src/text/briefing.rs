//! A few lines on a run in progress, for a debugger.

use itertools::Itertools;
use pi_machine::{Run, Step, StepId, Thread, ThreadId};
use pi_syntax::model::Node;

use super::layout::{Page, plain};
use crate::notation::{home, live, message, position, shown};
use crate::objects::state;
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
        let rows = ids.take(self.most).filter_map(|id| self.run.step(id)).map(|step| {
            let [sender, receiver] =
                names.map_or_else(|| unnamed(step), |names| names.columns(step));
            [
                plain(step.id()),
                plain(sender),
                plain(receiver),
                (Tone::Strong, message(self.run, step)),
            ]
        });
        self.list(heading, rows, count, "step")
    }

    /// The final threads that `chosen` accepts.
    pub fn threads(&self, heading: &str, chosen: impl Fn(ThreadId) -> bool) -> String {
        let threads = || self.run.threads().filter(|thread| chosen(thread.id()));
        let ordered = match &self.names {
            Some(names) => names.ordered(threads()),
            None => threads().take(self.most).collect(),
        };
        let rows = ordered.into_iter().map(|thread| {
            if let Some(object) = thread.object() {
                let state = self
                    .names
                    .as_ref()
                    .map_or_else(|| state(self.run, &object), |it| it.state(&object));
                return [plain(format!("{}:", self.name(thread))), plain(state)];
            }
            let process = live(self.run, thread).limit(self.style.width / 2).to_string();
            let title = format!("{} at {}:", self.name(thread), position(written(thread)));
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
            let find = |id: Option<_>| id.and_then(|id| self.run.threads().find(|t| t.id() == id));
            let threads = ids.into_iter().take(sides).map(find);
            let mut names = threads
                .filter(|thread| thread.is_none_or(|thread| thread.object().is_none()))
                .map(|thread| thread.map_or("environment".to_owned(), |thread| self.name(thread)));
            [plain(format!("{number})")), (Tone::Strong, typed), plain(names.join(" → "))]
        });
        self.list(heading, rows, count, "possible step")
    }

    fn name(&self, thread: Thread<'_>) -> String {
        match (&self.names, thread.object()) {
            (Some(names), _) => names.thread(thread),
            (None, Some(object)) => shown(self.run, object.name),
            (None, None) => home(written(thread)).into(),
        }
    }

    /// The fault that the run has ended in, if it has. It takes a pass over the run.
    pub fn fault(&self) -> String {
        let names = self.run.fault().map(|_| ThreadNames::new(self.run));
        let mut page = Page::new(self.style);
        names.iter().for_each(|names| super::fault(&mut page, names));
        page.finish()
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

fn written(thread: Thread<'_>) -> Node<'_> {
    thread.built_in_call().unwrap_or(thread.node())
}

/// As [`ThreadNames::columns`], with definitions for names.
fn unnamed(step: Step<'_>) -> [String; 2] {
    let side = |prefix: Option<Node<'_>>| match prefix {
        Some(at) if at.is_built_in() => home(at).to_owned(),
        Some(at) => format!("{} {}", home(at), position(at)),
        None => "environment".to_owned(),
    };
    let receiver = format!("→ {}", side(step.receiver()));
    match (step.channel(), step.operation()) {
        (None, _) => [side(step.sender()), String::new()],
        (_, Some(_)) if step.sender().is_some_and(Node::is_object_code) => {
            [side(step.receiver()), String::new()]
        }
        (_, Some(_)) => [side(step.sender()), String::new()],
        (Some(_), None) => [side(step.sender()), receiver],
    }
}
