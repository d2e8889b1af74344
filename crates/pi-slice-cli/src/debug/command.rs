//! The commands, as they are typed.

use std::path::Path;

use pi_machine::StepId;
use pi_machine::model::Position;

use crate::args::{Keeping, position, positive, step};
use crate::failure::{Failure, Result};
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

pub enum Command<'l> {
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
    Save(&'l Path),
    Help,
    Quit,
}

fn is_number(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit())
}

impl<'l> Command<'l> {
    /// Reads a trimmed line.
    pub fn parse(line: &'l str) -> Result<Self> {
        let (name, rest) = match line.split_once(char::is_whitespace) {
            _ if is_number(line) => ("take", line),
            Some((name, rest)) => (name, rest.trim()),
            None => (line, ""),
        };
        let Some((_, arguments, purpose)) = COMMANDS.iter().find(|row| row.0 == name) else {
            let names = COMMANDS.map(|row| row.0).join(", ");
            return Err(Failure::new(format!("`{name:.60}` is not a command"))
                .help(format!("the commands are {names}")));
        };
        let usage = format!("{name} {arguments}");
        Self::read(name, rest).map_err(|why| {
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
            ("save", [_, ..]) => Self::Save(Path::new(rest.trim_matches(['"', '\'']))),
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
