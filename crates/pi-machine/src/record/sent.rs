//! A value that the environment sends, in terms that no interleaving changes.

use pi_syntax::model::{BinderId, GlobalId, Scalar};

use super::log::Log;
use super::names::Origin;
use crate::exec::values::Path;
use crate::ids::{Name, StepId, UnfoldingId};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Sent {
    pub root: Root,
    pub path: Path,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Root {
    /// A free name, or one that is declared with `global`.
    Free(GlobalId),
    Restricted(UnfoldingId, BinderId),
    /// One of its own, under any number that tells it from the others.
    Own(u32),
    Computed(Scalar),
}

impl From<Root> for Sent {
    fn from(root: Root) -> Sent {
        Sent { root, path: Path::EMPTY }
    }
}

impl Log {
    /// What the environment sent in a step.
    pub fn sent(&self, step: StepId) -> impl Iterator<Item = Sent> {
        let names = if self.sides(step).sender.is_none() { self.entry(step).sent() } else { &[] };
        names.iter().map(|&name| self.describe(name))
    }

    pub fn describe(&self, name: Name) -> Sent {
        let root = match self.names.origin(name) {
            Origin::Free(id) | Origin::Global(id) => Root::Free(id),
            Origin::Restricted(binder) => Root::Restricted(self.names.unfolding(name), binder),
            Origin::Computed(scalar) => Root::Computed(scalar),
            Origin::Environment | Origin::Erased | Origin::Items => {
                Root::Own(self.names.ordinal(name).unwrap_or(0))
            }
        };
        Sent { root, path: self.code.values.split(name).1 }
    }
}
