//! Terms, steps and criteria by name.

use pi_slice::{Dependence, Run, RunError};

use crate::run;

#[test]
fn a_slice_prints_every_state_and_marks_its_steps() {
    let run = run("a<b>.'done | a(x).x<c> | 'tick | tick", "tick a");
    let slice = run.backward(Dependence::Causal, "b<_>._").unwrap();
    let lines = ["   a<b>._ | a(x).x<_>._ | _", ".. a<b>._ | a(x).x<_>._ | _", "-> _ | b<_>._ | _"];
    assert_eq!(slice.to_string(), lines.join("\n"));
    assert_eq!(slice.state(3), None);
    assert_eq!(run.show(3, run.trace().target()), Err(RunError::NoSuchState(3)));
}

#[test]
fn names_that_enter_and_leave_keep_their_spellings() {
    let run = run("new key. out<key>.in(reply).reply<key> | 'key", "out<key>! in?");
    assert_eq!(run.to_string(), "reply<key1> | 'key");
    let slice = run.backward(Dependence::Causal, "reply<key1>").unwrap();
    assert_eq!(slice.source(), "new key. out<_>.in(reply).reply<key> | _");
}

#[test]
fn a_pattern_tells_apart_copies_of_one_binder() {
    let run = run("!new k. a<k> | a(x).a(y).(x<y> | y<x>)", "a a");
    let state = run.to_string();
    assert!(state.contains("k<k1> | k1<k>"), "{state}");
    let slice = run.backward(Dependence::Causal, "k1<_>._").unwrap();
    assert_eq!(slice.source(), "!new k. a<k>._ | a(x).a(y).(_ | y<_>._)");
}

#[test]
fn a_pattern_keeps_every_thread_that_it_matches() {
    let run = run("a<b> | new c. (a<c> | b<a>) | (a<d> + 0)", "");
    let kept = |pattern| run.backward(Dependence::Data, pattern).unwrap().source();
    assert_eq!(kept("a<_>._"), "a<_>._ | new c. (a<_>._ | _) | _");
    assert_eq!(kept("_ | new k. (a<k> | _) | _"), "_ | new c. (a<c> | _) | _");
    assert_eq!(kept("a<d> + _"), "_ | _ | a<d> + _");
}

#[test]
fn every_option_can_be_typed_and_is_a_step_of_its_own() {
    let start = Run::parse("!(a<b> + a<a> + a(x).x<x>) | a<c> | new a. (a(y) | a<b>)").unwrap();
    let mut taken = Vec::new();
    for option in start.options().unwrap() {
        let mut run = start.clone();
        run.follow(&option).unwrap();
        assert!(!taken.contains(run.trace()), "{option}");
        taken.push(run.trace().clone());
    }
    assert_eq!(taken.len(), 10);
}

#[test]
fn mistakes_are_explained_by_name() {
    let mut run = run("new a. (a<b> | a<c> | a(x).'x)", "");
    let mut error = |steps| run.follow(steps).unwrap_err().to_string();
    assert_eq!(error("a"), "the step `a` is ambiguous; choose from a<c> a<b>");
    for step in ["z", "a/0", "a/3", "a/x"] {
        assert_eq!(
            error(step),
            format!("the step `{step}` is not possible; choose from a<c> a<b>")
        );
    }
    assert_eq!(error("a<b> b! a"), "the step `a` is not possible; no step is");
    assert_eq!(run.trace().steps().len(), 2);

    let error = run.backward(Dependence::Data, "a<b>._").unwrap_err();
    assert_eq!(error.to_string(), "`a<b>._` matches no thread of `new a. (0 | a<c> | 0)`");
    assert!(matches!(run.forward(Dependence::Data, "b<c>"), Err(RunError::NotASlice { .. })));
    assert!(matches!(run.backward(Dependence::Data, "a<"), Err(RunError::Syntax(_))));
    let error = Run::parse("tau.0").unwrap_err();
    assert_eq!(error.to_string(), "1:1: the core calculus has no `tau`");
}

#[test]
fn only_causal_dependence_needs_the_sender_of_a_channel() {
    let run = run("a<b>.'done | a(x).x<c>", "a");
    let slice = |deps| run.backward(deps, "b<_>._").unwrap().source();
    assert_eq!(slice(Dependence::Data), "_ | a(x).x<_>._");
    assert_eq!(slice(Dependence::Causal), "a<b>._ | a(x).x<_>._");
}

#[test]
fn a_context_must_spell_every_free_name() {
    let run = Run::parse("a(x).x<b>").unwrap();
    let short = Run::new(["a"].into_iter().collect(), run.trace().clone());
    assert_eq!(short.unwrap_err(), pi_slice::RunError::ShortContext(2));
    assert_eq!(
        Run::new(run.context().clone(), run.trace().clone()).unwrap().to_string(),
        "a(x).x<b>"
    );
}

#[test]
fn a_pattern_that_matches_nothing_exactly_is_read_as_the_machine_reads_it() {
    let run = run("log<k>.'done | a(x).'x + b<k> | !c(y).'y | log<j>", "");
    let kept = |pattern| run.backward(Dependence::Data, pattern).map(|slice| slice.source());
    assert_eq!(kept("log<k>").unwrap(), "log<k>._ | _");
    assert_eq!(kept("b<k> | log<k>").unwrap(), "log<k>._ | _ + b<k>._ | _");
    assert_eq!(kept("c").unwrap(), "_ | _ | !c(y)._ | _");
    // Where the exact reading matches, it stands: this keeps the `0`, and not the other thread.
    assert_eq!(kept("log<_>").unwrap(), "_ | _ | _ | log<_>");
    for pattern in ["log<k>.0", "log<k> | 'nowhere", "'done"] {
        assert!(matches!(kept(pattern), Err(RunError::NoMatch { .. })), "{pattern}");
    }
}
