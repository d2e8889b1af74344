use pi_syntax::model::{Part, Position, Term, UseId};

use crate::{model, printed};

#[test]
fn every_dialect_gives_the_same_tree() {
    let own = model("A(x, y) = new z. x<z>.[z != y]tau.A(z, _) + 0\nA(a, b)");
    for text in [
        "A(x,y) = $z. x'<z>. [z!=y] tau.A(z,_) + 0  A(a,b)",
        "A[x, y] := new z.x<z>.[z != y]tau.A[z, _] + zero\nA[a, b]",
        "A(x, y) = νz.x̄⟨z⟩.[z ≠ y]τ.A(z, □) + 0; A(a, b)",
        "A(x, y) = (νz)'x<z>.[z != y]tau.A(z, _) + (0) /* */ A(a, b) // end",
        "A(x, y) = (new z) x’<z>.[z != y]tau.A(z, _) + 0\nA(a, b) # end",
    ] {
        assert_eq!(model(text), own, "{text}");
    }
}

#[test]
fn models_that_differ_are_unequal() {
    let texts = [
        "a | b | c",
        "a | (b | c)",
        "(a | b) | c",
        "a + b + c",
        "a | b | d",
        "a | b | 'c",
        "a | b | a",
        "a | b | c(x)",
        "a | b | c(y)",
        "A = a\nA",
        "B = a\nB",
        "A\nA = a",
    ];
    for (i, left) in texts.iter().enumerate() {
        for (j, right) in texts.iter().enumerate() {
            assert_eq!(model(left) == model(right), i == j, "{left} and {right}");
        }
    }
}

#[test]
fn prefixes_bind_tighter_than_sums_and_sums_than_parallels() {
    assert_eq!(model("!a.b + c | d"), model("((!(a.(b.0))) + c) | d"));
    assert_eq!(printed("a.(b + c) | (d | e) + f"), "a.(b + c) | (d | e) + f");
}

#[test]
fn a_mark_means_output_unless_the_marked_name_exists() {
    assert_eq!(printed("s'<x>"), "s<x>");
    assert_eq!(printed("a(s').s'<x>"), "a(s').s'<x>");
    assert_eq!(printed("s'<x> | s'(y)"), "'s'<x> | s'(y)");
    assert_eq!(printed("a\u{304}<x> | ā<y> | ā | a(z)"), "a<x> | a<y> | 'a | a(z)");
    assert_eq!(printed("new māori. māori<x>"), "new māori. māori<x>");
}

#[test]
fn a_list_starts_on_the_line_of_its_name() {
    assert_eq!(printed("A = a\n(A | A)"), "A = a\nA | A");
}

#[test]
fn nodes_are_numbered_in_preorder() {
    let model = model("A = a.b\n'c + A | !d");
    let nodes: Vec<_> = model.nodes().map(|node| node.to_string()).collect();
    let expected = ["a.b", "b", "0", "'c + A | !d", "'c + A", "'c", "0", "A", "!d", "d", "0"];
    assert_eq!(nodes, expected);
}

#[test]
fn columns_count_characters() {
    let model = model("# é\n\té⟨e\u{301}, z⟩");
    let z = model.use_of(UseId(2)).unwrap().span().start;
    let position = Position { line: 2, column: 7 };
    assert_eq!(model.position(z), position);
    assert_eq!(model.offset(position), Some(z));
    assert_eq!(model.offset(Position { line: 1, column: 4 }), None);
}

#[test]
fn a_pattern_calls_the_definitions_of_its_model() {
    let model = model("A(x) = 'x\nA(a)");
    let pattern = model.pattern("A(_)").unwrap();
    assert!(matches!(pattern.root().term(), Term::Call(callee, _) if callee.name() == "A"));
    let error = model.pattern("A").unwrap_err().to_string();
    assert_eq!(error, "1:1: `A` takes 1 argument, but is given 0");
}

#[test]
fn a_respelled_name_is_never_captured() {
    let model = model("A(p) = a(x, x').p<x, x'>\nA(x)");
    let body = model.definitions().next().unwrap().body();
    let live = (body.printer()).spell(|name| (name.name() == "p").then(|| "x".to_owned()));
    assert_eq!(live.to_string(), "a(x'', x').x<x'', x'>");
}

#[test]
fn a_cut_closes_its_brackets() {
    let model = model("a.(b.(c<p, q, r> + d) | e)");
    let cut = |limit| model.main().printer().limit(limit).to_string();
    assert_eq!(cut(5), "a.(b.…)");
    assert_eq!(cut(10), "a.(b.(c<p, …>))");
    assert_eq!(cut(100), "a.(b.(c<p, q, r> + d) | e)");
}

#[test]
fn tokens_know_their_parts() {
    let model = model("a<b>.c");
    let tokens = model.main().printer().tokens();
    let of = |part| -> String {
        let tokens = tokens.iter().filter(|token| token.part == part);
        tokens.map(|token| &*token.text).collect()
    };
    assert_eq!(of(Part::Node(model.main().id())), "a<>.");
    assert_eq!(of(Part::Use(UseId(1))), "b");
}
