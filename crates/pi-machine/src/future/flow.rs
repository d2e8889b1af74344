//! What may be done with a name, and with those derived from it, once it is sent.
//!
//! A payload on a public [sort](super::sorts) counts as leaked. On any other, it has the acts of the
//! variables that may receive it. An object is a receiver like any other, so a name that is put in
//! a `Var` or a `Queue` has the acts of whoever may take it out.

use std::sync::Arc;

use pi_syntax::model::{BinderId, Expression, Items, Model, Node, Term, Use, UseId};

use super::act::{Act, Acts};
use super::pattern::{self, WILDCARD};
use super::sorts::{Carrier, Sorts, free_names};
use crate::components::called;
use crate::exec::ports::Direction;
use crate::exec::values::{Path, Selector, Values};
use crate::ids::Name;
use crate::record::run::World;

/// How many paths from one name are told apart. Any more keep only their last label.
const MAX_PATHS: usize = 64;

/// What may be done with a name and with those derived from it.
#[derive(Clone, Debug, Default)]
struct Usage {
    own: Acts,
    derived: Vec<(Path, Acts)>,
}

impl Usage {
    /// Returns whether any of them is new.
    fn add(&mut self, values: &Values, mut path: Path, acts: Acts) -> bool {
        if path == Path::EMPTY || acts == Acts::default() {
            return self.own.add(acts);
        }
        let place = |path| self.derived.iter().position(|&(known, _)| known == path);
        if self.derived.len() >= MAX_PATHS && place(path).is_none() {
            path = pattern::blurred(values, path);
        }
        match place(path) {
            Some(place) => return self.derived[place].1.add(acts),
            None => self.derived.push((path, acts)),
        }
        true
    }

    fn paths(&self) -> impl Iterator<Item = (Path, Acts)> {
        std::iter::once((Path::EMPTY, self.own)).chain(self.derived.iter().copied())
    }

    fn acts(&self) -> impl Iterator<Item = (Path, Act)> {
        self.paths().flat_map(|(path, acts)| acts.iter().map(move |act| (path, act)))
    }
}

#[derive(Debug)]
pub(super) struct Flow {
    /// For each channel, whether its sort is public.
    public: Vec<bool>,
    /// For each payload, the carrier that stands for its receivers.
    receivers: Vec<Option<Carrier>>,
    /// For each carrier.
    usages: Vec<Usage>,
}

impl Flow {
    /// Counts only what these nodes do.
    pub fn new<'m>(
        model: &'m Model,
        values: &Values,
        world: World,
        nodes: impl Iterator<Item = Node<'m>>,
    ) -> Flow {
        let mut sorts = Sorts::infer(model);
        let public_sorts = sorts.public(world);
        let mut public = vec![false; model.uses().len()];
        let mut receivers = vec![None; model.uses().len()];
        // Apart from the sorts, so that a place's acts are those of its receivers alone.
        let mut acts = Inclusions::new(model, values, 2 * sorts.len());
        let received = |sorts: &mut Sorts, place| Carrier(sorts.len() + sorts.find(place).0);

        for node in nodes {
            match node.term() {
                Term::Input(channel, binders, _) => {
                    let Some(sort) = sorts.of(channel) else { continue };
                    public[channel.id().index()] = public_sorts[sorts.find(sort).0];
                    acts.add(channel, Act::new(Direction::Receive, binders.len() as u32));
                    for (place, binder) in sorts.places(sort, binders.len()).zip(binders) {
                        let whole = (received(&mut sorts, place), Path::EMPTY);
                        acts.included_in[binder.id().index()].push(whole);
                    }
                }
                Term::Output(channel, payloads, _) => {
                    let Some(sort) = sorts.of(channel) else { continue };
                    acts.add(channel, Act::new(Direction::Send, payloads.len() as u32));
                    for (place, payload) in sorts.places(sort, payloads.len()).zip(payloads) {
                        let place = match public_sorts[sorts.find(sort).0] {
                            true => acts.leaked,
                            false => received(&mut sorts, place),
                        };
                        receivers[payload.id().index()] = Some(place);
                        acts.include(payload, place);
                    }
                }
                Term::Call(definition, arguments) => {
                    for (parameter, argument) in definition.parameters().zip(arguments) {
                        acts.include(argument, Carrier(parameter.id().index()));
                    }
                }
                _ => {}
            }
        }
        Flow { public, receivers, usages: acts.solve() }
    }

    /// Whether the environment may know the channel of an input.
    pub fn is_public(&self, channel: UseId) -> bool {
        self.public[channel.index()]
    }

    /// What the receivers of a payload may do, each act with the path to the name that it is on.
    pub fn of_payload(&self, payload: UseId) -> impl Iterator<Item = (Path, Act)> {
        self.receivers[payload.index()].into_iter().flat_map(|place| self.usages[place.0].acts())
    }

    pub fn of_binder(&self, binder: BinderId) -> impl Iterator<Item = (Path, Act)> {
        self.usages[binder.index()].acts()
    }
}

