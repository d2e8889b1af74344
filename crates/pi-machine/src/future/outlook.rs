//! A table of threads, each with what it offers now and what it can ever do, on numbered keys.

use std::ops::Range;
use std::sync::Arc;

use arrayvec::ArrayVec;
use pi_syntax::model::NodeId;
use rustc_hash::FxHashMap;

use super::act::Act;
use super::pattern::may_begin_with;
use super::rivals::Rivals;
use super::servers::ServerInputs;
use super::walk::MAX_GUARDS;
use super::{ANY, Future, Key, Prospect, TooLarge};
use crate::exec::code::Code;
use crate::exec::engine::{Closure, Engine};
use crate::exec::inner::meetings;
use crate::exec::ports::Direction;
use crate::exec::values::Path;
use crate::ids::{Name, index};
use crate::record::run::World;

/// The most abilities in a table, which is about 600 MB of them.
const MAX_ABILITIES: usize = 1 << 24;

index! {
    pub(crate) KeyId;
    pub(crate) OutlookId;
    pub(crate) AbilityId;
}

#[derive(Clone, Debug)]
pub(crate) struct KeyData {
    pub key: Key,
    /// Where [`Outlooks::answers`] are listed, once it is an offer or a guard.
    answers: Range<u32>,
}

/// An offer or a prospect.
#[derive(Clone, Debug)]
pub(crate) struct Ability {
    pub key: KeyId,
    pub prefix: NodeId,
    /// Only those on private names, since the environment answers the others.
    pub guards: ArrayVec<KeyId, MAX_GUARDS>,
    /// Where [`Outlooks::rivals`] are listed. The range is empty, and not `None`, if there are none.
    rivals: Option<Range<u32>>,
}

#[derive(Clone, Debug)]
pub(crate) struct Outlook {
    /// The offers, and then the prospects.
    abilities: Range<u32>,
    first_prospect: u32,
    /// It can take a step with no other thread, or may for all that is known.
    pub moves_alone: bool,
    /// It waits at a prefix, and is neither idle nor a server.
    pub can_block: bool,
    pub permanent: bool,
    /// The rivals of one of its offers are known, so a partner may be in a set without it.
    pub passive: bool,
    /// It offers an input on a public name.
    pub takes_input: bool,
    /// It offers such an input, and goes on to use what it receives.
    pub listens: bool,
}

impl Outlook {
    pub fn abilities(&self) -> impl Iterator<Item = AbilityId> + use<> {
        self.abilities.clone().map(AbilityId)
    }

    pub fn offers(&self) -> impl Iterator<Item = AbilityId> + use<> {
        (self.abilities.start..self.first_prospect).map(AbilityId)
    }

    pub fn is_offer(&self, ability: AbilityId) -> bool {
        ability.0 < self.first_prospect
    }
}

#[derive(Debug)]
pub(crate) struct Outlooks {
    future: Future,
    servers: ServerInputs,
    outlooks: Vec<Outlook>,
    abilities: Vec<Ability>,
    keys: Vec<KeyData>,
    numbers: FxHashMap<Key, KeyId>,
    /// For each root, the keys that send on a name or pattern that is derived from it.
    derived_sends: FxHashMap<Name, Vec<KeyId>>,
    /// Lists of keys, one after another.
    lists: Vec<KeyId>,
}

/// Whether a thread waits at a prefix, and offers none that is marked idle or is a server's.
pub(crate) fn can_block(engine: &Engine, servers: &ServerInputs, thread: Closure) -> bool {
    let prefixes = engine.open_ports(thread).map(|port| engine.ports.port(port).prefix);
    engine.is_waiting(thread) && !servers.excuse(thread.node, prefixes)
}

