//! Between named models and the de Bruijn terms of the core calculus.

mod arity;
mod lower;
mod raise;

use std::sync::Arc;

pub use self::lower::{Lowered, Origin};
use super::{Diagnostics, Model};
use crate::{Action, Name, Payload, Process};

/// The spellings of the free names of a core term: the paper's `Γ`, with names.
///
/// ```
/// use pi_syntax::model::Context;
///
/// let context: Context = ["a", "b"].into_iter().collect();
/// let process = context.parse("a(x).x<b> | _")?;
/// assert_eq!(process.to_string(), "(0().0⟨2⟩.𝟎 | □)");
/// assert_eq!(context.show(&process), "a(x).x<b> | _");
/// # Ok::<(), pi_syntax::model::Diagnostics>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Context {
    /// Distinct, with index 0 last.
    names: Vec<Arc<str>>,
}

/// From the spellings of indices 0, 1, 2 and so on. One that repeats or is no name is replaced.
impl<S: AsRef<str>> FromIterator<S> for Context {
    fn from_iter<I: IntoIterator<Item = S>>(spellings: I) -> Self {
        let spellings: Vec<S> = spellings.into_iter().collect();
        let mut names = raise::distinct(spellings.iter().map(AsRef::as_ref));
        names.reverse();
        Self { names }
    }
}

impl Context {
    /// The spellings of indices 0, 1, 2 and so on.
    pub fn spellings(&self) -> impl ExactSizeIterator<Item = &str> {
        self.names.iter().rev().map(|name| &**name)
    }

    /// The free name with this spelling.
    pub fn name(&self, spelling: &str) -> Option<Name> {
        let index = self.spellings().position(|name| name == spelling)?;
        Some(Name::new(index as u32))
    }

    /// Adds a name at index 0, as a bound action does. It is numbered if the spelling is taken.
    pub fn push(&mut self, spelling: &str) {
        let name = raise::unused(spelling, self.spellings());
        self.names.push(name);
    }

    /// Reads a slice or a criterion over these free names.
    ///
    /// It differs from [`Model::lower`] in that the dummy payload of `'x` is erased, so that a
    /// criterion asks for no more than it says.
    ///
    /// # Errors
    ///
    /// If the text is not a core process, or has a free name that is not in the context.
    pub fn parse(&self, text: &str) -> Result<Process, Diagnostics> {
        lower::slice(&Model::parse(text)?, self)
    }

    /// A process or a slice in the model language. Binders are spelled as their
    /// [`Hint`](crate::Hint)s say, with a number where one would capture another name.
    /// Free names beyond the context get made-up spellings.
    pub fn show(&self, process: &Process) -> String {
        raise::model(self, process).main().to_string()
    }

    /// An equal process whose [`Hint`](crate::Hint)s spell each binder as [`show`](Context::show)
    /// does. Its parts can then be printed one by one, and no binder captures a name.
    #[must_use]
    pub fn respell(&self, process: &Process) -> Process {
        raise::respell(self, process)
    }

    /// An action of a process over these free names: `a()`, `a<b>`, `a<new>`, `tau` or `_`.
    pub fn show_action(&self, action: Action) -> String {
        let spell = |name: Name| raise::free(self, name.index());
        match action {
            Action::Hole => "_".to_owned(),
            Action::Tau => "tau".to_owned(),
            Action::Input(x) => format!("{}()", spell(x)),
            Action::Output(x, Payload::Name(z)) => format!("{}<{}>", spell(x), spell(z)),
            Action::Output(x, Payload::Erased) => format!("{}<_>", spell(x)),
            Action::BoundOutput(x, Payload::Name(_)) => format!("{}<new>", spell(x)),
            Action::BoundOutput(x, Payload::Erased) => format!("{}<new _>", spell(x)),
        }
    }
}
