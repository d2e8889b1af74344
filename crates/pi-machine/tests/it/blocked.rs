//! Threads that one run is sure are blocked for good, and the reasons.

use itertools::Itertools;
use pi_machine::model::NodeId;
use pi_machine::{Criterion, Dependence, NearMiss, Outcome, Run, StepId, Thread, servers};

use crate::{closed, follow, kept, model, random, saved, shown};

const LOCK_ORDER: &str = "\
    Mutex(lock, unlock) = lock.unlock.Mutex(lock, unlock)
    T(l1, u1, l2, u2) = 'l1.'l2.'u2.'u1.T(l1, u1, l2, u2)
    Beat = tau.Beat
    new la, ua, lb, ub. (Mutex(la, ua) | Mutex(lb, ub) | Beat | T(la, ua, lb, ub) | T(lb, ub, la, ua))";

/// A thread as the channels that it offers.
fn channels(run: &Run, thread: Thread) -> String {
    thread.offers().filter_map(|offer| Some(run.label(offer.channel?))).join("+")
}

fn blocked(run: &Run) -> String {
    run.blocked().threads().map(|thread| channels(run, thread)).sorted().join(" ")
}

/// The blocked threads at the start, beside a clock that keeps the run from being stuck.
fn at_start(text: &str) -> String {
    blocked(&follow(&format!("Clock = tau.Clock; {text} | Clock"), ""))
}

fn text(run: &Run, node: NodeId) -> String {
    run.model().node(node).unwrap().to_string()
}

fn explained(run: &Run) -> Criterion<'_> {
    let mut criterion = Criterion::new(run);
    criterion.keep_blocked();
    criterion
}

#[test]
fn a_thread_is_blocked_only_if_nothing_can_ever_answer_it() {
    assert_eq!(at_start("new a. a"), "a");
    assert_eq!(at_start("new a. (a | tau.'a)"), "");
    assert_eq!(at_start("new a. (a(x) | tau.'a)"), "a");
    // By a receiver of the name, by a relay's receiver, and by the environment.
    assert_eq!(at_start("new a, b. (a | b<a> | b(x).'x)"), "");
    assert_eq!(at_start("new a, b. (a | b<a> | b(x).x)"), "a");
    assert_eq!(at_start("new a, b, c. (a | b<a> | b(x).c<x> | c(y).'y)"), "");
    assert_eq!(at_start("new a. (a | tau.out<a>)"), "");
    // An answer behind a prefix that nothing answers is none.
    assert_eq!(at_start("new a, b. (a | (tau + b.'a))"), "a");
    assert_eq!(at_start("new a, b. (a | (tau + b.'a) | tau.'b)"), "");
    assert_eq!(at_start("new a, b. (a.'b | b.'a)"), "a b");
    assert_eq!(at_start("new a, b. (a | (tau + [a = b]'a))"), "a");
}

#[test]
fn servers_and_marked_threads_may_wait() {
    assert_eq!(at_start("S(a) = a.S(a); new a, b, c. (S(a) | !b | (@idle 'c + b))"), "");
    assert_eq!(follow("new a. @idle a", "").outcome(), Outcome::Finished);
    assert!(Criterion::outcome(&follow("new a. @idle a", "")).is_empty());

    let names = |text| servers(&model(text)).iter().map(|server| server.name()).join(" ");
    assert_eq!(names("Free = up.Held; Held = down.Free; Free"), "Free");
    assert_eq!(names("Ask = new k. req<k>.Wait(k); Wait(k) = k.Ask; Ask"), "");
    assert_eq!(names("Eat = food.Eat + quit; Eat"), "");
    assert_eq!(names("Eat = food.Eat + quit.!'done; Eat"), "");
    for (after, server) in [
        ("[v != quit]W", ""),
        ("([v = a]W + [v != a]W)", "W"),
        ("([v = a][v != b]W + tau.W)", "W"),
        ("([v = a]W + [v != a]0)", ""),
        ("([v = a]W | [v != a]W)", "W"),
        ("([v = a]W | [v != a]'done)", ""),
        ("([v = a]W | 'done)", ""),
        ("([v = a]'done | W)", "W"),
        ("(!'done | W)", "W"),
    ] {
        let model = model(&format!("W = jobs(v).{after}; W"));
        assert_eq!(servers(&model).iter().map(|it| it.name()).join(" "), server, "{after}");
    }
    assert_eq!(names("Ask = new k. (req<k> | k.Ask); Ask"), "");
    assert_eq!(names("Once = a.!b; Once"), "");
}

#[test]
fn a_deadlock_beside_a_heartbeat_is_a_circle_and_shrinks_to_the_locks() {
    let run = random(LOCK_ORDER, &closed(), 5_000);
    let all = run.blocked();
    let first = all.threads().find(|&thread| channels(&run, thread) == "lb");
    let circle = std::iter::successors(first, |&thread| Some(all.waits_for(thread)?.thread));
    assert_eq!(circle.take(5).map(|thread| channels(&run, thread)).join(" "), "lb ub la ua lb");

    let shrunk = explained(&run).shrink().unwrap();
    assert_eq!((shrunk.outcome(), blocked(&shrunk).as_str()), (Outcome::Blocked, "la lb ua ub"));
    assert!(!shown(&shrunk).contains("tau"));
}

