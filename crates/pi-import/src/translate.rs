//! From a parsed file to the edits that make it a model.

use std::collections::HashMap;

use pi_syntax::model::{Diagnostic, Model};

use crate::edits::Edits;
use crate::lexer::Dialect;
use crate::main_process::call;
use crate::names::Name;
use crate::parameters::Analysis;
use crate::parse::File;
use crate::pseuco::{self, Forms};
use crate::tree::{Argument, Kind, NodeId, Set, Written};
use crate::{Checked, captures, merges, refuse};

const FOR_THIS_MAIN: &str = "# This is right only for its main process: import again for another.";

/// Adds the edits. `main` is a written process, or the body of a definition to call with `free`.
pub fn translate(file: &mut File<'_>, text: &str, main: NodeId, free: &[String]) -> Checked<()> {
    let mut forms = std::mem::take(&mut file.forms);
    if file.dialect == Dialect::PseuCo {
        pseuco::endings::write(&mut file.tree, &mut forms, &mut file.warnings)?;
    }
    let analysis = Analysis::new(&file.tree, main, free)?;
    merges::check(&analysis)?;
    if let Some((span, message)) = captures::find(&analysis)? {
        if file.dialect == Dialect::PseuCo {
            return refuse(span, message, "pseuCo would confuse the two: rename one");
        }
        let help = "they are kept apart, though a workbench may confuse them: rename one";
        file.warnings.push(Diagnostic::warning(span, message).help(help));
    }
    if file.dialect == Dialect::PseuCo {
        pseuco::channels::write(&analysis, &file.prefixes, main, &mut forms)?;
        file.warnings.extend(pseuco::restrictions_in_doubt(&analysis)?);
    }

    let mut spare = file.tree.names.spare.clone();
    let hide = spare.fresh("Hide");
    let mut writer = Writer { analysis, forms, hide, moved: HashMap::new() };
    for id in file.tree.ids() {
        for (restriction, name) in writer.captured(id)? {
            let fresh = || spare.fresh(file.tree.names.spelling(name));
            writer.moved.entry((restriction, name)).or_insert_with(fresh);
        }
    }
    let mut edits = writer.edits(text)?;
    edits.extend(std::mem::take(&mut file.edits));
    writer.last_lines(main, free).for_each(|line| edits.append(&line));
    file.edits = edits;
    Ok(())
}

struct Writer<'a, 't> {
    analysis: Analysis<'a, 't>,
    forms: Forms,
    /// The definition that answers every action on a hidden name.
    hide: String,
    /// The restricted names that would capture another, with their new spellings.
    moved: HashMap<(NodeId, Name), String>,
}

impl Writer<'_, '_> {
    fn edits(&self, text: &str) -> Checked<Edits> {
        let (tree, mut edits) = (self.analysis.tree, Edits::default());
        let has_room = |edits: &Edits, id: NodeId| match edits.size() <= Model::MAX_BYTES {
            true => Ok(()),
            false => {
                let message = "the translation is larger than the limit of 16 MiB";
                refuse(tree[id].span, message, "restrict and relabel fewer names")
            }
        };
        // A node comes after its parts, so parts are closed first and what encloses is opened first.
        for id in tree.ids() {
            edits.insert(tree[id].span.end, &self.brackets(id).1);
            edits.insert(tree[id].span.end, self.forms.around(id).1);
            has_room(&edits, id)?;
        }
        for id in tree.ids().rev() {
            let span = tree[id].span;
            edits.insert(span.start, self.forms.around(id).0);
            edits.insert(span.start, &self.brackets(id).0);
            if let Some(new) = self.text_of(id)?.filter(|new| *new != text[span.range()]) {
                edits.replace(span, &new);
            }
            has_room(&edits, id)?;
        }
        Ok(edits)
    }

    fn last_lines(&self, main: NodeId, free: &[String]) -> impl Iterator<Item = String> {
        let (tree, hide, mut lines) = (self.analysis.tree, &self.hide, Vec::new());
        if let Kind::Body(definition) = tree[main].kind {
            lines.push(self.head(main, definition, free.iter().map(String::as_str)));
        }
        if tree.ids().any(|id| matches!(tree[id].kind, Kind::Restrict(_, Written::Hidden))) {
            lines.push(format!("{hide}(x) = @idle x.{hide}(x) + @idle 'x.{hide}(x)"));
        }
        if self.analysis.is_for_one_main() {
            let globals = tree.names.all().filter(|&name| self.analysis.is_global(name));
            let globals: Vec<_> = globals.map(|name| tree.names.spelling(name)).collect();
            lines.extend((!globals.is_empty()).then(|| format!("global {}", globals.join(", "))));
            lines.push(FOR_THIS_MAIN.to_owned());
        }
        lines.into_iter().chain(tree.names.legend())
    }

