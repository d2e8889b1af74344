//! What to search for, and the way from there to an answer.

use std::ops::ControlFlow;
use std::sync::Arc;
use std::time::Duration;

use pi_syntax::model::Model;

use super::answer::{Finding, Goal, Limit, Progress, Search};
use super::budget::Budget;
use super::path::Path;
use super::random::RandomRuns;
use super::space::Space;
use super::turns::{News, Turns};
use crate::error::Error;
use crate::exec::code::Code;
use crate::exec::watch::Watch;
use crate::record::run::{Outcome, Run, World};
use crate::slicing::Criterion;

const MAX_STATES: usize = 10_000_000;
/// The work of a few seconds. After it, a search that cannot end is stopped, and a run that may
/// not be the shortest will do.
const PATIENCE: u64 = 1 << 29;
/// Random runs get one part in so many of the work, and at least [`LAST_RESORT`] before giving up.
const RANDOM_SHARE: u64 = 32;
const LAST_RESORT: u64 = PATIENCE / 8;
/// How long past [`Query::max_time`] it may take to come back with a run.
const GRACE: Duration = Duration::from_millis(500);

/// What to search for. By default: a stuck run in an open world, within ten million states and 1.5 GiB.
///
/// ```
/// use pi_machine::{Finding, Query, model::Model};
///
/// // Two threads take two locks in opposite orders, while a clock ticks.
/// let model: Model = "
///     Lock(take, give) = take.give.Lock(take, give)
///     User(t1, g1, t2, g2) = 't1.'t2.'g2.'g1
///     Clock = tau.Clock
///     new a, b, c, d. (Lock(a, b) | Lock(c, d) | User(a, b, c, d) | User(c, d, a, b) | Clock)"
///     .parse()?;
///
/// // The clock never stops, so no run gets stuck.
/// assert!(matches!(Query::default().find(model.clone())?.finding, Finding::None));
///
/// // But once each thread has one lock, both are blocked for good, and so are the locks.
/// let Finding::Found(run) = Query::default().blocked().find(model)?.finding else { panic!() };
/// assert_eq!((run.steps().len(), run.blocked().threads().count()), (2, 4));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Query {
    world: World,
    goal: Goal,
    strict: bool,
    reduction: bool,
    random_runs: bool,
    max_states: Option<usize>,
    max_memory: usize,
    max_time: Option<Duration>,
}

impl Default for Query {
    fn default() -> Query {
        Query {
            world: World::Open,
            goal: Goal::Stuck,
            strict: false,
            reduction: true,
            random_runs: false,
            max_states: None,
            max_memory: 3 << 29,
            max_time: None,
        }
    }
}

impl Query {
    /// Opens or closes the runs.
    #[must_use]
    pub fn world(self, world: World) -> Query {
        Query { world, ..self }
    }

    /// Seeks an output on this channel, as [`Options::until`](crate::Options::until) does, and not
    /// a stuck state.
    #[must_use]
    pub fn emits(self, channel: impl Into<String>) -> Query {
        Query { goal: Goal::Emits(channel.into()), ..self }
    }

    /// Seeks a thread that is blocked for good (see [`Run::blocked`]), whether or not others can go
    /// on. The run has only steps that bear on that, but a shorter one may exist.
    #[must_use]
    pub fn blocked(self) -> Query {
        Query { goal: Goal::Blocked, ..self }
    }

    /// Whether to take no definition as a [server](crate::servers), so that only an idle thread may
    /// wait for ever. By default servers may too.
    #[must_use]
    pub fn strict(self, strict: bool) -> Query {
        Query { strict, ..self }
    }

    /// Whether to leave out runs that differ from another only in the order of concurrent steps,
    /// as it does by default. That changes no verdict, and makes no shortest run longer.
    #[must_use]
    pub fn reduction(self, reduction: bool) -> Query {
        Query { reduction, ..self }
    }

    /// Whether to try random runs too, always the same ones, and to settle for a run that may not
    /// be the shortest if the states are too many. By default it does not. The run is shortened.
    ///
    /// It settles for one at a limit, or after a few seconds' work if the search is reduced and
    /// [`Query::max_states`] is not set.
    #[must_use]
    pub fn random_runs(self, random_runs: bool) -> Query {
        Query { random_runs, ..self }
    }

    /// Gives up rather than hold more states than this in one search. Unless this is set, it also
    /// gives up after a few seconds' work if the states plainly never end.
    #[must_use]
    pub fn max_states(self, max_states: usize) -> Query {
        Query { max_states: Some(max_states), ..self }
    }

    /// Gives up when the states take more bytes than this.
    #[must_use]
    pub fn max_memory(self, max_memory: usize) -> Query {
        Query { max_memory, ..self }
    }

    /// Gives up after this long. It may take half a second more to come back with a run.
    #[must_use]
    pub fn max_time(self, max_time: Duration) -> Query {
        Query { max_time: Some(max_time), ..self }
    }

    /// Searches. Two states count as one only if they differ in nothing but thread order, fresh
    /// names, variables never read again, or untouched copies of a replication.
    ///
    /// # Errors
    /// As [`Machine::new`](crate::Machine::new).
    pub fn find(&self, model: impl Into<Arc<Model>>) -> Result<Search, Error> {
        self.find_with(model, |_| ControlFlow::Continue(()))
    }

