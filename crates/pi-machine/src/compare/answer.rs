//! What a comparison asks, and what it comes to.

use std::fmt;
use std::ops::Range;

use pi_syntax::model::{BinderId, NodeId};

use crate::blocked::Withdrawal;
use crate::find::{Counter, Limit, Progress};
use crate::ids::Name;
use crate::record::run::Run;

/// When two models count as the same. Each implies the next. It prints in lower case.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Relation {
    /// Strong bisimilarity: each can match every step of the other, silent ones too, for ever.
    Strong,
    /// Weak bisimilarity: the same, with any number of silent steps in each match.
    #[default]
    Weak,
    /// They have the same sequences of visible actions.
    Traces,
    /// Every sequence of visible actions of the model is one of the specification's.
    Safety,
}

impl fmt::Display for Relation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Relation::Strong => "strong",
            Relation::Weak => "weak",
            Relation::Traces => "traces",
            Relation::Safety => "safety",
        })
    }
}

/// One of the two that are compared. It prints as `model` or `spec`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Side {
    /// The first.
    Model,
    /// The second, which is the specification.
    Spec,
}

impl Side {
    pub(super) const BOTH: [Side; 2] = [Side::Model, Side::Spec];

    /// The side that it is compared with.
    #[must_use]
    pub fn other(self) -> Side {
        match self {
            Side::Model => Side::Spec,
            Side::Spec => Side::Model,
        }
    }

    /// Its place in a pair: 0 for the model, and 1 for the specification.
    pub fn index(self) -> usize {
        self as usize
    }
}

impl fmt::Display for Side {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Side::Model => "model",
            Side::Spec => "spec",
        })
    }
}

/// The answer to [`Query::compare`](crate::Query::compare).
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Comparison {
    /// What was asked.
    pub by: Relation,
    /// What it came to.
    pub likeness: Likeness,
    /// How far it got. Its states are those of both sides. Unless they are the same, its depth is a
    /// number of visible actions up to which no sequence tells them apart.
    pub progress: Progress,
    /// If it is inconclusive and the states were seen to grow: where the threads that pile up are,
    /// by [`Side::index`].
    pub growing: [Vec<NodeId>; 2],
    /// Likewise, the variables whose numbers were still growing.
    pub counters: [Vec<Counter>; 2],
    /// For each side, as [`Search::untried`](crate::Search::untried).
    pub untried: [Option<BinderId>; 2],
}

/// What a comparison came to.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Likeness {
    /// The relation holds.
    Same,
    /// It does not.
    Different(Box<Difference>),
    /// This side has this run, which ends in a fault.
    Failed(Side, Box<Run>),
    /// It stopped, or left something out.
    Inconclusive(Limit),
}

/// A run of each side. [`Criterion::outcome`](crate::Criterion::outcome) of each explains its part.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Difference {
    /// Whose `run` is.
    pub side: Side,
    /// It ends with an action that the other side cannot match, and remembers that as its criterion.
    pub run: Run,
    /// A run of the other side, with the same visible actions but for the last. It remembers its
    /// withdrawals and, unless one of them decided a play, its visible steps and what it then offers.
    pub other: Run,
    /// What the other side can do there instead, each written as for
    /// [`Machine::follow`](crate::Machine::follow) with the names of `run`. An output starts with `'`.
    pub instead: Vec<String>,
    /// Empty if no run of the other side has the visible actions of `run`. Otherwise the two runs
    /// are a play of the game of bisimilarity, in which the losing side holds out as long as it can.
    pub play: Vec<Turn>,
    /// The steps of `other` that gave up the chance to match the last action, in order.
    pub withdrawals: Vec<Withdrawal>,
    /// No sequence of fewer visible actions tells the sides apart. False for a play.
    pub shortest: bool,
    /// The finest relation by which they are known to be the same.
    pub same_by: Option<Relation>,
    /// The names in the visible actions of `run` that are free on one side only.
    pub lone_names: Vec<LoneName>,
}

/// One round of a play: a side acts, and the other answers, or in the last round cannot.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Turn {
    /// Who acts.
    pub side: Side,
    /// The steps that each side takes, from 0, by [`Side::index`].
    pub steps: [Range<usize>; 2],
}

/// A name that is free on one side only.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct LoneName {
    /// How it is spelled.
    pub spelling: String,
    /// The side that has it.
    pub side: Side,
    /// If the environment sent it to the other side, the new name that it is in that side's run.
    pub stand_in: Option<Name>,
}
