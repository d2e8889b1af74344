//! The threads that remain: where each is, what it waits for, and who could answer.

use std::collections::HashMap;

use itertools::Itertools;
use pi_machine::{Name, Offer, Origin, Outcome, Run, Slice, Thread, World};
use pi_syntax::model::Term;

use super::layout::Page;
use crate::notation::{live, position, verb};
use crate::style::Tone;
use crate::thread_names::ThreadNames;
use crate::words::{clip, counted, listed, number};

/// How many threads are shown for a stuck run, and for one that could go on.
const BLOCKED: usize = 12;
const WAITING: usize = 6;
const OFFERS: usize = 3;
const HOLDERS: usize = 3;
/// Finding the holders of a channel looks at every thread, so it is left out past this many.
const SEARCHED: usize = 200_000;

/// `Philosopher#2 at 3:40`, or `Ask#1 in Wait at 3:16`
pub(super) fn title(names: &ThreadNames<'_>, thread: Thread<'_>) -> String {
    let moved = names.moved_to(thread).map_or(String::new(), |to| format!(" in {}", clip(to, 24)));
    format!("{}{moved} at {}", names.thread(thread), position(thread.node()))
}

fn is_kept(thread: Thread<'_>, slice: &Slice<'_>) -> bool {
    slice.keeps_in(thread, thread.node().id())
}

pub(super) fn section(page: &mut Page, names: &ThreadNames<'_>, slice: Option<&Slice<'_>>) {
    let run = names.run();
    let stuck = run.outcome() == Outcome::Stuck;
    let kept = |thread: &Thread<'_>| slice.is_some_and(|slice| is_kept(*thread, slice));
    // Unless the run is stuck, a slice has nothing to say of the threads that it drops.
    let chosen = || {
        let relevant = move |thread: &Thread<'_>| stuck || slice.is_none() || kept(thread);
        run.threads().filter(|thread| !thread.is_server()).filter(relevant)
    };
    let (total, most) = (chosen().count(), if stuck { BLOCKED } else { WAITING });
    if total == 0 {
        return;
    }
    let servers = run.threads().filter(|thread| thread.is_server()).count();
    let blocked = run.threads().len() - servers;
    let mut heading = match (stuck, slice) {
        (true, _) => format!("Blocked threads: {}", number(blocked)),
        (false, None) => format!("Remaining threads: {}", number(blocked)),
        (false, Some(_)) => {
            format!("Remaining threads in the slice: {} of {}", number(total), number(blocked))
        }
    };
    if servers > 0 && (stuck || slice.is_none()) {
        heading += &format!(", besides {}", counted(servers, "idle server"));
    }
    page.heading(&heading);

    // If they do not all fit, those in the slice come first, and one stands for all at its place.
    let groups: Vec<(Thread<'_>, usize)> = if total <= most {
        chosen().map(|thread| (thread, 1)).collect()
    } else {
        let ranked = chosen().filter(kept).chain(chosen().filter(|thread| !kept(thread)));
        let same = |a: &Thread<'_>, b: &Thread<'_>| a.node().id() == b.node().id();
        ranked.dedup_by_with_count(same).take(most).map(|(n, thread)| (thread, n)).collect()
    };
    let first = if stuck { "waits" } else { "offers" };
    let mut holders = HashMap::new();
    for &(thread, count) in &groups {
        describe(page, names, thread, count, slice);
        let offers = || thread.offers().filter(|offer| !offer.replicated);
        for (nth, offer) in offers().take(OFFERS).enumerate() {
            let mut text =
                format!("{} {}", if nth == 0 { first } else { "or" }, action(run, offer));
            if let Some(channel) =
                offer.channel.filter(|_| stuck && run.threads().len() <= SEARCHED)
            {
                let all =
                    holders.entry(channel).or_insert_with(|| run.holders(channel).collect_vec());
                text += &others(names, thread, channel, all);
            }
            page.sentence(6, Tone::Aside, &text);
        }
        if let Some(rest @ 1..) = offers().count().checked_sub(OFFERS) {
            page.sentence(6, Tone::Aside, &format!("or on {}", counted(rest, "more prefix")));
        }
    }
    page.more(total - groups.iter().map(|group| group.1).sum::<usize>(), "thread");
}

fn describe(
    page: &mut Page,
    names: &ThreadNames<'_>,
    thread: Thread<'_>,
    count: usize,
    slice: Option<&Slice<'_>>,
) {
    let mut title = format!("  {}", title(names, thread));
    if count > 1 {
        title += &format!(", and {} more there", number(count - 1));
    }
    if slice.is_some_and(|slice| !is_kept(thread, slice)) {
        title += " (not in the slice)";
    }
    let room = page.style.width.saturating_sub(title.chars().count() + 14).max(24);
    let tokens = live(names.run(), thread).limit(room).tokens().into_iter().map(|token| {
        let erased = slice.is_some_and(|slice| !slice.keeps_in(thread, token.part));
        (if erased { Tone::Faint } else { Tone::Plain }, clip(&token.text, 40))
    });
    page.line([(Tone::Plain, title + ":  ")].into_iter().chain(tokens));
}

fn action(run: &Run, offer: Offer<'_>) -> String {
    let written = match offer.prefix.term() {
        Term::Input(channel, ..) | Term::Output(channel, ..) => channel.name(),
        _ => return "to take a tau step".to_owned(),
    };
    let channel = offer.channel.map_or(written.to_owned(), |name| run.label(name).to_string());
    format!("to {} on {}", verb(offer.prefix), clip(&channel, 40))
}

fn others(
    names: &ThreadNames<'_>,
    thread: Thread<'_>,
    channel: Name,
    holders: &[Thread<'_>],
) -> String {
    let run = names.run();
    let others = || holders.iter().filter(|other| other.id() != thread.id());
    let name = |&other: &Thread<'_>| match other.is_server() {
        true => format!("the server at {}", position(other.node())),
        false => title(names, other),
    };
    match (run.origin(channel), others().count()) {
        (Origin::Erased, _) => ", an erased name".to_owned(),
        (Origin::Free(_), 0) if run.world() == World::Closed => {
            ", which no other thread holds, and the run is closed".to_owned()
        }
        (_, 0) => ", which no other thread holds".to_owned(),
        (_, count) => format!(", also held by {}", listed(others().map(name), HOLDERS, count)),
    }
}
