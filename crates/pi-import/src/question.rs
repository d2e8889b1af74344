//! What a script or a project asks about its processes.

use crate::tree::Tree;

/// A question that a search or a comparison can answer. Each process is as
/// [`Reader::main`](crate::Reader::main) takes it.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Question {
    /// Can this process get stuck?
    Deadlock(String),
    /// Does the first process behave as the second does?
    Compare(String, String, Comparison),
}

/// What it takes for a process to behave as another does.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Comparison {
    /// Strong bisimilarity.
    Strong,
    /// Weak bisimilarity.
    Weak,
    /// The same sequences of visible actions.
    Traces,
    /// No sequence of visible actions that the other lacks.
    Safety,
}

/// A process that a command is about.
pub struct Operand {
    pub text: String,
    pub callees: Vec<String>,
    /// Its arguments, if it is just a call.
    pub arguments: Option<Vec<String>>,
}

/// What stands round the definitions of a file.
#[derive(Default)]
pub struct Script {
    pub commands: usize,
    /// The operands of each comparison, and of each question about deadlock.
    pub asked: Vec<(Option<Comparison>, Vec<Operand>)>,
    /// The words of its commands that may name a process.
    pub about: Vec<String>,
    /// Whether it reads another file.
    pub has_input: bool,
}

impl Script {
    /// Leaves out those about a process that the file does not define, such as one made by `min`.
    pub fn questions(&self, tree: &Tree<'_>) -> Vec<Question> {
        let definition = |word: &String| tree.definition(tree.names.find(word)?);
        let question = |(by, operands): &(Option<Comparison>, Vec<Operand>)| {
            let mut callees = operands.iter().flat_map(|operand| &operand.callees);
            callees.all(|callee| definition(callee).is_some()).then_some(())?;
            // `A(x, y)` is just `A` if those are its parameters, and those of the other side.
            let is_own_head = |operand: &Operand| {
                let own = operand.callees.first().and_then(definition).map(|it| &it.parameters);
                operand.arguments == operands[0].arguments
                    && operand.arguments.as_ref().zip(own).is_some_and(|(given, own)| given == own)
            };
            let are_heads = operands.iter().all(is_own_head);
            let text =
                |it: &Operand| if are_heads { it.callees[0].clone() } else { it.text.clone() };
            match (by, &operands[..]) {
                (None, [only]) => Some(Question::Deadlock(text(only))),
                (Some(by), [one, other]) => Some(Question::Compare(text(one), text(other), *by)),
                _ => None,
            }
        };
        self.asked.iter().filter_map(question).collect()
    }
}
