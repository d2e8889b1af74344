//! The objects inside a JSON report. Their fields are a promise: see the command reference.

use pi_machine::{NearMiss, Offer, Partner, Round, Run, Step, Thread, Withdrawal};
use pi_syntax::model::{Diagnostic, Node, Part};
use serde::Serialize;

use crate::blocking::Blocking;
use crate::notation::{live, position, verb};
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
        let definition = node.definition().map(|d| d.name());
        Self { at: position(node).to_string(), definition, lifeline }
    }

    fn of_partner(blocking: &'r Blocking<'r>, partner: Partner<'_>) -> Self {
        Self::new((blocking.node(partner.prefix), blocking.names.thread(partner.thread)))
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
        Self {
            step: step.id().number(),
            channel: step.channel().map(label),
            names: step.payloads().iter().copied().map(label).collect(),
            sender: step.sender().zip(names.sender(step)).map(Place::new),
            receiver: step.receiver().zip(names.receiver(step)).map(Place::new),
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
    fn new(blocking: &'r Blocking<'r>, thread: Thread<'_>, offer: Offer<'_>) -> Self {
        let partners = blocking.blocked.could_answer(offer).take(REASONS);
        let at = |node| position(blocking.node(node)).to_string();
        let withdrawal = |withdrawal: &Withdrawal| WithdrawalRecord {
            step: withdrawal.step.number(),
            given_up: at(withdrawal.given_up),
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
        let withdrawals = blocking.withdrawals.of(offer);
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
    server: bool,
    blocked: bool,
    idle: bool,
    waits_for: Option<Place<'r>>,
    through: Vec<Place<'r>>,
    round: Option<RoundRecord>,
    offers: Vec<OfferRecord<'r>>,
}

#[derive(Serialize)]
struct RoundRecord {
    since: usize,
    with: Option<String>,
    ended: bool,
}

impl RoundRecord {
    fn new(names: &ThreadNames<'_>, round: Round<'_>) -> Self {
        let with = round.partner.map(|line| names.lifeline(line));
        let ended = with.is_some() && round.thread.is_none();
        Self { since: round.since.id().number(), with, ended }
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
        let round = blocked.then(|| blocking.blocked.round(thread)).flatten();
        let place = |thread: Thread<'r>| Place::new((thread.node(), names.thread(thread)));
        let printer = || live(run, thread).limit(PROCESS);
        let offers = thread.offers().take(OFFERS).map(|offer| OfferRecord {
            at: position(offer.prefix).to_string(),
            action: verb(offer.prefix),
            channel: offer.channel.map(|name| run.label(name).to_string()),
            unanswered: blocked.then(|| Unanswered::new(blocking, thread, offer)),
        });
        Self {
            place: place(thread),
            process: printer().to_string(),
            sliced: keeps.map(|keeps| printer().slice(move |part| keeps(thread, part)).to_string()),
            server: thread.is_server(),
            blocked,
            idle: blocking.blocked.may_wait(thread),
            waits_for: wait.on.map(|partner| Place::of_partner(blocking, partner)),
            through: wait.through.into_iter().map(place).collect(),
            round: round.map(|round| RoundRecord::new(names, round)),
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
