//! A random interleaving of the same steps.

use itertools::Itertools;

use crate::error::Error;
use crate::exec::random::Random;
use crate::ids::StepId;
use crate::record::replay::Replay;
use crate::record::run::Run;

impl Run {
    /// A random causally equivalent run, in time linear in this one. It has the same slices.
    ///
    /// Of the steps that let out a name that the environment goes on to use, the first stays first:
    /// it is the one that a slice keeps. The step that leads to a fault stays last.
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
        let (names, mut ready) = (&self.log.names, Vec::new());
        let used = self.log.entries().flat_map(|step| step.used());
        let leaks = used.filter_map(|&name| Some((names.root(name), names.leak(name)?)));
        let leaks = leaks.unique().into_group_map();
        let mut order = self.causes().interleaving(
            |step| {
                let again = step.let_out().iter().filter_map(|&name| leaks.get(&names.root(name)));
                again.flatten().copied().filter(move |&first| first < step.id)
            },
            |released| {
                ready.extend_from_slice(released);
                (!ready.is_empty()).then(|| ready.swap_remove(random.below(ready.len())))
            },
        );
        if let Some(last) =
            self.log.step_ids().next_back().filter(|_| self.engine.failure.is_some())
        {
            order.retain(|&step| step != last);
            order.push(last);
        }
        order
    }
}
