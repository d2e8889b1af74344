//! Adds idle marks to a run that is already recorded.

use std::sync::Arc;

use pi_syntax::model::NodeId;

use super::replay::Replay;
use super::run::{Outcome, Run};
use crate::error::Error;
use crate::exec::code::Code;

impl Run {
    /// The same run with these prefixes marked idle too, as by
    /// [`Model::with_idle`](pi_syntax::model::Model::with_idle). It is saved with the marks. They can
    /// turn its outcome from stuck to finished, and it forgets a criterion of threads that are now idle.
    ///
    /// # Errors
    /// [`Error::NoSuchPart`] if one of them is no prefix of the model.
    pub fn with_idle(self, prefixes: &[NodeId]) -> Result<Run, Error> {
        if prefixes.iter().all(|&prefix| self.model().is_idle(prefix)) {
            return Ok(self);
        }
        let model = self.model().clone().with_idle(prefixes).map_err(|_| Error::NoSuchPart)?;
        let code = Arc::new(Code::new(Arc::new(model))?);
        let mut replay = Replay::new(&code, self.world, self.log.gates.clone())?;
        self.log.step_ids().try_for_each(|step| replay.repeat(&self.log, step))?;
        let mut sought = self.sought;
        if let Some(demand) = sought.as_mut().filter(|demand| !demand.blocked.is_empty()) {
            demand.blocked.retain(|&thread| replay.is_waiting(thread));
            sought.take_if(|demand| demand.blocked.is_empty() && demand.doomed.is_none());
        }
        let reached = self.outcome == Outcome::Reached;
        replay.finish(sought, |outcome| if reached { Outcome::Reached } else { outcome })
    }
}
