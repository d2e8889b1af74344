//! When to try which search.
//!
//! No one traversal is both quick to prove "none" and sure to find a short run. So a goal gets one
//! or two **lanes**, which take turns by the work that each has had. A lane that runs out of
//! states proves "none". A run from the last lane is the answer. One from the first, or a random
//! one, is a **witness**, which is reported only if the last lane does not come up with a run in time.

use std::time::Duration;

use pi_syntax::model::NodeId;

use super::aim::{Aim, Sign};
use super::answer::Limit;
use super::budget::{Halt, PATIENCE};
use super::state::EffectId;
use super::traverse::random::RandomRuns;
use super::traverse::{Advance, Kit, Manner, Retains, Takes, Trail, TrailEnd, Traversal, growth};
use crate::error::Refusal;
use crate::record::run::{Outcome, Run};

/// A row of the policy.
struct Plan {
    /// The lane that is quick to prove "none", unless the last one is.
    first: Option<Manner>,
    last: Manner,
    /// The first lane gets so many times as much work as the last.
    odds: u64,
    settles: Settles,
}

/// When a witness will do.
#[derive(Clone, Copy)]
enum Settles {
    /// After a second look, since no run could be known to be the shortest, or none need be.
    Soon,
    /// When patience runs out.
    Late,
    /// Likewise, but only if the caller allows random runs: otherwise a shortest run is promised.
    /// A fault is not what was promised, and will do at once.
    IfAllowed,
}

/// The policy.
#[rustfmt::skip]
fn plan(sign: Sign, can_fail: bool) -> Plan {
    use {Retains::*, Settles::*, Takes::*};
    let lane = Manner::new;
    let quick = lane(Smallest, Proviso);
    // Looking at a state for a sign of a terminal component is dear, so this lane seldom does.
    let quick_graph = Manner { looks_every: 256, ..lane(Smallest, Graph) };

    let (first, last, odds, settles) = match sign {
        // The smallest sets lose no dead end, and make no run to one longer.
        Sign::DeadEnd if !can_fail => (None,              lane(Smallest, Nothing), 1,  IfAllowed),
        // But they can put off a fault for ever, and "none" must mean that there is none.
        Sign::DeadEnd              => (None,              quick,                   1,  IfAllowed),
        // A fault can come from any thread, so only taking every step gives a shortest run to one.
        Sign::Fault                => (Some(quick),       lane(All, Nothing),      32, Late),
        // The smallest sets prove "none" far sooner, and the senders' sets give a shortest run.
        Sign::Output               => (Some(quick),       lane(Senders, Nothing),  1,  IfAllowed),
        Sign::AnyOutput            => (Some(quick),       lane(Senders, Nothing),  1,  Soon),
        // A set can follow an endless branch and starve the rest, which taking every step cannot.
        // That also finds the nearest run.
        Sign::Component            => (Some(quick_graph), lane(All, Graph),        16, Soon),
    };
    Plan { first, last, odds, settles }
}

/// The first lane has this much work before the second begins, so it alone settles a small model.
const HEAD_START: u64 = 1 << 15;
/// The work of [`Settles::Soon`].
const SECOND_LOOK: u64 = 1 << 20;
/// Random runs begin after so much work. They then get one part in so many of it, and have had at
/// least that first amount before a search gives up.
const LAST_RESORT: u64 = PATIENCE / 8;
const RANDOM_SHARE: u64 = 32;
/// How long past [`Query::max_time`](crate::Query::max_time) it may take to come back with a run.
const GRACE: Duration = Duration::from_millis(500);

/// Random runs have only one core, so their share shrinks once they have had their chance.
fn random_work(work: u64) -> u64 {
    work.min(PATIENCE + work / 8) / RANDOM_SHARE
}

pub(super) enum Conclusion {
    Found(Lead),
    Absent,
    /// With the nodes at which threads were seen to pile up.
    Open(Limit, Vec<NodeId>),
    /// A step showed that the model is in error.
    Refused(Refusal),
}

/// The way to what was sought.
pub(super) enum Lead {
    Trail(Trail),
    Run(Box<Run>),
}

impl Lead {
    /// Whether it ends in a fault.
    pub fn fails(&self, kit: &Kit) -> bool {
        match self {
            Lead::Trail(trail) => trail.fails(&kit.space),
            Lead::Run(run) => run.outcome() == Outcome::Failed,
        }
    }
}

struct Lane {
    traversal: Traversal,
    is_last: bool,
    /// Its work so far, and how many times each unit counts.
    charged: u64,
    price: u64,
}

