//! What may be done with a name once it is sent.
//!
//! Names that can meet in one variable have one **sort**, and a channel's sort gives the sorts of
//! its payloads. A sort is *public* if the environment may know a name of it. A payload on a public
//! sort counts as leaked. On any other, it has the acts of the variables that may receive it.

use std::collections::BTreeMap;

use pi_syntax::model::{Binder, BinderId, Model, Referent, Term, Use, UseId};

use super::act::{Act, Acts};
use crate::exec::ports::Direction;
use crate::record::run::World;

/// A binder, a free name, or one place in the messages of a sort.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct Variable(usize);

#[derive(Debug)]
pub(super) struct Flow {
    /// For each channel, whether its sort is public.
    public: Vec<bool>,
    /// For each payload, what its receivers may do with it.
    sent: Vec<Acts>,
    bound: Vec<Acts>,
}

impl Flow {
    pub fn new(model: &Model, world: World) -> Flow {
        let mut sorts = Sorts::infer(model);
        let public_sorts = sorts.public(model, world);
        let mut public = vec![false; model.uses().len()];
        let mut places = vec![None; model.uses().len()];
        // Apart from the sorts, so that a place's acts are those of its receivers alone.
        let mut acts = Inclusions::new(2 * sorts.len());
        let received = |sorts: &mut Sorts, place| Variable(sorts.len() + sorts.find(place).0);

        for node in model.nodes() {
            match node.term() {
                Term::Input(channel, binders, _) => {
                    let Some(name) = variable(channel) else { continue };
                    public[channel.id().index()] = public_sorts[sorts.find(name).0];
                    acts.add(name, Act::new(Direction::Receive, binders.len() as u32));
                    for (place, binder) in sorts.places(name, binders.len()).zip(binders) {
                        acts.include(received(&mut sorts, place), Variable(binder.id().index()));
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
                        acts.include(name, Variable(parameter.id().index()));
                    }
                }
                _ => {}
            }
        }
        let acts = acts.solve();
        let sent = places.iter().map(|place| place.map_or(Acts::default(), |at| acts[at.0]));
        Flow { public, sent: sent.collect(), bound: acts[..model.binders().len()].to_vec() }
    }

    /// Whether the environment may know the channel of an input.
    pub fn is_public(&self, channel: UseId) -> bool {
        self.public[channel.index()]
    }

    pub fn of_payload(&self, payload: UseId) -> Acts {
        self.sent[payload.index()]
    }

    pub fn of_binder(&self, binder: BinderId) -> Acts {
        self.bound[binder.index()]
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

fn free_names(model: &Model) -> impl Iterator<Item = Variable> {
    (model.binders().len()..).take(model.globals().len()).map(Variable)
}

fn variable(name: Use) -> Option<Variable> {
    match name.referent() {
        Referent::Hole => None,
        Referent::Bound(binder) => Some(Variable(binder.index())),
        Referent::Global(id) => Some(Variable(name.model().binders().len() + id.index())),
    }
}

/// A union-find structure, in which each sort's representative has its messages.
struct Sorts {
    parents: Vec<Variable>,
    /// For each arity, the first of as many places.
    messages: Vec<BTreeMap<usize, Variable>>,
}

impl Sorts {
    fn infer(model: &Model) -> Sorts {
        let mut sorts = Sorts { parents: Vec::new(), messages: Vec::new() };
        sorts.add(model.binders().len() + model.globals().len());
        for node in model.nodes() {
            let bound = |binder: Binder| Some(Variable(binder.id().index()));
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

    fn add(&mut self, count: usize) -> Variable {
        let first = self.len();
        self.parents.extend((first..first + count).map(Variable));
        self.messages.resize_with(first + count, BTreeMap::new);
        Variable(first)
    }

    fn find(&mut self, mut variable: Variable) -> Variable {
        while self.parents[variable.0] != variable {
            self.parents[variable.0] = self.parents[self.parents[variable.0].0];
            variable = self.parents[variable.0];
        }
        variable
    }

    fn places(
        &mut self,
        channel: Variable,
        arity: usize,
    ) -> impl Iterator<Item = Variable> + use<> {
        let sort = self.find(channel);
        let known = self.messages[sort.0].get(&arity).copied();
        let first = known.unwrap_or_else(|| self.add(arity));
        self.messages[sort.0].insert(arity, first);
        (first.0..first.0 + arity).map(Variable)
    }

    fn unite(&mut self, pair: Option<(Variable, Variable)>) {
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
                pairs.extend((0..arity).map(|i| (Variable(first.0 + i), Variable(kept.0 + i))));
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
                    work.extend((first.0..first.0 + arity).map(Variable));
                }
            }
        }
        public
    }
}

/// The least sets of acts such that some include others.
struct Inclusions {
    acts: Vec<Acts>,
    included_in: Vec<Vec<Variable>>,
    /// The place of every payload that the environment may receive.
    leaked: Variable,
}

impl Inclusions {
    fn new(variables: usize) -> Inclusions {
        let mut acts = vec![Acts::default(); variables];
        acts.push(Act::LEAK.into());
        Inclusions { included_in: vec![Vec::new(); acts.len()], acts, leaked: Variable(variables) }
    }

    fn add(&mut self, variable: Variable, act: Act) {
        self.acts[variable.0].add(act.into());
    }

    fn include(&mut self, whole: Variable, part: Variable) {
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
