//! The channel that a run or a search looks out for. It stands for the names derived from it, too.

use pi_syntax::model::{BinderId, GlobalId, Term};

use super::code::Code;
use super::values::{Path, Values};
use crate::error::Error;
use crate::ids::Name;

#[derive(Clone, Debug, Default)]
pub(crate) enum Watch {
    #[default]
    Nothing,
    Global(Name, Path),
    /// Every name that one of these restrictions makes, in ascending order.
    Restricted(Vec<BinderId>, Path),
}

impl Watch {
    /// The free name with this spelling, or else the restricted ones. A path may follow: `eat[0]`.
    pub fn new(code: &Code, channel: Option<&str>) -> Result<Watch, Error> {
        let Some(channel) = channel else { return Ok(Watch::Nothing) };
        let unknown = || Error::UnknownChannel(channel.to_owned());
        let (root, path) = Values::divide(channel);
        let path = code.values.read_path(path).ok_or_else(unknown)?;
        if let Some(id) = code.model.globals().position(|name| name == root) {
            return Ok(Watch::Global(Name::global(GlobalId(id as u32)), path));
        }
        let binders: Vec<_> = (code.model.binders())
            .filter(|binder| binder.name() == root)
            .filter(|binder| matches!(binder.node().map(|node| node.term()), Some(Term::New(..))))
            .map(|binder| binder.id())
            .collect();
        if binders.is_empty() { Err(unknown()) } else { Ok(Watch::Restricted(binders, path)) }
    }

    /// What leads from a watched root to the watched name.
    pub fn path(&self) -> Path {
        match self {
            Watch::Nothing => Path::EMPTY,
            Watch::Global(_, path) | Watch::Restricted(_, path) => *path,
        }
    }

    /// Whether a free name is the watched root.
    pub fn is_global(&self, root: Name) -> bool {
        matches!(self, Watch::Global(watched, _) if *watched == root)
    }

    /// Whether a restriction makes watched roots.
    pub fn is_binder(&self, binder: BinderId) -> bool {
        matches!(self, Watch::Restricted(binders, _) if binders.binary_search(&binder).is_ok())
    }

    /// Whether a name is watched, given a way to tell whether its root is.
    #[inline]
    pub fn covers(&self, values: &Values, name: Name, is_root: impl FnOnce(Name) -> bool) -> bool {
        let (Watch::Global(_, watched) | Watch::Restricted(_, watched)) = self else {
            return false;
        };
        let (root, path) = values.split(name);
        is_root(root) && values.beginnings(path).any(|path| path == *watched)
    }
}
