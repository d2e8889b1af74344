//! Strings the threads of a run into lifelines.
//!
//! To the machine, a thread that moves ends and leaves new ones. A reader sees one process going
//! on: that is a **lifeline**. One starts with the main process, with each copy of a replication,
//! and with each operand of `|` but the **heir**, which carries on the lifeline that came to the
//! `|`. The model alone says which operand that is, so no interleaving changes a lifeline, and
//! finding them takes no replay.

mod starts;

use pi_syntax::model::{Node, NodeId};

use self::starts::Start;
use crate::exec::code::Op;
use crate::ids::{Site, UnfoldingId};
use crate::record::run::Run;
use crate::view::{Step, Thread};

/// One process as a reader follows it, from step to step and from call to call.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Lifeline<'r> {
    /// The process of the model that it began as.
    pub start: Node<'r>,
    /// Its place in [`Lifelines::starts`]. There is none for a lifeline that neither takes a step
    /// nor remains, as when a choice ends by starting others.
    pub index: Option<usize>,
}

/// The lifelines of a run. No two threads are on one lifeline at once.
///
/// ```
/// # use pi_machine::{Machine, Options, model::Model};
/// let mut machine = Machine::new(Model::parse("A = tau.A  A | A")?, &Options::default())?;
/// machine.run(100)?;
/// let run = machine.finish()?;
/// let lifelines = run.lifelines();
/// assert_eq!(lifelines.starts().len(), 2);
/// assert!(run.steps().all(|step| lifelines.sender(step).is_some()));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct Lifelines<'r> {
    run: &'r Run,
    of_node: Vec<Start>,
    /// For each unfolding, the latest in its chain of calls that has a start above its call.
    /// This skips the rounds of a loop.
    entered: Vec<UnfoldingId>,
    /// Where each lifeline starts, ascending.
    all: Vec<(UnfoldingId, NodeId)>,
}

impl Run {
    /// Finds the lifelines, in one pass over the run.
    pub fn lifelines(&self) -> Lifelines<'_> {
        let (log, of_node) = (&self.log, starts::of_nodes(self.model()));
        let mut all = Vec::new();
        // A lifeline first shows as a call, in a step, or as a thread that remains.
        let mut meet = |site: Site| {
            if let Start::Directly(start) = of_node[site.node.index()] {
                all.push((site.unfolding, start));
            }
        };
        let mut entered = Vec::with_capacity(log.gates.len());
        entered.push(UnfoldingId::MAIN);
        for (&gate, id) in log.gates.iter().zip((0..).map(UnfoldingId)).skip(1) {
            if let Start::Caller = of_node[gate.node.index()] {
                entered.push(entered[gate.unfolding.index()]);
                continue;
            }
            entered.push(id);
            let is_call = matches!(log.code.op(gate.node), Op::Call { .. });
            if is_call && !log.is_unopened(id) {
                meet(gate);
            }
        }
        log.consumed().for_each(&mut meet);
        self.threads().for_each(|thread| meet(thread.site()));
        all.sort_unstable();
        all.dedup();
        Lifelines { run: self, of_node, entered, all }
    }
}

impl<'r> Lifelines<'r> {
    /// The process that each lifeline began as. Those of the main process come first, in source
    /// order, and reordering the run changes nothing.
    pub fn starts(&self) -> impl ExactSizeIterator<Item = Node<'r>> {
        self.all.iter().map(|&(_, start)| self.run.code().node(start))
    }

    /// The lifeline of a thread, in the final state or in a [`Playback`](crate::Playback).
    /// None for a thread of another run.
    pub fn thread(&self, thread: Thread<'_>) -> Option<Lifeline<'r>> {
        self.at(thread.run, thread.site())
    }

    /// The lifeline that sends in a step, or takes its `tau`. For a prefix under `!` it is the
    /// copy's. None for the environment, and for a step of another run.
    pub fn sender(&self, step: Step<'_>) -> Option<Lifeline<'r>> {
        self.at(step.run, step.entry.sides.sender?)
    }

    /// As [`Lifelines::sender`], the lifeline that receives.
    pub fn receiver(&self, step: Step<'_>) -> Option<Lifeline<'r>> {
        self.at(step.run, step.entry.sides.receiver?)
    }

    fn at(&self, run: &Run, mut site: Site) -> Option<Lifeline<'r>> {
        if !std::ptr::eq(run, self.run) {
            return None;
        }
        if let Start::Caller = self.of_node[site.node.index()] {
            site = run.log.gates[self.entered.get(site.unfolding.index())?.index()];
        }
        let (Start::Directly(start) | Start::Earlier(start)) = self.of_node[site.node.index()]
        else {
            return None;
        };
        let index = self.all.binary_search(&(site.unfolding, start)).ok();
        Some(Lifeline { start: self.run.code().node(start), index })
    }
}
