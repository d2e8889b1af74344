//! A host that numbers unfoldings as a given table does, in whatever order they are opened.

use std::sync::OnceLock;

use fixedbitset::FixedBitSet;
use pi_syntax::model::BinderId;

use super::groups::{BySite, children};
use super::log::Log;
use crate::error::Refusal;
use crate::exec::engine::Host;
use crate::ids::{Name, Site, UnfoldingId};

#[derive(Clone, Debug)]
pub(crate) struct Table {
    pub log: Log,
    /// Which of the given unfoldings are open. Those added since are all open.
    opened: FixedBitSet,
    /// The one opened last. Unless the run was reordered, the one after it comes next.
    latest: usize,
    children: OnceLock<BySite<UnfoldingId>>,
}

impl Table {
    pub fn new(log: Log) -> Table {
        let mut opened = FixedBitSet::with_capacity(log.gates.len());
        opened.insert(UnfoldingId::MAIN.index());
        Table { log, opened, latest: 0, children: OnceLock::new() }
    }

    #[inline]
    pub fn is_open(&self, unfolding: UnfoldingId) -> bool {
        unfolding.index() >= self.opened.len() || self.opened[unfolding.index()]
    }

    /// The log, which now knows the unfoldings that no step opened.
    pub fn into_log(mut self) -> Log {
        let unopened = self.opened.zeroes().map(|id| (self.log.gates[id], UnfoldingId(id as u32)));
        self.log.unopened = unopened.collect();
        self.log
    }

    /// The given unfoldings of a gate that are not open yet.
    pub fn waiting(&self, gate: Site) -> impl Iterator<Item = UnfoldingId> {
        let given = &self.log.gates[..self.opened.len()];
        let all = self.children.get_or_init(|| children(given)).get(gate);
        all.filter(|&id| !self.is_open(id))
    }

    #[inline]
    fn fits(&self, id: UnfoldingId, gate: Site) -> bool {
        !self.is_open(id) && self.log.gates[id.index()] == gate
    }
}

impl Host for Table {
    #[inline]
    fn unfold(&mut self, gate: Site, label: Option<u32>) -> Result<UnfoldingId, Refusal> {
        let mut id = UnfoldingId(label.unwrap_or(self.latest as u32 + 1));
        if !self.fits(id, gate) {
            if label.is_some() {
                return Err(Refusal::Absent);
            }
            // A table may leave out the calls that no step goes through.
            let listed = self.waiting(gate).next();
            let Some(listed) = listed else { return self.log.unfold(gate, None) };
            id = listed;
        }
        self.latest = id.index();
        self.opened.insert(id.index());
        Ok(id)
    }

    fn restrict(&mut self, unfolding: UnfoldingId, binder: BinderId) -> Result<Name, Refusal> {
        self.log.restrict(unfolding, binder)
    }

    fn invent(&mut self) -> Result<Name, Refusal> {
        self.log.invent()
    }
}

impl AsMut<Log> for Table {
    #[inline]
    fn as_mut(&mut self) -> &mut Log {
        &mut self.log
    }
}
