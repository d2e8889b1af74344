//! Properties of random texts in every dialect, with names chosen to be awkward.

use std::collections::HashSet;

use pi_syntax::model::{Grammar, Model, Node, Part, Term};
use quickcheck::{Arbitrary, Gen};

use crate::model;

const NAMES: &[&str] =
    &["a", "b", "x", "a'", "ā", "x̄", "A", "B", "Ch", "tau", "zero", "0", "_", "νερό", "é"];

/// Capital letters are filled in: `P` by a process, `N` by a name and `S` by layout.
const CORE: &[&str] = &[
    "N(N).P",
    "N<N>.P",
    "N'<N>S.P",
    "'N.P",
    "N.P",
    "N()",
    "'N",
    "N",
    "N⟨N⟩",
    "(PS|SP)",
    "(P + PS+ P)",
    "PS| P",
    "P+P",
    "!P",
    "new N, N.SP",
    "$N.P",
    "(νN)P",
    "νNS(P | P)",
    "(P)",
    "N!N.P",
    "N!(N)",
    "N!S.P",
    "N?N.P",
    "N?",
    "*SP",
    "P‖P",
    "ν(N,N)P",
    "(^N N)P",
    "new N inS(P)",
    "0",
    "_",
];
const BEYOND: &[&str] = &[
    "@idleS'N.P",
    "@idle N(N).P",
    "τ.P",
    "[N = N]P",
    "[N≠N]SP",
    "N(N, N).P",
    "N<N,SN>",
    "A(N)",
    "A[N]",
    "A<N>",
    "N!<N, N>",
    "N?(N, N).P",
    "B",
    "zero",
    "U[N]",
];

/// In these, `E` is filled in by an expression and `W` by a word.
const VALUES: &[&str] = &[
    "W<E>.P",
    "x:l<E, E>",
    "'W[E].P",
    "W[W]",
    "g:l(x).P",
    "x[E]?x",
    "W!(E)",
    "W!",
    "W(W).P",
    "W",
    "W(x in 0..K).P",
    "[E = E]P",
    "[W != W]P",
    "if E != E thenS(P)",
    "if x then P",
    "if not x then P else P",
    "assert(W).P",
    "assert(x or E = E, \"# a\")",
    "par x in 0..K.SP",
    "sum x in 1..=K. P",
    "par x in K..3. P",
    "(P)S.P",
    "(P + P).P",
    "(P | P).P",
    "B.P",
    "A(E)",
    "new x = Var(E), a. P",
    "new x[0..K] = A.SP",
    "WriteLock(x).P",
    "@idle 'x.P",
    "!P",
    "0",
    "_",
];
const EXPRESSIONS: &[&str] = &[
    "W",
    "x",
    "K",
    "1",
    "-1",
    "-(x)",
    "x + 1",
    "(x - K)S* 2",
    "x % -K",
    "(x < 2)",
    "x[E]",
    "g:l",
    "(E)",
    "_",
];
const WORDS: &[&str] = &[
    "x", "g", "K", "a", "1", "true", "if", "then", "else", "not", "or", "in", "par", "const",
    "global", "assert", "_",
];

fn fill(g: &mut Gen, shape: &str, forms: &[&str], depth: u32) -> String {
    let mut text = String::new();
    for c in shape.chars() {
        match c {
            'P' if depth == 0 => text.push('0'),
            'P' => {
                let form = g.choose(forms).unwrap();
                text += &fill(g, form, forms, depth - 1);
            }
            'E' => {
                let form = g.choose(EXPRESSIONS).unwrap();
                text += &fill(g, form, forms, depth);
            }
            'W' if !shape.starts_with("WriteLock") => text += g.choose(WORDS).unwrap(),
            'N' => text += g.choose(NAMES).unwrap(),
            'S' => text += g.choose(&["", " ", "\n  ", " # c\n", "/* c\n */"]).unwrap(),
            _ => text.push(c),
        }
    }
    text
}

fn models(shape: &str, forms: &[&str], mut check: impl FnMut(&Model, &mut Gen)) {
    let mut g = Gen::from_size_and_seed(10, 1);
    let mut parsed = 0;
    for _ in 0..10_000 {
        if let Ok(model) = Model::parse_in(&fill(&mut g, shape, forms, 4), Grammar::Second) {
            parsed += 1;
            check(&model, &mut g);
        }
    }
    assert!(parsed > 2_000, "only {parsed} texts were models");
}

fn whole_models(check: impl FnMut(&Model, &mut Gen)) {
    models("A(x) = PSB := P\nP", &[CORE, BEYOND].concat(), check);
}

fn models_with_values(mut check: impl FnMut(&Model, &mut Gen)) {
    // `SEED=7 cargo test` tries other texts.
    let seed = std::env::var("SEED").map_or(1, |seed| seed.parse().unwrap());
    let mut g = Gen::from_size_and_seed(10, seed);
    let mut parsed = 0;
    for round in 0..1_500 {
        // Without declarations, little may be left of a slice to show that it has values.
        let shape = match round % 3 {
            0 => "A(x) = P; B = 0; a(x).P",
            _ => "A(x) = P\nconst K = 2\nB = a(x).PS;global g, m = Mutex\na(x).P",
        };
        if let Ok(model) = Model::parse(&fill(&mut g, shape, VALUES, 3)) {
            parsed += usize::from(model.has_values());
            check(&model, &mut g);
        }
    }
    assert!(parsed > 300, "only {parsed} texts were models with values");
}

