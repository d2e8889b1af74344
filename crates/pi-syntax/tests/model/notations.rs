//! What users of other tools write: it is read as they mean it, or they are told.

use pi_syntax::model::{Diagnostic, Grammar, Model, Severity};

use crate::{model, printed};

fn underlined<'t>(text: &'t str, diagnostic: &Diagnostic) -> Vec<&'t str> {
    let notes = diagnostic.notes.iter().map(|note| note.span);
    [diagnostic.span].into_iter().chain(notes).map(|span| &text[span.range()]).collect()
}

#[test]
fn the_second_grammar_adds_spellings() {
    for (text, meaning) in [
        ("x!y.w!(y, z).x!<y>.x! y.v!", "x<y>.w<y, z>.x<y>.x<y>.'v"),
        ("x?y.w?(y, z).v?.y! | X?", "x(y).w(y, z).v.'y | X.0"),
        ("A = a! B = b?\nA", "A = 'a\nB = b\nA"),
        ("s'!x", "'s'<x>"),
        ("*a ‖ * b.c", "!a | !b.c"),
        ("ν(a, b).new (c, d).new(e)a", "new a, b. new c, d. new e. a"),
        ("(ν a b)(νc d)(^e, f)a", "new a, b. new c, d. new e, f. a"),
        ("new a, b in νc in (a | c)", "new a, b. new c. (a | c)"),
        ("(new a in b) | (ν a in out)in", "new a. b | new a, in, out. in"),
        ("Cell(x) = get<x>.Cell<x>; Cell<a>", "Cell(x) = get<x>.Cell(x)\nCell(a)"),
    ] {
        assert_eq!(printed(text), meaning);
        assert_eq!(model(text).grammar(), Grammar::Second, "{text}");
        assert_eq!(model(text).warnings(), [], "{text}");
    }
}

#[test]
fn what_the_first_grammar_read_rightly_stays() {
    for (text, meaning) in [
        ("A = a\n!b", "A = a\n!b"),
        ("A = a !b", "A = a\n!b"),
        ("A = a.A!b", "A = a.A\n!b"),
        ("A = 0!b", "A = 0\n!b"),
        ("[a!=b]new in. in", "[a != b]new in. in"),
        ("A = 0; c(A).A<b>", "A = 0\nc(A).A<b>"),
        ("A = 0; 'A<b> | A'<b> | A<b>.c", "A = 0\n'A<b> | 'A<b> | 'A<b>.c"),
    ] {
        assert_eq!(printed(text), meaning);
        assert_eq!(model(text).grammar(), Grammar::First, "{text}");
    }
}

#[test]
fn a_text_can_be_read_as_the_first_grammar_did() {
    let old = Model::parse_in("A(x) = A<x>\nB = x!y", Grammar::First).unwrap();
    assert_eq!(old.to_string(), "A(x) = 'A<x>\nB = x\n!y\n");
    assert_eq!(old.sliced_text(|_| true), "A(x) = 'A<x>\nB = x !y");
    assert_eq!(old.grammar(), Grammar::First);
}

#[test]
fn a_misreading_is_warned_of_where_it_happens() {
    for (text, places, words) in [
        (
            "Urn = pay.'tea.Urn; Ann = 'pay.tea.Ann; new pay, tea. (Urn | Ann)",
            &["pay", "pay"][..],
            ["`pay` and `tea` does not reach", "`--from ccs`"],
        ),
        ("A = a.B; B = 'x; S = new x. (A | x); S", &["x", "x"], ["does not reach", "`B(x) = …`"]),
        ("new a in 'a | a", &["a", "a"], ["not the one restricted", "(P | Q)"]),
        ("a.nil | b.nil", &["nil"], ["nothing sends on", "write `0`"]),
        ("a.end + b", &["end"], ["nothing sends on", "`end.0`"]),
        ("a.stop", &["stop"], ["nothing sends on", "write `0`"]),
        ("x̄a.0 | x(y)", &["x̄a"], ["nothing on `xa`", "`x<a>`"]),
        ("āb | a(y)", &["āb"], ["nothing on `ab`", "`a<b>`"]),
        ("def A(x) = x", &["def"], ["no keyword", "leave it out"]),
        ("agent A = a.A", &["agent"], ["no keyword", "leave it out"]),
        ("A =def a.A", &["=def"], ["not one symbol", "`Name = P`"]),
        ("A = (vx)(x | 'x)", &["(vx)"], ["does not restrict", "`new x. P`"]),
        ("new µ. ('µ | μ)", &["μ", "µ"], ["U+03BC", "one name"]),
        ("'a | а", &["а", "a"], ["U+0430", "one name"]),
        ("A(c) = b(с).'c; A(d)", &["с", "c"], ["U+0441", "one name"]),
    ] {
        let model = model(text);
        let [warning] = model.warnings() else { panic!("{text}: {:?}", model.warnings()) };
        assert_eq!(underlined(model.text(), warning), places, "{text}");
        assert!(warning.message.contains(words[0]), "{warning:?}");
        assert!(warning.help.as_ref().unwrap().contains(words[1]), "{warning:?}");
    }
}

#[test]
fn what_only_resembles_a_misreading_is_not() {
    for text in [
        "A(x) = 'x; new x. (A(x) | x)",
        "A = 'x; (new x. x) | A",
        "A = 'x; B = b; A | new x. (B | x)",
        "#global x;\nA(y) = 'y.x; new x. A(x)",
        "a.stop | 'stop",
        "a.end | b<end>",
        "a.stop.0",
        "Clock = tick.Clock + stop; Clock",
        "new end. a.end",
        "ōut | out | o | āck.b",
        "a | α | p | ρ | l | I.0",
        "A(c) = c; B(с) = с; A(a) | B(a)",
        "let.def | (val) | if(x).[x = y]then",
        "A =def.A; A",
    ] {
        assert_eq!(model(text).warnings(), [], "{text}");
    }
}

#[test]
fn a_foreign_construct_is_named_with_the_way_to_write_it() {
    for (text, place, help) in [
        ("P \\ {a, b}", "\\", "`new a, b. P`"),
        ("P = a.P\nP[b/a]", "/", "a parameter"),
        ("* comment\nA = a.A\nA", "*", "`#`"),
        ("* server\nA = a.A;", "*", "`#`"),
        ("A = a.A; * It never stops, you see.\nA", "*", "`#`"),
        ("*****\na", "*", "`#`"),
        ("(vx)(x | 'x)", "(vx)", "`new x. P`"),
        ("a.(v x, y)x<y>", "(v x, y)", "`new x. P`"),
        ("A =def a.A\nA", "=def", "`Name = P`"),
        ("def A(x) = x\ndef B = 0\nA(a)", "def", "`Name(a, b) = P`"),
        ("a(x).if x = y b", "b", "`if e then P else Q`"),
        ("a(x).if x = 1 && x = 2 then b", "&", "`and`"),
        ("a(x).if x = 1 || x = 2 then b", "|", "`or`"),
        ("d<n+1>", "n", "`const`"),
        ("a(n).d!n-1", "-", "`x<n - 1>`"),
        ("a.STOP", "STOP", "`0`"),
    ] {
        let errors = Model::parse(text).unwrap_err();
        for error in errors.errors() {
            assert_eq!((underlined(text, error)[0], error.severity), (place, Severity::Error));
            assert!(error.help.as_ref().unwrap().contains(help), "{text}: {error:?}");
        }
    }
}
