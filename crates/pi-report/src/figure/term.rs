//! A live thread as pieces of text, each with the part of the model that it stands for.

use pi_machine::{Run, Thread, ThreadId};
use pi_syntax::model::{Model, Node, NodeId, Part, Term};

use crate::notation::live;
use crate::objects;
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
    /// A label, an assertion's words, or the state of an object.
    Words,
}

#[derive(Clone, Debug)]
pub(super) struct Piece {
    pub text: String,
    pub role: Face,
    pub part: Part,
    /// The part itself, or the prefix or call that passes it.
    pub node: NodeId,
    /// The thread, or the process that follows it in a sequence, that has the part.
    pub within: ThreadId,
}

/// An object's kind, and the rest of what is said of it: `Queue(2)` and `holding 7, 8`.
pub(super) fn kind_and_state(words: &str) -> (&str, &str) {
    let (kind, state) = words.split_once([',', ' ']).unwrap_or((words, ""));
    (kind, state.trim_start())
}

/// A built-in object is one piece, which tells its state.
pub(super) fn pieces(run: &Run, thread: Thread<'_>) -> Vec<Piece> {
    let own = thread.node().id();
    let whole = |text, role| Piece { text, role, part: own.into(), node: own, within: thread.id() };
    if let Some(object) = thread.object() {
        let words = objects::state(run, &object);
        return vec![whole(clip(kind_and_state(&words).1, 2 * NAME), Face::Words)];
    }
    let mut pieces: Vec<Piece> = Vec::new();
    for token in live(run, thread).limit(THREAD).tokens() {
        let Some(node) = owner(run.model(), token.part) else { continue };
        let is_quoted = pieces.last().is_some_and(|last| last.text == ", \"") && token.text != "\"";
        let is_label = pieces.last().is_some_and(|last| last.text == ":");
        let role = match face(&token.text, token.part, node) {
            Face::Name if is_label => Face::Words,
            _ if is_quoted => Face::Words,
            face => face,
        };
        let (text, part) = (clip(&token.text, NAME), token.part);
        let within = match pieces.last() {
            Some(last) if last.node == node.id() => last.within,
            _ => thread.sequel(node.id()).unwrap_or(thread.id()),
        };
        if thread.built_in_call().is_some_and(|call| call.id() == node.id()) {
            // The call of a built-in operation stands for the thread that is in the middle of it.
            pieces.push(whole(text, role));
        } else if !is_handed_on(node, part, &token.text) {
            pieces.push(Piece { text, role, part, node: node.id(), within });
        } else if matches!(&pieces[..], [.., dots, _] if dots.text == "…") {
            pieces.pop();
        } else {
            let (text, part) = ("…".to_owned(), node.id().into());
            pieces.push(Piece { text, role: Face::Sign, part, node: node.id(), within });
        }
    }
    pieces
}

fn face(text: &str, part: Part, node: Node<'_>) -> Face {
    let is_word = text.starts_with(|c: char| c.is_alphanumeric() || c == '_');
    let is_keyword = text.ends_with([' ', '(']);
    match (part, node.term()) {
        _ if !is_word || is_keyword || text == "_" => Face::Sign,
        (_, Term::Nil | Term::Tau(_)) => Face::Sign,
        (Part::Node(_), Term::Output(..)) => Face::Output,
        (Part::Node(_), Term::Call(..)) if text == "0" => Face::Sign,
        (Part::Node(_), Term::Call(..)) => Face::Definition,
        _ => Face::Name,
    }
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
    if thread.is_built_in() {
        return thread.id();
    }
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
