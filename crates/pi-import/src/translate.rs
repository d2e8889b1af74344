//! From a parsed file to the edits that make it a model.

use std::collections::HashMap;

use pi_syntax::model::Model;

use crate::edits::Edits;
use crate::main_process::call;
use crate::parameters::Analysis;
use crate::spelling::Spellings;
use crate::tree::{Definition, Kind, NodeId, Tree};
use crate::{Checked, merges, refuse};

/// Adds the edits, and a call of `main` if there is one to add.
pub fn translate<'t>(
    text: &str,
    tree: &Tree<'t>,
    main: Option<&Definition<'t>>,
    edits: &mut Edits,
) -> Checked<()> {
    let analysis = Analysis::new(tree)?;
    merges::check(&analysis)?;
    let mut writer =
        Writer { spellings: Spellings::new(&words(tree)), analysis, moved: HashMap::new() };
    for id in tree.ids() {
        writer.avoid_capture(id)?;
    }
    // A node comes after its parts, so what encloses is opened first, and the parser's edits last.
    let of_tokens = std::mem::take(edits);
    let mut written = 0;
    for id in tree.ids().rev() {
        let span = tree[id].span;
        let new = writer.text_of(id)?;
        written += new.len();
        if written > Model::MAX_BYTES {
            let message = "the translation is larger than the limit of 16 MiB";
            return refuse(span, message, "restrict and relabel fewer names");
        }
        match tree[id].kind {
            Kind::Par { in_sum: true } => {
                edits.insert(span.start, "(");
                edits.insert(span.end, ")");
            }
            Kind::Restrict(_) => edits.insert(span.start, new),
            _ if !new.is_empty() && new != text[span.range()] => edits.replace(span, new),
            _ => {}
        }
    }
    edits.extend(of_tokens);
    if let Some(main) = main {
        edits.append(text, &writer.head(main.name, &main.parameters));
    }
    if let Some(legend) = writer.spellings.legend() {
        edits.append(text, &legend);
    }
    Ok(())
}

fn words<'t>(tree: &Tree<'t>) -> Vec<&'t str> {
    let mut words = Vec::new();
    for node in &tree.nodes {
        match &node.kind {
            Kind::Action(name, _) | Kind::Body(name) => words.push(*name),
            Kind::Restrict(names) => words.extend(names.keys()),
            Kind::Relabel(map) => words.extend(map.values()),
            _ => {}
        }
    }
    words
}

struct Writer<'a, 't> {
    analysis: Analysis<'a, 't>,
    spellings: Spellings<'t>,
    /// The restricted names that would capture another, with their new spellings.
    moved: HashMap<(NodeId, &'t str), String>,
}

impl<'t> Writer<'_, 't> {
    fn used_at(&self, id: NodeId) -> Vec<&'t str> {
        match self.analysis.tree[id].kind {
            Kind::Action(name, _) => vec![name],
            Kind::Call(callee) => self.analysis.parameters(callee).collect(),
            _ => Vec::new(),
        }
    }

    /// In `((a | b) \ {a})[a/b]`, `b` becomes `a`, so the restricted `a` must make way.
    fn avoid_capture(&mut self, at: NodeId) -> Checked<()> {
        let tree = self.analysis.tree;
        for name in self.used_at(at) {
            let meaning = self.analysis.meaning(at, name)?;
            if !self.analysis.is_mentioned(name) {
                continue;
            }
            for id in tree.above(at).take_while(|&id| Some(id) != meaning.restriction) {
                if matches!(&tree[id].kind, Kind::Restrict(names) if names.contains_key(meaning.name))
                {
                    self.moved
                        .entry((id, meaning.name))
                        .or_insert_with(|| self.spellings.fresh(meaning.name));
                }
            }
        }
        Ok(())
    }

    fn spelled(&self, restriction: Option<NodeId>, name: &'t str) -> &str {
        let moved = restriction.and_then(|id| self.moved.get(&(id, name)));
        moved.map_or_else(|| self.spellings.of(name), String::as_str)
    }

    fn head(&self, definition: &'t str, written: &[&'t str]) -> String {
        let parameters = written.iter().copied().chain(self.analysis.parameters(definition));
        call(self.spellings.of(definition), parameters.map(|name| self.spellings.of(name)))
    }

    /// What is written for the node itself, apart from its parts.
    fn text_of(&self, id: NodeId) -> Checked<String> {
        let mut used = Vec::new();
        for name in self.used_at(id) {
            let meaning = self.analysis.meaning(id, name)?;
            used.push(self.spelled(meaning.restriction, meaning.name));
        }
        Ok(match &self.analysis.tree[id].kind {
            Kind::Action(..) => used.concat(),
            Kind::Call(callee) => call(self.spellings.of(callee), used),
            Kind::Body(definition) => self.head(definition, &[]),
            Kind::Restrict(names) if !names.is_empty() => {
                let mut listed: Vec<_> = names.keys().copied().collect();
                listed.sort_by_key(|name| names[name]);
                let listed: Vec<_> =
                    listed.into_iter().map(|name| self.spelled(Some(id), name)).collect();
                format!("new {}. ", listed.join(", "))
            }
            _ => String::new(),
        })
    }
}
