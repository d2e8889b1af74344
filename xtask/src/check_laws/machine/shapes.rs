//! A run without the numbers of its copies and names, read off the threads that it goes through.

use std::collections::HashMap;

use anyhow::{Context, Result};
use pi_machine::{Machine, Origin, Run, Step};
use pi_syntax::model::{Binder, NodeId, Scalar, Term};

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Shape {
    /// The sender's and the receiver's thread, numbered by birth, and its prefix.
    sides: [Option<(usize, NodeId)>; 2],
    born: Vec<NodeId>,
}

/// The shape of each step.
pub fn shapes(run: &Run) -> Result<Vec<Shape>> {
    let (mut playback, mut births, mut shapes) = (run.playback()?, HashMap::new(), Vec::new());
    while let Some(step) = playback.next_step() {
        for thread in playback.born() {
            births.insert(thread.id(), births.len());
        }
        let sides =
            [playback.sender().zip(step.sender()), playback.receiver().zip(step.receiver())];
        let sides = sides.map(|side| side.map(|(thread, at)| (births[&thread.id()], at.id())));
        playback.advance()?;
        shapes.push(Shape { sides, born: playback.born().map(|t| t.node().id()).collect() });
    }
    Ok(shapes)
}

pub fn last_shape(run: &Run) -> Result<Shape> {
    shapes(run)?.pop().context("the run has no step")
}

/// The machine and the step's shape after each move in which the environment sends only new names, all
/// different, and the least number of each range.
pub fn successors(machine: &Machine) -> Result<Vec<(Machine, Shape)>> {
    let mut successors = Vec::new();
    for step in machine.moves() {
        let mut next = machine.clone();
        next.take(&step)?;
        let run = next.clone().finish()?;
        let sent = run.steps().next_back().filter(|last| last.sender().is_none());
        let binders =
            sent.and_then(Step::receiver).into_iter().flat_map(|input| match input.term() {
                Term::Input(_, binders, _) => binders.collect(),
                _ => Vec::new(),
            });
        let is_once =
            |name| run.steps().flat_map(Step::payloads).filter(|&&n| n == name).count() == 1;
        let is_plain = |(&name, binder): (_, Binder)| match binder.range() {
            Some(range) => run.scalar(name) == Some(Scalar::Integer(*range.start())),
            None => run.origin(name) == Origin::Environment && is_once(name),
        };
        if sent.into_iter().flat_map(Step::payloads).zip(binders).all(is_plain) {
            successors.push((next, last_shape(&run)?));
        }
    }
    Ok(successors)
}
