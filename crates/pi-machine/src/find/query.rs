//! What to search for, and within which limits.

use std::ops::ControlFlow;
use std::sync::Arc;
use std::time::Duration;

use pi_syntax::model::Model;

use super::aim::Found;
use super::answer::{Finding, Goal, Progress, Search};
use super::budget::{Limits, SearchBudget};
use super::goals;
use super::policy::{self, Conclusion};
use super::state::Space;
use super::traverse::{Crew, Kit, Worker, growth};
use crate::error::Error;
use crate::exec::code::Code;
use crate::exec::watch::Watch;
use crate::record::run::World;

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
    pub(crate) limits: Limits,
    threads: usize,
}

impl Default for Query {
    fn default() -> Query {
        Query {
            world: World::Open,
            goal: Goal::Stuck,
            strict: false,
            reduction: true,
            random_runs: false,
            limits: Limits { max_states: None, max_memory: 3 << 29, max_time: None },
            threads: 1,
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

    /// Seeks a thread that is [blocked for good](crate::Run::blocked), whether or not others can go
    /// on. The run has only steps that bear on that, but a shorter one may exist.
    #[must_use]
    pub fn blocked(self) -> Query {
        Query { goal: Goal::Blocked, ..self }
    }

    /// Seeks only a fault. Every other search reports a fault that it meets, too, but this one goes
    /// on for a few seconds' work to find a shortest run to one.
    #[must_use]
    pub fn fails(self) -> Query {
        Query { goal: Goal::Fails, ..self }
    }

    /// Seeks a run that has no output on this channel and ends **doomed**: no run from there has one
    /// either. A name stands for those derived from it, too. The run ends at its critical step, the
    /// first after which that is so, and [`Search::instead`] shows what could have happened there.
    ///
    /// ```
    /// use pi_machine::{Finding, Query, model::Model};
    ///
    /// // After the first `tau` no thread is blocked, and yet the work never gets done.
    /// let model: Model = "Spin = tau.Spin  tau.Spin + tau.'done".parse()?;
    /// let search = Query::default().misses("done").find(model)?;
    /// let Finding::Found(run) = search.finding else { panic!() };
    /// assert_eq!((run.doomed(), run.steps().len()), (Some("done"), 1));
    /// let instead: Vec<_> = search.instead.unwrap().steps().map(|step| step.to_string()).collect();
    /// assert_eq!(instead, ["tau", "done"]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    #[must_use]
    pub fn misses(self, channel: impl Into<String>) -> Query {
        Query { goal: Goal::Misses(channel.into()), ..self }
    }

    /// As [`Query::misses`], but the run may have had outputs on the channel before it is doomed.
    #[must_use]
    pub fn starves(self, channel: impl Into<String>) -> Query {
        Query { goal: Goal::Starves(channel.into()), ..self }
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
        Query { limits: Limits { max_states: Some(max_states), ..self.limits }, ..self }
    }

    /// Gives up when the states take more bytes than this.
    #[must_use]
    pub fn max_memory(self, max_memory: usize) -> Query {
        Query { limits: Limits { max_memory, ..self.limits }, ..self }
    }

    /// Gives up after this long. It may take half a second more to come back with a run.
    #[must_use]
    pub fn max_time(self, max_time: Duration) -> Query {
        Query { limits: Limits { max_time: Some(max_time), ..self.limits }, ..self }
    }

    /// Lets a large search use so many of the computer's threads, and not just the caller's. That
    /// changes neither the verdict, nor the run, nor the count of states.
    #[must_use]
    pub fn threads(self, threads: usize) -> Query {
        Query { threads, ..self }
    }

    /// Searches. Two states count as one only if they differ in nothing but thread order, fresh
    /// names, variables never read again, or untouched copies of a replication.
    ///
    /// # Errors
    /// As [`Machine::new`](crate::Machine::new), or [`Error::EndlessLoop`] or [`Error::NoRange`] for a
    /// step that it meets.
    pub fn find(&self, model: impl Into<Arc<Model>>) -> Result<Search, Error> {
        self.find_with(model, |_| ControlFlow::Continue(()))
    }

    /// As [`Query::find`], reporting many times a second to a function that can stop the search.
    ///
    /// # Errors
    /// As [`Machine::new`](crate::Machine::new), or [`Error::EndlessLoop`] or [`Error::NoRange`] for a
    /// step that it meets.
    pub fn find_with(
        &self,
        model: impl Into<Arc<Model>>,
        mut report: impl FnMut(Progress) -> ControlFlow<()>,
    ) -> Result<Search, Error> {
        let budget = SearchBudget::new(self.limits, &mut report);
        let code = Arc::new(Code::new(model.into())?.strict(self.strict));
        let aim = goals::aim(&self.goal);
        let watch = Watch::new(&code, aim.channel())?;
        let space = Space::new(&code, self.world, watch).map_err(|fault| fault.at(None))?;
        let (worker, crew) = (Worker::default(), Crew::new(self.threads));
        let (reduces, random_runs) = (self.reduction, self.random_runs);
        let mut kit = Kit { space, worker, crew, budget, reduces, random_runs };

        let conclusion = policy::conclude(&*aim, &mut kit);
        let Query { goal, world, strict, .. } = self.clone();
        let (progress, growing, counters) = (kit.budget.progress, Vec::new(), Vec::new());
        let (finding, shortest, untried, instead) = (Finding::None, false, kit.space.untried, None);
        #[rustfmt::skip]
        let none = Search {
            goal, world, strict, finding, progress, shortest, growing, counters, untried, instead,
        };
        Ok(match conclusion {
            Conclusion::Found(lead) => {
                let Found { run, least, instead } = goals::follow(&*aim, lead, &mut kit)?;
                let shortest = run.steps().len() <= least && !progress.truncated;
                Search { finding: Finding::Found(Box::new(run)), shortest, instead, ..none }
            }
            Conclusion::Absent => none,
            Conclusion::Open(limit, growing) => {
                let counters = growth::counters(&kit.space);
                Search { finding: Finding::Inconclusive(limit), growing, counters, ..none }
            }
            Conclusion::Refused(refusal) => return Err(refusal.at(None)),
        })
    }
}
