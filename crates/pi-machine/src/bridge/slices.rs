//! The specification's slices, in the machine's terms.

use pi_lattice::Lattice;
use pi_syntax::{Action, Form, Payload, Process};
use pi_transition::Side;

use super::constructors::{Constructor, operands};
use super::{Bridge, BridgeError};
use crate::ids::{Instance, Part, Site, StepId};
use crate::slicing::{Criterion, Dependence};
use crate::view::ThreadId;

impl Bridge {
    /// The criterion that keeps a slice of each action and a slice of the last state.
    ///
    /// # Errors
    /// [`BridgeError::Slice`].
    pub fn criterion(
        &self,
        actions: &[Action],
        target: &Process,
    ) -> Result<Criterion<'_>, BridgeError> {
        actions.to_vec().check_leq(&self.trace.actions())?;
        target.check_leq(self.trace.target())?;
        let mut criterion = Criterion::new(&self.run);
        for (step, &action) in (0..).map(StepId).zip(actions) {
            match (action, action.payload()) {
                (Action::Hole, _) => continue,
                (_, Payload::Erased) => criterion.keep_action(step)?,
                (_, Payload::Name(_)) => criterion.keep_step(step)?,
            };
        }
        let mut pending = vec![(self.states[actions.len()], target)];
        while let Some((at, p)) = pending.pop() {
            let instance = |part| Instance { unfolding: at.unfolding, part };
            // What is under it needs it anyway, and asking for a `|` that came from a `!` is not
            // asking for the `!` that remains.
            if !matches!(p.form(), Form::Par(..) | Form::Restrict(_))
                || operands(p).all(Process::is_hole)
            {
                criterion.demand.instances.extend(self.kept(at, p).map(instance));
            }
            pending.extend(self.below(at, p).map(|(mut operand, q)| {
                if matches!(p.form(), Form::Replicate(_)) {
                    operand.unfolding = criterion.unfoldings.enter(self.constructors.site(at));
                } else if self.run.log.is_unopened(operand.unfolding) {
                    // A copy that the trace skipped is still within its replication.
                    let gate = self.constructors.gates[operand.unfolding.index()];
                    operand.unfolding = criterion.unfoldings.enter(gate);
                }
                (operand, q)
            }));
        }
        Ok(criterion)
    }

    /// The parts of the model that a slice of the state after `steps` steps keeps, in preorder and
    /// with repeats, each with the thread that it is in.
    ///
    /// A `|` or `ν` round threads is in none. A copy that no step has entered is part of its `!`.
    /// A process that offers no prefix, such as `0`, has an id but is not among the run's threads.
    ///
    /// # Errors
    /// [`BridgeError::NoSuchState`] or [`BridgeError::Slice`].
    pub fn parts(
        &self,
        steps: usize,
        slice: &Process,
    ) -> Result<Vec<(Option<ThreadId>, Part)>, BridgeError> {
        let taken = self.trace.steps().get(..steps).ok_or(BridgeError::NoSuchState(steps))?;
        slice.check_leq(taken.last().map_or(self.trace.source(), |t| t.target()))?;
        let gates = &self.constructors.gates;
        let above = |site: &Site| gates[site.unfolding.index()].get();
        let mut entered = vec![false; gates.len()];
        entered[0] = true;
        for prefix in self.run.log.entries().take(steps).flat_map(|step| step.sides.iter()) {
            for site in std::iter::successors(Some(prefix), above) {
                entered[site.unfolding.index()] = true;
            }
        }
        let is_entered = |site: &Site| entered[site.unfolding.index()];

        let (mut parts, mut pending) = (Vec::new(), vec![(self.states[steps], slice, None)]);
        while let Some((at, p, thread)) = pending.pop() {
            let site = self.constructors.site(at);
            let is_thread =
                !matches!(p.form(), Form::Par(..) | Form::Restrict(_)) || !is_entered(&site);
            let thread: Option<ThreadId> = thread.or_else(|| {
                let mut roots = std::iter::successors(is_thread.then_some(site), above);
                roots.find(is_entered).map(ThreadId)
            });
            if let (Some(ThreadId(root)), false) = (thread, p.is_hole() || is_entered(&site)) {
                parts.push((thread, Part::Node(root.node)));
            }
            parts.extend(self.kept(at, p).map(|part| (thread, part)));
            let first = pending.len();
            pending.extend(self.below(at, p).map(|(operand, q)| (operand, q, thread)));
            pending[first..].reverse();
        }
        Ok(parts)
    }

    /// What the outermost constructor of a slice keeps.
    fn kept(&self, at: Constructor, p: &Process) -> impl Iterator<Item = Part> {
        let origin = self.constructors.origin(at);
        let sends = matches!(p.form(), Form::Output(_, Payload::Name(_), _));
        let payload = origin.payload.filter(|_| sends).map(Part::Use);
        (!p.is_hole()).then_some(Part::Node(origin.node)).into_iter().chain(payload)
    }

    fn below<'p>(
        &self,
        at: Constructor,
        p: &'p Process,
    ) -> impl Iterator<Item = (Constructor, &'p Process)> {
        let sides = operands(p).zip([Side::Left, Side::Right]);
        sides.map(move |(operand, side)| (self.constructors.operand(at, side), operand))
    }
}

impl From<pi_lattice::Dependence> for Dependence {
    fn from(dependence: pi_lattice::Dependence) -> Self {
        match dependence {
            pi_lattice::Dependence::Causal => Self::Causal,
            pi_lattice::Dependence::Data => Self::Data,
        }
    }
}

impl From<Dependence> for pi_lattice::Dependence {
    fn from(dependence: Dependence) -> Self {
        match dependence {
            Dependence::Causal => Self::Causal,
            Dependence::Data => Self::Data,
        }
    }
}
