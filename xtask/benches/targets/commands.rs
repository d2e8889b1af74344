//! Whole programs, from start to exit: `pislice`, and Spin on the twin models.

use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::Instant;

use anyhow::{Context, Result, ensure};
use tempfile::TempDir;
use wait4::Wait4;

use crate::{Scale, spec};

/// Rivals take turns this many times, so that both meet the same load.
const ROUNDS: usize = 7;

#[derive(Clone, Copy)]
pub struct Cost {
    pub seconds: f64,
    pub peak_bytes: f64,
}

/// `pislice`, and Spin if it is installed.
pub type Duel = (Cost, Option<Cost>);

pub struct Figures {
    pub slice: Duel,
    /// The steps that each took.
    pub steps: [usize; 2],
    /// Not in a quick run.
    pub find: Option<Duel>,
    pub spec: Cost,
}

pub fn cost(command: &mut Command) -> Result<Cost> {
    let start = Instant::now();
    let child = command
        .stdin(Stdio::null())
        .stdout(Stdio::null())
        .spawn()
        .with_context(|| format!("{command:?}"))?;
    let ended = child.wait4()?;
    ensure!(ended.status.success(), "{command:?} ended with {}", ended.status);
    Ok(Cost { seconds: start.elapsed().as_secs_f64(), peak_bytes: ended.rusage.maxrss as f64 })
}

pub fn model(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("models").join(name)
}

pub fn has_spin() -> bool {
    cost(Command::new("spin").arg("-V")).is_ok()
}

/// Spin's verifier for twelve philosophers, built with these flags too.
pub fn build_pan(scratch: &Path, flags: &str) -> Result<Command> {
    build_twin(scratch, "philosophers-12.pml", ["", flags, "-m1000000"])
}

/// Spin's verifier for a model, with more flags for `spin`, for the compiler, and for `pan` itself.
pub fn build_twin(
    scratch: &Path,
    file: &str,
    [defines, flags, limits]: [&str; 3],
) -> Result<Command> {
    let mut spin = Command::new("spin");
    cost(spin.current_dir(scratch).args(defines.split_whitespace()).arg("-a").arg(model(file)))?;
    let flags =
        ["-O2", "-DSAFETY", "-o", "pan", "pan.c"].into_iter().chain(flags.split_whitespace());
    cost(Command::new("cc").current_dir(scratch).args(flags))?;
    let mut pan = Command::new(scratch.join("pan"));
    pan.current_dir(scratch).args(limits.split_whitespace());
    Ok(pan)
}

/// The fastest round of each.
fn duel(rounds: usize, ours: &mut Command, mut theirs: Option<&mut Command>) -> Result<Duel> {
    let (mut our_costs, mut their_costs) = (Vec::new(), Vec::new());
    for _ in 0..rounds {
        our_costs.push(cost(ours)?);
        their_costs.extend(theirs.as_deref_mut().map(cost).transpose()?);
    }
    let best = |costs: Vec<Cost>| costs.into_iter().min_by(|a, b| a.seconds.total_cmp(&b.seconds));
    Ok((best(our_costs).context("no rounds")?, best(their_costs)))
}

pub fn measure(pislice: &Path, scale: Scale) -> Result<Figures> {
    let scratch = TempDir::new()?;
    let command = |program: &Path, arguments: &str, file: Option<&str>| {
        let mut command = Command::new(program);
        command.current_dir(scratch.path()).args(arguments.split(' '));
        command.args(file.map(model));
        command
    };
    let spin = Path::new("spin");
    let has_spin = has_spin();
    eprintln!(
        "Timing whole commands{}",
        if has_spin { "" } else { ", without Spin: it is not installed" }
    );

    let steps = [10_000_000, 1_000_000].map(|steps| scale.of(steps));
    let mut ours =
        command(pislice, &format!("slice --steps {} --format json", steps[0]), Some("ring-8.pi"));
    let mut theirs = command(spin, &format!("-n1 -u{}", steps[1]), Some("ring-8.pml"));
    let slice = duel(ROUNDS, &mut ours, has_spin.then_some(&mut theirs))?;

    let find = (!scale.quick).then(|| {
        let mut pan = has_spin.then(|| build_pan(scratch.path(), "-DNOREDUCE")).transpose()?;
        let mut ours =
            command(pislice, "find --no-reduction --threads 1", Some("philosophers-12.pi"));
        duel(3, &mut ours, pan.as_mut())
    });

    let spec = cost(
        Command::new(std::env::current_exe()?).env(spec::ALONE, scale.of(spec::STEPS).to_string()),
    )?;
    Ok(Figures { slice, steps, find: find.transpose()?, spec })
}
