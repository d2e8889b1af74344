//! The objects inside a JSON report. Their fields are a promise: see the command reference.

use itertools::Itertools;
use pi_machine::{Hold, Lifeline, NearMiss, Object, Offer, Partner, Run, Step, Thread, Withdrawal};
use pi_syntax::model::{Diagnostic, Node, Part};
use serde::Serialize;

use crate::blocking::Blocking;
use crate::notation::{definition, keeps_part, live, position, verb};
use crate::objects::kind;
use crate::thread_names::ThreadNames;

/// How many characters of a thread are printed.
const PROCESS: usize = 1_000;
/// How many of a thread's offers are listed.
const OFFERS: usize = 100;
/// How many partners, and how many withdrawals, of an offer are listed.
const REASONS: usize = 10;

#[derive(Serialize)]
pub(super) struct Place<'r> {
    at: String,
    definition: Option<&'r str>,
    lifeline: String,
}

impl<'r> Place<'r> {
    fn new((node, lifeline): (Node<'r>, String)) -> Self {
        Self { at: position(node).to_string(), definition: definition(node), lifeline }
    }

    pub fn of_lifeline(names: &ThreadNames<'_>, line: Lifeline<'r>) -> Self {
        Self::new((line.at, names.lifeline(line)))
    }

    fn of_partner(blocking: &'r Blocking<'r>, partner: Partner<'r>) -> Self {
        let Partner { thread, prefix, .. } = partner;
        Self::new((
            blocking.names.prefix_at(thread, blocking.node(prefix)),
            blocking.names.thread(thread),
        ))
    }
}

#[derive(Serialize)]
pub(super) struct StepRecord<'r> {
    step: usize,
    channel: Option<String>,
    names: Vec<String>,
    sender: Option<Place<'r>>,
    receiver: Option<Place<'r>>,
}

impl<'r> StepRecord<'r> {
    pub fn new(names: &ThreadNames<'r>, step: Step<'r>) -> Self {
        let label = |name| names.run().label(name).to_string();
        let [sender, receiver] =
            names.sides(step).map(|line| Some(Place::of_lifeline(names, line?)));
        Self {
            step: step.id().number(),
            channel: step.channel().map(label),
            names: step.payloads().iter().copied().map(label).collect(),
            sender,
            receiver,
        }
    }
}

#[derive(Serialize)]
struct OfferRecord<'r> {
    at: String,
    action: &'static str,
    channel: Option<String>,
    #[serde(flatten)]
    unanswered: Option<Unanswered<'r>>,
}

/// Why nothing answers an offer of a blocked thread.
#[derive(Serialize)]
struct Unanswered<'r> {
    could_answer: Vec<Place<'r>>,
    withdrawn: Vec<WithdrawalRecord>,
    near_miss: Option<NearMissRecord<'r>>,
}

#[derive(Serialize)]
struct WithdrawalRecord {
    step: usize,
    given_up: String,
    failed_match: Option<String>,
}

#[derive(Serialize)]
struct NearMissRecord<'r> {
    kind: &'static str,
    #[serde(flatten)]
    place: Place<'r>,
}

impl<'r> Unanswered<'r> {
    fn new(blocking: &'r Blocking<'r>, thread: Thread<'_>, offer: Offer<'r>) -> Self {
        // An object is no partner to blame: those are who could change its state.
        let operation = blocking.blocked.operation(offer);
        let asked = operation.as_ref().map_or(vec![offer], |operation| operation.needs.clone());
        let partners = asked.into_iter().flat_map(|offer| blocking.blocked.could_answer(offer));
        let partners = partners.unique_by(|partner| partner.thread.id()).take(REASONS);
        let at = |node| position(blocking.node(node)).to_string();
        let withdrawal = |withdrawal: &Withdrawal| WithdrawalRecord {
            step: withdrawal.step.number(),
            given_up: position(blocking.given_up(*withdrawal)).to_string(),
            failed_match: withdrawal.failed_match.map(at),
        };
        let near_miss = |miss| {
            let (kind, partner) = match miss {
                NearMiss::Arity(partner) => ("arity", partner),
                NearMiss::Itself(partner) => ("itself", partner),
                NearMiss::Shut(partner) => ("match", partner),
                NearMiss::Namesake(partner) => ("namesake", partner),
                NearMiss::Direction(partner) => ("direction", partner),
                _ => return None,
            };
            Some(NearMissRecord { kind, place: Place::of_partner(blocking, partner) })
        };
        let withdrawals = blocking.withdrawals_of(offer);
        let last = &withdrawals[withdrawals.len().saturating_sub(REASONS)..];
        Self {
            could_answer: partners.map(|partner| Place::of_partner(blocking, partner)).collect(),
            withdrawn: last.iter().map(withdrawal).collect(),
            near_miss: blocking.near_miss(thread, offer).and_then(near_miss),
        }
    }
}

