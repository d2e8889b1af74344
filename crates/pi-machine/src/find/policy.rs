//! When to try which search.
//!
//! No one traversal is both quick to prove "none" and sure to find a short run. So a goal gets one
//! or two **lanes**, which take turns by the work that each has had. A lane that runs out of
//! states proves "none". A run from the last lane is the answer. One from the first is a **witness**,
//! which is reported only if the last lane does not come up with a run in time.

use std::time::Duration;

use pi_syntax::model::NodeId;

use super::answer::Limit;
use super::budget::Halt;
use super::goals::{Aim, Lead, Sign};
use super::query::Query;
use super::state::EffectId;
use super::traverse::random::RandomRuns;
use super::traverse::{Advance, Kit, Manner, Retains, Takes, Trail, TrailEnd, Traversal, growth};
use crate::error::Refusal;
use crate::record::run::{Outcome, Run};

/// The policy. Each row is a lane: the steps that it takes, the edges that it keeps, in one of how
/// many states it looks for the goal, and how many times its work counts when turns are given out.
#[rustfmt::skip]
fn lanes(sign: Sign, can_fail: bool) -> Vec<(Takes, Retains, u32, u64)> {
    match sign {
        // The smallest sets lose no dead end, and make no run to one longer.
        Sign::DeadEnd if !can_fail => vec![
            (Takes::Smallest, Retains::Nothing, 1, 1),
        ],
        // But they can put off a fault for ever, and "none" must mean that there is none.
        Sign::DeadEnd => vec![
            (Takes::Smallest, Retains::Proviso, 1, 1),
        ],
        // A fault can come from any thread, so only taking every step gives a shortest run to one.
        Sign::Fault => vec![
            (Takes::Smallest, Retains::Proviso, 1, 1),
            (Takes::All,      Retains::Nothing, 1, 32),
        ],
        // The smallest sets prove "none" far sooner, and the senders' sets give a shortest run.
        Sign::Output => vec![
            (Takes::Smallest, Retains::Proviso, 1, 1),
            (Takes::Senders,  Retains::Nothing, 1, 1),
        ],
        // A set can follow an endless branch and starve the rest, which taking every step cannot.
        // That also finds the nearest run. Looking at a state is dear, so the first lane seldom does.
        Sign::Component => vec![
            (Takes::Smallest, Retains::Graph, 256, 1),
            (Takes::All,      Retains::Graph, 1,   16),
        ],
    }
}

pub(crate) const MAX_STATES: usize = 10_000_000;
/// The first lane has this much work before the second begins, so it alone settles a small model.
const HEAD_START: u64 = 1 << 15;
/// The work that goes into finding a nearer run, where none could be known to be the shortest.
const SECOND_LOOK: u64 = 1 << 20;
/// The work of a few seconds. After it, a lane whose states plainly never end is stopped, and a run
/// that may not be the shortest will do.
pub(crate) const PATIENCE: u64 = 1 << 29;
/// Random runs begin after so much work. They then get one part in so many of it, and have had at
/// least that first amount before a search gives up.
const LAST_RESORT: u64 = PATIENCE / 8;
const RANDOM_SHARE: u64 = 32;
/// How long past [`Query::max_time`] it may take to come back with a run.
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

struct Lane {
    traversal: Traversal,
    is_last: bool,
    /// Its work so far, and how many times each unit counts.
    charged: u64,
    price: u64,
}

pub(super) struct Policy<'a> {
    query: &'a Query,
    aim: &'a dyn Aim,
    lanes: Vec<Lane>,
    /// A run that may not be the shortest, the states that it took, and the work at which it will do.
    witness: Option<(Lead, usize, u64)>,
    /// What stopped the lane that stopped last.
    limit: Limit,
    growing: Vec<NodeId>,
}

