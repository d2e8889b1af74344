use pi_syntax::model::Model;

use crate::model;

#[test]
fn errors_point_at_their_cause() {
    for (text, underlined, message) in [
        ("A(x) = 0\nA(a, b)", "A(a, b)", "`A` takes 1 argument, but is given 2"),
        ("Server = 0\na.Sever", "Sever", "the process `Sever` is not defined"),
        ("A = 0\nA = a\nA", "A", "`A` is defined twice"),
        ("A = 0", "", "the model has no main process"),
        ("# nothing", "", "the model is empty: it has no main process"),
        ("a\nb.c", "b.c", "a second main process"),
        ("a(x, x)", "x", "`x` is bound twice"),
        ("a /* b", "/*", "this comment is never closed"),
        ("a.(b | c", "", "expected `|`, `+` or `)`, found the end of the text"),
        ("a | b)", ")", "this `)` closes nothing"),
        ("a.\u{1b}", "\u{1b}", "unexpected character U+001B"),
    ] {
        let errors = Model::parse(text).unwrap_err();
        let [error] = errors.errors() else { panic!("{text}: {errors}") };
        assert_eq!(error.message, message);
        assert_eq!(&errors.text()[error.span.range()], underlined, "{text}");
    }
}

#[test]
fn the_nearest_definition_is_suggested() {
    let errors = Model::parse("Server = 0 Client = 0 a.Sever").unwrap_err();
    let help = errors.errors()[0].help.as_deref();
    assert_eq!(help, Some("did you mean `Server`?"));
}

#[test]
fn each_definition_reports_its_own_errors() {
    let errors = Model::parse("A(x) = A + A\nB = a.|\nC = <\nB").unwrap_err();
    let places: Vec<_> = errors.errors().iter().map(|e| e.position.to_string()).collect();
    assert_eq!(places, ["1:8", "1:12", "2:7", "3:5"]);
    let flood = Model::parse(&format!("{}0", "Nope | ".repeat(1000))).unwrap_err();
    assert_eq!((flood.errors().len(), flood.is_truncated()), (20, true));
}

#[test]
fn likely_mistakes_are_warned_of() {
    let warnings =
        |text| -> Vec<String> { model(text).warnings().iter().map(|w| w.to_string()).collect() };
    assert_eq!(warnings("new x. 'x | x"), ["1:13: this `x` is not the one restricted before it"]);
    assert_eq!(
        warnings("A(c) = c(y)\nA(a) | 'a"),
        ["2:9: the channel `a` is used at two arities: here it carries no names"]
    );
    assert_eq!(warnings("a.Gone[a]"), ["1:3: `Gone` is not defined, so it behaves as `0`"]);
    for fine in ["(new x. 'x) | x", "new x. ('x | x)", "new x. 'x | new x. x(y)"] {
        assert_eq!(warnings(fine), [""; 0], "{fine}");
    }
}
