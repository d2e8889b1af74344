//! The four questions behind a comparison, and what their answers so far come to.

use super::action::Lexicon;
use super::answer::{Relation, Side};
use super::effort::{Effort, Known};
use super::evidence::{Evidence, Tracker};
use super::graph::{Silence, Transitions};
use super::place::Board;
use super::refine::Quotient;
use super::{game, traces};
use crate::find::{Halt, Limit};

#[derive(Clone, Copy, PartialEq, Eq)]
enum Question {
    /// Whether the sides are strongly or weakly bisimilar.
    Bisimilar(Silence),
    /// Whether the other side has every sequence of this one.
    Included(Side),
}

use Question::{Bisimilar, Included};

const STRONG: Question = Bisimilar(Silence::Heard);
const WEAK: Question = Bisimilar(Silence::Hidden);
/// The order of asking. A sequence is better evidence than a play, so it may spare the weak game.
const QUESTIONS: [Question; 4] = [STRONG, Included(Side::Model), Included(Side::Spec), WEAK];

pub(super) struct Questions {
    by: Relation,
    /// In the order of [`QUESTIONS`].
    answers: [Known<Evidence>; 4],
    /// For each side, the length up to which the other is known to have its sequences.
    sure: [usize; 2],
    /// The last quotient. One of whole graphs is kept for later looks.
    quotient: Option<Quotient>,
}

impl Questions {
    pub fn new(by: Relation) -> Questions {
        Questions { by, answers: QUESTIONS.map(|_| Known::Undecided), sure: [0; 2], quotient: None }
    }

    fn answer(&self, question: Question) -> &Known<Evidence> {
        &self.answers[QUESTIONS.iter().position(|&it| it == question).unwrap_or(0)]
    }

    /// The finest relation that is known to hold.
    pub fn finest(&self) -> Option<Relation> {
        match QUESTIONS.map(|question| self.answer(question).holds()) {
            [true, ..] => Some(Relation::Strong),
            [.., true] => Some(Relation::Weak),
            [_, true, true, _] => Some(Relation::Traces),
            [_, true, false, _] => Some(Relation::Safety),
            [_, false, ..] => None,
        }
    }

    pub fn are_same(&self) -> bool {
        self.finest().is_some_and(|finest| finest as u8 <= self.by as u8)
    }

    /// The shortest sequence so far that only one side has.
    fn sequence(&self) -> Option<&Evidence> {
        let sequences = Side::BOTH.into_iter().filter_map(|it| self.answer(Included(it)).failure());
        sequences.min_by_key(|evidence| evidence.length())
    }

    /// The best evidence so far that the sides differ.
    pub fn evidence(&self) -> Option<&Evidence> {
        let play = [STRONG, WEAK].into_iter().find_map(|game| self.answer(game).failure());
        let is_bisimilarity = matches!(self.by, Relation::Strong | Relation::Weak);
        self.sequence().or(play.filter(|_| is_bisimilarity))
    }

    /// No sequence of at most so many visible actions tells the sides apart.
    fn depth(&self) -> usize {
        if self.by == Relation::Safety { self.sure[0] } else { self.sure[0].min(self.sure[1]) }
    }

    pub fn is_shortest(&self) -> bool {
        self.sequence().is_some_and(|sequence| sequence.length() - 1 <= self.depth())
    }

    /// Whether no answer could change the report any more.
    pub fn are_settled(&self) -> bool {
        !QUESTIONS.into_iter().any(|question| self.matters(question))
    }

    fn matters(&self, question: Question) -> bool {
        let is_undecided = self.answer(question).is_undecided();
        match (question, self.sequence()) {
            _ if self.are_same() => false,
            (Included(Side::Spec), _) if self.by == Relation::Safety => false,
            (Included(_), _) if self.answer(WEAK).holds() => false,
            (Included(Side::Model), _) if is_undecided => true,
            (Included(side), Some(best)) => self.sure[side.index()] < best.length() - 1,
            (Bisimilar(_), Some(_)) => false,
            (STRONG, None) => is_undecided && self.by == Relation::Strong,
            (Included(_) | WEAK, None) => is_undecided,
        }
    }

    /// Asks each question that matters, with a portion of work for each. Returns whether some
    /// portion ran out.
    pub fn look(
        &mut self,
        graphs: [&Transitions; 2],
        lexicon: &mut Lexicon,
        effort: &mut Effort,
        portion: u64,
    ) -> Result<bool, Halt> {
        let (mut was_cut, mut limit, room) = (false, None, effort.budget.room);
        for (nth, question) in QUESTIONS.into_iter().enumerate() {
            if !self.matters(question) {
                continue;
            }
            let silence = if question == STRONG { Silence::Heard } else { Silence::Hidden };
            effort.budget.room = room;
            let kept = self.quotient.take().filter(|quotient| quotient.silence == silence);
            let quotient = kept.map_or_else(|| Quotient::new(graphs, silence, effort), Ok)?;
            effort.budget.room = room.saturating_sub(quotient.bytes());
            effort.allow(portion);
            match self.ask(question, Tracker { graphs, quotient: &quotient, lexicon }, effort) {
                Ok(Known::Undecided) => was_cut |= effort.is_spent(),
                Ok(known) => self.answers[nth] = known,
                // Another question may still settle it.
                Err(full @ (Limit::States | Limit::Memory)) => limit = Some(full),
                Err(limit) => return Err(limit.into()),
            }
            self.quotient = Some(quotient);
            effort.budget.progress.depth =
                Some(self.depth()).filter(|&it| it < usize::MAX).unwrap_or(0);
        }
        self.quotient.take_if(|quotient| !quotient.graph.is_whole());
        limit.filter(|_| !was_cut).map_or(Ok(was_cut), |limit| Err(limit.into()))
    }

    fn ask(
        &mut self,
        question: Question,
        mut tracker: Tracker,
        effort: &mut Effort,
    ) -> Result<Known<Evidence>, Limit> {
        let mut firsts = tracker.quotient.firsts();
        let board = Board { graph: &tracker.quotient.graph, lexicon: tracker.lexicon };
        match question {
            Bisimilar(silence) => {
                Ok(game::play(board, silence, firsts, effort)?
                    .shown(|rounds| tracker.play(&rounds)))
            }
            Included(side) => {
                // Whether the model is safe is worth knowing beside any sequence of the other side.
                let is_free = side == Side::Model && self.answer(question).is_undecided();
                let best = self.sequence().filter(|_| !is_free);
                firsts.swap(0, side.index());
                let longest = best.map_or(usize::MAX, |best| best.length() - 1);
                let inclusion = traces::include(board, firsts, longest, effort)?;
                self.sure[side.index()] = self.sure[side.index()].max(inclusion.sure);
                Ok(inclusion.known.shown(|actions| tracker.sequence(side, &actions)))
            }
        }
    }
}