#[test]
fn printing_then_parsing_keeps_the_values() {
    models_with_values(|original, _| {
        let again = model(&original.to_string());
        assert!(again == *original, "{}\n\n{original}\n{again}", original.text());
    });
}

/// Whether two models unfold alike, where the first has a hole for each part that `keeps` refuses.
fn unfold_alike(whole: &Model, keeps: impl Fn(Part) -> bool, sliced: &Model) -> bool {
    let head = |node: Node, keeps: &dyn Fn(Part) -> bool| {
        let passed = node.passed().map(|it| if keeps(it.id().into()) { it.name() } else { "_" });
        let name = match node.term() {
            _ if !keeps(node.id().into()) => return None,
            Term::Hole => return None,
            Term::Input(name, ..) | Term::Output(name, ..) | Term::Match(name, ..) => name.name(),
            Term::Guard(test, _) | Term::If(test, ..) | Term::Assert(test, ..) => test.name(),
            Term::Call(callee, _) => callee.name(),
            _ => "",
        };
        let term = format!("{:?}", std::mem::discriminant(&node.term()));
        Some(format!("{term} {name} {:?} {}", Vec::from_iter(passed), node.children().count()))
    };
    let (mut pairs, mut seen) = (vec![(whole.main(), sliced.main())], HashSet::new());
    while let Some((ours, theirs)) = pairs.pop() {
        let expected = head(ours, &keeps);
        if expected != head(theirs, &|_| true) {
            return false;
        }
        if expected.is_some() && seen.insert((ours.id(), theirs.id())) {
            pairs.extend(ours.children().zip(theirs.children()));
            if let (Term::Call(ours, _), Term::Call(theirs, _)) = (ours.term(), theirs.term()) {
                pairs.push((ours.body(), theirs.body()));
            }
        }
    }
    true
}

#[test]
fn the_sliced_text_is_the_tree_without_the_copies_of_what_is_erased() {
    models_with_values(|original, g| {
        let nodes = original
            .nodes()
            .filter(|node| !node.is_built_in() && node.id() != original.main().id());
        let parts = nodes.flat_map(|node| {
            node.passed().map(|name| name.id().into()).chain([Part::Node(node.id())])
        });
        let erased: Vec<_> = parts
            .filter(|&part| original.original(part) == part && u8::arbitrary(g) % 9 == 0)
            .collect();
        let keeps = |part| !erased.contains(&original.original(part));
        let (text, source) = (original.sliced_text(keeps), original.text());
        assert_eq!(text.matches("# c").count(), source.matches("# c").count());
        // That line declares one more object, which is a hole.
        let sliced = model(&text);
        assert!(
            text.ends_with("global _ = _\n") || unfold_alike(original, keeps, &sliced),
            "{source}\n\n{text}"
        );
    });
}

#[test]
fn printing_then_parsing_is_the_identity() {
    whole_models(|original, _| {
        let again = model(&original.to_string());
        assert!(again == *original, "{}\n{original}\n{again}", original.text());
    });
}

#[test]
fn the_sliced_text_is_the_sliced_tree() {
    whole_models(|original, g| {
        let mut coins =
            |count| -> Vec<_> { (0..count).map(|_| u8::arbitrary(g) % 5 > 0).collect() };
        let (nodes, names) = (coins(original.nodes().len()), coins(original.uses().len()));
        let keeps = |part| match part {
            Part::Node(id) => nodes[id.index()],
            Part::Use(id) => names[id.index()],
        };
        let text = original.sliced_text(keeps);
        let sliced = model(&text);
        let roots = |model: &Model, keeps: &dyn Fn(Part) -> bool| -> Vec<_> {
            let roots = model.nodes().filter(|node| node.parent().is_none());
            roots.map(|root| root.printer().slice(keeps).to_string()).collect()
        };
        let source = original.text();
        assert_eq!(roots(&sliced, &|_| true), roots(original, &keeps), "{source}\n\n{text}");
        for mark in ["\n", "# c", "/* c"] {
            assert_eq!(text.matches(mark).count(), source.matches(mark).count());
        }
    });
}

#[test]
fn a_core_term_survives_printing() {
    models("P", CORE, |original, _| {
        if original.nodes().any(|node| matches!(node.term(), Term::Tau(_))) {
            return;
        }
        let lowered = match original.lower() {
            Err(error) if error.to_string().contains("one arity") => return,
            lowered => lowered.unwrap(),
        };
        let context = &lowered.context;
        let shown = context.show(&lowered.process);
        let expected = context.parse(original.text()).unwrap();
        assert_eq!(context.parse(&shown).unwrap(), expected, "{}\n{shown}", original.text());
    });
}

#[test]
fn an_error_in_any_bytes_points_inside_the_text() {
    let check = |original: &Model, g: &mut Gen| {
        let mut bytes = original.text().as_bytes().to_vec();
        let at = usize::arbitrary(g) % bytes.len();
        bytes[at] = u8::arbitrary(g);
        if let Err(errors) = Model::from_bytes(&bytes) {
            for error in errors.errors() {
                assert!(errors.text().get(error.span.range()).is_some(), "{bytes:?}");
            }
        }
    };
    whole_models(check);
    models_with_values(check);
}
