//! Why the threads that are blocked for good are so, in the words that every format uses.
//!
//! A thread waits for another blocked one, or its partner withdrew, or it never had one. Waiting
//! leads round a **circle**, or down a **chain** to a thread that waits for no other blocked
//! one. It can pass through **go-betweens**, which are servers, replications, objects and
//! idle threads.
//! In these sentences, text between backticks is a piece of the model.

mod knots;
mod operations;
pub(crate) mod reasons;
mod summaries;

use std::borrow::Cow;
use std::cell::OnceCell;
use std::collections::HashMap;

use itertools::Itertools;
use pi_machine::{Blocked, Offer, Run, Slice, StepId, Thread, Wait, Withdrawal, Withdrawals};

use self::knots::{Knot, knots};
use crate::thread_names::ThreadNames;
use crate::words::listed;

pub(crate) struct Blocking<'r> {
    pub names: &'r ThreadNames<'r>,
    pub blocked: Blocked<'r>,
    pub withdrawals: Withdrawals<'r>,
    /// One thing that each withdrawal gave up.
    by_step: HashMap<StepId, Withdrawal>,
    /// The blocked threads, and after them the go-betweens at which a chain ends.
    links: Vec<Link<'r>>,
    count: usize,
    /// Their members are places in `links`.
    knots: Vec<Knot>,
    later: OnceCell<Option<Run>>,
}

/// A thread in a circle or a chain.
struct Link<'r> {
    thread: Thread<'r>,
    /// The place of the link that it waits for.
    next: Option<usize>,
    /// The go-betweens on the way there.
    through: Vec<Thread<'r>>,
    /// At the end of a chain, a thread that seems able to answer.
    in_vain: Option<Thread<'r>>,
}

fn links<'r>(names: &ThreadNames<'_>, blocked: &Blocked<'r>) -> Vec<Link<'r>> {
    let alone = |thread| Link { thread, next: None, through: Vec::new(), in_vain: None };
    let threads = names.ordered(blocked.threads());
    let places: HashMap<_, _> = threads.iter().map(|thread| thread.id()).zip(0..).collect();
    let mut links = threads.iter().copied().map(alone).collect_vec();
    let mut ends = HashMap::new();
    for (place, &thread) in threads.iter().enumerate() {
        let Wait { mut through, on, in_vain, .. } = blocked.wait(thread);
        let in_vain = in_vain.map(|partner| partner.thread);
        let next = match (on, through.pop_if(|_| on.is_none())) {
            (Some(on), _) => places.get(&on.thread.id()).copied(),
            (None, Some(last)) => Some(*ends.entry(last.id()).or_insert_with(|| {
                links.push(Link { in_vain, ..alone(last) });
                links.len() - 1
            })),
            (None, None) => None,
        };
        links[place] = Link { thread, next, through, in_vain };
    }
    links
}

impl<'r> Blocking<'r> {
    /// Takes the run again if a thread is blocked.
    pub fn new(names: &'r ThreadNames<'r>) -> Self {
        let blocked = names.run().blocked();
        let (withdrawals, links) = (blocked.withdrawals(), links(names, &blocked));
        let knots = knots(&links.iter().map(|link| link.next).collect_vec());
        let (count, later) = (blocked.threads().count(), OnceCell::new());
        let by_step = HashMap::new();
        let blocking = Self { names, blocked, withdrawals, by_step, links, count, knots, later };
        Self { by_step: blocking.losses(), ..blocking }
    }

    fn losses(&self) -> HashMap<StepId, Withdrawal> {
        let mut by_step = HashMap::new();
        let offers = self.blocked.threads().flat_map(|thread| thread.offers());
        // Like offers have the same withdrawals.
        for offer in offers.unique_by(|offer| (offer.channel, offer.prefix.id())) {
            for &withdrawal in self.withdrawals_of(offer).iter() {
                by_step.entry(withdrawal.step).or_insert(withdrawal);
            }
        }
        by_step
    }

    /// The withdrawals of an offer. For an operation, also those of what the object needs for it.
    pub fn withdrawals_of(&self, offer: Offer<'_>) -> Cow<'_, [Withdrawal]> {
        match self.blocked.operation(offer) {
            Some(operation) => self.given_up_on(offer, &operation).into(),
            None => self.withdrawals.of(offer).into(),
        }
    }

    pub fn run(&self) -> &'r Run {
        self.names.run()
    }

    /// The run with a few more steps, if those that its blocked threads wait for need them to come
    /// to rest. Circles and chains are told from there.
    pub fn later(&self) -> Option<&Run> {
        self.later.get_or_init(|| self.blocked.way_to_rest()).as_ref()
    }

    /// Whether it means anything that a thread has no partner and no withdrawal.
    fn is_explained(&self) -> bool {
        self.blocked.is_explained() && self.withdrawals.is_complete()
    }

    pub fn count(&self) -> usize {
        self.count
    }

    /// The blocked threads in the order of telling: a cause comes before those that wait on it.
    pub fn threads(&self) -> impl Iterator<Item = Thread<'r>> + Clone {
        let members = self.knots.iter().flat_map(|knot| &knot.members);
        members.filter(|&&place| place < self.count).map(|&place| self.links[place].thread)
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
}
