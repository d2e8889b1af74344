//! A random interleaving of the same steps.

use crate::error::Error;
use crate::exec::random::Random;
use crate::ids::StepId;
use crate::record::replay::Replay;
use crate::record::run::Run;

impl Run {
    /// A random causally equivalent run, in time linear in this one. It has the same slices.
    ///
    /// Of the steps that let out a name that the environment goes on to use, the first stays first:
    /// it is the one that a slice keeps.
    ///
    /// # Errors
    /// [`Error::TooManyThreads`], if the new order has more alive at once than the limit.
    pub fn reorder(&self, seed: u64) -> Result<Run, Error> {
        let order = self.random_order(&mut Random::new(seed));
        let mut replay = Replay::of(self)?;
        order.iter().try_for_each(|&step| replay.repeat(&self.log, step))?;
        let mut sought = self.sought.clone();
        if let Some(demand) = &mut sought {
            let mut places = vec![StepId(0); order.len()];
            (0..).zip(order).for_each(|(place, step)| places[step.index()] = StepId(place));
            demand.steps.iter_mut().for_each(|step| *step = places[step.index()]);
        }
        replay.finish(sought, |_| self.outcome)
    }

    fn random_order(&self, random: &mut Random) -> Vec<StepId> {
        let (used, mut ready) = (self.used_names(), Vec::new());
        self.causes().interleaving(
            |step| {
                let again = step.let_out().iter().filter(|name| used[name.index()]);
                again.filter_map(|&name| self.leak(name)).filter(move |&first| first != step.id)
            },
            |released| {
                ready.extend_from_slice(released);
                (!ready.is_empty()).then(|| ready.swap_remove(random.below(ready.len())))
            },
        )
    }
}
