//! The arguments that a definition would capture.
//!
//! Tools that pass a channel by substituting its word let `A(x) = (x.0 | B) \ {m}` restrict `x` too
//! when it is called as `A(m)`. The model language keeps the two apart.

use std::collections::{BTreeSet, HashMap};

use pi_syntax::model::Span;

use crate::Checked;
use crate::names::Name;
use crate::parameters::Analysis;
use crate::tree::{Argument, Kind};

/// The first restriction or relabelling that may capture an argument, and what to say of it.
pub fn find(analysis: &Analysis<'_, '_>) -> Checked<Option<(Span, String)>> {
    let (tree, mut may_be) = (analysis.tree, None);
    for definition in tree.definitions.iter().filter(|it| !it.variables.is_empty()) {
        let binds = |&id: &_| matches!(tree[id].kind, Kind::Restrict(..) | Kind::Relabel(_));
        for id in definition.ids().filter(binds) {
            let may_be = match &may_be {
                Some(known) => known,
                None => may_be.insert(channels_passed(analysis)?),
            };
            for (variable, channels) in definition.variables.iter().map(|it| (it, may_be.get(it))) {
                analysis.spend(id, 1 + channels.map_or(0, BTreeSet::len))?;
                let (kind, crosses) = (&tree[id].kind, analysis.uses(id, *variable));
                let is_used_inside = analysis.uses(tree.children(id)[0], *variable);
                let is_bound = |&&name: &&Name| kind.restricts(name) || kind.rename(name) != name;
                if let Some(&channel) = channels.into_iter().flatten().find(is_bound)
                    && crosses
                    && is_used_inside
                {
                    let [variable, channel] = [*variable, channel].map(|it| tree.names.word(it));
                    let message =
                        format!("`{channel}` is bound here, and is also passed in as `{variable}`");
                    return Ok(Some((tree[id].span, message)));
                }
            }
        }
    }
    Ok(None)
}

/// The channels that each parameter may stand for.
fn channels_passed(analysis: &Analysis<'_, '_>) -> Checked<HashMap<Name, BTreeSet<Name>>> {
    let (mut pending, mut passed_on) = (Vec::new(), HashMap::<_, Vec<_>>::new());
    for (call, variable, argument) in analysis.tree.passed() {
        match *argument {
            Argument::Name(name) if analysis.tree.names.is_variable(name) => {
                passed_on.entry(name).or_default().push((call, variable));
            }
            Argument::Name(channel) => pending.push((call, variable, channel)),
            Argument::Value(_) => {}
        }
    }
    let mut may_be: HashMap<_, BTreeSet<_>> = HashMap::new();
    while let Some((call, variable, channel)) = pending.pop() {
        analysis.spend(call, 1)?;
        if may_be.entry(variable).or_default().insert(channel) {
            let next = passed_on.get(&variable).into_iter().flatten();
            pending.extend(next.map(|&(call, variable)| (call, variable, channel)));
        }
    }
    Ok(may_be)
}
