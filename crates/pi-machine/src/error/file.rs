//! Why a run file cannot be read.

use pi_syntax::model::Diagnostics;

/// The latest format of run files.
pub(crate) const VERSION: u32 = 3;

/// Why a run file cannot be read.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum FileError {
    /// It does not start as a run file does.
    #[error("this is not a run file: it does not start with `pislice run`")]
    NotARun,
    /// A later release wrote it.
    #[error(
        "this run file has format version {0}, and this release reads up to version {VERSION}: \
         use a newer pislice"
    )]
    Newer(u32),
    /// Its last line is missing.
    #[error(
        "the run file is cut short, or has text after its end: its last line is not `end` and a checksum"
    )]
    Truncated,
    /// Its checksum is wrong.
    #[error("the run file was edited or damaged: its checksum does not match")]
    Checksum,
    /// A line is not what the format has in its place.
    #[error("line {line} of the run file is malformed: expected {expected}")]
    Malformed {
        /// The line, from 1.
        line: usize,
        /// What should be there.
        expected: &'static str,
    },
    /// The model in it has errors.
    #[error("the model in the run file does not parse: {0}")]
    Model(String),
}

impl From<Diagnostics> for FileError {
    fn from(errors: Diagnostics) -> FileError {
        FileError::Model(errors.to_string())
    }
}