/// Without the first step, the output that it used up could still let `x` out.
#[test]
fn the_step_that_made_a_name_and_used_up_its_answer_is_kept() {
    for (text, steps) in [
        ("(new x. (a<x> | tau.x)) + 0 | a(y)", "a<x>@1@1 tau"),
        ("(new x. (a<x> | tau.x:l)) + 0 | a(y)", "a<x>@1@1 tau"),
        ("(new x. (a<x> | b<x>)) + 0 | a(y) | b(u).u", "a<x>@1@1 b<x>@1@1"),
    ] {
        let run = follow(text, steps);
        assert_eq!(run.blocked().threads().count(), 1, "{text}");
        assert_eq!(explained(&run).shrink().unwrap().steps().len(), 2, "{text}");
    }
}

#[test]
fn a_rival_that_takes_the_last_value_of_a_closed_queue_is_kept() {
    let text = "global q = Queue(2); q:send<k>.q:recv(x) | q:close.q:recv(y)";
    let run = follow(text, "q:send q:close q:recv@1:52");
    assert_eq!(run.blocked().withdrawals().steps().count(), 1);
    assert_eq!(explained(&run).shrink().unwrap().steps().len(), 3);
}

#[test]
fn a_withdrawal_is_a_choice_a_rival_or_a_failed_match() {
    let withdrawn = |text_of_model, steps| {
        let run = follow(text_of_model, steps);
        let all = run.blocked();
        let offer = all.threads().next().unwrap().offers().next().unwrap();
        let withdrawals = all.withdrawals();
        let [one] = withdrawals.of(offer) else { panic!("{withdrawals:?}") };
        let failed = one.failed_match.map(|node| text(&run, node));
        (one.step.number(), text(&run, one.given_up), failed)
    };
    assert_eq!(withdrawn("new a. (a | p.('a + q))", "p q"), (2, "'a".into(), None));
    assert_eq!(withdrawn("new a. (a | a.p | 'a)", "a@1:13"), (1, "'a".into(), None));
    assert_eq!(
        withdrawn("T(x, a) = [x = yes]'a; new a, c. (a | c<no> | c(v).T(v, a))", "c"),
        (1, "'a".into(), Some("[x = yes]'a".into()))
    );
}

#[test]
fn the_slice_keeps_the_names_that_a_failed_match_compared() {
    let run = follow("new a, c. (a | c<no, other> | c(v, w).([v = yes]'a | 'w))", "c");
    let slice = explained(&run).slice(Dependence::Causal);
    assert_eq!(slice.text(), "new a, c. (a._ | c<no, _>._ | c(v, w).([v = yes]_ | _))");
}

#[test]
fn a_shrunk_run_keeps_what_stopped_a_possible_partner() {
    let run = follow("new a, b. (a | !b.'a | ('b + p) | q)", "q p");
    assert_eq!(run.blocked().withdrawals().steps().count(), 0);
    assert_eq!(kept(&explained(&run).slice(Dependence::Causal)), [2]);
    assert_eq!(blocked(&explained(&run).shrink().unwrap()), "a");
}

#[test]
fn withdrawals_do_not_depend_on_which_step_opened_a_choice() {
    for order in ["p q", "q p"] {
        let run = follow("new k. (k | ((p | q) + 'k))", order);
        let name = |step: StepId| run.step(step).unwrap().to_string();
        assert_eq!(run.blocked().withdrawals().steps().map(name).join(" "), "p");
    }
}

#[test]
fn a_prefix_that_never_had_a_partner_has_its_near_miss() {
    let miss = |text_of_model| {
        let run = follow(text_of_model, "");
        let all = run.blocked();
        let thread = all.threads().next().unwrap();
        let (kind, partner) = match all.near_miss(thread, thread.offers().next().unwrap())? {
            NearMiss::Arity(partner) => ("arity", partner),
            NearMiss::Itself(partner) => ("itself", partner),
            NearMiss::Shut(partner) => ("shut", partner),
            NearMiss::Namesake(partner) => ("namesake", partner),
            NearMiss::Direction(partner) => ("direction", partner),
            other => panic!("{other:?}"),
        };
        Some(format!("{kind} {}", text(&run, partner.prefix)))
    };
    assert_eq!(miss("new a. (a(x) | tau.a<p, q>)").unwrap(), "arity a<p, q>");
    assert_eq!(miss("new a. a.'a").unwrap(), "itself 'a");
    assert_eq!(miss("new a. (a | ([p = q]'a + tau))").unwrap(), "shut 'a");
    assert_eq!(miss("new a. a | new a. 'a").unwrap(), "namesake 'a");
    assert_eq!(miss("new a. (a | a.p)").unwrap(), "direction a.p");
    assert_eq!(miss("new a. (a | p)"), None);
}

#[test]
fn marks_and_blocked_threads_are_saved() {
    let run = follow("new a, b. (a | b | ('a + p))", "p");
    let marks = run.model().prefixes_at("1:16").unwrap();
    let run = explained(&run.with_idle(&marks).unwrap()).shrink().unwrap();
    let loaded = Run::load(saved(&run).as_bytes()).unwrap();
    assert_eq!((loaded.outcome(), blocked(&loaded).as_str()), (Outcome::Blocked, "a"));
    assert_eq!(loaded.model().added_idle(), marks);

    let last = loaded.model().prefixes_at("1:12").unwrap();
    let idle = loaded.with_idle(&last).unwrap();
    assert_eq!((idle.outcome(), idle.sought()), (Outcome::Finished, None));
}
