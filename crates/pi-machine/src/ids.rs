//! The numbers by which a run refers to its names, steps and instances.

use std::fmt;

pub(crate) use pi_syntax::model::Part;
use pi_syntax::model::{GlobalId, NodeId, UseId};

/// Declares a `u32` newtype that indexes a table.
macro_rules! index {
    ($($(#[$doc:meta])* $vis:vis $name:ident;)*) => {$(
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        $vis struct $name(pub(crate) u32);

        impl $name {
            #[inline]
            pub(crate) fn index(self) -> usize {
                self.0 as usize
            }
        }
    )*};
}
pub(crate) use index;

index! {
    /// A name or other value in one run. [`Run::label`](crate::Run::label) says which.
    pub Name;
    /// A step of a run. It prints as its number.
    pub StepId;
    /// One unfolding of a body: the main process, a call, or a copy of a replication.
    pub(crate) UnfoldingId;
}

impl Name {
    /// What a hole passes.
    pub(crate) const ERASED: Name = Name(0);

    /// The numbers from here on stand for integers, derived names and the like: see `exec::values`.
    pub(crate) const PLAIN_LIMIT: u32 = 1 << 31;

    #[inline]
    pub(crate) fn is_plain(self) -> bool {
        self.0 < Name::PLAIN_LIMIT
    }

    pub(crate) fn global(id: GlobalId) -> Name {
        Name(id.0 + 1)
    }
}

impl StepId {
    /// The step with this number, counting from 1.
    pub fn from_number(number: usize) -> Option<StepId> {
        u32::try_from(number.checked_sub(1)?).ok().map(StepId)
    }

    /// Its number, counting from 1.
    #[inline]
    pub fn number(self) -> usize {
        self.index() + 1
    }
}

impl fmt::Display for StepId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.number().fmt(f)
    }
}

impl UnfoldingId {
    pub(crate) const MAIN: UnfoldingId = UnfoldingId(0);
}

/// A source node in one unfolding. No interleaving changes what it stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Site {
    pub node: NodeId,
    pub unfolding: UnfoldingId,
}

impl Site {
    /// Stands for the gate of the main process, in a table that has no room for a tag.
    pub const NONE: Site = Site { node: NodeId(u32::MAX), unfolding: UnfoldingId(u32::MAX) };

    #[inline]
    pub fn at(self, node: NodeId) -> Site {
        Site { node, ..self }
    }

    #[inline]
    pub fn get(self) -> Option<Site> {
        (self.node != Site::NONE.node).then_some(self)
    }
}

/// A source part in one unfolding.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Instance {
    pub unfolding: UnfoldingId,
    pub part: Part,
}

impl From<Site> for Instance {
    fn from(site: Site) -> Instance {
        Instance { unfolding: site.unfolding, part: Part::Node(site.node) }
    }
}

/// The node after this one: the continuation of a prefix, or the first child of anything else.
#[inline]
pub(crate) fn next(node: NodeId) -> NodeId {
    NodeId(node.0 + 1)
}

/// The `i`th of a list of names that starts at `first`.
#[inline]
pub(crate) fn nth(first: UseId, i: u32) -> UseId {
    UseId(first.0 + i)
}
