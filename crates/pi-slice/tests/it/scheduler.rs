//! Figure 1, with its servers written out.

use pi_slice::{Dependence, Lattice, Run, replay};

use crate::run;

const NEW: &str = "new a1, a2, b1, b2, c1, c2, r1, r2, p1, p2.";

/// Task 2 ends on the channel given.
fn scheduler(end: &str) -> String {
    format!(
        "{NEW} ( a1.c1.(b1.'c2.'r1 + 'c2.b1.'r1) | 'c1.a2.c2.(b2.'c1.'r2 + 'c1.b2.'r2)
               | 'a1.'b1.'p1 | 'a2.'{end}.'p2
               | !r1.a1.c1.(b1.'c2.'r1 + 'c2.b1.'r1) | !r2.{}
               | !p1.'a1.'b1.'p1 | !p2.'a2.'{end}.'p2 )",
        "a2.c2.(b2.'c1.'r2 + 'c1.b2.'r2)",
    )
}

/// The threads of the slice, and its kept steps counted from 1.
fn slice(deps: Dependence, pattern: &str) -> (String, Vec<usize>) {
    let mut run = run(&scheduler("b1"), "a1 c1 a2 b1/2 p2 c2 r1");
    assert_eq!(run.advance(1), Ok(0), "the run is stuck");
    let slice = run.backward(deps, pattern).unwrap();
    let threads = slice.source().strip_prefix(NEW).unwrap().trim().to_owned();
    (threads, slice.terms().kept_steps().map(|i| i + 1).collect())
}

#[test]
fn figure_1() {
    let (threads, kept) = slice(Dependence::Causal, "a1._");
    assert_eq!(
        threads,
        "(a1.c1.(b1.'c2.'r1._ + _) | 'c1.a2.c2._ | 'a1._ | 'a2.'b1._ | !r1.a1._ | _)"
    );
    assert_eq!(kept, [1, 2, 3, 4, 6, 7]);
}

#[test]
fn the_derivation_below_figure_1() {
    let (threads, kept) = slice(Dependence::Causal, "'a2._");
    assert_eq!(
        threads,
        "(a1.c1.(b1._ + _) | 'c1.a2._ | 'a1._ | 'a2.'b1.'p2._ | _ | _ | _ | !p2.'a2._)"
    );
    assert_eq!(kept, [1, 2, 3, 4, 5]);
}

#[test]
fn data_dependence_keeps_only_the_server() {
    assert_eq!(slice(Dependence::Data, "a1._").0, "(_ | _ | _ | _ | !r1.a1._ | _)");
}

#[test]
fn two_thousand_steps_run_and_slice_both_ways_on_a_small_stack() {
    let check = || {
        let mut run = Run::parse(&scheduler("b2")).unwrap();
        assert_eq!(run.advance(2000), Ok(2000));
        let whole = run.to_string();
        let back = run.backward(Dependence::Causal, &whole).unwrap();
        let forth = replay(Dependence::Causal, run.trace(), back.terms().source()).unwrap();
        assert!(run.criterion(&whole).unwrap().leq(forth.target()));
        assert_eq!(forth.kept_steps().count(), 2000);
    };
    std::thread::Builder::new().stack_size(256 << 10).spawn(check).unwrap().join().unwrap();
}
