//! The paper's Figure 1: why a scheduler for two tasks gets stuck.
//!
//! Run it with `cargo run -p pi-slice --example figure1`.

use std::error::Error;

use pi_slice::{Dependence, Run};

/// The scheduler's two threads, the two tasks, and a server to start each of them again. The
/// second task is faulty: it ends with `b1` where it should use `b2`.
const SCHEDULER: &str = "new a1, a2, b1, b2, c1, c2, r1, r2, p1, p2.
    ( a1.c1.(b1.'c2.'r1 + 'c2.b1.'r1) | 'c1.a2.c2.(b2.'c1.'r2 + 'c1.b2.'r2)
    | 'a1.'b1.'p1 | 'a2.'b1.'p2
    | !r1.a1.c1.(b1.'c2.'r1 + 'c2.b1.'r1) | !r2.a2.c2.(b2.'c1.'r2 + 'c1.b2.'r2)
    | !p1.'a1.'b1.'p1 | !p2.'a2.'b1.'p2 )";

fn main() -> Result<(), Box<dyn Error>> {
    let mut run = Run::parse(SCHEDULER)?;
    // `b1/2` is the second of the steps that are possible on `b1`: that of the faulty task.
    run.follow("a1 c1 a2 b1/2 p2 c2 r1")?;
    assert_eq!(run.advance(1)?, 0, "the run is stuck");

    // Why is the scheduler waiting on `a1` again, when the first task has not finished?
    let slice = run.backward(Dependence::Causal, "a1._")?;
    println!("{slice}");
    let threads = "(a1.c1.(b1.'c2.'r1._ + _) | 'c1.a2.c2._ | 'a1._ | 'a2.'b1._ | !r1.a1._ | _)";
    assert!(slice.source().ends_with(threads), "the slice of Figure 1");
    Ok(())
}

#[test]
fn the_slice_is_the_papers() {
    main().unwrap();
}
