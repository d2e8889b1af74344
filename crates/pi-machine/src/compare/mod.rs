//! Compares a model with its specification, and finds the runs that show a difference.
//!
//! | Phase | Does | In |
//! | --- | --- | --- |
//! | explore | lists the states and steps of each side by itself, with those of [`crate::find`] | `explorer`, `mover`, `messages`, `glossary`, `alphabet`, `graph` |
//! | merge | makes one small graph of both | `refine` |
//! | decide | looks for a sequence that one side lacks, and plays the game of bisimilarity | `questions`, `traces`, `game` |
//! | explain | finds the steps behind a difference, and takes them again on machines | `evidence`, `retrace`, `difference` |
//!
//! `judge` goes through the phases again and again with more work each time, so a shallow
//! difference is found before the graphs are whole. Merging and deciding know nothing of models.
//! `action` and `place` say how the sides come to mean the same by a name.

mod action;
mod alphabet;
mod answer;
mod difference;
mod effort;
mod evidence;
mod explorer;
mod game;
mod glossary;
mod graph;
mod judge;
mod messages;
mod mover;
mod place;
mod questions;
mod refine;
mod retrace;
mod traces;

use std::ops::ControlFlow;
use std::sync::Arc;

use pi_syntax::model::Model;

pub use answer::{Comparison, Difference, Likeness, LoneName, Relation, Side, Turn};

use self::judge::Judge;
use crate::error::Error;
use crate::find::{Progress, Query};

impl Query {
    /// Compares a model with its specification, as an environment sees them. Of the query it takes
    /// only the limits on states, memory and time.
    ///
    /// Free names are matched by spelling, and a private name by the action that lets it out. The
    /// environment sends the names that either side knows publicly, new ones, and the numbers that
    /// either side declares for the input.
    ///
    /// ```
    /// use pi_machine::{Likeness, Query, Relation, Side, model::Model};
    ///
    /// let (late, early) = (Model::parse("a.(b + c)")?, Model::parse("a.b + a.c")?);
    /// let compare = |by| Query::default().compare(late.clone(), early.clone(), by);
    /// assert!(matches!(compare(Relation::Traces)?.likeness, Likeness::Same));
    ///
    /// // After `a` the first can still do either, but the second has given one up by its `a`.
    /// let Likeness::Different(difference) = compare(Relation::Weak)?.likeness else { panic!() };
    /// assert_eq!((difference.side, difference.run.steps().len()), (Side::Model, 2));
    /// assert_eq!(difference.withdrawals[0].step.number(), 1);
    /// assert_eq!(difference.same_by, Some(Relation::Traces));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// As [`Machine::new`](crate::Machine::new) and [`Machine::run`](crate::Machine::run), in
    /// [`SideError::error`].
    pub fn compare(
        &self,
        model: impl Into<Arc<Model>>,
        spec: impl Into<Arc<Model>>,
        by: Relation,
    ) -> Result<Comparison, SideError> {
        self.compare_with(model, spec, by, |_| ControlFlow::Continue(()))
    }

    /// As [`Query::compare`], reporting many times a second to a function that can stop it.
    ///
    /// # Errors
    /// As [`Query::compare`].
    pub fn compare_with(
        &self,
        model: impl Into<Arc<Model>>,
        spec: impl Into<Arc<Model>>,
        by: Relation,
        mut report: impl FnMut(Progress) -> ControlFlow<()>,
    ) -> Result<Comparison, SideError> {
        Judge::new(self, [model.into(), spec.into()], by, &mut report)?.conclude()
    }
}

/// An error in one side of a comparison.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("in the {side}: {error}")]
#[non_exhaustive]
pub struct SideError {
    /// Whose it is.
    pub side: Side,
    /// What went wrong.
    pub error: Error,
}

impl Side {
    fn blame(self) -> impl Fn(Error) -> SideError {
        move |error| SideError { side: self, error }
    }
}
