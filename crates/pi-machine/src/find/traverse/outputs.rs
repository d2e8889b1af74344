//! Which states of a region can still come to an output on the watched channel.

use fixedbitset::FixedBitSet;

use super::{Region, StateId, Trail, TrailEnd};
use crate::find::budget::Halt;
use crate::find::state::Access;
use crate::record::groups::Groups;

impl Region<'_, '_> {
    /// Whether a state of the component has such an output, or may have for all that is known.
    pub fn may_emit(&mut self) -> Result<bool, Halt> {
        for &id in self.component.unwrap_or_default() {
            if self.emits(id)? {
                return Ok(true);
            }
        }
        Ok(self.kit.budget.progress.truncated)
    }

    /// In a whole graph: a shortest way to a state that leads to no such output, if there is one.
    pub fn nearest_silent(&mut self) -> Result<Option<Trail>, Halt> {
        let (store, graph) = (&self.traversal.store, &self.traversal.graph);
        let ids = || (0..store.len() as u32).map(StateId);
        let edges = |from| graph.targets(from).iter().map(move |to| (to.index(), from));
        let sources = Groups::new(store.len(), || ids().flat_map(edges));
        let (mut hopeful, mut work) = (FixedBitSet::with_capacity(store.len()), Vec::new());
        for id in ids() {
            work.extend((!hopeful[id.index()] && self.emits(id)?).then_some(id));
            while let Some(id) = work.pop() {
                if !hopeful.put(id.index()) {
                    work.extend(sources.get(id.index()));
                }
            }
        }
        // The states are numbered breadth first.
        let nearest = ids().find(|id| !hopeful[id.index()]);
        let nearest = nearest.filter(|_| !self.kit.budget.progress.truncated);
        Ok(nearest.map(|id| Trail::to(store, id, TrailEnd::State(Vec::new()))))
    }

    fn emits(&mut self, id: StateId) -> Result<bool, Halt> {
        self.list(id)?;
        let mut space = Access::Sole(&mut self.kit.space);
        for &step in self.kit.worker.lister.steps.iter().filter(|step| step.forms.sender.is_some())
        {
            let effect = space.take(step, &[])?;
            if space.effect(effect).emits {
                return Ok(true);
            }
        }
        Ok(false)
    }
}
