//! Slices of terms, renaming them, and the laws on an implementation from outside the crate.

use pi_lattice::laws::{self, Violation};
use pi_lattice::syntax::model::Context;
use pi_lattice::syntax::{Name, Payload, Process, Renaming};
use pi_lattice::{
    Dependence, Down, GaloisConnection, Lattice, Ren, SliceError, app, ren, unapp, unren,
};

const A: Name = Name::new(0);
const B: Name = Name::new(1);

fn term(text: &str) -> Process {
    Context::from_iter(["a", "b", "c"]).parse(text).unwrap()
}

#[test]
fn a_slice_erases_processes_and_payloads_and_changes_nothing_else() {
    let whole = Down(term("a<b>.c<a> | b(x)"));
    for slice in ["_", "_ | _", "a<_>.c<a> | _", "a<b>._ | b(y)._"] {
        assert!(whole.contains(&term(slice)), "{slice}");
    }
    for other in ["0", "a<c>._ | _", "a<b> | _", "b(x) | _", "_ + _"] {
        assert!(!whole.contains(&term(other)), "{other}");
    }
}

#[test]
fn a_meet_has_what_both_keep_and_a_join_what_either_does() {
    let (r, s) = (term("a<b>._ | _"), term("a<_>.c<a> | b(x)._"));
    assert_eq!(r.meet(&s), Ok(term("a<_>._ | _")));
    assert_eq!(r.join(&s), Ok(term("a<b>.c<a> | b(x)._")));
    assert!(matches!(r.join(&term("a<c>._ | _")), Err(SliceError::Incompatible(..))));
    assert_eq!(laws::lattice(&term("a<b>.c<a> | b(x)"), &[r, s]), Ok(()));
}

#[test]
fn a_renamed_name_needs_the_name_and_its_entry() {
    let swap = Renaming::swap();
    let (sigma, x) = unapp(&swap, A, B.into()).unwrap();
    assert_eq!((&sigma, x), (&Renaming::from_iter([(A, B.into())]), A.into()));
    assert_eq!(app(&swap, A, &sigma, x), Ok(B.into()));
    assert_eq!(app(&swap, A, &Renaming::erased(), x), Ok(Payload::Erased));
    assert_eq!(app(&swap, A, &sigma, Payload::Erased), Ok(Payload::Erased));
}

#[test]
fn only_under_causal_dependence_does_a_prefix_need_its_channel() {
    let (swap, p) = (Renaming::swap(), term("a<a> | c<b>"));
    let without_a = swap.with(A, Payload::Erased);
    assert_eq!(ren(Dependence::Data, &swap, &p, &without_a, &p), Ok(term("b<_> | c<a>")));
    assert_eq!(ren(Dependence::Causal, &swap, &p, &without_a, &p), Ok(term("_ | c<a>")));

    let needed = |deps| unren(deps, &swap, &p, &term("b<_> | _")).unwrap().0.name(A);
    assert_eq!(needed(Dependence::Data), Payload::Erased);
    assert_eq!(needed(Dependence::Causal), B.into());
}

#[test]
fn renaming_is_a_connection_and_no_isomorphism() {
    let (swap, p) = (Renaming::swap(), term("a<b>"));
    let gc = Ren(Dependence::Causal, &swap, &p);
    let sources = ["_", "a<_>._", "a<b>"].map(|r| (swap.clone(), term(r)));
    let targets = ["_", "b<_>._", "b<a>"].map(term);
    assert_eq!(laws::connection(&gc, &sources, &targets), Ok(()));
    assert!(laws::isomorphism(&gc, &sources, &targets).is_err());
    let outside = laws::connection(&gc, &[], &[term("c<c>")]);
    assert!(matches!(outside, Err(Violation::Refused(SliceError::NotASlice(..)))));
}

/// The first so many items of a list.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct First(u8);

impl Lattice for First {
    fn bottom(&self) -> First {
        First(0)
    }

    fn leq(&self, whole: &First) -> bool {
        self.0 <= whole.0
    }

    fn meet(&self, other: &First) -> Result<First, SliceError> {
        Ok(First(self.0.min(other.0)))
    }

    fn join(&self, other: &First) -> Result<First, SliceError> {
        Ok(First(self.0.max(other.0)))
    }
}

/// From four items to two, by a table each way.
struct Tables([u8; 5], [u8; 3]);

impl GaloisConnection for Tables {
    type Source = First;
    type Target = First;

    fn source(&self) -> Down<First> {
        Down(First(4))
    }

    fn target(&self) -> Down<First> {
        Down(First(2))
    }

    fn forward(&self, slice: &First) -> Result<First, SliceError> {
        Ok(First(self.0[usize::from(slice.0)]))
    }

    fn backward(&self, criterion: &First) -> Result<First, SliceError> {
        Ok(First(self.1[usize::from(criterion.0)]))
    }
}

#[test]
fn the_laws_name_each_way_to_miss_being_a_connection() {
    let all = [0, 1, 2, 3, 4].map(First);
    assert_eq!(laws::lattice(&First(4), &all), Ok(()));
    let check = |forward, backward| laws::connection(&Tables(forward, backward), &all, &all[..3]);
    // Each item of the target is made from two of the source.
    let halves = [0, 0, 1, 1, 2];
    assert_eq!(check(halves, [0, 2, 4]), Ok(()));
    for (forward, backward, broken) in [
        ([0, 0, 1, 1, 1], [0, 2, 4], "forward(top) = top"),
        ([0, 0, 1, 3, 2], [0, 2, 4], "forward(x) ≤ top"),
        ([0, 1, 0, 1, 2], [0, 1, 4], "x ≤ x′ implies forward(x) ≤ forward(x′)"),
        (halves, [0, 1, 4], "y ≤ forward(backward(y))"),
        ([0, 0, 0, 0, 2], [0, 5, 4], "backward(y) ≤ top"),
        ([0, 0, 0, 2, 2], [0, 4, 3], "y ≤ y′ implies backward(y) ≤ backward(y′)"),
    ] {
        let found = check(forward, backward);
        assert!(matches!(found, Err(Violation::Law { law, .. }) if law == broken), "{found:?}");
    }
    assert_eq!(
        check(halves, [0, 3, 4]).unwrap_err().to_string(),
        "`backward(forward(x)) ≤ x` fails for x = First(2), forward(x) = First(1), \
         backward(forward(x)) = First(3)"
    );
}

#[test]
fn connections_compose_only_end_to_end() {
    let halve = || Tables([0, 0, 1, 1, 2], [0, 2, 4]);
    assert!(matches!(halve().then(halve()), Err(SliceError::NotComposable(..))));
}
