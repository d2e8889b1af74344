//! A fault. Every search ends at one that it meets, so this goal only seeks nothing else.

use super::{Aim, Sign};
use crate::find::traverse::Quarry;
use crate::record::run::{Outcome, Run};

pub(super) struct AnyFault;

impl Quarry for AnyFault {}

impl Aim for AnyFault {
    fn sign(&self) -> Sign {
        Sign::Fault
    }

    fn in_run(&self, run: &Run) -> bool {
        run.outcome() == Outcome::Failed
    }
}
