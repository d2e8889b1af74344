//! `pislice find` on the families, beside Spin's verifier with its own reduction on.

use std::path::Path;
use std::process::Command;
use std::time::Instant;

use anyhow::{Context, Result, ensure};
use tempfile::TempDir;

use crate::Scale;
use crate::commands::{build_pan, cost, has_spin};
use crate::families::Family::{self, *};
use crate::tables::Target::AtMost;
use crate::tables::{judge, table};

/// A family, its size, and the flags of `find`.
type Work = (Family, usize, &'static str);

/// With the most states that each may take.
const STATES: [(Work, f64); 9] = [
    ((Philosophers, 12, ""), 734.0),
    ((Philosophers, 30, ""), 5_054.0),
    ((Philosophers, 100, ""), 58_814.0),
    ((PhilosophersStuck, 30, ""), 5_166.0),
    ((PhilosophersClock, 30, "--blocked"), 10_448.0),
    ((Scheduler, 64, ""), 762.0),
    ((Pipeline, 64, ""), 4_292.0),
    ((Server, 64, ""), 264.0),
    ((TokenRing, 64, ""), 764.0),
];
const AGAINST_PAN: [Work; 5] = [
    (Philosophers, 100, ""),
    (Scheduler, 500, ""),
    (Pipeline, 100, ""),
    (Server, 200, "--emits bad"),
    (PhilosophersClock, 30, "--blocked"),
];
/// The first size that is tried for ten seconds.
const LARGEST: [Work; 8] = [
    (Philosophers, 200, ""),
    (PhilosophersStuck, 200, ""),
    (PhilosophersClock, 200, "--blocked"),
    (Scheduler, 2_000, ""),
    (Pipeline, 400, ""),
    (Server, 250, "--emits bad"),
    (TokenRing, 3_000, ""),
    (Lock, 15, ""),
];
const ROUNDS: usize = 3;

struct Finder<'a> {
    pislice: &'a Path,
    scratch: TempDir,
}

struct Answer {
    seconds: f64,
    states: f64,
    is_settled: bool,
}

fn name((family, size, flags): Work) -> String {
    format!("{family:?} {size} {flags}").trim_end().to_owned()
}

impl Finder<'_> {
    fn find(&self, (family, size, flags): Work) -> Result<Answer> {
        let model = self.scratch.path().join("model.pi");
        std::fs::write(&model, family.text(size))?;
        let mut command = Command::new(self.pislice);
        command.arg("find").arg(&model).args(flags.split_whitespace());
        command.args([
            "--threads",
            "1",
            "--format",
            "json",
            "--max-time",
            "10",
            "--max-states",
            "10000000",
        ]);
        let start = Instant::now();
        let output = command.output()?;
        let seconds = start.elapsed().as_secs_f64();
        let json: serde_json::Value = serde_json::from_slice(&output.stdout)
            .with_context(|| String::from_utf8_lossy(&output.stderr).into_owned())?;
        let states = json["states"].as_f64().context("no count of states")?;
        Ok(Answer { seconds, states, is_settled: json["limit"].is_null() })
    }

    fn settled(&self, work: Work) -> Result<Answer> {
        let answer = self.find(work)?;
        ensure!(answer.is_settled, "{} is inconclusive", name(work));
        Ok(answer)
    }

    /// Sizes go up by a quarter, or by one where the states double with each.
    fn largest(&self, (family, mut size, flags): Work) -> Result<Vec<String>> {
        let mut row = vec![format!("{family:?} {flags}"), format!("under {size}")];
        row.resize(4, String::new());
        loop {
            let answer = self.find((family, size, flags))?;
            if !answer.is_settled || answer.seconds > 10.0 {
                return Ok(row);
            }
            let figures = [size as f64, answer.states].map(|figure| figure.to_string());
            row.splice(1.., figures.into_iter().chain([format!("{:.1}", answer.seconds)]));
            size += if family == Lock { 1 } else { size / 4 };
        }
    }
}

pub fn print(pislice: &Path, scale: Scale) -> Result<()> {
    let finder = Finder { pislice, scratch: TempDir::new()? };
    let mut targets = Vec::new();
    for (work, most) in STATES {
        targets.push((
            format!("States: {}", name(work)),
            finder.settled(work)?.states,
            AtMost(most),
        ));
    }
    if !scale.quick {
        let mut pan = has_spin().then(|| build_pan(finder.scratch.path(), "")).transpose()?;
        let locks = [(Lock, 14, ""), (Lock, 14, "--no-reduction")];
        let (mut ours, mut theirs) = ([f64::INFINITY; 7], f64::INFINITY);
        for _ in 0..ROUNDS {
            for (best, work) in ours.iter_mut().zip(locks.into_iter().chain(AGAINST_PAN)) {
                *best = best.min(finder.settled(work)?.seconds);
            }
            theirs = pan.as_mut().map(cost).transpose()?.map_or(theirs, |c| c.seconds.min(theirs));
        }
        let [reduced, full, others @ ..] = ours;
        targets.push((
            "Time: Lock 14 against `--no-reduction`".into(),
            reduced / full,
            AtMost(1.5),
        ));
        for (work, seconds) in AGAINST_PAN.into_iter().zip(others).filter(|_| pan.is_some()) {
            let what = format!("Time: {} against `pan`'s {theirs:.1} s", name(work));
            targets.push((what, seconds / theirs, AtMost(1.0)));
        }
    }
    judge("The search", targets, scale);
    if !scale.quick {
        let rows = LARGEST.into_iter().map(|work| finder.largest(work)).collect::<Result<_>>()?;
        table("Settled in ten seconds", &["Family", "Size", "States", "Seconds"], rows);
    }
    Ok(())
}