struct Witness {
    lead: Lead,
    /// The states of the lane that found it.
    states: Option<usize>,
    /// The work at which it will do.
    due: u64,
}

struct Turns<'a> {
    aim: &'a dyn Aim,
    lanes: Vec<Lane>,
    settles: Settles,
    random: RandomRuns,
    witness: Option<Witness>,
    /// What stopped the lane that stopped last.
    limit: Limit,
    growing: Vec<NodeId>,
}

/// Searches from the first state of the kit's space until there is an answer, or no lane is left.
pub(super) fn conclude(aim: &dyn Aim, kit: &mut Kit) -> Conclusion {
    let can_fail = kit.space.code.computes;
    if kit.space.effect(EffectId::START).fails {
        let trail = Trail { states: Vec::new(), end: TrailEnd::Step(EffectId::START) };
        return Conclusion::Found(Lead::Trail(trail));
    }
    if aim.sign() == Sign::Fault && !can_fail {
        return Conclusion::Absent;
    }
    let mut turns = Turns::new(aim, plan(aim.sign(), can_fail), kit);
    let conclusion = turns.take(kit);
    turns.lanes.clear();
    kit.budget.room = kit.budget.limits.max_memory;
    kit.budget.deadline = kit.budget.deadline.and_then(|time| time.checked_add(GRACE));
    conclusion.unwrap_or_else(|| turns.make_do(kit))
}

