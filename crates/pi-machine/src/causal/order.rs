//! Which steps must come before which.
//!
//! A step *releases* the prefixes that stand directly under those that it consumes. A step comes
//! after those that released its prefixes, and after the first leak of each private name that the
//! environment uses in it.

use itertools::Itertools;
use pi_syntax::model::NodeId;

use crate::exec::code::Code;
use crate::ids::{Site, StepId};
use crate::record::groups::{Groups, consumers};
use crate::record::log::Entry;
use crate::record::run::Run;

/// Stands for the start of the run, in tables that have no room for a tag.
const START: StepId = StepId(u32::MAX);

/// The causal order of a run's steps.
#[derive(Clone, Debug)]
pub struct Causes<'r> {
    run: &'r Run,
    /// For each side of each step, the step that released its prefix.
    released: Vec<[StepId; 2]>,
}

/// The nearest prefix above each node in its body.
pub(super) fn guards(code: &Code) -> Vec<Option<NodeId>> {
    let mut guards: Vec<Option<NodeId>> = Vec::with_capacity(code.model.nodes().len());
    for node in code.model.nodes() {
        let guard = |above: NodeId| {
            if code.op(above).is_prefix() { Some(above) } else { guards[above.index()] }
        };
        guards.push(code.parent(node.id()).and_then(guard));
    }
    guards
}

impl Run {
    /// Works out the causal order, in time linear in the run.
    pub fn causes(&self) -> Causes<'_> {
        let (guards, log) = (guards(self.code()), &self.log);
        let consumers = consumers(log);
        let releaser = |unfoldings: &[StepId], site: Site| match guards[site.node.index()] {
            Some(prefix) => consumers.get(site.at(prefix)).next().unwrap_or(START),
            None => unfoldings[site.unfolding.index()],
        };
        let mut unfoldings = Vec::with_capacity(log.gates.len());
        for gate in &log.gates {
            unfoldings.push(gate.get().map_or(START, |gate| releaser(&unfoldings, gate)));
        }
        let released = log.step_ids().map(|step| {
            let sides = log.sides(step);
            [sides.sender, sides.receiver]
                .map(|side| side.map_or(START, |site| releaser(&unfoldings, site)))
        });
        Causes { run: self, released: released.collect() }
    }
}

impl Causes<'_> {
    /// The steps that a step directly needs, in order: those that released its prefixes, and those
    /// that first let out the private names that the environment uses in it. One can precede another.
    pub fn of(&self, step: StepId) -> impl Iterator<Item = StepId> {
        self.run.step(step).into_iter().flat_map(|step| self.before(step.entry)).sorted().dedup()
    }

    /// As [`Causes::of`], in any order and with repeats.
    #[inline]
    fn before(&self, step: Entry) -> impl Iterator<Item = StepId> {
        self.releasers(step.id).chain(step.used().iter().filter_map(|&name| self.run.leak(name)))
    }

    /// An order of all the steps, each after its causes and after the `further` ones given for it.
    /// `next` is handed the steps that have just become ready, and takes out one of all that are.
    pub(crate) fn interleaving<'e, I: Iterator<Item = StepId>>(
        &'e self,
        further: impl Fn(Entry<'e>) -> I,
        mut next: impl FnMut(&[StepId]) -> Option<StepId>,
    ) -> Vec<StepId> {
        let log = &self.run.log;
        let causes = |step| self.before(step).chain(further(step));
        let edges = |step: Entry<'e>| causes(step).map(move |cause| (cause.index(), step.id));
        let effects = Groups::new(log.len(), || log.entries().flat_map(edges));
        let mut waits = Vec::from_iter(log.entries().map(|step| causes(step).count() as u32));
        let mut ready = Vec::from_iter(log.step_ids().filter(|step| waits[step.index()] == 0));
        let mut order = Vec::with_capacity(log.len());
        while let Some(step) = next(&ready) {
            order.push(step);
            ready.clear();
            for &effect in effects.get(step.index()) {
                waits[effect.index()] -= 1;
                ready.extend((waits[effect.index()] == 0).then_some(effect));
            }
        }
        debug_assert_eq!(order.len(), log.len(), "the causal order has no cycle");
        order
    }

    /// The steps that released the prefixes of a step.
    #[inline]
    pub(super) fn releasers(&self, step: StepId) -> impl Iterator<Item = StepId> + use<> {
        self.released[step.index()].into_iter().filter(|&step| step != START)
    }
}
