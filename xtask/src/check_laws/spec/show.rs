//! Printing the parts of a counterexample in the model language.

use itertools::Itertools;
use pi_syntax::model::Context;
use pi_syntax::{Action, Payload, Process, Renaming};
use pi_transition::Transition;

/// The free names of a state: `a`, `b`, `c` and so on, and `e1`, `e2` and so on for those that
/// bound actions added.
#[derive(Clone, Copy)]
pub struct Names {
    steps: usize,
    /// A bit for each step, set if its action is bound. The last step's is the lowest.
    bound: u64,
}

impl Names {
    pub const START: Names = Names { steps: 0, bound: 0 };

    pub fn after<'a>(self, steps: impl IntoIterator<Item = &'a Transition>) -> Names {
        steps.into_iter().fold(self, |Names { steps, bound }, t| Names {
            steps: steps + 1,
            bound: bound << 1 | u64::from(t.action().is_bound()),
        })
    }

    fn earlier(self, steps: usize) -> Names {
        let steps = steps.min(self.steps);
        Names { steps: self.steps - steps, bound: self.bound >> steps }
    }

    pub fn show(self, term: &impl Show) -> String {
        term.show(self)
    }

    fn context(self) -> Context {
        let added = (1..=self.bound.count_ones()).rev().map(|i| format!("e{i}"));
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

/// The action of the last step, which is over the names of the state before it.
impl Show for Action {
    fn show(&self, names: Names) -> String {
        names.earlier(1).context().show_action(*self)
    }
}

impl Show for Payload {
    fn show(&self, names: Names) -> String {
        let context = names.context();
        let spelling = self.name().map(|x| context.spellings().nth(x.index() as usize));
        spelling.unwrap_or(Some("_")).map_or_else(|| self.to_string(), str::to_owned)
    }
}

/// The model language has no renamings. Index 0 is `a`.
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

/// The actions of the last steps.
impl Show for Vec<Action> {
    fn show(&self, names: Names) -> String {
        let actions = self.iter().zip((0..self.len()).rev());
        format!("[{}]", actions.map(|(a, later)| a.show(names.earlier(later))).join(", "))
    }
}

#[test]
fn each_action_is_spelled_with_the_names_before_it() {
    let mut run = pi_slice::Run::parse("a(x).new k. x<k>.b<k>").unwrap();
    run.follow("a? x! b!").unwrap();
    let trace = run.trace();
    assert_eq!(Names::START.after(trace.steps()).show(&trace.actions()), "[a(), e1<new>, b<e2>]");
}
