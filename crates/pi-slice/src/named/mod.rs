//! Running and slicing a term by its names, with no index in sight.

mod criterion;
mod label;
mod scope;

use std::fmt;

use pi_lattice::{Dependence, Lattice, SliceError};
use pi_syntax::model::{Context, Diagnostics, Model};
use pi_syntax::{Action, Hint, Process};
use pi_transition::{Redex, Trace, Transition, TransitionError, redexes};

use crate::{TraceSlice, replay, rewind};

/// A trace together with the spellings of its names.
///
/// ```
/// use pi_slice::{Dependence, Run};
///
/// let mut run = Run::parse("a<secret> | a<noise> | a(x).log<x>")?;
/// assert_eq!(run.options()?, ["a<secret>!", "a<noise>!", "a?", "a<noise>", "a<secret>"]);
/// run.follow("a<secret>")?;
/// assert_eq!(run.to_string(), "0 | a<noise> | log<secret>");
///
/// let impact = run.forward(Dependence::Data, "a<_> | a<noise> | a(x).log<x>")?;
/// assert_eq!(impact.target(), "0 | a<noise> | log<_>");
/// # Ok::<(), pi_slice::RunError>(())
/// ```
#[derive(Clone, Debug)]
pub struct Run {
    trace: Trace,
    /// The free names of the first state and of the last.
    first: Context,
    last: Context,
}

/// Why a [`Run`] could not be read, continued or sliced.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum RunError {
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
    /// A criterion matches no part of the last state.
    #[error("`{pattern}` matches no thread of `{state}`")]
    NoMatch {
        /// The criterion.
        pattern: String,
        /// The last state.
        state: String,
    },
    /// A text is not a slice of the first state.
    #[error("`{slice}` is not a slice of `{state}`")]
    NotASlice {
        /// The text.
        slice: String,
        /// The first state.
        state: String,
    },
    /// A context has fewer spellings than this, which the first state needs.
    #[error("the context must spell {0} free names")]
    ShortContext(u32),
    /// The run has fewer steps than this.
    #[error("the run has fewer than {0} steps")]
    NoSuchState(usize),
    /// A slice that was given as a term is not a slice of its state.
    #[error(transparent)]
    Slice(#[from] SliceError),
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

impl Run {
    /// The run of no steps from a term in the [model language](pi_syntax::model).
    ///
    /// # Errors
    /// If the text does not parse, or goes beyond the core calculus: see [`Model::lower`].
    pub fn parse(text: &str) -> Result<Run, RunError> {
        let lowered = Model::parse(text)?.lower()?;
        Run::new(lowered.context, Trace::new(lowered.process))
    }

    /// Gives names to a trace. `context` spells the free names of its first state.
    ///
    /// # Errors
    /// If it spells too few of them.
    pub fn new(context: Context, trace: Trace) -> Result<Run, RunError> {
        if (context.spellings().len() as u64) < u64::from(trace.source().context()) {
            return Err(RunError::ShortContext(trace.source().context()));
        }
        let last = extended(context.clone(), trace.steps());
        Ok(Run { trace, first: context, last })
    }

    /// The steps so far.
    pub fn trace(&self) -> &Trace {
        &self.trace
    }

    /// The free names of the first state. Each input or bound output since has added one.
    pub fn context(&self) -> &Context {
        &self.first
    }

    /// The steps possible now, as [`follow`](Run::follow) takes them.
    ///
    /// # Errors
    /// If the last state is past a limit.
    pub fn options(&self) -> Result<Vec<String>, RunError> {
        Ok(label::Labels::of(&self.last, self.trace.target())?.all())
    }

    /// Takes the steps written, which spaces separate.
    ///
    /// | Step | Meaning |
    /// | --- | --- |
    /// | `a` or `a<b>` | two prefixes meet on `a` |
    /// | `a!` or `a<b>!` | an output to the environment |
    /// | `a?` | an input from the environment, of a new name |
    /// | `a/2` | the second of several steps written `a`, in the order of [`options`](Run::options) |
    ///
    /// # Errors
    /// If a step is impossible or ambiguous, or passes a limit. The steps before it stay taken.
    pub fn follow(&mut self, steps: &str) -> Result<(), RunError> {
        steps.split_whitespace().try_for_each(|step| {
            let labels = label::Labels::of(&self.last, self.trace.target())?;
            self.fire(labels.find(step)?)
        })
    }

    /// Takes silent steps until none is possible or `limit` are taken, and says how many it took.
    /// It always takes the first that [`options`](Run::options) lists, so it need not be fair.
    ///
    /// # Errors
    /// If a state is past a limit. The steps before it stay taken.
    pub fn advance(&mut self, limit: usize) -> Result<usize, RunError> {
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
    pub fn fire(&mut self, redex: &Redex) -> Result<(), RunError> {
        let taken = self.trace.steps().len();
        self.trace.fire(redex)?;
        self.last = extended(std::mem::take(&mut self.last), &self.trace.steps()[taken..]);
        Ok(())
    }

    /// The slice of the last state that a pattern asks for.
    ///
    /// A pattern is a process with holes, such as `log<secret>._`, with names spelled as the last
    /// state prints them. It keeps that much of every part that it matches, among those that lie
    /// under nothing but `|` and `new`. The whole state is such a part.
    ///
    /// # Errors
    /// If the pattern does not parse, or matches nothing.
    pub fn criterion(&self, pattern: &str) -> Result<Process, RunError> {
        let criterion = criterion::matches(&self.last, self.trace.target(), pattern)?;
        let nothing = || RunError::NoMatch { pattern: pattern.to_owned(), state: self.to_string() };
        criterion.ok_or_else(nothing)
    }

    /// The least part of the run that explains a pattern's [`criterion`](Run::criterion).
    ///
    /// # Errors
    /// If the pattern does not parse, or matches nothing.
    pub fn backward(&self, deps: Dependence, pattern: &str) -> Result<RunSlice<'_>, RunError> {
        let actions = self.trace.actions().bottom();
        let slice = rewind(deps, &self.trace, &actions, &self.criterion(pattern)?)?;
        Ok(RunSlice { run: self, slice })
    }

    /// What is left of the run when the first state is cut down to `slice`.
    ///
    /// # Errors
    /// If the text is not the first state with some parts replaced by `_`.
    pub fn forward(&self, deps: Dependence, slice: &str) -> Result<RunSlice<'_>, RunError> {
        let (r, p) = (self.first.parse(slice)?, self.trace.source());
        if !r.leq(p) {
            return Err(RunError::NotASlice { slice: slice.to_owned(), state: self.first.show(p) });
        }
        Ok(RunSlice { run: self, slice: replay(deps, &self.trace, &r)? })
    }

    /// Prints a slice of the state after this many steps.
    ///
    /// # Errors
    /// If the run is not that long, or it is not a slice of that state.
    pub fn show(&self, steps: usize, slice: &Process) -> Result<String, RunError> {
        let steps = self.trace.steps().get(..steps).ok_or(RunError::NoSuchState(steps))?;
        let state = steps.last().map_or(self.trace.source(), Transition::target);
        slice.check_leq(state)?;
        // The meet is the slice again, with its binders spelled as the state spells them.
        Ok(extended(self.first.clone(), steps).show(&state.meet(slice)?))
    }
}

