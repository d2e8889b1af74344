//! The restricted names that can be declared `global`, so that no definition need be passed them.
//!
//! A *spine* node is entered at most once in a run: it is in the main process, or in a definition
//! whose only call is on the spine. The spine is a tree. It is numbered from the top down, so that
//! the nodes under one have the numbers just after its own. Any other node is entered from some
//! calls on the spine. A name is global if one restriction on the spine binds it, nothing else does,
//! and each use of it is entered only from under that restriction.

use std::collections::{HashMap, HashSet};

use crate::names::Name;
use crate::tree::{Kind, NodeId, Tree};

pub fn globals(tree: &Tree<'_>, main: NodeId, reached: &[bool]) -> HashSet<Name> {
    let reached = || tree.ids().filter(|id| reached[id.index()]);
    if !reached().any(|id| matches!(tree[id].kind, Kind::Restrict(..))) {
        return HashSet::new();
    }
    let spine = spine(tree, main, reached());
    let least = entered_from(tree, &spine, 0..spine.len());
    let greatest = entered_from(tree, &spine, (0..spine.len()).rev());

    let mut binders: HashMap<Name, usize> = HashMap::new();
    let mut uses: HashMap<Name, (usize, usize)> = HashMap::new();
    let mut sets = HashMap::new();
    for id in reached() {
        let kind = &tree[id].kind;
        // A named set can be written many times. The second time already rules its names out.
        if let Kind::Restrict(set, _) = kind {
            let times = sets.entry(std::rc::Rc::as_ptr(set)).or_insert(0);
            *times += 1;
            if *times > 2 {
                continue;
            }
        }
        kind.bound().for_each(|name| *binders.entry(name).or_default() += 1);
        let channel = if let Kind::Action(name, _) = kind { Some(*name) } else { None };
        for name in kind.targets().chain(channel) {
            let (first, last) = uses.entry(name).or_insert((usize::MAX, 0));
            (*first, *last) = (least[id.index()].min(*first), greatest[id.index()].max(*last));
        }
    }

    let mut globals = HashSet::new();
    for (number, &(id, end)) in spine.iter().enumerate() {
        let Kind::Restrict(set, _) = &tree[id].kind else { continue };
        let is_inside = |&(first, last): &(usize, usize)| number < first && last < end;
        let is_global = |name: &Name| {
            binders[name] == 1
                && !tree.names.is_variable(*name)
                && uses.get(name).is_none_or(is_inside)
        };
        if sets[&std::rc::Rc::as_ptr(set)] == 1 {
            globals.extend(set.keys().copied().filter(is_global));
        }
    }
    globals
}

/// The nodes of the spine by their numbers, each with the first number that is not under it.
fn spine(
    tree: &Tree<'_>,
    main: NodeId,
    reached: impl Iterator<Item = NodeId>,
) -> Vec<(NodeId, usize)> {
    let mut ways_in = vec![0; tree.ids().len()];
    for part in reached.flat_map(|id| tree.below(id)).chain([main]) {
        ways_in[part.index()] += 1;
    }
    let is_entered_once = |id: &NodeId| ways_in[id.index()] == 1;
    let (mut spine, mut parents) = (Vec::new(), Vec::new());
    let mut pending = Vec::from_iter(Some((main, 0)).filter(|(main, _)| is_entered_once(main)));
    while let Some((id, parent)) = pending.pop() {
        pending.extend(tree.below(id).filter(is_entered_once).map(|part| (part, spine.len())));
        spine.push((id, spine.len() + 1));
        parents.push(parent);
    }
    for (number, parent) in parents.into_iter().enumerate().rev() {
        spine[parent].1 = spine[parent].1.max(spine[number].1);
    }
    spine
}

/// For a node of the spine its number, and for any other the first in `order` that enters it.
fn entered_from(
    tree: &Tree<'_>,
    spine: &[(NodeId, usize)],
    order: impl Iterator<Item = usize>,
) -> Vec<usize> {
    let mut from = vec![usize::MAX; tree.ids().len()];
    for (number, (id, _)) in spine.iter().enumerate() {
        from[id.index()] = number;
    }
    for number in order {
        let mut pending = vec![spine[number].0];
        while let Some(id) = pending.pop() {
            for part in tree.below(id) {
                if from[part.index()] == usize::MAX {
                    from[part.index()] = number;
                    pending.push(part);
                }
            }
        }
    }
    from
}
