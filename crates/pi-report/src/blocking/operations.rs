//! Why a built-in object does not answer an operation.

use itertools::Itertools;
use pi_machine::{Offer, Operation, Partner, Withdrawal};
use pi_syntax::model::{NodeId, Term};

use super::Blocking;
use super::reasons::{PARTNERS, Reason};
use crate::notation::channel;
use crate::words::listed;

/// How many nodes of the final threads are searched for a near miss.
const SCANNED: usize = 100_000;

impl Blocking<'_> {
    /// The state of the object, who could still change it, and who gave that up.
    pub(super) fn obstacles(&self, offer: Offer<'_>, operation: &Operation<'_>) -> Vec<Reason> {
        let Some(object) = operation.object.object() else { return Vec::new() };
        let facts = [
            Some(self.names.object(&object)),
            self.helpers(offer, operation),
            self.never_reached(operation),
            self.names.last_signal(&object),
        ];
        let facts = facts.into_iter().flatten().map(|text| Reason::detail(text, None));
        facts.chain(self.told(&self.given_up_on(offer, operation))).collect()
    }

    /// `only Consumer (at 7:14) could still do q:recv`. Nothing for a lock, whose holder says it all.
    pub(super) fn helpers(&self, offer: Offer<'_>, operation: &Operation<'_>) -> Option<String> {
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
        let waits_too =
            |partner: Partner<'_>| partner.thread.offers().any(|it| it.channel == offer.channel);
        let who = match partners().count() {
            0 => return Some(format!("no thread is left that could do {deeds}")),
            2.. if partners().all(waits_too) => "those who wait for it".to_owned(),
            count => listed(partners().map(|partner| self.partner(partner)), PARTNERS, count),
        };
        Some(format!("only {who} could still do {deeds}"))
    }

    /// If nobody can do what an object needs: a thread that has it before it, behind a test that
    /// is sure to fail.
    fn never_reached(&self, operation: &Operation<'_>) -> Option<String> {
        let is_lost = |need: &Offer<'_>| self.blocked.could_answer(*need).next().is_none();
        if !self.is_explained()
            || !operation.holds.is_empty()
            || !operation.needs.iter().all(is_lost)
        {
            return None;
        }
        let threads = self.run().threads().filter(|thread| !thread.node().is_built_in());
        let ahead = threads
            .flat_map(|it| (it.node().id().0..it.node().end().0).map(move |id| (it, NodeId(id))));
        let (thread, prefix) = ahead.take(SCANNED).find(|&(thread, id)| {
            let (Term::Input(name, ..) | Term::Output(name, ..)) = self.node(id).term() else {
                return false;
            };
            thread
                .name(name)
                .is_some_and(|name| operation.needs.iter().any(|need| need.channel == Some(name)))
        })?;
        Some(format!(
            "near miss: {} has {}, but never comes to it",
            self.names.thread(thread),
            self.quote(prefix)
        ))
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
