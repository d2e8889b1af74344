//! Values: every [`Name`] that is more than a plain name.
//!
//! | Word | Is |
//! | --- | --- |
//! | plain name | a hole, a free name, or one that a restriction or the environment made |
//! | scalar | an integer, `true` or `false` |
//! | derived name | a plain name, its **root**, with a **path** of indices and labels: `fork[2]:lock` |
//! | items | what a queue holds |
//!
//! Equal names and scalars always have equal numbers, so frames, ports and the log hold a `Name`
//! whatever it stands for. A scalar that the model has as a free name is that name. Otherwise a
//! small integer is packed into the number, and everything else is an entry in a table.
//!
//! An entry mentions a root only by its number. So the table belongs to the code, and every run,
//! replay and search of that code shares it. It only grows.

mod evaluate;
mod interner;
mod items;
mod text;

use std::sync::Arc;

use pi_syntax::model::{GlobalId, LabelId, Model, Scalar};
use rustc_hash::FxHashMap;

pub(crate) use evaluate::{Kind, Wrong};

use self::interner::SharedTable;
use self::items::{Stores, Window};
use self::text::Texts;
use crate::ids::Name;

/// Names from here on are integers, and from [`TABLED`] on entries of the table.
const PACKED: u32 = Name::PLAIN_LIMIT;
const TABLED: u32 = PACKED + (1 << 30);
/// The packed integer 0.
const ZERO: i64 = PACKED as i64 + (1 << 29);

/// The indices and labels that lead from a root to a derived name.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Path(u32);

impl Path {
    /// Leads from a name to itself.
    pub const EMPTY: Path = Path(0);
}

/// One link of a path.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Selector {
    /// A scalar or a free name, so that a path means the same in every run.
    Index(Name),
    Label(LabelId),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Tabled {
    Scalar(Scalar),
    Derived(Name, Path),
    Items(Window),
}

#[derive(Debug)]
pub(crate) struct Values {
    model: Arc<Model>,
    /// For each free name, the scalar that it spells. The map leads back.
    spelled: Vec<Option<Scalar>>,
    free: FxHashMap<Scalar, Name>,
    entries: SharedTable<Tabled>,
    /// Each path but the empty one, as a shorter path and one more link.
    paths: SharedTable<(Path, Selector)>,
    stores: Stores,
    texts: Texts,
}

impl Values {
    pub fn new(model: &Arc<Model>) -> Values {
        let ids = (0..model.globals().len() as u32).map(GlobalId);
        let scalar =
            |id| model.numeral(id).map(Scalar::Integer).or(model.truth(id).map(Scalar::Truth));
        let spelled = Vec::from_iter(ids.clone().map(scalar));
        let free = ids.filter_map(|id| Some((spelled[id.index()]?, Name::global(id)))).collect();
        let (entries, paths, stores, texts) = Default::default();
        Values { model: Arc::clone(model), spelled, free, entries, paths, stores, texts }
    }

    /// How many entries its tables have.
    pub fn size(&self) -> usize {
        self.entries.len() + self.paths.len()
    }

    fn intern(&self, entry: Tabled) -> Name {
        // Memory runs out long before a thousand million entries.
        Name(TABLED.saturating_add(self.entries.number(entry)))
    }

    #[inline]
    fn entry(&self, name: Name) -> Option<Tabled> {
        self.entries.get(name.0.checked_sub(TABLED)?)
    }

    pub fn of_scalar(&self, scalar: Scalar) -> Name {
        let packed = || match scalar {
            Scalar::Integer(number) => u32::try_from(ZERO.checked_add(number)?).ok(),
            Scalar::Truth(_) => None,
        };
        let packed = || packed().filter(|number| (PACKED..TABLED).contains(number)).map(Name);
        let known = self.free.get(&scalar).copied().or_else(packed);
        known.unwrap_or_else(|| self.intern(Tabled::Scalar(scalar)))
    }

    pub fn of_integer(&self, number: i64) -> Name {
        self.of_scalar(Scalar::Integer(number))
    }

    /// The integer or truth value that a name is, if it is one.
    pub fn scalar(&self, name: Name) -> Option<Scalar> {
        if name.is_plain() {
            return *self.spelled.get(name.index().checked_sub(1)?)?;
        }
        match self.entry(name) {
            Some(Tabled::Scalar(scalar)) => Some(scalar),
            Some(Tabled::Derived(..) | Tabled::Items(_)) => None,
            None => (name.0 < TABLED).then(|| Scalar::Integer(i64::from(name.0) - ZERO)),
        }
    }

    pub fn integer(&self, name: Name) -> Option<i64> {
        match self.scalar(name)? {
            Scalar::Integer(number) => Some(number),
            Scalar::Truth(_) => None,
        }
    }

    /// The root and path of a derived name. Any other value is its own root.
    #[inline]
    pub fn split(&self, name: Name) -> (Name, Path) {
        match self.entry(name) {
            Some(Tabled::Derived(root, path)) => (root, path),
            Some(Tabled::Scalar(_) | Tabled::Items(_)) | None => (name, Path::EMPTY),
        }
    }

    #[inline]
    pub fn root(&self, name: Name) -> Name {
        self.split(name).0
    }

    /// The opposite of [`Values::split`].
    pub fn join(&self, root: Name, path: Path) -> Name {
        if path == Path::EMPTY { root } else { self.intern(Tabled::Derived(root, path)) }
    }

    pub fn extend(&self, path: Path, selector: Selector) -> Path {
        Path(self.paths.number((path, selector)) + 1)
    }

    /// A path without its last link, and that link.
    pub fn last(&self, path: Path) -> Option<(Path, Selector)> {
        self.paths.get(path.0.checked_sub(1)?)
    }

    /// A path, and then each shorter one that it starts with.
    pub fn beginnings(&self, path: Path) -> impl Iterator<Item = Path> {
        std::iter::successors(Some(path), |&path| Some(self.last(path)?.0))
    }

    /// A name, and then each that it is derived from. Whoever holds one of them holds the name.
    pub fn ancestors(&self, name: Name) -> impl Iterator<Item = Name> {
        let (root, path) = self.split(name);
        self.beginnings(path).map(move |path| self.join(root, path))
    }

    /// The value with other plain names in it. Queues that hold the same come out as one value.
    pub fn renamed(&self, name: Name, rename: &mut dyn FnMut(Name) -> Name) -> Name {
        match self.entry(name) {
            Some(Tabled::Derived(root, path)) => self.join(rename(root), path),
            Some(Tabled::Items(window)) => {
                let items = self.stores.read(window).into_iter();
                self.of_items(items.map(|item| self.renamed(item, rename)))
            }
            None if name.is_plain() => rename(name),
            Some(Tabled::Scalar(_)) | None => name,
        }
    }
}
