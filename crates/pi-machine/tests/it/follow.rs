use pi_machine::{Error, FollowError};

use crate::{SCHEDULER, follow, machine, shown};

fn refusal(text: &str, steps: &str) -> FollowError {
    match machine(text).follow(steps) {
        Err(Error::Follow(error)) => error,
        other => panic!("{other:?}"),
    }
}

#[test]
fn an_ambiguous_step_lists_what_it_could_be() {
    let error = refusal(SCHEDULER, "a1 c1 a2 b1");
    assert_eq!(error.to_string(), "step 4, `b1`, is ambiguous. It could be:\n  b1@5\n  b1@6");
}

#[test]
fn an_impossible_or_malformed_step_lists_the_possible_ones() {
    assert_eq!(refusal(SCHEDULER, "a1 a2").possible(), ["c1"]);
    assert!(refusal(SCHEDULER, "a1@x").to_string().contains("is not written"));
    assert!(refusal("tau", "tau tau").to_string().ends_with("the run has ended"));
}

#[test]
fn every_listed_step_can_be_typed() {
    let text = "A(x) = x<x>  A(a) | A(a) | a(y) | a(z) | !(b + 'b) | tau | tau";
    let error = refusal(text, "nothing");
    assert_eq!(error.possible().len(), 13);
    for step in error.possible() {
        assert_eq!(machine(text).follow(step).map(drop), Ok(()), "{step}");
    }
}

#[test]
fn names_with_one_spelling_are_numbered() {
    let text = "P = new n. out<n>.'n  P | P";
    assert_eq!(shown(&follow(text, "out<n#2> n#2 out n")), "out<n#2> n#2 out<n#1> n#1");
}

#[test]
fn the_environment_sends_what_it_is_told_to_if_it_knows_it() {
    let text = "new s. (!in(x, y) | out<s>)";
    let steps = "in in<env#3,env#3> in<new, env#1> out in<s,out>";
    let expected = "in<env#1,env#2> in<env#3,env#3> in<env#4,env#1> out<s> in<s,out>";
    assert_eq!(shown(&follow(text, steps)), expected);
    assert_eq!(refusal(text, "in<s,s>").possible(), ["in<new,new>", "out<s>"]);
}

#[test]
fn an_ambiguous_step_is_listed_with_the_names_that_were_typed() {
    let text = "c(x).tau | c(y).[y = a]tau";
    assert_eq!(refusal(text, "c<a>").possible(), ["c<a>@1:1", "c<a>@1:12"]);
    assert_eq!(refusal(text, "c").possible(), ["c<new>@1:1", "c<new>@1:12"]);
    let twice = refusal("d(x, y) | d(u, v)", "d<env#1,env#1>");
    assert_eq!(twice.possible(), ["d<env#1,env#1>@1:1", "d<env#1,env#1>@1:11"]);
}

#[test]
fn a_numbered_name_is_the_one_that_is_shown_with_that_number() {
    let text = "!d(x, y).[x = y]tau";
    assert_eq!(shown(&follow(text, "d<new,env#1> tau")), "d<env#1,env#1> tau");
    assert_eq!(shown(&follow(text, "d<env#1,new> d<new,env#4>")), "d<env#1,env#2> d<env#3,env#4>");
    for (steps, due) in [("d<env#2,env#1>", 1), ("d<new,env#3>", 2), ("d d<d,env#4294967295>", 3)] {
        let error = refusal(text, steps).to_string();
        assert!(error.contains(&format!("next new name is `env#{due}`")), "{error}");
    }
}

#[test]
fn names_can_be_typed_in_any_way_that_the_model_could_write_them() {
    let text = "café(x).'x | thé<né> | né | k'(z) | out<>";
    let steps = "cafe\u{301}<the\u{301}> the\u{301}<ne\u{301}> ne\u{301}@env k’ o\u{304}ut";
    assert_eq!(shown(&follow(text, steps)), "café<thé> thé<né> né k'<env#1> out");
}

#[test]
fn steps_can_be_written_as_for_the_specification() {
    let text = "a<b>.'c | a(x).'x";
    assert_eq!(shown(&follow(text, "a<b>! a? c!")), shown(&follow(text, "a<b>@1:1@env a@env c")));
    assert_eq!(follow(text, "a?").steps().next().unwrap().sender().map(|node| node.id()), None);
    assert_eq!(refusal("tau | 'c", "c?").possible(), ["tau", "c"]);
    assert_eq!(refusal("tau", "tau!").possible(), ["tau"]);
}
