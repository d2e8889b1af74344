//! Words that are read as one name, where their author meant something else.

use std::collections::HashSet;

use unicode_normalization::UnicodeNormalization;

use crate::model::diagnostic::{MAX_REPORTED, quoted};
use crate::model::spelling::{is_bar, is_barred, is_word_for_nil, unmarked};
use crate::model::{Diagnostic, Model, Node, Referent, Term, Use};

fn written(name: Use<'_>) -> &str {
    &name.model().text()[name.span().range()]
}

fn is_free(name: Use<'_>) -> bool {
    matches!(name.referent(), Referent::Global(_))
}

/// `a.stop`, where nothing can send on `stop`.
pub(super) fn words_for_nil(model: &Model) -> Vec<Diagnostic> {
    let is_input = |name: Use<'_>| matches!(name.node().term(), Term::Input(..));
    let words = || model.uses().filter(|&name| is_free(name) && is_word_for_nil(name.name()));
    let mut settled: HashSet<&str> =
        words().filter(|&name| !is_input(name)).map(Use::name).collect();
    let warning = |name: Use<'_>| {
        let word = name.name();
        let message = format!("`{word}` is an input on a channel that nothing sends on, not `0`");
        Diagnostic::warning(name.span(), message)
            .help(format!("write `0` to end a process, or `{word}.0` to wait for the environment"))
    };
    words()
        .filter(|&name| stands_for_nil(name) && settled.insert(name.name()))
        .map(warning)
        .collect()
}

/// Whether the word is a whole process. `tick.Clock + stop` more likely offers to be stopped.
fn stands_for_nil(word: Use<'_>) -> bool {
    let in_sum = matches!(word.node().parent().map(Node::term), Some(Term::Sum(_)));
    word.node().span() == word.span() && (word.name() == "nil" || !in_sum)
}

/// `x̄a`, the textbooks' `x<a>`, which is read as an output on `xa`.
pub(super) fn joined_outputs(model: &Model) -> Vec<Diagnostic> {
    let is_suspect = |name: &Use<'_>| {
        is_free(*name)
            && is_barred(written(*name))
            && !is_barred(name.name())
            && name.node().passed().next().is_none()
    };
    if !model.uses().any(|name| is_suspect(&name)) {
        return Vec::new();
    }
    let plain = model.uses().filter(|name| !is_suspect(name)).map(Use::name);
    let names: HashSet<&str> = plain.chain(model.binders().map(|binder| binder.name())).collect();
    let warning = |name: Use<'_>| {
        let (channel, payload) = split_at_bar(written(name))?;
        let known = names.contains(&*channel) || names.contains(&*payload);
        (known && !names.contains(name.name())).then(|| {
            let message = format!("this is an output of nothing on {}", quoted(name.name()));
            let meant = quoted(&format!("{channel}<{payload}>"));
            Diagnostic::warning(name.span(), message).help(format!(
                "to send {} on {}, write {meant}",
                quoted(&payload),
                quoted(&channel)
            ))
        })
    };
    model.uses().filter(is_suspect).filter_map(warning).take(MAX_REPORTED).collect()
}

/// What stands up to the last overbar, without its bars, and what follows, if anything does.
fn split_at_bar(word: &str) -> Option<(String, String)> {
    let word: String = word.nfd().collect();
    let (channel, payload) = word.split_at(word.trim_end_matches(|c| !is_bar(c)).len());
    (!payload.is_empty()).then(|| (unmarked(channel), payload.nfc().collect()))
}
