//! Channels that are used at two arities.

use crate::model::diagnostic::{MAX_REPORTED, counted, quoted};
use crate::model::{Diagnostic, Model, NodeId, Referent, Term, Use, UseId};

/// A prefix, and how many names it passes.
#[derive(Clone, Copy)]
struct Arity(NodeId, u32);

/// Finds channels used at two arities, directly or by the definitions that they are passed to.
pub(super) fn arities(model: &Model) -> Vec<Diagnostic> {
    let binders = model.binders.len();
    let slot = |name: Use<'_>| match name.referent() {
        Referent::Hole => None,
        Referent::Bound(id) => Some(id.index()),
        Referent::Global(id) => Some(binders + id.index()),
    };
    let mut passed: Vec<(u32, UseId)> = Vec::new();
    for node in model.nodes() {
        if let Term::Call(callee, arguments) = node.term() {
            let pairs = callee.parameters().zip(arguments);
            passed.extend(pairs.map(|(parameter, argument)| (parameter.id().0, argument.id())));
        }
    }
    passed.sort_unstable();

    let mut first: Vec<Option<Arity>> = vec![None; binders + model.globals.len()];
    let mut warned = vec![false; first.len()];
    let mut warnings = Vec::new();
    let mut pending = Vec::new();
    for node in model.nodes() {
        let (channel, count) = match node.term() {
            Term::Input(channel, names, _) => (channel, names.len()),
            Term::Output(channel, names, _) => (channel, names.len()),
            _ => continue,
        };
        let arity = Arity(node.id(), count as u32);
        pending.push(channel);
        while let Some(name) = pending.pop() {
            let Some(slot) = slot(name) else { continue };
            match first[slot] {
                None => {
                    first[slot] = Some(arity);
                    let from = passed.partition_point(|&(to, _)| (to as usize) < slot);
                    let arguments = passed[from..].iter().take_while(|p| p.0 as usize == slot);
                    pending.extend(arguments.filter_map(|&(_, id)| model.use_of(id)));
                }
                Some(other) if other.1 != arity.1 && !warned[slot] => {
                    warned[slot] = true;
                    warnings.push(clash(model, name, arity, other));
                    if warnings.len() == MAX_REPORTED {
                        return warnings;
                    }
                }
                Some(_) => {}
            }
        }
    }
    warnings
}

fn clash(model: &Model, name: Use<'_>, here: Arity, there: Arity) -> Diagnostic {
    let span = |Arity(node, _)| {
        let first = model.uses.partition_point(|name| name.node < node);
        model.uses[first].span
    };
    let message = format!(
        "the channel {} is used at two arities: here it carries {}",
        quoted(name.name()),
        counted(here.1, "name")
    );
    let other = format!("here it carries {}", counted(there.1, "name"));
    let mut warning = Diagnostic::warning(span(here), message).note(span(there), other);
    if name.node().id() != here.0 {
        warning = warning.note(name.span(), "it is passed on here");
    }
    warning.help("an input and an output meet only if they carry the same number of names")
}
