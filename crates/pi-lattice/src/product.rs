//! Component-wise products: `↓(x, y)` is `↓x × ↓y`.

use std::iter::zip;

use crate::{Lattice, SliceError};

impl<A: Lattice, B: Lattice> Lattice for (A, B) {
    fn bottom(&self) -> Self {
        (self.0.bottom(), self.1.bottom())
    }

    fn leq(&self, whole: &Self) -> bool {
        self.0.leq(&whole.0) && self.1.leq(&whole.1)
    }

    fn meet(&self, other: &Self) -> Result<Self, SliceError> {
        Ok((self.0.meet(&other.0)?, self.1.meet(&other.1)?))
    }

    fn join(&self, other: &Self) -> Result<Self, SliceError> {
        Ok((self.0.join(&other.0)?, self.1.join(&other.1)?))
    }

    fn check_leq(&self, whole: &Self) -> Result<(), SliceError> {
        self.0.check_leq(&whole.0)?;
        self.1.check_leq(&whole.1)
    }
}

/// A slice of a sequence has the sequence's length.
impl<T: Lattice> Lattice for Vec<T> {
    fn bottom(&self) -> Self {
        self.iter().map(T::bottom).collect()
    }

    fn leq(&self, whole: &Self) -> bool {
        self.len() == whole.len() && zip(self, whole).all(|(x, y)| x.leq(y))
    }

    fn meet(&self, other: &Self) -> Result<Self, SliceError> {
        pointwise(self, other, T::meet)
    }

    fn join(&self, other: &Self) -> Result<Self, SliceError> {
        pointwise(self, other, T::join)
    }
}

fn pointwise<T: Lattice>(
    xs: &[T],
    ys: &[T],
    combine: fn(&T, &T) -> Result<T, SliceError>,
) -> Result<Vec<T>, SliceError> {
    if xs.len() != ys.len() {
        return Err(SliceError::incompatible(&xs, &ys));
    }
    zip(xs, ys).map(|(x, y)| combine(x, y)).collect()
}
