//! The channel that a run or a search looks out for.

use pi_syntax::model::{BinderId, GlobalId, Model, Term};

use crate::error::Error;
use crate::ids::Name;

#[derive(Clone, Debug, Default)]
pub(crate) enum Watch {
    #[default]
    Nothing,
    Global(Name),
    /// Every name that one of these restrictions makes, in ascending order.
    Restricted(Vec<BinderId>),
}

impl Watch {
    /// The free name with this spelling, or else the restricted ones.
    pub fn new(model: &Model, channel: Option<&str>) -> Result<Watch, Error> {
        let Some(channel) = channel else { return Ok(Watch::Nothing) };
        if let Some(id) = model.globals().position(|name| name == channel) {
            return Ok(Watch::Global(Name::global(GlobalId(id as u32))));
        }
        let binders: Vec<_> = model
            .binders()
            .filter(|binder| binder.name() == channel)
            .filter(|binder| matches!(binder.node().map(|node| node.term()), Some(Term::New(..))))
            .map(|binder| binder.id())
            .collect();
        if binders.is_empty() {
            return Err(Error::UnknownChannel(channel.to_owned()));
        }
        Ok(Watch::Restricted(binders))
    }

    pub fn is_global(&self, name: Name) -> bool {
        matches!(self, Watch::Global(watched) if *watched == name)
    }

    pub fn is_binder(&self, binder: BinderId) -> bool {
        matches!(self, Watch::Restricted(binders) if binders.binary_search(&binder).is_ok())
    }
}
