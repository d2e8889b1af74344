//! Whom a blocked thread waits for.
//!
//! Not every thread that could answer a prefix is waited for. One is **behind** the waiter if it
//! would first have to do what the waiter waits to do, or begin another round with it. Those who
//! wait for a lock could all unlock it, and none of them is to blame.
//!
//! A **go-between** is a thread that may wait for ever: a server, a replication or an idle thread.
//! It is never blocked itself, so waiting for one means waiting for whoever it needs in turn.

use fixedbitset::FixedBitSet;
use itertools::Itertools;

use super::Blocked;
use super::partners::{CANDIDATES, Holder, Partner, key_of};
use super::rounds::Taken;
use crate::future::Key;
use crate::view::Thread;

/// The most go-betweens that one wait is followed through.
const GO_BETWEENS: usize = 64;

/// What one blocked thread waits for. Following [`Wait::on`] leads round a circle, or down a chain
/// to the thread at fault.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Wait<'r> {
    /// The servers, replications and idle threads on the way: it waits for the first, which needs
    /// the second, and so on.
    pub through: Vec<Thread<'r>>,
    /// The blocked thread at the end of that way, if there is one. It can be the waiter itself.
    pub on: Option<Partner<'r>>,
    /// Otherwise, a thread that seems able to answer there, and is not known to be blocked.
    pub in_vain: Option<Partner<'r>>,
}

/// A thread that waits on some keys, on behalf of a blocked thread or as that thread itself.
#[derive(Clone)]
struct Need {
    place: usize,
    keys: Vec<Key>,
}

impl<'r> Blocked<'r> {
    /// The other blocked thread that a thread waits for, if any: see [`Blocked::wait`].
    pub fn waits_for(&self, thread: Thread) -> Option<Partner<'r>> {
        self.wait(thread).on.filter(|partner| partner.thread.id() != thread.id())
    }

    /// What a thread waits for. In the middle of a [round](Blocked::round), that is if possible
    /// the partner that began it: so a lock waits for its holder, and never for the next in line.
    /// Otherwise it is the thread that is nearest to answering.
    pub fn wait(&self, thread: Thread) -> Wait<'r> {
        let mut wait = Wait::default();
        let Some(waiter) = self.place(thread) else { return wait };
        let own = Need { place: waiter, keys: self.offered(waiter) };
        let (mut need, mut way) = (own.clone(), Vec::new());
        while way.len() < GO_BETWEENS {
            let hopes = self.hopes(&need, &own).filter(|hope| !way.contains(&hope.place));
            let Some(best) = hopes.min_by_key(|&hope| self.distance(waiter, &need, hope)) else {
                wait.on = self.debtor(&need);
                break;
            };
            if self.members[best.place] {
                wait.on = self.partner(best);
                break;
            }
            if !self.may_wait(self.run.thread(best.place)) {
                wait.in_vain = self.partner(best);
                break;
            }
            way.push(best.place);
            need = self.need(best);
        }
        Wait { through: way.into_iter().map(|place| self.run.thread(place)).collect(), ..wait }
    }

    /// The keys that the final thread at a place offers.
    pub(super) fn offered(&self, place: usize) -> Vec<Key> {
        let offers = self.run.thread(place).offers().take(CANDIDATES);
        offers.filter_map(|offer| key_of(self.run, offer)).collect()
    }

    /// What a go-between needs before it can come to one of its abilities.
    fn need(&self, holder: Holder) -> Need {
        let mut keys = self.offered(holder.place);
        let guards = self.guards(holder).collect_vec();
        if keys.iter().any(|key| guards.contains(key)) {
            keys.retain(|key| guards.contains(key));
        }
        Need { place: holder.place, keys }
    }

    fn guards(&self, holder: Holder) -> impl Iterator<Item = Key> {
        self.table().into_iter().flat_map(move |table| {
            table.ability(holder.ability).guards.iter().map(|&guard| table.key(guard).key)
        })
    }

    fn candidates(&self, place: usize, keys: &[Key]) -> impl Iterator<Item = (Key, Holder)> {
        let each = |&key: &Key| self.answerers(key).take(CANDIDATES).map(move |by| (key, by));
        keys.iter().flat_map(each).filter(move |(_, holder)| holder.place != place)
    }

    /// Those who could meet a need, and are behind neither its thread nor the blocked `waiter`.
    fn hopes(&self, need: &Need, waiter: &Need) -> impl Iterator<Item = Holder> {
        let is_rival = move |holder: Holder| {
            ![need.place, holder.place].contains(&waiter.place)
                && self.guards(holder).any(|key| waiter.keys.contains(&key))
        };
        let is_ahead =
            move |&(key, by): &(Key, Holder)| !self.is_behind(need.place, key, by) && !is_rival(by);
        self.candidates(need.place, &need.keys).filter(is_ahead).map(|(_, holder)| holder)
    }

    /// Whether one who could answer a key is behind the thread at a place, which offers that key.
    pub(super) fn is_behind(&self, place: usize, key: Key, holder: Holder) -> bool {
        self.guards(holder).any(|guard| {
            guard == key || self.taken(place).iter().any(|taken| taken.answer == guard)
        })
    }

    /// The step of its round that others would have to take again before they could answer a thread.
    pub(super) fn owed(&self, place: usize, keys: &[Key]) -> Option<Taken<'r>> {
        let guards = || self.candidates(place, keys).flat_map(|(_, holder)| self.guards(holder));
        self.taken(place).iter().copied().find(|taken| guards().contains(&taken.answer))
    }

    /// The partner that owes a thread an answer, if it is blocked, though it may never give one.
    fn debtor(&self, need: &Need) -> Option<Partner<'r>> {
        let place =
            self.owed(need.place, &need.keys)?.place.filter(|&place| self.members[place])?;
        let thread = self.run.thread(place);
        Some(Partner { thread, prefix: thread.offers().next()?.prefix.id(), is_behind: false })
    }

    /// The least is the one to wait for.
    fn distance(&self, waiter: usize, need: &Need, hope: Holder) -> impl Ord + use<> {
        let is_stranger = self.taken(need.place).iter().all(|it| it.place != Some(hope.place));
        let is_blocked = self.members[hope.place];
        let goes_on = !is_blocked && !self.may_wait(self.run.thread(hope.place));
        let needs_waiter = self.guards(hope).any(|guard| {
            let mut answerers = self.answerers(guard).take(CANDIDATES).peekable();
            answerers.peek().is_some() && answerers.all(|holder| holder.place == need.place)
        });
        let guards = self.guards(hope).count();
        (is_stranger, goes_on, needs_waiter, !is_blocked, hope.place == waiter, guards)
    }

    /// The places of the threads that blocked ones wait for, directly or through go-betweens, and
    /// that have yet to come to rest. With `helpers`, also all those that these could wait for.
    pub(crate) fn restless(&self, helpers: bool) -> FixedBitSet {
        let all = |place| Need { place, keys: self.offered(place) };
        let mut work = self.members.ones().map(all).collect_vec();
        let (mut seen, mut restless) = (self.members.clone(), self.members.clone());
        restless.clear();
        while let Some(need) = work.pop() {
            for hope in self.hopes(&need, &need).filter(|hope| !seen.put(hope.place)) {
                let rests = self.may_wait(self.run.thread(hope.place));
                restless.set(hope.place, helpers || !rests);
                if rests {
                    work.push(self.need(hope));
                } else if helpers {
                    work.push(all(hope.place));
                }
            }
        }
        restless
    }
}
