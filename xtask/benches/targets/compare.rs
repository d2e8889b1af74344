//! `pislice compare` on two classic pairs, beside Spin's verifier on twelve philosophers.

use std::path::Path;
use std::process::Command;
use std::time::Instant;

use anyhow::{Context, Result, ensure};
use itertools::Itertools;
use tempfile::TempDir;

use crate::Scale;
use crate::commands::{build_pan, cost, has_spin, model};
use crate::tables::Target::AtMost;
use crate::tables::{judge, table};

const ROUNDS: usize = 3;

/// Milner's scheduler: a ring of cyclers that start their tasks in turn.
fn scheduler(size: usize) -> String {
    let cycler = |i| {
        let start = if i == 0 { "Start" } else { "Wait" };
        format!("{start}(a{i}, b{i}, c{i}, c{})", (i + 1) % size)
    };
    format!(
        "Wait(a, b, turn, next) = turn(x).Start(a, b, turn, next)
         Start(a, b, turn, next) = a(x).(b(x).next<next>.Wait(a, b, turn, next)
                                         + next<next>.b(x).Wait(a, b, turn, next))
         new {}. ({})\n",
        (0..size).map(|i| format!("c{i}")).join(", "),
        (0..size).map(cycler).join(" | ")
    )
}

/// Its specification, with a definition for each next task and each set of those that are running.
fn written_out(size: usize) -> String {
    let definition = |(next, set): (usize, usize)| {
        let branch = |i: usize| match set & 1 << i {
            0 => (i == next).then(|| format!("a{i}(x).S{}_{}", (i + 1) % size, set | 1 << i)),
            _ => Some(format!("b{i}(x).S{next}_{}", set ^ 1 << i)),
        };
        format!("S{next}_{set} = {};\n", (0..size).filter_map(branch).join(" + "))
    };
    (0..size).cartesian_product(0..1 << size).map(definition).collect::<String>() + "S0_0\n"
}

/// The same with the set as a number, since written out it soon outgrows a model file.
fn computed(size: usize) -> String {
    let branches = (0..size).map(|i| {
        let (bit, after) = (1 << i, (i + 1) % size);
        format!(
            "[next = {i} and set / {bit} % 2 = 0]a{i}(x).S({after}, set + {bit})
             + [set / {bit} % 2 = 1]b{i}(x).S(next, set - {bit})"
        )
    });
    format!("S(next, set) = {};\nS(0, 0)\n", branches.format("\n + "))
}

/// The seconds and the states that it takes to call two sides the same, unless it runs out.
fn same(pislice: &Path, sides: &[&Path], flags: &[&str]) -> Result<Option<(f64, u64)>> {
    let mut command = Command::new(pislice);
    command.arg("compare").args(sides).args(flags).args(["--format", "json", "--max-time", "10"]);
    let start = Instant::now();
    let output = command.output()?;
    let seconds = start.elapsed().as_secs_f64();
    let json: serde_json::Value = serde_json::from_slice(&output.stdout)
        .with_context(|| String::from_utf8_lossy(&output.stderr).into_owned())?;
    ensure!(json["outcome"] == "same" || json["outcome"] == "limit", "{command:?}: {json}");
    Ok(json["states"].as_u64().filter(|_| json["outcome"] == "same").map(|it| (seconds, it)))
}

pub fn print(pislice: &Path, scale: Scale) -> Result<()> {
    let scratch = TempDir::new()?;
    let ring = |size, spec: fn(usize) -> String| {
        let files = ["ring.pi", "spec.pi"].map(|name| scratch.path().join(name));
        std::fs::write(&files[0], scheduler(size))?;
        std::fs::write(&files[1], spec(size))?;
        same(pislice, &[&files[0], &files[1]], &[])
    };
    let mut pan =
        (!scale.quick && has_spin()).then(|| build_pan(scratch.path(), "")).transpose()?;
    let (mut ours, mut theirs) = ([f64::INFINITY; 2], f64::INFINITY);
    for _ in 0..ROUNDS {
        let pairs =
            [ring(8, written_out)?, same(pislice, &[&model("handover.pi")], &["--spec", "Spec"])?];
        for (best, answer) in ours.iter_mut().zip(pairs) {
            *best = best.min(answer.context("a comparison is inconclusive")?.0);
        }
        theirs = pan.as_mut().map(cost).transpose()?.map_or(theirs, |it| it.seconds.min(theirs));
    }
    let names = ["Milner's scheduler of 8", "the handover"].into_iter().zip(ours);
    let target = |(name, seconds): (&str, f64)| {
        (
            format!("Time: {name}, {seconds:.3} s, against `pan`'s {theirs:.1} s"),
            seconds / theirs,
            AtMost(1.0),
        )
    };
    judge("Comparing", names.filter(|_| pan.is_some()).map(target).collect_vec(), scale);

    let mut rows = Vec::new();
    for size in if scale.quick { 4..7 } else { 10..30 } {
        let Some((seconds, states)) = ring(size, computed)?.filter(|it| it.0 <= 10.0) else {
            break;
        };
        rows.push(vec![size.to_string(), states.to_string(), format!("{seconds:.2}")]);
    }
    table("Milner's scheduler against its specification", &["Cyclers", "States", "Seconds"], rows);
    Ok(())
}
