//! The specification crates, which rewrite terms, on short runs.

use std::sync::Arc;

use anyhow::{Context, Result, ensure};
use pi_concur::Equivalence;
use pi_slice::{Dependence, bwd, fwd};
use pi_syntax::model::Model;
use pi_syntax::{Action, Process};
use pi_transition::{Trace, redexes};

use crate::Scale;
use crate::machine::{self, Curve};
use crate::stopwatch::Stopwatch;
use crate::workloads::{CORE, Workload};

/// The variable that makes this program do [`alone`] and nothing else.
pub const ALONE: &str = "BENCH_SPEC_STEPS";
pub const STEPS: usize = 2_000;

/// Nanoseconds a step, over [`STEPS`].
pub struct Phases {
    pub run: f64,
    pub backward: f64,
    pub forward: f64,
    /// Swapping every pair that [`swaps`] finds.
    pub reorder: f64,
    /// The machine, running and slicing both ways.
    pub machine: f64,
}

pub struct Figures {
    pub phases: Vec<(Workload, Phases)>,
    /// Running and slicing backward.
    pub lengths: Vec<Curve>,
}

fn term(workload: Workload) -> Result<Process> {
    Ok(Model::parse(&workload.usual())?.lower()?.process)
}

fn run(process: &Process, steps: usize) -> Result<Trace> {
    let mut trace = Trace::new(process.clone());
    for step in 0..steps {
        let mut possible = redexes(trace.target())?;
        possible.retain(|(_, action)| *action == Action::Tau);
        // Any fixed rule will do that does not always favour the same thread.
        let choice =
            (step * step / 7).checked_rem(possible.len()).context("the workload stopped")?;
        trace.fire(&possible[choice].0)?;
    }
    Ok(trace)
}

fn backward(trace: &Trace) -> Result<Process> {
    Ok(bwd(Dependence::Causal, trace, trace.target())?)
}

/// Of the first and second steps, the third and fourth and so on, the pairs that can change places.
fn swaps(trace: &Trace) -> Result<Vec<usize>> {
    let mut swaps = Vec::new();
    for (i, steps) in trace.steps().chunks_exact(2).enumerate() {
        let mut pair = Trace::new(steps[0].source().clone());
        steps.iter().try_for_each(|step| pair.push(step.clone()))?;
        swaps.extend(Equivalence::new(&pair, [0]).is_ok().then_some(2 * i));
    }
    Ok(swaps)
}

/// Runs the paper's scheduler, and slices it both ways.
pub fn alone(steps: usize) -> Result<()> {
    let trace = run(&term(Workload::PaperScheduler)?, steps)?;
    fwd(Dependence::Causal, &trace, &backward(&trace)?)?;
    Ok(())
}

fn phases(stopwatch: &mut Stopwatch, workload: Workload, steps: usize) -> Result<Phases> {
    let (group, process) = (format!("{} by rewriting", workload.name()), term(workload)?);
    let (trace, model) = (run(&process, steps)?, Arc::new(Model::parse(&workload.usual())?));
    let swaps = swaps(&trace)?;
    ensure!(!swaps.is_empty(), "the {} has no steps to swap", workload.name());
    Ok(Phases {
        run: stopwatch.time(&group, "run", steps, || run(&process, steps))?,
        backward: stopwatch.time(&group, "backward", steps, || backward(&trace))?,
        forward: stopwatch
            .time(&group, "forward", steps, || Ok(fwd(Dependence::Causal, &trace, &process)?))?,
        reorder: stopwatch.time(&group, "reorder", steps, || {
            Ok(Equivalence::new(&trace, swaps.iter().copied())?)
        })?,
        machine: stopwatch.time(workload.name(), "both ways", steps, || {
            let run = machine::run(&model, steps)?;
            Ok((machine::backward(&run), machine::forward(&run, None)?))
        })?,
    })
}

pub fn measure(stopwatch: &mut Stopwatch, scale: Scale) -> Result<Figures> {
    let mut figures = Figures { phases: Vec::new(), lengths: Vec::new() };
    for workload in CORE {
        let (phases, process) = (phases(stopwatch, workload, scale.of(STEPS))?, term(workload)?);
        let mut curve = Vec::new();
        for steps in [125, 250, 500, 1_000].map(|steps| scale.of(steps)) {
            let (group, name) =
                (format!("{} by rewriting", workload.name()), format!("{steps} steps"));
            curve.push((
                steps,
                stopwatch.time(&group, &name, steps, || backward(&run(&process, steps)?))?,
            ));
        }
        curve.push((scale.of(STEPS), phases.run + phases.backward));
        figures.phases.push((workload, phases));
        figures.lengths.push((workload, curve));
    }
    Ok(figures)
}
