//! Sequences of transitions.

use pi_syntax::{Action, Process, Renaming};

use crate::{Redex, Transition, TransitionError};

/// A trace `t̃`: transitions, each of which starts where the one before it ends.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Trace {
    source: Process,
    steps: Vec<Transition>,
}

impl Trace {
    /// `ε_P`, the empty trace at `source`.
    pub fn new(source: Process) -> Trace {
        let steps = Vec::new();
        Trace { source, steps }
    }

    /// The trace from `source` that consumes these redexes in turn.
    ///
    /// # Errors
    /// As [`Transition::derive`], for the first redex that does not fit.
    pub fn derive<'a>(
        source: Process,
        redexes: impl IntoIterator<Item = &'a Redex>,
    ) -> Result<Trace, TransitionError> {
        let mut trace = Trace::new(source);
        for redex in redexes {
            trace.fire(redex)?;
        }
        Ok(trace)
    }

    /// Appends a transition.
    ///
    /// # Errors
    /// If it does not start from [`target`](Trace::target). The trace is then unchanged.
    pub fn push(&mut self, t: Transition) -> Result<(), TransitionError> {
        if t.source() != self.target() {
            return Err(TransitionError::WrongSource);
        }
        self.steps.push(t);
        Ok(())
    }

    /// Appends the transition of [`target`](Trace::target) that consumes `redex`.
    ///
    /// # Errors
    /// As [`Transition::derive`]. The trace is then unchanged.
    pub fn fire(&mut self, redex: &Redex) -> Result<(), TransitionError> {
        self.push(Transition::derive(self.target(), redex)?)
    }

    /// The first state.
    pub fn source(&self) -> &Process {
        &self.source
    }

    /// The last state.
    pub fn target(&self) -> &Process {
        self.steps.last().map_or(&self.source, Transition::target)
    }

    /// The transitions, in order.
    pub fn steps(&self) -> &[Transition] {
        &self.steps
    }

    /// `ã`, the action of each step.
    pub fn actions(&self) -> Vec<Action> {
        self.steps.iter().map(Transition::action).collect()
    }

    /// The trace of `ρ*P` that consumes the same prefixes.
    ///
    /// # Errors
    /// As [`Transition::rename`].
    pub fn rename(&self, rho: &Renaming) -> Result<Trace, TransitionError> {
        let redexes: Vec<Redex> = self.steps.iter().map(Transition::redex).collect();
        Trace::derive(rho.process(&self.source), &redexes)
    }
}

impl From<Transition> for Trace {
    fn from(t: Transition) -> Trace {
        let (source, steps) = (t.source().clone(), vec![t]);
        Trace { source, steps }
    }
}
