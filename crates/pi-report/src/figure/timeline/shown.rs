//! The threads and steps that a figure shows.

use pi_machine::{Name, Step, Thread, ThreadId};
use pi_syntax::model::{Node, NodeId};

use crate::figure::term::Piece;

/// A thread of the machine, for as long as it does not move.
#[derive(Debug)]
pub(crate) struct ShownThread<'r> {
    pub id: ThreadId,
    pub node: Node<'r>,
    /// Where the author's text has it, which for built-in code is a call or a declaration.
    pub at: Node<'r>,
    /// Its kind, if it is a built-in object. Its one piece then tells its state.
    pub object: Option<String>,
    pub pieces: Vec<Piece>,
    pub server: bool,
    pub arguments: Vec<Name>,
    /// The first state that has it, and the last.
    pub from: usize,
    pub to: usize,
    pub parent: Option<usize>,
    pub heir: Option<usize>,
    /// The first thread of its lifeline.
    pub lifeline: usize,
    /// None for a server that takes no step.
    pub column: Option<usize>,
    /// The name of its lifeline.
    pub name: String,
    /// The definition that it is in, if its name does not say so.
    pub moved_to: Option<String>,
    /// The small print under its name.
    pub detail: String,
    /// The thread, if it remains at the end of the run.
    pub remains: Option<Thread<'r>>,
}

/// A thread's part in a step.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Side {
    pub thread: usize,
    pub redex: NodeId,
    /// Where the author's text has the prefix.
    pub at: NodeId,
}

#[derive(Debug)]
pub(crate) struct Row<'r> {
    pub step: Step<'r>,
    /// The sender and the receiver.
    pub sides: [Option<Side>; 2],
}
