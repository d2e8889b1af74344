//! `cargo xtask conform FILE`: checks vectors, whose format `xtask/vectors/README.md` gives.

mod machine;
mod specification;
mod tokens;
mod vector;

use std::io::{self, Write};
use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::{Context, Result, ensure};

use self::vector::Vector;

#[derive(clap::Args)]
pub struct Args {
    /// One JSON case a line
    file: PathBuf,
}

pub fn run(args: &Args) -> Result<ExitCode> {
    let file = args.file.display();
    let text =
        std::fs::read_to_string(&args.file).with_context(|| format!("cannot read {file}"))?;
    let (mut passed, mut failed) = (0, 0);
    let mut out = io::stdout().lock();
    let lines = text.trim_start_matches('\u{feff}').lines().zip(1..);
    for (line, number) in lines.filter(|(line, _)| !line.trim().is_empty()) {
        match check(line) {
            Ok(()) => passed += 1,
            Err(error) => {
                failed += 1;
                writeln!(out, "{file}:{number}: {error:#}")?;
            }
        }
    }
    ensure!(passed + failed > 0, "{file} has no vectors");
    writeln!(out, "{passed} passed, {failed} failed")?;
    Ok(if failed == 0 { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}

fn check(line: &str) -> Result<()> {
    match serde_json::from_str(line).context("not a vector")? {
        Vector::Slicing(vector) => {
            specification::slicing(&vector)?;
            machine::slicing(&vector).context("on the machine")
        }
        Vector::Residual(vector) => specification::residual(&vector),
        Vector::Equivalence(vector) => specification::equivalence(&vector),
    }
}