/// The context after these steps.
fn extended(mut context: Context, steps: &[Transition]) -> Context {
    for hint in steps.iter().filter_map(Transition::binder) {
        context.push(match hint {
            Hint::Binder(spelling) => spelling,
            _ => "x",
        });
    }
    context
}

/// Prints the last state.
impl fmt::Display for Run {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.last.show(self.trace.target()))
    }
}

/// A slice of every state of a [`Run`], in the model language.
#[derive(Clone, Debug)]
pub struct RunSlice<'r> {
    run: &'r Run,
    slice: TraceSlice,
}

impl RunSlice<'_> {
    /// The slice of the first state: the program.
    pub fn source(&self) -> String {
        self.state(0).unwrap_or_default()
    }

    /// The slice of the last state.
    pub fn target(&self) -> String {
        self.state(self.slice.actions().len()).unwrap_or_default()
    }

    /// The slice of the state after this many steps, if the run is that long.
    pub fn state(&self, steps: usize) -> Option<String> {
        self.run.show(steps, self.slice.states().get(steps)?).ok()
    }

    /// The same slices as terms, with the actions and the kept steps.
    pub fn terms(&self) -> &TraceSlice {
        &self.slice
    }
}

/// Prints each state on a line. `->` marks a kept step, and `..` one that the slice drops.
impl fmt::Display for RunSlice<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "   {}", self.source())?;
        for (action, steps) in self.slice.actions().iter().zip(1..) {
            let arrow = if *action == Action::Hole { ".." } else { "->" };
            write!(f, "\n{arrow} {}", self.state(steps).unwrap_or_default())?;
        }
        Ok(())
    }
}
