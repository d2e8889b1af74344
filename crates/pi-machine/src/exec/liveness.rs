//! Which variables and free names a process can still use.

use pi_syntax::model::{BinderId, GlobalId, Model, Node, NodeId, Referent, Term, Use};

/// A use is dead if it only passes a name to a parameter that has no live use.
#[derive(Debug)]
pub(crate) struct Liveness {
    uses: Vec<bool>,
    binders: Vec<bool>,
    calls: Vec<Vec<NodeId>>,
}

impl Liveness {
    pub fn new(model: &Model) -> Liveness {
        let mut live = Liveness {
            uses: vec![false; model.uses().len()],
            binders: vec![false; model.binders().len()],
            calls: vec![Vec::new(); model.definitions().len()],
        };
        let mut arguments = vec![Vec::new(); model.binders().len()];
        let mut work = Vec::new();
        for node in model.nodes() {
            if let Term::Call(definition, passed) = node.term() {
                live.calls[definition.id().index()].push(node.id());
                for (parameter, argument) in definition.parameters().zip(passed) {
                    arguments[parameter.id().index()].push(argument.id());
                }
            } else {
                work.extend(uses(node).map(Use::id));
            }
        }
        while let Some(name) = work.pop() {
            live.uses[name.index()] = true;
            if let Some(Referent::Bound(binder)) = model.use_of(name).map(Use::referent) {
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
    pub fn free(&self, root: Node) -> Vec<BinderId> {
        let model = root.model();
        let outside = |&binder: &BinderId| {
            model.binder(binder).and_then(|b| b.node()).is_none_or(|node| node.id() < root.id())
        };
        let mut free: Vec<_> = (root.id().0..root.end().0)
            .filter_map(|id| model.node(NodeId(id)))
            .flat_map(uses)
            .filter(|name| self.uses[name.id().index()])
            .filter_map(|name| match name.referent() {
                Referent::Bound(binder) => Some(binder),
                _ => None,
            })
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
            .filter(|name| name.referent() == Referent::Global(global))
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

/// The names that occur in a node itself, left to right.
pub(crate) fn uses(node: Node<'_>) -> impl Iterator<Item = Use<'_>> {
    let (first, second, rest) = match node.term() {
        Term::Input(channel, ..) => (Some(channel), None, None),
        Term::Output(channel, payloads, _) => (Some(channel), None, Some(payloads)),
        Term::Match(left, _, right, _) => (Some(left), Some(right), None),
        Term::Call(_, arguments) => (None, None, Some(arguments)),
        _ => (None, None, None),
    };
    first.into_iter().chain(second).chain(rest.into_iter().flatten())
}
