//! Slices of whatever term a test comes to.

use pi_syntax::{Action, Form, Name, Payload, Process, Renaming, recurse};
use quickcheck::{Arbitrary, Gen};

use super::dice::{Dice, seed};
use crate::causal::with_payload;

/// Which parts of a term to erase, so that one value gives a slice of any term.
///
/// Parts count from 0 in preorder, an output's payload straight after the output. A mask shrinks
/// towards erasing nothing.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Mask(u128);

impl Mask {
    /// The mask that this seed gives on every platform.
    pub fn from_seed(seed: u64) -> Mask {
        let mut dice = Dice::new(seed);
        let odds = [3, 5, 8, 12, 20][dice.below(5)];
        let bits = (0..128).fold(0, |bits, _| bits << 1 | u128::from(dice.one_in(odds)));
        // Erasing at the very top leaves little to test, so it is made rare.
        Mask(if dice.one_in(8) { bits } else { bits & !0b111 })
    }

    /// A slice of the process.
    pub fn process(&self, p: &Process) -> Process {
        self.clone().erase(p)
    }

    /// A slice of each action.
    pub fn actions(&self, actions: &[Action]) -> Vec<Action> {
        // From the far end, so that the bits are not those that slice a process beside them.
        let mut mask = Mask(self.0.reverse_bits());
        let slice = |&a| match (mask.erases(), mask.erases()) {
            (true, _) => Action::Hole,
            (_, true) => with_payload(a, Payload::Erased),
            _ => a,
        };
        actions.iter().map(slice).collect()
    }

    /// A slice of the renaming, which differs from it only on the first eight names.
    pub fn renaming(&self, rho: &Renaming) -> Renaming {
        let mut mask = Mask(self.0.rotate_left(64));
        let erased = (0..8).map(Name::new).filter(|_| mask.erases());
        erased.fold(rho.clone(), |sigma, x| sigma.with(x, Payload::Erased))
    }

    fn erases(&mut self) -> bool {
        self.0 = self.0.rotate_right(1);
        self.0.leading_ones() > 0
    }

    fn erase(&mut self, whole: &Process) -> Process {
        use Form::*;
        if self.erases() {
            return Process::HOLE;
        }
        whole.rebuild(recurse(|| match whole.form() {
            Hole => Hole,
            Nil => Nil,
            Input(x, p) => Input(*x, self.erase(p)),
            Output(x, z, p) => {
                Output(*x, if self.erases() { Payload::Erased } else { *z }, self.erase(p))
            }
            Choice(p, q) => Choice(self.erase(p), self.erase(q)),
            Par(p, q) => Par(self.erase(p), self.erase(q)),
            Restrict(p) => Restrict(self.erase(p)),
            Replicate(p) => Replicate(self.erase(p)),
        }))
    }
}

impl Arbitrary for Mask {
    fn arbitrary(g: &mut Gen) -> Mask {
        Mask::from_seed(seed(g))
    }

    fn shrink(&self) -> Box<dyn Iterator<Item = Mask>> {
        let bits = self.0;
        let fewer = (0..128).map(move |i| bits & !(1 << i));
        Box::new([0].into_iter().chain(fewer).filter(move |&fewer| fewer != bits).map(Mask))
    }
}
