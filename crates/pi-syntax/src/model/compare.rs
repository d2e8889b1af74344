//! When two models are the same.

use super::Model;

fn all<T, K: PartialEq>(left: T, right: T, key: impl Fn(T::Item) -> K) -> bool
where
    T: IntoIterator,
{
    left.into_iter().map(&key).eq(right.into_iter().map(&key))
}

/// Models are equal when they have the same tree with the same spellings, and so the same ids.
/// Layout, comments, dialect and idle marks do not count.
impl PartialEq for Model {
    fn eq(&self, other: &Self) -> bool {
        if std::ptr::eq(self, other) {
            return true;
        }
        self.main == other.main
            && self.globals == other.globals
            && all(&self.nodes, &other.nodes, |node| (node.kind, node.end))
            && all(&self.uses, &other.uses, |name| name.referent)
            && all(&self.binders, &other.binders, |binder| &binder.name)
            && all(&self.definitions, &other.definitions, |definition| {
                (&definition.name, definition.arity, definition.body)
            })
    }
}

impl Eq for Model {}
