//! Cofinality maps, and carrying them through later transitions.

use pi_syntax::{Process, Renaming};
use pi_transition::{Trace, Transition};

use crate::{Braid, ConcurError};

/// A cofinality map `γ`: a proof that two processes differ only by these braids, applied in turn.
/// With no braids, it proves them equal.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Braiding {
    source: Process,
    target: Process,
    braids: Vec<Braid>,
}

impl Braiding {
    /// `Q = Q`
    pub fn identity(q: Process) -> Braiding {
        Braiding { source: q.clone(), target: q, braids: Vec::new() }
    }

    /// Applies the braids to `source` in turn.
    ///
    /// # Errors
    /// If a bound braid does not fit.
    pub fn new(
        source: Process,
        braids: impl IntoIterator<Item = Braid>,
    ) -> Result<Braiding, ConcurError> {
        let braids: Vec<Braid> = braids.into_iter().collect();
        let target = braids.iter().try_fold(source.clone(), |q, braid| braid.apply(&q))?;
        Ok(Braiding { source, target, braids })
    }

    /// `Q`
    pub fn source(&self) -> &Process {
        &self.source
    }

    /// `Q′`
    pub fn target(&self) -> &Process {
        &self.target
    }

    /// The braids, in the order that takes `Q` to `Q′`.
    pub fn braids(&self) -> &[Braid] {
        &self.braids
    }

    /// Which free name of `Q′` each free name of `Q` is.
    pub fn renaming(&self) -> Renaming {
        self.braids.iter().fold(Renaming::identity(), |rho, braid| rho.then(&braid.renaming()))
    }

    /// The map from `Q′` to `Q`.
    #[must_use]
    pub fn inverse(&self) -> Braiding {
        let braids = self.braids.iter().rev().cloned().collect();
        Braiding { source: self.target.clone(), target: self.source.clone(), braids }
    }

    /// This map followed by `next`.
    ///
    /// # Errors
    /// If `next` does not start from `Q′`.
    pub fn then(mut self, next: &Braiding) -> Result<Braiding, ConcurError> {
        if self.target != next.source {
            return Err(ConcurError::NotComposable);
        }
        self.braids.extend_from_slice(&next.braids);
        Ok(Braiding { target: next.target.clone(), ..self })
    }

    /// Given a transition of `Q`: the transition of `Q′` that consumes the same prefixes, and the
    /// map between their targets.
    ///
    /// # Errors
    /// If `t` does not start from `Q`, or a limit is passed.
    pub fn carry(&self, t: &Transition) -> Result<(Transition, Braiding), ConcurError> {
        if *t.source() != self.source {
            return Err(ConcurError::NotCoinitial);
        }
        let (mut image, mut braids) = (t.clone(), Vec::new());
        for braid in &self.braids {
            braid.carry(&image, &mut braids);
            image = Transition::derive(&braid.apply(image.source())?, &image.redex())?;
        }
        let (source, target) = (t.target().clone(), image.target().clone());
        Ok((image, Braiding { source, target, braids }))
    }

    /// [`carry`](Braiding::carry), through every step of a trace from `Q`.
    ///
    /// # Errors
    /// If the trace does not start from `Q`, or a limit is passed.
    pub fn carry_trace(&self, trace: &Trace) -> Result<(Trace, Braiding), ConcurError> {
        if *trace.source() != self.source {
            return Err(ConcurError::NotCoinitial);
        }
        let (mut images, mut gamma) = (Trace::new(self.target.clone()), self.clone());
        for t in trace.steps() {
            let image;
            (image, gamma) = gamma.carry(t)?;
            images.push(image)?;
        }
        Ok((images, gamma))
    }
}
