//! Names that are bound in the first part of a sequence, and used as if they were in the second.

use std::collections::HashMap;

use crate::model::diagnostic::{MAX_REPORTED, quoted};
use crate::model::tree::Kind;
use crate::model::{Binder, Diagnostic, Model, Node, NodeId, Referent};

/// `(a(v) + b(v)).c<v>`, where the last `v` is a free name.
pub(super) fn names_that_do_not_carry_on(model: &Model) -> Vec<Diagnostic> {
    if !model.has_values() {
        return Vec::new();
    }
    // For each node, the last sequence that it is in the first part of.
    let mut sequences: Vec<Option<Node<'_>>> = Vec::new();
    for node in model.nodes() {
        let above = node.parent().and_then(|parent| sequences[parent.id().index()]);
        let is_first =
            |parent: &Node<'_>| parent.kind() == Kind::Sequence && node.end() < parent.end();
        sequences.push(node.parent().filter(is_first).or(above));
    }
    let mut ended: HashMap<&str, (Binder<'_>, std::ops::Range<NodeId>)> = HashMap::new();
    let mut binders =
        model.binders().filter_map(|binder| Some((binder, binder.node()?.id()))).peekable();
    let mut warnings = Vec::new();
    for name in model.uses() {
        while let Some((binder, node)) = binders.next_if(|&(_, node)| node < name.node().id()) {
            let second = sequences[node.index()].and_then(|sequence| sequence.children().nth(1));
            ended.extend(second.map(|second| (binder.name(), (binder, second.id()..second.end()))));
        }
        for referent in name.referents() {
            if let Referent::Global(id) = referent
                && let Some((binder, second)) = model.global(id).and_then(|free| ended.remove(free))
                && second.contains(&name.node().id())
                && warnings.len() < MAX_REPORTED
            {
                let message = format!(
                    "this {} is free, and not the one bound before it",
                    quoted(binder.name())
                );
                let help = "a name's scope ends with the first part of a sequence: put what needs it inside";
                warnings.push(
                    Diagnostic::warning(name.span(), message)
                        .note(binder.span(), "bound here")
                        .help(help),
                );
            }
        }
    }
    warnings
}
