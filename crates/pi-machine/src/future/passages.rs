//! Which variables may come to hold a value of some [`Kind`], and from which others.
//!
//! A **passage** is a way for a value to get somewhere: from an argument to its parameter, or from a
//! payload to all inputs on channels of its [sort](super::sorts). The environment of an open world can
//! send any public name, so a channel that may have come from it may also be any other public one.
//! There may be too many passages, and never too few.

use fixedbitset::FixedBitSet;
use pi_syntax::model::{Binder, Expression, Node, Referent, Term, Use};

use super::sorts::{Carrier, Sorts};
use crate::exec::code::Code;
use crate::exec::watch::Watch;
use crate::ids::Name;
use crate::record::groups::Groups;
use crate::record::run::World;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    /// A value that the environment could make by itself, but is not known to have: a number that
    /// the model does not write, or a name derived from a public one.
    Unlisted,
    /// Any number or truth value.
    Scalar,
    /// A name that the environment could not take and hand on as it is: a private one, which it
    /// would learn, or the watched one, which it never sends. So is a name derived from one.
    Withheld,
    /// What the environment sends to an input with no range, or a name derived from that.
    Chosen,
}

/// What the value of an expression may come from.
#[derive(Default)]
struct Sources {
    carriers: Vec<Carrier>,
    /// What the expression itself may make.
    kinds: Vec<Kind>,
}

/// Who may hold a value of one kind.
pub(super) struct Holders {
    kind: Kind,
    carriers: FixedBitSet,
}

pub(super) struct Passages<'c> {
    code: &'c Code,
    watch: &'c Watch,
    sorts: Sorts<'c>,
    /// By sort: whether the environment may know a name of it, and whether it may have sent one.
    public: Vec<bool>,
    received: Vec<bool>,
    /// Two made-up channels. They lead from each received channel to each public one, and back.
    from_received: Carrier,
    to_received: Carrier,
    passages: Vec<(Sources, Carrier)>,
}

