//! Why a built-in object does not answer an operation.

use itertools::Itertools;
use pi_machine::{Offer, Operation, Partner, Thread, Withdrawal};

use super::Blocking;
use super::reasons::{PARTNERS, Reason};
use crate::notation::channel;
use crate::words::listed;

impl Blocking<'_> {
    /// The state of the object, who could still change it, and who gave that up.
    pub(super) fn obstacles(
        &self,
        thread: Thread<'_>,
        offer: Offer<'_>,
        operation: &Operation<'_>,
    ) -> Vec<Reason> {
        let Some(object) = operation.object.object() else { return Vec::new() };
        let facts = [
            Some(self.names.object(&object)),
            self.helpers(Some(thread), operation),
            self.names.last_signal(&object),
        ];
        let facts = facts.into_iter().flatten().map(|text| Reason::detail(text, None));
        facts.chain(self.told(&self.given_up_on(offer, operation))).collect()
    }

    /// `only Consumer (at 7:14) could still do q:recv`. Nothing for a lock, whose holder says it all.
    pub(super) fn helpers(
        &self,
        waiter: Option<Thread<'_>>,
        operation: &Operation<'_>,
    ) -> Option<String> {
        if !operation.holds.is_empty() || operation.needs.is_empty() || !self.is_explained() {
            return None;
        }
        let can = |need: &Offer<'_>| self.blocked.could_answer(*need).next().is_some();
        let (is_possible, run) = (operation.needs.iter().any(can), self.run());
        let needs = || operation.needs.iter().filter(|need| can(need) || !is_possible);
        let deeds = needs().map(|&need| channel(run, need)).join(" or ");
        let partners = || {
            needs().flat_map(|&need| self.blocked.could_answer(need)).unique_by(|it| it.thread.id())
        };
        let partner = |partner: Partner<'_>| match waiter {
            Some(waiter) if waiter.id() == partner.thread.id() => "this thread".to_owned(),
            Some(_) => self.partner(partner),
            None => self.names.thread(partner.thread),
        };
        Some(match partners().count() {
            0 => format!("no thread is left that could do {deeds}"),
            count => format!(
                "only {} could still do {deeds}",
                listed(partners().map(partner), PARTNERS, count)
            ),
        })
    }

    /// The withdrawals that bear on an operation, in order. At a lock, only the holder's do.
    pub(super) fn given_up_on(
        &self,
        offer: Offer<'_>,
        operation: &Operation<'_>,
    ) -> Vec<Withdrawal> {
        let is_holders = |withdrawal: &Withdrawal| {
            let sides = self.run().step(withdrawal.step).map(|step| self.names.sides(step));
            let lines = sides.into_iter().flatten().flatten().map(|line| line.index).collect_vec();
            operation.holds.iter().any(|hold| {
                hold.since.id() <= withdrawal.step
                    && hold.holder.is_some_and(|it| lines.contains(&it.index))
            })
        };
        let needed =
            operation.needs.iter().flat_map(|&need| self.withdrawals.of(need).iter().copied());
        let needed =
            needed.filter(|withdrawal| operation.holds.is_empty() || is_holders(withdrawal));
        let all = self.withdrawals.of(offer).iter().copied().chain(needed);
        all.sorted_by_key(|withdrawal| withdrawal.step).dedup_by(|a, b| a.step == b.step).collect()
    }
}
