//! An output on a channel.

use crate::find::aim::{Aim, Sign};
use crate::find::state::Effect;
use crate::find::traverse::Quarry;
use crate::record::run::{Outcome, Run};

pub(super) struct Emission<'a>(pub &'a str);

impl Quarry for Emission<'_> {
    fn in_step(&self, effect: &Effect) -> bool {
        effect.emits
    }
}

impl Aim for Emission<'_> {
    fn sign(&self) -> Sign {
        Sign::Output
    }

    fn channel(&self) -> Option<&str> {
        Some(self.0)
    }

    fn in_run(&self) -> Option<fn(&Run) -> bool> {
        Some(|run| run.outcome() == Outcome::Reached)
    }
}
