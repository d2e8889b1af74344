//! Which definition to run, in a file that has no main process.

use std::collections::HashSet;

use pi_syntax::model::Span;

use crate::tree::{Definition, Kind, Tree, Written};
use crate::{Checked, refuse};

const LISTED: usize = 12;

/// The one that nothing else calls, or else the only one of those with a restriction, or else the
/// likeliest of those that the file's commands are `about`.
pub fn guess<'d, 't>(tree: &'d Tree<'t>, about: &[String]) -> Checked<&'d Definition<'t>> {
    let all = &tree.definitions;
    let callees = |caller: &'d Definition<'t>| {
        let callees = caller.ids().filter_map(|id| tree.callee(id));
        callees.map(|callee| callee.name).filter(|&callee| callee != caller.name)
    };
    let called: HashSet<_> = all.iter().flat_map(callees).collect();
    let restricts = |definition: &&Definition<'_>| {
        let mut kinds = definition.ids().map(|id| &tree[id].kind);
        kinds.any(|kind| matches!(kind, Kind::Restrict(_, Written::Listed | Written::AllBut)))
    };
    let roots: Vec<_> = all.iter().filter(|it| !called.contains(it.name)).collect();
    let restricting: Vec<_> = roots.iter().copied().filter(restricts).collect();
    if let ([only], _) | (_, [only]) = (&roots[..], &restricting[..]) {
        return Ok(only);
    }
    let mut seen = HashSet::new();
    let asked = about.iter().filter(|word| seen.insert(*word));
    let asked = asked.filter_map(|word| tree.definition(tree.names.find(word)?));
    if let Some(likeliest) = asked.min_by_key(|it| (!restricts(it), called.contains(it.name))) {
        return Ok(likeliest);
    }
    let candidates = if roots.is_empty() { all.iter().collect() } else { roots };
    let candidates: Vec<_> = candidates.iter().map(|it| (it.name, it.span)).collect();
    ask("it is not clear which definition is the main process", &candidates)
}

/// Refuses a `--main` that is none of these definitions.
pub fn undefined<T>(wanted: &str, definitions: &[(&str, Span)]) -> Checked<T> {
    ask(&format!("`--main` asks for `{wanted}`, which is not defined"), definitions)
}

fn ask<T>(message: &str, candidates: &[(&str, Span)]) -> Checked<T> {
    let Some(&(_, first)) = candidates.first() else {
        let start = Span { start: 0, end: 0 };
        return refuse(start, "the file defines no process", "write `Name = P;`");
    };
    let more = if candidates.len() > LISTED { ", …" } else { "" };
    let names: Vec<_> = candidates.iter().take(LISTED).map(|(it, _)| format!("`{it}`")).collect();
    refuse(first, message, format!("give `--main` one of {}{more}", names.join(", ")))
}

/// `Name`, or `Name(a, b)`.
pub fn call<S: AsRef<str>>(name: &str, arguments: impl IntoIterator<Item = S>) -> String {
    let arguments: Vec<_> = arguments.into_iter().map(|name| name.as_ref().to_owned()).collect();
    if arguments.is_empty() { name.to_owned() } else { format!("{name}({})", arguments.join(", ")) }
}
