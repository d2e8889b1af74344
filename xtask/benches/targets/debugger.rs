//! What the debugger's commands cost on a long run, against loading that run.

use std::fs::{self, File};
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::Instant;

use anyhow::{Result, ensure};
use tempfile::TempDir;

use crate::Scale;
use crate::commands::{cost, model};
use crate::tables::Target::AtMost;
use crate::tables::judge;

const ROUNDS: usize = 5;

pub fn print(pislice: &Path, scale: Scale) -> Result<()> {
    let (scratch, steps) = (TempDir::new()?, scale.of(1_000_000));
    let [run, script] = ["long.run", "script"].map(|name| scratch.path().join(name));
    let mut record = Command::new(pislice);
    record.arg("run").arg(model("ring-8.pi")).args(["--steps", &steps.to_string(), "-o"]).arg(&run);
    cost(&mut record)?;

    let late = steps - 10;
    let commands = [String::new(), "back".into(), format!("undo {late}"), format!("why {late}")];
    let mut best = [f64::INFINITY; 4];
    for _ in 0..ROUNDS {
        for (best, command) in best.iter_mut().zip(&commands) {
            fs::write(&script, command)?;
            let mut debug = Command::new(pislice);
            debug.arg("debug").arg(&run).stdin(File::open(&script)?).stdout(Stdio::null());
            let start = Instant::now();
            ensure!(debug.status()?.success(), "`{command}` failed");
            *best = best.min(start.elapsed().as_secs_f64());
        }
    }
    let targets = commands.iter().zip(best).skip(1).map(|(command, seconds)| {
        let what = format!("`{command}` against loading {steps} steps");
        (what, (seconds - best[0]) / best[0], AtMost(2.0))
    });
    judge("The debugger", targets.collect(), scale);
    Ok(())
}
