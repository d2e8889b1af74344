//! Pairs the prefixes of a model with those of a slice of its text, by where they are written.
//!
//! With values, one written prefix can have many copies, and the slice has other copies.

use std::collections::HashMap;

use anyhow::{Result, ensure};
use itertools::Itertools;
use pi_syntax::model::{Model, Node, NodeId, Part};

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Place {
    /// Nothing is erased, so the two trees are the same.
    Node(NodeId),
    /// The first, second, … prefix of the sliced text.
    Written(usize),
    /// So many nodes into a built-in definition.
    BuiltIn(String, u32),
    Erased,
}

pub struct Places {
    old: HashMap<NodeId, Place>,
    new: HashMap<NodeId, Place>,
}

impl Places {
    /// `new` is read from the text of `old`, without the parts that `keeps` refuses.
    pub fn new(old: &Model, keeps: impl Fn(Part) -> bool, new: &Model) -> Result<Places> {
        let erased = old.erased_spans(keeps);
        let is_left = |prefix: &Node| {
            !erased.iter().any(|span| span.range().contains(&prefix.span().range().start))
        };
        let (left, read) = (written(old).filter(is_left).collect_vec(), written(new).collect_vec());
        let kind = |prefix: &Node| prefix.passed().count();
        ensure!(left.iter().map(kind).eq(read.iter().map(kind)), "it has other prefixes");
        let places = |model: &Model, written: &[Node]| {
            let place = |prefix: Node| match prefix.definition() {
                _ if erased.is_empty() => Place::Node(prefix.id()),
                Some(within) if prefix.is_built_in() => {
                    Place::BuiltIn(within.name().to_owned(), prefix.id().0 - within.body().id().0)
                }
                _ => written
                    .binary_search_by_key(&prefix.span().start, |other| other.span().start)
                    .map_or(Place::Erased, Place::Written),
            };
            prefixes(model).map(|prefix| (prefix.id(), place(prefix))).collect()
        };
        Ok(Places { old: places(old, &left), new: places(new, &read) })
    }

    pub fn of_old(&self, prefix: NodeId) -> &Place {
        &self.old[&prefix]
    }

    pub fn of_new(&self, prefix: NodeId) -> &Place {
        &self.new[&prefix]
    }
}

fn prefixes(model: &Model) -> impl Iterator<Item = Node<'_>> {
    model.nodes().filter(|node| node.is_prefix())
}

/// One copy of each written prefix, in the order of the text.
fn written(model: &Model) -> impl Iterator<Item = Node<'_>> {
    let own = prefixes(model).filter(|prefix| !prefix.is_built_in());
    own.sorted_by_key(|prefix| prefix.span().start).dedup_by(|a, b| a.span() == b.span())
}
