//! `pislice debug`. Lines come from a terminal or a script, and a `Session` carries them out.

mod command;
mod editor;
mod session;

use std::io::{self, BufRead, IsTerminal};

use pi_machine::{Machine, Options};

use self::session::Session;
use crate::Status;
use crate::args::{Debug, world};
use crate::failure::{Failure, Result, cause};
use crate::input::{self, Content};

pub fn debug(args: &Debug) -> Result<Status> {
    if args.input.as_os_str() == "-" {
        return Err(Failure::new("commands come from standard input, so the model must be a file"));
    }
    let name = input::name(&args.input);
    let (machine, source) = match input::either(&args.input, &args.reading)? {
        Content::Model(model) => {
            input::warn(&name, &model);
            let options = Options::default().seed(args.seed).world(world(args.closed));
            (Machine::new(*model, &options)?, Some(args.input.clone()))
        }
        Content::Run(run) if args.closed && run.world() != world(true) => {
            return Err(Failure::about(&name, "this run is open, and --closed cannot change that"));
        }
        Content::Run(run) => {
            input::warn(&name, run.model());
            (Machine::resume(*run, args.seed)?, None)
        }
    };
    let session = Session::open(machine, name, source)?;
    if io::stdin().is_terminal() { editor::converse(session) } else { script(session) }?;
    Ok(Status::Done)
}

fn script(mut session: Session) -> Result<()> {
    for (line, number) in io::stdin().lock().lines().zip(1..) {
        let line = line.map_err(|error| Failure::about("the script", cause(&error)))?;
        let stopped = |failure: Failure| failure.help(format!("the script stops at line {number}"));
        if session.obey(line.trim_start_matches('\u{feff}')).map_err(stopped)?.is_break() {
            break;
        }
    }
    Ok(())
}
