//! The machine through its public API. The laws in `xtask` hold it to the specification.

mod blocked;
mod causal;
mod commuting;
mod compare;
mod equivalence;
mod files;
mod find;
mod follow;
mod graph;
mod lifelines;
mod limits;
mod patterns;
mod prospects;
mod reduction;
mod regressions;
mod running;
mod shorten;
mod slicing;
mod stepping;
mod sweeps;
mod values;

use pi_machine::model::Model;
use pi_machine::{Criterion, Machine, Options, Run, Slice, StepId, World};

const SCHEDULER: &str = include_str!("../data/scheduler.pi");
const FIGURE_1: &str = "a1 c1 a2 b1@6 p2 c2 r1";
const REPLY: &str = include_str!("../data/reply.pi");
const RING: &str = include_str!("../data/ring-8.pi");

fn model(text: &str) -> Model {
    Model::parse(text).unwrap()
}

fn machine(text: &str) -> Machine {
    Machine::new(model(text), &Options::default()).unwrap()
}

fn closed() -> Options {
    Options::default().world(World::Closed)
}

fn random(text: &str, options: &Options, steps: usize) -> Run {
    let mut machine = Machine::new(model(text), options).unwrap();
    machine.run(steps).unwrap();
    machine.finish().unwrap()
}

fn follow(text: &str, steps: &str) -> Run {
    let mut machine = machine(text);
    machine.follow(steps).unwrap_or_else(|error| panic!("{error}"));
    machine.finish().unwrap()
}

fn step(number: usize) -> StepId {
    StepId::from_number(number).unwrap()
}

fn of_step(run: &Run, number: usize) -> Criterion<'_> {
    let mut criterion = Criterion::new(run);
    criterion.keep_step(step(number)).unwrap();
    criterion
}

fn of_pattern<'r>(run: &'r Run, pattern: &str) -> Criterion<'r> {
    let mut criterion = Criterion::new(run);
    criterion.keep_matching(&run.model().pattern(pattern).unwrap()).unwrap();
    criterion
}

fn kept(slice: &Slice) -> Vec<usize> {
    slice.steps().map(StepId::number).collect()
}

fn shown(run: &Run) -> String {
    run.steps().map(|step| step.to_string()).collect::<Vec<_>>().join(" ")
}

fn saved(run: &Run) -> String {
    let mut bytes = Vec::new();
    run.save(&mut bytes).unwrap();
    String::from_utf8(bytes).unwrap()
}
