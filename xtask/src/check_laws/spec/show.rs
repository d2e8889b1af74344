//! Printing the parts of a counterexample in the model language.

use itertools::Itertools;
use pi_syntax::model::Context;
use pi_syntax::{Action, Payload, Process, Renaming};
use pi_transition::Transition;

/// The free names of a state: `a`, `b`, `c` and so on, and `e1`, `e2` and so on for those that
/// bound actions added.
#[derive(Clone, Copy)]
pub struct Names {
    added: usize,
}

impl Names {
    pub const START: Names = Names { added: 0 };

    pub fn after<'a>(self, steps: impl IntoIterator<Item = &'a Transition>) -> Names {
        Names { added: self.added + steps.into_iter().filter(|t| t.action().is_bound()).count() }
    }

    pub fn show(self, term: &impl Show) -> String {
        term.show(self)
    }

    fn context(self) -> Context {
        let added = (1..=self.added).rev().map(|i| format!("e{i}"));
        added.chain(('a'..='w').map(String::from)).collect()
    }
}

pub trait Show {
    fn show(&self, names: Names) -> String;
}

impl Show for Process {
    fn show(&self, names: Names) -> String {
        names.context().show(self)
    }
}

/// An action is over the names of the state before it, which a counterexample has to hand less
/// often than those of the state after. So it keeps its indices.
impl Show for Action {
    fn show(&self, _: Names) -> String {
        self.to_string()
    }
}

impl Show for Payload {
    fn show(&self, _: Names) -> String {
        self.to_string()
    }
}

impl Show for Renaming {
    fn show(&self, _: Names) -> String {
        self.to_string()
    }
}

impl Show for Transition {
    fn show(&self, names: Names) -> String {
        let action = names.context().show_action(self.action());
        let target = names.after([self]).show(self.target());
        format!("--{action}--> {target}   (at {})", self.redex())
    }
}

impl<A: Show, B: Show> Show for (A, B) {
    fn show(&self, names: Names) -> String {
        format!("({}, {})", self.0.show(names), self.1.show(names))
    }
}

impl<T: Show> Show for Vec<T> {
    fn show(&self, names: Names) -> String {
        format!("[{}]", self.iter().map(|term| term.show(names)).join(", "))
    }
}
