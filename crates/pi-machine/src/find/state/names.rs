//! Names in a search. A fresh name says in its low bits whether the environment knows it and
//! whether it is watched, so a name that no thread holds leaves no trace in the state.
//!
//! A restriction in the main process makes one name at most, which is a **constant**. All other
//! fresh names are **mobile**: they are numbered again in every state. Those of a state have even
//! numbers and those that a step makes have odd ones, so a step need not know which are in use.

use std::sync::Arc;

use pi_syntax::model::{BinderId, GlobalId};

use crate::error::Refusal;
use crate::exec::code::Code;
use crate::exec::engine::Host;
use crate::exec::values::Values;
use crate::exec::watch::Watch;
use crate::ids::{Name, Site, UnfoldingId};

const KNOWN: u32 = 1;
const WATCHED: u32 = 2;
/// The environment made it. That matters only for the names derived from it.
const INVENTED: u32 = 4;
const FLAGS: u32 = 8;

/// Where each kind of plain name starts. A hole and the private globals come before the free names.
#[derive(Clone, Copy)]
pub(crate) struct Naming {
    free: u32,
    constants: u32,
    mobiles: u32,
}

impl Naming {
    pub fn new(code: &Code) -> Naming {
        let constants = (code.model.globals().len() as u32 + 1).next_multiple_of(FLAGS);
        let free = 1 + (0..).take_while(|&id| code.model.is_private(GlobalId(id))).count() as u32;
        Naming { free, constants, mobiles: constants + FLAGS * code.body(code.main).slots }
    }

    pub fn is_fresh(self, name: Name) -> bool {
        name.0 >= self.constants && name.is_plain()
    }

    pub fn free_names(self, code: &Code) -> impl Iterator<Item = Name> + use<> {
        (self.free..=code.model.globals().len() as u32).map(Name)
    }

    /// Whether a value shows by itself that the environment knows it.
    pub fn is_known(self, values: &Values, name: Name) -> bool {
        match values.root(name) {
            root if self.is_fresh(root) => root.0 & KNOWN != 0,
            root => root.0 >= self.free && !values.is_items(root),
        }
    }

    /// Whether sending a value to the environment teaches it something that no flag can say: a
    /// private global, or a derived name that it can send from then on.
    pub fn needs_note(self, values: &Values, name: Name) -> bool {
        match values.root(name) {
            root if root == name => (1..self.free).contains(&name.0),
            root => !(self.is_fresh(root) && root.0 & INVENTED != 0),
        }
    }

    /// The same fresh name, once the environment knows it.
    pub fn known(self, name: Name) -> Name {
        Name(name.0 | KNOWN)
    }

    /// The number of a mobile name.
    pub fn mobile(self, name: Name) -> Option<u32> {
        name.0.checked_sub(self.mobiles).filter(|_| name.is_plain()).map(|offset| offset / FLAGS)
    }

    /// A mobile name under the number that `renumber` gives for its own. Other names stay.
    pub fn renumbered(self, name: Name, renumber: impl FnOnce(u32) -> u32) -> Name {
        let named = |number| Name(self.mobiles + FLAGS * number + name.0 % FLAGS);
        self.mobile(name).map(renumber).map_or(name, named)
    }
}

/// Gives the engine its fresh names.
pub(crate) struct Supply {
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
        self.watch.covers(&self.code.values, name, |root| match self.naming.is_fresh(root) {
            true => root.0 & WATCHED != 0,
            false => self.watch.is_global(root),
        })
    }

    /// How the model writes a name, unless its root is mobile.
    pub fn spelling(&self, name: Name) -> Option<String> {
        let (code, (root, path)) = (&self.code, self.code.values.split(name));
        let root = match root.0.checked_sub(self.naming.constants) {
            None => code.model.global(GlobalId(root.0.checked_sub(1)?))?,
            Some(offset) => {
                let home = (code.main, offset / FLAGS);
                code.model.binders().find(|binder| code.home(binder.id()) == home)?.name()
            }
        };
        Some(format!("{root}{}", code.values.path_text(path)))
    }

    /// After the start: the watched roots, unless a step may make another. Each is given as it is
    /// while it is private, and once it is known.
    pub fn watched_for_good(&self) -> Option<Vec<Name>> {
        let binders = match &self.watch {
            Watch::Nothing => return None,
            Watch::Global(name, _) => return Some(vec![*name]),
            Watch::Restricted(binders, _) => binders.len(),
        };
        let is_constant = |&&name: &&Name| self.naming.mobile(name).is_none();
        let made = self.made.iter().filter(is_constant).filter(|name| name.0 & WATCHED != 0);
        let names: Vec<_> = made.flat_map(|&name| [name, self.naming.known(name)]).collect();
        (names.len() == 2 * binders).then_some(names)
    }

    fn make(&mut self, constant: Option<u32>, flags: u32) -> Result<Name, Refusal> {
        let odd = 2 * self.made.len() as u64 + 1;
        let first = match constant {
            Some(slot) => u64::from(self.naming.constants + FLAGS * slot),
            None => u64::from(self.naming.mobiles) + u64::from(FLAGS) * odd,
        };
        let first = u32::try_from(first).ok().filter(|&first| first < Name::PLAIN_LIMIT / 2);
        let first = first.ok_or(Refusal::Length)?;
        self.made.push(Name(first | flags));
        Ok(Name(first | flags))
    }
}

impl Host for Supply {
    /// A search keeps no history.
    fn unfold(&mut self, _: Site, _: Option<u32>) -> Result<UnfoldingId, Refusal> {
        Ok(UnfoldingId::MAIN)
    }

    fn restrict(&mut self, _: UnfoldingId, binder: BinderId) -> Result<Name, Refusal> {
        let (body, slot) = self.code.home(binder);
        let flags = if self.watch.is_binder(binder) { WATCHED } else { 0 };
        self.make((body == self.code.main).then_some(slot), flags)
    }

    fn invent(&mut self) -> Result<Name, Refusal> {
        self.make(None, if self.code.computes { KNOWN | INVENTED } else { KNOWN })
    }
}
