//! Why nothing answers one thread.

use pi_machine::{NearMiss, Offer, Origin, Partner, Step, Thread, Withdrawal, World};
use pi_syntax::model::{Node, NodeId, Term};

use super::Blocking;
use crate::notation::{action, channel, head, message, position, verb};
use crate::words::{clip, counted, listed};

/// How many offers of a thread are explained, and how many partners and withdrawals of each.
const OFFERS: usize = 3;
const PARTNERS: usize = 3;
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

    fn detail(text: String, withdrawal: Option<Withdrawal>) -> Self {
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
            let near_miss = self.near_miss(thread, offer);
            let prospect = self.prospect(offer, near_miss);
            reasons.push(Reason::offer(format!("{opening} {action}{prospect}")));

            let all = self.telling(thread, offer);
            let (earlier, last) = all.split_at(all.len().saturating_sub(WITHDRAWALS));
            if !earlier.is_empty() {
                let text = format!("{} came before these:", counted(earlier.len(), "withdrawal"));
                reasons.push(Reason::detail(text, None));
            }
            let told =
                last.iter().filter_map(|&w| Some(Reason::detail(self.withdrew(w)?, Some(w))));
            reasons.extend(told);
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
        reasons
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
        let partner = |Partner { thread, prefix, .. }| {
            format!("{} (at {})", self.names.thread(thread), position(self.node(prefix)))
        };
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

    fn withdrew(&self, withdrawal: Withdrawal) -> Option<String> {
        let step = self.run().step(withdrawal.step)?;
        let when = format!("in step {} ({})", step.id(), self.event(step));
        let given_up = self.quote(withdrawal.given_up);
        Some(match withdrawal.failed_match {
            Some(test) => {
                format!(
                    "its partner withdrew {when}: {} failed, giving up {given_up}",
                    self.quote(test)
                )
            }
            None if consumes(step, withdrawal.given_up) => {
                format!("{given_up} was used up {when}")
            }
            None => format!("its partner withdrew {when}, giving up {given_up}"),
        })
    }

    /// What to write beside a step that is a withdrawal: ``gives up `ok` at 3:41``.
    pub fn loss(&self, Withdrawal { step, given_up, .. }: Withdrawal) -> String {
        let is_used = self.run().step(step).is_some_and(|step| consumes(step, given_up));
        format!("{} {}", if is_used { "uses up" } else { "gives up" }, self.quote(given_up))
    }

    /// `the tau of Call at 3:52`, or `stop, from Stop to Node`
    fn event(&self, step: Step<'_>) -> String {
        let [sender, receiver] = [self.names.sender(step), self.names.receiver(step)]
            .map(|name| name.unwrap_or_else(|| "the environment".to_owned()));
        match (step.channel(), step.sender()) {
            (None, Some(tau)) => format!("the tau of {sender} at {}", position(tau)),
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
        let (who, prefix) = (self.names.thread(partner.thread), self.quote(partner.prefix));
        Some(format!("near miss: {who} has {prefix}, {why}"))
    }

    /// `` `ok` at 3:41 ``
    fn quote(&self, id: NodeId) -> String {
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