impl Outlooks {
    pub fn new(code: &Arc<Code>, world: World) -> Outlooks {
        Outlooks {
            future: Future::new(code, world),
            servers: ServerInputs::new(code),
            outlooks: Vec::new(),
            abilities: Vec::new(),
            keys: Vec::new(),
            numbers: FxHashMap::default(),
            derived_sends: FxHashMap::default(),
            lists: Vec::new(),
        }
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.outlooks[..])
            + size_of_val(&self.abilities[..])
            + 2 * size_of_val(&self.keys[..])
            + size_of_val(&self.lists[..])
    }

    #[inline]
    pub fn outlook(&self, id: OutlookId) -> &Outlook {
        &self.outlooks[id.index()]
    }

    #[inline]
    pub fn ability(&self, id: AbilityId) -> &Ability {
        &self.abilities[id.index()]
    }

    #[inline]
    pub fn key(&self, id: KeyId) -> &KeyData {
        &self.keys[id.index()]
    }

    /// The keys that can answer an offer or a guard. They are as [`Key::answers`] on a private name.
    /// A public one needs no leak, and may be the one that a thread has from the environment.
    #[inline]
    pub fn answers(&self, id: KeyId) -> &[KeyId] {
        let Range { start, end } = self.key(id).answers;
        &self.lists[start as usize..end as usize]
    }

    /// The keys that can answer the [rivals](super::rivals) of an ability, if those are known.
    #[inline]
    pub fn rivals(&self, id: AbilityId) -> Option<&[KeyId]> {
        let Range { start, end } = self.ability(id).rivals.clone()?;
        Some(&self.lists[start as usize..end as usize])
    }

    pub fn key_count(&self) -> usize {
        self.keys.len()
    }

    /// The number of a key, if some thread has it or one that it answers.
    #[inline]
    pub fn find(&self, key: Key) -> Option<KeyId> {
        self.numbers.get(&key).copied()
    }

    /// The keys that may send on the name that a path leads to, or on one derived from that. Such a
    /// name may also reach a thread over a public channel, where it counts as one from the environment.
    pub fn sends(&self, root: Name, path: Path) -> impl Iterator<Item = KeyId> {
        let values = &self.future.code.values;
        let plain = (path == Path::EMPTY).then_some(root).into_iter().chain([ANY]);
        let plain =
            plain.flat_map(|name| Act::all(Direction::Send).map(move |act| Key { name, act }));
        let derived = self.derived_sends.get(&root).into_iter().flatten().copied();
        let is_under =
            move |&id: &KeyId| may_begin_with(values, values.split(self.key(id).key.name).1, path);
        plain.filter_map(|key| self.find(key)).chain(derived.filter(is_under))
    }

    /// Adds a thread. They are numbered from 0, and a name is public in all of them or in none.
    pub fn add(
        &mut self,
        engine: &Engine,
        thread: Closure,
        is_public: impl Fn(Name) -> bool,
    ) -> Result<OutlookId, TooLarge> {
        let code = Arc::clone(&self.future.code);
        let set = engine.ports_of(thread);
        let start = self.abilities.len() as u32;
        let mut moves_alone =
            set.truncated || set.inner && meetings(&code, engine, thread, None).next().is_some();
        let (mut takes_input, mut listens) = (false, false);
        let rivals = Rivals::new(&code, engine, thread, |key| is_public(key.name));
        let rivals = rivals.map(|keys| self.list_answers(keys));
        for port in engine.open_ports(thread).map(|id| engine.ports.port(id)) {
            moves_alone |= port.direction == Direction::Silent;
            let Some(key) = Key::offered(engine, thread, port) else { continue };
            if is_public(key.name) {
                moves_alone = true;
                takes_input |= port.direction == Direction::Receive;
                let mut binders = code.live_binders(port.prefix).zip(code.ranges(port.prefix));
                listens |= binders.any(|(is_live, range)| is_live && range.is_none());
            }
            let (rivals, guards) = (rivals.of(key).cloned(), ArrayVec::new());
            let key = self.answerable(key, is_public(key.name));
            self.abilities.push(Ability { key, prefix: port.prefix, guards, rivals });
        }
        let first_prospect = self.abilities.len() as u32;
        let passive = self.abilities[start as usize..].iter().any(|offer| offer.rivals.is_some());
        let mut prospects = Vec::new();
        self.future.prospects(engine, thread, |prospect| prospects.push(prospect))?;
        for Prospect { key, guards, prefix, is_passed } in prospects {
            let private = guards.into_iter().filter(|guard| !is_public(guard.name));
            let guards: ArrayVec<_, _> =
                private.map(|guard| self.answerable(guard, false)).collect();
            // The environment sends only the derived names that it has seen, even of a free name.
            let is_news = |name| !is_public(name) || code.values.root(name) != name;
            let widens = key.act == Act::LEAK && key.name != ANY && is_news(key.name);
            for key in std::iter::once(key).chain(widens.then_some(Key { name: ANY, ..key })) {
                let rivals = rivals.of(key).filter(|_| !is_passed).cloned();
                let key = self.number(key);
                self.abilities.push(Ability { key, prefix, guards: guards.clone(), rivals });
            }
        }
        if self.abilities.len() > MAX_ABILITIES {
            return Err(TooLarge);
        }
        self.outlooks.push(Outlook {
            abilities: start..self.abilities.len() as u32,
            first_prospect,
            moves_alone,
            can_block: can_block(engine, &self.servers, thread),
            permanent: self.future.permanence.is_permanent(thread.node),
            passive,
            takes_input,
            listens,
        });
        Ok(OutlookId(self.outlooks.len() as u32 - 1))
    }

    fn number(&mut self, key: Key) -> KeyId {
        *self.numbers.entry(key).or_insert_with(|| {
            let (id, root) =
                (KeyId(self.keys.len() as u32), self.future.code.values.root(key.name));
            self.keys.push(KeyData { key, answers: 0..0 });
            if root != key.name && key.act != Act::LEAK && key.act.direction() == Direction::Send {
                self.derived_sends.entry(root).or_default().push(id);
            }
            id
        })
    }

    /// Lists the answers to some keys on private names.
    fn list_answers(&mut self, keys: Vec<Key>) -> Range<u32> {
        let keys: Vec<_> = keys.into_iter().map(|key| self.answerable(key, false)).collect();
        let start = self.lists.len() as u32;
        for key in keys {
            let Range { start, end } = self.key(key).answers;
            self.lists.extend_from_within(start as usize..end as usize);
        }
        start..self.lists.len() as u32
    }

    /// The number of a key, with its answers listed.
    fn answerable(&mut self, key: Key, is_public: bool) -> KeyId {
        let id = self.number(key);
        if self.key(id).answers.is_empty() {
            let received = is_public.then(|| Key { name: ANY, act: key.act.opposite() });
            let answers = key.answers(&self.future.code.values).chain(received);
            let start = self.lists.len() as u32;
            for answer in answers.filter(|answer| !is_public || answer.act != Act::LEAK) {
                let answer = self.number(answer);
                self.lists.push(answer);
            }
            self.keys[id.index()].answers = start..self.lists.len() as u32;
        }
        id
    }
}
