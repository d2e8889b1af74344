//! `pislice`: arguments, files and exit statuses. The machine computes, and `pi-report` words it.

mod args;
mod choosing;
mod commands;
mod comparing;
mod debug;
mod drawing;
mod failure;
mod finding;
mod hints;
mod input;
mod literals;
mod memory;
mod output;
mod questions;
mod running;
mod saving;
mod signals;
mod terminal;

use std::process::ExitCode;

use clap::Parser;

use args::{Cli, Command};

/// The exit status.
#[derive(Clone, Copy)]
enum Status {
    Done = 0,
    /// `find` found a run, or `compare` or `equiv` a difference.
    Found = 1,
    /// Bad usage or input, or too little memory. clap uses this number too.
    Failed = 2,
    Inconclusive = 3,
}

/// clap quotes a bad argument as it is, so its error is made again from printable ones.
fn arguments() -> Cli {
    Cli::try_parse().unwrap_or_else(|error| {
        let printable = std::env::args_os().map(|arg| pi_report::printable(&arg.to_string_lossy()));
        Cli::try_parse_from(printable).err().unwrap_or(error).exit()
    })
}

fn main() -> ExitCode {
    memory::fail_when_exhausted();
    let result = match &arguments().command {
        Command::Check(args) => commands::check(args),
        Command::Run(args) => commands::run(args),
        Command::Find(args) => finding::find(args),
        Command::Compare(args) => comparing::compare(args),
        Command::Slice(args) => commands::slice(args),
        Command::Impact(args) => commands::impact(args),
        Command::Shrink(args) => commands::shrink(args),
        Command::Reorder(args) => commands::reorder(args),
        Command::Equiv(args) => commands::equiv(args),
        Command::Debug(args) => debug::debug(args),
        Command::Import(args) => commands::import(args),
        Command::Completions { shell } => commands::completions(*shell),
    };
    let status = result.inspect_err(failure::Failure::print).unwrap_or(Status::Failed);
    ExitCode::from(status as u8)
}
