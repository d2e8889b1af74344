//! Restrictions that do not reach into the definitions called under them, as they would in CCS.

use std::collections::{BTreeMap, HashMap, HashSet};

use crate::model::diagnostic::{MAX_REPORTED, quoted};
use crate::model::{Binder, DefinitionId, Diagnostic, Model, Node, NodeId, Referent, Term, Use};

/// How many calls are followed. Each name can take the whole call graph, which would be quadratic.
const MAX_CALLS: usize = 20_000_000;

/// A restricted name, and a free use of its spelling in a definition that is called under it.
type Miss<'m> = (Binder<'m>, Use<'m>);

pub(super) fn restrictions_that_miss(model: &Model) -> Vec<Diagnostic> {
    let suspects = suspects(model);
    if suspects.is_empty() {
        return Vec::new();
    }
    let mut calls_of = vec![Vec::new(); model.definitions.len()];
    for node in model.nodes() {
        if let Term::Call(callee, _) = node.term() {
            calls_of[callee.id().index()].push(node);
        }
    }
    let mut misses: BTreeMap<NodeId, Vec<Miss<'_>>> = BTreeMap::new();
    let mut followed = 0;
    for suspect in suspects.values() {
        let calls = calls_that_lead_to(&suspect.uses, &calls_of);
        for &(binder, restriction) in &suspect.binders {
            let first = calls.partition_point(|&(call, _)| call < restriction.id());
            if let Some(&(_, free)) = calls.get(first).filter(|(call, _)| *call < restriction.end())
            {
                misses.entry(restriction.id()).or_default().push((binder, free));
            }
        }
        followed += calls.len();
        if followed > MAX_CALLS {
            break;
        }
    }
    misses.into_values().take(MAX_REPORTED).map(warning).collect()
}

/// A spelling that is both restricted and free in a definition.
#[derive(Default)]
struct Suspect<'m> {
    binders: Vec<(Binder<'m>, Node<'m>)>,
    uses: Vec<Use<'m>>,
}

fn suspects(model: &Model) -> BTreeMap<&str, Suspect<'_>> {
    let mut free: HashSet<&str> = model.globals().collect();
    for name in declared_global(model.text()) {
        free.remove(name);
    }
    let mut suspects: BTreeMap<&str, Suspect<'_>> = BTreeMap::new();
    for binder in model.binders().filter(|binder| free.contains(binder.name())) {
        if let Some(node) = binder.node().filter(|node| matches!(node.term(), Term::New(..))) {
            suspects.entry(binder.name()).or_default().binders.push((binder, node));
        }
    }
    for name in model.uses().filter(|name| matches!(name.referent(), Referent::Global(_))) {
        if let Some(suspect) = suspects.get_mut(name.name()) {
            suspect.uses.push(name);
        }
    }
    suspects
}

/// The names in the comments `#global a b;`, by which an author says that they are meant as free.
fn declared_global(text: &str) -> impl Iterator<Item = &str> {
    let lists = text.lines().filter_map(|line| line.trim_start().strip_prefix("#global "));
    lists.flat_map(|list| list.split([' ', '\t', ',', ';']))
}

/// The calls that can unfold to one of the uses, in source order, each with the nearest such use.
fn calls_that_lead_to<'m>(uses: &[Use<'m>], calls_of: &[Vec<Node<'m>>]) -> Vec<(NodeId, Use<'m>)> {
    let mut nearest: HashMap<DefinitionId, Use<'m>> = HashMap::new();
    let mut found: Vec<_> = uses.iter().map(|&name| (name.node(), name)).collect();
    let mut next = 0;
    while let Some(&(node, name)) = found.get(next) {
        next += 1;
        if let Some(definition) = node.definition()
            && !nearest.contains_key(&definition.id())
        {
            nearest.insert(definition.id(), name);
            found.extend(calls_of[definition.id().index()].iter().map(|&call| (call, name)));
        }
    }
    let mut calls: Vec<_> = found[uses.len()..].iter().map(|&(at, name)| (at.id(), name)).collect();
    calls.sort_unstable_by_key(|&(call, _)| call);
    calls
}

fn warning(mut misses: Vec<Miss<'_>>) -> Diagnostic {
    misses.sort_unstable_by_key(|(binder, _)| binder.id());
    let (binder, free) = misses[0];
    let (name, callee) = (binder.name(), free.node().definition().map_or("", |it| it.name()));
    let others = match &misses[1..] {
        [] => String::new(),
        [(other, _)] => format!(" and {}", quoted(other.name())),
        more => format!(" and {} more names", more.len()),
    };
    let message = format!(
        "the restriction of {}{others} does not reach into the definitions that are called",
        quoted(name)
    );
    let help = format!(
        "pass such names as parameters, as in {}; or use `--from ccs`, where a restriction does reach in",
        quoted(&format!("{callee}({name}) = …"))
    );
    Diagnostic::warning(binder.span(), message)
        .note(free.span(), format!("this {} is free, and so another name", quoted(name)))
        .help(help)
}
