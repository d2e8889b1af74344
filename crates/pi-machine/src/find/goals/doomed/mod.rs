//! A doomed state: no run from it has an output on the watched channel.
//!
//! Every state after a doomed one is doomed too. So if there is one, there is a terminal component
//! in which no step is such an output. Often one state already shows it, since nobody there can ever
//! come to send on the channel.
//!
//! For `misses` the way there must have no output either, so the traversal turns back at each. The
//! reduction keeps such a way: a step that it takes first is still possible at the doomed end, and
//! so is no output.

mod critical;

use crate::error::Error;
use crate::find::aim::{Aim, Found, Sign};
use crate::find::budget::Halt;
use crate::find::reduce::Seeds;
use crate::find::state::{Access, Effect};
use crate::find::traverse::{
    Advance, Kit, Manner, Quarry, Region, Retains, Takes, Trail, TrailEnd, Traversal, Worker,
};

pub(super) struct DoomedState<'a> {
    pub channel: &'a str,
    /// Whether the way to it may have outputs on the channel.
    pub after_outputs: bool,
}

/// Visits the states that [`DoomedState`] does, and stops at none.
struct Everywhere<'a>(&'a DoomedState<'a>);

impl Quarry for Everywhere<'_> {
    fn turns_back(&self, effect: &Effect) -> bool {
        self.0.turns_back(effect)
    }
}

fn doomed(is_doomed: bool) -> Option<TrailEnd> {
    is_doomed.then(|| TrailEnd::State(Vec::new()))
}

impl Quarry for DoomedState<'_> {
    fn in_state(&self, worker: &mut Worker, space: &mut Access) -> Result<Option<TrailEnd>, Halt> {
        Ok(doomed(worker.members(space, Seeds::Senders)?.is_some_and(|movers| movers.is_empty())))
    }

    fn turns_back(&self, effect: &Effect) -> bool {
        effect.emits && !self.after_outputs
    }

    fn in_component(&self, region: &mut Region) -> Result<Option<TrailEnd>, Halt> {
        Ok(doomed(!region.may_emit()?))
    }
}

impl Aim for DoomedState<'_> {
    fn sign(&self) -> Sign {
        Sign::Component
    }

    fn channel(&self) -> Option<&str> {
        Some(self.channel)
    }

    /// If the states are few, the trail goes to the nearest doomed one.
    fn adjust(&self, trail: &mut Trail, kit: &mut Kit) {
        let (until, progress) = (kit.budget.end_of_aside(), kit.budget.progress);
        let manner = Manner::new(Takes::All, Retains::Graph);
        let mut all = Traversal::new(manner, &kit.space.first, usize::MAX);
        let is_whole = matches!(all.pursue(kit, &Everywhere(self), until), Ok(Advance::Exhausted));
        let nearest = is_whole.then(|| all.region(kit).nearest_silent().ok()?).flatten();
        kit.budget.progress = progress;
        if let Some(nearest) = nearest {
            kit.budget.progress.depth = nearest.states.len() - 1;
            *trail = nearest;
        }
    }

    fn tidy(&self, found: Found, kit: &mut Kit) -> Result<Found, Error> {
        critical::explain(found, self.channel, kit)
    }
}
