//! Processes that communicate and extrude.

use pi_syntax::{Form, Name, Payload, Process, Renaming, recurse};
use quickcheck::{Arbitrary, Gen};

use super::{below, one_in};

/// A process over at most three free names, with about a quarter as many prefixes as the
/// generator's size, up to twelve. A few have holes.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct AnyProcess(pub Process);

impl Arbitrary for AnyProcess {
    fn arbitrary(g: &mut Gen) -> AnyProcess {
        let prefixes = 2 + below(g, (g.size() / 4).min(11));
        let scope = Scope { free: 1 + below(g, 3), bound: 0, received: None };
        AnyProcess(if one_in(g, 3) {
            scope.exchange(g, prefixes)
        } else {
            scope.system(g, prefixes)
        })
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
    fn channel(self, g: &mut Gen) -> Name {
        Name::new(match (below(g, 6), self.received) {
            (0 | 1, Some(received)) => received,
            (2, _) => below(g, self.bound + self.free),
            _ => self.bound,
        } as u32)
    }

    /// Mostly a bound name, so that it is extruded or forwarded.
    fn payload(self, g: &mut Gen) -> Payload {
        let names =
            if self.bound > 0 && !one_in(g, 4) { self.bound } else { self.bound + self.free };
        (!one_in(g, 60)).then(|| Name::new(below(g, names) as u32)).into()
    }

    fn split(g: &mut Gen, prefixes: usize) -> (usize, usize) {
        let left = 1 + below(g, prefixes - 1);
        (left, prefixes - left)
    }

    /// Threads side by side, under restrictions, choices and replications.
    fn system(self, g: &mut Gen, prefixes: usize) -> Process {
        match below(g, 16) {
            0..=2 => Process::restrict(self.under_restriction().system(g, prefixes)),
            3 if prefixes <= 4 => Process::replicate(self.system(g, prefixes)),
            choice @ 4..=14 if prefixes > 2 || (prefixes == 2 && choice < 10) => {
                let (left, right) = Scope::split(g, prefixes);
                let (p, q) = (self.system(g, left), self.system(g, right));
                if choice < 6 { Process::choice(p, q) } else { Process::par(p, q) }
            }
            _ => {
                let input = bool::arbitrary(g);
                self.prefix(g, input, prefixes)
            }
        }
    }

    fn prefix(self, g: &mut Gen, input: bool, prefixes: usize) -> Process {
        let then = |scope: Scope, g: &mut Gen| match prefixes {
            0 | 1 if one_in(g, 40) => Process::HOLE,
            0 | 1 => Process::nil(),
            _ => scope.system(g, prefixes - 1),
        };
        if input {
            Process::input(self.channel(g), then(self.under_input(), g))
        } else {
            Process::output(self.channel(g), self.payload(g), then(self, g))
        }
    }

    /// The shape of the paper's `P₀ | Q₀`, whose closes meet at one `|`, in some context.
    fn exchange(self, g: &mut Gen, prefixes: usize) -> Process {
        let beside = |g: &mut Gen, combine: fn(Process, Process) -> Process| {
            let (p, q) = (self.exchange(g, prefixes.saturating_sub(2)), self.system(g, 1));
            if one_in(g, 2) { combine(p, q) } else { combine(q, p) }
        };
        match below(g, 16) {
            0 => Process::restrict(self.under_restriction().exchange(g, prefixes)),
            1 | 2 => beside(g, Process::par),
            3 => beside(g, Process::choice),
            4 if prefixes < 6 => Process::replicate(self.exchange(g, prefixes)),
            _ => {
                let inputs = [bool::arbitrary(g), bool::arbitrary(g)];
                let length = prefixes.div_ceil(4);
                Process::par(
                    self.party(g, inputs, length),
                    self.party(g, inputs.map(|i| !i), length),
                )
            }
        }
    }

    /// Two prefixes side by side, under up to three restrictions.
    fn party(self, g: &mut Gen, inputs: [bool; 2], length: usize) -> Process {
        let binders = if inputs == [true; 2] { below(g, 2) } else { 1 + below(g, 3) };
        let scope = (0..binders).fold(self, |scope, _| scope.under_restriction());
        let [p, q] = inputs.map(|input| scope.prefix(g, input, length));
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
