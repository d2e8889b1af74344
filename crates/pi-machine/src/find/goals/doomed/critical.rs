//! From a run that ends doomed to its **critical step**: the first after which the state is doomed.
//!
//! Whether the state after a run is doomed is decided by a search from there for the output. The
//! same search, from just before the critical step, gives what could have happened in its place.

use crate::causal::retake::Retake;
use crate::causal::undo::without;
use crate::error::Error;
use crate::exec::watch::Watch;
use crate::find::aim::{Aim, Found, Sign};
use crate::find::policy::{self, Conclusion, Lead};
use crate::find::state::Effect;
use crate::find::traverse::{Kit, Quarry};
use crate::ids::StepId;
use crate::record::run::{Outcome, Run};
use crate::slicing::{Criterion, Dependence};

/// An output on the watched channel, by any run.
struct WayOut;

impl Quarry for WayOut {
    fn in_step(&self, effect: &Effect) -> bool {
        effect.emits
    }
}

impl Aim for WayOut {
    fn sign(&self) -> Sign {
        Sign::AnyOutput
    }
}

/// What a search says of the state after a run.
enum Prognosis {
    Doomed,
    /// The run, gone on to the output.
    Output(Box<Run>),
    Unknown,
}

/// Why the inquest ends early.
enum Interruption {
    /// A search met a fault. That is reported, so that nothing is doomed only because of one.
    Fault(Box<Run>),
    Error(Error),
}

impl From<Error> for Interruption {
    fn from(error: Error) -> Interruption {
        Interruption::Error(error)
    }
}

struct Inquest<'a, 'k> {
    channel: &'a str,
    kit: &'a mut Kit<'k>,
    /// The work after which nothing more is tried that could only shorten the run.
    until: u64,
}

/// Ends a doomed run at its critical step, and says what could have happened instead.
pub(super) fn explain(found: Found, channel: &str, kit: &mut Kit) -> Result<Found, Error> {
    let until = kit.budget.end_of_tidying();
    match (Inquest { channel, kit, until }).explain(found) {
        Ok(found) => Ok(found),
        Err(Interruption::Fault(run)) => Ok(Found { run: *run, least: 0, instead: None }),
        Err(Interruption::Error(error)) => Err(error),
    }
}

impl Inquest<'_, '_> {
    fn explain(&mut self, Found { mut run, least, .. }: Found) -> Result<Found, Interruption> {
        if run.log.len() > least {
            run = self.cut(run)?;
            run = self.shorten(run)?;
            run = self.thin(run)?;
        }
        let before = run.log.len().checked_sub(1).map(|steps| first(&run, steps)).transpose()?;
        let instead = match before.map(|before| self.prospect(&before)).transpose()? {
            Some(Prognosis::Output(instead)) => Some(instead),
            Some(Prognosis::Doomed | Prognosis::Unknown) | None => None,
        };
        // If the first state is not doomed, no run of fewer than one step is.
        let least = least.max(instead.is_some().into());
        Ok(Found { run: self.remember(&run)?, least, instead })
    }

    fn prospect(&mut self, run: &Run) -> Result<Prognosis, Interruption> {
        let kit = &mut *self.kit;
        let (progress, deadline) = (kit.budget.progress, kit.budget.deadline);
        (kit.space.first, _) = kit.space.state_of(run).map_err(|fault| fault.at(None))?;
        kit.budget.progress.truncated = false;
        let conclusion = policy::conclude(&WayOut, kit);
        (kit.budget.progress, kit.budget.deadline) = (progress, deadline);
        let onward = match conclusion {
            Conclusion::Absent => return Ok(Prognosis::Doomed),
            Conclusion::Open(..) => return Ok(Prognosis::Unknown),
            Conclusion::Found(Lead::Trail(trail)) => trail.extend(run, kit, &WayOut)?,
            Conclusion::Found(Lead::Run(run)) => *run,
            Conclusion::Refused(refusal) => return Err(refusal.at(None).into()),
        };
        match onward.outcome() {
            Outcome::Failed => Err(Interruption::Fault(Box::new(onward))),
            _ => Ok(Prognosis::Output(Box::new(onward))),
        }
    }

    fn is_doomed(&mut self, run: &Run) -> Result<bool, Interruption> {
        Ok(matches!(self.prospect(run)?, Prognosis::Doomed))
    }

    fn has_time(&mut self) -> bool {
        self.kit.budget.work < self.until && self.kit.budget.report().is_ok()
    }

    /// Ends a doomed run at its critical step. All later states are doomed, so halving finds it.
    fn cut(&mut self, mut run: Run) -> Result<Run, Interruption> {
        let mut earliest = 0;
        while earliest < run.log.len() {
            let shorter = first(&run, earliest.midpoint(run.log.len()))?;
            if self.is_doomed(&shorter)? {
                run = shorter;
            } else {
                earliest = shorter.log.len() + 1;
            }
        }
        Ok(run)
    }

    /// Tries the steps that the slice needs alone, and then another run with the same ending.
    fn shorten(&mut self, mut run: Run) -> Result<Run, Interruption> {
        let needed = criterion(&run)?.shrink()?;
        let other = needed.shorten(|| !self.has_time());
        for shorter in [other, needed] {
            // A shorter run may have an output that this one lacks.
            let emits_more = || emits(&shorter, self.channel) && !emits(&run, self.channel);
            if shorter.log.len() < run.log.len() && !emits_more() && self.is_doomed(&shorter)? {
                run = self.cut(shorter)?;
            }
        }
        Ok(run)
    }

    /// Leaves out each step that the critical one does not depend on, if the run stays doomed.
    fn thin(&mut self, mut run: Run) -> Result<Run, Interruption> {
        for step in run.log.step_ids().rev().skip(1) {
            if !self.has_time() {
                break;
            }
            let kept = without(&run, step);
            if kept.last().copied() == run.log.step_ids().next_back() {
                let fewer = retake(&run, &kept)?;
                run = if self.is_doomed(&fewer)? { fewer } else { run };
            }
        }
        Ok(run)
    }

    /// The run, remembering that it is doomed and why. A step that the slice would drop is one
    /// without which the run is not known to be doomed, so it is asked for too.
    fn remember(&self, run: &Run) -> Result<Run, Error> {
        let mut criterion = criterion(run)?;
        let slice = criterion.slice(Dependence::Causal);
        criterion.demand.steps.extend(run.log.step_ids().filter(|&step| !slice.keeps_step(step)));
        criterion.demand.doomed = Some(self.channel.to_owned());
        criterion.shrink()
    }
}

/// The last step, and the threads that are then blocked for good.
fn criterion(run: &Run) -> Result<Criterion<'_>, Error> {
    let mut criterion = Criterion::new(run);
    if let Some(last) = run.log.step_ids().next_back() {
        criterion.keep_step(last)?;
    }
    criterion.keep_blocked();
    Ok(criterion)
}

fn emits(run: &Run, channel: &str) -> bool {
    let watch = Watch::new(run.code(), Some(channel)).unwrap_or_default();
    let outputs = run.steps().filter(|step| step.sender().is_some());
    outputs.filter_map(|step| step.channel()).any(|name| run.is_watched(&watch, name))
}

fn first(run: &Run, steps: usize) -> Result<Run, Error> {
    retake(run, &Vec::from_iter(run.log.step_ids().take(steps)))
}

fn retake(run: &Run, steps: &[StepId]) -> Result<Run, Error> {
    let mut retake = Retake::of_steps(run, steps)?;
    steps.iter().try_for_each(|&step| retake.take(step).map(drop))?;
    retake.replay.finish(None, |outcome| outcome)
}
