//! The threads that remain: where each is, what it waits for, and why in vain.

use itertools::Itertools;
use pi_machine::{Object, Outcome, Run, Slice, Thread};

use super::layout::Page;
use super::steps;
use crate::blocking::Blocking;
use crate::notation::{action, keeps_part, live, position};
use crate::style::Tone;
use crate::thread_names::ThreadNames;
use crate::words::{clip, counted, number};

/// How many threads are shown of those that are blocked for good, and of the others.
const BLOCKED: usize = 12;
const OTHERS: usize = 6;
const OBJECTS: usize = 8;
const OFFERS: usize = 3;

/// `Philosopher#2 at 3:40`, or `Ask#1 in Wait at 3:16`
pub(super) fn title(names: &ThreadNames<'_>, thread: Thread<'_>) -> String {
    let moved = names.moved_to(thread).map_or(String::new(), |to| format!(" in {}", clip(to, 24)));
    format!("{}{moved} at {}", names.thread(thread), position(names.at(thread)))
}

fn is_kept(thread: Thread<'_>, slice: &Slice<'_>) -> bool {
    slice.keeps_in(thread, thread.node().id())
}

/// Whether a slice is for something else than the threads that are blocked for good.
fn is_aside(blocking: &Blocking<'_>, slice: Option<&Slice<'_>>) -> bool {
    blocking.run().outcome() != Outcome::Stuck
        && slice.is_some_and(|slice| !blocking.threads().any(|thread| is_kept(thread, slice)))
}

/// The threads that are blocked for good. A slice for something else only names them.
pub(super) fn blocked(page: &mut Page, blocking: &Blocking<'_>, slice: Option<&Slice<'_>>) {
    if blocking.count() == 0 {
        return;
    }
    if is_aside(blocking, slice) {
        return page.sentence(0, Tone::Plain, &blocking.roll());
    }
    page.heading(&format!("Threads blocked for good: {}", number(blocking.count())));
    let summaries = if blocking.is_one_wait() { Vec::new() } else { blocking.summaries() };
    summaries.iter().for_each(|summary| page.sentence(2, Tone::Alarm, summary));
    if !summaries.is_empty() {
        page.gap();
    }
    // If they do not all fit, those in the slice come first.
    let is_first = |&thread: &Thread<'_>| {
        blocking.count() <= BLOCKED || slice.is_none_or(|slice| is_kept(thread, slice))
    };
    let rest = blocking.threads().filter(|thread| !is_first(thread));
    let shown = shown(blocking.threads().filter(is_first).chain(rest), blocking.count(), BLOCKED);
    list(page, blocking.names, &shown, blocking.count(), slice, |page, thread| {
        if blocking.later().is_none() {
            reasons(page, blocking, thread);
        }
    });
}

fn reasons(page: &mut Page, blocking: &Blocking<'_>, thread: Thread<'_>) {
    for reason in blocking.reasons(thread) {
        page.sentence(if reason.is_detail { 8 } else { 6 }, Tone::Aside, &reason.text);
    }
}

/// The steps after the run's own in which those that the blocked threads wait for come to rest, and
/// the blocked threads as they are then.
pub(super) fn way_on(page: &mut Page, blocking: &Blocking<'_>, slice: Option<&Slice<'_>>) {
    let Some(later) = (!is_aside(blocking, slice)).then(|| blocking.later()).flatten() else {
        return;
    };
    onward(page, blocking.run(), later, "those waited for come to rest");
}

/// The steps that a later run adds to a run, and the threads that are blocked for good after them.
pub(super) fn onward(page: &mut Page, run: &Run, later: &Run, place: &str) {
    let names = ThreadNames::new(later);
    let (then, added) = (Blocking::new(&names), later.steps().skip(run.steps().len()));
    let count = added.len();
    page.heading(&format!("One way on, to where {place}: {}", counted(count, "step")));
    steps::table(page, &then, added.map(|step| step.id()), count, None);
    if then.count() == 0 {
        return;
    }
    page.heading(&format!("Threads blocked for good by then: {}", number(then.count())));
    let shown = shown(then.threads(), then.count(), BLOCKED);
    list(page, &names, &shown, then.count(), None, |page, thread| reasons(page, &then, thread));
}

