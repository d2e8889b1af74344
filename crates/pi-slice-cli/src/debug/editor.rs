//! The prompt, with line editing, history and completion.

use std::io::{self, ErrorKind, IsTerminal};

use rustyline::completion::Completer;
use rustyline::error::ReadlineError;
use rustyline::history::DefaultHistory;
use rustyline::{CompletionType, Config, Context, Editor};

use super::command::COMMANDS;
use super::script;
use super::session::Session;
use crate::failure::{Failure, Result};
use crate::signals::{self, Interrupt};
use crate::terminal::{self, Mode};

const PROMPT: &str = "debug> ";

pub fn converse(session: Session) -> Result<()> {
    let config = Config::builder().completion_type(CompletionType::List).build();
    let mut editor = Editor::with_config(config).map_err(Failure::new)?;
    editor.set_helper(Some(session));
    loop {
        let mode = Mode::now();
        let Some(text) = signals::waiting(|| mode.restore(), || ask(&mut editor))? else {
            return Ok(());
        };
        // A paste arrives as one text.
        for line in text.lines() {
            // Ctrl-C during any command must not lose the run.
            let _interrupt = Interrupt::catch();
            let _ = editor.add_history_entry(line);
            match editor.helper_mut().map(|session| session.obey(line)) {
                Some(Ok(flow)) if flow.is_continue() => {}
                Some(Err(failure)) => failure.print(),
                _ => return Ok(()),
            }
        }
    }
}

/// What the user typed or pasted: none at the end of the input.
fn ask(editor: &mut Editor<Session, DefaultHistory>) -> Result<Option<String>> {
    let typed = if io::stdout().is_terminal() {
        match editor.readline(PROMPT) {
            Ok(text) => Some(text),
            Err(ReadlineError::Interrupted) => Some(String::new()),
            Err(ReadlineError::Eof) => return Ok(None),
            Err(ReadlineError::Io(error)) if error.kind() == ErrorKind::InvalidData => None,
            Err(error) => return Err(Failure::new(error)),
        }
    } else {
        // The editor would draw on standard output, so the terminal does the editing.
        terminal::eprint(PROMPT);
        let bytes = script::read(&mut io::stdin().lock(), false)?;
        if bytes.is_empty() {
            return Ok(None);
        }
        script::decode(&bytes).ok().map(|source| source.text().to_owned())
    };
    if typed.is_none() {
        // The editor has dropped some of the input, and half a command must not be carried out.
        terminal::discard_input();
        Failure::new("that was not UTF-8, so it and what was typed after it are ignored").print();
    }
    Ok(Some(typed.unwrap_or_default()))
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
