//! What may be done with a name once it is sent.
//!
//! Names that can meet in one variable have one **sort**, and a channel's sort gives the sorts of
//! its payloads. A sort is *public* if the environment may know a name of it. A payload on a public
//! sort counts as leaked. On any other, it has the acts of the variables that may receive it.

use std::collections::BTreeMap;

use pi_syntax::model::{Binder, BinderId, Model, Node, Referent, Term, Use, UseId};

use super::act::{Act, Acts};
use crate::components::called;
use crate::exec::ports::Direction;
use crate::record::run::World;

/// A binder, a free name, or one place in the messages of a sort.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct Carrier(usize);

#[derive(Debug)]
pub(super) struct Flow {
    /// For each channel, whether its sort is public.
    public: Vec<bool>,
    /// For each payload, what its receivers may do with it.
    sent: Vec<Acts>,
    /// For each binder and then each free name, what may be done with it.
    held: Vec<Acts>,
}

impl Flow {
    pub fn new(model: &Model, world: World) -> Flow {
        Flow::among(model, world, model.nodes())
    }

    /// Counts only what these nodes do.
    fn among<'m>(model: &'m Model, world: World, nodes: impl Iterator<Item = Node<'m>>) -> Flow {
        let mut sorts = Sorts::infer(model);
        let public_sorts = sorts.public(model, world);
        let mut public = vec![false; model.uses().len()];
        let mut places = vec![None; model.uses().len()];
        // Apart from the sorts, so that a place's acts are those of its receivers alone.
        let mut acts = Inclusions::new(2 * sorts.len());
        let received = |sorts: &mut Sorts, place| Carrier(sorts.len() + sorts.find(place).0);

        for node in nodes {
            match node.term() {
                Term::Input(channel, binders, _) => {
                    let Some(name) = variable(channel) else { continue };
                    public[channel.id().index()] = public_sorts[sorts.find(name).0];
                    acts.add(name, Act::new(Direction::Receive, binders.len() as u32));
                    for (place, binder) in sorts.places(name, binders.len()).zip(binders) {
                        acts.include(received(&mut sorts, place), Carrier(binder.id().index()));
                    }
                }
                Term::Output(channel, payloads, _) => {
                    let Some(name) = variable(channel) else { continue };
                    acts.add(name, Act::new(Direction::Send, payloads.len() as u32));
                    for (place, payload) in sorts.places(name, payloads.len()).zip(payloads) {
                        let place = match public_sorts[sorts.find(name).0] {
                            true => acts.leaked,
                            false => received(&mut sorts, place),
                        };
                        places[payload.id().index()] = Some(place);
                        variable(payload).into_iter().for_each(|name| acts.include(name, place));
                    }
                }
                Term::Call(definition, arguments) => {
                    for (parameter, argument) in definition.parameters().zip(arguments) {
                        let Some(name) = variable(argument) else { continue };
                        acts.include(name, Carrier(parameter.id().index()));
                    }
                }
                _ => {}
            }
        }
        let acts = acts.solve();
        let sent = places.iter().map(|place| place.map_or(Acts::default(), |at| acts[at.0]));
        let held = acts[..model.binders().len() + model.globals().len()].to_vec();
        Flow { public, sent: sent.collect(), held }
    }

    /// Whether the environment may know the channel of an input.
    pub fn is_public(&self, channel: UseId) -> bool {
        self.public[channel.index()]
    }

    pub fn of_payload(&self, payload: UseId) -> Acts {
        self.sent[payload.index()]
    }

    pub fn of_binder(&self, binder: BinderId) -> Acts {
        self.held[binder.index()]
    }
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
    free_names(model).any(|name| {
        let sort = sorts.find(name);
        !sorts.messages[sort.0].is_empty()
    })
}

/// The free names that the model itself may both send and receive on, in the order of the source.
/// In an open [`World`] the environment answers on them too, so nobody ever waits there in vain.
/// The author of such a model nearly always meant to restrict them.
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
    let flow = Flow::among(model, World::Closed, model.nodes().filter(can_run));
    let is_two_way = |acts: Acts| {
        Act::all(Direction::Send).any(|act| acts.contains(act) && acts.contains(act.opposite()))
    };
    let names = model.globals().zip(free_names(model));
    names.filter(|(_, name)| is_two_way(flow.held[name.0])).map(|(spelling, _)| spelling).collect()
}

fn free_names(model: &Model) -> impl Iterator<Item = Carrier> {
    (model.binders().len()..).take(model.globals().len()).map(Carrier)
}

fn variable(name: Use) -> Option<Carrier> {
    match name.referent() {
        Referent::Hole => None,
        Referent::Bound(binder) => Some(Carrier(binder.index())),
        Referent::Global(id) => Some(Carrier(name.model().binders().len() + id.index())),
    }
}

