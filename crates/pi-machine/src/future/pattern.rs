//! Sets of derived names, for where an index is not known yet.
//!
//! A **pattern** is a derived name whose path may end in a wildcard, or in a wildcard and a label.
//! `fork[_]` stands for every name that is derived from `fork`, and `fork[_]:lock` for those of them
//! that end in `:lock`. The wildcard is a hole as an index, which no real name has.

use itertools::Itertools;

use super::ANY;
use super::act::Act;
use crate::exec::values::{Path, Selector, Values};
use crate::ids::Name;

pub(super) const WILDCARD: Selector = Selector::Index(Name::ERASED);

/// A path with this many links goes on with the wildcard, so a recursion makes only so many paths.
const MAX_LINKS: usize = 4;

/// A path up to and with its wildcard, if it has one.
fn wild_part(values: &Values, path: Path) -> Option<Path> {
    let ends_wild = |&path: &Path| values.last(path).is_some_and(|(_, link)| link == WILDCARD);
    values.beginnings(path).take(2).find(ends_wild)
}

pub(super) fn is_wild(values: &Values, path: Path) -> bool {
    wild_part(values, path).is_some()
}

/// A path with one more link.
pub(super) fn extend(values: &Values, path: Path, link: Selector) -> Path {
    let is_long = || values.beginnings(path).nth(MAX_LINKS).is_some();
    let wild = wild_part(values, path).or_else(|| is_long().then(|| values.extend(path, WILDCARD)));
    match (wild, link) {
        (None, _) => values.extend(path, link),
        (Some(wild), Selector::Label(_)) => values.extend(wild, link),
        (Some(wild), Selector::Index(_)) => wild,
    }
}

/// One path and then another.
#[inline]
pub(super) fn concat(values: &Values, first: Path, second: Path) -> Path {
    if second == Path::EMPTY {
        return first;
    }
    let links = values.beginnings(second).filter_map(|path| values.last(path)).collect_vec();
    links.into_iter().rev().fold(first, |path, (_, link)| extend(values, path, link))
}

/// The widest pattern for a path that is not empty: the wildcard, and the label that it ends in.
pub(super) fn blurred(values: &Values, path: Path) -> Path {
    let wild = values.extend(Path::EMPTY, WILDCARD);
    values.last(path).map_or(wild, |(_, link)| extend(values, wild, link))
}

/// What a path leads to from a value. Nothing is derived from a hole or a scalar.
#[inline]
pub(super) fn derive(values: &Values, name: Name, path: Path) -> Option<Name> {
    if path == Path::EMPTY || name == Name::ERASED {
        return Some(name).filter(|&name| name != Name::ERASED);
    }
    let (root, first) = values.split(name);
    let is_name = root.is_plain() && values.scalar(root).is_none();
    is_name.then(|| values.join(root, concat(values, first, path)))
}

/// A pattern for what is out once a name is. What is derived from `x[_]:l` need not end in `:l`.
pub(super) fn leaked(values: &Values, name: Name) -> Name {
    let (root, path) = values.split(name);
    wild_part(values, path).map_or(name, |wild| values.join(root, wild))
}

/// Which acts on one name or pattern bear on another name.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Bearing {
    /// To send or receive on it may be to do so on the other.
    prefixes: bool,
    /// To leak it may let the other out.
    leak: bool,
}

impl Bearing {
    pub fn has(self, act: Act) -> bool {
        if act == Act::LEAK { self.leak } else { self.prefixes }
    }
}

/// Whether a path or a pattern may lead to a name that is derived by this path, or further on.
pub(super) fn may_begin_with(values: &Values, path: Path, first: Path) -> bool {
    let begins = |path, first| values.beginnings(path).any(|it| it == first);
    let exact = wild_part(values, path).and_then(|wild| values.last(wild));
    begins(path, first) || exact.is_some_and(|(exact, _)| begins(first, exact))
}

/// The names and patterns whose acts bear on a real name, starting with that name itself.
pub(crate) fn bearing_on(values: &Values, name: Name) -> Vec<(Name, Bearing)> {
    const BOTH: Bearing = Bearing { prefixes: true, leak: true };
    let (root, path) = values.split(name);
    let mut found = vec![(name, BOTH)];
    // Anyone can compute a scalar, without having been sent it.
    found.extend(values.scalar(name).map(|_| (ANY, Bearing { leak: false, ..BOTH })));
    let label = values.last(path).filter(|(_, link)| matches!(link, Selector::Label(_)));
    for shorter in values.beginnings(path).skip(1) {
        let wild = values.extend(shorter, WILDCARD);
        let labelled = label.map(|(_, label)| values.join(root, values.extend(wild, label)));
        found.extend(labelled.map(|pattern| (pattern, Bearing { leak: false, ..BOTH })));
        found.push((values.join(root, wild), BOTH));
        found.push((values.join(root, shorter), Bearing { prefixes: false, ..BOTH }));
    }
    found
}
