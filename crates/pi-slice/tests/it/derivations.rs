//! Proof trees, as text and as LaTeX. The companion's examples are checked beside the laws.

use pi_slice::syntax::model::Context;
use pi_slice::{Dependence, Derivation, DerivationError};

use crate::run;

fn judgements(term: &str, step: &str) -> Vec<String> {
    let text = run(term, step).derivation(0).unwrap().to_string();
    text.lines().filter(|line| !line.starts_with('─')).map(str::to_owned).collect()
}

#[test]
fn a_premise_spells_a_binder_as_the_conclusion_does() {
    assert_eq!(
        judgements("new b. a(x).x<b> | 'b", "a?"),
        [
            "a(x).x<b> ──a(x)──▸ x<b>",
            "new b. a(x).x<b> ──a(x)──▸ new b. x<b>",
            "new b. a(x).x<b> | 'b ──a(x)──▸ new b. x<b> | 'b",
        ]
    );
}

#[test]
fn a_step_that_the_slice_drops_is_all_holes_above() {
    let run = run("'a.'b | 'c", "a!");
    let text = run.backward(Dependence::Causal, "'c").unwrap().derivation(0).unwrap().to_string();
    assert_eq!(text.lines().nth(2), Some("_     ↽─_──── _"), "{text}");
}

#[test]
fn latex_greys_what_the_slice_erases() {
    let run = run("a<b>.'c + d(x_1)", "a!");
    let latex = run.backward(Dependence::Data, "'c").unwrap().derivation(0).unwrap().latex();
    let latex = latex.replace(r"\mathit", "");
    let conclusion =
        r"\overline{{a}}\langle \erased{{b}}\rangle .\overline{{c}} + \erased{{d}({x\_1})}";
    assert!(latex.contains(conclusion), "{latex}");
    assert!(!run.derivation(0).unwrap().latex().contains(r"\erased{\"));
}

#[test]
fn what_cannot_be_printed_is_an_error() {
    let short = run("a<b>", "a!");
    let t = &short.trace().steps()[0];
    assert_eq!(short.derivation(1).unwrap_err(), DerivationError::NoSuchStep(1));
    let nameless = Derivation::new(&Context::default(), t);
    assert_eq!(nameless.unwrap_err(), DerivationError::ShortContext(2));
    let wrong = Derivation::forward(Dependence::Data, short.context(), t, t.target());
    assert!(matches!(wrong, Err(DerivationError::Slice(_))));
    let high = run(&format!("{}'a", "0 | ".repeat(500)), "a!");
    assert_eq!(high.derivation(0).unwrap_err(), DerivationError::TooHigh);
}
