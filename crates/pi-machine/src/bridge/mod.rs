//! Between the runs of core models and the specification's traces.
//!
//! The specification rewrites a term and names a prefix by its path from the root. The machine
//! rewrites nothing and names a prefix by its site. So beside each state of the trace the bridge
//! keeps a tree of the same shape, in which each **constructor** (a prefix, `+`, `|`, `ν`, `!` or `0`)
//! knows the site that it came from. `constructors` takes that tree through a transition, and finds
//! the path to a site. `slices` uses it to carry a slice of a term over to instances.

mod constructors;
mod slices;

use std::sync::Arc;

use pi_lattice::SliceError;
use pi_syntax::model::{Diagnostics, Model};
use pi_transition::{Redex, Trace, TransitionError};

use crate::error::{Error, Refusal};
use crate::exec::code::Code;
use crate::exec::engine::Sides;
use crate::ids::{Site, StepId};
use crate::record::replay::Replay;
use crate::record::run::{Run, World};
use crate::record::sent::Root;
use constructors::{Constructor, Constructors};

/// A run of a core model and the same steps as a trace of the paper's calculus. It needs the
/// feature `spec`, and takes the specification's time: quadratic in the run.
///
/// ```
/// use pi_machine::{Bridge, Machine, Options, World, model::Model};
///
/// let model = Model::parse("(new k. a<k>) | a(x).x<b>")?;
/// let mut machine = Machine::new(model.clone(), &Options::default().world(World::Closed))?;
/// machine.run(10)?;
/// let exported = Bridge::from_run(machine.finish()?)?;
/// assert_eq!(model.lower()?.context.show(exported.trace().target()), "new k. (0 | k<b>)");
///
/// let imported = Bridge::from_trace(model, exported.trace().clone())?;
/// assert_eq!(imported.run().steps().map(|step| step.to_string()).collect::<Vec<_>>(), ["a<k>"]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct Bridge {
    run: Run,
    trace: Trace,
    constructors: Constructors,
    /// One more than there are steps.
    states: Vec<Constructor>,
}

/// Why a run has no trace, or a trace no run.
#[derive(Clone, Debug, thiserror::Error)]
#[non_exhaustive]
pub enum BridgeError {
    /// The model is beyond the core calculus.
    #[error(transparent)]
    NotCore(#[from] Diagnostics),
    /// The trace does not start from what [`Model::lower`] gives.
    #[error("the trace does not start from the model's term")]
    OtherSource,
    /// In the paper an input from the environment always receives a new name.
    #[error(
        "step {0} has no transition: its prefixes share a channel only because the environment \
         sent a name that was not new"
    )]
    NotNew(StepId),
    /// The specification refused a step: it is past one of its limits.
    #[error("step {0} has no transition: {1}")]
    Transition(StepId, TransitionError),
    /// The machine refused a step: it is past one of its limits.
    #[error(transparent)]
    Machine(#[from] Error),
    /// What was given as a slice of a state or of the actions is not one.
    #[error(transparent)]
    Slice(#[from] SliceError),
    /// A state past the end of the trace.
    #[error("the trace has no state {0}")]
    NoSuchState(usize),
}

impl Bridge {
    /// Exports a run. Copies of a replication keep their places when the run is reordered, so that
    /// gives a causally equivalent trace. Where the environment sent a name, the trace has a new one.
    ///
    /// # Errors
    /// [`BridgeError::NotCore`], [`BridgeError::NotNew`] or [`BridgeError::Transition`].
    pub fn from_run(run: Run) -> Result<Bridge, BridgeError> {
        let lowered = run.model().lower()?;
        let mut constructors = Constructors::new(&lowered, run.log.gates.clone());
        let (mut trace, mut state) = (Trace::new(lowered.process), Constructor::MAIN);
        let mut states = vec![state];
        for step in run.log.entries() {
            let paths =
                step.sides.iter().map(|site| constructors.path(state, trace.target(), site));
            let redex = match paths.collect::<Option<Vec<_>>>().as_deref() {
                Some([path]) => Redex::single(&path[..]),
                Some([sender, receiver]) => Redex::pair(&sender[..], &receiver[..]),
                _ => return Err(Refusal::Absent.at(Some(step.id)).into()),
            };
            trace.fire(&redex).map_err(|error| match error {
                TransitionError::NotComplementary(..) => BridgeError::NotNew(step.id),
                error => BridgeError::Transition(step.id, error),
            })?;
            let mut consumed = step.sides;
            state = constructors.step(state, &trace.steps()[step.id.index()], &mut consumed);
            states.push(state);
        }
        Ok(Bridge { run, trace, constructors, states })
    }

    /// Imports a trace of the model's term as an open run.
    ///
    /// # Errors
    /// [`BridgeError::NotCore`], [`BridgeError::OtherSource`] or [`BridgeError::Machine`].
    pub fn from_trace(model: impl Into<Arc<Model>>, trace: Trace) -> Result<Bridge, BridgeError> {
        let model = model.into();
        let lowered = model.lower()?;
        if lowered.process != *trace.source() {
            return Err(BridgeError::OtherSource);
        }
        let mut constructors = Constructors::new(&lowered, vec![Site::NONE]);
        let (mut state, mut steps) = (Constructor::MAIN, Vec::new());
        let mut states = vec![state];
        for t in trace.steps() {
            let mut consumed = Sides { sender: None, receiver: None };
            state = constructors.step(state, t, &mut consumed);
            states.push(state);
            steps.push(consumed);
        }

        let code = Arc::new(Code::new(model)?);
        let mut replay = Replay::new(&code, World::Open, constructors.gates.clone())?;
        for (number, sides) in (0..).zip(steps) {
            let input = sides.receiver.filter(|_| sides.sender.is_none());
            let arity = input.and_then(|site| code.op(site.node).subject()).map_or(0, |(_, n)| n);
            replay.step(sides, &vec![Root::Own(number).into(); arity as usize])?;
        }
        Ok(Bridge { run: replay.finish(None, |outcome| outcome)?, trace, constructors, states })
    }

    /// The run.
    pub fn run(&self) -> &Run {
        &self.run
    }

    /// The trace, which starts from what [`Model::lower`] gives.
    pub fn trace(&self) -> &Trace {
        &self.trace
    }
}
