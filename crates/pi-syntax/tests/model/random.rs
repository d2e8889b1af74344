//! Properties of random texts in every dialect, with names chosen to be awkward.

use pi_syntax::model::{Grammar, Model, Part, Term};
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

fn fill(g: &mut Gen, shape: &str, forms: &[&str], depth: u32) -> String {
    let mut text = String::new();
    for c in shape.chars() {
        match c {
            'P' if depth == 0 => text.push('0'),
            'P' => {
                let form = g.choose(forms).unwrap();
                text += &fill(g, form, forms, depth - 1);
            }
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
    whole_models(|original, g| {
        let mut bytes = original.text().as_bytes().to_vec();
        let at = usize::arbitrary(g) % bytes.len();
        bytes[at] = u8::arbitrary(g);
        if let Err(errors) = Model::from_bytes(&bytes) {
            for error in errors.errors() {
                assert!(errors.text().get(error.span.range()).is_some(), "{bytes:?}");
            }
        }
    });
}