    /// As [`Query::find`], reporting many times a second to a function that can stop the search.
    ///
    /// # Errors
    /// As [`Machine::new`](crate::Machine::new).
    pub fn find_with(
        &self,
        model: impl Into<Arc<Model>>,
        mut report: impl FnMut(Progress) -> ControlFlow<()>,
    ) -> Result<Search, Error> {
        let mut budget = Budget::new(self.max_time, &mut report);
        let code = Arc::new(Code::new(model.into())?.strict(self.strict));
        let (sought, channel) = match &self.goal {
            Goal::Stuck => (Outcome::Stuck, None),
            Goal::Emits(channel) => (Outcome::Reached, Some(channel.as_str())),
            Goal::Blocked => (Outcome::Blocked, None),
        };
        let watch = Watch::new(&code, channel)?;
        let random = RandomRuns::new(&code, self.world, watch.clone(), sought);
        let space = Space::new(&code, self.world, watch, self.reduction);
        let mut space = space.map_err(|fault| fault.at(None))?;
        let max_states = self.max_states.unwrap_or(MAX_STATES);
        let mut turns = Turns::new(sought, &space, max_states, self.max_memory);

        let ending = self.search(&mut turns, &mut space, random, &mut budget);
        let (progress, growing) = (budget.progress, turns.growing());
        let Query { goal, world, strict, .. } = self.clone();
        let answer = |finding| Search {
            goal,
            world,
            strict,
            finding,
            progress,
            shortest: false,
            growing: vec![],
        };
        let run = match ending {
            Ending::Found(Lead::Path(path)) => path.retrace(&code, &mut space.explorer)?,
            Ending::Found(Lead::Run(run)) => *run,
            Ending::Absent => return Ok(answer(Finding::None)),
            Ending::Inconclusive(limit) => {
                return Ok(Search { growing, ..answer(Finding::Inconclusive(limit)) });
            }
        };
        // The last step of a run to an output is not among those that `depth` counts.
        let least = progress.depth + usize::from(sought == Outcome::Reached);
        let run = tidied(run, sought, least, &mut budget)?;
        let shortest = run.steps().len() <= least && !progress.truncated;
        Ok(Search { shortest, ..answer(Finding::Found(Box::new(run))) })
    }

    fn search(
        &self,
        turns: &mut Turns,
        space: &mut Space,
        mut random: RandomRuns,
        budget: &mut Budget,
    ) -> Ending {
        let (mut lead, mut patience) = (None, PATIENCE);
        let is_impatient = self.max_states.is_none();
        let limit = loop {
            match turns.take(space, budget) {
                Ok(News::Nothing) => {}
                Ok(News::Found(path)) => return Ending::Found(Lead::Path(path)),
                Ok(News::Witness(path)) => lead = self.random_runs.then_some(Lead::Path(path)),
                Ok(News::Absent) => return Ending::Absent,
                Ok(News::Over(limit)) | Err(limit) => break limit,
            }
            if self.random_runs && lead.is_none() && budget.work > LAST_RESORT {
                match random.seek(budget.work / RANDOM_SHARE, budget) {
                    Ok(run) => lead = run.map(Lead::from),
                    Err(limit) => break limit,
                }
            }
            let settles = is_impatient && self.reduction && budget.work > PATIENCE;
            if let Some(lead) = lead.take_if(|_| settles || self.goal == Goal::Blocked) {
                return Ending::Found(lead);
            }
            if is_impatient && budget.work > patience {
                turns.stop_endless(space);
                patience += patience / 2;
            }
        };
        budget.extend(GRACE);
        if self.random_runs && lead.is_none() && limit != Limit::Interrupted {
            lead = random.seek(LAST_RESORT, budget).ok().flatten().map(Lead::from);
        }
        lead.map_or(Ending::Inconclusive(limit), Ending::Found)
    }
}

/// The way to what was sought.
enum Lead {
    Path(Path),
    Run(Box<Run>),
}

impl From<Run> for Lead {
    fn from(run: Run) -> Lead {
        Lead::Run(Box::new(run))
    }
}

enum Ending {
    Found(Lead),
    Absent,
    Inconclusive(Limit),
}

/// A short run that ends as this one does. None has fewer than `least` steps.
fn tidied(run: Run, sought: Outcome, least: usize, budget: &mut Budget) -> Result<Run, Error> {
    let shrunk = |run| if sought == Outcome::Blocked { only_blocking(run) } else { Ok(run) };
    let run = shrunk(run)?;
    if run.steps().len() <= least {
        return Ok(run);
    }
    let short = run.shorten(|| budget.report().is_err());
    if short.steps().len() < run.steps().len() { shrunk(short) } else { Ok(run) }
}

/// The steps of a run that explain its blocked threads. Without the others, fewer may be blocked.
fn only_blocking(mut run: Run) -> Result<Run, Error> {
    loop {
        let shrunk = Criterion::new(&run).keep_blocked().shrink()?;
        if shrunk.steps().len() == run.steps().len() {
            return Ok(shrunk);
        }
        run = shrunk;
    }
}
