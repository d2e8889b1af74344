//! Transitions and traces.

use pi_syntax::{Action, Process};
use pi_transition::{Move, Redex, Side, Trace, Transition, redexes};
use quickcheck::{Arbitrary, Gen};

use super::dice::{Dice, seed};
use super::process::{AnyProcess, smaller};

/// A trace of up to six steps from an [`AnyProcess`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct AnyTrace(pub Trace);

/// A transition of `p`, if it has one. It favours synchronisations, and sometimes uses a later
/// copy of a replication than [`transitions`](pi_transition::transitions) lists.
pub fn any_transition(g: &mut Gen, p: &Process) -> Option<Transition> {
    transition_from_seed(seed(g), p)
}

/// As [`any_transition`], but the one that this seed gives on every platform.
pub fn transition_from_seed(seed: u64, p: &Process) -> Option<Transition> {
    let mut dice = Dice::new(seed);
    let mut all = redexes(p).ok()?;
    if all.iter().any(|(_, a)| *a == Action::Tau) && !dice.one_in(3) {
        all.retain(|(_, a)| *a == Action::Tau);
    }
    let (redex, _) = all.get(dice.below(all.len()))?;
    let later = redex.try_map(|path| {
        let mut path = path.to_vec();
        let copy = path.iter().position(|&step| step == Move::Replicate);
        if let Some(at) = copy.filter(|_| dice.one_in(3)) {
            path.splice(at..at, [Move::Replicate, Move::Par(Side::Right)]);
        }
        Some(path)
    })?;
    // Moving one prefix of a pair can part it from its channel or its partner.
    Transition::derive(p, &later).or_else(|_| Transition::derive(p, redex)).ok()
}

impl AnyTrace {
    /// The trace that this seed and size give on every platform.
    pub fn from_seed(seed: u64, size: usize) -> AnyTrace {
        let mut dice = Dice::new(seed);
        let mut trace = Trace::new(AnyProcess::from_seed(dice.seed(), size).0);
        for _ in 0..=dice.below(6) {
            let next = transition_from_seed(dice.seed(), trace.target());
            if next.is_none_or(|t| trace.push(t).is_err()) {
                break;
            }
        }
        AnyTrace(trace)
    }
}

impl Arbitrary for AnyTrace {
    fn arbitrary(g: &mut Gen) -> AnyTrace {
        AnyTrace::from_seed(seed(g), g.size())
    }

    /// Drops a step, or simplifies the process and follows the steps as closely as it still can.
    fn shrink(&self) -> Box<dyn Iterator<Item = AnyTrace>> {
        let source = self.0.source().clone();
        let steps: Vec<Redex> = self.0.steps().iter().map(Transition::redex).collect();
        let without = |i| follow(source.clone(), &[&steps[..i], &steps[i + 1..]].concat());
        let shorter: Vec<Trace> = (0..steps.len()).rev().map(without).collect();
        let later = self.0.steps().first().map(|t| follow(t.target().clone(), &steps[1..]));
        let simpler = smaller(&source).into_iter().map(move |p| follow(p, &steps));
        Box::new(later.into_iter().chain(shorter).chain(simpler).map(AnyTrace))
    }
}

/// For each redex in turn, the transition that consumes it, or else the one most like it.
fn follow(source: Process, steps: &[Redex]) -> Trace {
    let mut trace = Trace::new(source);
    for wanted in steps {
        if trace.fire(wanted).is_ok() {
            continue;
        }
        let mut all = redexes(trace.target()).unwrap_or_default();
        all.retain(|(redex, _)| redex.paths().len() == wanted.paths().len());
        let likeness = |redex: &Redex| -> usize {
            redex.paths().zip(wanted.paths()).map(|(one, other)| common_moves(one, other)).sum()
        };
        let nearest = all.iter().map(|(redex, _)| redex).max_by_key(|redex| likeness(redex));
        if nearest.is_none_or(|redex| trace.fire(redex).is_err()) {
            break;
        }
    }
    trace
}

/// The length of the longest common subsequence.
fn common_moves(one: &[Move], other: &[Move]) -> usize {
    let mut row = vec![0; other.len() + 1];
    for a in one {
        let mut diagonal = 0;
        for (j, b) in other.iter().enumerate() {
            let best = if a == b { diagonal + 1 } else { row[j].max(row[j + 1]) };
            diagonal = std::mem::replace(&mut row[j + 1], best);
        }
    }
    row[other.len()]
}
