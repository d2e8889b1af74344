//! What a pattern matches, construct by construct.

use pi_machine::Dependence;

use super::*;

/// For each pattern, the last line of its slice of the model before any step: none if nothing matches.
#[track_caller]
fn check(text: &str, cases: &[(&str, Option<&str>)]) {
    let run = random(text, &closed(), 0);
    for &(pattern, expected) in cases {
        let mut criterion = Criterion::new(&run);
        let matched = criterion.keep_matching(&run.model().pattern(pattern).unwrap());
        let text = matched.ok().map(|criterion| criterion.slice(Dependence::Causal).text());
        assert_eq!(text.as_deref().and_then(|text| text.lines().last()), expected, "{pattern}");
    }
}

#[test]
fn an_input_matches_by_channel_and_arity_whatever_it_calls_its_names() {
    check(
        "a(x, y).x<y>.0 | a.0 | b(x).0",
        &[
            ("a(u, v).u<v>", Some("a(x, y).x<y>._ | _ | _")),
            ("a(u, v).v<_>", None),
            ("a(u, v).u<u>", None),
            ("a(u)", None),
            ("a", Some("_ | a._ | _")),
            ("a.0", Some("_ | a.0 | _")),
            ("b", Some("_ | _ | b(x)._")),
            ("c", None),
        ],
    );
}

#[test]
fn an_output_keeps_only_the_payloads_that_the_pattern_shows() {
    check(
        "a<b, c>.0 | 'a.0 | d<e>.0",
        &[
            ("a<b, _>", Some("a<b, _>._ | _ | _")),
            ("a<_, c>", Some("a<_, c>._ | _ | _")),
            ("a<c, _>", None),
            ("a<b>", None),
            ("'a", Some("_ | 'a._ | _")),
            ("'d", Some("_ | _ | d<_>._")),
            ("'c", None),
            ("d", None),
        ],
    );
}

#[test]
fn matches_restrictions_and_calls_are_compared_whole() {
    check(
        "A(x) = x  B(x) = x\ntau.[a = b]new k, l. k<l>.A(k)",
        &[
            ("tau.[a = b]_", Some("tau.[a = b]_")),
            ("tau.[a != b]_", None),
            ("tau.[b = b]_", None),
            ("tau.[a = a]_", None),
            ("tau.[a = b]new u. _", None),
            ("tau.[a = b]new u, v. u<_>.A(u)", Some("tau.[a = b]new k, l. k<_>.A(k)")),
            ("tau.[a = b]new u, v. u<_>.A(_)", Some("tau.[a = b]new k, l. k<_>.A(_)")),
            ("tau.[a = b]new u, v. u<_>.A(v)", None),
            ("tau.[a = b]new u, v. u<_>.B(u)", None),
        ],
    );
}

#[test]
fn only_a_final_hole_stands_for_further_operands() {
    check(
        "(a.0 + b.0 + c.0) | tau.(d.0 | (e.0 | f.0))",
        &[
            ("a + _", Some("(a._ + _ + _) | _")),
            ("_ + b + _", Some("(_ + b._ + _) | _")),
            ("a + (b + c)", Some("(a._ + b._ + c._) | _")),
            ("a + b", None),
            ("b + _", None),
            ("a + b + c + _", None),
            ("tau.(d | e | f)", Some("_ | tau.(d._ | (e._ | f._))")),
            ("tau.(d + _)", None),
        ],
    );
}

#[test]
fn each_reading_is_tried_only_if_the_one_before_matches_nothing() {
    check(
        "A(x) = x.0\na.0 | (a.0 + b.0) | !a.0 | !b.0 | !c.0 | A(d) | x.0",
        &[
            ("a", Some("a._ | _ | _ | _ | _ | _ | _")),
            ("b", Some("_ | (_ + b._) | _ | _ | _ | _ | _")),
            ("c", Some("_ | _ | _ | _ | !c._ | _ | _")),
            ("d", Some("_ | _ | _ | _ | _ | A(d) | _")),
            ("x", Some("_ | _ | _ | _ | _ | _ | x._")),
            ("!b", Some("_ | _ | _ | !b._ | _ | _ | _")),
        ],
    );
    check("a.0 + (b.0 + c.0) + d.0", &[("b + c", None)]);
}

#[test]
fn an_offer_under_a_call_or_a_copy_is_matched_by_the_names_that_it_holds() {
    check(
        "A(x, y) = x.!y.0 + !x<y>.!y.0\nA(a, b) + c.0",
        &[
            ("a.!b", Some("A(a, b) + _")),
            ("a.!a", None),
            ("a<b>.!b", Some("A(a, b) + _")),
            ("a<_>", Some("A(a, _) + _")),
            ("a<a>", None),
            ("a<_>.!a", None),
        ],
    );
}

#[test]
fn a_thread_that_matches_only_in_part_keeps_nothing() {
    check("a.b.0 | a.c.0", &[("a.c", Some("_ | a.c._"))]);
}

#[test]
fn a_number_tells_apart_names_that_are_spelled_alike() {
    check(
        "(new k. k.0) | (new k. k.0) | (new l. l.0) | (new l. l.0)",
        &[("k#2", Some("_ | (new k. k._) | _ | _")), ("k#3", None)],
    );
}

#[test]
fn a_pattern_reaches_to_the_end_of_the_first_part_of_a_sequence() {
    check(
        "A(n) = 'a[n]\npar i in 1..2. b(x).A(i + 1).x | (c:go.0 + d).e",
        &[
            ("b(y).A(2)._", Some("par i in 1..2. b(x).A(i + 1)._ | _")),
            ("b(y).A(3)", None),
            ("(c:go.0 + _)._", Some("_ | (c:go.0 + _)._")),
            ("c:stop", None),
        ],
    );
}
