//! `pislice debug`. Lines come from a terminal or a script, and a `Session` carries them out.

mod command;
mod editor;
mod script;
mod session;

use std::io::{self, IsTerminal};

use pi_machine::{Machine, Options};

use self::session::Session;
use crate::Status;
use crate::args::{Debug, world};
use crate::failure::{Failure, Result};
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
    if io::stdin().is_terminal() { editor::converse(session) } else { script::follow(session) }?;
    Ok(Status::Done)
}
