//! The relabellings for which substitution is wrong.
//!
//! `(a.0 | 'b.0)[c/a, c/b]` offers `c` and `'c`, but they cannot meet, while those of `c.0 | 'c.0`
//! can. So a relabelling may merge two names unless they face each other across a `|` under it.

use std::collections::{BTreeMap, HashMap, HashSet};

use pi_syntax::model::Diagnostic;

use crate::Checked;
use crate::parameters::Analysis;
use crate::tree::Direction::{In, Out};
use crate::tree::{Kind, NodeId};

/// A process, the name of an input in it, and another name of an output.
type Pair<'t> = (NodeId, &'t str, &'t str);

pub fn check<'t>(analysis: &Analysis<'_, 't>) -> Checked<()> {
    let tree = analysis.tree;
    let body = |id| if let Kind::Body(name) = tree[id].kind { Some((name, id)) } else { None };
    let bodies = tree.ids().filter_map(body).collect();
    let mut search = Search { analysis, bodies, seen: HashSet::new() };
    for id in tree.ids() {
        let Kind::Relabel(map) = &tree[id].kind else { continue };
        for &new in map.values() {
            let Some((par, input, output)) = search.facing(search.under(id, map, new, new)?)?
            else {
                continue;
            };
            let message = format!(
                "this relabelling merges two names into `{new}`, which would let them meet"
            );
            let error = Diagnostic::error(tree[id].span, message)
                .note(tree[par].span, format!("in CCS, `{input}` and `'{output}` never meet here"))
                .help("relabel each side of the `|` if they should meet, or keep the names apart");
            return Err(error.into());
        }
    }
    Ok(())
}

struct Search<'s, 'a, 't> {
    analysis: &'s Analysis<'a, 't>,
    bodies: HashMap<&'t str, NodeId>,
    seen: HashSet<Pair<'t>>,
}

impl<'t> Search<'_, '_, 't> {
    /// The pairs under a relabelling that it turns into this input and output.
    fn under(
        &self,
        relabelling: NodeId,
        map: &BTreeMap<&'t str, &'t str>,
        input: &'t str,
        output: &'t str,
    ) -> Checked<Vec<Pair<'t>>> {
        let child = self.analysis.tree[relabelling].children[0];
        let sources = |new: &'t str, way| -> Vec<_> {
            let renamed = map.iter().filter(|&(_, &to)| to == new).map(|(&old, _)| old);
            let all = renamed.chain((!map.contains_key(new)).then_some(new));
            all.filter(|name| self.analysis.offers(child, name, way)).collect()
        };
        let (inputs, outputs) = (sources(input, In), sources(output, Out));
        self.analysis.spend(relabelling, map.len() + inputs.len() * outputs.len())?;
        let pairs = inputs.iter().flat_map(|&x| outputs.iter().map(move |&y| (child, x, y)));
        Ok(pairs.filter(|(_, x, y)| x != y).collect())
    }

    /// A `|` that has the input of a pair in one operand and its output in another.
    fn facing(&mut self, mut pending: Vec<Pair<'t>>) -> Checked<Option<Pair<'t>>> {
        let analysis = self.analysis;
        while let Some(pair @ (id, input, output)) = pending.pop() {
            analysis.spend(id, 1)?;
            let has_both = analysis.offers(id, input, In) && analysis.offers(id, output, Out);
            if !has_both || !self.seen.insert(pair) {
                continue;
            }
            let children = &analysis.tree[id].children;
            let involved = |&&child: &&NodeId| {
                analysis.offers(child, input, In) || analysis.offers(child, output, Out)
            };
            match &analysis.tree[id].kind {
                Kind::Par { .. } if children.iter().filter(involved).count() > 1 => {
                    return Ok(Some(pair));
                }
                Kind::Relabel(map) => pending.extend(self.under(id, map, input, output)?),
                Kind::Call(callee) => pending.push((self.bodies[callee], input, output)),
                _ => pending.extend(children.iter().map(|&child| (child, input, output))),
            }
        }
        Ok(None)
    }
}
