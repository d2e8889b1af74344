//! Every trace that is causally equivalent to a given one.

use std::iter::FusedIterator;

use pi_transition::Trace;

use crate::ConcurError;
use crate::swap::Reordering;

/// The traces causally equivalent to `trace`, each once, starting with `trace` itself.
///
/// There may be factorially many, so each is made when it is asked for. An item is an error only
/// if a state on the way to it is past a limit, and is then the last.
pub fn interleavings(trace: &Trace) -> Interleavings {
    let distances = vec![0; trace.steps().len()];
    Interleavings { reordering: Reordering::new(trace), distances, state: State::Fresh }
}

/// The iterator of [`interleavings`].
#[derive(Clone, Debug)]
pub struct Interleavings {
    reordering: Reordering,
    /// How far each step was moved forward to stand where it does. These count up like an odometer.
    distances: Vec<usize>,
    state: State,
}

#[derive(Clone, Copy, Debug)]
enum State {
    Fresh,
    Running,
    Done,
}

impl Interleavings {
    fn advance(&mut self) -> Result<Option<Trace>, ConcurError> {
        let length = self.distances.len();
        for place in (0..length).rev() {
            let taken = place + std::mem::take(&mut self.distances[place]);
            self.postpone(place, taken)?;
            for from in taken + 1..length {
                if self.hasten(from, place)? {
                    self.distances[place] = from - place;
                    return self.reordering.trace().map(Some);
                }
            }
        }
        Ok(None)
    }

    /// Moves a step to an earlier place, unless it depends on one of the steps between.
    fn hasten(&mut self, from: usize, to: usize) -> Result<bool, ConcurError> {
        for i in (to..from).rev() {
            match self.reordering.swap(i) {
                Err(ConcurError::Dependent(_)) => {
                    return self.postpone(i + 1, from).map(|()| false);
                }
                swapped => swapped?,
            };
        }
        Ok(true)
    }

    /// Undoes [`hasten`](Self::hasten).
    fn postpone(&mut self, from: usize, to: usize) -> Result<(), ConcurError> {
        (from..to).try_for_each(|i| self.reordering.swap(i).map(drop))
    }
}

impl Iterator for Interleavings {
    type Item = Result<Trace, ConcurError>;

    fn next(&mut self) -> Option<Self::Item> {
        let next = match self.state {
            State::Fresh => Some(self.reordering.trace()),
            State::Running => self.advance().transpose(),
            State::Done => None,
        };
        self.state = if matches!(next, Some(Ok(_))) { State::Running } else { State::Done };
        next
    }
}

impl FusedIterator for Interleavings {}