#[derive(Serialize)]
pub(super) struct ThreadRecord<'r> {
    #[serde(flatten)]
    place: Place<'r>,
    process: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    sliced: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    object: Option<ObjectRecord>,
    server: bool,
    blocked: bool,
    idle: bool,
    waits_for: Option<Place<'r>>,
    through: Vec<Place<'r>>,
    round: Option<RoundRecord>,
    offers: Vec<OfferRecord<'r>>,
}

#[derive(Serialize)]
struct ObjectRecord {
    kind: &'static str,
    holders: Vec<RoundRecord>,
}

impl ObjectRecord {
    fn new(names: &ThreadNames<'_>, object: &Object) -> Self {
        let holder =
            |hold: &Hold<'_>| RoundRecord::new(names, hold.since, hold.holder, hold.thread);
        let holders = names.holds.on(object.name).iter().take(REASONS).map(holder).collect();
        Self { kind: kind(&object.state), holders }
    }
}

#[derive(Serialize)]
struct RoundRecord {
    since: usize,
    with: Option<String>,
    ended: bool,
}

impl RoundRecord {
    fn new(
        names: &ThreadNames<'_>,
        since: Step<'_>,
        with: Option<Lifeline<'_>>,
        now: Option<Thread<'_>>,
    ) -> Self {
        let with = with.map(|line| names.lifeline(line));
        Self { since: since.id().number(), ended: with.is_some() && now.is_none(), with }
    }
}

/// The steps that follow a run, and the threads that are blocked for good after them.
#[derive(Serialize)]
pub(super) struct WayOn<'r> {
    trace: Vec<StepRecord<'r>>,
    threads: Vec<ThreadRecord<'r>>,
}

impl<'r> WayOn<'r> {
    pub fn new(from: &Run, then: &'r Blocking<'r>, most: usize) -> Self {
        let added = then.run().steps().skip(from.steps().len());
        let threads = then.blocked.threads().take(most);
        Self {
            trace: added.map(|step| StepRecord::new(then.names, step)).collect(),
            threads: threads.map(|thread| ThreadRecord::new(then, thread, None)).collect(),
        }
    }
}

pub(super) type Keeps<'a> = &'a dyn Fn(Thread<'_>, Part) -> bool;

impl<'r> ThreadRecord<'r> {
    pub fn new(blocking: &'r Blocking<'r>, thread: Thread<'r>, keeps: Option<Keeps<'_>>) -> Self {
        let (run, names) = (blocking.run(), blocking.names);
        let blocked = blocking.blocked.contains(thread);
        let wait = if blocked { blocking.blocked.wait(thread) } else { Default::default() };
        let round = (blocked || thread.is_idle()).then(|| blocking.blocked.round(thread)).flatten();
        let place = |thread: Thread<'r>| Place::new((names.at(thread), names.thread(thread)));
        let printer = || live(run, thread).limit(PROCESS);
        let object = thread.object();
        let state = object.as_ref().map(|object| names.state(object));
        let sliced = |keeps: Keeps<'_>| match &state {
            Some(state) if keeps(thread, thread.node().id().into()) => state.clone(),
            Some(_) => "_".to_owned(),
            None => {
                printer().slice(|part| keeps_part(thread, part, |it| keeps(thread, it))).to_string()
            }
        };
        let offers = thread.offers().take(OFFERS).map(|offer| OfferRecord {
            at: position(names.prefix_at(thread, offer.prefix)).to_string(),
            action: verb(offer.prefix),
            channel: offer.channel.map(|name| run.label(name).to_string()),
            unanswered: blocked.then(|| Unanswered::new(blocking, thread, offer)),
        });
        Self {
            place: place(thread),
            sliced: keeps.map(sliced),
            process: state.unwrap_or_else(|| printer().to_string()),
            object: object.map(|object| ObjectRecord::new(names, &object)),
            server: thread.is_server(),
            blocked,
            idle: blocking.blocked.may_wait(thread),
            waits_for: wait.on.map(|partner| Place::of_partner(blocking, partner)),
            through: wait.through.into_iter().map(place).collect(),
            round: round
                .map(|round| RoundRecord::new(names, round.since, round.partner, round.thread)),
            offers: offers.collect(),
        }
    }
}

#[derive(Serialize)]
pub(super) struct DiagnosticRecord<'d> {
    at: String,
    message: &'d str,
    help: Option<&'d str>,
}

impl<'d> DiagnosticRecord<'d> {
    pub fn new(diagnostic: &'d Diagnostic) -> Self {
        let (message, help) = (&diagnostic.message, diagnostic.help.as_deref());
        Self { at: diagnostic.position.to_string(), message, help }
    }
}
