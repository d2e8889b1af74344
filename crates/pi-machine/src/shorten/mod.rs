//! A short run that ends as a long one does.
//!
//! Shrinking drops the steps that an ending does not need, but in a system that loops every round
//! causes the next. So this module makes other runs of the model, and keeps each that is shorter and
//! still has the ending. The guesses below only choose what to try: the engine takes every step.
//!
//! | Word | Is |
//! | --- | --- |
//! | ending | what a shorter run must still come to |
//! | trial | a run in progress, which is cheap to start again |
//! | script | the steps of the shortest trial so far, in terms that another trial can follow |
//! | look | a hash of a thread that is the same in every round of a loop |
//! | stand-in | a thread of a trial that looks like one of the script's, which the trial lacks |
//! | following | taking some of a script's steps, with stand-ins, and passing over those that are not possible |
//! | cut | following a script without some of its steps |
//! | detour | leaving a script for steps that it does not have |
//!
//! Cuts come first, since they take time linear in the run and most halve it or better.

mod cuts;
mod detours;
mod ending;
mod follow;
mod looks;
mod record;
mod trial;
mod work;

use crate::record::run::Run;
use ending::Ending;
use looks::Looks;
use trial::{Script, Trial};
use work::{Stopped, Work};

/// The work allowed for cuts, and so much more for each step of the run. A unit is about one step.
const CUTS: usize = 12_000_000;
const CUTS_PER_STEP: usize = 8;
/// The work allowed for each of the two kinds of detour, with the cuts that they lead to.
const DETOURS: usize = 4_000_000;

impl Run {
    /// A short run of the same model that ends the same way. It is never longer than this one, and
    /// need not be a part of it.
    ///
    /// | If this run | the short one has |
    /// | --- | --- |
    /// | remembers steps or threads (see [`Run::sought`]) | steps at the same prefixes, with names of the same origins, and threads at the same prefixes |
    /// | is stuck, or finished | that outcome, with threads waiting at just the same prefixes |
    /// | is [`Outcome::Blocked`](crate::Outcome::Blocked), or could go on but has [blocked](Run::blocked) threads | that outcome, with threads blocked for good at each of the same prefixes |
    /// | ends in a fault | a fault at the same expression |
    /// | is none of these | threads waiting at each of the same prefixes |
    ///
    /// How many threads wait at a prefix does not count. The result is not always the shortest, and a
    /// run comes back as it is if only a search can tell that it is doomed or that its threads are blocked.
    /// The work is linear in the run, plus at most that of some twenty million steps, and one run
    /// always gives one result. `stop` is asked many times a second, and once it says true the
    /// shortest run so far is returned.
    ///
    /// ```
    /// use pi_machine::{Machine, Options, model::Model};
    ///
    /// let model = Model::parse("A = tau.B  B = tau.A + tau.C  C = tau.A + 'over  A")?;
    /// let mut machine = Machine::new(model, &Options::default().until("over"))?;
    /// machine.follow("tau tau@1:16 tau tau@1:24 tau@1:35 tau tau@1:24 over")?;
    /// let short = machine.finish()?.shorten(|| false);
    /// let steps: Vec<_> = short.steps().map(|step| step.to_string()).collect();
    /// assert_eq!(steps, ["tau", "tau", "over"]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    #[must_use]
    pub fn shorten(&self, mut stop: impl FnMut() -> bool) -> Run {
        if self.doomed().is_some() {
            return self.clone();
        }
        let mut context = Shared {
            ending: Ending::of(self),
            looks: Looks::default(),
            work: Work::new(CUTS + CUTS_PER_STEP * self.log.len(), &mut stop),
        };
        let recorded = Trial::start(self, &mut context)
            .and_then(|start| Ok((record::script(self, &start, &mut context)?, start)));
        let Ok((Some(best), start)) = recorded else { return self.clone() };
        let mut shortener = Shortener { context, start, best };
        shortener.run();
        let short = shortener.context.ending.result(shortener.best.run);
        short.filter(|short| short.log.len() < self.log.len()).unwrap_or_else(|| self.clone())
    }
}

/// What all trials share.
struct Shared<'a> {
    ending: Ending,
    looks: Looks,
    work: Work<'a>,
}

struct Shortener<'a> {
    context: Shared<'a>,
    /// Before the first step.
    start: Trial,
    best: Script,
}

impl Shortener<'_> {
    /// Each stage goes on until it gains nothing or its work is spent. Neither is a failure.
    fn run(&mut self) {
        let _ = self.cut();
        for stage in [Shortener::take_local_detours, Shortener::search] {
            self.context.work.allow(DETOURS);
            let _ = stage(self);
        }
    }

    /// Makes a trial the best if it is shorter and has the ending, and returns whether it did.
    fn offer(&mut self, trial: Trial) -> Result<bool, Stopped> {
        if trial.len() >= self.best.len() {
            return Ok(false);
        }
        Ok(trial.finish(&mut self.context)?.map(|script| self.best = script).is_some())
    }
}
