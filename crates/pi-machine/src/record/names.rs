//! The names that a run has made, and which of them the environment knows.

use std::fmt;
use std::sync::Arc;

use itertools::Itertools;
use pi_syntax::model::{BinderId, GlobalId, Model, Scalar, Term};
use rustc_hash::FxHashMap;

use crate::error::{Refusal, next_id, push};
use crate::exec::code::Code;
use crate::exec::values::{Path, Values};
use crate::ids::{Name, StepId, UnfoldingId};

/// How the environment's own names are spelled.
pub(crate) const ENVIRONMENT: &str = "env";

/// Where a name came from. A derived name, such as `fork[2]`, has the origin of its root.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Origin {
    /// A hole stood in its place.
    Erased,
    /// It is free in the model.
    Free(GlobalId),
    /// A restriction made it.
    Restricted(BinderId),
    /// The environment made it.
    Environment,
    /// It is declared with `global`, and so is private.
    Global(GlobalId),
    /// It is a number or a truth value that the model computed, and does not have as a free name.
    Computed(Scalar),
    /// It stands for what a queue holds: see [`Run::items`](crate::Run::items).
    Items,
}

/// A name as it is shown: `x`, or `x#2` if the run has several names spelled `x`.
/// The environment's own are `env#1`, `env#2` and so on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Label<'r> {
    /// Its spelling in the model.
    pub spelling: &'r str,
    /// Which of the names so spelled it is, from 1, if that needs saying.
    pub ordinal: Option<u32>,
    /// For a derived name, what follows those: `[2]:lock`.
    pub path: &'r str,
}

impl<'r> Label<'r> {
    pub(crate) const fn plain(spelling: &'r str) -> Label<'r> {
        Label { spelling, ordinal: None, path: "" }
    }
}

impl fmt::Display for Label<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (self.ordinal, self.path) {
            (Some(ordinal), path) => f.pad(&format!("{}#{ordinal}{path}", self.spelling)),
            (None, "") => f.pad(self.spelling),
            (None, path) => f.pad(&[self.spelling, path].concat()),
        }
    }
}

/// Numbers the spellings of restricted names, so that each can have a counter.
#[derive(Clone, Debug)]
struct Spellings {
    /// The environment's is 0.
    of_binder: Vec<u32>,
    /// Whether a free name, or the environment, has the spelling too.
    taken: Vec<bool>,
}

impl Spellings {
    fn new(model: &Model) -> Spellings {
        let mut numbers = FxHashMap::from_iter([(ENVIRONMENT, 0)]);
        let mut of_binder = vec![0; model.binders().len()];
        for node in model.nodes() {
            if let Term::New(binders, _) = node.term() {
                for binder in binders {
                    let unseen = numbers.len() as u32;
                    of_binder[binder.id().index()] =
                        *numbers.entry(binder.name()).or_insert(unseen);
                }
            }
        }
        let mut taken = vec![false; numbers.len()];
        for &number in model.globals().filter_map(|name| numbers.get(name)) {
            taken[number as usize] = true;
        }
        Spellings { of_binder, taken }
    }
}

#[derive(Clone, Copy, Debug)]
struct Fresh {
    unfolding: UnfoldingId,
    binder: BinderId,
    ordinal: u32,
    leak: StepId,
}

// An `Option` would add a quarter to the size of a name.
const NO_BINDER: BinderId = BinderId(u32::MAX);
const NO_LEAK: StepId = StepId(u32::MAX);

#[derive(Clone, Debug)]
pub(crate) struct Names {
    /// The first name that is neither erased nor free.
    first: usize,
    /// The last of those that are declared with `global`, which come first.
    last_private: usize,
    values: Arc<Values>,
    /// The step that first sent each such name, and each derived name, to the environment.
    sent_out: FxHashMap<Name, StepId>,
    fresh: Vec<Fresh>,
    spellings: Spellings,
    /// How many names have each spelling.
    counts: Vec<u32>,
    /// The names that the environment has come to know since this was last emptied.
    pub learned: Vec<Name>,
}

impl Names {
    pub fn new(code: &Code) -> Names {
        let model = &code.model;
        let spellings = Spellings::new(model);
        Names {
            first: model.globals().len() + 1,
            last_private: (0..).take_while(|&id| model.is_private(GlobalId(id))).count(),
            values: Arc::clone(&code.values),
            sent_out: FxHashMap::default(),
            fresh: Vec::new(),
            counts: vec![0; spellings.taken.len()],
            spellings,
            learned: Vec::new(),
        }
    }

    /// One past the last plain name.
    pub fn len(&self) -> usize {
        self.first + self.fresh.len()
    }

    #[inline]
    fn fresh(&self, name: Name) -> Option<&Fresh> {
        self.fresh.get(name.index().checked_sub(self.first)?)
    }

    #[inline]
    pub fn restrict(&mut self, unfolding: UnfoldingId, binder: BinderId) -> Result<Name, Refusal> {
        let name = Name(next_id(self.len())?);
        if !name.is_plain() {
            return Err(Refusal::Length);
        }
        let spelling = self.spellings.of_binder.get(binder.index()).copied().unwrap_or(0);
        let count = &mut self.counts[spelling as usize];
        *count += 1;
        push(&mut self.fresh, Fresh { unfolding, binder, ordinal: *count, leak: NO_LEAK })?;
        Ok(name)
    }

    /// A new name of the environment's own.
    pub fn invent(&mut self) -> Result<Name, Refusal> {
        let name = self.restrict(UnfoldingId::MAIN, NO_BINDER)?;
        self.learned.push(name);
        Ok(name)
    }

