//! A table of threads, each with what it offers now and what it can ever do, on numbered keys.

use std::ops::Range;
use std::sync::Arc;

use arrayvec::ArrayVec;
use fixedbitset::FixedBitSet;
use pi_syntax::model::NodeId;
use rustc_hash::FxHashMap;

use super::act::Act;
use super::servers::server_inputs;
use super::summary::MAX_GUARDS;
use super::{ANY, Future, Key, TooLarge};
use crate::exec::code::Code;
use crate::exec::engine::{Closure, Engine};
use crate::exec::inner::meetings;
use crate::exec::ports::Direction;
use crate::ids::{Name, index};
use crate::record::run::World;

/// The most abilities in a table, which is about 600 MB of them.
const MAX_ABILITIES: usize = 1 << 24;

index! {
    pub(crate) KeyId;
    pub(crate) OutlookId;
    pub(crate) AbilityId;
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct KeyData {
    pub key: Key,
    /// The environment knows the name.
    pub public: bool,
    /// As [`Key::answers`], the partner's act first.
    pub answers: [KeyId; 2],
}

/// An offer or a prospect.
#[derive(Clone, Debug)]
pub(crate) struct Ability {
    pub key: KeyId,
    pub prefix: NodeId,
    /// Only those on private names, since the environment answers the others.
    pub guards: ArrayVec<KeyId, MAX_GUARDS>,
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
    /// It offers an input on a public name, and goes on to use what it receives.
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
    servers: FixedBitSet,
    outlooks: Vec<Outlook>,
    abilities: Vec<Ability>,
    keys: Vec<KeyData>,
    numbers: FxHashMap<Key, KeyId>,
}

/// Whether a thread waits at a prefix, and offers none that is marked idle or is a server's.
pub(crate) fn can_block(engine: &Engine, servers: &FixedBitSet, thread: Closure) -> bool {
    let mut prefixes = engine.open_ports(thread).map(|port| engine.ports.port(port).prefix);
    engine.is_waiting(thread) && !prefixes.any(|prefix| servers[prefix.index()])
}

impl Outlooks {
    pub fn new(code: &Arc<Code>, world: World) -> Result<Outlooks, TooLarge> {
        Ok(Outlooks {
            future: Future::new(code, world)?,
            servers: server_inputs(code),
            outlooks: Vec::new(),
            abilities: Vec::new(),
            keys: Vec::new(),
            numbers: FxHashMap::default(),
        })
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.outlooks[..])
            + size_of_val(&self.abilities[..])
            + 2 * size_of_val(&self.keys[..])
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

    pub fn key_count(&self) -> usize {
        self.keys.len()
    }

    /// The number of a key, if some thread has it or one that it answers.
    #[inline]
    pub fn find(&self, key: Key) -> Option<KeyId> {
        self.numbers.get(&key).copied()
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
        let mut listens = false;
        for port in engine.open_ports(thread).map(|id| engine.ports.port(id)) {
            moves_alone |= port.direction == Direction::Silent;
            let Some(key) = Key::offered(engine, thread, port) else { continue };
            if is_public(key.name) {
                moves_alone = true;
                listens |= code.live_binders(port.prefix).any(|live| live);
            }
            self.push(key, &[], port.prefix, &is_public);
        }
        let first_prospect = self.abilities.len() as u32;
        let mut prospects = Vec::new();
        self.future.prospects(engine, thread, |prospect| prospects.push(prospect))?;
        for prospect in prospects {
            let (key, guards) = (prospect.key, &prospect.guards);
            self.push(key, guards, prospect.prefix, &is_public);
            if key.act == Act::LEAK && key.name != ANY && !is_public(key.name) {
                self.push(Key { name: ANY, ..key }, guards, prospect.prefix, &is_public);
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
            listens,
        });
        Ok(OutlookId(self.outlooks.len() as u32 - 1))
    }

    fn push(
        &mut self,
        key: Key,
        guards: &[Key],
        prefix: NodeId,
        is_public: &impl Fn(Name) -> bool,
    ) {
        let private = guards.iter().filter(|guard| !is_public(guard.name));
        let guards = private.map(|&guard| self.number(guard, false)).collect();
        let key = self.number(key, is_public(key.name));
        self.abilities.push(Ability { key, prefix, guards });
    }

    fn number(&mut self, key: Key, public: bool) -> KeyId {
        if let Some(id) = self.find(key) {
            return id;
        }
        let id = KeyId(self.keys.len() as u32);
        self.numbers.insert(key, id);
        self.keys.push(KeyData { key, public, answers: [id; 2] });
        self.keys[id.index()].answers = key.answers().map(|answer| self.number(answer, public));
        id
    }
}
