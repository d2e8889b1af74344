//! When to ask which question.
//!
//! A **turn** explores some more, and then **looks** at the graphs as they are: it asks each question
//! that is still undecided. The portion of work grows from turn to turn, so the early looks cost
//! little beside the last. No look is fooled by a graph that is not whole, since an open vertex may
//! have any answer.

use std::ops::ControlFlow;
use std::sync::Arc;

use pi_syntax::model::Model;

use super::SideError;
use super::action::Lexicon;
use super::alphabet::Alphabet;
use super::answer::{Comparison, Likeness, Relation, Side};
use super::difference::difference;
use super::effort::Effort;
use super::explorer::Explorer;
use super::mover::Common;
use super::questions::Questions;
use crate::exec::code::Code;
use crate::find::{Halt, Limit, PATIENCE, Progress, Query, SearchBudget, growth};

/// The work of the first turn, and how many times more each next one has.
const FIRST_PORTION: u64 = 1 << 16;
const GROWTH: u64 = 8;
/// Before the graphs are whole, a question gets one part in so many of the portion. It always gets enough
/// to go deep into the first small graphs, even if each action may follow an endless row of silent steps.
const SHALLOW: u64 = 16;
const LEAST_LOOK: u64 = 1 << 20;
/// A difference that could still be bettered will do after this much work, and after less if the
/// states plainly never end.
const SECOND_LOOK: u64 = 1 << 25;
const SECOND_LOOK_IF_ENDLESS: u64 = 1 << 19;

pub(super) struct Judge<'a> {
    by: Relation,
    explorers: [Explorer; 2],
    common: Common,
    effort: Effort<'a>,
    questions: Questions,
    /// The work after which it next checks whether the states never end.
    patience: u64,
    last_explored: Side,
}

