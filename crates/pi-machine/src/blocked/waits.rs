//! Whom a blocked thread waits for.
//!
//! Not every thread that could answer a prefix is waited for. One is **behind** the waiter if it
//! would first have to do what the waiter waits to do, or begin another round with it. Those who
//! wait for a lock could all unlock it, and none of them is to blame.
//!
//! A **go-between** is a thread that may wait for ever: a server, a replication, an object
//! or another idle thread.
//! It is never blocked itself, so waiting for one means waiting for whoever it needs in turn.

use fixedbitset::FixedBitSet;
use itertools::Itertools;
use rustc_hash::FxHashSet;

use super::Blocked;
use super::partners::{Answerer, CANDIDATES, Partner, key_of};
use super::rounds::Taken;
use crate::future::Key;
use crate::objects::is_object;
use crate::view::Thread;

/// The most go-betweens that one wait is followed through.
const GO_BETWEENS: usize = 64;

/// What one blocked thread waits for. Following [`Wait::on`] leads round a circle, or down a chain
/// to the thread at fault.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Wait<'r> {
    /// The servers, replications, objects and idle threads on the way: it waits for the first, which needs
    /// the second, and so on.
    pub through: Vec<Thread<'r>>,
    /// The blocked thread at the end of that way, if there is one. It can be the waiter itself.
    pub on: Option<Partner<'r>>,
    /// Otherwise, a thread that seems able to answer there, and is not known to be blocked.
    pub in_vain: Option<Partner<'r>>,
}