impl<'c> Passages<'c> {
    pub fn new(code: &'c Code, watch: &'c Watch) -> Passages<'c> {
        let mut sorts = Sorts::infer(&code.model);
        let (public, received) = (sorts.public(World::Open), sorts.received());
        let (from_received, to_received, passages) = (sorts.add(1), sorts.add(1), Vec::new());
        let mut all =
            Passages { code, watch, sorts, public, received, from_received, to_received, passages };
        code.model.nodes().for_each(|node| all.add_node(node));
        all
    }

    pub fn holders(&self, kind: Kind) -> Holders {
        let made = self.passages.iter().filter(|(from, _)| from.kinds.contains(&kind));
        let onward = Groups::new(self.sorts.len(), || self.edges().map(|(from, to)| (from.0, to)));
        Holders { kind, carriers: self.reached(&onward, made.map(|&(_, to)| to).collect()) }
    }

    /// Whether the value of an expression may be of the holders' kind.
    pub fn may_be(&mut self, expression: &Expression, holders: &Holders) -> bool {
        let Sources { carriers, kinds } = self.sources(expression);
        kinds.contains(&holders.kind) || carriers.iter().any(|it| holders.carriers.contains(it.0))
    }

    /// The carriers whose values may get into some expressions, or be the roots of their values.
    pub fn behind(&mut self, expressions: &[&Expression]) -> FixedBitSet {
        let ends = expressions.iter().flat_map(|it| self.sources(it).carriers).collect();
        let back = Groups::new(self.sorts.len(), || self.edges().map(|(from, to)| (to.0, from)));
        self.reached(&back, ends)
    }

    fn edges(&self) -> impl Iterator<Item = (Carrier, Carrier)> {
        self.passages.iter().flat_map(|(from, to)| from.carriers.iter().map(|from| (*from, *to)))
    }

    fn reached(&self, edges: &Groups<Carrier>, mut work: Vec<Carrier>) -> FixedBitSet {
        let mut seen = FixedBitSet::with_capacity(self.sorts.len());
        while let Some(carrier) = work.pop() {
            if !seen.put(carrier.0) {
                work.extend(edges.get(carrier.0));
            }
        }
        seen
    }

    fn add_node(&mut self, node: Node) {
        let carrier = |binder: Binder| Carrier(binder.id().index());
        match node.term() {
            Term::Input(channel, binders, _) => {
                let is_public = self.sorts.sort_of(channel).is_some_and(|it| self.public[it.0]);
                let ways = [self.from_received, self.to_received];
                for (carriers, binder) in
                    self.places(channel, binders.len(), ways).into_iter().zip(binders)
                {
                    let numbers = binder.range().into_iter().flatten();
                    let names = numbers.map(|it| self.code.values.of_integer(it));
                    let mut kinds = Self::kinds_of_scalars(names);
                    kinds.extend((is_public && binder.range().is_none()).then_some(Kind::Chosen));
                    self.passages.push((Sources { carriers, kinds }, carrier(binder)));
                }
            }
            Term::Output(channel, payloads, _) => {
                let ways = [self.to_received, self.from_received];
                for (places, payload) in
                    self.places(channel, payloads.len(), ways).into_iter().zip(payloads)
                {
                    places.into_iter().for_each(|place| self.pass(payload, place));
                }
            }
            Term::Call(definition, arguments) => {
                let parameters = definition.parameters().map(carrier);
                arguments.zip(parameters).for_each(|(argument, to)| self.pass(argument, to));
            }
            Term::New(binders, _) => {
                let made = || Sources { carriers: Vec::new(), kinds: vec![Kind::Withheld] };
                self.passages.extend(binders.map(|binder| (made(), carrier(binder))));
            }
            // No other construct binds a value.
            _ => {}
        }
    }

    /// For each value of a message, the places that it passes through. They are those of its own
    /// channel, and of the made-up ones that a public and a received channel also stand for.
    fn places(&mut self, channel: Use, arity: usize, ways: [Carrier; 2]) -> Vec<Vec<Carrier>> {
        let mut places = vec![Vec::new(); arity];
        let Some(sort) = self.sorts.sort_of(channel) else {
            return places;
        };
        let [if_public, if_received] = ways;
        let channels = [
            Some(sort),
            self.public[sort.0].then_some(if_public),
            self.received[sort.0].then_some(if_received),
        ];
        for channel in channels.into_iter().flatten() {
            places
                .iter_mut()
                .zip(self.sorts.places(channel, arity))
                .for_each(|(all, it)| all.push(it));
        }
        places
    }

    fn pass(&mut self, value: Use, to: Carrier) {
        let sources = self.sources(&whole(value));
        self.passages.push((sources, to));
    }

    fn sources(&mut self, expression: &Expression) -> Sources {
        let model = &self.code.model;
        match expression {
            Expression::Name(referent) => {
                let kind = match *referent {
                    Referent::Global(id)
                        if model.is_private(id) || self.watch.is_global(Name::global(id)) =>
                    {
                        Some(Kind::Withheld)
                    }
                    Referent::Global(id) => {
                        let is_scalar = model.numeral(id).is_some() || model.truth(id).is_some();
                        is_scalar.then_some(Kind::Scalar)
                    }
                    Referent::Bound(_) | Referent::Hole => None,
                };
                let carriers = Vec::from_iter(Carrier::of(model, *referent));
                Sources { carriers, kinds: Vec::from_iter(kind) }
            }
            Expression::Index(base, _) | Expression::Label(base, _) => {
                // `public` lacks a sort that only a test mentions. That is the sort of a derived
                // base, whose own base then decides.
                let sort = self.sorts.of_expression(base).map(|sort| self.sorts.find(sort));
                let is_public = sort.is_some_and(|sort| self.public.get(sort.0) == Some(&true));
                let mut sources = self.sources(base);
                sources.kinds.extend(is_public.then_some(Kind::Unlisted));
                sources
            }
            Expression::Items(_) => {
                let mut all = Sources::default();
                for Sources { carriers, kinds } in expression.operands().map(|it| self.sources(it))
                {
                    all.carriers.extend(carriers);
                    all.kinds.extend(kinds);
                }
                all
            }
            Expression::Integer(_)
            | Expression::Truth(_)
            | Expression::Unary(..)
            | Expression::Binary(..) => {
                // With holes for its variables, only a constant has a value.
                let value = self.code.values.evaluate(expression, &|_| Name::ERASED);
                let kinds = Self::kinds_of_scalars([value.unwrap_or(Name::ERASED)].into_iter());
                Sources { carriers: Vec::new(), kinds }
            }
        }
    }

    /// The kinds among some scalars, of which a hole stands for any. Those that the model writes are
    /// plain names, and the rest are unlisted.
    fn kinds_of_scalars(scalars: impl Iterator<Item = Name>) -> Vec<Kind> {
        let mut scalars = scalars.peekable();
        let mut kinds = Vec::from_iter(scalars.peek().map(|_| Kind::Scalar));
        let is_unlisted = scalars.any(|it| it == Name::ERASED || !it.is_plain());
        kinds.extend(is_unlisted.then_some(Kind::Unlisted));
        kinds
    }
}

/// A use as an expression, even if it is a plain name.
pub(super) fn whole(name: Use) -> Expression {
    name.expression().cloned().unwrap_or(Expression::Name(name.referent()))
}
