//! Which of a script's steps to try without.

use rustc_hash::FxHashMap;

use super::Shortener;
use super::follow::{Follower, StandIns};
use super::looks::{Look, Resemblance};
use super::trial::Trial;
use super::work::Stopped;
use crate::slicing::Dependence;

impl Shortener<'_> {
    /// Tries every kind of cut, the cheapest first, until none gains.
    pub(super) fn cut(&mut self) -> Result<(), Stopped> {
        loop {
            let before = self.best.len();
            self.cut_needless()?;
            self.cut_loops()?;
            self.cut_rounds()?;
            self.cut_stretches(Resemblance::Names, StandIns::Spare)?;
            self.cut_stretches(Resemblance::Names, StandIns::Any)?;
            self.cut_stretches(Resemblance::Channels, StandIns::Any)?;
            if self.best.len() == before {
                return Ok(());
            }
        }
    }

    /// Follows just these steps, and returns whether that gave a better script.
    fn keep(&mut self, steps: Vec<usize>, likeness: Resemblance) -> Result<bool, Stopped> {
        self.context.work.spend(self.best.len() / 4)?;
        if steps.len() == self.best.len() {
            return Ok(false);
        }
        let mut trial = self.start.fork(&mut self.context)?;
        let follower = Follower::new(&self.best, &trial, likeness, StandIns::Any);
        follower.follow(&mut trial, steps, &mut self.context)?;
        self.offer(trial)
    }

    /// The steps that the ending does not depend on.
    fn cut_needless(&mut self) -> Result<bool, Stopped> {
        let slice = self.context.ending.criterion(&self.best.run).slice(Dependence::Causal);
        let kept = slice.steps().map(|step| step.index()).collect();
        self.keep(kept, Resemblance::Names)
    }

    /// The steps between two states that look alike.
    fn cut_loops(&mut self) -> Result<bool, Stopped> {
        let lines = &self.best.lines;
        let last: FxHashMap<Look, usize> = lines.iter().map(|line| line.before).zip(0..).collect();
        let from = |step: usize| lines.get(step).map(|line| last[&line.before]);
        let kept = std::iter::successors(from(0), |&step| from(step + 1)).collect();
        self.keep(kept, Resemblance::Names)
    }

    /// All but the last few of the steps that look alike. Where many threads loop, the whole state
    /// seldom comes back, but this leaves each of them its last rounds however fast it went.
    fn cut_rounds(&mut self) -> Result<bool, Stopped> {
        for likeness in [Resemblance::Names, Resemblance::Channels] {
            let mut counts: FxHashMap<Look, u32> = FxHashMap::default();
            let later = self.best.lines.iter().rev().map(|line| {
                let threads = &self.best.threads;
                let sides = line.sides.map(|(at, port)| (threads[at.index()].look(likeness), port));
                let count = counts.entry(Look::of((sides.sender, sides.receiver))).or_default();
                std::mem::replace(count, *count + 1)
            });
            let later: Vec<u32> = later.collect();
            let most = later.iter().copied().max().unwrap_or(0);
            for rounds in (0..u32::BITS).map(|power| 1 << power).take_while(|&n| n <= most) {
                let steps = (0..).zip(later.iter().rev());
                let kept = steps.filter(|&(_, &later)| later < rounds).map(|(step, _)| step);
                if self.keep(kept.collect(), likeness)? {
                    return Ok(true);
                }
            }
        }
        Ok(false)
    }

    /// Each half, each quarter, and so on down to each step. What cannot do without a step goes
    /// with it, so that dropping the first step of a round drops the round.
    fn cut_stretches(&mut self, likeness: Resemblance, stand_ins: StandIns) -> Result<(), Stopped> {
        let mut length = self.best.len().next_power_of_two();
        while length > 0 {
            let mut shared = self.start.fork(&mut self.context)?;
            while shared.len() < self.best.len() {
                let mut trial = shared.fork(&mut self.context)?;
                let rest = shared.len() + length..self.best.len();
                let follower = Follower::new(&self.best, &shared, likeness, stand_ins);
                follower.follow(&mut trial, rest, &mut self.context)?;
                if !self.offer(trial)? {
                    self.advance(&mut shared, length)?;
                }
            }
            length = (length / 2).min(self.best.len().next_power_of_two());
        }
        Ok(())
    }

    /// Has a trial that has taken the script's first steps take up to `count` more.
    pub(super) fn advance(&mut self, trial: &mut Trial, count: usize) -> Result<(), Stopped> {
        let steps = trial.len()..self.best.len().min(trial.len() + count);
        let follower = Follower::new(&self.best, trial, Resemblance::Names, StandIns::Spare);
        follower.follow(trial, steps.clone(), &mut self.context)?;
        debug_assert_eq!(trial.len(), steps.end, "a script can be followed exactly");
        self.context.work.spend(1)
    }
}
