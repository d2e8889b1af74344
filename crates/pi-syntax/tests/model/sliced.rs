use pi_syntax::model::Part;

use crate::model;

/// Erases the processes and names that print as one of `erased`.
fn without(text: &str, erased: &[&str]) -> String {
    let model = model(text);
    model.sliced_text(|part| {
        let printed = match part {
            Part::Node(id) => model.node(id).unwrap().to_string(),
            Part::Use(id) => model.use_of(id).unwrap().name().to_owned(),
        };
        !erased.contains(&&*printed)
    })
}

#[test]
fn a_hole_replaces_a_process_with_its_parentheses() {
    assert_eq!(without("a.((b + c)) | d", &["b + c"]), "a._ | d");
    assert_eq!(without("a.(b.'r + c)", &["0", "c"]), "a.(b.'r._ + _)");
    assert_eq!(without("A(p, q) = p<q>\nA(m, n)", &["q", "m"]), "A(p, q) = p<_>\nA(_, n)");
}

#[test]
fn comments_and_lines_survive_inside_an_erased_process() {
    let text = "a.( b   # one\n  + c /* two */\n  ) | d # three\n";
    let expected = "a._   # one\n /* two */\n   | d # three\n";
    assert_eq!(without(text, &["b + c"]), expected);
}

#[test]
fn a_hole_never_joins_its_neighbours() {
    assert_eq!(without("νx(a | b)", &["a | b"]), "νx._");
    assert_eq!(without("A = (a)B = tau!b", &["a", "!b"]), "A = _ B = tau _");
}

#[test]
fn a_primed_channel_stays_itself_when_its_other_uses_go() {
    assert_eq!(without("s'<x> | s'(y)", &["s'(y)"]), "'s'<x> | _");
    assert_eq!(without("s'<x> | s'(y) | b", &["b"]), "s'<x> | s'(y) | _");
}

#[test]
fn a_position_picks_the_smallest_part() {
    let model = model("A = a<m>.(b + c) /* x */ A");
    let at = |column| {
        let part = model.part_at(pi_syntax::model::Position { line: 1, column })?;
        Some(model.sliced_text(|other| other != part).replace(" /* x */ A", ""))
    };
    let found = [1, 5, 7, 10, 11, 12, 13, 21].map(at).map(Option::unwrap_or_default);
    let sum = "A = a<m>._";
    assert_eq!(found, ["A = _", "A = _", "A = a<_>.(b + c)", sum, "A = a<m>.(_ + c)", "", sum, ""]);
}
