//! The rounds that final threads are in the middle of, and who began them.
//!
//! A **round** is one turn of a loop. It starts at the top of a definition at which a recursion is
//! entered, or with a copy of a replication. `Lock = lock.unlock.Lock` is in the middle of one while
//! it offers `unlock`, and the partner of its step on `lock` is the one who should end it.

use fixedbitset::FixedBitSet;
use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::Blocked;
use crate::exec::code::Op;
use crate::exec::ports::Direction;
use crate::future::Key;
use crate::future::servers::entries;
use crate::ids::{Site, StepId};
use crate::lifelines::{Detached, Lifeline, Lifelines};
use crate::objects::is_object;
use crate::record::run::Run;
use crate::view::{Step, Thread};

/// The step since which a thread has been in the middle of a round, as a lock is once it is taken.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Round<'r> {
    /// The step.
    pub since: Step<'r>,
    /// With whom it was taken: none for the environment.
    pub partner: Option<Lifeline<'r>>,
    /// Where that partner is now: none if it has ended.
    pub thread: Option<Thread<'r>>,
    /// Whether it is up to that partner to answer. It is if the others who could would first have
    /// to take a step like this one, as those who wait for a lock would.
    pub is_owed: bool,
}

/// A step that a thread has taken in its present round.
#[derive(Clone, Copy, Debug)]
pub(super) struct Taken {
    pub step: StepId,
    /// What the partner did in it.
    pub answer: Key,
    pub partner: Option<Detached>,
    /// The place of the partner's final thread.
    pub place: Option<usize>,
}

/// For the place of a final thread, the first step of each kind in its round, in order.
pub(super) type Rounds = FxHashMap<usize, Vec<Taken>>;

impl<'r> Blocked<'r> {
    /// The round that a blocked or idle thread is in the middle of, if it is one that a partner
    /// asked for or has to end.
    pub fn round(&self, thread: Thread) -> Option<Round<'r>> {
        let place = self.place(thread)?;
        let (taken, is_owed) = match self.owed(place, &self.offered(place)) {
            Some(taken) => (taken, true),
            None => (*self.taken(place).first()?, false),
        };
        let is_request = taken.answer.act.direction() == Direction::Send;
        (is_owed || is_request || thread.node().is_object_code())
            .then(|| self.as_round(taken, is_owed))?
    }

    fn as_round(&self, taken: Taken, is_owed: bool) -> Option<Round<'r>> {
        let thread = taken.place.map(|place| self.run.thread(place));
        let partner = taken.partner.map(|line| line.attach(self.run));
        Some(Round { since: self.run.step(taken.step)?, partner, thread, is_owed })
    }

    pub(super) fn taken(&self, place: usize) -> &[Taken] {
        let rounds = self.rounds.get_or_init(|| {
            let is_wanted = |&place: &usize| {
                let thread = self.run.thread(place);
                self.members[place] || thread.is_idle() && !is_object(thread.node())
            };
            find(self.run, (0..self.run.threads.len()).filter(is_wanted))
        });
        rounds.get(&place).map_or(&[], Vec::as_slice)
    }
}

/// Takes a few passes over the run, however many threads there are.
fn find(run: &Run, places: impl Iterator<Item = usize>) -> Rounds {
    let lifelines = run.lifelines();
    let mut tops = FixedBitSet::with_capacity(run.model().nodes().len());
    tops.extend(entries(run.code()).map(|root| root.index()));
    let mut owners = FxHashMap::default();
    for place in places {
        let prefixes = consumed_in_round(run, &lifelines, &tops, run.thread(place).site());
        owners.extend(prefixes.into_iter().flatten().map(|prefix| (prefix, place)));
    }
    let mut rounds = Rounds::default();
    if owners.is_empty() {
        return rounds;
    }
    let end = lifelines.ends();
    for step in run.steps() {
        let sides = step.entry.sides;
        for (own, is_sender) in [(sides.sender, true), (sides.receiver, false)] {
            let Some((own, &place)) = own.and_then(|own| owners.get_key_value(&own)) else {
                continue;
            };
            let key = step.channel().and_then(|name| Key::at(run.code(), own.node, name));
            let Some(key) = key else { continue };
            let partner = if is_sender { lifelines.receiver(step) } else { lifelines.sender(step) };
            let is_object = run.code().node(own.node).is_object_code();
            // What a thread has taken from an object is the object's round, and not the thread's.
            if !is_object && partner.is_some_and(|line| line.start.object().is_some()) {
                continue;
            }
            rounds.entry(place).or_default().push(Taken {
                step: step.id(),
                answer: Key { act: key.act.opposite(), ..key },
                partner: partner.map(Lifeline::detach),
                place: partner.and_then(&end).and_then(|thread| run.place(thread.site())),
            });
        }
    }
    for steps in rounds.values_mut() {
        *steps = steps.iter().copied().unique_by(|taken| taken.answer).collect();
    }
    rounds
}

/// The prefixes between the start of a round and a thread, the first instance of each. None if the
/// thread's lifeline is in no loop.
fn consumed_in_round(
    run: &Run,
    lifelines: &Lifelines,
    tops: &FixedBitSet,
    mut site: Site,
) -> Option<Vec<Site>> {
    let code = run.code();
    let mut first = FxHashMap::default();
    while !tops[site.node.index()] {
        if lifelines.starts_at(site.node) {
            let above = code.node(site.node).parent()?;
            matches!(code.op(above.id()), Op::Replicate { .. }).then_some(())?;
            break;
        }
        site = match code.parent(site.node) {
            Some(parent) => site.at(parent),
            None => run.log.gates.get(site.unfolding.index())?.get()?,
        };
        if code.op(site.node).is_prefix() {
            first.insert(site.node, site);
        }
    }
    Some(first.into_values().collect())
}