impl<'a> Judge<'a> {
    pub fn new(
        query: &Query,
        [model, spec]: [Arc<Model>; 2],
        by: Relation,
        report: &'a mut dyn FnMut(Progress) -> ControlFlow<()>,
    ) -> Result<Judge<'a>, SideError> {
        let effort = Effort::new(SearchBudget::new(query.limits, report));
        let mut lexicon = Lexicon::new();
        let mut start = |model, side: Side| {
            let code = Arc::new(Code::new(model).map_err(side.blame())?);
            Explorer::new(&code, &mut lexicon).map_err(|fault| side.blame()(fault.at(None)))
        };
        let explorers = [start(model, Side::Model)?, start(spec, Side::Spec)?];
        let alphabet =
            Alphabet::new(explorers.each_ref().map(|it| &*it.mover.space.code), &mut lexicon);
        let (common, questions) = (Common { alphabet, lexicon }, Questions::new(by));
        Ok(Judge {
            by,
            explorers,
            common,
            effort,
            questions,
            patience: PATIENCE,
            last_explored: Side::Model,
        })
    }

    pub fn conclude(mut self) -> Result<Comparison, SideError> {
        let mut portion = FIRST_PORTION;
        let limit = loop {
            match self.turn(portion) {
                Ok(ControlFlow::Continue(())) => portion = portion.saturating_mul(GROWTH),
                // All was explored, so only an unguarded recursion can have left a question undecided.
                Ok(ControlFlow::Break(())) | Err(Halt::Unlearnt) => break Limit::Recursion,
                Err(Halt::Limit(limit)) => break limit,
                Err(Halt::Refused(fault)) => {
                    return Err(self.last_explored.blame()(fault.at(None)));
                }
            }
        };
        let likeness = self.likeness(limit)?;
        if !self.is_exact() {
            let progress = &mut self.effort.budget.progress;
            (progress.depth, progress.truncated) = (0, true);
        }
        let is_open = matches!(likeness, Likeness::Inconclusive(_));
        let open =
            self.explorers.each_ref().map(|it| Some(it).filter(|it| is_open && !it.is_done()));
        let growing = open.map(|it| it.map(Explorer::growing).unwrap_or_default());
        let counters =
            open.map(|it| it.map(|it| growth::counters(&it.mover.space)).unwrap_or_default());
        Ok(Comparison {
            by: self.by,
            likeness,
            progress: self.effort.budget.progress,
            growing,
            counters,
            untried: self.explorers.each_ref().map(|it| it.mover.space.untried),
        })
    }

    /// Breaks if another turn would be of no use.
    fn turn(&mut self, portion: u64) -> Result<ControlFlow<()>, Halt> {
        let explored = self.explore(portion);
        if self.fault().is_some() {
            return Ok(ControlFlow::Break(()));
        }
        // What is there deserves a last look, if there is time and room for that.
        if !matches!(explored, Err(Halt::Limit(Limit::States | Limit::Growth | Limit::Branching))) {
            explored?;
        }
        let is_done = self.explorers.iter().all(Explorer::is_done);
        let portion = if is_done { portion } else { (portion / SHALLOW).max(LEAST_LOOK) };
        let graphs = self.explorers.each_ref().map(|explorer| &explorer.graph);
        let was_cut =
            self.questions.look(graphs, &mut self.common.lexicon, &mut self.effort, portion);
        let is_stuck = !explored.and(was_cut)? && is_done;
        Ok(if is_stuck || self.is_content(is_done) {
            ControlFlow::Break(())
        } else {
            ControlFlow::Continue(())
        })
    }

    /// The side that has come less far goes next, so neither starves the other.
    fn explore(&mut self, portion: u64) -> Result<(), Halt> {
        self.effort.allow(portion);
        loop {
            let states = self.explorers.iter().map(Explorer::len).sum();
            let bytes = self.explorers.iter().map(Explorer::bytes).sum::<usize>()
                + self.common.lexicon.bytes();
            self.effort.budget.progress.states = states;
            self.effort.budget.room =
                self.effort.budget.limits.max_memory.checked_sub(bytes).ok_or(Limit::Memory)?;
            self.effort.count(states)?;
            if self.effort.budget.limits.max_states.is_none()
                && self.effort.budget.work > self.patience
            {
                self.patience += self.patience / 2;
                if self.is_endless() {
                    return Err(Limit::Growth.into());
                }
            }
            let goes_on = self.fault().is_none() && !self.effort.is_spent();
            let waiting =
                self.explorers.iter_mut().zip(Side::BOTH).filter(|it| goes_on && !it.0.is_done());
            let Some((explorer, side)) = waiting.min_by_key(|it| it.0.graph.expanded()) else {
                return Ok(());
            };
            self.last_explored = side;
            explorer.advance(&mut self.common, &mut self.effort)?;
        }
    }

    fn fault(&self) -> Option<Side> {
        Side::BOTH.into_iter().find(|side| self.explorers[side.index()].fault.is_some())
    }

    /// Whether the environment was tried with every value that matters.
    fn is_exact(&self) -> bool {
        self.explorers.iter().all(|it| it.mover.space.untried.is_none())
    }

    fn is_endless(&self) -> bool {
        self.explorers.iter().any(|it| !it.is_done() && !it.growing().is_empty())
    }

    /// Whether what is known will do for an answer. A fault would be the answer, so it waits for one.
    fn is_content(&self, is_done: bool) -> bool {
        let may_fail =
            self.explorers.iter().any(|it| !it.is_done() && it.mover.space.code.computes);
        let work = self.effort.budget.work;
        let is_overdue = || {
            work > SECOND_LOOK && (!is_done || work > PATIENCE)
                || work > SECOND_LOOK_IF_ENDLESS && self.is_endless()
        };
        let has_answer = self.questions.are_same() || self.questions.evidence().is_some();
        has_answer && (self.questions.are_settled() && !may_fail || is_overdue())
    }

    fn likeness(&mut self, limit: Limit) -> Result<Likeness, SideError> {
        if let Some(side) = self.fault() {
            let explorer = &mut self.explorers[side.index()];
            let run = explorer.failing_run(explorer.fault.flatten(), &mut self.common);
            return Ok(Likeness::Failed(side, Box::new(run.map_err(side.blame())?)));
        }
        // Both sides got the same messages, so a difference is real even if some were not tried.
        let is_exact = self.is_exact();
        let Some(evidence) = self.questions.evidence() else {
            return Ok(match (self.questions.are_same(), is_exact) {
                (true, true) => Likeness::Same,
                (true, false) => Likeness::Inconclusive(Limit::Values),
                (false, _) => Likeness::Inconclusive(limit),
            });
        };
        let mut difference = difference(evidence, &mut self.explorers, &mut self.common)?;
        difference.shortest = is_exact && self.questions.is_shortest();
        difference.same_by = self.questions.finest().filter(|_| is_exact);
        Ok(Likeness::Different(Box::new(difference)))
    }
}
