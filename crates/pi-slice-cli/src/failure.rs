//! Why a command could not do its work. Every failure exits with status 2.

use std::fmt::Display;

use pi_machine::model::Diagnostics;
use pi_report::{FigureError, printable, render_diagnostics};

use crate::terminal;

pub type Result<T, E = Failure> = std::result::Result<T, E>;

pub enum Failure {
    Message {
        message: String,
        help: Vec<String>,
    },
    /// Errors in a text, and what to call that text.
    Source(String, Diagnostics),
}

impl Failure {
    pub fn new(message: impl Display) -> Self {
        Self::Message { message: message.to_string(), help: Vec::new() }
    }

    /// A failure that concerns a file.
    pub fn about(name: &str, message: impl Display) -> Self {
        Self::new(format!("{name}: {message}"))
    }

    pub fn help(mut self, text: impl Into<String>) -> Self {
        if let Self::Message { help, .. } = &mut self {
            help.push(text.into());
        }
        self
    }

    pub fn print(&self) {
        let style = terminal::stderr_style();
        terminal::eprint(&match self {
            Self::Source(name, errors) => {
                let more =
                    if errors.is_truncated() { "There are more errors than these.\n" } else { "" };
                render_diagnostics(errors.errors(), errors.text(), name, style) + more
            }
            Self::Message { message, help } => {
                let label = |label: &str, colour: anstyle::AnsiColor, text: &str| {
                    let lines: Vec<_> = text.lines().map(printable).collect();
                    let bold = colour.on_default().bold();
                    format!("{bold}{label}{bold:#}: {}\n", lines.join("\n"))
                };
                let help = help.iter().map(|help| label("help", anstyle::AnsiColor::Cyan, help));
                [label("error", anstyle::AnsiColor::Red, message)].into_iter().chain(help).collect()
            }
        });
    }
}

impl From<pi_machine::Error> for Failure {
    fn from(error: pi_machine::Error) -> Self {
        Self::new(error)
    }
}

impl From<FigureError> for Failure {
    fn from(error: FigureError) -> Self {
        let html = "--format html shows a run of any size";
        match error {
            FigureError::TooLong { .. } => Self::new(error)
                .help("`pislice shrink` keeps only the steps that matter, and --steps stops sooner")
                .help(html),
            FigureError::TooWide { .. } => Self::new(error).help(html),
            _ => Self::new(error),
        }
    }
}

/// What went wrong, without the number that the system gives it.
pub fn cause(error: &std::io::Error) -> String {
    let text = error.to_string();
    text.split(" (os error").next().unwrap_or_default().to_owned()
}
