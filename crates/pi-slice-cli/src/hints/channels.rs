//! Whether the environment has anything to answer.
//!
//! Names that can stand for one another are of one **sort**: an argument and its parameter, and the
//! names at one place of the messages on channels of one sort.

use std::collections::BTreeMap;

use pi_machine::model::{Model, Referent, Term, Use};

/// Whether a free name may come to be a channel, and is not only ever passed or compared.
pub fn has_free_channel(model: &Model) -> bool {
    let binders = model.binders().len();
    let count = binders + model.globals().len();
    let slot = |name: Use<'_>| match name.referent() {
        Referent::Bound(id) => Some(id.index()),
        Referent::Global(id) => Some(binders + id.index()),
        Referent::Hole => None,
    };
    let mut sorts = Sorts { parents: (0..count).collect(), carried: vec![BTreeMap::new(); count] };
    for node in model.nodes() {
        match node.term() {
            Term::Input(channel, names, _) => {
                sorts.carry(slot(channel), names.map(|name| Some(name.id().index())).collect());
            }
            Term::Output(channel, names, _) => {
                sorts.carry(slot(channel), names.map(slot).collect());
            }
            Term::Call(callee, arguments) => {
                let pairs = callee.parameters().zip(arguments);
                sorts.unite(pairs.filter_map(|(p, a)| Some((p.id().index(), slot(a)?))).collect());
            }
            _ => {}
        }
    }
    (binders..count).any(|free| {
        let sort = sorts.sort(free);
        !sorts.carried[sort].is_empty()
    })
}

/// The names of a message, with none for `_`.
type Message = Vec<Option<usize>>;

/// A union-find forest over the bound names, and then the free ones.
struct Sorts {
    parents: Vec<usize>,
    /// For each sort, one message of each arity that is passed on it.
    carried: Vec<BTreeMap<usize, Message>>,
}

impl Sorts {
    fn sort(&mut self, mut name: usize) -> usize {
        while self.parents[name] != name {
            self.parents[name] = self.parents[self.parents[name]];
            name = self.parents[name];
        }
        name
    }

    fn carry(&mut self, channel: Option<usize>, message: Message) {
        if let Some(channel) = channel {
            let sort = self.sort(channel);
            let pairs = self.add(sort, message);
            self.unite(pairs);
        }
    }

    /// Returns the pairs of names that this shows to be of one sort.
    fn add(&mut self, sort: usize, message: Message) -> Vec<(usize, usize)> {
        let known = self.carried[sort].entry(message.len()).or_insert_with(|| message.clone());
        let pair = |(known, name): (&mut Option<usize>, Option<usize>)| {
            Some((*known.get_or_insert(name?), name?))
        };
        known.iter_mut().zip(message).filter_map(pair).collect()
    }

    fn unite(&mut self, mut pairs: Vec<(usize, usize)>) {
        while let Some((a, b)) = pairs.pop() {
            let mut sorts = [self.sort(a), self.sort(b)];
            sorts.sort_by_key(|&sort| self.carried[sort].len());
            let [smaller, larger] = sorts;
            if smaller != larger {
                self.parents[smaller] = larger;
                for message in std::mem::take(&mut self.carried[smaller]).into_values() {
                    pairs.extend(self.add(larger, message));
                }
            }
        }
    }
}
