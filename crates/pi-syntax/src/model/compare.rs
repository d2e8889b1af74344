//! When two models are the same.

use super::{Model, Node, Use};

fn all<T, K: PartialEq>(left: T, right: T, key: impl Fn(T::Item) -> K) -> bool
where
    T: IntoIterator,
{
    left.into_iter().map(&key).eq(right.into_iter().map(&key))
}

fn objects(node: Node<'_>) -> (bool, bool) {
    (node.is_object_code(), node.object().is_some())
}

fn values(model: &Model) -> impl PartialEq + '_ {
    let values = &model.values;
    (&values.labels, &values.messages, &values.ranges, values.private, &values.constants)
}

/// Models are equal when they have the same tree with the same spellings, and so the same ids.
/// Layout, comments, dialect and idle marks do not count, nor whether a constant was set or written.
impl PartialEq for Model {
    fn eq(&self, other: &Self) -> bool {
        if std::ptr::eq(self, other) {
            return true;
        }
        self.main == other.main
            && self.globals == other.globals
            && all(&self.nodes, &other.nodes, |node| (node.kind, node.end))
            && all(&self.uses, &other.uses, |name| name.referent)
            && self.uses().map(Use::expression).eq(other.uses().map(Use::expression))
            && self.nodes().map(objects).eq(other.nodes().map(objects))
            && values(self) == values(other)
            && all(&self.binders, &other.binders, |binder| &binder.name)
            && all(&self.definitions, &other.definitions, |definition| {
                (&definition.name, definition.arity, definition.body)
            })
    }
}

impl Eq for Model {}
