//! What can go wrong.

mod file;
mod follow;
mod growing;

use pi_syntax::model::Position;

pub use file::FileError;
pub(crate) use file::VERSION;
pub use follow::FollowError;
pub(crate) use follow::Problem;
pub(crate) use growing::{next_id, push, reserve};

use crate::ids::StepId;

/// The most threads that a run may hold at once.
pub const MAX_THREADS: usize = 10_000_000;

/// The most times that loops may go round, when a thread comes to them, without reaching a prefix.
pub const MAX_ROUNDS: usize = 1_000_000;

/// Why the machine refused.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The model unfolds to more than [`MAX_THREADS`].
    #[error("the model unfolds past the limit of ten million live threads {}", when(*.step))]
    TooManyThreads {
        /// The step that went over, if the start did not.
        step: Option<StepId>,
    },
    /// The threads offer over 33 million prefixes between them, in their choices and replications.
    #[error("the threads offer more than the limit of 33 million prefixes at once {}", when(*.step))]
    TooManyOffers {
        /// The step that went over, if the start did not.
        step: Option<StepId>,
    },
    /// Unguarded recursion passes its names round in too many ways to list what a thread offers.
    #[error(
        "the unguarded recursion at {call} unfolds in too many ways: put a prefix before the call"
    )]
    TooManyRounds {
        /// A call on the cycle.
        call: Position,
    },
    /// A recursion that values decide went round [`MAX_ROUNDS`] times without coming to a prefix.
    #[error(
        "the loop at {call} has gone round a million times without a step: \
         check the test that should end it, or put `tau.` before the call"
    )]
    EndlessLoop {
        /// A call on the cycle.
        call: Position,
    },
    /// The environment chose a value freely, and it is of the wrong kind for what the model does with it.
    #[error(
        "the expression at {expression} cannot use the value that the environment sent to the input \
         at {input}: close the run, or if a number is meant, give that input a range, as in `(x in 0..3)`"
    )]
    NoRange {
        /// The input that received the name.
        input: Position,
        /// The expression that it came to.
        expression: Position,
    },
    /// The model has a construct of a later `pi-syntax`, which this release cannot run.
    #[error("this release of the machine cannot run the construct at {at}")]
    UnknownConstruct {
        /// Where it is.
        at: Position,
    },
    /// The run has more steps, unfoldings or names than 32 bits can number.
    #[error(
        "the run is past the limit of four thousand million steps or calls, or half as many names"
    )]
    TooLong,
    /// The system refused the memory for the run's steps, threads or names.
    #[error("the system has no more memory for the run {}", when(*.step))]
    OutOfMemory {
        /// The step that needed it, if the start did not.
        step: Option<StepId>,
    },
    /// The channel to watch is neither a free nor a restricted name of the model.
    #[error("the model has no free or restricted name `{0}`")]
    UnknownChannel(String),
    /// A move that the machine does not offer now.
    #[error("that move is not possible in this state")]
    NoSuchMove,
    /// A step to follow is malformed, impossible or ambiguous.
    #[error(transparent)]
    Follow(#[from] FollowError),
    /// A step number past the end of the run.
    #[error("there is no step {step}: the run has {steps}")]
    NoSuchStep {
        /// The step asked for.
        step: StepId,
        /// How many there are.
        steps: usize,
    },
    /// A pattern that no final thread has the shape of.
    #[error("the pattern matches no thread that remains")]
    NoMatch,
    /// A part or thread of another model or run, or a name that is no payload or argument.
    #[error("that is not an erasable part of this model or thread")]
    NoSuchPart,
    /// A run file that is damaged, or not one at all.
    #[error(transparent)]
    File(#[from] FileError),
    /// A recorded step that the model cannot take.
    #[error("step {step} is not possible: {reason}")]
    Impossible {
        /// The step.
        step: StepId,
        /// What stands in its way.
        reason: &'static str,
    },
}

fn when(step: Option<StepId>) -> String {
    step.map_or("before its first step".into(), |step| format!("at step {step}"))
}

/// An error on the hot path, before it is known which step it belongs to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Refusal {
    Threads,
    Offers,
    Recursion(Position),
    Loop(Position),
    NoRange { input: Position, expression: Position },
    Length,
    Memory,
    Sides,
    Absent,
    Conflict,
    Mismatch,
    Channels,
    Unknown,
    Closed,
    Range,
    Ended,
}

impl Refusal {
    pub fn at(self, step: Option<StepId>) -> Error {
        let reason = match self {
            Refusal::Threads => return Error::TooManyThreads { step },
            Refusal::Offers => return Error::TooManyOffers { step },
            Refusal::Recursion(call) => return Error::TooManyRounds { call },
            Refusal::Loop(call) => return Error::EndlessLoop { call },
            Refusal::NoRange { input, expression } => return Error::NoRange { input, expression },
            Refusal::Length => return Error::TooLong,
            Refusal::Memory => return Error::OutOfMemory { step },
            Refusal::Sides => "its sides are not an output and an input of as many names",
            Refusal::Absent => "no thread offers its prefix",
            Refusal::Conflict => "its prefixes lie on opposite sides of a choice",
            Refusal::Mismatch => "its prefix is under a match that fails",
            Refusal::Channels => "its prefixes are not on one channel",
            Refusal::Unknown => "the environment does not know a name that it uses",
            Refusal::Closed => "the environment takes no part in a closed run",
            Refusal::Range => "the environment sends a value that the input's range does not allow",
            Refusal::Ended => "the run has ended in a fault",
        };
        Error::Impossible { step: step.unwrap_or(StepId(0)), reason }
    }
}
