//! The objects inside a JSON report. Their fields are a promise: see the command reference.

use pi_machine::{Step, Thread};
use pi_syntax::model::{Diagnostic, Node, Part};
use serde::Serialize;

use crate::notation::{live, position, verb};
use crate::thread_names::ThreadNames;

/// How many characters of a thread are printed.
const PROCESS: usize = 1_000;
/// How many of a thread's offers are listed.
const OFFERS: usize = 100;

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
struct OfferRecord {
    at: String,
    action: &'static str,
    channel: Option<String>,
}

#[derive(Serialize)]
pub(super) struct ThreadRecord<'r> {
    #[serde(flatten)]
    place: Place<'r>,
    process: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    sliced: Option<String>,
    server: bool,
    offers: Vec<OfferRecord>,
}

pub(super) type Keeps<'a> = &'a dyn Fn(Thread<'_>, Part) -> bool;

impl<'r> ThreadRecord<'r> {
    pub fn new(names: &ThreadNames<'r>, thread: Thread<'r>, keeps: Option<Keeps<'_>>) -> Self {
        let run = names.run();
        let printer = || live(run, thread).limit(PROCESS);
        let offers = thread.offers().take(OFFERS).map(|offer| OfferRecord {
            at: position(offer.prefix).to_string(),
            action: verb(offer.prefix),
            channel: offer.channel.map(|name| run.label(name).to_string()),
        });
        Self {
            place: Place::new((thread.node(), names.thread(thread))),
            process: printer().to_string(),
            sliced: keeps.map(|keeps| printer().slice(move |part| keeps(thread, part)).to_string()),
            server: thread.is_server(),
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
