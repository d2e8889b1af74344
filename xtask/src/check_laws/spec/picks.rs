//! The slices, transitions and renamings that a law tries on a case: a few, or all.
//!
//! A law loops over what it is given, so it is written once for both kinds of run.

use itertools::{Itertools, iproduct};
use pi_lattice::Lattice;
use pi_slice::arbitrary::{Mask, any_transition};
use pi_syntax::{Action, Name, Payload, Process, Renaming};
use pi_transition::{Transition, transitions};
use quickcheck::{Arbitrary, Gen};

use super::enumerate::{self, FREE};

#[derive(Clone, Copy)]
pub struct Picks {
    seed: u64,
    /// Up to this many, all are tried. Past it, about this many are drawn.
    most: usize,
}

impl Picks {
    pub const ALL: Picks = Picks { seed: 0, most: usize::MAX };

    pub fn few(g: &mut Gen) -> Picks {
        let seed = (0..8).fold(0, |seed, _| seed << 8 | u64::from(u8::arbitrary(g)));
        Picks { seed, most: 4 }
    }

    /// For shrinking, where a simpler term has other slices and the fault must be found again.
    pub fn many(self) -> Picks {
        Picks { most: self.most.max(48), ..self }
    }

    pub fn start(self) -> Picker {
        Picker { g: Gen::from_size_and_seed(20, self.seed), most: self.most }
    }
}

pub struct Picker {
    pub g: Gen,
    most: usize,
}

impl Picker {
    pub fn sample<T>(&mut self, mut all: Vec<T>) -> Vec<T> {
        if all.len() <= self.most {
            return all;
        }
        let mut draw = || {
            let indices: Vec<usize> = (0..all.len()).collect();
            self.g.choose(&indices).map(|&i| all.swap_remove(i))
        };
        std::iter::from_fn(&mut draw).take(self.most).collect()
    }

    /// Slices of `p`. When they are drawn, the last is the meet of two others.
    pub fn slices(&mut self, p: &Process) -> Vec<Process> {
        if enumerate::count_slices(p) <= self.most {
            return enumerate::slices(p);
        }
        let draw = |_| Mask::arbitrary(&mut self.g).process(p);
        let mut slices: Vec<Process> = (1..self.most).map(draw).collect();
        slices.push(slices[0].meet(&slices[1]).expect("slices of one term have a meet"));
        slices
    }

    /// Slices of `ρ`, which erase some of the first `free` names.
    pub fn renaming_slices(&mut self, rho: &Renaming, free: u32) -> Vec<Renaming> {
        let erase = |names: Vec<u32>| {
            names
                .into_iter()
                .fold(rho.clone(), |sigma, x| sigma.with(Name::new(x), Payload::Erased))
        };
        self.sample((0..free.min(6)).powerset().collect()).into_iter().map(erase).collect()
    }

    /// Slices of a sequence of actions.
    pub fn action_slices(&mut self, actions: &[Action]) -> Vec<Vec<Action>> {
        if self.most == usize::MAX {
            let each = actions.iter().map(|&a| enumerate::action_slices(a));
            return each.multi_cartesian_product().collect();
        }
        // Demanding an action pulls in its prefixes, which would hide what else does.
        let dense = |i| {
            let kept = Mask::arbitrary(&mut self.g).actions(actions);
            let sparse =
                |a| if i % 2 == 0 || bool::arbitrary(&mut self.g) { Action::Hole } else { a };
            kept.into_iter().map(sparse).collect()
        };
        (0..self.most).map(dense).collect()
    }

    /// Slices of a product.
    pub fn pairs<A: Clone, B: Clone>(&mut self, xs: Vec<A>, ys: Vec<B>) -> Vec<(A, B)> {
        if self.most == usize::MAX || xs.len() * ys.len() <= 2 * self.most {
            return iproduct!(xs, ys).collect();
        }
        let mut draw = || Some((self.g.choose(&xs)?.clone(), self.g.choose(&ys)?.clone()));
        std::iter::from_fn(&mut draw).take(2 * self.most).collect()
    }

    /// Distinct transitions of `p`, some of which may use later copies of a replication.
    pub fn transitions(&mut self, p: &Process) -> Vec<Transition> {
        let listed = match self.most {
            ..=4 => Vec::new(),
            _ => self.sample(transitions(p).expect("a small term is within the limits")),
        };
        let drawn = (0..5).filter_map(|_| any_transition(&mut self.g, p));
        listed.into_iter().chain(drawn).unique_by(Transition::redex).collect()
    }

    /// The paper's renamings, and finite ones that merge or erase names.
    pub fn renamings(&mut self) -> Vec<Renaming> {
        let name = Name::new;
        let mut all = vec![Renaming::identity(), Renaming::push(), Renaming::swap()];
        all.extend([Renaming::pop(name(0)), Renaming::pop(Payload::Erased)]);
        if self.most == usize::MAX {
            let images = || (0..FREE).map(|x| name(x).into()).chain([Payload::Erased]);
            let tables = (0..FREE).map(|x| images().map(move |z| (name(x), z)));
            return all
                .into_iter()
                .chain(tables.multi_cartesian_product().map(Renaming::from_iter))
                .collect();
        }
        let images = [0, 1, 2, 3].map(|x| Payload::from(name(x)));
        let table: Renaming =
            (0..8).filter_map(|x| Some((name(x), *self.g.choose(&images)?))).collect();
        all.extend([Renaming::pop(name(2)).lift(), Renaming::push().lift().lift()]);
        all.extend([table.lift(), table.with(name(1), Payload::Erased), table]);
        let mut all = self.sample(all);
        all.truncate(self.most / 2);
        all
    }
}
