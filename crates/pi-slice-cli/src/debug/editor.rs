//! The prompt, with line editing, history and completion.

use rustyline::completion::Completer;
use rustyline::error::ReadlineError;
use rustyline::history::DefaultHistory;
use rustyline::{CompletionType, Config, Context, Editor};

use super::command::COMMANDS;
use super::session::Session;
use crate::failure::{Failure, Result};
use crate::signals::Interrupt;

pub fn converse(session: Session) -> Result<()> {
    let config = Config::builder().auto_add_history(true).completion_type(CompletionType::List);
    let mut editor =
        Editor::<Session, DefaultHistory>::with_config(config.build()).map_err(Failure::new)?;
    editor.set_helper(Some(session));
    loop {
        let line = match editor.readline("debug> ") {
            Ok(line) => line,
            Err(ReadlineError::Interrupted) => continue,
            Err(ReadlineError::Eof) => return Ok(()),
            Err(error) => return Err(Failure::new(error)),
        };
        // Ctrl-C during any command must not lose the run.
        let _interrupt = Interrupt::catch();
        match editor.helper_mut().map(|session| session.obey(&line)) {
            Some(Ok(flow)) if flow.is_continue() => {}
            Some(Err(failure)) => failure.print(),
            _ => return Ok(()),
        }
    }
}

impl Completer for Session {
    type Candidate = String;

    fn complete(
        &self,
        line: &str,
        cursor: usize,
        _: &Context<'_>,
    ) -> rustyline::Result<(usize, Vec<String>)> {
        let start = line[..cursor].rfind(' ').map_or(0, |space| space + 1);
        let mut words = match line[..start].trim() {
            "" => COMMANDS.map(|row| format!("{} ", row.0)).to_vec(),
            "take" => self.typed_moves().map(|(typed, _)| typed).collect(),
            "why" => vec!["blocked".to_owned()],
            _ => Vec::new(),
        };
        words.retain(|word| word.starts_with(&line[start..cursor]));
        Ok((start, words))
    }
}

impl rustyline::hint::Hinter for Session {
    type Hint = String;
}
impl rustyline::highlight::Highlighter for Session {}
impl rustyline::validate::Validator for Session {}
impl rustyline::Helper for Session {}
