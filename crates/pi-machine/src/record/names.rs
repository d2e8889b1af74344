//! The names that a run has made, and which of them the environment knows.

use std::fmt;

use pi_syntax::model::{BinderId, GlobalId, Model, Term};
use rustc_hash::FxHashMap;

use crate::error::{Fault, next_id, push};
use crate::exec::code::Code;
use crate::ids::{Name, StepId, UnfoldingId};

/// How the environment's own names are spelled.
pub(crate) const ENVIRONMENT: &str = "env";

/// Where a name came from.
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
}

impl fmt::Display for Label<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.ordinal {
            Some(ordinal) => f.pad(&format!("{}#{ordinal}", self.spelling)),
            None => f.pad(self.spelling),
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
    fresh: Vec<Fresh>,
    spellings: Spellings,
    /// How many names have each spelling.
    counts: Vec<u32>,
    /// The names that the environment has come to know since this was last emptied.
    pub learned: Vec<Name>,
}

impl Names {
    pub fn new(model: &Model) -> Names {
        let spellings = Spellings::new(model);
        Names {
            first: model.globals().len() + 1,
            fresh: Vec::new(),
            counts: vec![0; spellings.taken.len()],
            spellings,
            learned: Vec::new(),
        }
    }

    /// One past the last name.
    pub fn len(&self) -> usize {
        self.first + self.fresh.len()
    }

    #[inline]
    fn fresh(&self, name: Name) -> Option<&Fresh> {
        self.fresh.get(name.index().checked_sub(self.first)?)
    }

    #[inline]
    pub fn restrict(&mut self, unfolding: UnfoldingId, binder: BinderId) -> Result<Name, Fault> {
        let name = Name(next_id(self.len())?);
        let spelling = self.spellings.of_binder.get(binder.index()).copied().unwrap_or(0);
        let count = &mut self.counts[spelling as usize];
        *count += 1;
        push(&mut self.fresh, Fresh { unfolding, binder, ordinal: *count, leak: NO_LEAK })?;
        Ok(name)
    }

    /// A new name of the environment's own.
    pub fn invent(&mut self) -> Result<Name, Fault> {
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
        if name != Name::ERASED && !self.is_known(name) {
            self.fresh[name.index() - self.first].leak = step;
            self.learned.push(name);
        }
    }

    #[inline]
    pub fn is_known(&self, name: Name) -> bool {
        match self.fresh(name) {
            Some(fresh) => fresh.binder == NO_BINDER || fresh.leak != NO_LEAK,
            None => name != Name::ERASED && name.index() < self.first,
        }
    }

    /// The step that first let a private name out.
    #[inline]
    pub fn leak(&self, name: Name) -> Option<StepId> {
        self.fresh(name).map(|fresh| fresh.leak).filter(|&step| step != NO_LEAK)
    }

    /// A name that this run does not have counts as erased.
    #[inline]
    pub fn origin(&self, name: Name) -> Origin {
        match self.fresh(name) {
            Some(Fresh { binder: NO_BINDER, .. }) => Origin::Environment,
            Some(fresh) => Origin::Restricted(fresh.binder),
            None if (1..self.first).contains(&name.index()) => Origin::Free(GlobalId(name.0 - 1)),
            None => Origin::Erased,
        }
    }

    /// The unfolding in which a restricted name was made.
    pub fn unfolding(&self, name: Name) -> UnfoldingId {
        self.fresh(name).map_or(UnfoldingId::MAIN, |fresh| fresh.unfolding)
    }

    /// Which of the names with its spelling it is, unless it is free.
    pub fn ordinal(&self, name: Name) -> Option<u32> {
        self.fresh(name).map(|fresh| fresh.ordinal)
    }

    pub fn label<'c>(&self, code: &'c Code, name: Name) -> Label<'c> {
        let (spelling, shared) = match self.origin(name) {
            Origin::Erased => (None, false),
            Origin::Free(id) => (code.model.global(id), false),
            Origin::Environment => (Some(ENVIRONMENT), true),
            Origin::Restricted(id) => {
                let number = self.spellings.of_binder[id.index()] as usize;
                let shared = self.counts[number] > 1 || self.spellings.taken[number];
                (code.model.binder(id).map(|binder| binder.name()), shared)
            }
        };
        Label { spelling: spelling.unwrap_or("_"), ordinal: self.ordinal(name).filter(|_| shared) }
    }
}
