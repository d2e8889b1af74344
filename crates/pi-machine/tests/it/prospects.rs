//! What a thread can ever do in a model with values, as it shows in who is surely blocked.

use itertools::Itertools;
use pi_machine::{Options, World};

use crate::random;

/// The channels that the blocked threads offer at the start, beside a clock that keeps the run going.
fn blocked_in(world: World, definitions: &str, main: &str) -> String {
    let text = format!("{definitions}\nClock = tau.Clock\nClock | {main}");
    let run = random(&text, &Options::default().world(world), 0);
    let blocked = run.blocked();
    let offers = blocked.threads().flat_map(|thread| thread.offers());
    offers.filter_map(|offer| Some(run.label(offer.channel?).to_string())).sorted().join(" ")
}

fn blocked(definitions: &str, main: &str) -> String {
    blocked_in(World::Open, definitions, main)
}

#[test]
fn an_index_that_is_settled_threatens_one_name() {
    let waiting = |definition: &str, main: &str| {
        blocked(&format!("global a, c\n{definition}"), &format!("a[0] | a[1] | a[2] | {main}"))
    };
    assert_eq!(waiting("P(i) = tau.'a[(i + 1) % 3]", "P(2)"), "a[1] a[2]");
    assert_eq!(waiting("P(i) = tau.Q(a[i + 1])\nQ(x) = tau.'x", "P(0)"), "a[0] a[2]");
    assert_eq!(waiting("P(x, i) = tau.'x[i].P(x, 2 - i)", "P(a, 0)"), "a[1]");
    assert_eq!(waiting("P(i) = if i < 2 then tau.'a[i].P(i + 1)", "P(0)"), "a[2]");
    // A counter without bound does not blur the index beside it.
    assert_eq!(waiting("P(i, n) = [n >= 0]tau.'a[i].P(i, n + 1)", "P(1, 0)"), "a[0] a[2]");
}

#[test]
fn any_other_index_threatens_them_all() {
    let waiting = |definition: &str, main: &str| {
        blocked(&format!("global a, c\n{definition}"), &format!("a[500] | a[1]:l | a | {main}"))
    };
    assert_eq!(waiting("", "c<1> | c(i).'a[i]:l"), "a a[500]");
    assert_eq!(waiting("", "in(i in 0..2).'a[i]:m"), "a a[1]:l a[500]");
    assert_eq!(waiting("P(n) = tau.('a[n] + P(n + 1))", "P(0)"), "a");
    assert_eq!(blocked("global a\nP(x) = tau.('x + P(x:l))", "a:l:l:l:l:l:l:l | P(a)"), "");
}

#[test]
fn a_blocked_thread_is_explained_beside_an_index_that_is_not_settled() {
    let run = random("global a, c\nc(i).a[i] | 'a[0]", &Options::default(), 0);
    let blocked = run.blocked();
    let offers = blocked.threads().flat_map(|thread| thread.offers());
    assert_eq!(offers.map(|offer| blocked.could_answer(offer).count()).collect_vec(), [0, 1]);
}

#[test]
fn a_test_that_is_settled_cuts_a_branch() {
    let waiting = |body: &str| blocked(&format!("global a, b, c\nP(i) = {body}"), "a | b | P(1)");
    assert_eq!(waiting("tau.if i = 1 then 'a else 'b"), "b");
    assert_eq!(waiting("tau.([i = 0]'a + [i > 0]'b)"), "a");
    assert_eq!(waiting("in(v in 0..2).if v = 1 and i = 0 then 'a else 'b"), "a");
    assert_eq!(waiting("in(v in 0..2).if v = 1 or i = 0 then 'a else 'b"), "");
    // Nothing is blocked only because a fault would end the run.
    assert_eq!(waiting("tau.assert(i = 0).'a.if 1 / (i - 1) = 0 then 'b"), "");
}

#[test]
fn sending_a_name_counts_as_using_those_derived_from_it() {
    let waiting = |main: &str| blocked("global a, c, d", &format!("a:l | a[0]:l | {main}"));
    assert_eq!(waiting("c<a> | c(x).'x:l"), "a[0]:l");
    assert_eq!(waiting("c<a[0]> | c(x).'x:l"), "a:l");
    assert_eq!(waiting("c<a> | c(x).d<x[0]> | d(y).'y:l"), "a:l");
    assert_eq!(waiting("c<a> | c(x).'x[1]:l"), "a:l a[0]:l");
    // Likewise for the environment.
    assert_eq!(waiting("tau.out<a>"), "");
    assert_eq!(waiting("tau.out<a[0]>"), "a:l");
    assert_eq!(waiting("c<a> | c(x).out<x[0]>"), "a:l");
    assert_eq!(waiting("in(i in 0..2).out<a[i]:m>"), "");
}

#[test]
fn an_object_hands_out_the_names_that_it_keeps() {
    assert_eq!(blocked("global a, b, v = Var(a)", "a | b | tau.v:get(x).'x"), "b");
    assert_eq!(blocked("global a, b, v = Var(a)", "a | b | v:set<b> | v:get(x).'x"), "");
    let text = "global a, b, q = Queue(2), go
                a | b | q:send<go>.q:send<a>.'go | go.tau.q:recv(x).q:recv(y).'y";
    for steps in 0..6 {
        let run = random(text, &Options::default(), steps);
        let blocked = run.blocked().threads().map(|it| it.node().to_string()).collect_vec();
        assert_eq!(blocked, ["b"], "after {steps} steps");
    }
}

#[test]
fn anyone_can_compute_a_number_that_is_a_channel() {
    let waiting = |main: &str| blocked_in(World::Closed, "global c\nW(x) = x(v)", main);
    assert_eq!(waiting("W(2 + 1) | c<1> | c(n).c<n + 2> | c(m).m<0>"), "");
    assert_eq!(waiting("W(3) | tau.c<1 + 1> | c(m).m<0>"), "3");
    assert_eq!(blocked("W(x) = x(v)", "W(2 + 1)"), "");
}