    /// The names that stand in the text of a node. Those of a call are as its callee knows them.
    fn used_at(&self, id: NodeId) -> Vec<Name> {
        let tree = self.analysis.tree;
        match tree[id].kind {
            Kind::Action(name, _) => vec![name],
            Kind::Call(callee) => {
                let written = tree.callee(id).into_iter().flat_map(|it| &it.variables).copied();
                written.chain(self.analysis.parameters(callee)).collect()
            }
            _ => Vec::new(),
        }
    }

    /// In `((a | b) \ {a})[a/b]`, `b` becomes `a`, so the restricted `a` must make way.
    fn captured(&self, at: NodeId) -> Checked<Vec<(NodeId, Name)>> {
        let (tree, mut captured) = (self.analysis.tree, Vec::new());
        for name in self.used_at(at).into_iter().filter(|&it| self.analysis.is_mentioned(it)) {
            let meaning = self.analysis.meaning(at, name)?;
            let between = tree.above(at).take_while(|&id| Some(id) != meaning.restriction);
            let capturing = between.filter(|&id| tree[id].kind.restricts(meaning.name));
            captured.extend(capturing.map(|id| (id, meaning.name)));
        }
        Ok(captured)
    }

    fn spelled(&self, restriction: Option<NodeId>, name: Name) -> &str {
        let moved = restriction.and_then(|id| self.moved.get(&(id, name)));
        moved.map_or_else(|| self.analysis.tree.names.spelling(name), String::as_str)
    }

    fn head<'s>(
        &'s self,
        body: NodeId,
        definition: Name,
        written: impl Iterator<Item = &'s str>,
    ) -> String {
        let added = self.analysis.parameters(definition).map(|name| self.spelled(None, name));
        call(self.spelled(None, definition), written.chain(added).chain(self.forms.exit(body)))
    }

    /// What takes the place of the node's own text, if anything does.
    fn text_of(&self, id: NodeId) -> Checked<Option<String>> {
        let (tree, mut used) = (self.analysis.tree, Vec::new());
        for name in self.used_at(id) {
            let meaning = self.analysis.meaning(id, name)?;
            used.push(self.spelled(meaning.restriction, meaning.name));
        }
        Ok(match tree[id].kind {
            Kind::Action(..) => Some(self.forms.text(id, used[0])),
            Kind::Exit => Some(self.forms.text(id, "")),
            Kind::Call(callee) => {
                for (used, argument) in
                    used.iter_mut().zip(tree.arguments.get(&id).into_iter().flatten())
                {
                    if let Argument::Value(value) = argument {
                        *used = &value.text;
                    }
                }
                Some(call(self.spelled(None, callee), used.into_iter().chain(self.forms.exit(id))))
            }
            Kind::Body(definition) => {
                let written = tree.definition(definition).into_iter().flat_map(|it| &it.variables);
                Some(self.head(id, definition, written.map(|&name| self.spelled(None, name))))
            }
            _ => None,
        })
    }

    /// What is written before and after the node's own text.
    fn brackets(&self, id: NodeId) -> (String, String) {
        match &self.analysis.tree[id].kind {
            Kind::Par { in_sum: true } => ("(".to_owned(), ")".to_owned()),
            Kind::Restrict(set, written) => self.restriction(id, set, *written),
            _ => Default::default(),
        }
    }

    fn restriction(&self, id: NodeId, set: &Set, written: Written) -> (String, String) {
        let (analysis, process) = (&self.analysis, self.analysis.tree.children(id)[0]);
        if !analysis.covers(id) {
            return Default::default();
        }
        let is_needed = |name| written != Written::AllBut || analysis.uses(process, name);
        let mut names: Vec<_> = set.keys().copied().filter(|&name| is_needed(name)).collect();
        names.sort_by_key(|name| set[name]);
        let spelled = |&name: &Name| self.spelled(Some(id), name);
        let new: Vec<_> =
            names.iter().filter(|&&it| !analysis.is_global(it)).map(spelled).collect();
        let new = if new.is_empty() { String::new() } else { format!("new {}. ", new.join(", ")) };
        if written != Written::Hidden {
            return (new, String::new());
        }
        // An action on a hidden name is a step with a partner that is always there.
        let partners = names.iter().map(|name| format!(" | {}({})", self.hide, spelled(name)));
        (new + "(", partners.collect::<String>() + ")")
    }
}
