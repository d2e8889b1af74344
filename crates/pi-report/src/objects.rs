//! The built-in objects in words: `Mutex, held by Diner#3 since step 4`, `Queue(2) holding 7, 8`.

use std::collections::HashMap;

use itertools::Itertools;
use pi_machine::{Hold, HoldKind, Name, Object, ObjectState, Run, Step, Thread, ThreadId};

use crate::notation::shown;
use crate::thread_names::ThreadNames;
use crate::words::{counted, listed, number};

/// How many values of a queue, and how many holders of a lock, are named.
const ITEMS: usize = 8;
const HOLDERS: usize = 3;

/// What is held at the end of a run, from either side.
#[derive(Clone, Debug)]
pub(crate) struct Holds<'r> {
    on: HashMap<Name, Vec<Hold<'r>>>,
    by: HashMap<Option<ThreadId>, Vec<Hold<'r>>>,
}

impl<'r> Holds<'r> {
    pub fn new(all: Vec<Hold<'r>>) -> Self {
        let on = all.iter().copied().into_group_map_by(|hold| hold.object);
        Self { on, by: all.into_iter().into_group_map_by(|hold| hold.thread.map(Thread::id)) }
    }

    pub fn on(&self, object: Name) -> &[Hold<'r>] {
        self.on.get(&object).map_or(&[], Vec::as_slice)
    }

    pub fn by(&self, thread: Thread<'_>) -> &[Hold<'r>] {
        self.by.get(&Some(thread.id())).map_or(&[], Vec::as_slice)
    }
}

/// The name that the language gives to an object's kind.
pub(crate) fn kind(state: &ObjectState) -> &'static str {
    match state {
        ObjectState::Var { .. } => "Var",
        ObjectState::Mutex { .. } => "Mutex",
        ObjectState::Semaphore { .. } => "Semaphore",
        ObjectState::WaitGroup { .. } => "WaitGroup",
        ObjectState::Event { .. } => "Event",
        ObjectState::RwLock { .. } => "RwLock",
        ObjectState::Cond { .. } => "Cond",
        ObjectState::Queue { .. } => "Queue",
        _ => "object",
    }
}

/// An object's kind and state, at any point of a run. It does not say who holds a lock.
pub(crate) fn state(run: &Run, Object { state, .. }: &Object) -> String {
    let rest = match *state {
        ObjectState::Var { value } => format!(" holding {}", shown(run, value)),
        ObjectState::Mutex { is_held: true } => ", held".to_owned(),
        ObjectState::Semaphore { free } => format!(" with {free} free"),
        ObjectState::WaitGroup { count } => format!(" counting {count}"),
        ObjectState::Event { is_fired } => {
            (if is_fired { ", fired" } else { ", not fired" }).to_owned()
        }
        ObjectState::RwLock { is_written: true, .. } => ", held for writing".to_owned(),
        ObjectState::RwLock { readers, is_wanted, .. } if readers > 0 || is_wanted => {
            let wanted = if is_wanted { ", wanted for writing" } else { "" };
            format!(" with {}{wanted}", counted(readers as usize, "reader"))
        }
        ObjectState::Mutex { .. } | ObjectState::RwLock { .. } => ", free".to_owned(),
        ObjectState::Cond { waiting } => format!(" with {waiting} waiting"),
        ObjectState::Queue { room, ref items, is_closed } => {
            let values = items.iter().take(ITEMS).map(|&item| shown(run, item)).join(", ");
            let holding = match items.len().saturating_sub(ITEMS) {
                _ if items.is_empty() => ", empty".to_owned(),
                0 => format!(" holding {values}"),
                rest => format!(" holding {values} and {} more", number(rest)),
            };
            let is_full = items.len() as i64 >= room;
            let mark = if is_closed {
                ", closed"
            } else if is_full {
                ", full"
            } else {
                ""
            };
            format!("({room}){holding}{mark}")
        }
        _ => String::new(),
    };
    format!("{}{rest}", kind(state))
}

/// `held`, `held for reading` or `wanted for writing`
pub(crate) fn manner(object: &ObjectState, hold: HoldKind) -> &'static str {
    match (object, hold) {
        (_, HoldKind::Requested) => "wanted for writing",
        (ObjectState::RwLock { .. }, HoldKind::Shared) => "held for reading",
        (ObjectState::RwLock { .. }, _) => "held for writing",
        _ => "held",
    }
}

impl ThreadNames<'_> {
    /// As [`state`], for the end of the run and with who holds it.
    pub(crate) fn state(&self, object: &Object) -> String {
        let holds = self.holds.on(object.name);
        if holds.is_empty() {
            return state(self.run(), object);
        }
        let holder = |hold: &Hold<'_>| {
            let (who, step) = (self.anyone(hold.holder), hold.since.id());
            let has_ended = hold.holder.is_some() && hold.thread.is_none();
            let fate = if has_ended { format!(" ({who} has ended)") } else { String::new() };
            format!("{who} since step {step}{fate}")
        };
        let kinds = [HoldKind::Exclusive, HoldKind::Shared, HoldKind::Requested];
        let clauses = kinds.into_iter().filter_map(|kind| {
            let these = || holds.iter().filter(move |hold| hold.kind == kind);
            let holders = listed(these().map(holder), HOLDERS, these().count());
            these().next().map(|_| format!("{} by {holders}", manner(&object.state, kind)))
        });
        let opening = match object.state {
            ObjectState::Semaphore { .. } => state(self.run(), object),
            _ => kind(&object.state).to_owned(),
        };
        format!("{opening}, {}", clauses.format(", "))
    }

    /// `fork[2]: Mutex, held by Diner#3 since step 4`
    pub(crate) fn object(&self, object: &Object) -> String {
        format!("{}: {}", shown(self.run(), object.name), self.state(object))
    }

    /// `holds m since step 4`, if a final thread holds anything.
    pub(crate) fn holdings(&self, thread: Thread<'_>) -> Option<String> {
        let held = || self.holds.by(thread).iter().filter(|hold| hold.kind != HoldKind::Requested);
        let each = |hold: &Hold<'_>| {
            format!("{} since step {}", shown(self.run(), hold.object), hold.since.id())
        };
        held()
            .next()
            .map(|_| format!("holds {}", listed(held().map(each), HOLDERS, held().count())))
    }

    /// What became of the last signal to a condition, which is why its waiters were not woken.
    pub(crate) fn last_signal(&self, object: &Object) -> Option<String> {
        let ObjectState::Cond { .. } = object.state else { return None };
        let mut woken = Vec::new();
        for (step, label) in operations(self.run(), object.name).rev() {
            match label {
                "wake" => woken.push(self.operator(step)),
                "signal" | "broadcast" => {
                    let effect = match woken.len() {
                        0 => "was lost: nobody was waiting yet".to_owned(),
                        count => {
                            format!("woke only {}", listed(woken.into_iter().rev(), HOLDERS, count))
                        }
                    };
                    let (who, step) = (self.operator(step), step.id());
                    return Some(format!("the last {label}, by {who} in step {step}, {effect}"));
                }
                _ => {}
            }
        }
        None
    }
}

/// The operations on one object, with their labels.
pub(crate) fn operations(
    run: &Run,
    object: Name,
) -> impl DoubleEndedIterator<Item = (Step<'_>, &str)> {
    run.steps()
        .filter_map(move |step| Some((step, step.operation().filter(|it| it.0 == object)?.1)))
}
