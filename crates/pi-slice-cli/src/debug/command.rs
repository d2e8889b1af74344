//! The commands, as they are typed.

use std::path::PathBuf;

use pi_machine::StepId;
use pi_machine::model::Position;

use crate::args::Keeping;
use crate::failure::{Failure, Result};
use crate::literals::{position, positive, step};
use crate::running::DEFAULT_STEPS;

/// Each command's name, arguments and purpose.
pub const COMMANDS: [(&str, &str, &str); 14] = [
    ("moves", "[all]", "list the possible steps, numbered"),
    ("threads", "[all]", "list the threads"),
    ("steps", "[all]", "list the run so far"),
    ("take", "STEP...", "take steps, written as for --follow; or type a number from `moves`"),
    ("run", "[N]", "take N random steps, or 10,000"),
    ("until", "CHANNEL [N]", "as `run`, but stop after an output on this channel"),
    ("back", "[N]", "take back the last N steps, or one"),
    ("undo", "N", "take back step N and the steps that depend on it"),
    ("redo", "", "restore what the last `back` or `undo` took"),
    ("why", "[N|PATTERN|blocked]", "slice the run so far"),
    ("impact", "LINE:COL...", "slice it forward"),
    ("save", "FILE", "write the run, or a figure if this is a .html, .dot or .tex"),
    ("help", "", "list the commands"),
    ("quit", "", "leave"),
];

/// How many rows `moves`, `threads` and `steps` show without `all`.
const PAGE: usize = 40;

pub enum DebugCommand<'l> {
    Moves { most: usize },
    Threads { most: usize },
    Steps { most: usize },
    Take(&'l str),
    Choose(usize),
    Run { steps: usize, until: Option<&'l str> },
    Back(usize),
    Undo(StepId),
    Redo,
    Why(Keeping),
    Impact(Vec<Position>),
    Save(PathBuf),
    Help,
    Quit,
}

fn is_number(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit())
}

/// A comment starts with a `#` at the start of a word, so `x#2` has none.
fn uncommented(text: &str) -> &str {
    let starts_word = |at: usize| text[..at].chars().next_back().is_none_or(char::is_whitespace);
    let comment = text.match_indices('#').find(|&(at, _)| starts_word(at));
    text[..comment.map_or(text.len(), |(at, _)| at)].trim()
}

/// A file's name, which may be quoted, and may start with `~` for the home directory.
fn file(text: &str) -> Result<PathBuf, &'static str> {
    let name = match text.chars().next() {
        Some(quote @ ('"' | '\'')) => match text[1..].split_once(quote) {
            Some((name, rest)) if !name.is_empty() && uncommented(rest).is_empty() => name,
            _ => return Err("quotes go round the whole name"),
        },
        _ => uncommented(text),
    };
    match std::path::Path::new(name).strip_prefix("~") {
        Ok(rest) => Ok(std::env::home_dir().ok_or("there is no home directory")?.join(rest)),
        Err(_) => Ok(name.into()),
    }
}

impl<'l> DebugCommand<'l> {
    /// None for a line that is blank, or only a comment.
    pub fn parse(line: &'l str) -> Result<Option<Self>> {
        let (whole, line) = (line.trim(), uncommented(line));
        if line.is_empty() {
            return Ok(None);
        }
        let (name, rest) = match line.split_once(char::is_whitespace) {
            _ if is_number(line) => ("take", line),
            // A `#` between quotes is part of the file's name.
            Some((name @ "save", _)) => (name, whole[name.len()..].trim()),
            Some((name, rest)) => (name, rest.trim()),
            None => (line, ""),
        };
        let Some((_, arguments, purpose)) = COMMANDS.iter().find(|row| row.0 == name) else {
            let names = COMMANDS.map(|row| row.0).join(", ");
            return Err(Failure::new(format!("`{name:.60}` is not a command"))
                .help(format!("the commands are {names}")));
        };
        let usage = format!("{name} {arguments}");
        Self::read(name, rest).map(Some).map_err(|why| {
            Failure::about(name, why).help(format!("`{}`: {purpose}", usage.trim_end()))
        })
    }

    fn read(name: &str, rest: &'l str) -> Result<Self, &'static str> {
        let words: Vec<_> = rest.split_whitespace().collect();
        let most = if words.is_empty() { PAGE } else { usize::MAX };
        let why = |keeping| Self::Why(keeping);
        Ok(match (name, &words[..]) {
            ("moves", [] | ["all"]) => Self::Moves { most },
            ("threads", [] | ["all"]) => Self::Threads { most },
            ("steps", [] | ["all"]) => Self::Steps { most },
            ("take", [n]) if is_number(n) => Self::Choose(positive(n)?),
            ("take", [_, ..]) => Self::Take(rest),
            ("run", []) => Self::Run { steps: DEFAULT_STEPS, until: None },
            ("run", [n]) => Self::Run { steps: positive(n)?, until: None },
            ("until", &[channel]) => Self::Run { steps: DEFAULT_STEPS, until: Some(channel) },
            ("until", &[channel, n]) => Self::Run { steps: positive(n)?, until: Some(channel) },
            ("back", []) => Self::Back(1),
            ("back", [n]) => Self::Back(positive(n)?),
            ("undo", [n]) => Self::Undo(step(n)?),
            ("redo", []) => Self::Redo,
            ("why", []) => why(Keeping::default()),
            ("why", ["blocked"]) => why(Keeping { blocked: true, ..Keeping::default() }),
            ("why", [n]) if is_number(n) => {
                why(Keeping { step: vec![step(n)?], ..Keeping::default() })
            }
            ("why", _) => why(Keeping { keep: vec![rest.to_owned()], ..Keeping::default() }),
            ("impact", [_, ..]) => {
                Self::Impact(words.iter().map(|word| position(word)).collect::<Result<_, _>>()?)
            }
            ("save", [_, ..]) => Self::Save(file(rest)?),
            ("help", _) => Self::Help,
            ("quit", []) => Self::Quit,
            (_, []) => return Err("it needs an argument"),
            _ => return Err("it does not take these arguments"),
        })
    }
}

pub fn help() -> String {
    let row =
        |(name, arguments, purpose)| format!("  {:<25} {purpose}\n", format!("{name} {arguments}"));
    COMMANDS.map(row).concat()
}
