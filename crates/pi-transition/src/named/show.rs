//! Printing one transition by its names.

use std::iter::successors;

use pi_syntax::model::Context;
use pi_syntax::{Action, Hint, Payload};

use crate::Transition;

impl Transition {
    /// The free names of the target, given those of the source. A bound action adds one, and moves
    /// the index of every other, so the source's context would print the target wrongly.
    #[must_use]
    pub fn context_after(&self, mut context: Context) -> Context {
        if let Some(hint) = self.binder() {
            context.push(spelling(hint));
        }
        context
    }

    /// `P ──a──▸ R` in the model language. `context` spells the free names of `P`.
    pub fn show(&self, context: &Context) -> String {
        let (source, action) =
            (context.show(self.source()), self.show_action(context, self.action()));
        let target = self.context_after(context.clone()).show(self.target());
        format!("{source} ──{action}──▸ {target}")
    }

    /// Its action, or a slice of that, with the name that it binds: `a(x)`, `a<b>`, `a<new k>` or
    /// `tau`. A prefix that was written without a name gives `a` or `'a`.
    pub fn show_action(&self, context: &Context, slice: Action) -> String {
        let channel = slice.channel().and_then(|x| context.spellings().nth(x.index() as usize));
        let after = self.context_after(context.clone());
        match (slice, channel, after.spellings().next()) {
            (Action::Input(_), Some(x), _) if self.is_nullary() => x.to_owned(),
            (Action::Output(..), Some(x), _) if self.is_nullary() => format!("'{x}"),
            (Action::Input(_), Some(x), Some(y)) => format!("{x}({y})"),
            (Action::BoundOutput(_, Payload::Name(_)), Some(x), Some(y)) => format!("{x}<new {y}>"),
            _ => context.show_action(slice),
        }
    }

    /// Whether its prefixes were written without a name, so that what it passes is a dummy.
    pub fn is_nullary(&self) -> bool {
        let axiom = successors(Some(self), |t| t.rule().premises().next()).last();
        axiom.is_some_and(|t| *t.source().hint() == Hint::Nullary)
    }
}

/// How a binder is spelled.
pub(super) fn spelling(hint: &Hint) -> &str {
    match hint {
        Hint::Binder(spelling) => spelling,
        _ => "x",
    }
}
