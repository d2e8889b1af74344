//! What both fuzzers ask of any run that they come by.

use pi_machine::model::Model;
use pi_machine::{Criterion, Dependence, Run, Verdict};
use pi_report::{Report, Style};

/// Slices, reports, saves, reorders and shrinks a run, and panics if a law breaks.
pub fn exercise(run: &Run) {
    let criterion = Criterion::outcome(run);
    let slice = criterion.slice(Dependence::Causal);
    let text = slice.text();
    assert!(Model::parse(&text).is_ok(), "the sliced text does not parse:\n{text}");
    assert!(run.impact([], Dependence::Causal).unwrap().covers(&criterion));

    let report = Report::slice(&slice);
    assert!(!report.text(Style::default()).contains('\x1b'));
    report.write_json(&mut Vec::new()).unwrap();

    let mut file = Vec::new();
    run.save(&mut file).unwrap();
    let loaded = Run::load(&file).unwrap();
    assert_eq!((loaded.outcome(), loaded.model().text()), (run.outcome(), run.model().text()));

    let reordered = loaded.reorder(0).unwrap();
    assert!(matches!(run.equivalence(&reordered), Verdict::Equivalent(_)));
    let shrunk = criterion.shrink().unwrap();
    for other in [reordered, shrunk] {
        assert_eq!(Criterion::outcome(&other).slice(Dependence::Causal).text(), text);
    }
}
