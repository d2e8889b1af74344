//! The whole graph of a model's states, made with [`Machine::moves`] and no search, and for each
//! thread in it whether it can ever move.

use std::collections::{BTreeSet, HashMap, VecDeque};

use anyhow::Result;
use itertools::Itertools;
use pi_machine::{Machine, Name, Origin, Outcome, Run, Step, Thread, ThreadId};
use pi_syntax::model::{Binder, Node, NodeId, Referent, Use};

/// The most steps that are taken, and the most threads in a state.
const STEPS: usize = 500;
const THREADS: usize = 14;

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
enum Value {
    /// A number, a free or global name, or one derived from such a name.
    Fixed(Name),
    /// By the first use of its root in the state, with its spelling, which a goal may
    /// go by, and its path.
    Fresh(usize, String),
    Items(Vec<Value>),
}

#[derive(PartialEq, Eq, Hash)]
pub struct Key {
    threads: Vec<(NodeId, Vec<Value>)>,
    /// The names that the environment has made or been sent, if a thread can still meet them.
    known: BTreeSet<Value>,
    outcome: Outcome,
}

/// What a search for one outcome comes to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Naive {
    Shortest(usize),
    None,
    /// No run of up to this many steps is what was sought.
    NoneWithin(usize),
}

/// A thread of a state.
pub struct Fate {
    /// It waits, and may not wait for ever.
    can_block: bool,
    /// [`Run::blocked`] has it.
    pub is_called_blocked: bool,
    /// It takes part in a step from here on.
    pub moves: bool,
}

pub struct States {
    /// The threads of each state. The first is the machine's own.
    pub fates: Vec<Vec<Fate>>,
    /// The outcome of each state, and how many steps away it is.
    outcomes: Vec<(Outcome, usize)>,
    /// If steps were left out, how far away the nearest state is that lacks some.
    cut: Option<usize>,
}

/// Numbers the fresh names of one state.
struct Numbers<'r> {
    run: &'r Run,
    roots: Vec<Name>,
}

impl Numbers<'_> {
    fn fresh_root(&self, name: Name) -> Option<Name> {
        let is_fresh = matches!(self.run.origin(name), Origin::Restricted(_) | Origin::Environment);
        std::iter::successors(is_fresh.then_some(name), |&name| self.run.base(name)).last()
    }

    fn value(&mut self, name: Name) -> Value {
        if let Some(items) = self.run.items(name) {
            return Value::Items(items.into_iter().map(|item| self.value(item)).collect());
        }
        let Some(root) = self.fresh_root(name) else { return Value::Fixed(name) };
        let number = self.roots.iter().position(|&other| other == root).unwrap_or(self.roots.len());
        self.roots.extend((number == self.roots.len()).then_some(root));
        let label = self.run.label(name);
        Value::Fresh(number, [label.spelling, label.path].concat())
    }

    fn known(mut self) -> BTreeSet<Value> {
        let run = self.run;
        let outside =
            run.steps().filter(|step| step.sender().is_none() || step.receiver().is_none());
        let is_news = |&name: &Name| match (self.fresh_root(name), run.origin(name)) {
            (Some(root), _) => self.roots.contains(&root),
            (None, Origin::Global(_)) => true,
            (None, _) => run.base(name).is_some(),
        };
        let names = outside.flat_map(Step::payloads).copied().filter(is_news).collect_vec();
        names.into_iter().map(|name| self.value(name)).collect()
    }
}

