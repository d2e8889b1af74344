//! Which names can meet in one variable. Those have one **sort**.
//!
//! A sort gives the sorts of the payloads of its channels, and those of the names derived from its
//! own. What a queue holds has the sort of each value in it, and all scalars have one sort. A sort
//! is *public* if the environment may know a name of it.

use std::collections::BTreeMap;

use pi_syntax::model::{Binder, Expression, GlobalId, Items, LabelId, Model, Referent, Term, Use};

use crate::record::run::World;

/// A binder, a free name, the scalars, or a place that a sort leads to.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Carrier(pub usize);

impl Carrier {
    pub fn of(model: &Model, referent: Referent) -> Option<Carrier> {
        match referent {
            Referent::Hole => None,
            Referent::Bound(binder) => Some(Carrier(binder.index())),
            Referent::Global(id) => Some(Carrier::global(model, id)),
        }
    }

    pub fn global(model: &Model, id: GlobalId) -> Carrier {
        Carrier(model.binders().len() + id.index())
    }

    fn scalars(model: &Model) -> Carrier {
        Carrier(model.binders().len() + model.globals().len())
    }
}

/// How a sort leads to others.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum Link {
    /// To as many places as the message has names.
    Message(usize),
    Index,
    Label(LabelId),
}

impl Link {
    /// The indices and labels of a derived name, from the last, each with the name that it is put on.
    pub fn path(name: &Expression) -> impl Iterator<Item = (Link, &Expression)> {
        fn last(name: &Expression) -> Option<(Link, &Expression)> {
            match name {
                Expression::Index(base, _) => Some((Link::Index, base)),
                Expression::Label(base, label) => Some((Link::Label(*label), base)),
                Expression::Name(_)
                | Expression::Items(_)
                | Expression::Integer(_)
                | Expression::Truth(_)
                | Expression::Unary(..)
                | Expression::Binary(..) => None,
            }
        }
        std::iter::successors(last(name), |(_, base)| last(base))
    }

    fn places(self) -> usize {
        match self {
            Link::Message(arity) => arity,
            Link::Index | Link::Label(_) => 1,
        }
    }
}

/// The free names that the environment of an open world knows from the start.
pub(super) fn free_names(model: &Model) -> impl Iterator<Item = GlobalId> {
    (0..model.globals().len() as u32).map(GlobalId).filter(|&id| !model.is_private(id))
}

/// Whether a free name may come to be a channel, and is not only ever passed or compared. If none
/// can, the environment has nothing to answer, and closing the [`World`] changes no run.
///
/// ```
/// # use pi_machine::{has_free_channel, model::Model};
/// assert!(has_free_channel(&"new c. (c<a> | c(x).'x)".parse::<Model>()?));
/// assert!(!has_free_channel(&"new c. (c<a> | c(x).[x = b]tau)".parse::<Model>()?));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn has_free_channel(model: &Model) -> bool {
    let mut sorts = Sorts::infer(model);
    let public = sorts.public(World::Open);
    let mut links = sorts.links.iter().zip(public).filter(|&(_, public)| public);
    links.any(|(links, _)| links.keys().any(|link| matches!(link, Link::Message(_))))
}

/// A union-find structure, in which each sort's representative has its links.
pub(super) struct Sorts<'m> {
    model: &'m Model,
    parents: Vec<Carrier>,
    /// For each link, the first of its places.
    links: Vec<BTreeMap<Link, Carrier>>,
}

