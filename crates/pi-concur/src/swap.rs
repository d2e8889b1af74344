//! Exchanging adjacent steps: the atom of causal equivalence.

use pi_syntax::Process;
use pi_transition::{Trace, Transition};

use crate::residual::unresidual;
use crate::{Braid, ConcurError, Pentagon};

/// A trace that is being reordered.
#[derive(Clone, Debug)]
pub(crate) struct Reordering {
    source: Process,
    pub steps: Vec<Transition>,
}

impl Reordering {
    pub fn new(trace: &Trace) -> Reordering {
        Reordering { source: trace.source().clone(), steps: trace.steps().to_vec() }
    }

    /// Turns `t · u/t` at `i` into `u · t/u`, and carries the braid through the later steps.
    /// Returns the braids from the old last state to the new.
    ///
    /// The steps are unchanged if the error is [`ConcurError::Dependent`].
    pub fn swap(&mut self, i: usize) -> Result<Vec<Braid>, ConcurError> {
        let Some([t, next, later @ ..]) = self.steps.get_mut(i..) else {
            return Err(ConcurError::NoNextStep(i));
        };
        let u = unresidual(next, t)?.ok_or(ConcurError::Dependent(i))?;
        let pentagon = Pentagon::new(t, &u)?;
        (*t, *next) = (u, pentagon.t_after_u().clone());
        let mut gamma = pentagon.braiding().clone();
        for step in later {
            if gamma.braids().is_empty() {
                break;
            }
            (*step, gamma) = gamma.carry(step)?;
        }
        Ok(gamma.braids().to_vec())
    }

    pub fn trace(&self) -> Result<Trace, ConcurError> {
        let mut trace = Trace::new(self.source.clone());
        self.steps.iter().try_for_each(|t| trace.push(t.clone()))?;
        Ok(trace)
    }
}
