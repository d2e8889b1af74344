use std::ops::ControlFlow;
use std::time::Duration;

use pi_machine::{Finding, Limit, Outcome, Query, World};

use crate::{REPLY, RING, SCHEDULER, model, shown};

fn length(text: &str, query: Query) -> Result<Option<usize>, Limit> {
    match query.find(model(text)).unwrap().finding {
        Finding::Found(run) => Ok(Some(run.steps().len())),
        Finding::None => Ok(None),
        Finding::Inconclusive(limit) => Err(limit),
    }
}

fn states(text: &str) -> usize {
    let search = Query::default().reduction(false).find(model(text)).unwrap();
    assert!(matches!(search.finding, Finding::None), "{search:?}");
    search.progress.states
}

#[test]
fn the_shortest_runs_of_the_examples() {
    let philosophers = include_str!("../data/philosophers-5-stuck.pi");
    assert_eq!(length(SCHEDULER, Query::default()), Ok(Some(7)));
    assert_eq!(length(philosophers, Query::default()), Ok(Some(5)));
    assert_eq!(length(RING, Query::default()), Ok(None));
    assert_eq!(length(REPLY, Query::default().emits("wrong")), Ok(Some(4)));
}

#[test]
fn the_environment_gives_back_a_name_that_it_was_sent() {
    let text = "P = new k. out<k>.in(x).(P + [x = k]in(y).[y != k]'bad)  P";
    let Finding::Found(run) = Query::default().emits("bad").find(model(text)).unwrap().finding
    else {
        panic!()
    };
    assert_eq!(
        (shown(&run).as_str(), run.outcome()),
        ("out<k> in<k> in<env#1> bad", Outcome::Reached)
    );
}

#[test]
fn states_are_merged_up_to_what_cannot_matter() {
    // The order of threads, and the naming of fresh names.
    assert_eq!(states("P = new n. ('n.P | n)  Q = tau.tau.Q  P | P | P | Q | Q"), 3);
    // Dead variables, and known names that are no longer held.
    assert_eq!(states("P(x) = a(y).P(y)  P(a)"), 1);
    assert_eq!(states("P = new n. a<n>.P  P"), 1);
    // Replications made by replications.
    assert_eq!(states("!!!a"), 2);
}

#[test]
fn a_known_name_is_not_merged_with_a_private_one() {
    let text = "P = new n. (a<n>.Q(n) + tau.Q(n))  Q(n) = n.'bad  tau.P";
    assert_eq!(length(text, Query::default().emits("bad")), Ok(Some(4)));
}

#[test]
fn unused_copies_are_merged_but_one_still_makes_a_state_stuck() {
    let query = Query::default().world(World::Closed);
    assert_eq!(length("!(a | 'a) | !'bad", query.clone().emits("bad")), Ok(None));
    assert_eq!(length("!(a | b) | 'a | 'b", query), Ok(Some(2)));
}

#[test]
fn a_search_that_leaves_anything_out_is_inconclusive() {
    let full = || Query::default().reduction(false);
    assert_eq!(length(RING, full().max_states(3_072)), Ok(None));
    assert_eq!(length(RING, full().max_states(3_071)), Err(Limit::States));
    assert_eq!(length(RING, full().max_memory(10_000)), Err(Limit::Memory));
    assert_eq!(length(RING, full().max_time(Duration::ZERO)), Err(Limit::Time));
    assert_eq!(length("P = tau.new n. (n | P)  P", Query::default()), Err(Limit::Growth));
    let lossy = "P = tau.Q + (b | P)  Q = tau.Q  P | !'bad";
    assert_eq!(length(lossy, Query::default().world(World::Closed)), Err(Limit::Recursion));
    let search =
        Query::default().find_with(model("P = tau.(tau | P)  P"), |_| ControlFlow::Break(()));
    assert!(matches!(search.unwrap().finding, Finding::Inconclusive(Limit::Interrupted)));
}
