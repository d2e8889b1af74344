//! Edits to a text in the model language itself: another main process, or the scoping of CCS.

use std::collections::HashSet;
use std::rc::Rc;

use pi_syntax::model::{Model, Node, Referent, Role, Span, Term};

use crate::edits::Edits;
use crate::main_process::{call, undefined};
use crate::parameters::Analysis;
use crate::tree::{Direction, Kind, NodeId, Tree, Written};
use crate::{Checked, refuse};

/// The parameters of the definition that is `wanted`.
pub fn parameters(model: &Model, wanted: &str) -> Checked<Vec<String>> {
    let written = |span: Span| &model.text()[span.range()];
    let definitions = || model.definitions().filter(|it| matches!(it.role(), Role::Written));
    match definitions().find(|it| written(it.span()) == wanted) {
        Some(found) => Ok(found.parameters().map(|it| written(it.span()).to_owned()).collect()),
        None => {
            let all: Vec<_> = definitions().map(|it| (written(it.span()), it.span())).collect();
            undefined(wanted, &all)
        }
    }
}

/// Replaces the main process. `model` is `text`, or `text` with a main process after it.
pub fn set_main(text: &str, model: &Model, main: &str) -> Edits {
    let mut edits = Edits::default();
    if model.main_span().end as usize <= text.len() {
        edits.replace(model.main_span(), "");
    }
    edits.append(main);
    edits
}

/// Passes each restricted name to the definitions under it that use it free.
pub fn reach_into_definitions(model: &Model) -> Checked<Edits> {
    if model.has_values() {
        let message = "this model has values, so its restrictions cannot be scoped as in CCS";
        return refuse(model.main().span(), message, "leave out `--from`, and use `global`");
    }
    let tree = tree(model);
    let analysis = Analysis::passing_every_name(&tree)?;
    let added = |definition: &str| {
        let names = tree.names.find(definition).into_iter().flat_map(|it| analysis.parameters(it));
        names.map(|name| tree.names.word(name)).collect::<Vec<_>>()
    };
    let is_restriction = |node: Node<'_>| matches!(node.term(), Term::New(..));
    let passed: HashSet<_> = model.definitions().flat_map(|it| added(it.name())).collect();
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
        let added = added(name);
        match last {
            _ if added.is_empty() => {}
            Some(last) => edits.insert(last.end, &format!(", {}", added.join(", "))),
            None => edits.replace(bare, &call(name, added)),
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
    let id_of = |node: Node<'_>| NodeId(node.id().index() as u32);
    for node in model.nodes() {
        let kind = match node.term() {
            Term::New(binders, _) => {
                let set = binders.map(|it| tree.names.named(it.name())).zip(0..).collect();
                Kind::Restrict(Rc::new(set), Written::Listed)
            }
            Term::Call(callee, _) => Kind::Call(tree.names.named(callee.name())),
            _ => Kind::Group,
        };
        let id = tree.add(kind, node.span(), &[]);
        tree[id].parent = node.parent().map(id_of);
    }
    for definition in model.definitions() {
        let name = tree.names.named(definition.name());
        tree.add(Kind::Body(name), definition.span(), &[id_of(definition.body())]);
    }
    for name in model.uses().filter(|name| matches!(name.referent(), Referent::Global(_))) {
        let node = name.node();
        // A call's own sort is its definition's, so its arguments stand beside it.
        let parent = match node.term() {
            Term::Call(..) => tree[id_of(node)].parent,
            _ => Some(id_of(node)),
        };
        let channel = tree.names.named(name.name());
        let id = tree.add(Kind::Action(channel, Direction::In), name.span(), &[]);
        tree[id].parent = parent;
    }
    tree
}
