//! Each rule of Figure 3 on a small term, and traces by their names.

use pi_transition::syntax::model::Model;
use pi_transition::syntax::{Action, Renaming};
use pi_transition::{
    Move, NamedError, NamedTrace, Redex, Rule, Side, Trace, Transition, TransitionError,
    transitions,
};

/// The action and target of each transition of a term.
fn moves(term: &str) -> Vec<String> {
    let term = Model::parse(term).unwrap().lower().unwrap();
    let shown = transitions(&term.process).unwrap().into_iter().map(|t| t.show(&term.context));
    shown.map(|text| text.split_once(" ──").unwrap().1.replace("──▸", " to")).collect()
}

fn trace(term: &str, steps: &str) -> NamedTrace {
    let mut trace = NamedTrace::parse(term).unwrap();
    trace.follow(steps).unwrap();
    trace
}

#[test]
fn a_prefix_fires_and_settles_its_choice() {
    assert_eq!(moves("a(x).x<b> + c<d>.'e"), ["a(x) to x<b>", "c<d> to 'e"]);
    assert_eq!(moves("a.'b + 'a"), ["a to 'b", "'a to 0"]);
    assert_eq!(moves("_ | 0"), [""; 0]);
}

#[test]
fn a_communication_substitutes_with_the_receiver_on_either_side() {
    assert_eq!(moves("new a. (a<b> | a(x).x<x>)"), ["tau to new a. (0 | b<b>)"]);
    assert_eq!(moves("new a. (a(x).x<x> | a<b>)"), ["tau to new a. (b<b> | 0)"]);
}

#[test]
fn a_private_name_is_extruded_or_closed_over() {
    assert_eq!(
        moves("new k. a<k>.k<b> | a(x).x<b>"),
        [
            "a<new k> to k<b> | a(x).x<b>",
            "a(x) to new k. a<k>.k<b> | x<b>",
            "tau to new k. (k<b> | k<b>)"
        ]
    );
}

#[test]
fn a_restriction_hides_its_channel_and_lets_other_actions_by() {
    assert_eq!(moves("new k. (k<a> | a(x).x<k>)"), ["a(x) to new k. (k<a> | x<k>)"]);
}

#[test]
fn a_replication_moves_in_its_first_copy_or_between_the_first_two() {
    let silent = "tau to 0 | 0 | !(a + 'a)";
    assert_eq!(moves("!(a + 'a)"), ["a to 0 | !(a + 'a)", "'a to 0 | !(a + 'a)", silent, silent]);
}

#[test]
fn a_derivation_that_does_not_fit_is_refused() {
    let p = Model::parse("a<b> + a(x)").unwrap().lower().unwrap().process;
    let [left, right] = [Side::Left, Side::Right].map(|side| [Move::Choice(side)]);
    let across = Transition::derive(&p, &Redex::pair(left, right));
    assert_eq!(across, Err(TransitionError::NotParallel));
    assert!(matches!(Transition::new(&p, Rule::Input), Err(TransitionError::WrongForm { .. })));

    let t = Transition::derive(&p, &Redex::single(left)).unwrap();
    assert_eq!(Trace::from(t.clone()).push(t), Err(TransitionError::WrongSource));
}

#[test]
fn a_renamed_transition_consumes_the_same_prefix() {
    let term = Model::parse("a<b>.'a").unwrap().lower().unwrap();
    let t = transitions(&term.process).unwrap()[0].rename(&Renaming::swap()).unwrap();
    assert_eq!(t.show(&term.context), "b<a>.'b ──b<a>──▸ 'b");
}

#[test]
fn a_name_that_arrives_is_numbered_if_its_spelling_is_taken() {
    let lines = [
        "new k. a<k>.a(k).'k | 'k",
        "──a<new k1>──▸ a(k).'k | 'k",
        "──a(k2)──▸ 'k2 | 'k",
        "──'k2──▸ 0 | 'k",
    ];
    let trace = trace(lines[0], "a! a? k2!");
    assert_eq!(trace.to_string(), lines.join("\n"));
    assert_eq!(trace.context_after(1).unwrap().spellings().collect::<Vec<_>>(), ["k1", "a", "k"]);
    assert_eq!(trace.context_after(4), None);
}

#[test]
fn steps_can_be_written_as_for_the_machine() {
    let term = "a<b>.c(x).'d | a(y) | d";
    let ours = trace(term, "a<b>! c? d");
    for theirs in ["a<b>@env c@env d", "a⟨b⟩@env, c<new>, 'd", "a@env/1 c<new>@env d"] {
        assert_eq!(trace(term, theirs).trace(), ours.trace(), "{theirs}");
    }
    let possible = vec!["a<b>!".to_owned(), "a?".to_owned()];
    let ambiguous = NamedError::Ambiguous { step: "a@env".to_owned(), possible };
    assert_eq!(trace(term, "").follow("a@env"), Err(ambiguous));
}

#[test]
fn advancing_takes_only_silent_steps() {
    let mut trace = trace("'a.'b.'c | a.b", "");
    assert_eq!(trace.advance(10), Ok(2));
    assert_eq!(
        (trace.target().as_str(), trace.trace().actions()),
        ("'c | 0", vec![Action::Tau; 2])
    );
}
