//! A search never says "none" on the strength of messages that it did not try.

use serde_json::json;

use crate::Desk;

fn find(model: &str, flags: &str) -> serde_json::Value {
    Desk::new().write("m.pi", model).json(&format!("find m.pi {flags}"))
}

/// In each, the environment could bring about an output on `bad`, with a value that it never sends.
const GUESSABLE: [&str; 12] = [
    "in(x).[x = eat[1]]'bad",
    "in(x).if msg:ok != x then 0 else 'bad",
    "in(x).(tau + [x:l = eat[1]:l]'bad)",
    "in(y).in(x).[x = y:next]'bad",
    "new k. out<k>.in(x).[x = k[0]]'bad",
    "P(n) = in(x).[x = n]if n = 3 then 'bad else P(n + 1); P(0)",
    "global v = Var(0); in(x).v:set<x> | v:get(y).Is(y, 6); Is(y, n) = [y = n * 7]'bad",
    "in(x).pick(n in 5..7).[x = n]'bad",
    // The environment can make two channels one, and a range does not bind a sender in the model.
    "d(y in 0..2).[y = eat[1]]'bad | in(c).in(x).c<x>",
    "in(c).c(y in 0..2).[y = eat[1]]'bad | in(x).d<x>",
    "in(x).x<7> | eat[1](y in 0..2).[y = 7]'bad",
    "in(x).(x<bad> | eat[1](y).'y)",
];

#[test]
fn a_value_that_is_not_tried_makes_a_search_inconclusive() {
    for model in GUESSABLE {
        let answer = find(model, "--emits bad");
        assert_eq!([&answer["outcome"], &answer["limit"]], ["limit", "values"], "{model}");
    }
    let said = Desk::new().write("m.pi", GUESSABLE[0]).run("find m.pi --emits bad");
    let words = said.out.split_whitespace().collect::<Vec<_>>().join(" ");
    assert_eq!(said.status, 3);
    assert!(words.contains("`x` at 1:4 may have to equal"), "{words}");
    assert!(words.contains("give that input a range"), "{words}");
}

#[test]
fn it_hides_no_fault_or_blocked_thread_and_dooms_nothing() {
    for (model, flags) in [
        ("in(x).assert(x != eat[1])", "--fails"),
        ("new c. in(x).[x = eat[1]]c", ""),
        ("new c. in(x).[x = eat[1]]c", "--blocked"),
        ("P = in(x).if x = eat[1] then 'done else P; P", "--misses done"),
        ("P(c) = in(x).if x = eat[1] then 'c else P(c); new c. (P(c) | c)", "--blocked"),
        ("in(x).(x<3> | eat[1](y).y:l<a>)", "--fails"),
        // Only if `x` is `eat[1]` does `k` stay private, so that nobody answers on it.
        ("in(x).new k. (x<k> | k) | eat[1](y)", "--blocked"),
    ] {
        assert_eq!(find(model, flags)["limit"], "values", "{model} {flags}");
    }
}

#[test]
fn a_range_or_a_sender_settles_the_question() {
    let counter = "P(n) = in(x in 0..4).[x = n]if n = 3 then 'bad else P(n + 1); P(0)";
    assert_eq!(find(counter, "--emits bad")["steps"], json!(5));
    let sent = "in<eat[1]> | in(x).[x = eat[1]]'bad | bad";
    assert_eq!(find(sent, "--emits bad --closed")["steps"], json!(2));
}

#[test]
fn none_stands_where_every_value_that_matters_is_tried() {
    for model in [
        // The model writes the number, or the environment cannot derive the name.
        "in(x).[x = 3][x = 4]'bad",
        "new k. in(x).[x = k[1]]'bad",
        "new k. out<k:a>.in(x).[x = k:b]'bad",
        // What is received and what is computed never meet in a test.
        "P(n) = in(x).out<x>.if n * 2 = n + 1 then [x = a][x = b]'bad else P(1); P(0)",
        // Two channels could be equal only by a name that is tried, or the environment can relay.
        "in(x).new k. x:a<k> | in(y).y:a(z).[z = a][z = b]'bad",
        "in(x).new k. x:a<k> | eat[1]:b(z).[z = a][z = b]'bad",
        "in(x).x<1> | eat[1](z).[z = a][z = b]'bad",
        // One thread meets nobody.
        "S(n) = c:get(r).r<n>.S(n) + c:put(v in 0..2).[v = 5]'bad + stop; S(0) | tau",
        // The environment never comes to that input.
        "new c. (c.in(x).[x = eat[1]]'bad | !tau)",
    ] {
        assert_eq!(find(model, "--emits bad")["outcome"], "none", "{model}");
    }
}

#[test]
fn two_models_are_not_called_the_same_on_the_strength_of_it() {
    let desk = Desk::new();
    desk.write("m.pi", "in(x).[x = eat[1]]'bad").write("quiet.pi", "in(x)");
    let answer = desk.json("compare m.pi quiet.pi");
    assert_eq!(answer["limit"], "values");
    // A difference that the tried values show is real.
    desk.write("loud.pi", "in(x).'bad");
    assert_eq!(desk.run("compare m.pi loud.pi").status, 1);
}

#[test]
fn a_comparison_heeds_every_step_that_an_untried_channel_would_allow() {
    let (desk, main) = (Desk::new(), "P(n) = in(x).Q(x, n + 5); P(1)");
    desk.write("m.pi", format!("Q(x, m) = 'x.'a | m; {main}"));
    desk.write("in-turn.pi", format!("Q(x, m) = 'x.('a | m) + m.'x.'a; {main}"));
    assert_eq!(desk.json("compare m.pi in-turn.pi")["limit"], "values");
}

#[test]
fn a_comparison_claims_no_depth_with_values_untried() {
    let desk = Desk::new();
    desk.write("m.pi", "P(n) = in(x).[x = eat[1]]'bad + t.P(n + 1); P(0)");
    desk.write("quiet.pi", "P(n) = in(x) + t.P(n + 1); P(0)");
    let answer = desk.json("compare m.pi quiet.pi --max-states 200");
    assert_eq!([&answer["depth"], &answer["truncated"]], [&json!(0), &json!(true)]);
}

#[test]
fn an_input_that_tests_for_a_number_gets_it_beside_one_that_derives_names() {
    let desk = Desk::new();
    desk.write("m.pi", "in(x).'x:a | in(y).[y = 3]'bad").write("quiet.pi", "in(x).'x:a | in(y)");
    for line in ["compare m.pi quiet.pi --by safety", "compare quiet.pi m.pi"] {
        assert_eq!(desk.json(line)["outcome"], "different", "{line}");
    }
}

#[test]
fn a_search_ends_once_it_has_tried_all_that_it_will() {
    let model =
        "L(i) = a[i].b[i].c[i].L(i); in(x).[x = eat[1]]assert(x != a) | par i in 0..16. L(i)";
    assert_eq!(find(model, "--fails --max-states 5000")["limit"], "values");
}

#[test]
fn a_comparison_sends_a_number_that_only_an_if_writes() {
    for (model, spec) in [
        ("in(x).if x = 1 then 'no else 'yes", "in(x).'yes"),
        ("in(x).x:l<a>", "in(x).if x = 0 then err<a> else x:l<a>"),
    ] {
        let desk = Desk::new();
        desk.write("m.pi", model).write("spec.pi", spec);
        assert_eq!(desk.json("compare m.pi spec.pi")["outcome"], "different", "{model}");
    }
}
