//! The places where the slicer's sweeps take a short cut, and the edges of what can be asked.

use pi_machine::Dependence;
use pi_machine::model::Part;

use super::*;

/// The last line of the causal slice for every step.
fn for_all_steps(text: &str, steps: &str) -> String {
    let run = follow(text, steps);
    let mut criterion = Criterion::new(&run);
    for step in run.steps() {
        criterion.keep_step(step.id()).unwrap();
    }
    criterion.slice(Dependence::Causal).text().lines().last().unwrap().to_owned()
}

#[test]
fn a_parameter_is_passed_back_through_calls_that_are_kept_already() {
    let text = "B(x, y, z) = x | y | z  A(x, y, z) = B(y, x, z)\nA(a, b, c)";
    assert_eq!(for_all_steps(text, "a b"), "A(a, b, _)");
    assert_eq!(for_all_steps(text, "c b"), "A(_, b, c)");
}

#[test]
fn a_copy_that_is_kept_already_can_want_another_parameter() {
    assert_eq!(for_all_steps("A(x, y, z) = !(x | y | z)\nA(a, b, c)", "a b/1"), "A(a, b, _)");
    assert_eq!(for_all_steps("A(x, y, z) = !(x | y | z)\nA(a, b, c)", "a b/2"), "A(a, b, _)");
}

#[test]
fn an_argument_that_is_handed_on_is_kept_in_each_round_before_its_last_use() {
    let run = follow("A(x, y) = y.A(x, y)  A(a, b)", "b b b b b");
    let slice = of_step(&run, 5).slice(Dependence::Causal);
    let call = run.model().nodes().nth(1).unwrap();
    let (mut playback, mut kept) = (run.playback().unwrap(), Vec::new());
    for _ in 0..5 {
        let thread = playback.threads().next().unwrap();
        kept.push(call.passed().map(|name| slice.keeps_in(thread, name.id())).collect::<Vec<_>>());
        playback.advance().unwrap();
    }
    assert_eq!(kept, [[false, true], [false, true], [false, true], [false, true], [false, false]]);
}

#[test]
fn a_criterion_is_empty_until_it_has_a_step_or_a_part() {
    let run = follow("a.b", "a");
    assert!(Criterion::new(&run).is_empty());
    assert!(!of_step(&run, 1).is_empty());
    assert!(!of_pattern(&run, "b").is_empty());
}

#[test]
fn slices_answer_for_their_own_dependence_run_and_steps() {
    let (run, other) = (follow("a<b>.c", "a"), follow("a<b>.c", "a"));
    for dependence in [Dependence::Data, Dependence::Causal] {
        let slice = Criterion::outcome(&run).keep_step(step(1)).unwrap().slice(dependence);
        let impact = run.impact([], dependence).unwrap();
        assert_eq!((slice.dependence(), impact.dependence()), (dependence, dependence));
        assert!(slice.keeps_payload(step(1), 0) && impact.keeps_payload(step(1), 0));
        assert!(!slice.keeps_payload(step(1), 1) && !slice.keeps_payload(step(2), 0));
        assert!(!impact.keeps_step(step(2)) && !impact.keeps_payload(step(2), 0));

        let [ours, theirs] = [&run, &other].map(|run| run.threads().next().unwrap());
        let prefix = ours.node().id();
        assert!(slice.keeps_in(ours, prefix) && !slice.keeps_in(theirs, prefix));
        assert!(impact.keeps_in(ours, prefix) && !impact.keeps_in(theirs, prefix));
        assert!(!impact.covers(&Criterion::new(&other)));
    }
}

#[test]
fn a_hole_is_never_kept() {
    let run = follow("a<_, b>._ | c.d", "a");
    let slice = of_step(&run, 1).slice(Dependence::Causal);
    let payloads = run.steps().next().unwrap().sender().unwrap().passed();
    assert_eq!(payloads.map(|name| slice.keeps(name.id())).collect::<Vec<_>>(), [false, true]);
}

#[test]
fn an_impact_lists_only_the_offers_that_it_loses() {
    let run = follow("a(x).(x.0 | c.0) | a<b>.0", "a@1:1@1:20");
    let payload = run.steps().next().unwrap().sender().unwrap().passed().next().unwrap();
    let impact = run.impact([Part::Use(payload.id())], Dependence::Causal).unwrap();
    let lost = impact.lost_prefixes().map(|id| run.model().node(id).unwrap().to_string());
    assert_eq!(lost.collect::<Vec<_>>(), ["x"]);
}

#[test]
fn a_name_that_is_tested_twice_on_the_way_to_a_prefix_is_needed() {
    assert_eq!(for_all_steps("A(x, y) = [x != c]x\nA(a, b)", "a"), "A(a, _)");
    assert_eq!(for_all_steps("A(x, y) = [x = x]c\nA(a, b)", "c"), "A(a, _)");
    assert_eq!(for_all_steps("A(x, y) = [x != y]x\nA(a, b)", "a"), "A(a, b)");
}
