//! What to call a lifeline.

use std::collections::HashMap;

use itertools::Itertools;
use pi_machine::Run;
use pi_syntax::model::{Node, Term};

use super::shown::ShownThread;
use crate::notation::comments;
use crate::notation::position;
use crate::style::printable;
use crate::words::clip;

/// The most characters in a title, and in its detail.
const LENGTH: usize = 24;

/// A thread is named after its definition, with the arguments that tell it from its namesakes.
pub(super) fn give(run: &Run, threads: &mut [ShownThread<'_>]) {
    let home = |shown: &ShownThread<'_>| shown.node.definition().map(|definition| definition.id());
    let namesakes = threads.iter().into_group_map_by(|shown| home(shown));
    let telling: HashMap<_, _> =
        namesakes.into_iter().map(|(home, threads)| (home, telling(&threads))).collect();
    let mut anonymous = HashMap::new();
    for shown in threads {
        let (title, detail) = match (shown.node.definition(), shown.node.term()) {
            (Some(definition), _) => {
                let arguments =
                    telling[&home(shown)].iter().filter_map(|&i| shown.arguments.get(i));
                (definition.name().to_owned(), arguments.map(|&name| run.label(name)).join(", "))
            }
            (None, Term::Call(callee, _)) => (callee.name().to_owned(), String::new()),
            (None, _) => {
                let root = root(shown.node);
                let title = anonymous.entry(root.id()).or_insert_with(|| in_main(root));
                (title.clone(), format!("at {}", position(root)))
            }
        };
        (shown.title, shown.detail) = (clip(&title, LENGTH), clip(&detail, LENGTH));
    }
}

impl ShownThread<'_> {
    /// `Philosopher(north, east)`, or `task 1`.
    pub fn name(&self) -> String {
        match self.node.definition() {
            Some(_) if !self.detail.is_empty() => format!("{}({})", self.title, self.detail),
            _ => self.title.clone(),
        }
    }
}

/// The first parameters whose values differ between the threads of one definition.
fn telling(threads: &[&ShownThread<'_>]) -> Vec<usize> {
    if threads.iter().map(|shown| shown.lifeline).all_equal() {
        return Vec::new();
    }
    let arity = threads.first().map_or(0, |shown| shown.arguments.len());
    let differs = |&i: &usize| !threads.iter().map(|shown| shown.arguments.get(i)).all_equal();
    (0..arity).filter(differs).take(2).collect()
}

/// The operand of `|`, or the body of `!`, that a node is in.
fn root(mut node: Node<'_>) -> Node<'_> {
    while let Some(parent) = node.parent()
        && !matches!(parent.term(), Term::Par(_) | Term::Replicate(_))
    {
        node = parent;
    }
    node
}

/// A thread of the main process has no name, unless a short comment on its line gives it one.
fn in_main(root: Node<'_>) -> String {
    let first = |body: Node<'_>| match body.term() {
        Term::Input(channel, ..) | Term::Output(channel, ..) => format!("!{}", channel.name()),
        Term::Call(callee, _) => format!("!{}", callee.name()),
        Term::Tau(_) => "!tau".to_owned(),
        _ => "replication".to_owned(),
    };
    match (root.term(), root.parent().map(Node::term)) {
        (Term::Replicate(body), _) => first(body),
        (_, Some(Term::Replicate(body))) => format!("copy of {}", first(body)),
        _ => remark(root).unwrap_or_else(|| "main".to_owned()),
    }
}

/// The comment after a process that has its line to itself.
fn remark(node: Node<'_>) -> Option<String> {
    let (text, span) = (node.model().text(), node.span().range());
    let is_filler = |c: char| matches!(c, ' ' | '\t' | '(' | ')' | '|');
    let before = text[..span.start].trim_end_matches(is_filler);
    let after = text[span.end..].trim_start_matches(is_filler);
    let alone = (before.is_empty() || before.ends_with('\n')) && after.starts_with(['#', '/']);
    let comment = &after[alone.then(|| comments(after).next())??];
    let words = comment.trim_matches(|c: char| matches!(c, '#' | '/' | '*') || c.is_whitespace());
    (1..=LENGTH).contains(&words.chars().count()).then(|| printable(words))
}
