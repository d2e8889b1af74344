//! The slices, transitions and renamings that a law tries on a case: a few, or all.
//!
//! A law loops over what it is given, so it is written once for both kinds of run.

use itertools::{Itertools, iproduct};
use pi_lattice::Lattice;
use pi_slice::arbitrary::{Mask, transition_from_seed};
use pi_syntax::{Action, Name, Payload, Process, Renaming};
use pi_transition::{Transition, transitions};

use super::enumerate::{self, FREE};
use crate::check_laws::dice::Dice;

#[derive(Clone, Copy)]
pub struct Picks {
    seed: u64,
    /// Up to this many, all are tried. Past it, about this many are drawn.
    most: usize,
    /// Whether the only slices of a process are the [`irreducible`](enumerate::irreducible) ones.
    irreducible: bool,
}

impl Picks {
    pub const ALL: Picks = Picks { seed: 0, most: usize::MAX, irreducible: false };
    /// For terms that have too many slices to try all.
    pub const IRREDUCIBLE: Picks = Picks { irreducible: true, ..Picks::ALL };

    pub fn few(dice: &mut Dice) -> Picks {
        Picks { seed: dice.seed(), most: 4, irreducible: false }
    }

    /// For shrinking, where a simpler term has other slices and the fault must be found again.
    pub fn many(self) -> Picks {
        Picks { most: self.most.max(48), ..self }
    }

    pub fn start(self) -> Picker {
        Picker { dice: Dice::new(self.seed), most: self.most, irreducible: self.irreducible }
    }
}

pub struct Picker {
    pub dice: Dice,
    most: usize,
    irreducible: bool,
}

impl Picker {
    pub fn sample<T>(&mut self, all: Vec<T>) -> Vec<T> {
        if all.len() <= self.most { all } else { self.dice.some(all, self.most) }
    }

    /// Slices of `p`. When they are drawn, the last is the meet of two others.
    pub fn slices(&mut self, p: &Process) -> Vec<Process> {
        if self.irreducible {
            return enumerate::irreducible(p);
        }
        if enumerate::count_slices(p) <= self.most {
            return enumerate::slices(p);
        }
        let draw = |_| Mask::from_seed(self.dice.seed()).process(p);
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
            let kept = Mask::from_seed(self.dice.seed()).actions(actions);
            let sparse = |a| if i % 2 == 0 || self.dice.one_in(2) { Action::Hole } else { a };
            kept.into_iter().map(sparse).collect()
        };
        (0..self.most).map(dense).collect()
    }

    /// Slices of a product.
    pub fn pairs<A: Clone, B: Clone>(&mut self, xs: Vec<A>, ys: Vec<B>) -> Vec<(A, B)> {
        if self.most == usize::MAX || xs.len() * ys.len() <= 2 * self.most {
            return iproduct!(xs, ys).collect();
        }
        (0..2 * self.most).map(|_| (self.dice.pick(&xs), self.dice.pick(&ys))).collect()
    }

    /// Distinct transitions of `p`, some of which may use later copies of a replication.
    pub fn transitions(&mut self, p: &Process) -> Vec<Transition> {
        let listed = match self.most {
            ..=4 => Vec::new(),
            _ => self.sample(transitions(p).expect("a small term is within the limits")),
        };
        let drawn = (0..5).filter_map(|_| transition_from_seed(self.dice.seed(), p));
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
        let table: Renaming = (0..8).map(|x| (name(x), self.dice.pick(&images))).collect();
        all.extend([Renaming::pop(name(2)).lift(), Renaming::push().lift().lift()]);
        all.extend([table.lift(), table.with(name(1), Payload::Erased), table]);
        let mut all = self.sample(all);
        all.truncate(self.most / 2);
        all
    }
}
