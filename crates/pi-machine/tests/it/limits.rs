use pi_machine::{Criterion, Dependence, Error, Finding, Machine, Options, Query, Run};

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