    /// How many names are spelled as the environment's are.
    pub fn invented(&self) -> u32 {
        self.counts[0]
    }

    /// Notes that a step sent the name to the environment.
    pub fn let_out(&mut self, name: Name, step: StepId) {
        let (root, path) = self.values.split(name);
        // The environment could derive such a name itself, but sends only those that it has seen.
        let is_new = match path {
            Path::EMPTY => name != Name::ERASED && !self.is_known(name),
            _ => !self.sent_out.contains_key(&name) && self.origin(root) != Origin::Environment,
        };
        if is_new {
            match self.fresh(name) {
                Some(_) => self.fresh[name.index() - self.first].leak = step,
                None => drop(self.sent_out.insert(name, step)),
            }
            self.learned.push(name);
        }
    }

    /// The names that the environment can send, apart from new ones.
    pub fn sendable(&self) -> impl Iterator<Item = Name> {
        let plain = (0..self.len() as u32).map(Name).filter(|&name| self.is_known(name));
        let derived = self.sent_out.iter().filter(|(name, _)| !name.is_plain());
        // A seed picks among them by their order, which must not depend on the table of values.
        let key = |&(&name, &step): &(&Name, &StepId)| (step, self.root(name), self.path(name));
        plain.chain(derived.sorted_by_key(key).map(|(&name, _)| name))
    }

    /// Whether the environment can take part on a name.
    #[inline]
    pub fn is_known(&self, name: Name) -> bool {
        match self.fresh(name) {
            Some(fresh) => fresh.binder == NO_BINDER || fresh.leak != NO_LEAK,
            None if (self.last_private + 1..self.first).contains(&name.index()) => true,
            None if self.is_private(name) => self.leak(name).is_some(),
            None => self.origin(name) != Origin::Erased,
        }
    }

    fn is_private(&self, name: Name) -> bool {
        matches!(self.origin(name), Origin::Restricted(_) | Origin::Global(_) | Origin::Items)
    }

    /// The step that first let a private name out.
    #[inline]
    pub fn leak(&self, name: Name) -> Option<StepId> {
        self.first_leak(name).map(|(_, step)| step)
    }

    /// With that step, what it sent: the name itself, or one that it is derived from.
    #[inline]
    pub fn first_leak(&self, name: Name) -> Option<(Name, StepId)> {
        let own = |name| match self.fresh(name) {
            Some(fresh) => Some((name, fresh.leak)).filter(|_| fresh.leak != NO_LEAK),
            None if self.sent_out.is_empty() => None,
            None => self.sent_out.get(&name).map(|&step| (name, step)),
        };
        if name.is_plain() {
            return own(name);
        }
        let ancestors = self.values.ancestors(name).filter(|_| self.is_private(name));
        ancestors.filter_map(own).min_by_key(|&(_, step)| step)
    }

    /// A name that this run does not have counts as erased.
    #[inline]
    pub fn origin(&self, name: Name) -> Origin {
        let name = self.values.root(name);
        match self.fresh(name) {
            Some(Fresh { binder: NO_BINDER, .. }) => Origin::Environment,
            Some(fresh) => Origin::Restricted(fresh.binder),
            None if name == Name::ERASED => Origin::Erased,
            None if name.index() <= self.last_private => Origin::Global(GlobalId(name.0 - 1)),
            None if name.index() < self.first => Origin::Free(GlobalId(name.0 - 1)),
            None => match self.values.scalar(name) {
                Some(scalar) => Origin::Computed(scalar),
                None if self.values.is_items(name) => Origin::Items,
                None => Origin::Erased,
            },
        }
    }

    /// The plain name that a value is or is derived from. A scalar has none, and gives a hole.
    #[inline]
    pub fn root(&self, name: Name) -> Name {
        Some(self.values.root(name)).filter(|root| root.is_plain()).unwrap_or(Name::ERASED)
    }

    #[inline]
    fn path(&self, name: Name) -> &str {
        self.values.path_text(self.values.split(name).1)
    }

    /// All that a value has in common with its counterpart in another run of the model.
    #[inline]
    pub fn shape(&self, name: Name) -> (Origin, &str) {
        (self.origin(name), self.path(name))
    }

    /// The unfolding in which a restricted name was made.
    pub fn unfolding(&self, name: Name) -> UnfoldingId {
        self.fresh(self.root(name)).map_or(UnfoldingId::MAIN, |fresh| fresh.unfolding)
    }

    /// Which of the names with its spelling it is, unless it is free.
    pub fn ordinal(&self, name: Name) -> Option<u32> {
        self.fresh(self.root(name)).map(|fresh| fresh.ordinal)
    }

    pub fn label<'c>(&self, code: &'c Code, name: Name) -> Label<'c> {
        let (spelling, shared) = match self.origin(name) {
            Origin::Erased => (None, false),
            Origin::Free(id) | Origin::Global(id) => (code.model.global(id), false),
            Origin::Computed(scalar) => (Some(code.values.scalar_text(scalar)), false),
            Origin::Items => (Some("items"), false),
            Origin::Environment => (Some(ENVIRONMENT), true),
            Origin::Restricted(id) => {
                let number = self.spellings.of_binder[id.index()] as usize;
                let shared = self.counts[number] > 1 || self.spellings.taken[number];
                (code.model.binder(id).map(|binder| binder.name()), shared)
            }
        };
        Label {
            spelling: spelling.unwrap_or("_"),
            ordinal: self.ordinal(name).filter(|_| shared),
            path: code.values.path_text(code.values.split(name).1),
        }
    }
}