/// The variables that are mentioned under a node.
fn variables(node: Node<'_>) -> Vec<Binder<'_>> {
    let model = node.model();
    let uses = model.uses().filter(|name| (node.id()..node.end()).contains(&name.node().id()));
    let bound = |referent| if let Referent::Bound(id) = referent { Some(id) } else { None };
    uses.flat_map(Use::referents)
        .filter_map(bound)
        .unique()
        .filter_map(|id| model.binder(id))
        .collect()
}

/// A state up to its fresh names, and its threads in the key's order.
pub fn look(run: &Run) -> (Key, Vec<Thread<'_>>) {
    let threads = run.threads().sorted_by_key(|thread| thread.node().id()).collect_vec();
    let mut numbers = Numbers { run, roots: Vec::new() };
    let looks = threads.iter().map(|thread| {
        let names = variables(thread.node()).into_iter().filter_map(|binder| thread.value(binder));
        (thread.node().id(), names.map(|name| numbers.value(name)).collect())
    });
    let looks = looks.collect();
    (Key { threads: looks, known: numbers.known(), outcome: run.outcome() }, threads)
}

fn fates(run: &Run, threads: &[Thread]) -> Vec<Fate> {
    let blocked = run.blocked();
    let fate = |&thread: &Thread| Fate {
        can_block: run.fault().is_none()
            && thread.offers().any(|offer| !offer.replicated)
            && !blocked.may_wait(thread),
        is_called_blocked: blocked.contains(thread),
        moves: false,
    };
    threads.iter().map(fate).collect()
}

fn ids(threads: &[Thread]) -> Vec<ThreadId> {
    threads.iter().map(|thread| thread.id()).collect()
}

impl States {
    pub fn of(mut start: Machine) -> Result<States> {
        let run = start.so_far()?;
        let (key, threads) = look(run);
        let mut states = States {
            fates: vec![fates(run, &threads)],
            outcomes: vec![(run.outcome(), 0)],
            cut: None,
        };
        let threads = ids(&threads);
        let (mut numbers, mut queue) = (HashMap::from([(key, 0)]), VecDeque::new());
        queue.push_back((0, start, threads));
        // A thread of a state, and the same thread after a step of others.
        let (mut links, mut taken) = (Vec::new(), 0);
        'search: while let Some((from, machine, before)) = queue.pop_front() {
            let (_, depth) = states.outcomes[from];
            states.cut = states.cut.or(machine.is_truncated().then_some(depth));
            for step in machine.moves() {
                taken += 1;
                if taken > STEPS || before.len() > THREADS {
                    states.cut.get_or_insert(depth);
                    break 'search;
                }
                let mut next = machine.clone();
                next.take(&step)?;
                let run = next.so_far()?;
                let (key, threads) = look(run);
                let (after, unseen) = (ids(&threads), numbers.len());
                let to = *numbers.entry(key).or_insert(unseen);
                for (place, id) in before.iter().enumerate() {
                    states.fates[from][place].moves |= step.threads().contains(&Some(*id));
                    let later = after.iter().position(|other| other == id);
                    links.extend(later.map(|later| ((from, place), (to, later))));
                }
                if to == unseen {
                    states.fates.push(fates(run, &threads));
                    states.outcomes.push((run.outcome(), depth + 1));
                    queue.push_back((to, next, after));
                }
            }
        }
        let earlier = links.into_iter().map(|(from, to)| (to, from)).into_group_map();
        let moves = |&&(state, place): &&(usize, usize)| states.fates[state][place].moves;
        let mut work = earlier.keys().filter(moves).copied().collect_vec();
        while let Some(thread) = work.pop() {
            for &(state, place) in earlier.get(&thread).into_iter().flatten() {
                if !std::mem::replace(&mut states.fates[state][place].moves, true) {
                    work.push((state, place));
                }
            }
        }
        Ok(states)
    }

    pub fn seek(&self, sought: Outcome) -> Naive {
        match (self.outcomes.iter().find(|&&(outcome, _)| outcome == sought), self.cut) {
            (Some(&(_, depth)), _) => Naive::Shortest(depth),
            (None, Some(depth)) => Naive::NoneWithin(depth),
            (None, None) => Naive::None,
        }
    }

    /// Whether a thread can be blocked for good, if the graph is whole.
    pub fn has_blocked(&self) -> Option<bool> {
        let is_blocked = |fate: &Fate| fate.can_block && !fate.moves;
        self.cut.is_none().then(|| self.fates.iter().flatten().any(is_blocked))
    }
}
