//! A search never says "none" on the strength of messages that it did not try.

use serde_json::json;

use crate::Desk;

fn find(model: &str, flags: &str) -> serde_json::Value {
    Desk::new().write("m.pi", model).json(&format!("find m.pi {flags}"))
}

/// In each, the environment could bring about an output on `bad`, with a value that it never sends.
const GUESSABLE: [&str; 8] = [
    "in(x).[x = eat[1]]'bad",
    "in(x).if msg:ok != x then 0 else 'bad",
    "in(x).(tau + [x:l = eat[1]:l]'bad)",
    "in(y).in(x).[x = y:next]'bad",
    "new k. out<k>.in(x).[x = k[0]]'bad",
    "P(n) = in(x).[x = n]if n = 3 then 'bad else P(n + 1); P(0)",
    "global v = Var(0); in(x).v:set<x> | v:get(y).Is(y, 6); Is(y, n) = [y = n * 7]'bad",
    "in(x).pick(n in 5..7).[x = n]'bad",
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
    assert!(words.contains("`x` at 1:4 may be compared"), "{words}");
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