/// The threads that are not known to be blocked for good, but for replications. A slice has
/// nothing to say of those that it drops.
pub(super) fn others(page: &mut Page, blocking: &Blocking<'_>, slice: Option<&Slice<'_>>) {
    let (run, blocked) = (blocking.run(), &blocking.blocked);
    let users = || run.threads().filter(|thread| !thread.node().is_object_code());
    let all = || users().filter(|&thread| !thread.is_server() && !blocked.contains(thread));
    let chosen = all().filter(|&thread| slice.is_none_or(|slice| is_kept(thread, slice)));
    let count = chosen.clone().count();
    if count == 0 {
        return;
    }
    let noun = if blocked.is_empty() { "Remaining threads" } else { "Other threads" };
    page.heading(&match (slice, number(count), users().count() - blocking.count() - count) {
        (Some(_), count, _) => format!("{noun} in the slice: {count} of {}", number(all().count())),
        (None, count, 0) => format!("{noun}: {count}"),
        (None, count, rest) => format!("{noun}: {count}, besides {}", counted(rest, "replication")),
    });
    list(
        page,
        blocking.names,
        &shown(blocking.names.ordered(chosen).into_iter(), count, OTHERS),
        count,
        slice,
        |page, thread| {
            let first = match blocked.may_wait(thread) {
                true if thread.is_idle() => "is idle, and offers",
                true => "is a server, and offers",
                false => "offers",
            };
            let offers = || thread.offers().filter(|offer| !offer.replicated);
            for (nth, offer) in offers().take(OFFERS).enumerate() {
                let text =
                    format!("{} {}", if nth == 0 { first } else { "or" }, action(run, offer));
                page.sentence(6, Tone::Aside, &text);
            }
            if let Some(rest @ 1..) = offers().count().checked_sub(OFFERS) {
                page.sentence(6, Tone::Aside, &format!("or on {}", counted(rest, "more prefix")));
            }
            if let Some(holdings) = blocking.names.holdings(thread) {
                page.sentence(6, Tone::Aside, &holdings);
            }
        },
    );
}

/// The objects as the run leaves them, those that are held first. A slice has those that it keeps.
pub(super) fn objects(page: &mut Page, names: &ThreadNames<'_>, slice: Option<&Slice<'_>>) {
    let objects = names.run().threads().filter(|thread| thread.node().is_object_code());
    let mut objects =
        names.ordered(objects.filter(|&it| slice.is_none_or(|slice| is_kept(it, slice))));
    if objects.is_empty() {
        return;
    }
    page.heading(&format!("Objects: {}", number(objects.len())));
    if objects.len() > OBJECTS {
        let is_held = |object: Object| !names.holds.on(object.name).is_empty();
        objects.sort_by_cached_key(|thread| !thread.object().is_some_and(is_held));
    }
    for &thread in objects.iter().take(OBJECTS) {
        match thread.object() {
            Some(object) => page.sentence(2, Tone::Plain, &names.object(&object)),
            None => describe(page, names, thread, 1, slice),
        }
    }
    page.more(objects.len().saturating_sub(OBJECTS), "object");
}

/// The threads to show, each with how many it stands for. If they do not all fit, one stands for
/// those after it at the same place.
fn shown<'r>(
    threads: impl Iterator<Item = Thread<'r>>,
    total: usize,
    most: usize,
) -> Vec<(usize, Thread<'r>)> {
    let alike = |a: &Thread<'_>, b: &Thread<'_>| total > most && a.node().id() == b.node().id();
    threads.dedup_by_with_count(alike).take(most).collect()
}

fn list<'r>(
    page: &mut Page,
    names: &ThreadNames<'_>,
    groups: &[(usize, Thread<'r>)],
    total: usize,
    slice: Option<&Slice<'_>>,
    explain: impl Fn(&mut Page, Thread<'r>),
) {
    for &(count, thread) in groups {
        describe(page, names, thread, count, slice);
        explain(page, thread);
    }
    page.more(total - groups.iter().map(|group| group.0).sum::<usize>(), "thread");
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
        let erased = slice
            .is_some_and(|slice| !keeps_part(thread, token.part, |it| slice.keeps_in(thread, it)));
        (if erased { Tone::Faint } else { Tone::Plain }, clip(&token.text, 40))
    });
    page.line([(Tone::Plain, title + ":  ")].into_iter().chain(tokens));
}
