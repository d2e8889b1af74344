//! Builds `pislice`, and runs the benchmarks in `benches/targets` on it.

use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::{Result, ensure};

use crate::build::{cargo, pislice};

#[derive(clap::Args)]
pub struct Args {
    /// Use runs a hundredth as long: it shows that the benchmarks work, and judges no target
    #[arg(long)]
    quick: bool,
    /// Run only the benchmarks of `pislice compare`
    #[arg(long)]
    compare: bool,
    /// Stop after the whole programs, the page and the twins of Spin's models: about five minutes
    #[arg(long, conflicts_with = "plot")]
    twins: bool,
    /// Write the plot of time against run length to this SVG file
    #[arg(long, value_name = "FILE")]
    plot: Option<PathBuf>,
}

pub fn run(args: &Args) -> Result<ExitCode> {
    let mut bench = cargo();
    bench.args(["bench", "--package", "xtask", "--features", "bench", "--bench", "targets"]);
    bench.env("BENCH_PISLICE", pislice("release")?);
    if args.quick {
        bench.env("BENCH_QUICK", "1");
    }
    if args.compare {
        bench.env("BENCH_COMPARE", "1");
    }
    if args.twins {
        bench.env("BENCH_TWINS", "1");
    }
    if let Some(plot) = &args.plot {
        bench.env("BENCH_PLOT", std::path::absolute(plot)?);
    }
    ensure!(bench.status()?.success(), "the benchmarks did not finish");
    Ok(ExitCode::SUCCESS)
}
