//! The tasks, run as a developer runs them.

mod conform;
mod laws;
mod layers;

use std::process::Command;

/// The exit status, and everything printed.
fn xtask(args: &[&str]) -> (i32, String) {
    let output = Command::new(env!("CARGO_BIN_EXE_xtask")).args(args).output().unwrap();
    let text = String::from_utf8([output.stdout, output.stderr].concat()).unwrap();
    (output.status.code().unwrap(), text)
}
