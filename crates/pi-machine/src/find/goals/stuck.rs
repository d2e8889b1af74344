//! A stuck state: no step is possible, though a thread waits.

use crate::find::aim::{Aim, Sign};
use crate::find::budget::Halt;
use crate::find::state::Access;
use crate::find::traverse::{Quarry, TrailEnd, Worker};
use crate::record::run::{Outcome, Run};

pub(super) struct StuckState;

impl Quarry for StuckState {
    fn in_state(&self, worker: &mut Worker, space: &mut Access) -> Result<Option<TrailEnd>, Halt> {
        let mut menus = worker.state.iter().filter_map(|&(form, _)| space.menu(form));
        let is_stuck = worker.lister.steps.is_empty() && menus.any(|menu| menu.waits);
        Ok(is_stuck.then(|| TrailEnd::State(Vec::new())))
    }
}

impl Aim for StuckState {
    fn sign(&self) -> Sign {
        Sign::DeadEnd
    }

    fn in_run(&self) -> Option<fn(&Run) -> bool> {
        Some(|run| run.outcome() == Outcome::Stuck)
    }
}
