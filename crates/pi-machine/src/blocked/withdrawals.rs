//! The steps that gave up the chance to answer a prefix, found by taking the run again.
//!
//! A replication gives nothing up, and what it can still do does not make up for a partner that it
//! has used up: in `'c | c | !'c.[c != c]c`, the step between the last two is a withdrawal for the first.
//!
//! Whether a step is one depends on its own threads alone, and those are the same in every
//! interleaving unless some thread is compound: in `(tau | tau) + 'k`, whichever `tau` comes first
//! gives up `'k`. The steps of such a model are taken in an order that no interleaving changes.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use itertools::Itertools;
use pi_syntax::model::NodeId;
use rustc_hash::{FxHashMap, FxHashSet};

use super::Blocked;
use super::matches::Matches;
use super::partners::key_of;
use crate::exec::code::Op;
use crate::exec::engine::{Closure, Route};
use crate::future::act::{Act, Acts};
use crate::future::pattern::{Bearing, bearing_on};
use crate::future::{Future, Key};
use crate::ids::{Instance, Name, Site, StepId};
use crate::objects::is_object;
use crate::record::log::Entry;
use crate::record::replay::Replay;
use crate::record::run::Run;
use crate::record::sent::Sent;
use crate::slicing::Criterion;
use crate::slicing::unfoldings::Unfoldings;
use crate::view::Offer;

/// A step that used up a thread which could have answered a blocked prefix, and left none that can: a
/// choice went the other way, a match failed, or a rival took the message.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Withdrawal {
    /// The step.
    pub step: StepId,
    /// A prefix that could have answered, or passed the channel on. If the step itself consumed
    /// it, a rival took it.
    pub given_up: NodeId,
    /// The match, test or `if` that shut that prefix off, if one did.
    pub failed_match: Option<NodeId>,
}

/// The withdrawals of a run's blocked threads. They are the same in every interleaving.
#[derive(Clone, Debug)]
pub struct Withdrawals<'r> {
    run: &'r Run,
    /// Under the key of the prefix that was left waiting, in the order of the run.
    by_key: FxHashMap<Key, Vec<Withdrawal>>,
    /// Every match that failed in one of them, and shut off an answer.
    pub(super) matches: Vec<Site>,
    /// The steps that opened a compound thread which could answer, which held one of
    /// [`Wanted::threads`], or which made a wanted name.
    pub(super) openings: Vec<StepId>,
    is_complete: bool,
}

impl Withdrawals<'_> {
    /// False if some may be missing: the model is too large to analyse, or there was no memory to
    /// take the run again.
    pub fn is_complete(&self) -> bool {
        self.is_complete
    }

    /// Their steps, in order, each once.
    pub fn steps(&self) -> impl Iterator<Item = StepId> + use<> {
        self.by_key.values().flatten().map(|withdrawal| withdrawal.step).sorted_unstable().dedup()
    }

    /// Those of one offer of a blocked thread, in order.
    pub fn of(&self, offer: Offer) -> &[Withdrawal] {
        key_of(self.run, offer).and_then(|key| self.by_key.get(&key)).map_or(&[], Vec::as_slice)
    }
}

/// The acts whose answers matter.
#[derive(Clone, Debug, Default)]
pub(super) struct Wanted {
    acts: FxHashMap<Name, Acts>,
    /// For each name or pattern, the wanted names that it bears on. A replay in another order numbers
    /// names differently, so they are looked up by description.
    bearings: FxHashMap<Sent, Vec<(Name, Bearing)>>,
    /// The final threads that want them.
    pub threads: FxHashSet<Site>,
}

impl PartialEq for Wanted {
    fn eq(&self, other: &Wanted) -> bool {
        self.acts == other.acts && self.threads == other.threads
    }
}

impl Wanted {
    /// Returns whether any of them is new.
    pub fn add(&mut self, run: &Run, name: Name, acts: Acts) -> bool {
        let first_wanted = || {
            for (other, bearing) in bearing_on(&run.code().values, name) {
                self.bearings.entry(run.log.describe(other)).or_default().push((name, bearing));
            }
            Acts::default()
        };
        self.acts.entry(name).or_insert_with(first_wanted).add(acts)
    }

