//! The names that the environment may send.

use std::collections::BTreeMap;

use pi_syntax::model::NodeId;
use rustc_hash::FxHashMap;

use crate::exec::code::Code;
use crate::exec::engine::ToSend;
use crate::exec::random::Random;
use crate::ids::Name;
use crate::record::log::Log;
use crate::record::names::Label;

#[derive(Clone, Debug, Default)]
pub(super) struct Sendable {
    /// A seed picks among them by this order.
    names: Vec<Name>,
    /// The first `indexed` of them by [`key`] and ordinal, so that finding a typed name does not
    /// get slower as the run goes on. Random steps leave it behind.
    index: FxHashMap<String, BTreeMap<Option<u32>, Name>>,
    indexed: usize,
}

impl FromIterator<Name> for Sendable {
    fn from_iter<I: IntoIterator<Item = Name>>(names: I) -> Sendable {
        Sendable { names: Vec::from_iter(names), ..Sendable::default() }
    }
}

impl Sendable {
    pub fn names(&self) -> &[Name] {
        &self.names
    }

    #[inline]
    pub fn push(&mut self, name: Name) {
        self.names.push(name);
    }

    /// A random message, in which about one name in four is new.
    #[inline]
    pub fn choose(
        &self,
        code: &Code,
        input: Option<NodeId>,
        random: &mut Random,
        sent: &mut Vec<ToSend>,
    ) {
        sent.clear();
        let (known, mut fresh) = (self.names.len(), 0);
        let Some(input) = input else { return };
        for range in code.ranges(input) {
            if let Some(range) = range {
                sent.push(ToSend::Known(code.values.of_integer(random.within(range))));
                continue;
            }
            let is_new = known + fresh == 0 || random.below(4) == 0;
            let fits = |&choice: &usize| {
                self.names.get(choice).is_none_or(|&name| code.may_receive(input, sent.len(), name))
            };
            let old = (!is_new).then(|| random.below(known + fresh)).filter(fits);
            let choice = old.unwrap_or_else(|| {
                fresh += 1;
                known + fresh - 1
            });
            sent.push(ToSend::nth(&self.names, choice));
        }
    }

    pub fn update_index(&mut self, log: &Log) {
        for &name in &self.names[self.indexed..] {
            let key = key(log.names.label(&log.code, name));
            self.index.entry(key).or_default().insert(log.names.ordinal(name), name);
        }
        self.indexed = self.names.len();
    }

    /// A bare spelling means the free name that has it, or else the latest name that does.
    pub fn find(&self, log: &Log, label: Label) -> Option<Name> {
        let indexed = self.index.get(&key(label)).and_then(|names| {
            let latest = names.values().next_back().filter(|_| label.ordinal.is_none());
            names.get(&label.ordinal).or(latest)
        });
        let later = self.names[self.indexed..].iter().filter(|&&name| {
            key(log.names.label(&log.code, name)) == key(label)
                && (label.ordinal.is_none() || label.ordinal == log.names.ordinal(name))
        });
        later
            .chain(indexed)
            .copied()
            .max_by_key(|&name| log.names.ordinal(name).unwrap_or(u32::MAX))
    }
}

/// A label without its ordinal.
fn key(label: Label) -> String {
    [label.spelling, label.path].concat()
}