impl<'a> Policy<'a> {
    pub fn new(query: &'a Query, aim: &'a dyn Aim, kit: &mut Kit) -> Policy<'a> {
        let mut rows = lanes(aim.sign(), kit.space.code.computes);
        if !query.reduction {
            // A first lane that is there only for its sets would now be the same as the last.
            rows.drain(..usize::from(rows.len() > 1 && rows[0].1 == Retains::Proviso));
            rows.iter_mut().for_each(|row| row.0 = Takes::All);
        }
        let (count, max_states) = (rows.len(), query.max_states.unwrap_or(MAX_STATES));
        let lane = |(place, (sets, retains, looks_every, price))| Lane {
            traversal: Traversal::new(
                Manner { sets, retains, looks_every },
                &kit.space.first,
                max_states,
            ),
            is_last: place + 1 == count,
            charged: place as u64 * HEAD_START,
            price,
        };
        let lanes = rows.into_iter().enumerate().map(lane).collect();
        Policy { query, aim, lanes, witness: None, limit: Limit::States, growing: Vec::new() }
    }

    /// Searches until there is an answer, or no lane is left.
    pub fn conclude(mut self, kit: &mut Kit) -> Conclusion {
        if kit.space.effect(EffectId::START).fails {
            let trail = Trail { states: Vec::new(), end: TrailEnd::Step(EffectId::START) };
            return Conclusion::Found(Lead::Trail(trail));
        }
        if self.aim.sign() == Sign::Fault && !kit.space.code.computes {
            return Conclusion::Absent;
        }
        let (mut random, mut patience) = (RandomRuns::default(), PATIENCE);
        let conclusion = loop {
            let stopped = match self.turn(kit) {
                Ok(Some(conclusion)) => break Some(conclusion),
                Ok(None) if kit.budget.work > LAST_RESORT => {
                    self.try_random(&mut random, kit, random_work(kit.budget.work)).err()
                }
                turn => turn.err(),
            };
            stopped.into_iter().for_each(|limit| self.stop_all(kit, limit));
            if self.query.max_states.is_none() && kit.budget.work > patience {
                self.stop_endless(kit);
                patience += patience / 2;
            }
            let will_do = self.witness.as_ref().is_some_and(|witness| kit.budget.work >= witness.2);
            if will_do || self.lanes.is_empty() {
                break None;
            }
        };
        self.lanes.clear();
        kit.budget.room = self.query.max_memory;
        kit.budget.deadline = kit.budget.deadline.and_then(|time| time.checked_add(GRACE));
        conclusion.unwrap_or_else(|| {
            if self.limit != Limit::Interrupted {
                // Whatever stops these, the search has been stopped already.
                let _ = self.try_random(&mut random, kit, LAST_RESORT);
            }
            match self.witness {
                Some((lead, states, _)) => {
                    if self.aim.sign() == Sign::Component {
                        kit.budget.progress.states = states;
                    }
                    Conclusion::Found(lead)
                }
                None => Conclusion::Open(self.limit, self.growing),
            }
        })
    }

    /// Lets the lane that has had least expand a batch. It fails only if all must stop.
    fn turn(&mut self, kit: &mut Kit) -> Result<Option<Conclusion>, Limit> {
        let next = (0..self.lanes.len()).min_by_key(|&i| self.lanes[i].charged).unwrap_or(0);
        let others = self.lanes.iter().enumerate().filter(|&(i, _)| i != next);
        let others = others.map(|(_, lane)| lane.traversal.bytes()).sum();
        kit.budget.room = self.query.max_memory.saturating_sub(others);
        let (lane, before) = (&mut self.lanes[next], kit.budget.work);
        let advance = lane.traversal.advance(kit, self.aim);
        lane.charged += lane.price * (kit.budget.work - before);
        if lane.is_last && self.aim.sign() != Sign::Component {
            kit.budget.progress.depth = lane.traversal.depth;
        }
        let advance = match advance {
            Ok(Advance::Going) => return Ok(None),
            Err(Halt::Limit(limit @ (Limit::Time | Limit::Interrupted))) => return Err(limit),
            Err(Halt::Refused(refusal)) => return Ok(Some(Conclusion::Refused(refusal))),
            // A terminal component may have been completed since the last survey.
            Err(halt) => {
                lane.traversal.survey(kit, self.aim).ok().flatten().map(Advance::Found).ok_or(halt)
            }
            Ok(Advance::Exhausted) if kit.budget.progress.truncated => Err(Limit::Recursion.into()),
            advance => advance,
        };
        let lane = self.lanes.remove(next);
        let states = lane.traversal.store.len();
        let conclusion = match advance {
            Ok(Advance::Found(trail)) if lane.is_last => Conclusion::Found(Lead::Trail(trail)),
            Ok(Advance::Found(trail)) => {
                self.note_witness(Lead::Trail(trail), states, kit);
                return Ok(None);
            }
            // The senders' sets leave out the threads that cannot send, and with them their faults.
            Ok(_) if lane.traversal.manner.sets == Takes::Senders && kit.space.code.computes => {
                return Ok(None);
            }
            Ok(Advance::Going | Advance::Exhausted) => Conclusion::Absent,
            Err(halt) => {
                self.note_limit(halt, &lane, kit);
                return Ok(None);
            }
        };
        kit.budget.progress.states = states;
        Ok(Some(conclusion))
    }

    /// Decides how long a run that may not be the shortest has to wait, or that it will never do.
    fn note_witness(&mut self, lead: Lead, states: usize, kit: &Kit) {
        let is_impatient = self.query.max_states.is_none() && self.query.reduction;
        let has_failed = match &lead {
            Lead::Trail(trail) => trail.fails(&kit.space),
            Lead::Run(run) => run.outcome() == Outcome::Failed,
        };
        let due = match self.aim.sign() {
            Sign::DeadEnd | Sign::Output if has_failed => 0,
            _ if self.query.is_hasty => kit.budget.work + SECOND_LOOK,
            Sign::Component => kit.budget.work + SECOND_LOOK,
            Sign::DeadEnd | Sign::Output if !self.query.random_runs => return,
            Sign::DeadEnd | Sign::Output | Sign::Fault => {
                if is_impatient {
                    PATIENCE
                } else {
                    u64::MAX
                }
            }
        };
        self.witness.get_or_insert((lead, states, due));
    }

    /// Takes random runs until they have had this much work in all, unless there is a witness.
    fn try_random(
        &mut self,
        random: &mut RandomRuns,
        kit: &mut Kit,
        work: u64,
    ) -> Result<(), Limit> {
        let is_wanted = |run: &Run| run.outcome() == Outcome::Failed || self.aim.in_run(run);
        if self.query.random_runs
            && self.aim.shows_in_runs()
            && self.witness.is_none()
            && let Some(run) = random.seek(work, kit, is_wanted)?
        {
            self.note_witness(Lead::Run(Box::new(run)), kit.budget.progress.states, kit);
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
