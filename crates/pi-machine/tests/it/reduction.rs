//! The reduced search, and what a search does when the states are too many.

use itertools::Itertools;
use pi_machine::{Criterion, Finding, Limit, Outcome, Query, Search, World};

use crate::{RING, model};

fn search(text: &str, query: &Query) -> Search {
    query.find(model(text)).unwrap()
}

fn length(text: &str, query: &Query) -> Option<usize> {
    match search(text, query).finding {
        Finding::Found(run) => Some(run.steps().len()),
        Finding::None => None,
        Finding::Inconclusive(limit) => panic!("{text}: {limit}"),
    }
}

/// Each of these loses its output, or its shortest run to it, without one rule of the reduction.
#[test]
fn no_rule_of_the_reduction_can_be_left_out() {
    use World::{Closed, Open};
    let cases = [
        // Sending a name counts as using it, through relays and servers too.
        ("new a, b. (tau + a.'bad | b<a> | b(x).'x | bad)", Closed, 3),
        ("new a, b, c. (tau + a.'bad | b<a> | b(x).c<x> | c(y).'y | bad)", Closed, 4),
        ("new a, b. (tau + a.'bad | 'b | !b.'a | bad)", Closed, 3),
        // A leak enables prefixes, and widens inputs.
        ("new a. (tau + a.'bad | p<a>)", Open, 3),
        ("new a. (p(x).[x = a]'bad | q<a>)", Open, 3),
        // The watched name itself goes over a public channel.
        ("p<bad> | p(x).'x", Open, 2),
        // A guard on a public name bars nothing.
        ("new a. (p + a.'bad | p.'a)", Open, 3),
        // A loop hides nothing, and the sets for a stuck state would give five steps.
        ("L = tau.L; L | tau.'bad", Open, 2),
        ("tau.tau.tau | (tau.'bad + tau)", Open, 2),
        // The watched name is private, and made at the start or later.
        ("new bad, a. (tau + a.'bad | tau.'a | bad)", Closed, 3),
        ("L = tau.L; L | tau.new bad. ('bad | bad)", Closed, 2),
    ];
    for (text, world, steps) in cases {
        let query = Query::default().world(world);
        assert_eq!(length(text, &query.clone().emits("bad")), Some(steps), "{text}");

        // The same rules must find a thread that waits for ever in place of the output.
        let left = text.replace("'bad", "new z. z").replace(" | bad)", ")");
        for query in [query.clone(), query.blocked()] {
            let [reduced, full] =
                [true, false].map(|on| length(&left, &query.clone().reduction(on)));
            assert_eq!(reduced.is_some(), full.is_some(), "{left}");
        }
    }
}

#[test]
fn a_loop_does_not_make_the_other_threads_look_blocked() {
    assert_eq!(length("L = tau.L; L | new a. (a | 'a)", &Query::default().blocked()), None);
}

#[test]
fn a_search_finds_a_blocked_thread_that_no_single_state_shows() {
    // The match can never pass, and the names of the loop are renumbered in every round.
    let text = "L(k, w) = new n. k<n>.L(k, w)  M(k, w) = k(x).(M(k, w) | [x = w]'w)
                tau.new k, w. (L(k, w) | M(k, w) | w)";
    let Finding::Found(run) = search(text, &Query::default().blocked()).finding else { panic!() };
    let blocked = run.blocked().threads().map(|thread| thread.node().to_string()).collect_vec();
    assert_eq!((run.outcome(), run.steps().len()), (Outcome::Blocked, 1));
    assert_eq!(blocked, ["w"]);
}

#[test]
fn independent_loops_add_up_and_do_not_multiply() {
    assert_eq!(search(RING, &Query::default()).progress.states, 45);

    let clients = (0..40).map(|i| format!("C(s, id{i})")).join(" | ");
    let text = format!(
        "C(s, me) = tau.new r. s<me, r>.r(x).([x = me]C(s, me) + [x != me]'bad)
         new s. (!s(x, r).tau.r<x> | {clients})"
    );
    for query in [Query::default(), Query::default().emits("bad"), Query::default().blocked()] {
        assert_eq!(length(&text, &query.max_states(400)), None);
    }
}

