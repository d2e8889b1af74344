//! What the environment sends. It must be the same for both sides, so it is read off both models.

use std::ops::RangeInclusive;
use std::rc::Rc;

use fixedbitset::FixedBitSet;
use itertools::Itertools;
use pi_syntax::model::{Binder, GlobalId, Node, NodeId, Referent, Term, Use};
use rustc_hash::FxHashMap;

use super::action::{Lexicon, Word};
use crate::components::called;
use crate::exec::code::Code;
use crate::future::untried::tested_with_scalars;
use crate::ids::Name;

/// What is asked of one value of a message.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Requirement {
    /// Some input that may get it uses it, or has a range for it. Otherwise any value is as good as
    /// another, and one is sent.
    pub is_heeded: bool,
    /// The ranges that those inputs declare. An input with no range gets their numbers too.
    pub ranges: Vec<RangeInclusive<i64>>,
    /// Names are derived from it, which a scalar would make a fault. That is so if it is so for one
    /// input that is surely on the channel, or for all that may be and that heed it, unless one of
    /// them wants a scalar.
    pub is_root: bool,
    /// It has a range, or may be tested for equality with a scalar.
    wants_scalar: bool,
}

/// An input that heeds some value.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Listener {
    /// None unless it is written as a free name.
    channel: Option<Word>,
    demands: Vec<Requirement>,
}

pub(super) struct Alphabet {
    /// The free names of each side, in ascending order. A definition that is never called has none.
    pub free: [Vec<Word>; 2],
    /// Those of both sides, and the scalars that either writes, in ascending order.
    words: Vec<Word>,
    /// Some input with no range uses a value, so it matters which names the environment has seen.
    pub takes_names: bool,
    readers: Vec<Listener>,
    demands: FxHashMap<(Option<Word>, usize), Rc<[Requirement]>>,
}

impl Alphabet {
    pub fn new(codes: [&Code; 2], lexicon: &mut Lexicon) -> Alphabet {
        let mut readers = Vec::new();
        let free: [Vec<Word>; 2] = codes.map(|code| {
            let called = called(&code.model);
            let runs = |node: Node| node.definition().is_none_or(|it| called[it.id().index()]);
            let nodes = code.model.nodes().filter(|&node| runs(node));
            let tested = code.model.has_values().then(|| tested_with_scalars(code));
            let tested = tested.unwrap_or_default();
            readers
                .extend(nodes.filter_map(|node| Listener::at(code, node.id(), &tested, lexicon)));
            let uses = code.model.uses().filter(|name| runs(name.node()));
            let referents = uses.flat_map(Use::referents).unique();
            referents.filter_map(|it| free_name(code, it, lexicon)).sorted_unstable().collect()
        });
        // An expression holds a scalar as it is, and not as the free name that it also counts as.
        let mut words = free.concat();
        for code in codes {
            let ids = (0..code.model.globals().len() as u32).map(GlobalId);
            let scalars = ids.filter(|&id| code.values.scalar(Name::global(id)).is_some());
            let scalars = scalars.filter(|_| code.model.has_values());
            words.extend(scalars.filter_map(|id| free_name(code, Referent::Global(id), lexicon)));
        }
        let words = words.into_iter().sorted_unstable().dedup().collect();
        let readers = readers.into_iter().unique().collect_vec();
        let mut demands = readers.iter().flat_map(|reader| &reader.demands);
        let takes_names = demands.any(|demand| demand.is_heeded && demand.ranges.is_empty());
        Alphabet { free, words, takes_names, readers, demands: FxHashMap::default() }
    }

    /// What the environment knows from the start.
    pub fn words(&self) -> impl Iterator<Item = Word> {
        self.words.iter().copied()
    }

    /// For each value of a message on a free name, or else on any other name.
    pub fn demands(&mut self, channel: Option<Word>, arity: usize) -> Rc<[Requirement]> {
        let gather = || {
            let may_get = |reader: &&Listener| {
                reader.demands.len() == arity
                    && (reader.channel.is_none() || reader.channel == channel)
            };
            let demand = |nth: usize| {
                let readers = self.readers.iter().filter(may_get);
                let each = readers.map(|it| (it.channel.is_some(), &it.demands[nth]));
                let each = each.filter(|it| it.1.is_heeded).collect_vec();
                let wants_scalar = each.iter().any(|it| it.1.wants_scalar);
                let is_root = each.iter().any(|&(is_sure, it)| is_sure && it.is_root)
                    || each.iter().all(|it| it.1.is_root);
                Requirement {
                    is_heeded: !each.is_empty(),
                    ranges: each.iter().flat_map(|it| it.1.ranges.iter().cloned()).collect(),
                    is_root: is_root && !wants_scalar,
                    wants_scalar,
                }
            };
            (0..arity).map(demand).collect()
        };
        Rc::clone(self.demands.entry((channel, arity)).or_insert_with(gather))
    }
}

impl Listener {
    /// `tested` has the variables that may be tested for equality with a scalar.
    fn at(
        code: &Code,
        node: NodeId,
        tested: &FixedBitSet,
        lexicon: &mut Lexicon,
    ) -> Option<Listener> {
        let Term::Input(channel, binders, _) = code.node(node).term() else { return None };
        let demand = |(nth, (is_live, binder)): (usize, (bool, Binder))| Requirement {
            is_heeded: is_live || binder.range().is_some(),
            ranges: Vec::from_iter(binder.range()),
            is_root: !code.may_receive(node, nth, code.values.of_integer(0)),
            wants_scalar: binder.range().is_some() || tested.contains(binder.id().index()),
        };
        let demands = code.live_binders(node).zip(binders).enumerate().map(demand).collect_vec();
        demands.iter().any(|demand| demand.is_heeded).then(|| {
            let plain = channel.expression().is_none().then(|| channel.referent());
            Listener { channel: plain.and_then(|it| free_name(code, it, lexicon)), demands }
        })
    }
}

fn free_name(code: &Code, referent: Referent, lexicon: &mut Lexicon) -> Option<Word> {
    match referent {
        Referent::Global(id) if !code.model.is_private(id) => code.model.global(id),
        Referent::Global(_) | Referent::Bound(_) | Referent::Hole => None,
    }
    .map(|spelling| lexicon.word(spelling))
}