/// The free names that the model itself may both send and receive on, in the order of the source.
/// In an open [`World`] the environment answers on them too, so nobody ever waits there in vain.
/// The author of such a model nearly always meant to restrict them. A name stands for those derived
/// from it, too.
///
/// ```
/// # use pi_machine::{model::Model, two_way_channels};
/// let model: Model = "Lock(l) = l.'done.Lock(l); Lock(m) | 'm | request".parse()?;
/// assert_eq!(two_way_channels(&model), ["m"]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn two_way_channels(model: &Model) -> Vec<&str> {
    let is_called = called(model);
    let can_run = |node: &Node| node.definition().is_none_or(|home| is_called[home.id().index()]);
    let values = Values::new(&Arc::new(model.clone()));
    let flow = Flow::new(model, &values, World::Closed, model.nodes().filter(can_run));
    let is_two_way = |usage: &Usage| {
        // One side may know an index that the other has yet to compute.
        let mut alike = Usage { own: usage.own, derived: Vec::new() };
        for &(path, acts) in &usage.derived {
            alike.add(&values, pattern::blurred(&values, path), acts);
        }
        let has_both = |acts: Acts, act: Act| acts.contains(act) && acts.contains(act.opposite());
        alike.paths().any(|(_, acts)| Act::all(Direction::Send).any(|act| has_both(acts, act)))
    };
    let names =
        free_names(model).filter(|&id| is_two_way(&flow.usages[Carrier::global(model, id).0]));
    names.filter_map(|id| model.global(id)).collect()
}

/// The least usages such that some include others.
struct Inclusions<'a> {
    model: &'a Model,
    values: &'a Values,
    usages: Vec<Usage>,
    /// For each carrier, those that may give it a name, each with the path that it derives it by.
    included_in: Vec<Vec<(Carrier, Path)>>,
    /// The place of every payload that the environment may receive.
    leaked: Carrier,
}

impl<'a> Inclusions<'a> {
    fn new(model: &'a Model, values: &'a Values, carriers: usize) -> Inclusions<'a> {
        let mut usages = vec![Usage::default(); carriers];
        usages.push(Usage { own: Act::LEAK.into(), derived: Vec::new() });
        let included_in = vec![Vec::new(); usages.len()];
        Inclusions { model, values, usages, included_in, leaked: Carrier(carriers) }
    }

    fn add(&mut self, channel: Use, act: Act) {
        for (source, path) in self.sources(channel) {
            self.usages[source.0].add(self.values, path, act.into());
        }
    }

    fn include(&mut self, name: Use, part: Carrier) {
        let sources = self.sources(name);
        self.included_in[part.0].extend(sources);
    }

    /// The variables and free names that a value may be or be derived from, each with the path.
    fn sources(&self, name: Use) -> Vec<(Carrier, Path)> {
        self.sources_of(name.expression().unwrap_or(&Expression::Name(name.referent())))
    }

    fn sources_of(&self, expression: &Expression) -> Vec<(Carrier, Path)> {
        let (name, link) = match expression {
            Expression::Name(referent) => {
                return Vec::from_iter(Carrier::of(self.model, *referent).zip(Some(Path::EMPTY)));
            }
            Expression::Label(name, label) => (name, Selector::Label(*label)),
            Expression::Index(name, index) => {
                // With holes for its variables, only a constant index has a value.
                let index = self.values.evaluate(index, &|_| Name::ERASED);
                (name, index.map_or(WILDCARD, Selector::Index))
            }
            Expression::Items(Items::Push(..) | Items::Front(_) | Items::Rest(_)) => {
                return expression.operands().flat_map(|part| self.sources_of(part)).collect();
            }
            Expression::Items(Items::Empty)
            | Expression::Integer(_)
            | Expression::Truth(_)
            | Expression::Unary(..)
            | Expression::Binary(..) => return Vec::new(),
        };
        let longer = |(source, path)| (source, pattern::extend(self.values, path, link));
        self.sources_of(name).into_iter().map(longer).collect()
    }

    fn solve(mut self) -> Vec<Usage> {
        let mut work: Vec<_> = (0..self.usages.len()).collect();
        while let Some(part) = work.pop() {
            let usage = self.usages[part].clone();
            for &(whole, first) in &self.included_in[part] {
                let mut changed = false;
                for (path, acts) in usage.paths() {
                    let path = pattern::concat(self.values, first, path);
                    changed |= self.usages[whole.0].add(self.values, path, acts);
                }
                work.extend(changed.then_some(whole.0));
            }
        }
        self.usages
    }
}
