//! What pseuCo's CCS has beyond the others, in the forms of the model language.

pub mod channels;
pub mod endings;

use std::borrow::Cow;
use std::collections::HashMap;

use pi_syntax::model::Diagnostic;

use crate::Checked;
use crate::parameters::Analysis;
use crate::tree::{Kind, NodeId};

/// Stands in a form for the channel, which is spelled later. No expression has it.
const CHANNEL: &str = "{}";

/// The text that some nodes get in the translation.
#[derive(Default)]
pub struct Forms {
    texts: HashMap<NodeId, Cow<'static, str>>,
    around: HashMap<NodeId, (String, String)>,
    /// The channel on which a call or a body says that it has ended well.
    exits: HashMap<NodeId, String>,
}

impl Forms {
    pub fn text(&self, id: NodeId, channel: &str) -> String {
        self.texts.get(&id).map_or_else(|| channel.to_owned(), |it| it.replace(CHANNEL, channel))
    }

    pub fn around(&self, id: NodeId) -> (&str, &str) {
        self.around.get(&id).map_or(("", ""), |(before, after)| (before, after))
    }

    pub fn exit(&self, id: NodeId) -> Option<&str> {
        self.exits.get(&id).map(String::as_str)
    }

    /// Puts text around a node, inside any that is there already.
    pub fn wrap(&mut self, id: NodeId, before: &str, after: &str) {
        let around = self.around.entry(id).or_default();
        around.0.push_str(before);
        around.1.insert_str(0, after);
    }
}

/// Warns of each `P | Q \ {a}` in which `P` uses `a`. Early versions of pseuCo restrict it there too.
pub fn restrictions_in_doubt(analysis: &Analysis<'_, '_>) -> Checked<Vec<Diagnostic>> {
    let (tree, mut warnings) = (analysis.tree, Vec::new());
    for id in tree.ids().filter(|&id| matches!(tree[id].kind, Kind::Restrict(..))) {
        let ends_here = |&above: &NodeId| match tree[above].kind {
            Kind::Sum | Kind::Par { .. } | Kind::Sequence => {
                tree[above].span.end == tree[id].span.end
            }
            _ => false,
        };
        let is_restriction = |above: &NodeId| matches!(tree[*above].kind, Kind::Restrict(..));
        if tree[id].parent.as_ref().is_some_and(is_restriction) {
            continue;
        }
        let Some(whole) = tree.above(id).take_while(ends_here).last() else { continue };
        let stacked = std::iter::successors(Some(id), |&id| tree.children(id).first().copied());
        let names: Vec<_> =
            stacked.take_while(is_restriction).flat_map(|id| tree[id].kind.bound()).collect();
        analysis.spend(id, names.len())?;
        if let Some(&name) = names.iter().find(|&&name| analysis.uses(whole, name)) {
            let message = format!(
                "`{}` is restricted only in this operand, but in those before it too in early \
                 versions of pseuCo",
                tree.names.word(name)
            );
            let help = "add parentheses to say which is meant";
            warnings.push(Diagnostic::warning(tree[id].span, message).help(help));
        }
    }
    Ok(warnings)
}
