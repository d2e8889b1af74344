//! Names in a search. A fresh name says in its low bits whether the environment knows it and
//! whether it is watched, so a name that no thread holds leaves no trace in the state.
//!
//! A restriction in the main process makes one name at most, which is a **constant**. All other
//! fresh names are **mobile**: they are numbered again in every state. Those of a state have even
//! numbers and those that a step makes have odd ones, so a step need not know which are in use.

use std::sync::Arc;

use pi_syntax::model::BinderId;

use crate::error::{Fault, next_id};
use crate::exec::code::Code;
use crate::exec::engine::Host;
use crate::exec::watch::Watch;
use crate::ids::{Name, Site, UnfoldingId};

const KNOWN: u32 = 1;
const WATCHED: u32 = 2;
const FLAGS: u32 = 4;

/// Where each kind of name starts.
#[derive(Clone, Copy)]
pub(in crate::find) struct Naming {
    constants: u32,
    mobiles: u32,
}

impl Naming {
    pub fn new(code: &Code) -> Naming {
        let constants = (code.model.globals().len() as u32 + 1).next_multiple_of(FLAGS);
        Naming { constants, mobiles: constants + FLAGS * code.body(code.main).slots }
    }

    pub fn is_fresh(self, name: Name) -> bool {
        name.0 >= self.constants
    }

    pub fn is_known(self, name: Name) -> bool {
        if self.is_fresh(name) { name.0 & KNOWN != 0 } else { name != Name::ERASED }
    }

    /// The same fresh name, once the environment knows it.
    pub fn known(self, name: Name) -> Name {
        Name(name.0 | KNOWN)
    }

    /// The number of a mobile name.
    pub fn mobile(self, name: Name) -> Option<u32> {
        name.0.checked_sub(self.mobiles).map(|offset| offset / FLAGS)
    }

    /// A mobile name under the number that `renumber` gives for its own. Other names stay.
    pub fn renumbered(self, name: Name, renumber: impl FnOnce(u32) -> u32) -> Name {
        let named = |number| Name(self.mobiles + FLAGS * number + name.0 % FLAGS);
        self.mobile(name).map(renumber).map_or(name, named)
    }
}

/// Gives the engine its fresh names.
pub(in crate::find) struct Supply {
    code: Arc<Code>,
    pub naming: Naming,
    pub watch: Watch,
    /// The names that the step made, in the order in which a machine makes them.
    pub made: Vec<Name>,
}

impl Supply {
    pub fn new(code: &Arc<Code>, watch: Watch) -> Supply {
        Supply { code: Arc::clone(code), naming: Naming::new(code), watch, made: Vec::new() }
    }

    pub fn is_watched(&self, name: Name) -> bool {
        if self.naming.is_fresh(name) { name.0 & WATCHED != 0 } else { self.watch.is_global(name) }
    }

    /// After the start: the watched names, unless a step may make another. Each is given as it is
    /// while it is private, and once it is known.
    pub fn watched_for_good(&self) -> Option<Vec<Name>> {
        let binders = match &self.watch {
            Watch::Nothing => return None,
            Watch::Global(name, _) => return Some(vec![*name]),
            Watch::Restricted(binders, _) => binders.len(),
        };
        let is_constant = |&&name: &&Name| self.naming.mobile(name).is_none();
        let made = self.made.iter().filter(is_constant).filter(|&&name| self.is_watched(name));
        let names: Vec<_> = made.flat_map(|&name| [name, self.naming.known(name)]).collect();
        (names.len() == 2 * binders).then_some(names)
    }

    fn make(&mut self, constant: Option<u32>, flags: u32) -> Result<Name, Fault> {
        let odd = 2 * self.made.len() + 1;
        let first = match constant {
            Some(slot) => self.naming.constants + FLAGS * slot,
            None => next_id(self.naming.mobiles as usize + FLAGS as usize * (odd + 1))? - FLAGS,
        };
        self.made.push(Name(first | flags));
        Ok(Name(first | flags))
    }
}

impl Host for Supply {
    /// A search keeps no history.
    fn unfold(&mut self, _: Site, _: Option<u32>) -> Result<UnfoldingId, Fault> {
        Ok(UnfoldingId::MAIN)
    }

    fn restrict(&mut self, _: UnfoldingId, binder: BinderId) -> Result<Name, Fault> {
        let (body, slot) = self.code.home(binder);
        let flags = if self.watch.is_binder(binder) { WATCHED } else { 0 };
        self.make((body == self.code.main).then_some(slot), flags)
    }

    fn invent(&mut self) -> Result<Name, Fault> {
        self.make(None, KNOWN)
    }
}
