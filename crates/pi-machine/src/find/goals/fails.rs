//! A fault. Every search ends at one that it meets, so this goal only seeks nothing else.

use crate::find::aim::{Aim, Sign};
use crate::find::traverse::Quarry;
use crate::record::run::{Outcome, Run};

pub(super) struct AnyFault;

impl Quarry for AnyFault {}

impl Aim for AnyFault {
    fn sign(&self) -> Sign {
        Sign::Fault
    }

    fn in_run(&self) -> Option<fn(&Run) -> bool> {
        Some(|run| run.outcome() == Outcome::Failed)
    }
}
