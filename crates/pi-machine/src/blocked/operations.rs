//! What a thread that waits for an operation on a built-in object needs of the other threads.

use rustc_hash::FxHashMap;

use super::Blocked;
use super::partners::CANDIDATES;
use crate::ids::{Name, StepId};
use crate::lifelines::{Detached, Lifeline};
use crate::objects::{Hold, HoldKind, ObjectState, enablers, operation};
use crate::record::run::Run;
use crate::view::{Offer, Thread};

/// The built-in objects among the final threads, by name: the place of each, and the holds on it.
#[derive(Debug)]
pub(super) struct Directory(FxHashMap<Name, (usize, Vec<StoredHold>)>);

/// A [`Hold`] apart from its run.
#[derive(Clone, Copy, Debug)]
struct StoredHold {
    kind: HoldKind,
    since: StepId,
    holder: Option<Detached>,
    place: Option<usize>,
}

impl Directory {
    fn new(run: &Run) -> Directory {
        let entry =
            |(place, thread): (usize, Thread)| Some((thread.object()?.name, (place, Vec::new())));
        let mut objects: FxHashMap<_, _> = run.threads().enumerate().filter_map(entry).collect();
        let holds = if objects.is_empty() { Vec::new() } else { run.lifelines().holds() };
        for Hold { object, kind, since, holder, thread } in holds {
            let place = thread.and_then(|thread| run.place(thread.site()));
            let held =
                StoredHold { kind, since: since.id(), holder: holder.map(Lifeline::detach), place };
            objects.entry(object).and_modify(|(_, holds)| holds.push(held));
        }
        Directory(objects)
    }
}

/// An operation that a built-in object does not answer as it is.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Operation<'r> {
    /// The object.
    pub object: Thread<'r>,
    /// The holds on it that keep the operation out: the first 64.
    pub holds: Vec<Hold<'r>>,
    /// The offers of the object that another thread would have to answer first: `q:recv` for a
    /// `q:send` on a full queue. [`Blocked::could_answer`] and [`Withdrawals::of`](crate::Withdrawals::of) take them.
    pub needs: Vec<Offer<'r>>,
}

impl<'r> Blocked<'r> {
    /// What stands in the way of an offer, if it is an operation on a built-in object.
    pub fn operation(&self, offer: Offer) -> Option<Operation<'r>> {
        self.operation_on(offer.channel?)
    }

    pub(super) fn operation_on(&self, channel: Name) -> Option<Operation<'r>> {
        let (name, label) = operation(self.run, channel)?;
        let (place, holds) = self.objects.get_or_init(|| Directory::new(self.run)).0.get(&name)?;
        let object = self.run.thread(*place);
        let offered = |wanted: &str| {
            let label = |offer: &Offer| Some(operation(self.run, offer.channel?)?.1);
            object.offers().find(|offer| label(offer) == Some(wanted))
        };
        // A closed queue offers these only to fail.
        let is_closed =
            matches!(object.object()?.state, ObjectState::Queue { is_closed: true, .. });
        let is_misuse = |label| is_closed && matches!(label, "send" | "close");
        let needs = enablers(label).iter().filter(|it| !is_misuse(it)).filter_map(|it| offered(it));
        let hold = |&StoredHold { kind, since, holder, place }: &StoredHold| {
            let (holder, thread) =
                (holder.map(|it| it.attach(self.run)), place.map(|it| self.run.thread(it)));
            Some(Hold { object: name, kind, since: self.run.step(since)?, holder, thread })
        };
        let holds = holds.iter().filter(|held| held.kind.keeps_out(label));
        let holds = holds.take(CANDIDATES).filter_map(hold).collect();
        Some(Operation { object, holds, needs: needs.collect() })
    }
}
