use pi_machine::{Criterion, Dependence, Options, Outcome, Parting, Run, StepId, Verdict};

use crate::{FIGURE_1, RING, SCHEDULER, follow, of_pattern, of_step, random, saved, shown, step};

fn order(a: &Run, b: &Run) -> Vec<usize> {
    match a.equivalence(b) {
        Verdict::Equivalent(pairs) => pairs.steps().map(|(_, step)| step.number()).collect(),
        other => panic!("{other:?}"),
    }
}

fn compare(text: &str, first: &str, second: &str) -> Verdict {
    follow(text, first).equivalence(&follow(text, second))
}

#[test]
fn a_step_is_caused_by_those_that_released_its_prefixes() {
    let run = follow(SCHEDULER, FIGURE_1);
    let causes = run.causes();
    let of = |n| causes.of(step(n)).map(StepId::number).collect::<Vec<_>>();
    assert_eq!([1, 2, 4, 6, 7].map(of), [vec![], vec![1], vec![2, 3], vec![3, 4], vec![6]]);
}

#[test]
fn reordering_a_long_run_leaves_its_slice_unchanged() {
    let pairs = "P(c) = new n. c<n>.n.P(c)  new c. (!c(x).'x | P(c) | P(c)) | !(a(y).'y + b<b>)";
    for text in [RING, pairs] {
        let run = random(text, &Options::default(), 5_000);
        let other = run.reorder(1).unwrap();
        let places = order(&run, &other);
        assert!(!places.is_sorted());
        let (ours, theirs) = (of_step(&run, 4_000), of_step(&other, places[3_999]));
        let [ours, theirs] = [ours, theirs].map(|criterion| criterion.slice(Dependence::Causal));
        assert_eq!((ours.text(), ours.step_count()), (theirs.text(), theirs.step_count()));
    }
}

#[test]
fn equivalence_ignores_the_numbering_of_copies_and_names() {
    let served = "new s. (!s(x).new n. x<n> | s<a> | s<b>)";
    assert_eq!(
        order(&follow(served, "s<a> s<b> a b"), &follow(served, "s<b> s<a> a b")),
        [2, 1, 3, 4]
    );
    let open = "!a(x).'x";
    let (first, second) = ("a<new> a<new> a<env#2> env#1", "a<new> a<env#1> a<new> env#2");
    assert_eq!(order(&follow(open, first), &follow(open, second)), [3, 1, 2, 4]);
}

#[test]
fn different_runs_say_where_they_part() {
    let race = "new a. (tau | a<b> | a<c> | a(x))";
    let parting = Parting::First { step: step(2), instead: None };
    assert_eq!(compare(race, "tau a<b>", "a<c> tau"), Verdict::Different(parting));
    assert_eq!(compare(race, "tau", "a<c> tau"), Verdict::Different(Parting::Second(step(1))));
    let parting = Parting::First { step: step(1), instead: Some(step(1)) };
    assert_eq!(compare("a(x) | 'b", "a<a>", "a<b>"), Verdict::Different(parting));
    assert!(matches!(compare("!a.b", "a a b/1", "a a a"), Verdict::Different(_)));
    let models = follow("tau", "tau").equivalence(&follow("tau.tau", "tau"));
    assert_eq!(models, Verdict::Different(Parting::Models));
}

#[test]
fn two_leaks_of_a_used_name_commute_but_slices_keep_the_first() {
    let text = "new s. (a<s> | b<s> | s(x))";
    let Verdict::Equivalent(pairs) = compare(text, "a b s", "b a s") else { panic!() };
    assert!(!pairs.same_leaks());
    let run = follow(text, "a b s");
    assert!((0..20).all(|seed| shown(&run.reorder(seed).unwrap()).starts_with("a<s>")));
}

#[test]
fn a_shrunk_run_keeps_the_slice_and_shrinks_to_itself() {
    let run = follow(SCHEDULER, FIGURE_1);
    let criterion = of_pattern(&run, "a1._");
    let shrunk = Run::load(saved(&criterion.shrink().unwrap()).as_bytes()).unwrap();
    assert_eq!(
        (shown(&shrunk).as_str(), shrunk.outcome()),
        ("a1 c1 a2 b1 c2 r1", Outcome::Reached)
    );
    let again = Criterion::outcome(&shrunk);
    assert_eq!(again.slice(Dependence::Causal).text(), criterion.slice(Dependence::Causal).text());
    assert_eq!(saved(&again.shrink().unwrap()), saved(&shrunk));
}
