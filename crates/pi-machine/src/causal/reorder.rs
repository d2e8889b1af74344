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
        let mut replay = Replay::new(&self.log.code, self.world, self.log.gates.clone())?;
        let mut sent = Vec::new();
        for &step in &order {
            let sides = self.log.sides(step);
            sent.clear();
            if sides.sender.is_none() {
                sent.extend(
                    self.log.entry(step).sent().iter().map(|&name| self.log.describe(name)),
                );
            }
            replay.step(sides, &sent)?;
        }
        let mut sought = self.sought.clone();
        if let Some(demand) = &mut sought {
            let mut places = vec![StepId(0); order.len()];
            (0..).zip(order).for_each(|(place, step)| places[step.index()] = StepId(place));
            demand.steps.iter_mut().for_each(|step| *step = places[step.index()]);
        }
        replay.finish(sought, |_| self.outcome)
    }

    /// Kahn's algorithm, taking a random ready step each time.
    fn random_order(&self, random: &mut Random) -> Vec<StepId> {
        let (causes, used, count) = (self.causes(), self.used_names(), self.log.len());
        let edges = || {
            self.log.entries().flat_map(|step| {
                let again = step.let_out().iter().filter(|name| used[name.index()]);
                let first =
                    again.filter_map(|&name| self.leak(name)).filter(move |&leak| leak != step.id);
                causes.before(step).chain(first).map(move |cause| (cause, step.id))
            })
        };
        let (mut waits, mut starts) = (vec![0u32; count], vec![0; count + 2]);
        edges().for_each(|(cause, effect)| {
            waits[effect.index()] += 1;
            starts[cause.index() + 2] += 1;
        });
        for i in 2..starts.len() {
            starts[i] += starts[i - 1];
        }
        let mut effects = vec![StepId(0); starts[count + 1]];
        edges().for_each(|(cause, effect)| {
            effects[starts[cause.index() + 1]] = effect;
            starts[cause.index() + 1] += 1;
        });

        let mut ready: Vec<_> =
            (0..count as u32).map(StepId).filter(|step| waits[step.index()] == 0).collect();
        let mut order = Vec::with_capacity(count);
        while !ready.is_empty() {
            let step = ready.swap_remove(random.below(ready.len()));
            order.push(step);
            for &effect in &effects[starts[step.index()]..starts[step.index() + 1]] {
                waits[effect.index()] -= 1;
                if waits[effect.index()] == 0 {
                    ready.push(effect);
                }
            }
        }
        debug_assert_eq!(order.len(), count, "the causal order has no cycle");
        order
    }
}
