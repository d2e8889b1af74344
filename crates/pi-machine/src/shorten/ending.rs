//! What a shorter run must still come to. A *place* is a prefix of the model at which a thread waits.

use std::collections::BTreeSet;

use pi_syntax::model::NodeId;
use rustc_hash::FxHashMap;

use crate::exec::engine::{Closure, Engine};
use crate::ids::{Name, StepId};
use crate::record::log::Log;
use crate::record::names::Origin;
use crate::record::run::{Demand, Outcome, Run};
use crate::slicing::{Criterion, Dependence};

/// How the threads at the ending's places stand.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Standing {
    /// No step is possible, and no thread waits at any other place.
    Halted,
    /// They are there, and the run remembers them.
    Remembered,
    /// They are there.
    Waiting,
}

pub(super) struct Ending {
    /// The steps to take, numbered: a prefix, and the origins of the channel and the payloads.
    steps: FxHashMap<(NodeId, Vec<Origin>), usize>,
    /// The prefixes of those, so that most steps are ruled out at a glance.
    prefixes: BTreeSet<NodeId>,
    /// The channels of the outputs among them.
    channels: Vec<Origin>,
    places: BTreeSet<NodeId>,
    standing: Standing,
    outcome: Outcome,
}

/// The output or `tau` of a step, or its input if the environment sends.
fn prefix(log: &Log, step: StepId) -> Option<NodeId> {
    log.sides(step).iter().next().map(|site| site.node)
}

fn origins(log: &Log, step: StepId) -> Vec<Origin> {
    log.entry(step).passed.iter().map(|&name| log.names.origin(name)).collect()
}

impl Standing {
    /// A replication has places only for a criterion that asks for it.
    fn places(self, engine: &Engine, threads: impl Iterator<Item = Closure>) -> BTreeSet<NodeId> {
        let any = self == Standing::Remembered;
        let ports = threads
            .filter(|&thread| any || engine.is_waiting(thread))
            .flat_map(|thread| engine.open_ports(thread).map(|port| engine.ports.port(port)));
        ports.filter(|port| any || !port.replicated).map(|port| port.prefix).collect()
    }
}

impl Ending {
    pub fn of(run: &Run) -> Ending {
        let sought = run.sought().unwrap_or_default();
        let mut threads = run.threads.clone();
        let standing = match run.outcome {
            Outcome::Stuck | Outcome::Finished if sought.is_empty() => Standing::Halted,
            _ if run.sought.is_some() => {
                // Nothing needs a final thread but the criterion itself.
                let slice = Criterion::outcome(run).slice(Dependence::Data);
                let kept = run.threads().filter(|&t| slice.keeps_in(t, t.node().id()));
                threads = kept.map(|thread| thread.closure).collect();
                Standing::Remembered
            }
            _ => Standing::Waiting,
        };
        let mut ending = Ending {
            steps: FxHashMap::default(),
            prefixes: BTreeSet::new(),
            channels: Vec::new(),
            places: standing.places(&run.engine, threads.into_iter()),
            standing,
            outcome: run.outcome,
        };
        for &step in sought {
            let Some(prefix) = prefix(&run.log, step) else { continue };
            let (origins, unseen) = (origins(&run.log, step), ending.steps.len());
            let channel = run.log.sides(step).sender.and(origins.first());
            ending.channels.extend(channel.filter(|channel| !ending.channels.contains(channel)));
            ending.prefixes.insert(prefix);
            ending.steps.entry((prefix, origins)).or_insert(unseen);
        }
        ending
    }

    pub fn step_count(&self) -> usize {
        self.steps.len()
    }

    /// Which of the ending's steps this is, if any.
    #[inline]
    pub fn number(&self, log: &Log, step: StepId) -> Option<usize> {
        let prefix = prefix(log, step).filter(|prefix| self.prefixes.contains(prefix))?;
        self.steps.get(&(prefix, origins(log, step))).copied()
    }

    /// Whether it is just some steps, so that a trial can stop at the last of them.
    pub fn is_steps_alone(&self) -> bool {
        self.places.is_empty() && self.standing == Standing::Remembered
    }

    pub fn is_halted(&self) -> bool {
        self.standing == Standing::Halted
    }

    /// As under [`Options::until`](crate::Options::until), the environment must not hand the model
    /// the channel of the output that is sought.
    pub fn may_send(&self, log: &Log, name: Name) -> bool {
        let origin = log.names.origin(name);
        origin == Origin::Environment || !self.channels.contains(&origin)
    }

    pub fn has_places(&self, engine: &Engine, threads: impl Iterator<Item = Closure>) -> bool {
        let places = self.standing.places(engine, threads);
        if self.is_halted() { places == self.places } else { places.is_superset(&self.places) }
    }

    /// Has a run with these steps and the places remember what the long one did.
    pub fn conclude(&self, mut run: Run, steps: &[StepId]) -> Option<Run> {
        if self.standing == Standing::Remembered {
            let mut demand = Demand::default();
            steps.iter().for_each(|&step| demand.add(&Demand::of_step(&run.log, step)));
            let mut places = self.places.clone();
            for thread in run.threads() {
                for port in thread.ports().filter(|port| places.remove(&port.prefix)) {
                    // Beyond a gate, the prefix has no unfolding yet.
                    let node = if port.gate.is_none() { port.prefix } else { thread.closure.node };
                    demand.instances.push(thread.site().at(node).into());
                }
            }
            demand.steps.sort_unstable();
            demand.instances.sort_unstable();
            demand.instances.dedup();
            run.sought = Some(demand);
            if self.outcome == Outcome::Reached || run.outcome == Outcome::Limit {
                run.outcome = Outcome::Reached;
            }
        }
        (!self.is_halted() || run.outcome == self.outcome).then_some(run)
    }
}