    /// The wanted keys that an act on a name answers.
    pub fn answered(&self, name: Sent, act: Act) -> impl Iterator<Item = Key> {
        let bearings = self.bearings.get(&name).into_iter().flatten();
        bearings.filter(move |(_, bearing)| bearing.has(act)).flat_map(move |&(name, _)| {
            let acts = self.acts[&name];
            let answered = if act == Act::LEAK { acts } else { act.opposite().into() };
            answered.iter().filter(move |&act| acts.contains(act)).map(move |act| Key { name, act })
        })
    }
}

impl<'r> Blocked<'r> {
    /// Finds the withdrawals, in about the time that it takes to load the run.
    pub fn withdrawals(&self) -> Withdrawals<'r> {
        Withdrawals::new(self.run, &self.wanted(), &mut Unfoldings::new(self.run))
    }

    /// What the blocked threads offer, and what the objects that they wait for need.
    pub(super) fn wanted(&self) -> Wanted {
        let mut wanted = Wanted::default();
        for thread in self.threads() {
            wanted.threads.insert(thread.site());
            let needs =
                thread.offers().filter_map(|offer| self.operation(offer)).flat_map(|it| it.needs);
            for key in thread.offers().chain(needs).filter_map(|offer| key_of(self.run, offer)) {
                wanted.add(self.run, key.name, key.act.into());
            }
        }
        wanted
    }
}

impl Criterion<'_> {
    /// Keeps the steps that gave up for good a prefix which does this, with the matches that failed
    /// in them, and returns them in order.
    pub(crate) fn keep_given_up(&mut self, name: Name, act: Act) -> Vec<Withdrawal> {
        let (run, mut wanted) = (self.run, Wanted::default());
        wanted.add(run, name, act.opposite().into());
        let found = Withdrawals::new(run, &wanted, &mut self.unfoldings);
        let does_it =
            |it: &Withdrawal| Key::at(run.code(), it.given_up, name) == Some(Key { name, act });
        let given_up = found.by_key.into_values().flatten().filter(does_it).collect_vec();
        self.demand.steps.extend(given_up.iter().map(|it| it.step));
        self.demand.instances.extend(found.matches.into_iter().map(Instance::from));
        given_up
    }
}

impl<'r> Withdrawals<'r> {
    /// Finds none if the model is too large to analyse.
    pub(super) fn new(run: &'r Run, wanted: &Wanted, unfoldings: &mut Unfoldings) -> Self {
        let (by_key, matches, openings) = Default::default();
        let mut found = Withdrawals { run, by_key, matches, openings, is_complete: true };
        let is_empty = wanted.threads.is_empty() && wanted.acts.is_empty();
        found.is_complete = is_empty || found.gather(wanted, unfoldings).is_some();
        found.by_key.values_mut().for_each(|list| list.sort_by_key(|withdrawal| withdrawal.step));
        found
    }