impl<'a> Turns<'a> {
    fn new(aim: &'a dyn Aim, Plan { first, last, odds, settles }: Plan, kit: &Kit) -> Turns<'a> {
        // With no reduction, a first lane that is there only for its sets is the same as the last.
        let first = first.filter(|first| kit.reduces || first.retains != Retains::Proviso);
        let lane = |manner: Manner, is_last, charged, price| {
            let sets = if kit.reduces { manner.sets } else { Takes::All };
            let (manner, states) = (Manner { sets, ..manner }, kit.budget.limits.states());
            let traversal = Traversal::new(manner, &kit.space.first, states);
            Lane { traversal, is_last, charged, price }
        };
        let first = first.map(|first| lane(first, false, 0, 1));
        let lanes = first.into_iter().chain([lane(last, true, HEAD_START, odds)]).collect();
        let (random, witness, growing) = Default::default();
        Turns { aim, lanes, settles, random, witness, limit: Limit::States, growing }
    }

    /// Gives out turns until a lane has the answer, a witness will do, or no lane is left.
    fn take(&mut self, kit: &mut Kit) -> Option<Conclusion> {
        let mut patience = PATIENCE;
        while !self.lanes.is_empty()
            && self.witness.as_ref().is_none_or(|witness| kit.budget.work < witness.due)
        {
            let stopped = match self.turn(kit) {
                Ok(Some(conclusion)) => return Some(conclusion),
                Ok(None) if kit.budget.work > LAST_RESORT => {
                    self.try_random(kit, random_work(kit.budget.work)).err()
                }
                turn => turn.err(),
            };
            stopped.into_iter().for_each(|limit| self.stop_all(kit, limit));
            if kit.budget.limits.max_states.is_none() && kit.budget.work > patience {
                self.stop_endless(kit);
                patience += patience / 2;
            }
        }
        None
    }

    /// What to say when no lane has the answer.
    fn make_do(mut self, kit: &mut Kit) -> Conclusion {
        // Random runs get no message from the environment that the lanes did not.
        if !matches!(self.limit, Limit::Interrupted | Limit::Values) {
            // Whatever stops these, the search has been stopped already.
            let _ = self.try_random(kit, LAST_RESORT);
        }
        let Some(Witness { lead, states, .. }) = self.witness else {
            return Conclusion::Open(self.limit, self.growing);
        };
        kit.budget.progress.states = states.unwrap_or(kit.budget.progress.states);
        Conclusion::Found(lead)
    }

    /// Lets the lane that has had least expand a batch. It fails only if all must stop.
    fn turn(&mut self, kit: &mut Kit) -> Result<Option<Conclusion>, Limit> {
        let next = (0..self.lanes.len()).min_by_key(|&i| self.lanes[i].charged).unwrap_or(0);
        let others = self.lanes.iter().enumerate().filter(|&(i, _)| i != next);
        let others = others.map(|(_, lane)| lane.traversal.bytes()).sum();
        kit.budget.room = kit.budget.limits.max_memory.saturating_sub(others);
        let (lane, before) = (&mut self.lanes[next], kit.budget.work);
        let (manner, advance) = (lane.traversal.manner, lane.traversal.advance(kit, self.aim));
        lane.charged += lane.price * (kit.budget.work - before);
        // A terminal component shows only long after its first state was passed.
        if lane.is_last && manner.retains != Retains::Graph {
            kit.budget.progress.depth = lane.traversal.depth;
        }
        let trail = match advance {
            Ok(Advance::Going) => return Ok(None),
            Ok(Advance::Found(trail)) => Ok(Some(trail)),
            Ok(Advance::Exhausted) if kit.budget.progress.truncated => {
                let limit = kit.space.untried.map_or(Limit::Recursion, |_| Limit::Values);
                // With the proviso it has missed nothing that another lane could find.
                if manner.retains == Retains::Proviso {
                    return Err(limit);
                }
                Err(limit.into())
            }
            Ok(Advance::Exhausted) => Ok(None),
            Err(Halt::Limit(limit @ (Limit::Time | Limit::Interrupted))) => return Err(limit),
            Err(Halt::Refused(refusal)) => return Ok(Some(Conclusion::Refused(refusal))),
            // A terminal component may have been completed since the last survey.
            Err(halt) => lane.traversal.survey(kit, self.aim).ok().flatten().map(Some).ok_or(halt),
        };
        let lane = self.lanes.remove(next);
        let states = lane.traversal.store.len();
        let conclusion = match trail {
            Ok(Some(trail)) if lane.is_last => Conclusion::Found(Lead::Trail(trail)),
            Ok(Some(trail)) => {
                self.note_witness(Lead::Trail(trail), Some(states), kit);
                return Ok(None);
            }
            // The senders' sets leave out the threads that cannot send, and with them their faults.
            Ok(None) if manner.sets == Takes::Senders && kit.space.code.computes => {
                return Ok(None);
            }
            Ok(None) => Conclusion::Absent,
            Err(halt) => {
                self.note_limit(halt, &lane, kit);
                return Ok(None);
            }
        };
        kit.budget.progress.states = states;
        Ok(Some(conclusion))
    }

    /// Decides how long a run that may not be the shortest has to wait, or that it will never do.
    fn note_witness(&mut self, lead: Lead, states: Option<usize>, kit: &Kit) {
        let is_impatient = kit.budget.limits.max_states.is_none() && kit.reduces;
        let due = match self.settles {
            Settles::Soon => kit.budget.work + SECOND_LOOK,
            Settles::IfAllowed if lead.fails(kit) => 0,
            Settles::IfAllowed if !kit.random_runs => return,
            Settles::IfAllowed | Settles::Late if is_impatient => PATIENCE,
            Settles::IfAllowed | Settles::Late => u64::MAX,
        };
        self.witness.get_or_insert(Witness { lead, states, due });
    }

    /// Takes random runs until they have had this much work in all, unless there is a witness.
    fn try_random(&mut self, kit: &mut Kit, work: u64) -> Result<(), Limit> {
        let are_wanted = kit.random_runs && self.witness.is_none();
        let Some(in_run) = self.aim.in_run().filter(|_| are_wanted) else { return Ok(()) };
        let is_wanted = |run: &Run| run.outcome() == Outcome::Failed || in_run(run);
        if let Some(run) = self.random.seek(work, kit, is_wanted)? {
            self.note_witness(Lead::Run(Box::new(run)), None, kit);
        }
        Ok(())
    }

    /// Notes why a lane has stopped, and where its threads pile up.
    fn note_limit(&mut self, halt: Halt, lane: &Lane, kit: &Kit) {
        if let Halt::Limit(limit) = halt {
            self.limit = limit;
        }
        if self.growing.is_empty() {
            self.growing = growth::plain(&kit.space, &lane.traversal);
        }
        if self.growing.is_empty() && self.limit == Limit::Growth {
            self.growing = growth::greatest(&kit.space, &lane.traversal);
        }
    }

    fn stop_all(&mut self, kit: &Kit, limit: Limit) {
        std::mem::take(&mut self.lanes)
            .iter()
            .for_each(|lane| self.note_limit(limit.into(), lane, kit));
        self.limit = limit;
    }

    /// Stops the lanes whose states plainly never end.
    fn stop_endless(&mut self, kit: &Kit) {
        for lane in std::mem::take(&mut self.lanes) {
            let sets = lane.traversal.manner.sets;
            // A lane that takes every step has all the states that another has.
            let takes_all =
                sets == Takes::All || sets == Takes::Senders && kit.space.watched.is_none();
            if takes_all && !self.growing.is_empty()
                || !growth::plain(&kit.space, &lane.traversal).is_empty()
            {
                self.note_limit(Limit::Growth.into(), &lane, kit);
            } else {
                self.lanes.push(lane);
            }
        }
    }
}
