//! Breadth-first searches for a shorter way than any cut gives.

use rustc_hash::FxHashSet;

use super::follow::{Follower, StandIns};
use super::looks::Resemblance;
use super::trial::{Serial, Trial};
use super::work::Stopped;
use super::{Shared, Shortener};
use crate::exec::engine::{Sides, ToSend};
use crate::exec::pool::Redex;
use crate::exec::random::Random;
use crate::ids::Name;
use crate::machine::{messages_to, plain_message};

/// The most states of a local detour, in each pass over the script.
const LOCAL_STATES: [usize; 4] = [4, 16, 64, 256];

/// A state of a search, as the last step on the way there. A whole trial would be far larger.
struct Visit {
    /// None for a step from the first state.
    from: Option<usize>,
    redex: Redex,
    sent: Vec<ToSend>,
}

/// Confines a search to the threads of the script's next step, and those that come of them.
#[derive(Clone, Copy)]
struct Local {
    threads: Sides<Serial>,
    states: usize,
}

impl Shortener<'_> {
    /// Has the threads of each step in turn do something else, and then follows the rest of the
    /// script. So each of many threads finds its own short cut, without trying them in every order.
    pub(super) fn take_local_detours(&mut self) -> Result<(), Stopped> {
        for states in LOCAL_STATES {
            let before = self.best.len();
            let mut shared = self.start.fork(&mut self.context)?;
            while let Some(line) = self.best.lines.get(shared.len()) {
                let local = Local { threads: line.sides.map(|(serial, _)| serial), states };
                if !self.search_from(&shared, Some(local))? {
                    self.advance(&mut shared, 1)?;
                }
            }
            if self.best.len() < before {
                self.cut()?;
            }
        }
        Ok(())
    }

    /// Tries every run that is shorter than the script, which settles a model with few states.
    pub(super) fn search(&mut self) -> Result<(), Stopped> {
        let start = self.start.fork(&mut self.context)?;
        self.search_from(&start, None).map(drop)
    }

    /// Returns whether it found a better script.
    fn search_from(&mut self, shared: &Trial, local: Option<Local>) -> Result<bool, Stopped> {
        let mut seen = FxHashSet::from_iter([shared.state]);
        // What comes after the script's own step is for the detours from there.
        seen.extend(local.and(self.best.lines.get(shared.len() + 1)).map(|next| next.before));
        let (mut visits, mut from) = (Vec::new(), None);
        loop {
            let trial = retrace(shared, &visits, from, &mut self.context)?;
            if trial.len() + 1 >= self.best.len() {
                return Ok(false);
            }
            let is_near = |serial: Serial| {
                serial.index() >= shared.threads.len()
                    || local.is_none_or(|local| local.threads.iter().any(|own| own == serial))
            };
            let known = self.sendable(&trial)?;
            for redex in trial.pool.redexes(&trial.log.code, &trial.engine, |_| true) {
                self.context.work.spend(1)?;
                if !redex.sides.iter().any(|(handle, _)| is_near(trial.serial(handle))) {
                    continue;
                }
                for sent in messages_to(&trial.log.code, redex.open_input(&trial.engine), &known) {
                    let mut next = trial.fork(&mut self.context)?;
                    next.take(redex, &sent, &mut self.context)?;
                    if !seen.insert(next.state) {
                        continue;
                    }
                    if next.engine.failure.is_none() {
                        visits.push(Visit { from, redex, sent });
                    }
                    if self.ends(shared, next, local.is_some())? {
                        return Ok(true);
                    }
                    if local.is_some_and(|local| visits.len() >= local.states) {
                        return Ok(false);
                    }
                }
            }
            from = Some(from.map_or(0, |visit| visit + 1));
            if from == Some(visits.len()) {
                return Ok(false);
            }
        }
    }

    /// Offers a detour, if need be after following the rest of the script.
    fn ends(&mut self, shared: &Trial, mut trial: Trial, rejoin: bool) -> Result<bool, Stopped> {
        if rejoin {
            let follower = Follower::new(&self.best, shared, Resemblance::Names, StandIns::Any);
            follower.follow(&mut trial, shared.len() + 1..self.best.len(), &mut self.context)?;
            self.run_on(&mut trial)?;
        }
        self.offer(trial)
    }

    /// A detour can put threads out of turn, so that the script leaves their last steps untaken.
    fn run_on(&mut self, trial: &mut Trial) -> Result<(), Stopped> {
        let mut random = Random::new(0);
        while trial.len() + 1 < self.best.len()
            && trial.engine.failure.is_none()
            && !trial.may_have_ended(&mut self.context)?
            && let Some(redex) = trial.pool.pick(&trial.log.code, &trial.engine, &mut random)
        {
            let sent = plain_message(&trial.log.code, redex.open_input(&trial.engine));
            trial.take(redex, &sent, &mut self.context)?;
        }
        Ok(())
    }

    fn sendable(&mut self, Trial { log, world, .. }: &Trial) -> Result<Vec<Name>, Stopped> {
        self.context.work.spend(log.names.len() / 64)?;
        let sendable = |&name: &Name| {
            world.shares(&log.names, name) && self.context.ending.may_send(log, name)
        };
        Ok(log.names.sendable().filter(sendable).collect())
    }
}

/// The trial at a visit.
fn retrace(
    shared: &Trial,
    visits: &[Visit],
    last: Option<usize>,
    context: &mut Shared,
) -> Result<Trial, Stopped> {
    let way: Vec<_> = std::iter::successors(last, |&visit| visits[visit].from).collect();
    let mut trial = shared.fork(context)?;
    for &visit in way.iter().rev() {
        trial.take(visits[visit].redex, &visits[visit].sent, context)?;
    }
    Ok(trial)
}
