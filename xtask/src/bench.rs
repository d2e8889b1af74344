//! Builds `pislice`, and runs the benchmarks in `benches/targets` on it.

use std::path::PathBuf;
use std::process::{Command, ExitCode, Stdio};

use anyhow::{Context, Result, ensure};

#[derive(clap::Args)]
pub struct Args {
    /// Use runs a hundredth as long: it shows that the benchmarks work, and judges no target
    #[arg(long)]
    quick: bool,
    /// Write the plot of time against run length to this SVG file
    #[arg(long, value_name = "FILE")]
    plot: Option<PathBuf>,
}

pub fn run(args: &Args) -> Result<ExitCode> {
    let mut bench = cargo();
    bench.args(["bench", "--package", "xtask", "--features", "bench", "--bench", "targets"]);
    bench.env("BENCH_PISLICE", pislice()?);
    if args.quick {
        bench.env("BENCH_QUICK", "1");
    }
    if let Some(plot) = &args.plot {
        bench.env("BENCH_PLOT", std::path::absolute(plot)?);
    }
    ensure!(bench.status()?.success(), "the benchmarks did not finish");
    Ok(ExitCode::SUCCESS)
}

fn cargo() -> Command {
    let mut cargo = Command::new(env!("CARGO"));
    cargo.current_dir(env!("CARGO_MANIFEST_DIR"));
    cargo
}

/// Builds the program as users get it, and returns its path.
fn pislice() -> Result<PathBuf> {
    let mut build = cargo();
    build.args(["build", "--release", "--package", "pi-slice-cli"]);
    let output =
        build.arg("--message-format=json-render-diagnostics").stderr(Stdio::inherit()).output()?;
    ensure!(output.status.success(), "pislice does not build");
    let messages =
        serde_json::Deserializer::from_slice(&output.stdout).into_iter::<serde_json::Value>();
    let mut programs =
        messages.flatten().filter_map(|message| message["executable"].as_str().map(PathBuf::from));
    programs.next().context("cargo built no program")
}
