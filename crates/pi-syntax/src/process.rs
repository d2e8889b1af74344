//! Processes (Figure 2).

use std::hash::{Hash, Hasher};
use std::sync::Arc;
use std::{fmt, mem};

use crate::{LimitError, MAX_DEPTH, MAX_NAMES, Name, Payload, recurse};

/// A process `P` of the core calculus, or a slice of one.
///
/// Processes are immutable and share their subterms, so cloning is cheap. Take one apart by
/// matching on [`form`](Process::form). The default is `□`.
#[derive(Clone, Default)]
pub struct Process(Option<Arc<Node>>);

/// The outermost constructor of a [`Process`].
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Form {
    /// `□`
    Hole,
    /// `0`
    Nil,
    /// `x.P`, which binds `0` in `P`.
    Input(Name, Process),
    /// `x̄⟨z⟩.P`
    Output(Name, Payload, Process),
    /// `P + Q`
    Choice(Process, Process),
    /// `P | Q`
    Par(Process, Process),
    /// `νP`, which binds `0` in `P`.
    Restrict(Process),
    /// `!P`
    Replicate(Process),
}

/// How the user wrote a prefix or a restriction. Only printing looks at it: equality, hashing
/// and the order on slices do not.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Hint {
    /// Nothing is known.
    #[default]
    None,
    /// The spelling of the name that an input or a restriction binds.
    Binder(Arc<str>),
    /// The prefix was written without a name, so what it sends or binds is a dummy.
    Nullary,
}

struct Node {
    form: Form,
    hint: Hint,
    depth: u32,
    context: u32,
}

impl Process {
    /// `□`
    pub const HOLE: Process = Process(None);

    /// `0`
    pub fn nil() -> Process {
        Form::Nil.into()
    }

    /// `x.P`
    pub fn input(x: Name, p: Process) -> Process {
        Form::Input(x, p).into()
    }

    /// `x̄⟨z⟩.P`
    pub fn output(x: Name, z: impl Into<Payload>, p: Process) -> Process {
        Form::Output(x, z.into(), p).into()
    }

    /// `P + Q`
    pub fn choice(p: Process, q: Process) -> Process {
        Form::Choice(p, q).into()
    }

    /// `P | Q`
    pub fn par(p: Process, q: Process) -> Process {
        Form::Par(p, q).into()
    }

    /// `νP`
    pub fn restrict(p: Process) -> Process {
        Form::Restrict(p).into()
    }

    /// `!P`
    pub fn replicate(p: Process) -> Process {
        Form::Replicate(p).into()
    }

    /// The outermost constructor.
    pub fn form(&self) -> &Form {
        static HOLE: Form = Form::Hole;
        self.0.as_ref().map_or(&HOLE, |node| &node.form)
    }

    /// Whether this is `□`.
    pub fn is_hole(&self) -> bool {
        self.0.is_none()
    }

    /// The hint on the outermost constructor.
    pub fn hint(&self) -> &Hint {
        static NONE: Hint = Hint::None;
        self.0.as_ref().map_or(&NONE, |node| &node.hint)
    }

    /// An equal process with this hint on its outermost constructor.
    #[must_use]
    pub fn with_hint(&self, hint: Hint) -> Process {
        Process::new(self.form().clone(), hint)
    }

    /// The process `form`, with this one's hint. It is this very process if no part changed.
    #[must_use]
    pub fn rebuild(&self, form: Form) -> Process {
        use Form::*;
        let unchanged = match (self.form(), &form) {
            (Nil, Nil) => true,
            (Input(x, p), Input(y, q)) => x == y && p.shares(q),
            (Output(x, z, p), Output(y, w, q)) => (x, z) == (y, w) && p.shares(q),
            (Choice(p, q), Choice(r, s)) | (Par(p, q), Par(r, s)) => p.shares(r) && q.shares(s),
            (Restrict(p), Restrict(q)) | (Replicate(p), Replicate(q)) => p.shares(q),
            _ => false,
        };
        if unchanged { self.clone() } else { Process::new(form, self.hint().clone()) }
    }

    /// Whether the two are one term in memory, which implies that they are equal.
    pub fn shares(&self, other: &Process) -> bool {
        self.0.as_ref().map(Arc::as_ptr) == other.0.as_ref().map(Arc::as_ptr)
    }

    /// The number of constructors on the longest path from the root; `□` has none.
    pub fn depth(&self) -> u32 {
        self.0.as_ref().map_or(0, |node| node.depth)
    }

    /// The least `Γ` with `Γ ⊢ P`: one more than the greatest free index.
    pub fn context(&self) -> u32 {
        self.0.as_ref().map_or(0, |node| node.context)
    }

    /// Checks the limits that transitions put on their sources and targets.
    ///
    /// # Errors
    /// If the process is deeper than [`MAX_DEPTH`] or has more than [`MAX_NAMES`] free names.
    pub fn check_limits(&self) -> Result<(), LimitError> {
        if self.depth() > MAX_DEPTH {
            Err(LimitError::Depth)
        } else if self.context() > MAX_NAMES {
            Err(LimitError::Names)
        } else {
            Ok(())
        }
    }

    fn new(form: Form, hint: Hint) -> Process {
        let of_name = |x: Name| x.under(1).index();
        let outside = |p: &Process| p.context().saturating_sub(1);
        let (below, context) = match &form {
            Form::Hole => return Process::HOLE,
            Form::Nil => (0, 0),
            Form::Input(x, p) => (p.depth(), of_name(*x).max(outside(p))),
            Form::Output(x, z, p) => {
                let names = of_name(*x).max(z.name().map_or(0, of_name));
                (p.depth(), names.max(p.context()))
            }
            Form::Choice(p, q) | Form::Par(p, q) => {
                (p.depth().max(q.depth()), p.context().max(q.context()))
            }
            Form::Restrict(p) => (p.depth(), outside(p)),
            Form::Replicate(p) => (p.depth(), p.context()),
        };
        let depth = below.saturating_add(1);
        Process(Some(Arc::new(Node { form, hint, depth, context })))
    }
}

impl From<Form> for Process {
    fn from(form: Form) -> Process {
        Process::new(form, Hint::None)
    }
}

impl Drop for Node {
    fn drop(&mut self) {
        recurse(|| drop(mem::replace(&mut self.form, Form::Hole)));
    }
}

impl PartialEq for Process {
    fn eq(&self, other: &Process) -> bool {
        self.shares(other) || recurse(|| self.form() == other.form())
    }
}

impl Eq for Process {}

impl Hash for Process {
    fn hash<H: Hasher>(&self, state: &mut H) {
        recurse(|| self.form().hash(state));
    }
}

/// Prints indices, as in `ν(0().𝟎 | 0⟨1⟩.□)`. The `model` module prints names.
impl fmt::Display for Process {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        recurse(|| match self.form() {
            Form::Hole => f.write_str("□"),
            Form::Nil => f.write_str("𝟎"),
            Form::Input(x, p) => write!(f, "{x}().{p}"),
            Form::Output(x, z, p) => write!(f, "{x}⟨{z}⟩.{p}"),
            Form::Choice(p, q) => write!(f, "({p} + {q})"),
            Form::Par(p, q) => write!(f, "({p} | {q})"),
            Form::Restrict(p) => write!(f, "ν{p}"),
            Form::Replicate(p) => write!(f, "!{p}"),
        })
    }
}

debug_as_display!(Process);
