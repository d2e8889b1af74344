//! Edits to a text in the model language itself: another main process, or the scoping of CCS.

use std::collections::HashSet;
use std::rc::Rc;

use pi_syntax::model::{Model, Part, Referent, Span, Term};

use crate::edits::Edits;
use crate::main_process::{call, choose};
use crate::parameters::Analysis;
use crate::tree::{Definition, Direction, Kind, NodeId, Tree};
use crate::{Checked, refuse};

/// Replaces the main process with a call of a definition. `model` is `text`, or `text` with a main
/// process after it.
pub fn set_main(text: &str, model: &Model, wanted: &str) -> Checked<Edits> {
    let definition = |it: pi_syntax::model::Definition<'_>| {
        let span = it.span();
        let parameters = it.parameters().map(|name| &text[name.span().range()]).collect();
        Definition {
            name: &text[span.range()],
            span,
            parameters,
            restricts: false,
            callees: Vec::new(),
        }
    };
    let definitions: Vec<_> = model.definitions().map(definition).collect();
    let main = choose(&definitions, Some(wanted))?;
    let mut edits = Edits::default();
    for span in model.erased_spans(|part| part != Part::Node(model.main().id())) {
        if let Some(old) = text.get(span.range()) {
            edits.replace(span, "\n".repeat(old.matches('\n').count()));
        }
    }
    edits.append(text, &call(main.name, &main.parameters));
    Ok(edits)
}

/// Passes each restricted name to the definitions under it that use it free.
pub fn reach_into_definitions(model: &Model) -> Checked<Edits> {
    let tree = tree(model);
    let analysis = Analysis::new(&tree)?;
    let is_restriction = |node: pi_syntax::model::Node<'_>| matches!(node.term(), Term::New(..));
    let passed: HashSet<_> =
        model.definitions().flat_map(|it| analysis.parameters(it.name())).collect();
    let mut others = model.binders().filter(|binder| !binder.node().is_some_and(is_restriction));
    if let Some(binder) = others.find(|binder| passed.contains(binder.name())) {
        let message = format!(
            "`{}` must be passed to a definition, and this would capture it",
            binder.name()
        );
        return refuse(binder.span(), message, "rename this one");
    }
    let mut edits = Edits::default();
    let mut extend = |name: &str, last: Option<Span>, bare: Span| {
        let added: Vec<_> = analysis.parameters(name).collect();
        match last {
            _ if added.is_empty() => {}
            Some(last) => edits.insert(last.end, format!(", {}", added.join(", "))),
            None => edits.replace(bare, call(name, added)),
        }
    };
    for definition in model.definitions() {
        let last = definition.parameters().last().map(|name| name.span());
        let mut bare = definition.span();
        bare.end += if model.text()[bare.end as usize..].starts_with("()") { 2 } else { 0 };
        extend(definition.name(), last, bare);
    }
    for node in model.nodes() {
        if let Term::Call(callee, arguments) = node.term() {
            extend(callee.name(), arguments.last().map(|name| name.span()), node.span());
        }
    }
    Ok(edits)
}

/// Node `n` of the model is node `n` of the tree. Directions play no part without relabelling.
fn tree(model: &Model) -> Tree<'_> {
    let mut tree = Tree::default();
    for node in model.nodes() {
        let kind = match node.term() {
            Term::New(names, _) => {
                Kind::Restrict(Rc::new(names.map(|it| it.name()).zip(0..).collect()))
            }
            Term::Call(callee, _) => Kind::Call(callee.name()),
            _ => Kind::Group,
        };
        let id = tree.add(kind, node.span(), Vec::new());
        tree.nodes[id.0].parent = node.parent().map(|parent| NodeId(parent.id().index()));
    }
    for definition in model.definitions() {
        let body = NodeId(definition.body().id().index());
        tree.add(Kind::Body(definition.name()), definition.span(), vec![body]);
    }
    for name in model.uses().filter(|name| matches!(name.referent(), Referent::Global(_))) {
        let node = name.node();
        // A call's own sort is its definition's, so its arguments stand beside it.
        let parent = match node.term() {
            Term::Call(..) => tree.nodes[node.id().index()].parent,
            _ => Some(NodeId(node.id().index())),
        };
        let id = tree.add(Kind::Action(name.name(), Direction::In), name.span(), Vec::new());
        tree.nodes[id.0].parent = parent;
    }
    tree
}
