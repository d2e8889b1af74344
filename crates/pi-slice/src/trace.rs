//! Slicing a trace (Definition 9).

use pi_lattice::{Dependence, Down, GaloisConnection, Lattice, SliceError};
use pi_syntax::{Action, Process};
use pi_transition::Trace;

use crate::causal::demand;
use crate::{step, unstep};

/// `fwd_t̃ R`: as much of the last state as the slice `R` of the first determines.
///
/// # Errors
/// If `R` is not a slice of the first state.
pub fn fwd(deps: Dependence, trace: &Trace, r: &Process) -> Result<Process, SliceError> {
    r.check_leq(trace.source())?;
    let mut steps = trace.steps().iter();
    // fwd_{t·t̃} R = fwd_t̃ (step′_t R)
    steps.try_fold(r.clone(), |r, t| Ok(step(deps, t, &r)?.1))
}

/// `bwd_t̃ R`: the least slice of the first state that determines the slice `R` of the last.
///
/// # Errors
/// If `R` is not a slice of the last state.
pub fn bwd(deps: Dependence, trace: &Trace, r: &Process) -> Result<Process, SliceError> {
    r.check_leq(trace.target())?;
    let mut steps = trace.steps().iter();
    // bwd_{t·t̃} R = unstep_t (□, bwd_t̃ R)
    steps.try_rfold(r.clone(), |r, t| unstep(deps, t, Action::Hole, &r))
}

/// [`fwd`], keeping the slice of every action and every state on the way.
///
/// # Errors
/// If `R` is not a slice of the first state.
pub fn replay(deps: Dependence, trace: &Trace, r: &Process) -> Result<TraceSlice, SliceError> {
    r.check_leq(trace.source())?;
    let (mut actions, mut states) = (Vec::new(), vec![r.clone()]);
    let mut r = r.clone();
    for t in trace.steps() {
        let a;
        (a, r) = step(deps, t, &r)?;
        actions.push(a);
        states.push(r.clone());
    }
    Ok(TraceSlice { actions, states })
}

/// [`bwd`], with a slice of each action in the criterion too, keeping the slice of every state on
/// the way.
///
/// The actions of the result are those demanded and, under [`Dependence::Causal`], those of the steps
/// that the criterion waited for.
///
/// # Errors
/// Unless `actions` has a slice of each step's action, and `R` is a slice of the last state.
pub fn rewind(
    deps: Dependence,
    trace: &Trace,
    actions: &[Action],
    r: &Process,
) -> Result<TraceSlice, SliceError> {
    let (mut actions, mut states) = (actions.to_vec(), vec![r.clone()]);
    actions.check_leq(&trace.actions())?;
    r.check_leq(trace.target())?;
    let mut r = r.clone();
    for (t, a) in trace.steps().iter().zip(&mut actions).rev() {
        *a = demand(deps, t, *a, &r);
        r = unstep(deps, t, *a, &r)?;
        states.push(r.clone());
    }
    states.reverse();
    Ok(TraceSlice { actions, states })
}

/// A slice of every state and action of a trace, from [`replay`] or [`rewind`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct TraceSlice {
    actions: Vec<Action>,
    /// One more than there are actions.
    states: Vec<Process>,
}

impl TraceSlice {
    /// The slice of the first state.
    pub fn source(&self) -> &Process {
        &self.states[0]
    }

    /// The slice of the last state.
    pub fn target(&self) -> &Process {
        &self.states[self.actions.len()]
    }

    /// The slice of each state. Step `i` goes from state `i` to state `i + 1`.
    pub fn states(&self) -> &[Process] {
        &self.states
    }

    /// The slice of each step's action.
    pub fn actions(&self) -> &[Action] {
        &self.actions
    }

    /// The steps whose action is not `□`, as indices into [`Trace::steps`].
    pub fn kept_steps(&self) -> impl Iterator<Item = usize> {
        (0..self.actions.len()).filter(|&i| self.actions[i] != Action::Hole)
    }
}

/// ([`fwd`], [`bwd`]) for a trace, a Galois connection by Theorem 10.
#[derive(Clone, Copy, Debug)]
pub struct Fwd<'a>(pub Dependence, pub &'a Trace);

impl GaloisConnection for Fwd<'_> {
    type Source = Process;
    type Target = Process;

    fn source(&self) -> Down<Process> {
        Down(self.1.source().clone())
    }

    fn target(&self) -> Down<Process> {
        Down(self.1.target().clone())
    }

    fn forward(&self, r: &Process) -> Result<Process, SliceError> {
        fwd(self.0, self.1, r)
    }

    fn backward(&self, r: &Process) -> Result<Process, SliceError> {
        bwd(self.0, self.1, r)
    }
}

/// ([`replay`], [`rewind`]) for a trace: the Galois connection between `↓P` and `↓(ã, P′)`.
#[derive(Clone, Copy, Debug)]
pub struct Replay<'a>(pub Dependence, pub &'a Trace);

impl GaloisConnection for Replay<'_> {
    type Source = Process;
    type Target = (Vec<Action>, Process);

    fn source(&self) -> Down<Process> {
        Down(self.1.source().clone())
    }

    fn target(&self) -> Down<Self::Target> {
        Down((self.1.actions(), self.1.target().clone()))
    }

    fn forward(&self, r: &Process) -> Result<Self::Target, SliceError> {
        let slice = replay(self.0, self.1, r)?;
        Ok((slice.actions().to_vec(), slice.target().clone()))
    }

    fn backward(&self, (actions, r): &Self::Target) -> Result<Process, SliceError> {
        Ok(rewind(self.0, self.1, actions, r)?.source().clone())
    }
}
