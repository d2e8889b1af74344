//! The kinds of case: a term, a term for a law about braids, and a run.

use std::fmt;

use pi_slice::arbitrary::{AnyProcess, AnyTrace};
use pi_syntax::Process;
use pi_transition::Trace;
use quickcheck::Arbitrary;

use super::picks::Picks;
use super::show::Names;
use super::{enumerate, extrusions};
use crate::check_laws::dice::Dice;
use crate::check_laws::law::Case;

/// Gives processes of up to eleven prefixes.
const SIZE: usize = 40;

/// A process, and how to pick its transitions, slices and renamings.
pub struct Term {
    pub process: Process,
    pub picks: Picks,
}

/// A [`Term`]. An exhaustive run also has the [`extrusions`]: bare at size 2, and under one more
/// context at each size after.
pub struct Braided(pub Term);

/// A trace, and how to pick the slices of its states.
pub struct Run {
    pub trace: Trace,
    pub picks: Picks,
}

impl Case for Term {
    fn generate(dice: &mut Dice) -> Term {
        // Some shapes, such as an unfolded replication, arise mostly part of the way through a run.
        let process = if dice.one_in(4) {
            let AnyTrace(trace) = AnyTrace::from_seed(dice.seed(), SIZE);
            dice.some(trace.steps(), 1).pop().map_or(trace.source(), |t| t.source()).clone()
        } else {
            AnyProcess::from_seed(dice.seed(), SIZE).0
        };
        Term { process, picks: Picks::few(dice) }
    }

    fn shrink(&self) -> impl Iterator<Item = Term> {
        let picks = self.picks.many();
        AnyProcess(self.process.clone()).shrink().map(move |p| Term { process: p.0, picks })
    }

    fn exhaustive(size: usize) -> impl Iterator<Item = Term> {
        enumerate::processes(size).map(|process| Term { process, picks: Picks::ALL })
    }
}

impl Case for Braided {
    fn generate(dice: &mut Dice) -> Braided {
        Braided(Term::generate(dice))
    }

    fn shrink(&self) -> impl Iterator<Item = Braided> {
        self.0.shrink().map(Braided)
    }

    fn exhaustive(size: usize) -> impl Iterator<Item = Braided> {
        let family = size.checked_sub(2).into_iter().flat_map(extrusions::processes);
        let family = family.map(|process| Term { process, picks: Picks::IRREDUCIBLE });
        Term::exhaustive(size).chain(family).map(Braided)
    }
}

impl Case for Run {
    fn generate(dice: &mut Dice) -> Run {
        Run { trace: AnyTrace::from_seed(dice.seed(), SIZE).0, picks: Picks::few(dice) }
    }

    fn shrink(&self) -> impl Iterator<Item = Run> {
        let picks = self.picks.many();
        AnyTrace(self.trace.clone()).shrink().map(move |trace| Run { trace: trace.0, picks })
    }

    /// Traces of up to two steps: a replication has traces of every length, and each step
    /// multiplies the slices of the last state.
    fn exhaustive(size: usize) -> impl Iterator<Item = Run> {
        let traces = enumerate::processes(size).flat_map(|p| enumerate::traces(p, 2));
        traces.map(|trace| Run { trace, picks: Picks::ALL })
    }
}

impl fmt::Display for Term {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&Names::START.show(&self.process))
    }
}

impl fmt::Display for Braided {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

/// A model, with its steps as comments.
impl fmt::Display for Run {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut names = Names::START;
        f.write_str(&names.show(self.trace.source()))?;
        for t in self.trace.steps() {
            write!(f, "\n# {}", names.show(t))?;
            names = names.after([t]);
        }
        Ok(())
    }
}
