//! From a run to its steps and threads.

use rustc_hash::FxHashMap;

use super::step::Step;
use super::thread::Thread;
use crate::exec::engine::Closure;
use crate::ids::{Name, StepId};
use crate::record::names::Origin;
use crate::record::run::Run;

impl Run {
    /// The steps, in order.
    pub fn steps(&self) -> impl ExactSizeIterator<Item = Step<'_>> + DoubleEndedIterator {
        self.log.entries().map(|entry| Step { run: self, entry })
    }

    /// One step, if the run is that long.
    pub fn step(&self, id: StepId) -> Option<Step<'_>> {
        (id.index() < self.log.len()).then(|| Step { run: self, entry: self.log.entry(id) })
    }

    /// The threads that remain, in source order.
    pub fn threads(
        &self,
    ) -> impl ExactSizeIterator<Item = Thread<'_>> + DoubleEndedIterator + Clone {
        (0..self.threads.len()).map(|place| self.thread(place))
    }

    pub(crate) fn thread(&self, place: usize) -> Thread<'_> {
        Thread { run: self, closure: self.threads[place], replay: None, place: Some(place as u32) }
    }

    /// The remaining threads that can still use a name, in source order.
    pub fn holders(&self, name: Name) -> impl Iterator<Item = Thread<'_>> {
        let (code, liveness) = (self.code(), self.code().liveness());
        let mentions = match self.origin(name) {
            Origin::Free(id) | Origin::Global(id) => liveness.mentions(self.model(), id),
            _ => Vec::new(),
        };
        // Whoever holds a name holds those derived from it, and a queue holds its items.
        let values = &code.values;
        let ancestors = Vec::from_iter(values.ancestors(name));
        let gives = move |held: Name| {
            let items = values.items(held).unwrap_or_default();
            ancestors.iter().any(|name| *name == held || items.contains(name))
        };
        let mut free = FxHashMap::default();
        self.threads().filter(move |thread| {
            let Closure { node, frame } = thread.closure;
            let variables = free.entry(node).or_insert_with(|| code.live_variables(node));
            mentions.get(node.index()) == Some(&true)
                || variables.iter().any(|&var| gives(self.engine.frames.var(frame, var)))
        })
    }
}
