//! Numbers what a machine makes, and writes it in the log.

use pi_syntax::model::BinderId;
use rustc_hash::FxHashMap;

use crate::error::Fault;
use crate::exec::engine::Host;
use crate::ids::{Name, Site, UnfoldingId};
use crate::record::log::Log;

/// The unfoldings that a log lists though no step has opened them, as a shrunk run's can.
pub(super) type Unopened = FxHashMap<Site, UnfoldingId>;

/// Adds to a log, but takes up an unopened unfolding first: a call must have only one.
pub(super) struct Recorder<'m> {
    pub log: &'m mut Log,
    pub unopened: &'m mut Unopened,
}

impl Recorder<'_> {
    #[cold]
    fn take_up(&mut self, gate: Site) -> Option<UnfoldingId> {
        self.unopened.remove(&gate)
    }
}

impl Host for Recorder<'_> {
    #[inline]
    fn unfold(&mut self, gate: Site, label: Option<u32>) -> Result<UnfoldingId, Fault> {
        if !self.unopened.is_empty()
            && let Some(listed) = self.take_up(gate)
        {
            return Ok(listed);
        }
        self.log.unfold(gate, label)
    }

    #[inline]
    fn restrict(&mut self, unfolding: UnfoldingId, binder: BinderId) -> Result<Name, Fault> {
        self.log.restrict(unfolding, binder)
    }

    fn invent(&mut self) -> Result<Name, Fault> {
        self.log.invent()
    }
}

impl AsMut<Log> for Recorder<'_> {
    #[inline]
    fn as_mut(&mut self) -> &mut Log {
        self.log
    }
}