    fn gather(&mut self, wanted: &Wanted, unfoldings: &mut Unfoldings) -> Option<()> {
        let (run, code) = (self.run, self.run.code());
        Blocked::can_analyse(run).then_some(())?;
        let future = Future::new(&run.log.code, run.world);
        let steps: Box<dyn Iterator<Item = Entry>> = match future.permanence.has_compound() {
            true => Box::new(source_order(run).into_iter().map(|step| run.log.entry(step))),
            false => Box::new(run.log.entries()),
        };
        let replay = Replay::of(run).ok()?;
        let mut state = Retaking { replay, future, wanted };
        let mut matches = Matches::new(run, unfoldings);
        let mut route = Route::default();
        // What a step's replications can answer, what its other threads could, and what those it starts can.
        let [mut lasting, mut before, mut after] = [const { Vec::new() }; 3];
        let has = |answers: &[(Key, NodeId)], key: Key| {
            answers.binary_search_by_key(&key, |&(key, _)| key).is_ok()
        };
        for step in steps {
            let threads = step.sides.map(|site| state.replay.locate(site, &mut route));
            let threads = || threads.iter().flatten();
            let lasts = |thread: &Closure| matches!(code.op(thread.node), Op::Replicate { .. });
            state.answers(threads().filter(lasts), &mut lasting)?;
            state.answers(threads().filter(|thread| !lasts(thread)), &mut before)?;
            let old_names = state.replay.table.log.names.len();
            state.replay.repeat(&run.log, step.id).ok()?;

            let engine = &state.replay.engine;
            if threads().any(|thread| state.future.permanence.is_compound(thread.node)) {
                let frees = engine.born.iter().any(|&t| wanted.threads.contains(&engine.site(t)));
                let could_answer = !(before.is_empty() && lasting.is_empty());
                // A name that the step makes had no answers before it, though the step may use one up.
                let log = &state.replay.table.log;
                let mut made = (old_names..log.names.len()).map(|it| log.describe(Name(it as u32)));
                let makes = made.any(|name| wanted.bearings.contains_key(&name));
                self.openings.extend((frees || could_answer || makes).then_some(step.id));
            }
            // The analysis sees a test fail as soon as its values are known. To the author the
            // answer is given up where the thread comes to that test.
            let tested =
                code.model.has_values().then(|| matches.shut(step, &mut state.future, wanted));
            if let Some(shut) = &tested {
                let lost = shut.as_ref()?.iter().filter(|shut| !has(&lasting, shut.key));
                before.extend(lost.map(|shut| (shut.key, shut.prefix)));
                before.sort_by_key(|&(key, _)| key);
                before.dedup_by_key(|&mut (key, _)| key);
            }
            if before.is_empty() {
                continue;
            }
            state.answers(engine.born.clone().into_iter(), &mut after)?;
            before.retain(|&(key, _)| !has(&after, key));
            // To do an operation on an object is not to give it up, though it be one's last. The
            // object itself can lose an answer so, as a closed queue does with its last value.
            if step.sides.iter().any(|side| is_object(code.node(side.node))) {
                before.retain(|&(key, prefix)| {
                    is_object(code.node(prefix)) || step.passed.first() != Some(&key.name)
                });
            }
            if before.is_empty() {
                continue;
            }
            let shut = tested.unwrap_or_else(|| matches.shut(step, &mut state.future, wanted))?;
            for &(key, prefix) in &before {
                let shut = || shut.iter().filter(move |shut| shut.key == key);
                self.matches.extend(shut().map(|shut| shut.at));
                let first = shut().next();
                self.by_key.entry(key).or_default().push(Withdrawal {
                    step: step.id,
                    given_up: first.map_or(prefix, |shut| shut.prefix),
                    failed_match: first.map(|shut| shut.at.node),
                });
            }
        }
        Some(())
    }
}

struct Retaking<'a> {
    replay: Replay,
    future: Future,
    wanted: &'a Wanted,
}

impl Retaking<'_> {
    /// Lists the wanted keys that some threads could answer, in order, each with its first prefix.
    fn answers(
        &mut self,
        threads: impl Iterator<Item = Closure>,
        found: &mut Vec<(Key, NodeId)>,
    ) -> Option<()> {
        let Retaking { replay, future, wanted } = self;
        found.clear();
        for thread in threads {
            let note = |key: Key, prefix| {
                let name = replay.table.log.describe(key.name);
                found.extend(wanted.answered(name, key.act).map(|key| (key, prefix)));
            };
            future.abilities(&replay.engine, thread, note).ok()?;
        }
        found.sort_by_key(|&(key, _)| key);
        found.dedup_by_key(|&mut (key, _)| key);
        Some(())
    }
}

/// The interleaving that always takes the ready step whose prefixes come first in the source.
fn source_order(run: &Run) -> Vec<StepId> {
    let turn = |&step: &StepId| {
        let sides = run.log.sides(step);
        Reverse((sides.sender, sides.receiver, step))
    };
    let mut ready = BinaryHeap::new();
    let next = |released: &[StepId]| {
        ready.extend(released.iter().map(turn));
        ready.pop().map(|Reverse((.., step))| step)
    };
    run.causes().interleaving(|_| std::iter::empty(), next)
}
