//! Where the value of a variable came from.

use pi_syntax::model::{BinderId, Expression, Items, Model, Referent, UseId};
use rustc_hash::FxHashMap;

use super::unfoldings::Unfoldings;
use crate::exec::code::{Op, Operand};
use crate::exec::liveness::variables;
use crate::ids::{Instance, Part, Site, StepId, UnfoldingId, nth};
use crate::record::groups::{BySite, consumers_from};
use crate::record::run::Run;

/// The variables whose origins a use needs: all of them, but for the one that holds a queue's items.
/// Each item keeps an origin of its own, which [`Fronts`] finds.
pub(super) fn needed_variables(model: &Model, name: UseId) -> impl Iterator<Item = BinderId> {
    let is_items =
        matches!(operation(model, name), Some(Items::Push(..) | Items::Front(_) | Items::Rest(_)));
    variables(model, name).skip(usize::from(is_items))
}

fn operation(model: &Model, name: UseId) -> Option<&Items> {
    let Expression::Items(operation) = model.use_of(name)?.expression()? else { return None };
    Some(operation)
}

/// Whether a use gives the oldest value of a queue.
pub(super) fn is_front(model: &Model, name: UseId) -> bool {
    matches!(operation(model, name), Some(Items::Front(_)))
}

/// For each unfolding of a queue, the argument that put its oldest value there.
#[derive(Clone, Debug, Default)]
pub(super) struct Fronts {
    /// For each queue, the arguments that added its values, in order.
    pushes: Vec<Vec<Instance>>,
    places: FxHashMap<UnfoldingId, QueuePlace>,
}

#[derive(Clone, Copy, Debug)]
struct QueuePlace {
    queue: u32,
    /// How many values have been taken from it.
    taken: u32,
    /// The parameter that holds its items.
    slot: u32,
}

impl Fronts {
    /// A queue is a chain of calls, each of which passes the items on to the next.
    pub fn new(run: &Run) -> Fronts {
        let (code, model, mut fronts) = (run.code(), run.model(), Fronts::default());
        if !code.computes || !model.uses().any(|name| is_front(model, name.id())) {
            return fronts;
        }
        for (id, gate) in (0..).map(UnfoldingId).zip(&run.log.gates).skip(1) {
            let Op::Call { first, arity, .. } = code.op(gate.node) else { continue };
            let before = fronts.places.get(&gate.unfolding).copied();
            for (slot, name) in (0..arity).map(|slot| (slot, nth(first, slot))) {
                let place = match (operation(model, name), before) {
                    (Some(Items::Empty), _) => {
                        fronts.pushes.push(Vec::new());
                        QueuePlace { queue: fronts.pushes.len() as u32 - 1, taken: 0, slot }
                    }
                    (Some(Items::Push(..)), Some(place)) => {
                        let push = Instance { unfolding: gate.unfolding, part: Part::Use(name) };
                        fronts.pushes[place.queue as usize].push(push);
                        place
                    }
                    (Some(Items::Rest(_)), Some(place)) => {
                        QueuePlace { taken: place.taken + 1, ..place }
                    }
                    (None, Some(place)) if matches!(code.operand(name), Operand::Var(var) if var.slot == place.slot) => {
                        place
                    }
                    (Some(Items::Push(..) | Items::Rest(_) | Items::Front(_)) | None, _) => {
                        continue;
                    }
                };
                fronts.places.insert(id, QueuePlace { slot, ..place });
            }
        }
        fronts
    }

    pub fn get(&self, unfolding: UnfoldingId) -> Option<Instance> {
        let place = self.places.get(&unfolding)?;
        self.pushes[place.queue as usize].get(place.taken as usize).copied()
    }
}

/// One link back in the history of a value.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Source {
    /// The payload or argument that gave it: none if the environment did.
    pub giver: Option<Instance>,
    /// The step that passed it, if one did, with the variable that received it.
    pub received: Option<(StepId, BinderId)>,
}

pub(crate) struct Origins<'r> {
    run: &'r Run,
    consumers: BySite<StepId>,
    fronts: Fronts,
}

impl<'r> Origins<'r> {
    pub fn new(run: &'r Run) -> Origins<'r> {
        Origins::since(run, 0)
    }

    /// It knows only what the steps from the one at this index on passed.
    pub fn since(run: &'r Run, first: usize) -> Origins<'r> {
        Origins { run, consumers: consumers_from(&run.log, first), fronts: Fronts::new(run) }
    }

    /// The step that consumed a prefix.
    pub fn consumer(&self, prefix: Site) -> Option<StepId> {
        self.consumers.get(prefix).next()
    }

    /// The origin of every variable in a use. A value taken from a queue has that of its own `send`.
    pub fn of_use(
        &self,
        unfoldings: &Unfoldings,
        unfolding: UnfoldingId,
        name: UseId,
    ) -> impl Iterator<Item = Source> {
        let model = self.run.model();
        let site = model.use_of(name).map(|name| Site { node: name.node().id(), unfolding });
        let front = self.fronts.get(unfolding).filter(|_| is_front(model, name));
        needed_variables(model, name)
            .filter_map(move |binder| self.of_variable(unfoldings, site?, binder))
            .chain(front.map(|push| Source { giver: Some(push), received: None }))
    }

    /// The sender's payload for a received name, and the call's argument for a parameter.
    pub fn of_variable(
        &self,
        unfoldings: &Unfoldings,
        at: Site,
        binder: BinderId,
    ) -> Option<Source> {
        let code = self.run.code();
        let var = code.var(at.node, binder);
        let unfolding = unfoldings.outer(self.run, at.unfolding, var.up);
        let Some(input) = code.model.binder(binder)?.node() else {
            let call = unfoldings.gate(self.run, unfolding);
            let part = Part::Use(nth(code.op(call.node).passed()?.0, var.slot));
            let giver = Some(Instance { unfolding: call.unfolding, part });
            return Some(Source { giver, received: None });
        };
        let Op::Input { slot, .. } = code.op(input.id()) else { return None };
        let step = self.consumer(Site { node: input.id(), unfolding })?;
        let giver = self.run.log.payload(step, (var.slot - slot) as usize);
        Some(Source { giver, received: Some((step, binder)) })
    }

    /// The link before, if the value was handed on there as it was, and not computed.
    pub fn copied_from(&self, unfoldings: &Unfoldings, source: Source) -> Option<Source> {
        let Instance { unfolding, part: Part::Use(name) } = source.giver? else { return None };
        let model = self.run.model();
        let is_copy = matches!(model.use_of(name)?.referent(), Referent::Bound(_))
            || operation(model, name).is_some();
        self.of_use(unfoldings, unfolding, name).next().filter(|_| is_copy)
    }
}
