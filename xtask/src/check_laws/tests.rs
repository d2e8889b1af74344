use anyhow::ensure;
use pi_slice::{Dependence, bwd};

use super::coverage::{Coverage, Kinds};
use super::spec::{Run, Term};
use super::*;

fn output(laws: &[Law], plan: Plan, complete: bool) -> (bool, String) {
    let mut out = Vec::new();
    let held = check(laws, |_| plan, complete, &mut out).unwrap();
    (held, String::from_utf8(out).unwrap())
}

#[test]
fn the_laws_hold_on_a_short_pass() {
    let plan = |law: &Law| Plan::Random { seed: 1, cases: law.cases.div_ceil(100) };
    let mut out = Vec::new();
    let held = check(&laws(), plan, false, &mut out).unwrap();
    assert!(held, "{}", String::from_utf8_lossy(&out));
}

#[test]
fn the_laws_hold_on_every_tiny_case() {
    let (held, text) = output(&laws(), Plan::Exhaustive { size: 1 }, false);
    assert!(held, "{text}");
}

#[test]
fn law_names_are_distinct() {
    assert!(laws().iter().map(|law| law.name).all_unique());
}

/// False: a causal slice also keeps the partner of a prefix.
fn data_is_causal(case: &Run, _: &mut Coverage) -> Result<()> {
    for r in case.picks.start().slices(case.trace.target()) {
        let (data, causal) =
            (bwd(Dependence::Data, &case.trace, &r)?, bwd(Dependence::Causal, &case.trace, &r)?);
        ensure!(data == causal, "the slices differ");
    }
    Ok(())
}

#[test]
fn a_false_law_is_shrunk_and_its_command_repeats_it() {
    let laws = [Law::new("false", "nowhere", 1, data_is_causal)];
    let (held, text) = output(&laws, Plan::Random { seed: 7, cases: 500 }, false);
    assert!(!held && text.contains("FAILED"), "{text}");
    let model = text.lines().skip_while(|line| *line != "false fails for").nth(1).unwrap();
    let shrunk = pi_syntax::model::Model::parse(model).unwrap();
    assert!(shrunk.nodes().filter(|node| node.is_prefix()).count() <= 2, "{text}");

    let (_, command) = text.split_once("cargo xtask check-laws false --seed 7 --cases ").unwrap();
    let cases = command.lines().next().unwrap().parse().unwrap();
    assert_eq!(output(&laws, Plan::Random { seed: 7, cases }, false).1, text);
}

#[test]
fn a_false_law_fails_an_exhaustive_run() {
    let laws = [Law::new("false", "nowhere", 1, data_is_causal)];
    assert!(output(&laws, Plan::Exhaustive { size: 1 }, false).0);
    let (held, text) = output(&laws, Plan::Exhaustive { size: 3 }, false);
    assert!(!held && text.contains("check-laws false --exhaustive 3"), "{text}");
}

#[test]
fn a_panic_is_a_failure() {
    let laws = [Law::new("panics", "nowhere", 1, |_: &Term, _| panic!("out of range"))];
    let (held, text) = output(&laws, Plan::Random { seed: 0, cases: 1 }, false);
    assert!(!held && text.contains("out of range") && text.contains("\n    0\n"), "{text}");
}

#[test]
fn only_a_complete_run_fails_for_a_kind_that_never_occurs() {
    static KINDS: Kinds = Kinds { title: "animal", names: &["horse", "unicorn"] };
    let holds = |_: &Term, coverage: &mut Coverage| {
        coverage.count(&KINDS, "horse");
        Ok(())
    };
    let laws = [Law::new("true", "nowhere", 1, holds).covering(&KINDS)];
    let plan = Plan::Random { seed: 0, cases: 3 };
    let (held, text) = output(&laws, plan, true);
    assert!(!held && text.contains("0  NEVER"), "{text}");
    assert!(output(&laws, plan, false).0);
}
