//! Hashes of names and threads that stay the same from one round of a loop to the next.
//!
//! A name that is there before the first step is a *constant*, and looks like no other. A later one
//! looks like all that the same restriction makes in a step by threads with the same constants. So
//! two clients' reply channels look different, and one client's all look alike.

use std::hash::{BuildHasher, Hash};

use pi_syntax::model::NodeId;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::work::{Stopped, Work};
use crate::exec::code::{Code, Var};
use crate::exec::engine::{Closure, Engine};
use crate::exec::ports::{Direction, Symbol};
use crate::exec::values::Values;
use crate::ids::Name;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(super) struct Look(u64);

impl Look {
    pub fn of(value: impl Hash) -> Look {
        Look::default().and(value)
    }

    #[inline]
    pub fn and(self, value: impl Hash) -> Look {
        // Looks are added up, and the hasher alone is too nearly linear for that.
        let hash = FxBuildHasher.hash_one((self.0, value));
        Look((hash ^ hash >> 32).wrapping_mul(hash | 1).wrapping_add(hash))
    }

    /// The look of a multiset, with one more member.
    pub fn with(self, member: Look) -> Look {
        Look(self.0.wrapping_add(member.0))
    }

    pub fn without(self, member: Look) -> Look {
        Look(self.0.wrapping_sub(member.0))
    }
}

/// How closely a thread must resemble one that it stands in for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Resemblance {
    /// In its position, and every name that it can still use.
    Names,
    /// In its position, and the channels that it offers: it may hold other data.
    Channels,
}

#[derive(Default)]
pub(super) struct Looks {
    live: FxHashMap<NodeId, Vec<Var>>,
}

impl Looks {
    /// The look of a thread under [`Resemblance::Names`], given those of names.
    #[inline]
    pub fn by_names(
        &mut self,
        (code, engine): (&Code, &Engine),
        thread: Closure,
        name: impl Fn(Name) -> Look + Copy,
        work: &mut Work,
    ) -> Result<Look, Stopped> {
        let mut nodes = 0;
        let variables = self.live.entry(thread.node).or_insert_with(|| {
            nodes = code.end(thread.node).index() - thread.node.index();
            code.live_variables(thread.node)
        });
        work.spend((nodes + variables.len()) / 16)?;
        let values = variables.iter().map(|&var| engine.frames.var(thread.frame, var));
        let names = values.map(|value| of_value(&code.values, value, name));
        Ok(names.fold(Look::of(thread.node), Look::and))
    }
}

/// The look of any value, given those of plain names.
#[inline]
pub(super) fn of_value(values: &Values, value: Name, plain: impl Fn(Name) -> Look + Copy) -> Look {
    if value.is_plain() {
        return plain(value);
    }
    match values.split(value) {
        (root, path) if root.is_plain() => plain(root).and(path),
        // Looking at every item would take time in the length of the queue. Its count is a variable.
        _ if values.is_items(value) => Look::default(),
        _ => Look::of(value),
    }
}

/// The look of a thread under [`Resemblance::Channels`], unless it offers none.
pub(super) fn by_channels(
    engine: &Engine,
    thread: Closure,
    name: impl Fn(Name) -> Look,
) -> Option<Look> {
    let ports = engine.open_ports(thread).map(|port| engine.ports.port(port));
    let channels = ports.filter_map(|port| match port.channel {
        Symbol::Outer(channel) if port.direction != Direction::Silent => {
            Some(name(engine.frames.get(thread.frame, channel)))
        }
        _ => None,
    });
    channels.reduce(Look::and).map(|channels| channels.and(thread.node))
}
