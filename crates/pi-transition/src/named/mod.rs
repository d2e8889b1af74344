//! Building and printing a trace by its names, with no index in sight.

mod label;
mod show;

use std::{fmt, mem};

use pi_syntax::Action;
use pi_syntax::model::{Context, Diagnostics, Model};

use self::label::Labels;
use crate::{Redex, Trace, Transition, TransitionError, redexes};

/// A trace together with the spellings of its names. It prints as its states and actions.
///
/// ```
/// use pi_transition::NamedTrace;
///
/// let mut trace = NamedTrace::parse("new k. a<k>.k<b> | a(x).x<b>")?;
/// assert_eq!(trace.options()?, ["a<k>!", "a?", "a<k>"]);
/// trace.follow("a!")?;
/// assert_eq!(trace.target(), "k<b> | a(x).x<b>");
/// # Ok::<(), pi_transition::NamedError>(())
/// ```
#[derive(Clone, Debug)]
pub struct NamedTrace {
    trace: Trace,
    /// The free names of the first state and of the last.
    first: Context,
    last: Context,
}

/// Why a [`NamedTrace`] could not be read or continued.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum NamedError {
    /// A text is not a term of the core calculus.
    #[error(transparent)]
    Syntax(#[from] Diagnostics),
    /// No step is written so.
    #[error("the step `{step}` is not possible; {}", choices(possible))]
    Impossible {
        /// The step asked for.
        step: String,
        /// The steps that are possible, as they can be typed.
        possible: Vec<String>,
    },
    /// Several steps are written so.
    #[error("the step `{step}` is ambiguous; {}", choices(possible))]
    Ambiguous {
        /// The step asked for.
        step: String,
        /// The steps that it could mean, as they can be typed.
        possible: Vec<String>,
    },
    /// A context has fewer spellings than this, which the first state needs.
    #[error("the context must spell {0} free names")]
    ShortContext(u32),
    /// A redex does not fit the last state, or a state is past a limit.
    #[error(transparent)]
    Transition(#[from] TransitionError),
}

fn choices(steps: &[String]) -> String {
    match steps {
        [] => "no step is".to_owned(),
        _ => format!("choose from {}", steps.join(" ")),
    }
}

impl NamedTrace {
    /// The trace of no steps from a term in the [model language](pi_syntax::model).
    ///
    /// # Errors
    /// If the text does not parse, or goes beyond the core calculus: see [`Model::lower`].
    pub fn parse(text: &str) -> Result<NamedTrace, NamedError> {
        let lowered = Model::parse(text)?.lower()?;
        NamedTrace::new(lowered.context, Trace::new(lowered.process))
    }

    /// Gives names to a trace. `context` spells the free names of its first state.
    ///
    /// # Errors
    /// If it spells too few of them.
    pub fn new(context: Context, trace: Trace) -> Result<NamedTrace, NamedError> {
        if (context.spellings().len() as u64) < u64::from(trace.source().context()) {
            return Err(NamedError::ShortContext(trace.source().context()));
        }
        let last = after(context.clone(), trace.steps());
        Ok(NamedTrace { trace, first: context, last })
    }

    /// The steps so far.
    pub fn trace(&self) -> &Trace {
        &self.trace
    }

    /// The free names of the first state.
    pub fn context(&self) -> &Context {
        &self.first
    }

    /// The free names of the state after this many steps, if the trace is that long.
    pub fn context_after(&self, steps: usize) -> Option<Context> {
        Some(after(self.first.clone(), self.trace.steps().get(..steps)?))
    }

    /// The last state, in the model language.
    pub fn target(&self) -> String {
        self.last.show(self.trace.target())
    }

    /// The steps possible now, as [`follow`](NamedTrace::follow) takes them.
    ///
    /// # Errors
    /// If the last state is past a limit.
    pub fn options(&self) -> Result<Vec<String>, NamedError> {
        Ok(Labels::of(&self.last, self.trace.target())?.all())
    }

    /// Takes the steps written, which spaces or commas separate.
    ///
    /// | Step | Meaning |
    /// | --- | --- |
    /// | `a` or `a<b>` | two prefixes meet on `a` |
    /// | `a!` or `a<b>!` | an output to the environment |
    /// | `a?` or `a<new>` | an input from the environment, of a new name |
    /// | `a@env` or `a<b>@env` | either of those two |
    /// | `a/2` | the second of several steps written `a`, in the order of [`options`](NamedTrace::options) |
    ///
    /// # Errors
    /// If a step is impossible or ambiguous, or passes a limit. The steps before it stay taken.
    pub fn follow(&mut self, steps: &str) -> Result<(), NamedError> {
        let steps = steps.split(|c: char| c.is_whitespace() || c == ',');
        steps.filter(|step| !step.is_empty()).try_for_each(|step| {
            let labels = Labels::of(&self.last, self.trace.target())?;
            self.fire(labels.find(step)?)
        })
    }

    /// Takes silent steps until none is possible or `limit` are taken, and says how many it took.
    /// It always takes the first that [`options`](NamedTrace::options) lists, so it need not be fair.
    ///
    /// # Errors
    /// If a state is past a limit. The steps before it stay taken.
    pub fn advance(&mut self, limit: usize) -> Result<usize, NamedError> {
        for taken in 0..limit {
            match redexes(self.trace.target())?.iter().find(|(_, a)| *a == Action::Tau) {
                Some((redex, _)) => self.fire(redex)?,
                None => return Ok(taken),
            }
        }
        Ok(limit)
    }

    /// Takes the step that consumes `redex`, such as one that [`redexes`] lists.
    ///
    /// # Errors
    /// If the redex does not fit the last state, or the step passes a limit.
    pub fn fire(&mut self, redex: &Redex) -> Result<(), NamedError> {
        let taken = self.trace.steps().len();
        self.trace.fire(redex)?;
        self.last = after(mem::take(&mut self.last), &self.trace.steps()[taken..]);
        Ok(())
    }
}

fn after(context: Context, steps: &[Transition]) -> Context {
    steps.iter().fold(context, |context, t| t.context_after(context))
}

/// Prints the first state, and then each action and its target on a line.
impl fmt::Display for NamedTrace {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut context = self.first.clone();
        f.write_str(&context.show(self.trace.source()))?;
        for t in self.trace.steps() {
            let action = t.show_action(&context, t.action());
            context = t.context_after(context);
            write!(f, "\n──{action}──▸ {}", context.show(t.target()))?;
        }
        Ok(())
    }
}
