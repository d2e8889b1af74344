use anyhow::ensure;
use pi_slice::{Dependence, bwd};

use super::coverage::{Coverage, Kinds};
use super::dice::Dice;
use super::law::Case;
use super::spec::{Run, Term};
use super::*;

fn output(laws: &[Law], plan: Plan, complete: bool) -> (bool, String) {
    let mut out = Vec::new();
    let held = check(laws, |_| plan, 1, complete, &mut out).unwrap();
    (held, String::from_utf8(out).unwrap())
}

/// So short a pass need not meet every central case.
#[test]
fn the_laws_hold_on_a_short_pass() {
    let plan = |law: &Law| Plan::Random { seed: 1, cases: law.cases.div_ceil(100) };
    let mut out = Vec::new();
    check(&laws(), plan, 1, false, &mut out).unwrap();
    let text = String::from_utf8(out).unwrap();
    assert!(text.contains(" held, 0 failed") && !text.contains("checked none"), "{text}");
}

#[test]
fn the_laws_hold_on_every_tiny_case() {
    let (_, text) = output(&laws(), Plan::Exhaustive { size: 1 }, false);
    assert!(text.contains(" held, 0 failed"), "{text}");
}

#[test]
fn law_names_are_distinct() {
    assert!(laws().iter().map(|law| law.name).all_unique());
}

/// False: a causal slice also keeps the partner of a prefix.
fn data_is_causal(case: &Run, coverage: &mut Coverage) -> Result<()> {
    coverage.checked();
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
fn each_of_many_seeds_that_fails_has_the_command_that_it_has_alone() {
    let laws = [Law::new("false", "nowhere", 1, data_is_causal)];
    let plan = |seed| Plan::Random { seed, cases: 500 };
    let commands = |text: &str| {
        text.lines()
            .filter_map(|line| Some(line.split_once("check-laws")?.1.to_owned()))
            .collect_vec()
    };
    let mut out = Vec::new();
    assert!(!check(&laws, |_| plan(7), 3, false, &mut out).unwrap());
    let alone =
        (7..10).flat_map(|seed| commands(&output(&laws, plan(seed), false).1)).collect_vec();
    assert_eq!((alone.len(), commands(&String::from_utf8(out).unwrap())), (3, alone));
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
        coverage.checked();
        coverage.count(&KINDS, "horse");
        Ok(())
    };
    let laws = [Law::new("true", "nowhere", 1, holds).covering(&KINDS)];
    let plan = Plan::Random { seed: 0, cases: 3 };
    let (held, text) = output(&laws, plan, true);
    assert!(!held && text.contains("0  NEVER"), "{text}");
    assert!(output(&laws, plan, false).0);
}

/// Whether a law passes on the eleven terms of up to one constructor, and its report, unpadded.
fn on_tiny_terms(holds: fn(&Term, &mut Coverage) -> Result<()>) -> (bool, String) {
    let laws = [Law::new("law", "nowhere", 1, holds).central("a unicorn")];
    let (held, text) = output(&laws, Plan::Exhaustive { size: 1 }, false);
    (held, text.split_whitespace().join(" "))
}

#[test]
fn only_checked_cases_count() {
    let (held, text) = on_tiny_terms(|case, coverage| {
        // Six are prefixes, and four of those have the free name 1.
        if case.process.context() > 0 {
            coverage.checked_with(case.process.context() > 1);
            coverage.checked();
        }
        Ok(())
    });
    assert!(held && text.contains("nowhere 11 6 4 ok"), "{text}");
}

#[test]
fn a_law_fails_without_its_central_case() {
    let (held, text) = on_tiny_terms(|_, coverage| {
        coverage.checked();
        Ok(())
    });
    assert!(!held && text.contains("11 11 0 UNTESTED") && text.contains("a unicorn"), "{text}");
}

#[test]
fn a_search_that_gives_up_checks_nothing() {
    let (held, text) = on_tiny_terms(|_, coverage| {
        coverage.gave_up();
        coverage.checked_with(true);
        Ok(())
    });
    assert!(!held && text.contains("11 0 0 UNTESTED") && text.contains("checked none"), "{text}");
}

/// If this changes, the commands that earlier failures printed no longer repeat them.
#[test]
fn a_seed_gives_the_same_case_everywhere() {
    // The first output of the reference SplitMix64 from the state 0.
    assert_eq!(Dice::new(0).seed(), 0xe220_a839_7b1d_cdaf);
    let case = Run::generate(&mut Dice::new(3));
    let slice = case.picks.start().slices(case.trace.source()).remove(0);
    assert_eq!(case.trace.steps().len(), 5);
    assert_eq!(slice.to_string(), "(ν!(1().𝟎 + ν3⟨1⟩.𝟎) + (□ | ν1().0⟨1⟩.𝟎))");
}
