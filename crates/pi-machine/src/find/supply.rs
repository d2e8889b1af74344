//! Names in a search. Each says in its low bits whether it is known and whether it is watched, so a
//! name that no thread holds leaves no trace in the state.
//!
//! A restriction in the main process makes one name at most, which is a constant. All other fresh
//! names are *mobile*: they are numbered again in every state.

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
pub(super) struct Naming {
    constants: u32,
    mobiles: u32,
}

impl Naming {
    pub fn new(code: &Code) -> Naming {
        let constants = (code.model.globals().len() as u32 + 1).next_multiple_of(FLAGS);
        Naming { constants, mobiles: constants + FLAGS * code.body(code.main).slots }
    }

    #[inline]
    pub fn is_fresh(self, name: Name) -> bool {
        name.0 >= self.constants
    }

    #[inline]
    pub fn is_known(self, name: Name) -> bool {
        if self.is_fresh(name) { name.0 & KNOWN != 0 } else { name != Name::ERASED }
    }

    /// The same fresh name, once the environment knows it.
    pub fn known(self, name: Name) -> Name {
        Name(name.0 | KNOWN)
    }

    /// The number of a mobile name.
    #[inline]
    pub fn mobile(self, name: Name) -> Option<usize> {
        name.0.checked_sub(self.mobiles).map(|offset| (offset / FLAGS) as usize)
    }

    /// A mobile name under another number.
    #[inline]
    pub fn renumbered(self, name: Name, number: u32) -> Name {
        Name(self.mobiles + FLAGS * number + name.0 % FLAGS)
    }
}

pub(super) struct Supply<'c> {
    code: &'c Code,
    pub naming: Naming,
    pub watch: Watch,
    /// How many mobile names there are.
    pub mobiles: usize,
    /// The names that the step made, in the order in which a machine makes them.
    pub made: Vec<Name>,
}

impl<'c> Supply<'c> {
    pub fn new(code: &'c Code, watch: Watch) -> Supply<'c> {
        Supply { code, naming: Naming::new(code), watch, mobiles: 0, made: Vec::new() }
    }

    #[inline]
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
        let first = match constant {
            Some(slot) => self.naming.constants + FLAGS * slot,
            None => {
                self.mobiles += 1;
                next_id(self.naming.mobiles as usize + FLAGS as usize * self.mobiles)? - FLAGS
            }
        };
        self.made.push(Name(first | flags));
        Ok(Name(first | flags))
    }
}

impl Host for Supply<'_> {
    /// A search keeps no history.
    #[inline]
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
