//! The spellings in scope at a place in a state.

use pi_syntax::model::Context;
use pi_syntax::{Hint, Name, Process};

/// The state with its binders spelled as they are printed, where the printer numbers those that
/// would capture a name. A state too large to be read back keeps the spellings that it has.
pub(super) fn as_printed(context: &Context, state: &Process) -> Process {
    context.parse(&context.show(state)).unwrap_or_else(|_| state.clone())
}

/// Spellings, with that of index 0 last.
#[derive(Clone)]
pub(super) struct Scope<'a>(Vec<&'a str>);

impl<'a> Scope<'a> {
    pub fn new(context: &'a Context) -> Scope<'a> {
        let mut spellings: Vec<&str> = context.spellings().collect();
        spellings.reverse();
        Scope(spellings)
    }

    pub fn enter(&mut self, restriction: &'a Process) {
        self.0.push(match restriction.hint() {
            Hint::Binder(spelling) => spelling,
            _ => "x",
        });
    }

    pub fn leave(&mut self) {
        self.0.pop();
    }

    /// A name that the context does not spell is written as the printer writes it.
    pub fn spelling(&self, x: Name) -> String {
        let index = x.index() as usize;
        let known = self.0.iter().rev().nth(index);
        known.map_or_else(|| format!("n{index}"), |&spelling| spelling.to_owned())
    }

    pub fn name(&self, spelling: &str) -> Option<Name> {
        let index = self.0.iter().rev().position(|&known| known == spelling)?;
        u32::try_from(index).ok().map(Name::new)
    }
}
