//! What a shorter run must still come to. A *place* is a prefix of the model at which a thread waits.

use std::collections::BTreeSet;

use pi_syntax::model::{NodeId, UseId};
use rustc_hash::{FxHashMap, FxHashSet};

use super::work::{Stopped, Work};
use crate::exec::engine::{Closure, Engine};
use crate::exec::pool::Pool;
use crate::exec::values::Path;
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
    steps: FxHashMap<(NodeId, Vec<Lineage>), usize>,
    /// The prefixes of those, so that most steps are ruled out at a glance.
    prefixes: BTreeSet<NodeId>,
    /// The channels of the outputs among them.
    channels: Vec<Lineage>,
    places: BTreeSet<NodeId>,
    standing: Standing,
    /// The places at which a thread must be blocked for good.
    blocked: BTreeSet<NodeId>,
    /// The expression that must be a fault. Without one, there must be no fault.
    fault: Option<UseId>,
    outcome: Outcome,
}

/// The origin of a value, and its path if it is a derived name.
type Lineage = (Origin, Path);

fn shape(log: &Log, name: Name) -> Lineage {
    (log.names.origin(name), log.code.values.split(name).1)
}

fn fault(engine: &Engine) -> Option<UseId> {
    engine.failure.as_ref().map(|failure| failure.expression)
}

/// The output or `tau` of a step, or its input if the environment sends.
fn prefix(log: &Log, step: StepId) -> Option<NodeId> {
    log.sides(step).iter().next().map(|site| site.node)
}

fn origins(log: &Log, step: StepId) -> Vec<Lineage> {
    log.entry(step).passed.iter().map(|&name| shape(log, name)).collect()
}

/// Where a run is known to have threads that are blocked for good.
fn blocked_places(run: &Run) -> BTreeSet<NodeId> {
    Standing::Waiting.places(&run.engine, run.blocked().threads().map(|thread| thread.closure))
}

/// What a run remembers, apart from the reasons why its threads are blocked: a shorter run may have
/// other reasons.
fn remembered(run: &Run) -> Criterion<'_> {
    let mut criterion = Criterion::new(run);
    criterion.demand = run.sought.clone().unwrap_or_default();
    if run.outcome == Outcome::Blocked {
        let mut reasons = Criterion::new(run);
        reasons.keep_blocked();
        let steps = FxHashSet::from_iter(reasons.demand.steps);
        let instances = FxHashSet::from_iter(reasons.demand.instances);
        criterion.demand.steps.retain(|step| !steps.contains(step));
        criterion.demand.instances.retain(|instance| !instances.contains(instance));
    }
    criterion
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
        let criterion = remembered(run);
        let blocked = match (run.outcome, &run.sought) {
            (Outcome::Blocked, _) | (Outcome::Limit, None) => blocked_places(run),
            _ => BTreeSet::new(),
        };
        let mut threads = run.threads.clone();
        let standing = match run.outcome {
            Outcome::Failed if run.sought.is_none() => {
                threads.clear();
                Standing::Waiting
            }
            Outcome::Stuck | Outcome::Finished if criterion.demand.steps.is_empty() => {
                Standing::Halted
            }
            _ if run.sought.is_some() || !blocked.is_empty() => {
                // Nothing needs a final thread but the criterion itself.
                let slice = criterion.slice(Dependence::Data);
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
            blocked,
            fault: fault(&run.engine),
            outcome: run.outcome,
        };
        criterion.demand.steps.iter().for_each(|&step| ending.add_step(&run.log, step));
        ending
    }

    fn add_step(&mut self, log: &Log, step: StepId) {
        let Some(prefix) = prefix(log, step) else { return };
        let (origins, unseen) = (origins(log, step), self.steps.len());
        let channel = log.sides(step).sender.and(origins.first());
        self.channels.extend(channel.filter(|channel| !self.channels.contains(channel)));
        self.prefixes.insert(prefix);
        self.steps.entry((prefix, origins)).or_insert(unseen);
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
        let has_threads = !self.places.is_empty() || !self.blocked.is_empty();
        !has_threads && self.fault.is_none() && self.standing == Standing::Remembered
    }

    pub fn is_halted(&self) -> bool {
        self.standing == Standing::Halted
    }

    /// As under [`Options::until`](crate::Options::until), the environment must not hand the model
    /// the channel of the output that is sought.
    pub fn may_send(&self, log: &Log, name: Name) -> bool {
        let shape = shape(log, name);
        shape.0 == Origin::Environment || !self.channels.contains(&shape)
    }

    /// Whether threads are at its places, and those that must be blocked cannot move just now.
    /// There must be the same fault, too, or none.
    pub fn has_places(&self, engine: &Engine, pool: &Pool) -> bool {
        if fault(engine) != self.fault {
            return false;
        }
        if !self.blocked.is_empty() {
            let still = pool.threads().filter(|&(handle, _)| !pool.can_move(handle));
            let places = Standing::Waiting.places(engine, still.map(|(_, thread)| thread));
            if !places.is_superset(&self.blocked) {
                return false;
            }
        }
        let places = self.standing.places(engine, pool.threads().map(|(_, thread)| thread));
        if self.is_halted() { places == self.places } else { places.is_superset(&self.places) }
    }

    /// For a run with these steps and the places: whether it has the ending. If so, it remembers
    /// them as the long one did.
    pub fn conclude(
        &self,
        run: &mut Run,
        steps: &[StepId],
        work: &mut Work,
    ) -> Result<bool, Stopped> {
        if !self.blocked.is_empty() {
            work.spend(run.model().nodes().len() + 4 * run.threads.len())?;
            if !blocked_places(run).is_superset(&self.blocked) {
                return Ok(false);
            }
        }
        if self.standing == Standing::Remembered {
            run.sought = Some(self.demand(run, steps));
            if self.outcome == Outcome::Reached || run.outcome == Outcome::Limit {
                run.outcome = Outcome::Reached;
            }
        }
        Ok(!self.is_halted() || run.outcome == self.outcome)
    }

    /// These steps, and one thread at each place.
    fn demand(&self, run: &Run, steps: &[StepId]) -> Demand {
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
        demand
    }

    /// What explains the ending, in a run that has it.
    pub fn criterion<'r>(&self, run: &'r Run) -> Criterion<'r> {
        let mut criterion = Criterion::outcome(run);
        if !self.blocked.is_empty() {
            criterion.keep_blocked();
        }
        criterion
    }

    /// The run to hand back. It is shrinking that makes a run remember its blocked threads.
    pub fn result(&self, run: Run) -> Option<Run> {
        if self.blocked.is_empty() { Some(run) } else { self.criterion(&run).shrink().ok() }
    }
}
