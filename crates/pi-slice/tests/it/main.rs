//! The specification, used through `pi-slice` alone.

mod braids;
mod derivations;
mod errors;
mod limits;
mod named;
mod printed;
mod scheduler;

use pi_slice::Run;

fn run(term: &str, steps: &str) -> Run {
    let mut run = Run::parse(term).unwrap();
    run.follow(steps).unwrap();
    run
}