#[test]
fn an_open_pipeline_passes_one_item_through_before_it_takes_the_next() {
    let cells = (0..30).map(|i| format!("Cell(c{i}, c{})", i + 1)).join(" | ");
    let inner = (1..30).map(|i| format!("c{i}")).join(", ");
    let text = format!("Cell(a, b) = a.'b.Cell(a, b)  new {inner}. ({cells})");
    assert_eq!(search(&text, &Query::default()).progress.states, 31);
}

#[test]
fn a_random_run_is_reported_only_on_request_and_never_as_the_shortest() {
    let text = "A = tau.B  B = tau.A + tau.C  C = tau.A + tau.new z. z  A";
    let query = Query::default().max_states(2);
    assert!(matches!(search(text, &query).finding, Finding::Inconclusive(Limit::States)));

    let found = search(text, &query.random_runs(true));
    let Finding::Found(run) = &found.finding else { panic!("{found:?}") };
    assert_eq!((run.outcome(), run.steps().len(), found.shortest), (Outcome::Stuck, 3, false));
    assert!(search(text, &Query::default().random_runs(true)).shortest);
}

#[test]
fn an_inconclusive_search_says_what_grows() {
    let growing = |text: &str, query: Query| {
        let (model, search) = (model(text), search(text, &query));
        assert!(matches!(search.finding, Finding::Inconclusive(_)), "{search:?}");
        search.growing.iter().map(|&node| model.node(node).unwrap().to_string()).collect_vec()
    };
    let limited = || Query::default().max_states(20);
    assert_eq!(growing("P(a) = tau.tau.('a | P(a))  new a. P(a)", limited()), ["'a"]);
    assert_eq!(growing("P = tau.new n. (n | P)  P", Query::default()), ["n"]);
    assert_eq!(growing(RING, limited()), [""; 0]);
}

#[test]
fn a_blocked_thread_is_found_where_the_states_never_end() {
    let text = "Ask = new r. (tau.'r | (r.Ask + tau.Ask))  Ask";
    assert_eq!(length(text, &Query::default().blocked()), Some(2));
}

/// A thread that a reported run calls blocked is so in that run, and not only in the one found.
#[test]
fn tidying_keeps_the_step_without_which_the_thread_could_move() {
    let query = Query::default().world(World::Closed).blocked();
    for text in ["c(x) | c<a>.c(y) | !c<b>.[c != c]c(z)", "P = c.P; c | 'c.P | !'c.[c != c]P"] {
        assert_eq!(length(text, &query), Some(1), "{text}");
        let beside_others = format!("{text} | tau.tau | !tau");
        assert_eq!(length(&beside_others, &query), Some(1), "{text}");
    }
}

/// Shrinking cannot search again, so the withdrawals alone must have the step. In each model a
/// replication uses up the last partner, and seems to the analysis to be able to stand in for it.
#[test]
fn shrinking_keeps_the_step_in_which_a_replication_used_up_the_partner() {
    let query = Query::default().world(World::Closed).blocked();
    for (text, steps) in [
        ("c(x) | c<a>.c(y) | !c<b>.[c != c]c(z)", 1),
        ("P = c.P; c | 'c.P | !'c.[c != c]P", 1),
        ("b<a, m> | !b<b, a> | b(x, y).!y(u, v)", 1),
        ("new a, c, d, e. (d(x).[x = a]p<x> | !('e + d<e>) | e | c(x).'x | c<e>)", 2),
    ] {
        let Finding::Found(run) = query.find(model(text)).unwrap().finding else {
            panic!("{text}")
        };
        assert_eq!(run.blocked().withdrawals().steps().count(), 1, "{text}");
        let shrunk = Criterion::new(&run).keep_blocked().shrink().unwrap();
        assert_eq!(shrunk.steps().len(), steps, "{text}");
    }
}

#[test]
fn an_endless_branch_does_not_starve_a_finite_one() {
    let blocks = "tau.(a | !b.[a=b]'a | !'b)";
    let query = Query::default().world(World::Closed).blocked();
    for (main, steps) in [
        (format!("{blocks} + tau.G"), 1),
        (format!("tau.G + {blocks}"), 1),
        (format!("tau.G + tau.tau.tau.{blocks}"), 4),
    ] {
        let text = format!("G = tau.(G | @idle 'z); new a, b. ({main})");
        for reduction in [true, false] {
            assert_eq!(length(&text, &query.clone().reduction(reduction)), Some(steps), "{text}");
        }
    }
}
