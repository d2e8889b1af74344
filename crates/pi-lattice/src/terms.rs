//! Slices of payloads, actions, processes and renamings (section 2.1).

use pi_syntax::{Action, Form, Payload, Process, Renaming, recurse};

use crate::{Lattice, SliceError};

/// Meet and join differ only in what they make of `□`.
#[derive(Clone, Copy)]
enum Bound {
    Meet,
    Join,
}

impl Bound {
    fn with_hole<T>(self, hole: T, other: T) -> T {
        match self {
            Bound::Meet => hole,
            Bound::Join => other,
        }
    }

    fn payloads(self, z: Payload, w: Payload) -> Result<Payload, SliceError> {
        match (z, w) {
            (Payload::Erased, other) | (other, Payload::Erased) => {
                Ok(self.with_hole(Payload::Erased, other))
            }
            _ if z == w => Ok(z),
            _ => Err(SliceError::incompatible(&z, &w)),
        }
    }

    fn actions(self, a: Action, b: Action) -> Result<Action, SliceError> {
        use Action::*;
        match (a, b) {
            (Hole, other) | (other, Hole) => Ok(self.with_hole(Hole, other)),
            (Output(x, z), Output(y, w)) if x == y => Ok(Output(x, self.payloads(z, w)?)),
            (BoundOutput(x, z), BoundOutput(y, w)) if x == y => {
                Ok(BoundOutput(x, self.payloads(z, w)?))
            }
            _ if a == b => Ok(a),
            _ => Err(SliceError::incompatible(&a, &b)),
        }
    }

    fn processes(self, one: &Process, other: &Process) -> Result<Process, SliceError> {
        use Form::*;
        if one.shares(other) {
            return Ok(one.clone());
        }
        let both = |p, r| recurse(|| self.processes(p, r));
        Ok(one.rebuild(match (one.form(), other.form()) {
            (Hole, _) => return Ok(self.with_hole(one, other).clone()),
            (_, Hole) => return Ok(self.with_hole(other, one).clone()),
            (Nil, Nil) => Nil,
            (Input(x, p), Input(y, r)) if x == y => Input(*x, both(p, r)?),
            (Output(x, z, p), Output(y, w, r)) if x == y => {
                Output(*x, self.payloads(*z, *w)?, both(p, r)?)
            }
            (Choice(p, q), Choice(r, s)) => Choice(both(p, r)?, both(q, s)?),
            (Par(p, q), Par(r, s)) => Par(both(p, r)?, both(q, s)?),
            (Restrict(p), Restrict(r)) => Restrict(both(p, r)?),
            (Replicate(p), Replicate(r)) => Replicate(both(p, r)?),
            _ => return Err(SliceError::incompatible(one, other)),
        }))
    }
}

impl Lattice for Payload {
    fn bottom(&self) -> Payload {
        Payload::Erased
    }

    fn leq(&self, whole: &Payload) -> bool {
        *self == Payload::Erased || self == whole
    }

    fn meet(&self, other: &Payload) -> Result<Payload, SliceError> {
        Bound::Meet.payloads(*self, *other)
    }

    fn join(&self, other: &Payload) -> Result<Payload, SliceError> {
        Bound::Join.payloads(*self, *other)
    }
}

impl Lattice for Action {
    fn bottom(&self) -> Action {
        Action::Hole
    }

    fn leq(&self, whole: &Action) -> bool {
        use Action::*;
        match (self, whole) {
            (Hole, _) => true,
            (Output(x, z), Output(y, w)) | (BoundOutput(x, z), BoundOutput(y, w)) => {
                x == y && z.leq(w)
            }
            _ => self == whole,
        }
    }

    fn meet(&self, other: &Action) -> Result<Action, SliceError> {
        Bound::Meet.actions(*self, *other)
    }

    fn join(&self, other: &Action) -> Result<Action, SliceError> {
        Bound::Join.actions(*self, *other)
    }
}

/// Where both operands keep a node, a meet or join takes its hint from the left one.
impl Lattice for Process {
    fn bottom(&self) -> Process {
        Process::HOLE
    }

    fn leq(&self, whole: &Process) -> bool {
        first_excess(self, whole).is_none()
    }

    fn meet(&self, other: &Process) -> Result<Process, SliceError> {
        Bound::Meet.processes(self, other)
    }

    fn join(&self, other: &Process) -> Result<Process, SliceError> {
        Bound::Join.processes(self, other)
    }

    fn check_leq(&self, whole: &Process) -> Result<(), SliceError> {
        first_excess(self, whole).map_or(Ok(()), |(r, p)| Err(SliceError::not_a_slice(r, p)))
    }
}

/// The first subterm of `slice` that `whole` lacks, and what `whole` has in its place.
fn first_excess<'a>(slice: &'a Process, whole: &'a Process) -> Option<(&'a Process, &'a Process)> {
    use Form::*;
    if slice.shares(whole) {
        return None;
    }
    recurse(|| match (slice.form(), whole.form()) {
        (Hole, _) | (Nil, Nil) => None,
        (Input(x, r), Input(y, p)) if x == y => first_excess(r, p),
        (Output(x, z, r), Output(y, w, p)) if x == y && z.leq(w) => first_excess(r, p),
        (Choice(r, s), Choice(p, q)) | (Par(r, s), Par(p, q)) => {
            first_excess(r, p).or_else(|| first_excess(s, q))
        }
        (Restrict(r), Restrict(p)) | (Replicate(r), Replicate(p)) => first_excess(r, p),
        _ => Some((slice, whole)),
    })
}

/// Renamings are ordered pointwise.
impl Lattice for Renaming {
    fn bottom(&self) -> Renaming {
        Renaming::erased()
    }

    fn leq(&self, whole: &Renaming) -> bool {
        let below = |z: Payload, w| z.leq(&w).then_some(z).ok_or(());
        self.zip_with(whole, below).is_ok()
    }

    fn meet(&self, other: &Renaming) -> Result<Renaming, SliceError> {
        self.zip_with(other, |z, w| z.meet(&w))
    }

    fn join(&self, other: &Renaming) -> Result<Renaming, SliceError> {
        self.zip_with(other, |z, w| z.join(&w))
    }
}