/// A union-find structure, in which each sort's representative has its messages.
struct Sorts {
    parents: Vec<Carrier>,
    /// For each arity, the first of as many places.
    messages: Vec<BTreeMap<usize, Carrier>>,
}

impl Sorts {
    fn infer(model: &Model) -> Sorts {
        let mut sorts = Sorts { parents: Vec::new(), messages: Vec::new() };
        sorts.add(model.binders().len() + model.globals().len());
        for node in model.nodes() {
            let bound = |binder: Binder| Some(Carrier(binder.id().index()));
            let (channel, names): (_, Vec<_>) = match node.term() {
                Term::Input(channel, binders, _) => (channel, binders.map(bound).collect()),
                Term::Output(channel, payloads, _) => (channel, payloads.map(variable).collect()),
                Term::Call(definition, arguments) => {
                    for (parameter, argument) in definition.parameters().zip(arguments) {
                        sorts.unite(bound(parameter).zip(variable(argument)));
                    }
                    continue;
                }
                _ => continue,
            };
            let Some(channel) = variable(channel) else { continue };
            for (place, name) in sorts.places(channel, names.len()).zip(names) {
                sorts.unite(name.zip(Some(place)));
            }
        }
        sorts
    }

    fn len(&self) -> usize {
        self.parents.len()
    }

    fn add(&mut self, count: usize) -> Carrier {
        let first = self.len();
        self.parents.extend((first..first + count).map(Carrier));
        self.messages.resize_with(first + count, BTreeMap::new);
        Carrier(first)
    }

    fn find(&mut self, mut variable: Carrier) -> Carrier {
        while self.parents[variable.0] != variable {
            self.parents[variable.0] = self.parents[self.parents[variable.0].0];
            variable = self.parents[variable.0];
        }
        variable
    }

    fn places(&mut self, channel: Carrier, arity: usize) -> impl Iterator<Item = Carrier> + use<> {
        let sort = self.find(channel);
        let known = self.messages[sort.0].get(&arity).copied();
        let first = known.unwrap_or_else(|| self.add(arity));
        self.messages[sort.0].insert(arity, first);
        (first.0..first.0 + arity).map(Carrier)
    }

    fn unite(&mut self, pair: Option<(Carrier, Carrier)>) {
        let mut pairs = Vec::from_iter(pair);
        while let Some((one, other)) = pairs.pop() {
            let mut sorts = [self.find(one), self.find(other)];
            sorts.sort_by_key(|sort| self.messages[sort.0].len());
            let [smaller, larger] = sorts;
            if smaller == larger {
                continue;
            }
            self.parents[smaller.0] = larger;
            for (arity, first) in std::mem::take(&mut self.messages[smaller.0]) {
                let kept = *self.messages[larger.0].entry(arity).or_insert(first);
                pairs.extend((0..arity).map(|i| (Carrier(first.0 + i), Carrier(kept.0 + i))));
            }
        }
    }

    /// For each representative, whether it is the sort of a free name or is passed on a public one.
    fn public(&mut self, model: &Model, world: World) -> Vec<bool> {
        let mut public = vec![false; self.len()];
        let mut work: Vec<_> = free_names(model).filter(|_| world == World::Open).collect();
        while let Some(variable) = work.pop() {
            let sort = self.find(variable);
            if !std::mem::replace(&mut public[sort.0], true) {
                for (&arity, first) in &self.messages[sort.0] {
                    work.extend((first.0..first.0 + arity).map(Carrier));
                }
            }
        }
        public
    }
}

/// The least sets of acts such that some include others.
struct Inclusions {
    acts: Vec<Acts>,
    included_in: Vec<Vec<Carrier>>,
    /// The place of every payload that the environment may receive.
    leaked: Carrier,
}

impl Inclusions {
    fn new(variables: usize) -> Inclusions {
        let mut acts = vec![Acts::default(); variables];
        acts.push(Act::LEAK.into());
        Inclusions { included_in: vec![Vec::new(); acts.len()], acts, leaked: Carrier(variables) }
    }

    fn add(&mut self, variable: Carrier, act: Act) {
        self.acts[variable.0].add(act.into());
    }

    fn include(&mut self, whole: Carrier, part: Carrier) {
        self.included_in[part.0].push(whole);
    }

    fn solve(mut self) -> Vec<Acts> {
        let mut work: Vec<_> = (0..self.acts.len()).collect();
        while let Some(part) = work.pop() {
            let acts = self.acts[part];
            let wholes = self.included_in[part].iter().map(|whole| whole.0);
            work.extend(wholes.filter(|&whole| self.acts[whole].add(acts)));
        }
        self.acts
    }
}