impl<'m> Sorts<'m> {
    pub fn infer(model: &'m Model) -> Sorts<'m> {
        let mut sorts = Sorts { model, parents: Vec::new(), links: Vec::new() };
        sorts.add(Carrier::scalars(model).0 + 1);
        // Without values nothing computes a numeral, so it is a name like any other.
        for id in free_names(model).filter(|_| model.has_values()) {
            if model.numeral(id).is_some() || model.truth(id).is_some() {
                sorts.unite(Some((Carrier::global(model, id), Carrier::scalars(model))));
            }
        }
        for node in model.nodes() {
            let bound = |binder: Binder| Some(Carrier(binder.id().index()));
            let (channel, names): (_, Vec<_>) = match node.term() {
                Term::Input(channel, binders, _) => (channel, binders.map(bound).collect()),
                Term::Output(channel, payloads, _) => {
                    (channel, payloads.map(|payload| sorts.of(payload)).collect())
                }
                Term::Call(definition, arguments) => {
                    for (parameter, argument) in definition.parameters().zip(arguments) {
                        let argument = sorts.of(argument);
                        sorts.unite(bound(parameter).zip(argument));
                    }
                    continue;
                }
                _ => continue,
            };
            let Some(channel) = sorts.of(channel) else { continue };
            for (place, name) in sorts.places(channel, names.len()).zip(names) {
                sorts.unite(name.zip(Some(place)));
            }
        }
        sorts
    }

    pub fn len(&self) -> usize {
        self.parents.len()
    }

    /// Something of the sort of a name or an expression, unless that is a hole.
    pub fn of(&mut self, name: Use) -> Option<Carrier> {
        match name.expression() {
            Some(expression) => self.of_expression(expression),
            None => Carrier::of(self.model, name.referent()),
        }
    }

    /// The representative of that sort.
    pub fn sort_of(&mut self, name: Use) -> Option<Carrier> {
        self.of(name).map(|it| self.find(it))
    }

    pub fn of_expression(&mut self, expression: &Expression) -> Option<Carrier> {
        let (name, link) = match expression {
            Expression::Name(referent) => return Carrier::of(self.model, *referent),
            Expression::Index(name, _) => (name, Link::Index),
            Expression::Label(name, label) => (name, Link::Label(*label)),
            Expression::Items(Items::Empty) => return None,
            Expression::Items(Items::Front(items) | Items::Rest(items)) => {
                return self.of_expression(items);
            }
            Expression::Items(Items::Push(items, item)) => {
                let (items, item) = (self.of_expression(items), self.of_expression(item));
                self.unite(items.zip(item));
                return items.or(item);
            }
            Expression::Integer(_)
            | Expression::Truth(_)
            | Expression::Unary(..)
            | Expression::Binary(..) => return Some(Carrier::scalars(self.model)),
        };
        self.of_expression(name).map(|name| self.follow(name, link))
    }

    /// Makes so many sorts, and returns the first.
    pub fn add(&mut self, count: usize) -> Carrier {
        let first = self.len();
        self.parents.extend((first..first + count).map(Carrier));
        self.links.resize_with(first + count, BTreeMap::new);
        Carrier(first)
    }

    pub fn find(&mut self, mut variable: Carrier) -> Carrier {
        while self.parents[variable.0] != variable {
            self.parents[variable.0] = self.parents[self.parents[variable.0].0];
            variable = self.parents[variable.0];
        }
        variable
    }

    /// The first place that a link leads to.
    fn follow(&mut self, from: Carrier, link: Link) -> Carrier {
        let sort = self.find(from);
        let known = self.links[sort.0].get(&link).copied();
        let first = known.unwrap_or_else(|| self.add(link.places()));
        self.links[sort.0].insert(link, first);
        first
    }

    pub fn places(
        &mut self,
        channel: Carrier,
        arity: usize,
    ) -> impl Iterator<Item = Carrier> + use<> {
        let first = self.follow(channel, Link::Message(arity));
        (first.0..first.0 + arity).map(Carrier)
    }

    fn unite(&mut self, pair: Option<(Carrier, Carrier)>) {
        let mut pairs = Vec::from_iter(pair);
        while let Some((one, other)) = pairs.pop() {
            let mut sorts = [self.find(one), self.find(other)];
            sorts.sort_by_key(|sort| self.links[sort.0].len());
            let [smaller, larger] = sorts;
            if smaller == larger {
                continue;
            }
            self.parents[smaller.0] = larger;
            for (link, first) in std::mem::take(&mut self.links[smaller.0]) {
                let kept = *self.links[larger.0].entry(link).or_insert(first);
                let pair = |i| (Carrier(first.0 + i), Carrier(kept.0 + i));
                pairs.extend((0..link.places()).map(pair));
            }
        }
    }

    /// For each representative, whether it is the sort of a free name or a scalar, or a public sort
    /// leads to it.
    pub fn public(&mut self, world: World) -> Vec<bool> {
        let known = free_names(self.model).map(|id| Carrier::global(self.model, id));
        let known = known.chain([Carrier::scalars(self.model)]);
        self.led_to(known.filter(|_| world == World::Open).collect())
    }

    /// For each representative, whether the environment of an open world may send a name of it, or
    /// one that such a name is derived from.
    pub fn received(&mut self) -> Vec<bool> {
        let public = self.public(World::Open);
        let links = self.links.iter().zip(public).filter(|&(_, public)| public).flat_map(|it| it.0);
        let messages = links.filter(|(link, _)| matches!(link, Link::Message(_)));
        let places = messages.flat_map(|(link, first)| first.0..first.0 + link.places());
        self.led_to(places.map(Carrier).collect())
    }

    /// For each representative, whether it is one of these sorts, or one of them leads to it.
    fn led_to(&mut self, mut work: Vec<Carrier>) -> Vec<bool> {
        let mut seen = vec![false; self.len()];
        while let Some(variable) = work.pop() {
            let sort = self.find(variable);
            if !std::mem::replace(&mut seen[sort.0], true) {
                for (link, first) in &self.links[sort.0] {
                    work.extend((first.0..first.0 + link.places()).map(Carrier));
                }
            }
        }
        seen
    }
}
