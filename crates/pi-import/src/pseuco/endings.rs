//! `1` and `P; Q`. A process that ends well says so by an output on its *exit* channel.
//!
//! | pseuCo | With the exit `e` |
//! | --- | --- |
//! | `1` | `@idle 'e` |
//! | `P; Q` | `new e_2. (P \| e_2.(Q))`, where the exit of `P` is `e_2` |
//! | `P \| Q`, if both can end well | a *join*: each has an exit, and a third thread waits for both |
//! | `P \| Q`, if only one can | that one has an exit which nobody hears |

use pi_syntax::model::Diagnostic;

use super::Forms;
use crate::tree::{Kind, NodeId, Tree};
use crate::{Checked, refuse};

pub fn write(
    tree: &mut Tree<'_>,
    forms: &mut Forms,
    warnings: &mut Vec<Diagnostic>,
) -> Checked<()> {
    let can_exit = can_exit(tree);
    let joins = |&id: &NodeId| matches!(tree[id].kind, Kind::Par { .. }) && can_exit[id.index()];
    let joins: Vec<_> = tree.ids().filter(joins).collect();
    check_choices(tree, &joins, &can_exit)?;
    warnings.extend(joins.first().map(|&join| {
        let message =
            "waiting for these threads to end takes a silent step for each, unlike in pseuCo";
        let help =
            "that shows only to `--by strong`, or if a `when` offers `1` beside another branch";
        Diagnostic::warning(tree[join].span, message).help(help)
    }));

    let has_e = tree.names.find("e").is_some();
    let mut exits = vec![if has_e { tree.names.spare.fresh("e") } else { "e".to_owned() }];
    let mut exit_of = vec![0; tree.ids().len()];
    for id in tree.ids().rev() {
        let (parts, own) = (tree.children(id).to_vec(), exit_of[id.index()]);
        let exit = exits[own].clone();
        parts.iter().for_each(|part| exit_of[part.index()] = own);
        let with_own_exit: Vec<_> = match tree[id].kind {
            Kind::Sequence => parts[..parts.len() - 1].to_vec(),
            Kind::Par { .. } => parts.iter().copied().filter(|it| can_exit[it.index()]).collect(),
            _ => Vec::new(),
        };
        let first = exits.len();
        for part in with_own_exit {
            exit_of[part.index()] = exits.len();
            exits.push(tree.names.spare.fresh(&format!("e_{}", exits.len())));
        }
        let inner = &exits[first..];
        if !inner.is_empty() {
            forms.wrap(id, &format!("new {}. (", inner.join(", ")), ")");
        }
        match tree[id].kind {
            Kind::Sequence => {
                let later = parts[1..].iter().zip(inner);
                later.for_each(|(&part, exit)| forms.wrap(part, &format!("{exit}.("), ")"));
            }
            Kind::OpenEnd if !can_exit[id.index()] => forms.wrap(id, "", ".0"),
            _ if !can_exit[id.index()] => {}
            Kind::Par { .. } => {
                let waits: String = inner.iter().map(|exit| format!("@idle {exit}.")).collect();
                forms.wrap(id, "", &format!(" | {waits}@idle '{exit}"));
            }
            Kind::OpenEnd => forms.wrap(id, "", &format!(".@idle '{exit}")),
            Kind::Exit => drop(forms.texts.insert(id, format!("@idle '{exit}").into())),
            Kind::Call(_) | Kind::Body(_) => drop(forms.exits.insert(id, exit)),
            _ => {}
        }
    }
    Ok(())
}

fn is_awaited(tree: &Tree<'_>, parent: NodeId, part: NodeId) -> bool {
    matches!(tree[parent].kind, Kind::Sequence) && tree.children(parent).last() != Some(&part)
}

/// For each node, whether it may come to end well. A last prefix does so if a `;` can wait for it.
fn can_exit(tree: &Tree<'_>) -> Vec<bool> {
    let awaited =
        tree.ids().filter(|&id| tree[id].parent.is_some_and(|it| is_awaited(tree, it, id)));
    let awaited = tree.reached(awaited, |_, _| true);
    let exits = |&id: &NodeId| match tree[id].kind {
        Kind::Exit => true,
        Kind::OpenEnd => awaited[id.index()],
        _ => false,
    };
    let (calls, mut pending) = (tree.calls(), Vec::from_iter(tree.ids().filter(exits)));
    let (mut can, mut parts_that_can) = (vec![false; awaited.len()], vec![0; awaited.len()]);
    while let Some(id) = pending.pop() {
        if std::mem::replace(&mut can[id.index()], true) {
            continue;
        }
        if let Kind::Body(definition) = tree[id].kind {
            pending.extend(calls.get(&definition).into_iter().flatten());
        }
        if let Some(parent) = tree[id].parent.filter(|&parent| !is_awaited(tree, parent, id)) {
            parts_that_can[parent.index()] += 1;
            let is_par = matches!(tree[parent].kind, Kind::Par { .. });
            if !is_par || parts_that_can[parent.index()] == tree.children(parent).len() {
                pending.push(parent);
            }
        }
    }
    can
}

/// In pseuCo the threads of a join end in one step. Here each ends in a step of its own, which must
/// not settle a choice, since the others may never end.
fn check_choices(tree: &Tree<'_>, joins: &[NodeId], can_exit: &[bool]) -> Checked<()> {
    let joined = tree.reached(joins.iter().copied(), |parent, part| {
        can_exit[part.index()] && !is_awaited(tree, parent, part)
    });
    let sums = tree.ids().filter(|&id| matches!(tree[id].kind, Kind::Sum));
    let offered = tree.reached(sums, |parent, part| match tree[parent].kind {
        Kind::Prefixed => false,
        Kind::Sequence => tree.children(parent)[0] == part,
        _ => true,
    });
    let is_both = |id: &NodeId| joined[id.index()] && offered[id.index()];
    match tree.ids().filter(is_both).find(|&id| matches!(tree[id].kind, Kind::Exit)) {
        None => Ok(()),
        Some(exit) => refuse(
            tree[exit].span,
            "ending together with other threads cannot be translated as one branch of a choice",
            "put a prefix before it, as in `i.1`",
        ),
    }
}
