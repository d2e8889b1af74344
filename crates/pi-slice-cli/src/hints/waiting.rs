//! Hints on which threads may wait for ever, and on whether to ask for stuck or for blocked.

use std::collections::BTreeSet;

use pi_machine::model::{Model, Node, Referent, Term};
use pi_machine::{Blocked, ObjectState, Offer, Run, Thread, World};

use super::hint;

/// The most places that a hint offers to mark.
const MARKS: usize = 3;
/// The most threads that are looked at for one. A run with more gets none.
pub const THREADS: usize = 100;

/// For a model that never gets stuck.
pub fn never_stuck(model: &Model, world: World) -> Option<String> {
    let has = |test: fn(Node<'_>) -> bool| model.nodes().any(test);
    // If every run ends, or there is one thread, then a blocked thread makes some run stuck.
    let has_room = has(|node| matches!(node.term(), Term::Replicate(_)))
        || has(|node| matches!(node.term(), Term::Par(..)))
            && has(|node| matches!(node.term(), Term::Call(..)) && node.definition().is_some());
    (has_room && model.nodes().any(|node| can_wait(node, world))).then(|| {
        hint("a thread may still wait for ever while others go on. --blocked searches for that.")
    })
}

fn can_wait(node: Node<'_>, world: World) -> bool {
    let (Term::Input(channel, ..) | Term::Output(channel, ..)) = node.term() else { return false };
    let is_answered = world == World::Open
        && matches!(channel.referents().next(), Some(Referent::Global(id)) if !node.model().is_private(id));
    let is_replicated = node.parent().is_some_and(|it| matches!(it.term(), Term::Replicate(_)));
    !is_answered && !is_replicated && !node.model().is_idle(node.id())
}

/// For a model in which no thread is blocked.
pub fn servers(model: &Model) -> Option<String> {
    (!pi_machine::servers(model).is_empty()).then(|| {
        hint("which definitions are servers is a guess. --strict takes none as one, and --idle NAME marks one.")
    })
}

/// For a run that a search found stuck or blocked.
pub fn found(run: &Run) -> Option<String> {
    let blocked = run.blocked();
    if blocked.is_empty() {
        return Some(hint(
            "all that waits here looks like a server between requests. \
             --blocked lets servers wait, and searches for a thread that should not.",
        ));
    }
    if let Some(hint) = states(&blocked) {
        return Some(hint);
    }
    if !blocked.threads().all(|thread| may_be_meant(&blocked, thread)) {
        return None;
    }
    let prefixes = blocked
        .threads()
        .filter_map(|t| t.offers().find(|offer| !offer.replicated && !offer.prefix.is_built_in()));
    let places: BTreeSet<_> =
        prefixes.map(|offer| run.model().position(offer.prefix.span().start)).collect();
    let flags: Vec<_> = places.iter().map(|place| format!("--idle {place}")).collect();
    (1..=MARKS).contains(&flags.len()).then(|| {
        hint(format!("if waiting there for ever is intended, mark it: {}", flags.join(" ")))
    })
}

/// Nobody means a thread to wait for another that is blocked, or for a partner that owes an answer.
fn may_be_meant(blocked: &Blocked<'_>, thread: Thread<'_>) -> bool {
    // Nor to wait at an object, unless that is for a value from a queue.
    let is_request = |offer: Offer<'_>| {
        let is_empty =
            |state| matches!(state, ObjectState::Queue { items, .. } if items.is_empty());
        blocked
            .operation(offer)
            .is_none_or(|it| it.object.object().is_some_and(|it| is_empty(it.state)))
    };
    thread.offers().any(is_request)
        && blocked.wait(thread).on.is_none()
        && !blocked.round(thread).is_some_and(|round| round.is_owed)
}

/// For threads that are blocked at the top of a recursion, as a switch is in its second state.
pub fn states(blocked: &Blocked<'_>) -> Option<String> {
    let threads = blocked.threads().take(THREADS).filter(|&thread| may_be_meant(blocked, thread));
    let names: BTreeSet<_> =
        threads.filter_map(|thread| Some(blocked.state(thread)?.name())).collect();
    let flags: Vec<_> = names.iter().take(MARKS).map(|name| format!("--idle {name}")).collect();
    (!flags.is_empty()).then(|| {
        hint(format!(
            "a thread waits at the top of a recursion that was not taken as a server. \
             If waiting there for ever is intended, mark it: {}",
            flags.join(" ")
        ))
    })
}

/// For `--blocked` as a criterion.
pub fn none_blocked(run: &Run) -> Option<String> {
    run.blocked().is_empty().then(|| {
        hint(
            "no thread of this run is known to be blocked for good. \
             `pislice find --blocked` tries every run.",
        )
    })
}
