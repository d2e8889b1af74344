//! The relabellings for which substitution is wrong.
//!
//! `(a.0 | 'b.0)[c/a, c/b]` offers `c` and `'c`, but they cannot meet, while those of `c.0 | 'c.0`
//! can. So a relabelling may merge two names unless they face each other across a `|` under it.
//! A call may merge two parameters, unless such names were relabelled to them.

use std::collections::HashSet;

use pi_syntax::model::Diagnostic;

use crate::Checked;
use crate::names::Name;
use crate::parameters::Analysis;
use crate::tree::Direction::{In, Out};
use crate::tree::{Kind, NodeId, Renaming};

/// The name of an input in a process, and another name of an output, that are merged above it.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Pair {
    process: NodeId,
    input: Name,
    output: Name,
    /// Whether a relabelling had a part in that.
    is_relabelled: bool,
}

pub fn check(analysis: &Analysis<'_, '_>) -> Checked<()> {
    let tree = analysis.tree;
    if !tree.ids().any(|id| matches!(tree[id].kind, Kind::Relabel(_))) {
        return Ok(());
    }
    let mut search = Search { analysis, seen: HashSet::new() };
    for process in tree.ids() {
        for new in tree[process].kind.targets() {
            let merged = Pair { process, input: new, output: new, is_relabelled: false };
            let Some(pair) = search.facing(merged)? else { continue };
            let [new, input, output] = [new, pair.input, pair.output].map(|it| tree.names.word(it));
            let message = format!("this merges two names into `{new}`, which would let them meet");
            let note = format!("in CCS, `{input}` and `'{output}` never meet here");
            let error = Diagnostic::error(tree[process].span, message)
                .note(tree[pair.process].span, note)
                .help("relabel each side of the `|` if they should meet, or keep the names apart");
            return Err(error.into());
        }
    }
    Ok(())
}

struct Search<'s, 'a, 't> {
    analysis: &'s Analysis<'a, 't>,
    seen: HashSet<Pair>,
}

impl Search<'_, '_, '_> {
    /// The pairs under a relabelling or a call that it turns into this one.
    fn under(&self, above: Pair, map: &Renaming) -> Checked<Vec<Pair>> {
        let tree = self.analysis.tree;
        let process = tree.children(above.process)[0];
        let sources = |new: Name, way| -> Vec<_> {
            let renamed = map.iter().filter(|&(_, &to)| to == new).map(|(&old, _)| old);
            let all = renamed.chain((!map.contains_key(&new)).then_some(new));
            all.filter(|&name| self.analysis.offers(process, name, way)).collect()
        };
        let (inputs, outputs) = (sources(above.input, In), sources(above.output, Out));
        self.analysis.spend(above.process, map.len() + inputs.len() * outputs.len())?;
        let relabels = matches!(tree[above.process].kind, Kind::Relabel(_));
        let pair = |(input, output)| {
            let is_changed = (input, output) != (above.input, above.output);
            let is_relabelled = above.is_relabelled || (relabels && is_changed);
            Pair { process, input, output, is_relabelled }
        };
        let pairs = inputs.iter().flat_map(|&x| outputs.iter().map(move |&y| (x, y)));
        Ok(pairs.filter(|(x, y)| x != y).map(pair).collect())
    }

    /// A `|` that has the input of a pair in one operand and its output in another.
    fn facing(&mut self, merged: Pair) -> Checked<Option<Pair>> {
        let (analysis, tree, mut pending) = (self.analysis, self.analysis.tree, vec![merged]);
        while let Some(pair @ Pair { process, input, output, .. }) = pending.pop() {
            analysis.spend(process, 1)?;
            let offers = |id| (analysis.offers(id, input, In), analysis.offers(id, output, Out));
            if offers(process) != (true, true) || !self.seen.insert(pair) {
                continue;
            }
            let involved = tree.below(process).filter(|&part| offers(part) != (false, false));
            match &tree[process].kind {
                Kind::Par { .. } if pair.is_relabelled && involved.count() > 1 => {
                    return Ok(Some(pair));
                }
                Kind::Relabel(map) | Kind::Pass(map) => pending.extend(self.under(pair, map)?),
                _ => pending.extend(tree.below(process).map(|process| Pair { process, ..pair })),
            }
        }
        Ok(None)
    }
}
