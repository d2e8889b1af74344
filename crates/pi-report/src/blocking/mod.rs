//! Why the threads that are blocked for good are so, in the words that every format uses.
//!
//! A thread waits for another blocked one, or its partner withdrew, or it never had one. Waiting
//! leads round a **circle**, or down a **chain** to a thread that waits for no other blocked
//! one. In these sentences, text between backticks is a piece of the model.

mod knots;
pub(crate) mod reasons;

use std::collections::HashMap;

use itertools::Itertools;
use pi_machine::{Blocked, Run, Slice, StepId, Thread, Withdrawal, Withdrawals};

use self::knots::{Knot, knots};
use crate::thread_names::ThreadNames;
use crate::words::{counted, listed, number};

/// How many circles and chains are told, and how many threads of each.
const KNOTS: usize = 3;
const LINKS: usize = 8;

pub(crate) struct Blocking<'r> {
    pub names: &'r ThreadNames<'r>,
    pub blocked: Blocked<'r>,
    pub withdrawals: Withdrawals<'r>,
    /// One thing that each withdrawal gave up.
    by_step: HashMap<StepId, Withdrawal>,
    threads: Vec<Thread<'r>>,
    /// By places in `threads`, as the members of knots are.
    waits_for: Vec<Option<usize>>,
    knots: Vec<Knot>,
}

impl<'r> Blocking<'r> {
    /// Takes the run again if a thread is blocked.
    pub fn new(names: &'r ThreadNames<'r>) -> Self {
        let blocked = names.run().blocked();
        let (withdrawals, threads) = (blocked.withdrawals(), blocked.threads().collect_vec());
        let place =
            |thread: Thread<'_>| threads.binary_search_by_key(&thread.id(), |t| t.id()).ok();
        let waits_for =
            threads.iter().map(|&thread| place(blocked.waits_for(thread)?.thread)).collect_vec();

        let lists = threads.iter().flat_map(|thread| thread.offers()).map(|o| withdrawals.of(o));
        let mut by_step = HashMap::new();
        // Like offers share one list.
        for &withdrawal in lists.unique_by(|list| list.as_ptr()).flatten() {
            by_step.entry(withdrawal.step).or_insert(withdrawal);
        }
        Self { names, knots: knots(&waits_for), blocked, withdrawals, by_step, threads, waits_for }
    }

    pub fn run(&self) -> &'r Run {
        self.names.run()
    }

    /// Whether it means anything that a thread has no partner and no withdrawal.
    fn is_explained(&self) -> bool {
        self.blocked.is_explained() && self.withdrawals.is_complete()
    }

    pub fn count(&self) -> usize {
        self.threads.len()
    }

    /// The blocked threads in the order of telling: a cause comes before those that wait on it.
    pub fn threads(&self) -> impl Iterator<Item = Thread<'r>> + Clone {
        self.knots.iter().flat_map(|knot| &knot.members).map(|&place| self.threads[place])
    }

    pub fn withdrawal(&self, step: StepId) -> Option<Withdrawal> {
        self.by_step.get(&step).copied()
    }

    /// Whether some threads are blocked, and a slice keeps them all.
    pub fn is_subject_of(&self, slice: &Slice<'_>) -> bool {
        self.count() > 0 && self.threads().all(|thread| slice.keeps_in(thread, thread.node().id()))
    }

    /// `Blocked for good: A#1, A#2 and 7 more.`
    pub fn roll(&self) -> String {
        let names = self.threads().map(|thread| self.names.thread(thread));
        format!("Blocked for good: {}.", listed(names, 4, self.count()))
    }

    /// The summaries, or the roll if there are none. Nothing if no thread is blocked.
    pub fn headlines(&self) -> Vec<String> {
        match self.summaries() {
            none if none.is_empty() && self.count() > 0 => vec![self.roll()],
            summaries => summaries,
        }
    }

    /// A sentence for each of the first circles and chains.
    pub fn summaries(&self) -> Vec<String> {
        let joined = self.knots.iter().take_while(|knot| knot.members.len() > 1);
        let mut told = joined.clone().take(KNOTS).map(|knot| self.summary(knot)).collect_vec();
        match joined.count() - told.len() {
            0 => {}
            1 => told.push("There is 1 more circle or chain.".to_owned()),
            rest => told.push(format!("There are {} more circles or chains.", number(rest))),
        }
        told
    }

    fn summary(&self, Knot { members, circle }: &Knot) -> String {
        let from = |start| std::iter::successors(Some(start), |&place| self.waits_for[place]);
        let (opening, path, on_path) = if *circle > 0 {
            let path = from(members[0]).take(circle + 1).collect_vec();
            (format!("A circle of {}", counted(*circle, "thread")), path, *circle)
        } else {
            let path = from(members[members.len() - 1]).collect_vec();
            let length = path.len();
            (format!("A chain of {}", counted(length, "thread")), path, length)
        };
        let others = match members.len() - on_path {
            0 => String::new(),
            1 => " 1 more thread waits behind them.".to_owned(),
            rest => format!(" {} more threads wait behind them.", number(rest)),
        };
        let cause = if *circle > 0 { String::new() } else { self.cause(self.threads[members[0]]) };
        format!("{opening}: {}{cause}.{others}", self.links(&path))
    }

    /// Why the thread at the end of a chain waits, as a clause that follows its name.
    fn cause(&self, thread: Thread<'_>) -> String {
        let offers = || thread.offers().filter(|offer| !offer.replicated);
        let partner = offers().find_map(|offer| self.blocked.could_answer(offer).next());
        let last = offers().filter_map(|offer| Some(self.withdrawals.of(offer).last()?.step)).max();
        match (partner, last) {
            (Some(it), _) => format!(", which waits in vain for {}", self.names.thread(it.thread)),
            (None, Some(step)) => format!(", which lost its partner in step {step}"),
            _ if self.is_explained() => ", which never had a partner".to_owned(),
            _ => String::new(),
        }
    }

    /// `A waits for B, which waits for C`
    fn links(&self, path: &[usize]) -> String {
        let told = if path.len() > LINKS + 1 { LINKS / 2 } else { path.len() };
        let awaited = path[1..told].iter().map(|&place| self.name(place));
        let mut text =
            format!("{} waits for {}", self.name(path[0]), awaited.format(", which waits for "));
        if let [between @ .., last] = &path[told..] {
            let between = number(between.len());
            text += &format!(", and so on through {between} more to {}", self.name(*last));
        }
        text
    }

    fn name(&self, place: usize) -> String {
        self.names.thread(self.threads[place])
    }
}
