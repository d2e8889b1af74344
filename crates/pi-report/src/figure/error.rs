//! Why a slice could not be drawn.

use crate::words::counted;

/// Why a slice could not be drawn.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum FigureError {
    /// The run has more steps than a table has rows.
    #[error("the run has {}, and a LaTeX table holds at most {most}", counted(*.steps, "step"))]
    #[non_exhaustive]
    TooLong {
        /// How many the run has.
        steps: usize,
        /// How many fit.
        most: usize,
    },
    /// The run has more threads at once than a table has columns.
    #[error(
        "the run has {} at once, and a LaTeX table holds at most {most}",
        counted(*.threads, "thread")
    )]
    #[non_exhaustive]
    TooWide {
        /// How many the run has.
        threads: usize,
        /// How many fit.
        most: usize,
    },
    /// The run could not be taken again, for lack of memory.
    #[error(transparent)]
    Playback(#[from] pi_machine::Error),
}
