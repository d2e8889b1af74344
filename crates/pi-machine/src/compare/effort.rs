//! The budget of a search, handed out in portions, so that no question starves another.

use crate::find::{Limit, SearchBudget};

/// What is known of a question.
pub(super) enum Known<T> {
    Holds,
    /// With what shows that.
    Fails(T),
    /// The graph was not whole, or the portion ran out.
    Undecided,
}

impl<T> Known<T> {
    pub fn holds(&self) -> bool {
        matches!(self, Known::Holds)
    }

    pub fn is_undecided(&self) -> bool {
        matches!(self, Known::Undecided)
    }

    /// The same answer, with other evidence if it fails.
    pub fn shown<U>(self, show: impl FnOnce(T) -> Option<U>) -> Known<U> {
        match self {
            Known::Holds => Known::Holds,
            Known::Fails(evidence) => show(evidence).map_or(Known::Undecided, Known::Fails),
            Known::Undecided => Known::Undecided,
        }
    }

    pub fn failure(&self) -> Option<&T> {
        if let Known::Fails(evidence) = self { Some(evidence) } else { None }
    }
}

pub(super) struct Effort<'a> {
    pub budget: SearchBudget<'a>,
    /// The work at which the portion in hand is spent.
    until: u64,
}

impl<'a> Effort<'a> {
    pub fn new(budget: SearchBudget<'a>) -> Effort<'a> {
        Effort { budget, until: 0 }
    }

    pub fn allow(&mut self, portion: u64) {
        self.until = self.budget.work.saturating_add(portion);
    }

    pub fn is_spent(&self) -> bool {
        self.budget.work >= self.until
    }

    /// Counts some work, done by one who now holds so many bytes.
    #[inline]
    pub fn spend(&mut self, work: usize, bytes: usize) -> Result<(), Limit> {
        if bytes > self.budget.room { Err(Limit::Memory) } else { self.budget.spend(work) }
    }

    /// Refuses more positions than there may be states.
    pub fn count(&self, positions: usize) -> Result<(), Limit> {
        if positions > self.budget.limits.states() { Err(Limit::States) } else { Ok(()) }
    }
}
