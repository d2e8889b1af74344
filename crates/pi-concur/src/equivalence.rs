//! Causal equivalence of whole traces.

use pi_transition::{Side, Trace, Transition};

use crate::swap::Reordering;
use crate::{Braid, Braiding, ConcurError, residual};

/// A witness `α: t̃ ≃ ũ`: the swaps of adjacent steps that turn one trace into the other.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Equivalence {
    source: Trace,
    target: Trace,
    swaps: Vec<usize>,
    braiding: Braiding,
}

/// What [`compare`] found.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Verdict {
    /// The traces are causally equivalent.
    Equivalent(Box<Equivalence>),
    /// They are not. This is the first step of the right trace that has no counterpart in the left
    /// or, if they all have one, the first such step of the left.
    Unmatched {
        /// Which of the two traces the step is in.
        trace: Side,
        /// Its index there.
        step: usize,
    },
}

/// Decides whether two traces consume the same prefixes in the same pairings.
///
/// # Errors
/// If they start from different processes, or a state between the two is past a limit.
pub fn compare(left: &Trace, right: &Trace) -> Result<Verdict, ConcurError> {
    if left.source() != right.source() {
        return Err(ConcurError::NotCoinitial);
    }
    let mut reordering = Reordering::new(left);
    let (mut swaps, mut braids) = (Vec::new(), Vec::new());
    // The first `step` steps already agree, so `u` is coinitial with what remains.
    for (step, u) in right.steps().iter().enumerate() {
        let Some(distance) = counterpart(u, &reordering.steps[step..])? else {
            return Ok(Verdict::Unmatched { trace: Side::Right, step });
        };
        for i in (step..step + distance).rev() {
            braids.extend(reordering.swap(i)?);
            swaps.push(i);
        }
    }
    let witness = Equivalence::of(left, &reordering, swaps, braids)?;
    Ok(match witness.order().get(right.steps().len()) {
        Some(&step) => Verdict::Unmatched { trace: Side::Left, step },
        None => Verdict::Equivalent(Box::new(witness)),
    })
}

/// How many of `steps` come before the one that is a residual of `u`.
fn counterpart(u: &Transition, steps: &[Transition]) -> Result<Option<usize>, ConcurError> {
    let mut u = u.clone();
    for (distance, t) in steps.iter().enumerate() {
        if u == *t {
            return Ok(Some(distance));
        }
        u = match residual(&u, t) {
            Err(ConcurError::Conflict) => break,
            residual => residual?,
        };
    }
    Ok(None)
}

impl Equivalence {
    /// Swaps step `i` with step `i + 1`, for each `i` of `swaps` in turn. This also checks a
    /// witness from elsewhere: it holds if [`target`](Equivalence::target) is the trace claimed.
    ///
    /// # Errors
    /// If a step is missing or depends on the one before it, or a limit is passed.
    pub fn new(
        trace: &Trace,
        swaps: impl IntoIterator<Item = usize>,
    ) -> Result<Equivalence, ConcurError> {
        let mut reordering = Reordering::new(trace);
        let (mut done, mut braids) = (Vec::new(), Vec::new());
        for i in swaps {
            braids.extend(reordering.swap(i)?);
            done.push(i);
        }
        Equivalence::of(trace, &reordering, done, braids)
    }

    fn of(
        source: &Trace,
        target: &Reordering,
        swaps: Vec<usize>,
        braids: Vec<Braid>,
    ) -> Result<Equivalence, ConcurError> {
        let braiding = Braiding::new(source.target().clone(), braids)?;
        Ok(Equivalence { source: source.clone(), target: target.trace()?, swaps, braiding })
    }

    /// `t̃`
    pub fn source(&self) -> &Trace {
        &self.source
    }

    /// `ũ`
    pub fn target(&self) -> &Trace {
        &self.target
    }

    /// The swaps, as [`new`](Equivalence::new) takes them.
    pub fn swaps(&self) -> &[usize] {
        &self.swaps
    }

    /// Step `i` of `ũ` is step `order[i]` of `t̃`.
    pub fn order(&self) -> Vec<usize> {
        let mut order: Vec<usize> = (0..self.source.steps().len()).collect();
        self.swaps.iter().for_each(|&i| order.swap(i, i + 1));
        order
    }

    /// `γ_α`, from the last state of `t̃` to that of `ũ`.
    pub fn braiding(&self) -> &Braiding {
        &self.braiding
    }

    /// `ũ ≃ t̃`
    #[must_use]
    pub fn inverse(&self) -> Equivalence {
        Equivalence {
            source: self.target.clone(),
            target: self.source.clone(),
            swaps: self.swaps.iter().rev().copied().collect(),
            braiding: self.braiding.inverse(),
        }
    }

    /// This equivalence followed by `next`.
    ///
    /// # Errors
    /// If `next` does not start from `ũ`.
    pub fn then(mut self, next: &Equivalence) -> Result<Equivalence, ConcurError> {
        if self.target != next.source {
            return Err(ConcurError::NotComposable);
        }
        self.swaps.extend(&next.swaps);
        let braiding = self.braiding.then(&next.braiding)?;
        Ok(Equivalence { target: next.target.clone(), braiding, ..self })
    }
}
