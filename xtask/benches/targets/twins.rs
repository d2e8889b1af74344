//! `pislice find` on shared variables and queues, which is Spin's own ground, and on several cores.

use std::path::Path;
use std::process::Command;
use std::time::Instant;

use anyhow::{Context, Result, ensure};
use tempfile::TempDir;

use crate::Scale;
use crate::commands::{Cost, build_twin, cost, has_spin, model};
use crate::tables::Target::{AtLeast, AtMost};
use crate::tables::{judge, table};

const ROOMY: &str = "--max-states 30000000 --max-memory 8000";

struct Contest<'a> {
    pislice: &'a Path,
    rows: Vec<Vec<String>>,
}

impl Contest<'_> {
    fn find(&self, arguments: &str) -> Command {
        let (file, flags) = arguments.split_once(' ').unwrap_or((arguments, ""));
        let mut command = Command::new(self.pislice);
        command.arg("find").arg(model(file)).args(flags.split_whitespace());
        command
    }

    /// The states of a search that must say "none".
    fn states(&self, arguments: &str) -> Result<f64> {
        let output = self.find(arguments).args(["--format", "json"]).output()?;
        ensure!(output.status.success(), "`find {arguments}` does not say none");
        let json: serde_json::Value = serde_json::from_slice(&output.stdout)?;
        json["states"].as_f64().context("no count of states")
    }

    /// Lets some searches take turns with `pan`, and gives the fastest round of each. A search that
    /// does not say "none" is an error.
    fn race<const N: usize>(
        &mut self,
        rounds: usize,
        ours: [String; N],
        (file, flags): (&str, [&str; 3]),
    ) -> Result<([Cost; N], Option<Cost>)> {
        let (scratch, start) = (TempDir::new()?, Instant::now());
        let pan = has_spin().then(|| build_twin(scratch.path(), file, flags)).transpose()?;
        let built = start.elapsed().as_secs_f64();
        let name = format!("`pan` for `{file} {} {}`, built in {built:.1} s", flags[0], flags[2]);
        let ours = ours.iter().map(|flags| (format!("`find {flags}`"), self.find(flags)));
        let mut rivals = Vec::from_iter(ours.chain(pan.map(|pan| (name, pan))));
        let mut best = vec![Cost { seconds: f64::INFINITY, peak_bytes: 0.0 }; rivals.len()];
        for _ in 0..rounds {
            for (best, (_, command)) in best.iter_mut().zip(&mut rivals) {
                let round = cost(command)?;
                *best = if round.seconds < best.seconds { round } else { *best };
            }
        }
        for ((name, _), Cost { seconds, peak_bytes }) in rivals.into_iter().zip(&best) {
            self.rows.push(vec![name, format!("{seconds:.3}"), format!("{:.0}", peak_bytes / 1e6)]);
        }
        Ok((std::array::from_fn(|i| best[i]), best.get(N).copied()))
    }
}

pub fn print(pislice: &Path, scale: Scale) -> Result<()> {
    let (mut contest, mut targets) = (Contest { pislice, rows: Vec::new() }, Vec::new());
    let mut time = |what: &str, one: Cost, other: Option<Cost>, target| {
        targets.extend(other.map(|other| (what.to_owned(), one.seconds / other.seconds, target)));
    };
    let [small, large, nodes, diners, rounds] =
        if scale.quick { [2, 3, 4, 5, 1] } else { [4, 5, 40, 100, 3] };

    let lock = |flags| format!("filter-lock.pi --set N={small} --threads 1 {flags}");
    let searches = ["--fails", "--fails --no-reduction", "", "--blocked"].map(lock);
    let twin = ("filter-lock.pml", [&*format!("-DN={small}"), "", "-m100000 -w20"]);
    let ([fails, full, plain, blocked], pan) = contest.race(3 * rounds, searches, twin)?;
    time("Time: `filter-lock` for four against `pan`", fails, pan, AtMost(1.5));
    time("Time: that against `--no-reduction`", fails, Some(full), AtMost(1.5));
    time("Time: its `--blocked` against plain `find`", blocked, Some(plain), AtMost(2.0));

    let lock = |flags| format!("filter-lock.pi --set N={large} {ROOMY} --threads {flags}");
    let searches = ["2 --fails", "1 --fails", "2", "2 --blocked"].map(lock);
    let twin = ("filter-lock.pml", [&*format!("-DN={large}"), "", "-m5000000 -w25"]);
    let ([two, one, plain, blocked], pan) = contest.race(1, searches, twin)?;
    time("Time: `filter-lock` for five, two threads, against `pan`", two, pan, AtMost(1.0));
    time("Time: its `--blocked` against plain `find`", blocked, Some(plain), AtMost(2.0));
    time("Speed: two threads against one", one, Some(two), AtLeast(1.6));
    let memory = pan.map(|pan| two.peak_bytes / pan.peak_bytes);

    let many = format!("philosophers.pi --set FIXED=1 --set N={diners} --threads 1");
    if scale.quick {
        contest.states(&many)?;
    } else {
        let twelve = |flags| format!("philosophers-12.pi --no-reduction --threads 1 {flags}");
        let twin = ("philosophers-12.pml", ["", "", "-m1000000"]);
        let ([many, plain, blocked], pan) =
            contest.race(rounds, [many, twelve(""), twelve("--blocked")], twin)?;
        time("Time: 100 philosophers with locks against `pan` on twelve", many, pan, AtMost(0.3));
        time(
            "Time: `--blocked` against plain `find`, twelve unreduced",
            blocked,
            Some(plain),
            AtMost(2.0),
        );
    }

    let election = format!("election.pi --set N={nodes} --fails");
    let twin = ("election.pml", [&*format!("-DN={nodes}"), "-DVECTORSZ=4096", ""]);
    contest.race(1, [election.clone()], twin)?;
    let what = "Peak memory: `filter-lock` for five against `pan`";
    targets.extend(memory.map(|ratio| (what.to_owned(), ratio, AtMost(0.5))));
    targets.push(("States: `election` for 40".into(), contest.states(&election)?, AtMost(5_000.0)));
    table("The twins", &["Command", "Seconds", "Peak MB"], contest.rows);
    judge("Their targets", targets, scale);
    Ok(())
}
