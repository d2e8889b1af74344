use pi_machine::{
    Criterion, Dependence, Error, Finding, Limit, Machine, Options, Outcome, Query, Run,
};

use crate::{closed, model, random, saved, step};

/// Definitions that each double the last, joined by `operator`.
fn doubling(operator: &str, main: &str) -> String {
    let levels = (1..=40).map(|i| format!("D{i} = D{0} {operator} D{0}\n", i - 1));
    format!("D0 = a\n{}{main}", levels.collect::<String>())
}

#[test]
fn forty_doublings_are_refused_and_not_unfolded() {
    for main in ["D40", "!D40", "b + D40"] {
        let error = Machine::new(model(&doubling("|", main)), &Options::default()).unwrap_err();
        assert_eq!(error, Error::TooManyThreads { step: None });
    }
    let mut machine = Machine::new(model(&doubling("|", "tau.tau.D40")), &closed()).unwrap();
    let error = Error::TooManyThreads { step: Some(step(2)) };
    assert_eq!(machine.run(5), Err(error.clone()));
    assert_eq!(machine.finish().unwrap_err(), error);
}

#[test]
fn nothing_recurses_over_deep_nesting() {
    let deep = |piece: &str| format!("{}('a | a)", piece.repeat(9_990));
    let chain: String = (0..20_000).map(|i| format!("C{i}(x) = C{}(x) + 0\n", i + 1)).collect();
    for text in [
        deep("new x. "),
        deep("[a = a]"),
        deep("tau."),
        format!("{}('a | a)", "!".repeat(1_000)),
        chain + "C20000(x) = 'x  C0(a) | a",
    ] {
        let work = move || {
            let run = Run::load(saved(&random(&text, &closed(), 2)).as_bytes()).unwrap();
            let mut criterion = Criterion::outcome(&run);
            assert!(
                criterion.keep_step(step(1)).unwrap().slice(Dependence::Causal).keeps_step(step(1))
            );
            assert!(run.impact([], Dependence::Causal).unwrap().covers(&criterion));
            assert_eq!(run.reorder(0).unwrap().steps().len(), run.steps().len());
            let search = Query::default().max_states(1).find(model(&text)).unwrap();
            assert!(matches!(search.finding, Finding::Inconclusive(_)));
        };
        std::thread::Builder::new().stack_size(256 << 10).spawn(work).unwrap().join().unwrap();
    }
}

#[test]
fn few_threads_with_too_many_offers_between_them_are_refused() {
    let text = format!("P = {}\ntau.({})", ["a"; 6_000].join(" + "), ["P"; 6_000].join(" | "));
    let mut machine = Machine::new(model(&text), &closed()).unwrap();
    assert_eq!(machine.run(1), Err(Error::TooManyOffers { step: Some(step(1)) }));
}

#[test]
fn pairs_on_opposite_sides_of_a_wide_choice_are_not_tried_one_by_one() {
    let wide = format!("new a. ({} + (a | 'a))", ["a + 'a"; 50_000].join(" + "));
    let chain = (0..20_000).map(|i| format!("C{i}(a) = a + 'a + (b | C{}(a))\n", i + 1));
    let chain = chain.collect::<String>() + "C20000(a) = 0  new a. C0(a)";
    let partnered = format!("new a. (({}) | a)", ["a + 'a"; 100_000].join(" + "));
    for (text, steps) in [(wide, 1), (chain, 0), (partnered, 100_000)] {
        assert_eq!(Machine::new(model(&text), &closed()).unwrap().moves().count(), steps);
    }
}

#[test]
fn a_recursion_that_permutes_its_names_offers_each_of_them() {
    let text = "P(x, y, u, v, w) = x + P(y, x, u, v, w) + P(y, u, v, w, x)  P(a, b, c, d, e)";
    for name in ["a", "b", "c", "d", "e"] {
        let run = random(&format!("{text} | '{name}"), &closed(), 2);
        assert_eq!((run.outcome(), run.steps().len()), (Outcome::Finished, 1));
    }
}

#[test]
fn a_recursion_that_branches_and_makes_names_is_refused_at_one_of_its_calls() {
    let text = "P(x, y, u) = new z. (x<z> + y(w) +\nP(y, z, x) + P(z, u, x) + (b | P(u, y, z)))\n\
                tau.P(a, a, c)";
    let error = Machine::new(model(text), &closed()).unwrap().run(1).unwrap_err();
    assert!(matches!(error, Error::TooManyRounds { call } if call.line == 2), "{error}");
    let search = Query::default().find(model(text)).unwrap();
    assert!(matches!(search.finding, Finding::Inconclusive(Limit::Recursion)));
}

#[test]
fn a_step_over_a_limit_that_the_search_left_out_does_not_spoil_its_run() {
    let text = doubling("|", "tau.(c | D40) | tau.tau.'bad | tau.(c | D40)");
    let Finding::Found(run) = Query::default().emits("bad").find(model(&text)).unwrap().finding
    else {
        panic!("the output was not found")
    };
    assert_eq!(run.steps().len(), 3);
}
