//! Why nothing answers one thread.

use itertools::Itertools;
use pi_machine::{NearMiss, Offer, Origin, Partner, Step, Thread, Withdrawal, World};
use pi_syntax::model::{Node, NodeId, Term};

use super::Blocking;
use crate::notation::{action, channel, head, message, position, verb};
use crate::words::{clip, counted, listed};

/// How many offers of a thread are explained, and how many partners and withdrawals of each.
const OFFERS: usize = 3;
pub(super) const PARTNERS: usize = 3;
const WITHDRAWALS: usize = 2;

/// One line of an explanation.
pub(crate) struct Reason {
    pub text: String,
    /// Whether it says more about the offer in the line before.
    pub is_detail: bool,
    /// The withdrawal that it tells of.
    pub withdrawal: Option<Withdrawal>,
}

impl Reason {
    fn offer(text: String) -> Self {
        Self { text, is_detail: false, withdrawal: None }
    }

    pub(super) fn detail(text: String, withdrawal: Option<Withdrawal>) -> Self {
        Self { text, is_detail: true, withdrawal }
    }
}

impl Blocking<'_> {
    /// What a blocked thread waits for, offer by offer, and why in vain.
    pub fn reasons(&self, thread: Thread<'_>) -> Vec<Reason> {
        let offers = || thread.offers().filter(|offer| !offer.replicated);
        let mut reasons = Vec::new();
        for (nth, offer) in offers().take(OFFERS).enumerate() {
            let (opening, action) =
                (if nth == 0 { "waits" } else { "or" }, action(self.run(), offer));
            if let Some(operation) = self.blocked.operation(offer) {
                let said = reasons.iter().map(|it: &Reason| it.text.clone()).collect_vec();
                let mut lines = self.obstacles(offer, &operation);
                lines.retain(|line| !said.contains(&line.text));
                reasons.push(Reason::offer(format!("{opening} {action}")));
                reasons.extend(lines);
                continue;
            }
            let near_miss = self.near_miss(thread, offer);
            let prospect = self.prospect(offer, near_miss);
            reasons.push(Reason::offer(format!("{opening} {action}{prospect}")));

            reasons.extend(self.told(&self.telling(thread, offer)));
            let missed = near_miss.and_then(|miss| self.missed(offer, miss));
            reasons.extend(missed.map(|text| Reason::detail(text, None)));
        }
        if let Some(rest @ 1..) = offers().count().checked_sub(OFFERS) {
            reasons.push(Reason::offer(format!("or on {}", counted(rest, "more prefix"))));
        }
        if let Some(round) = self.blocked.round(thread) {
            let began = message(self.run(), round.since);
            let text = format!("has been in a round on {began} {}", self.since(round));
            reasons.push(Reason::offer(text));
        }
        let between = self.blocked.wait(thread).through.into_iter().take(PARTNERS);
        for (between, round) in between.filter_map(|it| Some((it, self.blocked.round(it)?))) {
            let (name, began) = (self.names.thread(between), message(self.run(), round.since));
            let text = format!("{name} has been in a round on {began} {}", self.since(round));
            reasons.push(Reason::offer(text));
        }
        reasons.extend(self.names.holdings(thread).map(Reason::offer));
        reasons
    }

    /// A line for each of the last of some withdrawals.
    pub(super) fn told(&self, all: &[Withdrawal]) -> Vec<Reason> {
        let (earlier, last) = all.split_at(all.len().saturating_sub(WITHDRAWALS));
        let before = format!("{} came before these:", counted(earlier.len(), "withdrawal"));
        let before = (!earlier.is_empty()).then(|| Reason::detail(before, None));
        let told = last.iter().filter_map(|&w| Some(Reason::detail(self.withdrew(w)?, Some(w))));
        before.into_iter().chain(told).collect()
    }

    /// The withdrawals that are worth telling. While others could still answer, a partner that the
    /// thread itself used up is only one of its earlier rounds.
    fn telling(&self, thread: Thread<'_>, offer: Offer<'_>) -> Vec<Withdrawal> {
        let has_partner = self.blocked.could_answer(offer).next().is_some();
        let name = Some(self.names.thread(thread));
        let is_own_round = |withdrawal: &Withdrawal| {
            self.run().step(withdrawal.step).is_some_and(|step| {
                consumes(step, withdrawal.given_up)
                    && (self.names.sender(step) == name || self.names.receiver(step) == name)
            })
        };
        let all = self.withdrawals.of(offer).iter().copied();
        all.filter(|withdrawal| !(has_partner && is_own_round(withdrawal))).collect()
    }

    /// Whether an offer never had a partner.
    pub fn never_answered(&self, offer: Offer<'_>) -> bool {
        self.is_explained()
            && self.blocked.operation(offer).is_none()
            && self.withdrawals.of(offer).is_empty()
            && self.blocked.could_answer(offer).next().is_none()
    }

    /// The near miss of an offer that never had a partner.
    pub fn near_miss(&self, thread: Thread<'_>, offer: Offer<'_>) -> Option<NearMiss<'_>> {
        self.blocked.near_miss(thread, offer).filter(|_| self.never_answered(offer))
    }

    /// Who could still answer, or else that nobody can.
    fn prospect(&self, offer: Offer<'_>, near_miss: Option<NearMiss<'_>>) -> String {
        let run = self.run();
        let partners = || self.blocked.could_answer(offer).filter(|partner| !partner.is_behind);
        let origin = offer.channel.map(|name| run.origin(name));
        let partner = |partner| self.partner(partner);
        let mut text = match partners().count() {
            _ if origin == Some(Origin::Erased) => ", an erased name".to_owned(),
            _ if !self.is_explained() => String::new(),
            count @ 1.. => {
                let partners = listed(partners().map(partner), PARTNERS, count);
                format!(": only {partners} could still answer")
            }
            0 if self.blocked.could_answer(offer).next().is_some() => {
                ", which others could answer only once this wait is over".to_owned()
            }
            0 if !self.withdrawals.of(offer).is_empty() => {
                ", which nothing can answer any more".to_owned()
            }
            0 if !matches!(
                near_miss,
                None | Some(NearMiss::Direction(_) | NearMiss::Namesake(_))
            ) =>
            {
                ", and never had a partner".to_owned()
            }
            0 => {
                let does = if verb(offer.prefix) == "send" { "receives" } else { "sends" };
                format!(", and never had a partner: nothing ever {does} on {}", channel(run, offer))
            }
        };
        if matches!(origin, Some(Origin::Free(_))) && run.world() == World::Closed {
            text += " (the run is closed)";
        }
        text
    }

    /// `Client (at 3:4)`
    pub(super) fn partner(&self, Partner { thread, prefix, .. }: Partner<'_>) -> String {
        let at = position(self.names.prefix_at(thread, self.node(prefix)));
        format!("{} (at {at})", self.names.thread(thread))
    }

    /// Where the author's text has what a withdrawal gave up. For a built-in prefix that is the step.
    pub fn given_up(&self, withdrawal: Withdrawal) -> Node<'_> {
        let (node, step) = (self.node(withdrawal.given_up), self.run().step(withdrawal.step));
        let doer =
            step.filter(|_| node.is_built_in()).and_then(|it| self.names.lifelines.operator(it));
        doer.map_or(node, |line| line.at)
    }

    fn withdrew(&self, withdrawal: Withdrawal) -> Option<String> {
        let step = self.run().step(withdrawal.step)?;
        let when = format!("in step {} ({})", step.id(), self.event(step));
        let given_up = self.quote(withdrawal.given_up);
        Some(match withdrawal.failed_match {
            _ if self.node(withdrawal.given_up).is_built_in() => {
                format!("the last chance went {when}")
            }
            Some(test) => {
                let is_if = matches!(self.node(test).term(), Term::If(..));
                let (test, how) =
                    (self.quote(test), if is_if { "went the other way" } else { "failed" });
                format!("its partner withdrew {when}: {test} {how}, giving up {given_up}")
            }
            None if consumes(step, withdrawal.given_up) => {
                format!("{given_up} was used up {when}")
            }
            None => format!("its partner withdrew {when}, giving up {given_up}"),
        })
    }

    /// What to write beside a step that is a withdrawal: ``gives up `ok` at 3:41``.
    pub fn loss(&self, Withdrawal { step, given_up, .. }: Withdrawal) -> String {
        if self.node(given_up).is_built_in() {
            return "takes away the last chance of an answer".to_owned();
        }
        let is_used = self.run().step(step).is_some_and(|step| consumes(step, given_up));
        format!("{} {}", if is_used { "uses up" } else { "gives up" }, self.quote(given_up))
    }

    /// `the tau of Call at 3:52`, or `stop, from Stop to Node`
    fn event(&self, step: Step<'_>) -> String {
        let [sender, receiver] = self.names.sides(step).map(|line| self.names.anyone(line));
        match (step.channel(), step.sender()) {
            (None, Some(tau)) => format!("the tau of {sender} at {}", position(tau)),
            _ if step.operation().is_some() => {
                format!("{}, by {}", message(self.run(), step), self.names.operator(step))
            }
            _ => format!("{}, from {sender} to {receiver}", message(self.run(), step)),
        }
    }

    pub fn missed(&self, offer: Offer<'_>, miss: NearMiss<'_>) -> Option<String> {
        let (partner, why) = match miss {
            NearMiss::Arity(partner) => {
                let theirs = counted(arity(self.node(partner.prefix)), "name");
                (partner, format!("which passes {theirs}, not {}", arity(offer.prefix)))
            }
            NearMiss::Itself(partner) => (partner, "but a thread cannot answer itself".to_owned()),
            NearMiss::Shut(partner) => (partner, "behind a match that fails".to_owned()),
            NearMiss::Namesake(partner) => {
                (partner, "on another name with the same spelling".to_owned())
            }
            NearMiss::Direction(partner) => (partner, format!("which {}s too", verb(offer.prefix))),
            _ => return None,
        };
        if self.node(partner.prefix).is_built_in() {
            return None;
        }
        let (who, prefix) = (self.names.thread(partner.thread), self.quote(partner.prefix));
        Some(format!("near miss: {who} has {prefix}, {why}"))
    }

    /// `` `ok` at 3:41 ``
    pub(super) fn quote(&self, id: NodeId) -> String {
        let node = self.node(id);
        format!("`{}` at {}", clip(&head(node), 40), position(node))
    }

    /// The machine gives only nodes of the run's own model.
    pub fn node(&self, id: NodeId) -> Node<'_> {
        let model = self.run().model();
        model.node(id).unwrap_or(model.main())
    }
}

fn consumes(step: Step<'_>, prefix: NodeId) -> bool {
    [step.sender(), step.receiver()].into_iter().flatten().any(|node| node.id() == prefix)
}

fn arity(prefix: Node<'_>) -> usize {
    match prefix.term() {
        Term::Input(_, names, _) => names.len(),
        Term::Output(_, names, _) => names.len(),
        _ => 0,
    }
}
