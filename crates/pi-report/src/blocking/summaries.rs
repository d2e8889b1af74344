//! One sentence for each circle or chain of waiting.

use itertools::Itertools;
use pi_machine::{Round, Thread};

use super::knots::Knot;
use super::{Blocking, Link};
use crate::notation::shown;
use crate::objects::manner;
use crate::thread_names::ThreadNames;
use crate::words::{counted, listed, number};

/// How many circles and chains are told, how many threads of each, and how many go-betweens at once.
const KNOTS: usize = 3;
const LINKS: usize = 8;
const GO_BETWEENS: usize = 3;
/// How many of those who wait for one object are named.
const CROWD: usize = 4;

struct Crowd {
    text: String,
    size: usize,
}

impl Blocking<'_> {
    /// The summaries, or the roll if there are none. Nothing if no thread is blocked.
    pub fn headlines(&self) -> Vec<String> {
        match self.summaries() {
            none if none.is_empty() && self.count() > 0 => vec![self.roll()],
            summaries => summaries,
        }
    }

    /// A sentence for each of the first circles and chains, once those in them have come to rest.
    pub fn summaries(&self) -> Vec<String> {
        let Some(later) = self.later() else { return self.summaries_as_it_is() };
        let steps = counted(later.steps().len() - self.run().steps().len(), "step");
        let told = Blocking::new(&ThreadNames::new(later)).summaries_as_it_is();
        told.into_iter().map(|sentence| format!("{steps} on: {sentence}")).collect()
    }

    /// Whether one thread is blocked, at an object, so that its reasons are all there is to tell.
    pub fn is_one_wait(&self) -> bool {
        matches!(&self.links[..], [_, end] if end.thread.object().is_some())
            && self.later().is_none()
    }

    fn summaries_as_it_is(&self) -> Vec<String> {
        let joined = self.knots.iter().take_while(|knot| knot.is_joined());
        let mut told = joined.clone().take(KNOTS).map(|knot| self.summary(knot)).collect_vec();
        match joined.count() - told.len() {
            0 => {}
            1 => told.push("There is 1 more circle or chain.".to_owned()),
            rest => told.push(format!("There are {} more circles or chains.", number(rest))),
        }
        told
    }

    fn summary(&self, Knot { members, circle }: &Knot) -> String {
        let from = |place: usize| {
            std::iter::successors(Some(&self.links[place]), |link| self.links.get(link.next?))
        };
        let (text, on_path) = if *circle > 0 {
            let path = from(members[0]).take(circle + 1).collect_vec();
            (format!("A circle of {}: {}", counted(*circle, "thread"), self.circle(&path)), *circle)
        } else if let Some(crowd) = self.crowd(members) {
            let path = from(members[members.len() - 1]).collect_vec();
            match path.len() - 1 {
                1 => (crowd.text, crowd.size + 1),
                length => {
                    let chain =
                        format!("A chain of {}: {}", counted(length, "thread"), self.path(&path));
                    (format!("{}. {chain}", crowd.text), crowd.size + length)
                }
            }
        } else {
            let path = from(members[members.len() - 1]).collect_vec();
            let (length, cause) = (path.len(), self.cause(&self.links[members[0]]));
            (
                format!("A chain of {}: {}{cause}", counted(length, "thread"), self.path(&path)),
                length,
            )
        };
        match members.len() - on_path {
            0 => format!("{text}."),
            1 => format!("{text}. 1 more thread waits behind them."),
            rest => format!("{text}. {} more threads wait behind them.", number(rest)),
        }
    }

    /// If a chain ends at a built-in object: who waits for that, and why in vain.
    fn crowd(&self, members: &[usize]) -> Option<Crowd> {
        let (end, run) = (self.links[members[0]].thread, self.run());
        let object = end.object()?;
        let waiters = members.iter().map(|&place| &self.links[place]);
        let waiters = waiters.filter(|link| link.next == Some(members[0])).collect_vec();
        let (size, names) =
            (waiters.len(), waiters.iter().map(|link| self.names.thread(link.thread)));
        let (who, verb) = (listed(names, CROWD, size), if size == 1 { "waits" } else { "wait" });
        let last = waiters.first().map(|link| *link.through.last().unwrap_or(&link.thread))?;
        let operations = last.offers().filter_map(|it| Some((it, self.blocked.operation(it)?)));
        let mut operations = operations.filter(|(_, operation)| operation.object.id() == end.id());
        let (offer, mut operation) = operations.next()?;
        operation.needs.extend(operations.flat_map(|(_, other)| other.needs));
        let why = self.names.last_signal(&object).or_else(|| self.helpers(offer, &operation));
        let (name, state) = (shown(run, object.name), self.names.state(&object));
        let why = why.map_or(String::new(), |why| format!("; {why}"));
        Some(Crowd { text: format!("{who} {verb} for {name}: {state}{why}"), size })
    }

    /// The path ends where it starts.
    fn circle(&self, path: &[&Link<'_>]) -> String {
        let through = || path[1..].iter().flat_map(|link| &link.through).unique_by(|it| it.id());
        let name = |link: &Link<'_>| self.names.thread(link.thread);
        let who = match path {
            [only, _] => format!("{} waits for itself", name(only)),
            [one, other, _] if through().next().is_some() => {
                format!("{} and {} wait for each other", name(one), name(other))
            }
            _ => return self.path(path),
        };
        format!("{who}, through {}", self.go_betweens(&through().copied().collect_vec()))
    }

    /// `A waits for B, which waits through Slot for C`
    fn path(&self, path: &[&Link<'_>]) -> String {
        let told = if path.len() > LINKS + 1 { LINKS / 2 } else { path.len() };
        let name = |link: &Link<'_>| self.names.thread(link.thread);
        let waits =
            path[..told].iter().tuple_windows().map(|(link, next)| match &link.through[..] {
                [] => format!("waits for {}", name(next)),
                through => match self.held(through, next.thread) {
                    Some(held) => {
                        format!("waits for {}, {held} by {}", self.go_betweens(through), name(next))
                    }
                    None => {
                        format!("waits through {} for {}", self.go_betweens(through), name(next))
                    }
                },
            });
        let mut text = format!("{} {}", name(path[0]), waits.format(", which "));
        if let [between @ .., last] = &path[told..] {
            text +=
                &format!(", and so on through {} more to {}", number(between.len()), name(last));
        }
        text
    }

    /// How a thread holds the go-between, if there is just one and it is a lock.
    fn held(&self, through: &[Thread<'_>], by: Thread<'_>) -> Option<&'static str> {
        let lock = through.iter().exactly_one().ok()?.object()?;
        let hold = self.names.holds.by(by).iter().find(|hold| hold.object == lock.name)?;
        Some(manner(&lock.state, hold.kind))
    }

    fn go_betweens(&self, threads: &[Thread<'_>]) -> String {
        listed(threads.iter().map(|&thread| self.names.thread(thread)), GO_BETWEENS, threads.len())
    }

    /// Why the thread at the end of a chain waits, as a clause that follows its name.
    fn cause(&self, &Link { thread, in_vain, .. }: &Link<'_>) -> String {
        let last = thread.offers().filter_map(|offer| self.withdrawals.of(offer).last());
        let last = last.map(|withdrawal| withdrawal.step).max();
        match (self.blocked.round(thread).filter(|round| round.is_owed), in_vain, last) {
            (Some(round), ..) => format!(", which has waited {}", self.since(round)),
            (_, Some(it), _) => format!(", which waits in vain for {}", self.names.thread(it)),
            (.., Some(step)) => format!(", which lost its partner in step {step}"),
            _ if !self.is_explained() => String::new(),
            _ if self.blocked.contains(thread)
                && thread.offers().all(|o| self.never_answered(o)) =>
            {
                ", which never had a partner".to_owned()
            }
            _ => ", which waits in vain".to_owned(),
        }
    }

    /// `since step 1, taken with Leaker, which has ended`
    pub(super) fn since(&self, round: Round<'_>) -> String {
        let with = match round.partner {
            Some(line) => format!("{}{}", self.names.lifeline(line), self.fate(round)),
            None => "the environment".to_owned(),
        };
        format!("since step {}, taken with {with}", round.since.id())
    }

    /// What became of the partner of a round, unless that is told elsewhere.
    fn fate(&self, round: Round<'_>) -> &'static str {
        match round.thread {
            None => ", which has ended",
            Some(thread) if round.is_owed && !self.blocked.contains(thread) => {
                ", which will never answer"
            }
            Some(_) => "",
        }
    }
}
