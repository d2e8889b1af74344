//! The criterion that explains blocked threads.
//!
//! It is their prefixes, and their **withdrawals**: the steps that gave up a chance to answer them.
//!
//! Now and then those steps alone leave the threads free to go on. In `new a, b. (a | !b.'a | 'b + tau)`,
//! nothing gives up `'a`, yet `a` is blocked only once the `tau` has given up `'b`. The criterion
//! then has their whole **support**, which is the least set of threads such that:
//!
//! - the blocked threads are in it;
//! - if a member never moves, each thread that could answer one of its offers is a member;
//! - if a member may move, each thread that could use one of its private names is a member.
//!
//! The criterion keeps those threads, and every step that gave up such an answer or use. No step
//! that is left out can then reach the support, so it behaves as it does in the whole run.

use itertools::Itertools;

use super::partners::key_of;
use super::withdrawals::{Wanted, Withdrawals};
use super::{Blocked, outlook};
use crate::future::act::Acts;
use crate::future::{ANY, Key};
use crate::ids::{Instance, Name, StepId};
use crate::slicing::Criterion;
use crate::view::Thread;

impl<'r> Criterion<'r> {
    /// Keeps the threads of [`Run::blocked`](crate::Run::blocked), if there are any: their prefixes,
    /// their withdrawals, and the names that a failed match compared. If the steps that these need
    /// would leave a thread free to go on, it also keeps what stopped its possible partners.
    pub fn keep_blocked(&mut self) -> &mut Self {
        let blocked = self.run.blocked();
        let wanted = blocked.wanted();
        let mut own = Criterion { unfoldings: self.unfoldings.clone(), ..Criterion::new(self.run) };
        own.demand.blocked = blocked.threads().map(Thread::site).collect();
        let openings = own.keep_wanted(&wanted);

        let support = blocked.support();
        let is_all = |support: &Wanted| *support == wanted && openings.is_empty();
        if !blocked.is_empty() && !support.as_ref().is_some_and(is_all) && !own.stays_blocked() {
            let steps = match support {
                Some(support) => own.keep_wanted(&support),
                None => self.run.log.entries().map(|step| step.id).collect(),
            };
            own.demand.steps.extend(steps);
        }
        self.unfoldings = own.unfoldings;
        self.demand.add(&own.demand);
        self
    }

    /// Keeps the threads and the withdrawals, and returns [`Withdrawals::openings`].
    fn keep_wanted(&mut self, wanted: &Wanted) -> Vec<StepId> {
        for thread in self.run.threads().filter(|thread| wanted.threads.contains(&thread.site())) {
            for port in thread.ports() {
                self.demand.instances.push(self.unfoldings.offered(thread, port).into());
            }
        }
        let withdrawals = Withdrawals::new(self.run, wanted, &mut self.unfoldings);
        self.demand.steps.extend(withdrawals.steps());
        self.demand.instances.extend(withdrawals.matches.into_iter().map(Instance::from));
        withdrawals.openings
    }

    /// Whether the kept steps alone are seen to leave the threads blocked.
    fn stays_blocked(&self) -> bool {
        let Ok(run) = self.shrink() else { return false };
        let sure = Blocked::by_analysis(&run);
        let mut sites = run.sought.iter().flat_map(|demand| &demand.blocked);
        sites.all(|&site| run.place(site).is_some_and(|place| sure.members[place]))
    }
}

impl Blocked<'_> {
    /// None if the model is too large to analyse.
    fn support(&self) -> Option<Wanted> {
        let (run, movers) = (self.run, self.movers());
        self.table()?;
        let mut support = Wanted::default();
        let mut work = self.members.ones().collect_vec();
        while let Some(place) = work.pop() {
            let thread = self.run.thread(place);
            if !support.threads.insert(thread.site()) {
                continue;
            }
            let wants = if movers[place] {
                self.private_names(place).map(|name| (name, Acts::ALL)).collect_vec()
            } else {
                let keys = thread.offers().filter_map(|offer| key_of(run, offer));
                keys.map(|key| (key.name, key.act.into())).collect()
            };
            for (name, acts) in wants {
                if support.add(run, name, acts) {
                    let answers = acts
                        .iter()
                        .flat_map(|act| Key { name, act }.answers(&run.code().values))
                        .unique();
                    work.extend(answers.flat_map(|key| self.holders(key)).map(|by| by.place));
                }
            }
        }
        Some(support)
    }

    /// The names that a thread holds or uses, and that the environment does not know.
    fn private_names(&self, place: usize) -> impl Iterator<Item = Name> {
        let (run, thread) = (self.run, self.run.threads[place]);
        let variables = run.code().live_variables(thread.node).into_iter();
        let held = variables.map(move |var| run.engine.frames.var(thread.frame, var));
        let used = self.table().into_iter().flat_map(move |table| {
            let abilities = table.outlook(outlook(place)).abilities();
            abilities.map(|ability| table.key(table.ability(ability).key).key.name)
        });
        held.chain(used).filter(|&name| name != ANY && !run.world.shares(&run.log.names, name))
    }
}
