//! The machine's own name for each construct. All that follows matches on these exhaustively.

use pi_syntax::model::{BinderId, Test, UseId};

use super::BodyId;
use crate::ids::{Name, nth};

#[derive(Clone, Copy, Debug)]
pub(crate) enum Op {
    Stop,
    Input {
        channel: UseId,
        slot: u32,
        arity: u32,
    },
    Output {
        channel: UseId,
        arity: u32,
    },
    Tau,
    Match {
        left: UseId,
        test: Test,
    },
    /// Goes on to its first child if the test is true.
    Decide {
        test: UseId,
        otherwise: Otherwise,
    },
    New {
        first: BinderId,
        slot: u32,
        count: u32,
    },
    Replicate {
        body: BodyId,
    },
    Sum,
    Par,
    /// With `tail`, it can take over the caller's frame, where that many arguments are in place.
    Call {
        body: BodyId,
        first: UseId,
        arity: u32,
        tail: Option<u8>,
    },
}

/// What a false test comes to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Otherwise {
    /// `[e]P`
    Nothing,
    /// `if e then P else Q`
    SecondChild,
    /// `assert(e).P`
    Fault,
}

/// The names in a node are consecutive: those that it tests, and then those that it passes on.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Occurrences {
    pub first: UseId,
    /// Its channel, its test, or both sides of its match.
    pub tested: u32,
    /// Its payloads or arguments.
    pub passed: u32,
}

impl Occurrences {
    pub fn tested(self) -> impl Iterator<Item = UseId> {
        (0..self.tested).map(move |i| nth(self.first, i))
    }

    pub fn all(self) -> impl Iterator<Item = UseId> {
        (0..self.tested + self.passed).map(move |i| nth(self.first, i))
    }
}

impl Op {
    pub fn is_prefix(self) -> bool {
        matches!(self, Op::Input { .. } | Op::Output { .. } | Op::Tau)
    }

    /// Whether a process that starts so is one thread as it stands.
    #[inline]
    pub fn is_thread(self) -> bool {
        self.is_prefix() || matches!(self, Op::Sum)
    }

    /// Whether it is `[x = y]P` or `[e]P`, which come to nothing if they fail.
    pub fn can_shut(self) -> bool {
        matches!(self, Op::Match { .. } | Op::Decide { otherwise: Otherwise::Nothing, .. })
    }

    #[inline]
    pub fn occurrences(self) -> Occurrences {
        let (first, tested, passed) = match self {
            Op::Input { channel, .. } => (channel, 1, 0),
            Op::Output { channel, arity } => (channel, 1, arity),
            Op::Match { left, .. } => (left, 2, 0),
            Op::Decide { test, .. } => (test, 1, 0),
            Op::Call { first, arity, .. } => (first, 0, arity),
            Op::Stop | Op::Tau | Op::New { .. } | Op::Replicate { .. } | Op::Sum | Op::Par => {
                (UseId(0), 0, 0)
            }
        };
        Occurrences { first, tested, passed }
    }

    /// The channel and arity of an input or output.
    #[inline]
    pub fn subject(self) -> Option<(UseId, u32)> {
        let (Op::Input { channel, arity, .. } | Op::Output { channel, arity }) = self else {
            return None;
        };
        Some((channel, arity))
    }

    /// The first payload of an output or argument of a call, and how many there are.
    #[inline]
    pub fn passed(self) -> Option<(UseId, u32)> {
        let Occurrences { first, tested, passed } = self.occurrences();
        matches!(self, Op::Output { .. } | Op::Call { .. }).then(|| (nth(first, tested), passed))
    }

    /// The body that a call or a replication unfolds.
    #[inline]
    pub fn unfolds(self) -> Option<BodyId> {
        let (Op::Call { body, .. } | Op::Replicate { body }) = self else { return None };
        Some(body)
    }
}

/// A slot of the frame `up` replications further out.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Var {
    pub up: u16,
    pub slot: u32,
}

/// How to get the value of a use.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Operand {
    Name(Name),
    Var(Var),
    /// By evaluating its expression.
    Computed(UseId),
}
