//! Running and slicing a term by its names, with no index in sight.

mod criterion;

use std::fmt;

use pi_lattice::{Dependence, Lattice, SliceError};
use pi_syntax::model::{Context, Diagnostics};
use pi_syntax::{Action, Process};
use pi_transition::{NamedError, NamedTrace, Redex, Trace, Transition, TransitionError};

use crate::derivation::Heading;
use crate::{Derivation, DerivationError, TraceSlice, replay, rewind};

/// A [`NamedTrace`] that can be sliced by its names.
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
pub struct Run(NamedTrace);

/// Why a [`Run`] could not be read, continued or sliced.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum RunError {
    /// A text is not a term of the core calculus.
    #[error(transparent)]
    Syntax(#[from] Diagnostics),
    /// No step is written so.
    #[error("{}", NamedError::Impossible { step: step.clone(), possible: possible.clone() })]
    Impossible {
        /// The step asked for.
        step: String,
        /// The steps that are possible, as they can be typed.
        possible: Vec<String>,
    },
    /// Several steps are written so.
    #[error("{}", NamedError::Ambiguous { step: step.clone(), possible: possible.clone() })]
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
    #[error("{}", NamedError::ShortContext(*.0))]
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

impl From<NamedError> for RunError {
    fn from(error: NamedError) -> RunError {
        match error {
            NamedError::Syntax(errors) => RunError::Syntax(errors),
            NamedError::Impossible { step, possible } => RunError::Impossible { step, possible },
            NamedError::Ambiguous { step, possible } => RunError::Ambiguous { step, possible },
            NamedError::ShortContext(names) => RunError::ShortContext(names),
            NamedError::Transition(error) => RunError::Transition(error),
        }
    }
}

impl From<NamedTrace> for Run {
    fn from(trace: NamedTrace) -> Run {
        Run(trace)
    }
}

impl Run {
    /// The run of no steps from a term in the [model language](pi_syntax::model).
    ///
    /// # Errors
    /// As [`NamedTrace::parse`].
    pub fn parse(text: &str) -> Result<Run, RunError> {
        Ok(Run(NamedTrace::parse(text)?))
    }

    /// Gives names to a trace. `context` spells the free names of its first state.
    ///
    /// # Errors
    /// If it spells too few of them.
    pub fn new(context: Context, trace: Trace) -> Result<Run, RunError> {
        Ok(Run(NamedTrace::new(context, trace)?))
    }

    /// The steps so far.
    pub fn trace(&self) -> &Trace {
        self.0.trace()
    }

    /// The free names of the first state. Each input or bound output since has added one.
    pub fn context(&self) -> &Context {
        self.0.context()
    }

    /// The steps possible now, as [`follow`](Run::follow) takes them.
    ///
    /// # Errors
    /// If the last state is past a limit.
    pub fn options(&self) -> Result<Vec<String>, RunError> {
        Ok(self.0.options()?)
    }

    /// Takes steps such as `a<b> c! d?`, written as for [`NamedTrace::follow`].
    ///
    /// # Errors
    /// If a step is impossible or ambiguous, or passes a limit. The steps before it stay taken.
    pub fn follow(&mut self, steps: &str) -> Result<(), RunError> {
        Ok(self.0.follow(steps)?)
    }

    /// Takes up to `limit` silent steps, as [`NamedTrace::advance`] does, and says how many.
    ///
    /// # Errors
    /// If a state is past a limit. The steps before it stay taken.
    pub fn advance(&mut self, limit: usize) -> Result<usize, RunError> {
        Ok(self.0.advance(limit)?)
    }

    /// Takes the step that consumes `redex`, such as one that [`pi_transition::redexes`] lists.
    ///
    /// # Errors
    /// If the redex does not fit the last state, or the step passes a limit.
    pub fn fire(&mut self, redex: &Redex) -> Result<(), RunError> {
        Ok(self.0.fire(redex)?)
    }

    /// The slice of the last state that a pattern asks for.
    ///
    /// A pattern is a process with holes, such as `log<secret>._`, with names spelled as the last
    /// state prints them. It keeps that much of every part that it matches, among those that lie
    /// under nothing but `|` and `new`. The whole state is such a part.
    ///
    /// If it matches none, it is read as `pislice --keep` reads it: `P | Q` is two patterns, a prefix
    /// with nothing after it may have any continuation, and a lone prefix may lie under `+` or,
    /// failing that, under `!`.
    ///
    /// # Errors
    /// If the pattern does not parse, or matches nothing.
    pub fn criterion(&self, pattern: &str) -> Result<Process, RunError> {
        let context = self.context_after(self.trace().steps().len())?;
        let criterion = criterion::matches(&context, self.trace().target(), pattern)?;
        let nothing = || RunError::NoMatch { pattern: pattern.to_owned(), state: self.to_string() };
        criterion.ok_or_else(nothing)
    }

    /// The least part of the run that explains a pattern's [`criterion`](Run::criterion).
    ///
    /// # Errors
    /// If the pattern does not parse, or matches nothing.
    pub fn backward(&self, deps: Dependence, pattern: &str) -> Result<RunSlice<'_>, RunError> {
        let actions = self.trace().actions().bottom();
        let slice = rewind(deps, self.trace(), &actions, &self.criterion(pattern)?)?;
        Ok(RunSlice { run: self, deps, direction: Heading::Backward, slice })
    }

    /// What is left of the run when the first state is cut down to `slice`.
    ///
    /// # Errors
    /// If the text is not the first state with some parts replaced by `_`.
    pub fn forward(&self, deps: Dependence, slice: &str) -> Result<RunSlice<'_>, RunError> {
        let (r, p) = (self.context().parse(slice)?, self.trace().source());
        if !r.leq(p) {
            return Err(RunError::NotASlice {
                slice: slice.to_owned(),
                state: self.context().show(p),
            });
        }
        let slice = replay(deps, self.trace(), &r)?;
        Ok(RunSlice { run: self, deps, direction: Heading::Forward, slice })
    }

    /// Prints a slice of the state after this many steps.
    ///
    /// # Errors
    /// If the run is not that long, or it is not a slice of that state.
    pub fn show(&self, steps: usize, slice: &Process) -> Result<String, RunError> {
        let context = self.context_after(steps)?;
        let last = self.trace().steps()[..steps].last();
        let state = last.map_or(self.trace().source(), Transition::target);
        slice.check_leq(state)?;
        // The meet is the slice again, with its binders spelled as the state spells them.
        Ok(context.show(&state.meet(slice)?))
    }

    /// The proof tree of a step, counted from 0.
    ///
    /// # Errors
    /// If the run has no such step, or as [`Derivation::new`].
    pub fn derivation(&self, step: usize) -> Result<Derivation, DerivationError> {
        let (context, t) = self.step(step)?;
        Derivation::new(&context, t)
    }

    /// A step, with the free names of its source.
    fn step(&self, step: usize) -> Result<(Context, &Transition), DerivationError> {
        let found = self.0.context_after(step).zip(self.trace().steps().get(step));
        found.ok_or(DerivationError::NoSuchStep(step))
    }

    fn context_after(&self, steps: usize) -> Result<Context, RunError> {
        self.0.context_after(steps).ok_or(RunError::NoSuchState(steps))
    }
}

/// Prints the last state.
impl fmt::Display for Run {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0.target())
    }
}

/// A slice of every state of a [`Run`], in the model language.
#[derive(Clone, Debug)]
pub struct RunSlice<'r> {
    run: &'r Run,
    deps: Dependence,
    direction: Heading,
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

    /// The proof tree of a step, counted from 0, with this slice laid over it.
    ///
    /// # Errors
    /// As [`Run::derivation`].
    pub fn derivation(&self, step: usize) -> Result<Derivation, DerivationError> {
        let (context, t) = self.run.step(step)?;
        let (a, states) = (self.slice.actions()[step], self.slice.states());
        match self.direction {
            Heading::Forward => Derivation::forward(self.deps, &context, t, &states[step]),
            Heading::Backward => Derivation::backward(self.deps, &context, t, a, &states[step + 1]),
        }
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
