//! The whole graph of a model's states, made with [`Machine::moves`] and no search, and for each
//! thread in it whether it can ever move.

use std::collections::{HashMap, VecDeque};

use anyhow::Result;
use itertools::Itertools;
use pi_machine::{Machine, Name, Origin, Run, Thread, ThreadId};
use pi_syntax::model::NodeId;

/// The most steps that are taken, and the most threads in a state.
const STEPS: usize = 500;
const THREADS: usize = 14;

#[derive(PartialEq, Eq, Hash)]
pub enum Value {
    Free(Name),
    /// By its first use in the state, and whether the environment knows it.
    Fresh(usize, bool),
}

type Key = Vec<(NodeId, Vec<Option<Value>>)>;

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
    /// No step was left out.
    pub is_whole: bool,
}

/// A state up to its fresh names, and its threads in the key's order.
pub fn look(run: &Run) -> (Key, Vec<Thread<'_>>) {
    let threads = run.threads().sorted_by_key(|thread| thread.node().id()).collect_vec();
    let mut numbers = HashMap::new();
    let mut value = |name| match run.origin(name) {
        origin @ (Origin::Restricted(_) | Origin::Environment) => {
            let next = numbers.len();
            let is_known = origin == Origin::Environment || run.leak(name).is_some();
            Value::Fresh(*numbers.entry(name).or_insert(next), is_known)
        }
        _ => Value::Free(name),
    };
    let key = threads.iter().map(|thread| {
        let values = run.model().binders().map(|binder| thread.value(binder).map(&mut value));
        (thread.node().id(), values.collect())
    });
    (key.collect(), threads)
}

fn fates(run: &Run, threads: &[Thread]) -> Vec<Fate> {
    let blocked = run.blocked();
    let fate = |&thread: &Thread| Fate {
        can_block: thread.offers().any(|offer| !offer.replicated) && !blocked.may_wait(thread),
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
        let mut states = States { fates: vec![fates(run, &threads)], is_whole: true };
        let threads = ids(&threads);
        let (mut numbers, mut queue) = (HashMap::from([(key, 0)]), VecDeque::new());
        queue.push_back((0, start, threads));
        // A thread of a state, and the same thread after a step of others.
        let (mut links, mut taken) = (Vec::new(), 0);
        'search: while let Some((from, machine, before)) = queue.pop_front() {
            states.is_whole &= !machine.is_truncated();
            for step in machine.moves() {
                taken += 1;
                if taken > STEPS || before.len() > THREADS {
                    states.is_whole = false;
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

    /// Whether a thread can be blocked for good, if the graph is whole.
    pub fn has_blocked(&self) -> Option<bool> {
        let is_blocked = |fate: &Fate| fate.can_block && !fate.moves;
        self.is_whole.then(|| self.fates.iter().flatten().any(is_blocked))
    }
}