/// A thread that waits on some keys, on behalf of a blocked thread or as that thread itself.
#[derive(Clone)]
struct Want {
    place: usize,
    keys: Vec<Key>,
    /// For a lock, the places of those who hold it. None stands for one that has ended.
    holders: Vec<Option<usize>>,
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
        let own = self.own_need(waiter);
        let (mut need, mut way) = (own.clone(), Vec::new());
        while way.len() < GO_BETWEENS {
            let rank = |it: &Option<usize>| {
                (!it.is_some_and(|it| self.members[it]), it.is_some(), *it == Some(waiter))
            };
            if let Some(holder) = need.holders.iter().copied().min_by_key(rank) {
                let end = holder.and_then(|place| self.standing(place));
                *(if rank(&holder).0 { &mut wait.in_vain } else { &mut wait.on }) = end;
                break;
            }
            let hopes = self.hopes(&need).filter(|hope| !way.contains(&hope.place));
            let hopes = hopes.filter(|&hope| !self.is_rival(&own, &need, hope));
            let next = match hopes.min_by_key(|&hope| self.distance(waiter, &need, hope)) {
                Some(best) if self.members[best.place] => {
                    wait.on = self.partner(best);
                    break;
                }
                Some(best) if !self.may_wait(self.run.thread(best.place)) => {
                    wait.in_vain = self.partner(best);
                    break;
                }
                Some(best) => Some(self.need(best)),
                None => self.objects_needed(&need).into_iter().find(|it| !way.contains(&it.place)),
            };
            let Some(next) = next else {
                wait.on = self.debtor(&need);
                break;
            };
            way.push(next.place);
            need = next;
        }
        Wait { through: way.into_iter().map(|place| self.run.thread(place)).collect(), ..wait }
    }

    /// The keys that the final thread at a place offers.
    pub(super) fn offered(&self, place: usize) -> Vec<Key> {
        let offers = self.run.thread(place).offers().take(CANDIDATES);
        offers.filter_map(|offer| key_of(self.run, offer)).collect()
    }

    fn own_need(&self, place: usize) -> Want {
        Want { place, keys: self.offered(place), holders: Vec::new() }
    }

    /// What each built-in object needs that a thread waits for.
    fn objects_needed(&self, by: &Want) -> Vec<Want> {
        let mut needs: Vec<Want> = Vec::new();
        for operation in by.keys.iter().filter_map(|key| self.operation_on(key.name)) {
            let Some(place) = self.place(operation.object).filter(|&it| it != by.place) else {
                continue;
            };
            let keys = operation.needs.iter().filter_map(|&offer| key_of(self.run, offer));
            let holders = operation.holds.iter().map(|hold| self.place(hold.thread?));
            if needs.last().is_none_or(|need| need.place != place) {
                needs.push(Want { place, keys: Vec::new(), holders: Vec::new() });
            }
            needs.last_mut().into_iter().for_each(|need| {
                need.keys.extend(keys.clone());
                need.holders.extend(holders.clone());
            });
        }
        needs
    }

    /// What a go-between needs before it can come to one of its abilities.
    fn need(&self, holder: Answerer) -> Want {
        let mut keys = self.offered(holder.place);
        let guards = self.guards(holder).collect_vec();
        if keys.iter().any(|key| guards.contains(key)) {
            keys.retain(|key| guards.contains(key));
        }
        Want { place: holder.place, keys, holders: Vec::new() }
    }

    fn guards(&self, holder: Answerer) -> impl Iterator<Item = Key> {
        self.table().into_iter().flat_map(move |table| {
            table.ability(holder.ability).guards.iter().map(|&guard| table.key(guard).key)
        })
    }

    fn candidates(&self, place: usize, keys: &[Key]) -> impl Iterator<Item = (Key, Answerer)> {
        let each = |&key: &Key| self.answerers(key).take(CANDIDATES).map(move |by| (key, by));
        keys.iter().flat_map(each).filter(move |(_, holder)| holder.place != place)
    }

    /// Those who could meet a need and are not behind its thread, apart from built-in objects.
    fn hopes(&self, need: &Want) -> impl Iterator<Item = Answerer> {
        let is_ahead = move |&(key, by): &(Key, Answerer)| {
            !self.is_behind(need.place, key, by) && !is_object(self.run.thread(by.place).node())
        };
        self.candidates(need.place, &need.keys).filter(is_ahead).map(|(_, holder)| holder)
    }

    /// Whether one who could answer a go-between first needs the very thing that the `waiter` does.
    /// The waiter can close a circle with itself, but at an object it is one of a crowd that waits.
    fn is_rival(&self, waiter: &Want, between: &Want, hope: Answerer) -> bool {
        let is_own = |key: Key| waiter.keys.contains(&key);
        match between.place == waiter.place {
            true => false,
            false if is_object(self.run.thread(between.place).node()) => {
                self.guards(hope).any(is_own) || self.offered(hope.place) == waiter.keys
            }
            false => hope.place != waiter.place && self.guards(hope).any(is_own),
        }
    }

    /// Whether one who could answer a key is behind the thread at a place, which offers that key.
    pub(super) fn is_behind(&self, place: usize, key: Key, holder: Answerer) -> bool {
        self.guards(holder).any(|guard| {
            guard == key || self.taken(place).iter().any(|taken| taken.answer == guard)
        })
    }

    /// The step of its round that others would have to take again before they could answer a thread.
    pub(super) fn owed(&self, place: usize, keys: &[Key]) -> Option<Taken> {
        let guards = || self.candidates(place, keys).flat_map(|(_, holder)| self.guards(holder));
        self.taken(place).iter().copied().find(|taken| guards().contains(&taken.answer))
    }

    /// The partner that owes a thread an answer, if it is blocked, though it may never give one.
    fn debtor(&self, need: &Want) -> Option<Partner<'r>> {
        let place =
            self.owed(need.place, &need.keys)?.place.filter(|&place| self.members[place])?;
        self.standing(place)
    }

    /// A thread, with the prefix at which it stands.
    fn standing(&self, place: usize) -> Option<Partner<'r>> {
        let thread = self.run.thread(place);
        Some(Partner { thread, prefix: thread.offers().next()?.prefix.id(), is_behind: false })
    }

    /// The least is the one to wait for.
    fn distance(&self, waiter: usize, need: &Want, hope: Answerer) -> impl Ord + use<> {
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
        let mut work = self.members.ones().map(|place| self.own_need(place)).collect_vec();
        let (mut seen, mut restless) = (self.members.clone(), self.members.clone());
        let mut asked = FxHashSet::default();
        restless.clear();
        while let Some(need) = work.pop() {
            let objects = self.objects_needed(&need).into_iter();
            work.extend(objects.filter(|object| asked.insert((object.place, object.keys.clone()))));
            let hopes = self.hopes(&need).filter(|_| need.holders.is_empty());
            let hopes = hopes.map(|hope| (hope.place, Some(hope)));
            let holders = need.holders.iter().flatten().map(|&place| (place, None));
            for (place, hope) in hopes.chain(holders).filter(|&(place, _)| !seen.put(place)) {
                let rests = self.may_wait(self.run.thread(place));
                restless.set(place, helpers || !rests);
                match hope.filter(|_| rests) {
                    Some(hope) => work.push(self.need(hope)),
                    None => work.extend(helpers.then(|| self.own_need(place))),
                }
            }
        }
        restless
    }
}
