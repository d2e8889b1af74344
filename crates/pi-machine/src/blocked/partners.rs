//! Who could still answer a prefix, and who nearly could.

use itertools::Itertools;
use pi_syntax::model::NodeId;
use rustc_hash::FxHashMap;

use super::{Blocked, outlook};
use crate::exec::code::{Code, Op};
use crate::exec::ports::{Direction, PortId};
use crate::future::Key;
use crate::future::act::Act;
use crate::future::outlook::{AbilityId, KeyId, Outlooks};
use crate::ids::Name;
use crate::record::run::Run;
use crate::view::{Offer, Thread};

/// How many possible partners are weighed for one prefix, so that a crowd costs no more than a few.
pub(super) const CANDIDATES: usize = 64;

/// A final thread, and a prefix that it offers or may come to.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Partner<'r> {
    /// The thread.
    pub thread: Thread<'r>,
    /// A prefix on the channel, or an output that passes the channel on. For the partner of a
    /// [`Round`](crate::Round) that has no such prefix, it is the one at which that partner waits.
    pub prefix: NodeId,
    /// It would first have to do what the waiting thread waits to do, or begin another round with
    /// it, as the next in line for a lock would. So it is not what that thread waits for.
    pub is_behind: bool,
}

/// A prefix that looks as if it were meant to answer another, and why it does not.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum NearMiss<'r> {
    /// It passes another number of names.
    Arity(Partner<'r>),
    /// It is in the waiting thread itself: after the prefix, or in the same choice.
    Itself(Partner<'r>),
    /// It is behind a match that fails.
    Shut(Partner<'r>),
    /// It is on another name with the same spelling.
    Namesake(Partner<'r>),
    /// It sends too, or receives too.
    Direction(Partner<'r>),
}

/// An ability of the final thread at a place.
#[derive(Clone, Copy, Debug)]
pub(super) struct Answerer {
    pub place: usize,
    pub ability: AbilityId,
}

/// The final threads by what they can do.
#[derive(Debug)]
pub(super) struct Index {
    /// For each key, in source order.
    holders: Vec<Vec<Answerer>>,
    /// One prefix behind a failed match for each key, with its thread's place.
    shut: FxHashMap<Key, (usize, NodeId)>,
    /// For each spelling, one name from each restriction or free name that has it.
    namesakes: FxHashMap<Box<str>, Vec<Name>>,
}

impl Index {
    fn new(run: &Run, table: &Outlooks) -> Index {
        let mut holders = vec![Vec::new(); table.key_count()];
        let mut shut = FxHashMap::default();
        for (place, &thread) in run.threads.iter().enumerate() {
            for ability in table.outlook(outlook(place)).abilities() {
                holders[table.ability(ability).key.index()].push(Answerer { place, ability });
            }
            let ports = run.engine.ports_of(thread).ports.map(PortId);
            let open = run.engine.open_ports(thread);
            let closed = ports.merge_join_by(open, Ord::cmp).filter_map(|port| port.just_left());
            for port in closed.map(|id| run.engine.ports.port(id)) {
                if let Some(key) = Key::offered(&run.engine, thread, port) {
                    shut.entry(key).or_insert((place, port.prefix));
                }
            }
        }
        let mut namesakes = FxHashMap::<_, Vec<_>>::default();
        let names = (0..table.key_count() as u32).map(|id| table.key(KeyId(id)).key.name);
        for name in names.unique_by(|&name| run.origin(name)) {
            namesakes.entry(run.label(name).spelling.into()).or_default().push(name);
        }
        Index { holders, shut, namesakes }
    }
}

/// What an offer does, unless it is `tau` or its channel is a hole or yet to be made.
pub(super) fn key_of(run: &Run, offer: Offer) -> Option<Key> {
    Key::at(run.code(), offer.prefix.id(), offer.channel.filter(|&name| name != Name::ERASED)?)
}

impl Key {
    /// What a prefix does, given its channel.
    pub(super) fn at(code: &Code, prefix: NodeId, name: Name) -> Option<Key> {
        let op = code.op(prefix);
        let direction =
            if matches!(op, Op::Input { .. }) { Direction::Receive } else { Direction::Send };
        op.subject().map(|(_, arity)| Key { name, act: Act::new(direction, arity) })
    }
}

impl<'r> Blocked<'r> {
    fn index(&self) -> Option<&Index> {
        self.index.get_or_init(|| Some(Index::new(self.run, self.table()?))).as_ref()
    }

    /// The threads that can ever do an act.
    pub(super) fn holders(&self, key: Key) -> impl Iterator<Item = Answerer> {
        let holders = || self.index()?.holders.get(self.table()?.find(key)?.index());
        holders().into_iter().flatten().copied()
    }

    pub(super) fn answerers(&self, key: Key) -> impl Iterator<Item = Answerer> {
        let answers = key.answers(&self.run.code().values).map(|answer| self.holders(answer));
        answers.kmerge_by(|one, other| (one.place, one.ability) < (other.place, other.ability))
    }

    pub(super) fn partner(&self, Answerer { place, ability }: Answerer) -> Option<Partner<'r>> {
        Some(Partner {
            thread: self.run.thread(place),
            prefix: self.table()?.ability(ability).prefix,
            is_behind: false,
        })
    }

    /// Whether it is known what the threads could answer. It is not if the model is too large to
    /// analyse: there are then no partners, near misses or withdrawals, which proves nothing.
    pub fn is_explained(&self) -> bool {
        self.table().is_some()
    }

    /// The other final threads that could still answer an offer, were they to move, in source
    /// order. One that can pass the channel to such a thread or to the environment counts too.
    pub fn could_answer(&self, offer: Offer) -> impl Iterator<Item = Partner<'r>> {
        let (own, key) = (self.run.place(offer.thread.0), key_of(self.run, offer));
        let answerers = key.into_iter().flat_map(|key| self.answerers(key));
        answerers
            .filter(move |holder| Some(holder.place) != own)
            .dedup_by(|one, other| one.place == other.place)
            .filter_map(move |holder| {
                let is_behind =
                    own.zip(key).is_some_and(|(own, key)| self.is_behind(own, key, holder));
                Some(Partner { is_behind, ..self.partner(holder)? })
            })
    }

    /// For an offer that nothing could answer, the prefix that comes closest.
    pub fn near_miss(&self, thread: Thread, offer: Offer) -> Option<NearMiss<'r>> {
        let (index, own) = (self.index()?, self.place(thread)?);
        let key = key_of(self.run, offer)?;
        let answer = Key { act: key.act.opposite(), ..key };
        let first = |key, is_own: bool| {
            let mut holders = self.holders(key).take(CANDIDATES);
            self.partner(holders.find(|holder| (holder.place == own) == is_own)?)
        };
        let arity = || {
            let mut others = Act::all(answer.act.direction()).filter(|&act| act != answer.act);
            others.find_map(|act| first(Key { act, ..key }, false))
        };
        let shut = || {
            let &(place, prefix) = index.shut.get(&answer)?;
            Some(Partner { thread: self.run.thread(place), prefix, is_behind: false })
        };
        let namesake = || {
            let names = index.namesakes.get(self.run.label(key.name).spelling)?;
            let origin = self.run.origin(key.name);
            let others = names.iter().filter(|&&name| self.run.origin(name) != origin);
            others.take(CANDIDATES).find_map(|&name| first(Key { name, ..answer }, false))
        };
        (arity().map(NearMiss::Arity))
            .or_else(|| first(answer, true).map(NearMiss::Itself))
            .or_else(|| shut().map(NearMiss::Shut))
            .or_else(|| namesake().map(NearMiss::Namesake))
            .or_else(|| first(key, false).map(NearMiss::Direction))
    }
}
