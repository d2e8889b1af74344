//! Processes that communicate and extrude.

use pi_syntax::{Form, Name, Payload, Process, Renaming, recurse};
use quickcheck::{Arbitrary, Gen};

use super::dice::{Dice, seed};

/// A process over at most three free names, with about a quarter as many prefixes as the
/// generator's size, up to twelve. A few have holes.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct AnyProcess(pub Process);

impl AnyProcess {
    /// The process that this seed and size give on every platform.
    pub fn from_seed(seed: u64, size: usize) -> AnyProcess {
        let dice = &mut Dice::new(seed);
        let prefixes = 2 + dice.below((size / 4).min(11));
        let scope = Scope { free: 1 + dice.below(3), bound: 0, received: None };
        AnyProcess(if dice.one_in(3) {
            scope.exchange(dice, prefixes)
        } else {
            scope.system(dice, prefixes)
        })
    }
}

impl Arbitrary for AnyProcess {
    fn arbitrary(g: &mut Gen) -> AnyProcess {
        AnyProcess::from_seed(seed(g), g.size())
    }

    fn shrink(&self) -> Box<dyn Iterator<Item = AnyProcess>> {
        Box::new(smaller(&self.0).into_iter().map(AnyProcess))
    }
}

#[derive(Clone, Copy)]
struct Scope {
    free: usize,
    bound: usize,
    /// The index of the name received last.
    received: Option<usize>,
}

impl Scope {
    fn under_restriction(self) -> Scope {
        Scope { bound: self.bound + 1, received: self.received.map(|x| x + 1), ..self }
    }

    fn under_input(self) -> Scope {
        Scope { bound: self.bound + 1, received: Some(0), ..self }
    }

    /// Mostly one free name, so that prefixes meet; or the name just received, so that it matters.
    fn channel(self, dice: &mut Dice) -> Name {
        Name::new(match (dice.below(6), self.received) {
            (0 | 1, Some(received)) => received,
            (2, _) => dice.below(self.bound + self.free),
            _ => self.bound,
        } as u32)
    }

    /// Mostly a bound name, so that it is extruded or forwarded.
    fn payload(self, dice: &mut Dice) -> Payload {
        let names =
            if self.bound > 0 && !dice.one_in(4) { self.bound } else { self.bound + self.free };
        (!dice.one_in(60)).then(|| Name::new(dice.below(names) as u32)).into()
    }

    fn split(dice: &mut Dice, prefixes: usize) -> (usize, usize) {
        let left = 1 + dice.below(prefixes - 1);
        (left, prefixes - left)
    }

    /// Threads side by side, under restrictions, choices and replications.
    fn system(self, dice: &mut Dice, prefixes: usize) -> Process {
        match dice.below(16) {
            0..=2 => Process::restrict(self.under_restriction().system(dice, prefixes)),
            3 if prefixes <= 4 => Process::replicate(self.system(dice, prefixes)),
            choice @ 4..=14 if prefixes > 2 || (prefixes == 2 && choice < 10) => {
                let (left, right) = Scope::split(dice, prefixes);
                let (p, q) = (self.system(dice, left), self.system(dice, right));
                if choice < 6 { Process::choice(p, q) } else { Process::par(p, q) }
            }
            _ => {
                let input = dice.one_in(2);
                self.prefix(dice, input, prefixes)
            }
        }
    }

    fn prefix(self, dice: &mut Dice, input: bool, prefixes: usize) -> Process {
        let then = |scope: Scope, dice: &mut Dice| match prefixes {
            0 | 1 if dice.one_in(40) => Process::HOLE,
            0 | 1 => Process::nil(),
            _ => scope.system(dice, prefixes - 1),
        };
        if input {
            Process::input(self.channel(dice), then(self.under_input(), dice))
        } else {
            Process::output(self.channel(dice), self.payload(dice), then(self, dice))
        }
    }

    /// The shape of the paper's `P₀ | Q₀`, whose closes meet at one `|`, in some context.
    fn exchange(self, dice: &mut Dice, prefixes: usize) -> Process {
        let beside = |dice: &mut Dice, combine: fn(Process, Process) -> Process| {
            let (p, q) = (self.exchange(dice, prefixes.saturating_sub(2)), self.system(dice, 1));
            if dice.one_in(2) { combine(p, q) } else { combine(q, p) }
        };
        match dice.below(16) {
            0 => Process::restrict(self.under_restriction().exchange(dice, prefixes)),
            1 | 2 => beside(dice, Process::par),
            3 => beside(dice, Process::choice),
            4 if prefixes < 6 => Process::replicate(self.exchange(dice, prefixes)),
            _ => {
                let inputs = [dice.one_in(2), dice.one_in(2)];
                let length = prefixes.div_ceil(4);
                Process::par(
                    self.party(dice, inputs, length),
                    self.party(dice, inputs.map(|i| !i), length),
                )
            }
        }
    }

    /// Two prefixes side by side, under up to three restrictions.
    fn party(self, dice: &mut Dice, inputs: [bool; 2], length: usize) -> Process {
        let binders = if inputs == [true; 2] { dice.below(2) } else { 1 + dice.below(3) };
        let scope = (0..binders).fold(self, |scope, _| scope.under_restriction());
        let [p, q] = inputs.map(|input| scope.prefix(dice, input, length));
        (0..binders).fold(Process::par(p, q), |p, _| Process::restrict(p))
    }
}

/// The processes one simplification away, the boldest first.
pub(super) fn smaller(whole: &Process) -> Vec<Process> {
    use Form::*;
    let unbind = |p| Renaming::pop(Name::ZERO).process(p);
    let inside = |p, build: &dyn Fn(Process) -> Form| -> Vec<Process> {
        recurse(|| smaller(p)).into_iter().map(|p| whole.rebuild(build(p))).collect()
    };
    let both = |p: &'_ Process, q: &'_ Process, build: fn(Process, Process) -> Form| {
        let left = recurse(|| smaller(p)).into_iter().map(|p| build(p, q.clone()));
        let right = recurse(|| smaller(q)).into_iter().map(|q| build(p.clone(), q));
        left.chain(right).map(Process::from).collect()
    };
    let (parts, within) = match whole.form() {
        Hole | Nil => return Vec::new(),
        Input(x, p) => (vec![unbind(p)], inside(p, &|p| Input(*x, p))),
        Output(x, z, p) => (vec![p.clone()], inside(p, &|p| Output(*x, *z, p))),
        Choice(p, q) => (vec![p.clone(), q.clone()], both(p, q, Choice)),
        Par(p, q) => (vec![p.clone(), q.clone()], both(p, q, Par)),
        Restrict(p) => (vec![unbind(p)], inside(p, &Restrict)),
        Replicate(p) => (vec![p.clone()], inside(p, &Replicate)),
    };
    [vec![Process::nil()], parts, within].concat()
}
