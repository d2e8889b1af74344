//! Which variables and free names a process can still use.

use pi_syntax::model::{BinderId, DefinitionId, GlobalId, Model, NodeId, Referent, Use, UseId};

use super::code::{Code, Op, Operand};

/// A use is dead if it only passes a name to a parameter that has no live use. An expression is
/// always live, since it can be a fault.
#[derive(Debug)]
pub(crate) struct Liveness {
    uses: Vec<bool>,
    binders: Vec<bool>,
    calls: Vec<Vec<NodeId>>,
}

impl Liveness {
    pub fn new(code: &Code) -> Liveness {
        let model = &code.model;
        let mut live = Liveness {
            uses: vec![false; model.uses().len()],
            binders: vec![false; model.binders().len()],
            calls: vec![Vec::new(); model.definitions().len()],
        };
        let mut arguments = vec![Vec::new(); model.binders().len()];
        let mut work = Vec::new();
        for node in model.nodes().map(|node| node.id()) {
            let names = code.op(node).occurrences().all();
            let Op::Call { body, .. } = code.op(node) else {
                work.extend(names);
                continue;
            };
            live.calls[body.index()].push(node);
            let callee = model.definition(DefinitionId(body.0));
            for (parameter, name) in callee.into_iter().flat_map(|it| it.parameters()).zip(names) {
                match code.operand(name) {
                    Operand::Computed(_) => work.push(name),
                    Operand::Name(_) | Operand::Var(_) => {
                        arguments[parameter.id().index()].push(name)
                    }
                }
            }
        }
        while let Some(name) = work.pop() {
            live.uses[name.index()] = true;
            for binder in variables(model, name) {
                live.binders[binder.index()] = true;
                work.append(&mut arguments[binder.index()]);
            }
        }
        live
    }

    pub fn is_live(&self, binder: BinderId) -> bool {
        self.binders[binder.index()]
    }

    /// The live variables that a process takes from outside it, in ascending order.
    pub fn free(&self, code: &Code, root: NodeId) -> Vec<BinderId> {
        let model = &code.model;
        let outside = |&binder: &BinderId| {
            model.binder(binder).and_then(|b| b.node()).is_none_or(|node| node.id() < root)
        };
        let mut free: Vec<_> = (root.0..code.end(root).0)
            .flat_map(|node| code.op(NodeId(node)).occurrences().all())
            .filter(|name| self.uses[name.index()])
            .flat_map(|name| variables(model, name))
            .filter(outside)
            .collect();
        free.sort_unstable();
        free.dedup();
        free
    }

    /// For each node, whether it or a definition that it can call uses the free name.
    pub fn mentions(&self, model: &Model, global: GlobalId) -> Vec<bool> {
        let mut mentions = vec![false; model.nodes().len()];
        let mut work: Vec<_> = model
            .uses()
            .filter(|name| name.referents().any(|referent| referent == Referent::Global(global)))
            .filter(|name| self.uses[name.id().index()])
            .map(Use::node)
            .collect();
        while let Some(node) = work.pop() {
            if std::mem::replace(&mut mentions[node.id().index()], true) {
                continue;
            }
            if let Some(parent) = node.parent() {
                work.push(parent);
            } else if let Some(definition) = node.definition() {
                let calls = &self.calls[definition.id().index()];
                work.extend(calls.iter().filter_map(|&call| model.node(call)));
            }
        }
        mentions
    }
}

/// The variables in a name or an expression, left to right, with repeats.
pub(crate) fn variables(model: &Model, name: UseId) -> impl Iterator<Item = BinderId> {
    let referents = model.use_of(name).into_iter().flat_map(Use::referents);
    referents.filter_map(|referent| match referent {
        Referent::Bound(binder) => Some(binder),
        Referent::Hole | Referent::Global(_) => None,
    })
}
