//! What may be left out. This part knows nothing of the order in which states are visited.
//!
//! Runs that differ only in the order of concurrent steps end in the same state, so one of them is
//! enough. In each state a reduced search takes only the steps that involve a **stubborn set** of
//! threads (Valmari, "Stubborn sets for reduced state space generation", 1991).
//!
//! # Why nothing is lost
//!
//! A set is stubborn if no run of the threads outside it can give a member a step that it does not
//! have now. `stubborn` makes such sets from an analysis that may overstate what a thread can do,
//! and never understates it. Take any run from a state, and a set of that state that has a step.
//!
//! 1. **If a member moves in the run**, look at the first step in which one does. Only outsiders
//!    moved before it, so the step was possible from the start, and it used up no thread that they
//!    needed. It can be moved to the front. So the search takes a step of the run, and a shorter
//!    run is left.
//! 2. **If no member moves**, a step of the set uses up no thread that the run needs. So the search
//!    takes a step after which the whole run is still possible, and the set's step is still
//!    possible after the run.
//!
//! *A stuck state* has no step, so a run to it is never of the second kind. By the first, the search
//! reaches it in as few steps as any run does.
//!
//! *An output* on the watched channel needs a thread that can come to send there. If the set has
//! all of those ([`Seeds::Senders`]), a run to an output is never of the second kind either.
//!
//! *Any other step* may be put off for ever by the second case: in `L = tau.L; L | tau.'bad` the set
//! can always be `L`. The **proviso** forbids that. A finite search always comes to a **terminal
//! component**: states that all reach each other, and that no step taken leaves. If a step of one
//! of them has no thread that is ever a member there, the search takes the set of such a thread as
//! well. The first step of a run stays possible while it is put off, so in the end one of its
//! threads is a member, and the first case applies. Hence whatever step can happen after a state of
//! the search also happens after it in the search, though perhaps by a longer way.
//!
//! # Objects and faults
//!
//! The **rivals** of an operation are the other operations of its object that do not commute with it.
//! A member's step may use up one outsider: a partner whose rivals are known, such as a `Var` that
//! is read or a `Queue` with room. The set then has all who could answer a rival. So the outsiders can
//! take only the partner's other steps, and those commute with the member's: `future/rivals.rs` says
//! why for each. Both cases above hold as before. But an object can now change while it is outside,
//! so the proviso asks that the *other* thread of a step with it be a member.
//!
//! A fault ends a run, so it is always the last step. In case 1, moving a step to the front does not
//! delay the fault. In case 2, the fault is still possible after the set's step, or comes sooner. So with
//! the proviso the search meets a fault if there is one, and then reports it. If it meets none, no run
//! has one, and the argument above holds as it stands.
//!
//! A union of stubborn sets is stubborn, and so is the set of all threads. So a search may always
//! take more, and does so where the analysis gives up or gains too little. The laws test all this
//! against the full search; it has no formal proof.

mod census;
mod stubborn;

use itertools::Itertools;

use super::budget::{ABILITY, Halt};
use super::state::{Access, Form, FormStep, State};

/// What a stubborn set grows from.
#[derive(Clone, Copy)]
pub(super) enum Seeds<'a> {
    /// Whichever of these threads gives fewest steps, and the earlier of two that are as good.
    Among(&'a [Form]),
    /// All who could send on the watched channel.
    Senders,
}

/// Chooses the set of one state after another. Its choice never depends on the states before.
#[derive(Default)]
pub(super) struct Reducer {
    roll: census::Roll,
    stubborn: stubborn::Stubborn,
}

impl Reducer {
    /// The members of a stubborn set that have one of these steps, in ascending order, unless the
    /// analysis knows no set. It adds what that took to `work`.
    pub fn members(
        &mut self,
        space: &mut Access,
        (state, steps): (&State, &[FormStep]),
        seeds: Seeds,
        work: &mut usize,
    ) -> Result<Option<Vec<Form>>, Halt> {
        if !space.foresee(state)? {
            return Ok(None);
        }
        let Some(census) = self.roll.census(&space.foresight, state) else { return Ok(None) };
        let stubborn = &mut self.stubborn;
        match (seeds, &space.watched) {
            (Seeds::Among(forms), _) => stubborn.smallest(&census, steps, forms),
            (Seeds::Senders, Some(watched)) => {
                stubborn.senders(&census, watched, space.supply.watch.path())
            }
            (Seeds::Senders, None) => return Ok(None),
        }
        *work += ABILITY * (2 * state.len() + std::mem::take(&mut stubborn.work));
        let threads = steps.iter().flat_map(|step| step.forms.iter());
        Ok(Some(
            threads.filter(|&form| stubborn.contains(form)).sorted_unstable().dedup().collect(),
        ))
    }
}
