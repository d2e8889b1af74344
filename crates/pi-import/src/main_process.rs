//! Which definition to run, in a file that has no main process.

use std::collections::HashSet;

use pi_syntax::model::Span;

use crate::tree::Definition;
use crate::{Checked, refuse};

const LISTED: usize = 12;

/// The one that is `wanted`, or else the one that nothing else calls, or else the only one of those
/// with a restriction.
pub fn choose<'d, 't>(
    all: &'d [Definition<'t>],
    wanted: Option<&str>,
) -> Checked<&'d Definition<'t>> {
    let Some(first) = all.first() else {
        return refuse(
            Span { start: 0, end: 0 },
            "the file defines no process",
            "write `Name = P;`",
        );
    };
    if let Some(wanted) = wanted {
        let message = format!("`--main` asks for `{wanted}`, which is not defined");
        let found = all.iter().find(|definition| definition.name == wanted);
        return found.map_or_else(|| refuse(first.span, message, ask(all.iter())), Ok);
    }
    let calls = all.iter().flat_map(|it| it.callees.iter().filter(|&&callee| callee != it.name));
    let called: HashSet<_> = calls.collect();
    let roots: Vec<_> =
        all.iter().filter(|definition| !called.contains(&definition.name)).collect();
    let restricting: Vec<_> = roots.iter().copied().filter(|root| root.restricts).collect();
    let message = "it is not clear which definition is the main process";
    match (&roots[..], &restricting[..]) {
        ([only], _) | (_, [only]) => Ok(only),
        ([], _) => refuse(first.span, message, ask(all.iter())),
        ([root, ..], _) => refuse(root.span, message, ask(roots.iter().copied())),
    }
}

fn ask<'d, 't: 'd>(candidates: impl ExactSizeIterator<Item = &'d Definition<'t>>) -> String {
    let more = if candidates.len() > LISTED { ", …" } else { "" };
    let names: Vec<_> = candidates.take(LISTED).map(|it| format!("`{}`", it.name)).collect();
    format!("give `--main` one of {}{more}", names.join(", "))
}

/// `Name`, or `Name(a, b)`.
pub fn call<S: AsRef<str>>(name: &str, arguments: impl IntoIterator<Item = S>) -> String {
    let arguments: Vec<_> = arguments.into_iter().map(|name| name.as_ref().to_owned()).collect();
    if arguments.is_empty() { name.to_owned() } else { format!("{name}({})", arguments.join(", ")) }
}
