//! Just under the depth limit everything works, and past it there is an error.

use pi_slice::concur::{Pentagon, interleavings};
use pi_slice::syntax::{Action, LimitError, MAX_DEPTH, Name, Process};
use pi_slice::transition::{Move, Redex, Side, Trace, Transition, TransitionError, transitions};
use pi_slice::{Dependence, Lattice, map, replay, rewind};

const TOO_DEEP: TransitionError = TransitionError::Limit(LimitError::Depth);

/// `νν(x̄⟨0⟩ | ȳ⟨1⟩) | (x | y)`, nested in `0 | ·` to this depth.
fn deep(depth: u32) -> Process {
    let (name, nil) = (Name::new, Process::nil);
    let send = |x, z| Process::output(name(x), name(z), nil());
    let senders = Process::restrict(Process::restrict(Process::par(send(2, 0), send(3, 1))));
    let receivers = Process::par(Process::input(name(0), nil()), Process::input(name(1), nil()));
    let p = Process::par(senders, receivers);
    (p.depth()..depth).fold(p, |p, _| Process::par(nil(), p))
}

#[test]
fn the_deepest_term_steps_reorders_and_slices() {
    let mut silent = transitions(&deep(MAX_DEPTH)).unwrap();
    silent.retain(|t| t.action() == Action::Tau);
    let pentagon = Pentagon::new(&silent[0], &silent[1]).unwrap();
    let mut trace = Trace::from(pentagon.t().clone());
    trace.push(pentagon.u_after_t().clone()).unwrap();
    assert_eq!(interleavings(&trace).map(Result::unwrap).count(), 2);
    assert_eq!(&map(pentagon.braiding(), trace.target()).unwrap(), pentagon.t_after_u().target());

    let slice = rewind(Dependence::Causal, &trace, &trace.actions(), trace.target()).unwrap();
    assert!(slice.source().leq(trace.source()));
    assert_eq!(
        replay(Dependence::Causal, &trace, slice.source()).unwrap().target(),
        trace.target()
    );
    assert!(format!("{:?}", pentagon.t().rule()).len() > MAX_DEPTH as usize);
}

#[test]
fn a_deeper_source_derivation_or_target_is_refused() {
    assert_eq!(transitions(&deep(MAX_DEPTH + 1)), Err(TOO_DEEP));

    let prefixes = |count| (0..count).fold(Process::HOLE, |p, _| Process::input(Name::ZERO, p));
    let copy = |skipped| {
        let mut path = [Move::Replicate, Move::Par(Side::Right)].repeat(skipped);
        path.extend([Move::Replicate, Move::Par(Side::Left)]);
        Redex::single(path)
    };
    let server = Process::replicate(prefixes(1));
    assert!(Transition::derive(&server, &copy(9_000)).is_ok());
    assert_eq!(Transition::derive(&server, &copy(1_000_000)), Err(TOO_DEEP));
    let server = Process::replicate(prefixes(MAX_DEPTH - 2));
    assert!(Transition::derive(&server, &copy(0)).is_ok());
    assert_eq!(Transition::derive(&server, &copy(1)), Err(TOO_DEEP));
}

#[test]
fn the_largest_index_is_refused() {
    let p = Process::input(Name::new(u32::MAX), Process::nil());
    assert_eq!(transitions(&p), Err(LimitError::Names.into()));
}
