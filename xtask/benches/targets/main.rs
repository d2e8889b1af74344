//! The benchmarks behind `cargo xtask bench`. `docs/performance.md` gives their method.

mod commands;
mod compare;
mod debugger;
mod families;
mod imports;
mod machine;
mod page;
mod plot;
mod search;
mod spec;
mod stopwatch;
mod tables;
mod twins;
mod workloads;

use std::env;
use std::path::PathBuf;

use anyhow::{Context, Result};

use stopwatch::Stopwatch;

/// The lengths of the runs.
#[derive(Clone, Copy)]
struct Scale {
    quick: bool,
}

impl Scale {
    fn of(self, steps: usize) -> usize {
        if self.quick { steps.div_ceil(100) } else { steps }
    }
}

fn main() -> Result<()> {
    // Peak memory belongs to a process, so the specification gets one of its own.
    if let Ok(steps) = env::var(spec::ALONE) {
        return spec::alone(steps.parse()?);
    }
    let pislice = env::var_os("BENCH_PISLICE").context("run this with `cargo xtask bench`")?;
    let scale = Scale { quick: env::var_os("BENCH_QUICK").is_some() };
    if env::var_os("BENCH_COMPARE").is_some() {
        return compare::print(pislice.as_ref(), scale);
    }

    // First, while this process is small: a child's peak memory starts from its parent's.
    tables::programs(&commands::measure(pislice.as_ref(), scale)?, scale);
    page::print(pislice.as_ref(), scale)?;
    twins::print(pislice.as_ref(), scale)?;
    if env::var_os("BENCH_TWINS").is_some() {
        return Ok(());
    }
    imports::print(pislice.as_ref(), scale)?;
    debugger::print(pislice.as_ref(), scale)?;
    search::print(pislice.as_ref(), scale)?;
    compare::print(pislice.as_ref(), scale)?;
    let mut stopwatch = Stopwatch::new(scale)?;
    let machine = machine::measure(&mut stopwatch, scale)?;
    let spec = spec::measure(&mut stopwatch, scale)?;

    tables::libraries(&machine, &spec, scale);
    if let Some(path) = env::var_os("BENCH_PLOT").map(PathBuf::from) {
        plot::draw(&path, &machine.lengths, &spec.lengths)?;
    }
    Ok(())
}
