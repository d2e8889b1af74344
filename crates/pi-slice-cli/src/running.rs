//! From the run options to a run.

use std::path::Path;

use indicatif::HumanCount;
use pi_machine::model::{Model, Term};
use pi_machine::{Error, Machine, Options, Outcome, Run};

use crate::args::{Reading, Running, world};
use crate::failure::{Failure, Result};
use crate::input::{self, Content};
use crate::memory::{self, Budget};
use crate::signals::Interrupt;
use crate::terminal::{self, Progress};

pub const DEFAULT_STEPS: usize = 10_000;
/// The most steps that are taken between looks at the clock, at Ctrl-C and at the run's size.
const BATCH: usize = 64;
/// A run is near its end once it has taken one part in so many of its steps.
const NEAR: usize = 4;

/// The channel as the model would spell it: the user may type its output mark, or other accents.
pub fn channel(model: &Model, typed: &str) -> String {
    let has =
        |name: &str| model.globals().chain(model.binders().map(|b| b.name())).any(|n| n == name);
    let read = model.pattern(&format!("{typed}<>")).ok().filter(|_| !has(typed));
    match read.as_ref().map(|pattern| pattern.root().term()) {
        Some(Term::Output(channel, ..)) => channel.name().to_owned(),
        _ => typed.to_owned(),
    }
}

/// Adds the names that could have been meant to an error about a channel.
pub fn explain(error: Error, model: &Model) -> Failure {
    let Error::UnknownChannel(typed) = &error else { return error.into() };
    let restricted = model
        .binders()
        .filter(|binder| matches!(binder.node().map(|node| node.term()), Some(Term::New(..))));
    let names = model.globals().chain(restricted.map(|binder| binder.name()));
    let mut names: Vec<_> = names.filter(|name| name.len() <= 60).take(10_000).collect();
    let typed = typed.to_lowercase();
    names.sort_by_cached_key(|&name| (strsim::osa_distance(&name.to_lowercase(), &typed), name));
    names.dedup();
    names.truncate(5);
    match names.is_empty() {
        true => error.into(),
        false => {
            Failure::from(error).help(format!("the nearest that it has: {}", names.join(", ")))
        }
    }
}

pub fn start(model: Model, args: &Running) -> Result<Machine> {
    let mut options = Options::default().seed(args.seed.unwrap_or(0)).world(world(args.closed));
    if let Some(typed) = &args.until {
        options = options.until(channel(&model, typed));
    }
    let model = std::sync::Arc::new(model);
    let started = terminal::during("starting", || Machine::new(model.clone(), &options));
    started.map_err(|error| explain(error, &model))
}

/// Takes the steps that the options ask for.
pub fn drive(machine: &mut Machine, args: &Running, interrupt: Option<&Interrupt>) -> Result<()> {
    let Some(steps) = &args.follow else {
        let budget = &mut Budget::new(args.max_memory);
        return go_on(machine, args.steps.unwrap_or(DEFAULT_STEPS), budget, interrupt);
    };
    let _ballast = memory::ballast();
    machine.follow(steps)?;
    match args.steps.filter(|&limit| limit < machine.steps()) {
        Some(limit) => Err(Failure::new(format!(
            "--follow gives {} steps, but --steps allows {limit}",
            machine.steps()
        ))),
        None => Ok(()),
    }
}

/// Takes random steps until the run has `limit` of them, ends, is interrupted or lacks memory.
pub fn go_on(
    machine: &mut Machine,
    limit: usize,
    budget: &mut Budget,
    interrupt: Option<&Interrupt>,
) -> Result<()> {
    let (mut progress, mut ballast, mut batch) = (Progress::new(), Some(memory::ballast()), 1);
    while machine.steps() < limit && !interrupt.is_some_and(Interrupt::is_requested) {
        let before = machine.size();
        let shortage = match machine.run(batch.min(limit - machine.steps())) {
            Ok(Outcome::Limit) if machine.steps() < limit => {
                budget.shortage(machine, limit / NEAR <= machine.steps())
            }
            Ok(_) => break,
            Err(Error::OutOfMemory { .. }) => {
                drop(ballast.take());
                machine.recover().map(|()| Some(memory::REFUSED.to_owned()))?
            }
            Err(error) => return Err(error.into()),
        };
        if let Some(why) = shortage {
            drop(progress);
            let step = machine.steps();
            terminal::eprint(&format!("warning: the run stops at step {step}, because {why}.\n"));
            break;
        }
        // Steps that each make many threads are taken a few at a time.
        let growth = machine.size().saturating_sub(before).max(1);
        batch = (batch * memory::GROWTH / growth).clamp(1, BATCH);
        let [done, limit] = [machine.steps(), limit].map(|n| HumanCount(n as u64));
        progress.update(|| format!("step {done} of {limit}"));
    }
    Ok(())
}

/// The run in a run file, or a new run of the model in a model file.
pub fn obtain(path: &Path, reading: &Reading, args: &Running) -> Result<Run> {
    let name = input::name(path);
    match (input::either(path, reading)?, args.given()) {
        (Content::Model(model), _) => {
            input::warn(&name, &model);
            let mut machine = start(*model, args)?;
            drive(&mut machine, args, None)?;
            Ok(machine.finish()?)
        }
        (Content::Run(run), None) => {
            input::warn(&name, run.model());
            Ok(*run)
        }
        (Content::Run(_), Some(flag)) => Err(Failure::about(
            &name,
            format!("this is a run file, so {flag} cannot change its steps"),
        )
        .help(format!("leave out {flag}, or give the model"))),
    }
}
