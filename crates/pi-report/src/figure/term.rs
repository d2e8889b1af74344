//! A live thread as pieces of text, each with the part of the model that it stands for.

use pi_machine::{Run, Thread};
use pi_syntax::model::{Model, Node, NodeId, Part, Term};

use crate::notation::live;
use crate::words::clip;

/// How many characters of a thread, and of one name, are shown.
const THREAD: usize = 600;
const NAME: usize = 32;
/// A call with more arguments than this shows only those that it changes.
const ARGUMENTS: usize = 6;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Face {
    /// Punctuation, a keyword, `0` or `_`.
    Sign,
    Name,
    /// The channel of an output.
    Output,
    Definition,
}

#[derive(Clone, Debug)]
pub(super) struct Piece {
    pub text: String,
    pub role: Face,
    pub part: Part,
    /// The part itself, or the prefix or call that passes it.
    pub node: NodeId,
}

pub(super) fn pieces(run: &Run, thread: Thread<'_>) -> Vec<Piece> {
    let model = run.model();
    let tokens = live(run, thread).limit(THREAD).tokens();
    let mut pieces: Vec<Piece> = Vec::new();
    for token in tokens {
        let Some(node) = owner(model, token.part) else { continue };
        let is_word = token.text.starts_with(|c: char| c.is_alphanumeric() || c == '_');
        let role = match (token.part, node.term()) {
            _ if !is_word || token.text == "new " || token.text == "_" => Face::Sign,
            (_, Term::Nil | Term::Tau(_)) => Face::Sign,
            (Part::Node(_), Term::Output(..)) => Face::Output,
            (Part::Node(_), Term::Call(..)) => Face::Definition,
            _ => Face::Name,
        };
        let (text, part) = (clip(&token.text, NAME), token.part);
        if !is_handed_on(node, part, &token.text) {
            pieces.push(Piece { text, role, part, node: node.id() });
        } else if matches!(&pieces[..], [.., dots, _] if dots.text == "…") {
            pieces.pop();
        } else {
            let (text, part) = ("…".to_owned(), node.id().into());
            pieces.push(Piece { text, role: Face::Sign, part, node: node.id() });
        }
    }
    pieces
}

pub(super) fn owner(model: &Model, part: Part) -> Option<Node<'_>> {
    match part {
        Part::Node(id) => model.node(id),
        Part::Use(id) => model.use_of(id).map(|name| name.node()),
    }
}

/// Whether an argument in a long list is spelled as the parameter that it is passed for.
fn is_handed_on(call: Node<'_>, part: Part, spelling: &str) -> bool {
    let (Part::Use(name), Term::Call(callee, mut arguments)) = (part, call.term()) else {
        return false;
    };
    let long = arguments.len() > ARGUMENTS;
    let index = arguments.next().map_or(0, |first| name.index() - first.id().index());
    long && callee.parameters().nth(index).is_some_and(|parameter| parameter.name() == spelling)
}

/// What to put in bold when a thread's prefix is consumed: the prefix, or the call that leads to it.
pub(super) fn redex(thread: Node<'_>, prefix: Node<'_>) -> NodeId {
    if (thread.id()..thread.end()).contains(&prefix.id()) {
        return prefix.id();
    }
    let (mut pending, mut first) = (vec![thread], None);
    while let Some(node) = pending.pop() {
        match node.term() {
            Term::Call(callee, _) if prefix.definition().is_some_and(|d| d.id() == callee.id()) => {
                return node.id();
            }
            // With several calls and none direct, no one of them is known to be it.
            Term::Call(..) => first = Some(first.map_or(node.id(), |_| thread.id())),
            _ if node.is_prefix() => {}
            _ => pending.extend(node.children()),
        }
    }
    first.unwrap_or(thread.id())
}
