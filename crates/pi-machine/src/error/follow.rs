//! Why a step cannot be followed.

use std::fmt;

use crate::ids::StepId;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Problem {
    Malformed,
    Impossible,
    Ambiguous,
    /// A new name of the environment's is written with a later number than this, its own.
    Skips(u32),
}

/// A step to follow that is malformed, impossible or ambiguous. It prints with the possible steps.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub struct FollowError {
    pub(crate) step: StepId,
    pub(crate) text: String,
    pub(crate) problem: Problem,
    pub(crate) possible: Vec<String>,
    pub(crate) more: bool,
}

impl FollowError {
    /// The step of the run that it would have been.
    pub fn step(&self) -> StepId {
        self.step
    }

    /// The steps that could stand in its place, as they can be typed: the first forty.
    pub fn possible(&self) -> &[String] {
        &self.possible
    }
}

impl fmt::Display for FollowError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let text: String = self.text.replace(char::is_control, "\u{fffd}");
        write!(f, "step {}, `{text}`, ", self.step)?;
        match self.problem {
            Problem::Malformed => {
                f.write_str("is not written `CHANNEL[<NAMES>][@LINE]` or `tau[@LINE]`")
            }
            Problem::Impossible => f.write_str("is not possible"),
            Problem::Ambiguous => f.write_str("is ambiguous"),
            Problem::Skips(due) => {
                write!(
                    f,
                    "skips a number: the environment's next new name is `env#{due}`, or `new`"
                )
            }
        }?;
        f.write_str(match self.problem {
            _ if self.possible.is_empty() => ". No step is: the run has ended",
            Problem::Ambiguous => ". It could be:",
            _ => ". The possible steps are:",
        })?;
        self.possible.iter().try_for_each(|step| write!(f, "\n  {step}"))?;
        f.write_str(if self.more { "\n  and more" } else { "" })
    }
}
