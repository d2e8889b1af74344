//! What a word stands for: a channel, or a variable that is in scope.

use std::collections::HashSet;

use pi_syntax::model::Span;

use super::{Parser, is_channel};
use crate::names::Name;
use crate::tree::Kind;
use crate::{Checked, refuse};

impl<'t> Parser<'t> {
    pub(super) fn channel(&mut self) -> Checked<(&'t str, Span)> {
        let word = self.peek(0);
        self.names_t |= word == "t";
        // `νa` and `ā` are a restriction and an output in the model language.
        let is_marked = word.starts_with('ν') || word.contains(['ā', 'ē', 'ī', 'ō', 'ū', 'ȳ', 'ḡ']);
        match is_channel(word) && !is_marked && !matches!(word, "tau" | "τ") {
            true => Ok(self.next()),
            false => self.unexpected("a channel, which starts with a small letter"),
        }
    }

    /// A channel, or a parameter that stands for one.
    pub(super) fn name(&mut self) -> Checked<(Name, Span)> {
        let (word, span) = self.channel()?;
        match self.scope.get(word) {
            None => Ok((self.file.tree.names.named(word), span)),
            Some(variable) if variable.is_parameter => Ok((variable.name, span)),
            Some(_) => {
                let message = format!("`{word}` is a value, and pseuCo passes no channel as one");
                refuse(span, message, format!("use it as an index, as in `c({word})!`"))
            }
        }
    }

    pub(super) fn variable(&mut self, word: &'t str) -> Name {
        self.file.tree.names.variable(word, self.hindsight.shadowed.contains(word))
    }

    /// The words of variables that the translation may also have to write as channels.
    pub(super) fn shadowed(&self) -> HashSet<&'t str> {
        let (tree, names) = (&self.file.tree, &self.file.tree.names);
        let variables = names.all().filter(|&name| names.is_variable(name));
        let variables: HashSet<_> = variables.map(|name| names.word(name)).collect();
        let (mut passed, mut sets) = (HashSet::new(), HashSet::new());
        for kind in tree.ids().map(|id| &tree[id].kind).filter(|_| !variables.is_empty()) {
            let is_new = match kind {
                Kind::Restrict(set, _) => sets.insert(std::rc::Rc::as_ptr(set).addr()),
                Kind::Relabel(map) => sets.insert(std::rc::Rc::as_ptr(map).addr()),
                Kind::Exit | Kind::Sequence => {
                    passed.insert("e");
                    false
                }
                _ => false,
            };
            if is_new {
                let channels = kind.bound().chain(kind.targets());
                let channels = channels.filter(|&name| !names.is_variable(name));
                passed.extend(channels.map(|name| names.word(name)));
            }
        }
        &passed & &variables
    }
}
