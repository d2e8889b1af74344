//! The chores of the workspace, one module a task.

mod bench;
mod build;
mod check_laws;
mod check_page;
mod conform;

use std::process::ExitCode;

use clap::Parser;

/// The chores of the workspace.
#[derive(Parser)]
#[command(bin_name = "cargo xtask")]
enum Task {
    /// Test the paper's theorems, on random cases or on every small one
    CheckLaws(check_laws::Args),
    /// Click through the HTML page in headless Chromium, and compare it with the command line
    CheckPage(check_page::Args),
    /// Check a file of vectors, such as xtask/vectors/core.jsonl
    Conform(conform::Args),
    /// Measure speed and memory against the targets, with Spin beside them if it is installed
    Bench(bench::Args),
}

/// Exits with 0 if all is well, 1 if a check failed, and 2 if the task could not be done.
fn main() -> ExitCode {
    let outcome = match Task::parse() {
        Task::CheckLaws(args) => check_laws::run(&args),
        Task::CheckPage(args) => check_page::run(&args),
        Task::Conform(args) => conform::run(&args),
        Task::Bench(args) => bench::run(&args),
    };
    outcome.unwrap_or_else(|error| {
        let kind = error.downcast_ref().map(std::io::Error::kind);
        if kind != Some(std::io::ErrorKind::BrokenPipe) {
            eprintln!("error: {error:#}");
        }
        ExitCode::from(2)
    })
}
