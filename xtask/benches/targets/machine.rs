//! The machine, as a library.

use std::hint::black_box;
use std::sync::Arc;
use std::time::Instant;

use anyhow::{Context, Result, ensure};
use pi_machine::model::{Model, Part};
use pi_machine::{Criterion, Dependence, Machine, Options, Run};

use crate::Scale;
use crate::stopwatch::Stopwatch;
use crate::workloads::{ALL, Workload};

pub const SHORT_AND_LONG: [usize; 2] = [100_000, 10_000_000];

/// Nanoseconds a step for each length of run.
pub type Curve = (Workload, Vec<(usize, f64)>);

/// Nanoseconds a step.
pub struct Phases {
    pub run: f64,
    pub backward: f64,
    /// The slower of erasing the first step's sender, which loses nearly all, and erasing nothing.
    pub forward: f64,
    pub reorder: f64,
    pub equivalence: f64,
    pub save: f64,
    pub load: f64,
}

#[derive(Default)]
pub struct Figures {
    pub phases: Vec<(Workload, Phases)>,
    /// Running and slicing backward.
    pub lengths: Vec<Curve>,
    /// Likewise, at the usual width and at the widest.
    pub widths: Vec<(Workload, [f64; 2])>,
    /// The time a step in a long run, against that in a short one.
    pub growth: Vec<(Workload, f64)>,
}

pub fn run(model: &Arc<Model>, steps: usize) -> Result<Run> {
    let mut machine = Machine::new(Arc::clone(model), &Options::default())?;
    machine.run(steps)?;
    ensure!(machine.steps() == steps, "the workload stopped after {} steps", machine.steps());
    Ok(machine.finish()?)
}

/// Explains the threads that remain.
pub fn backward(run: &Run) -> usize {
    Criterion::outcome(run).slice(Dependence::Causal).step_count()
}

pub fn forward(run: &Run, erase: Option<Part>) -> Result<usize> {
    Ok(run.impact(erase, Dependence::Causal)?.lost_step_count())
}

fn phases(stopwatch: &mut Stopwatch, workload: Workload, steps: usize) -> Result<Phases> {
    let (name, model) = (workload.name(), Arc::new(Model::parse(&workload.usual())?));
    let recorded = run(&model, steps)?;
    ensure!(backward(&recorded) > steps / 2, "the slice of the {name} is too small to time");
    let first = recorded.steps().find_map(|step| step.sender()).context("no step")?;
    let reordered = recorded.reorder(0)?;
    let mut file = Vec::new();
    recorded.save(&mut file)?;
    let all = stopwatch
        .time(name, "forward, all lost", steps, || forward(&recorded, Some(first.id().into())))?;
    let none = stopwatch.time(name, "forward, none lost", steps, || forward(&recorded, None))?;
    Ok(Phases {
        forward: all.max(none),
        run: stopwatch.time(name, "run", steps, || run(&model, steps))?,
        backward: stopwatch.time(name, "backward", steps, || Ok(backward(&recorded)))?,
        reorder: stopwatch.time(name, "reorder", steps, || Ok(recorded.reorder(0)?))?,
        equivalence: stopwatch
            .time(name, "equiv", steps, || Ok(recorded.equivalence(&reordered)))?,
        save: stopwatch.time(name, "save", steps, || Ok(recorded.save(&mut Vec::new())?))?,
        load: stopwatch.time(name, "load", steps, || Ok(Run::load(&file)?))?,
    })
}

/// One long run takes turns with as many steps of short ones, so that both meet the same load.
fn growth(workload: Workload, scale: Scale) -> Result<f64> {
    let model = Arc::new(Model::parse(&workload.usual())?);
    let [short, long] = SHORT_AND_LONG.map(|steps| scale.of(steps));
    let mut best = [f64::INFINITY; 2];
    for _ in 0..3 {
        for (best, steps) in best.iter_mut().zip([short, long]) {
            let start = Instant::now();
            for _ in 0..long / steps {
                black_box(backward(&run(&model, steps)?));
            }
            *best = best.min(start.elapsed().as_secs_f64());
        }
    }
    Ok(best[1] / best[0])
}

pub fn measure(stopwatch: &mut Stopwatch, scale: Scale) -> Result<Figures> {
    let mut figures = Figures::default();
    for workload in ALL {
        let million = scale.of(1_000_000);
        figures.phases.push((workload, phases(stopwatch, workload, million)?));

        let mut whole = |width: usize, steps: usize| {
            let model = Arc::new(Model::parse(&workload.text(width))?);
            let name = format!("{width} wide, {steps} steps");
            stopwatch.time(workload.name(), &name, steps, || Ok(backward(&run(&model, steps)?)))
        };
        let [usual, widest] = workload.widths();
        let mut curve = Vec::new();
        for steps in
            (2..=7).map(|power| 10usize.pow(power)).filter(|&steps| steps <= scale.of(10_000_000))
        {
            curve.push((steps, whole(usual, steps)?));
            if steps == million {
                figures.widths.push((workload, [curve[curve.len() - 1].1, whole(widest, steps)?]));
            }
        }
        figures.lengths.push((workload, curve));
        figures.growth.push((workload, growth(workload, scale)?));
    }
    Ok(figures)
}
