//! Pairs the unfoldings, steps and names of two runs.
//!
//! A call has one unfolding and a prefix instance one step, so one pair forces its neighbours, and
//! the main processes are a pair. What that leaves are copies of replications that talk only to each
//! other and the environment. Those are tried against copies that look the same.

use std::collections::VecDeque;
use std::hash::BuildHasher;

use rustc_hash::{FxBuildHasher, FxHashMap};

use super::equivalence::Parting;
use crate::exec::code::Op;
use crate::ids::{Name, Site, StepId, UnfoldingId};
use crate::record::groups::{BySite, consumers};
use crate::record::log::Log;
use crate::record::names::Origin;
use crate::record::table::children;

const UNPAIRED: u32 = u32::MAX;

/// A partial bijection between two ranges of numbers, with its history for undoing a wrong try.
pub(super) struct Bijection {
    forth: Vec<u32>,
    back: Vec<u32>,
    trail: Vec<u32>,
}

impl Bijection {
    fn new(first: usize, second: usize) -> Bijection {
        Bijection { forth: vec![UNPAIRED; first], back: vec![UNPAIRED; second], trail: Vec::new() }
    }

    fn get(&self, ours: u32) -> Option<u32> {
        Some(self.forth[ours as usize]).filter(|&theirs| theirs != UNPAIRED)
    }

    fn is_taken(&self, theirs: u32) -> bool {
        self.back[theirs as usize] != UNPAIRED
    }

    /// Returns whether they are a pair now.
    fn pair(&mut self, ours: u32, theirs: u32) -> bool {
        if self.get(ours).is_none() && !self.is_taken(theirs) {
            (self.forth[ours as usize], self.back[theirs as usize]) = (theirs, ours);
            self.trail.push(ours);
        }
        self.get(ours) == Some(theirs)
    }

    fn undo(&mut self) {
        for ours in self.trail.drain(..) {
            let theirs = std::mem::replace(&mut self.forth[ours as usize], UNPAIRED);
            self.back[theirs as usize] = UNPAIRED;
        }
    }

    pub fn pairs(&self) -> impl Iterator<Item = (u32, u32)> {
        (0..self.forth.len() as u32).filter_map(|ours| Some((ours, self.get(ours)?)))
    }
}

pub(super) struct Pairing<'r> {
    ours: &'r Log,
    theirs: &'r Log,
    their_children: BySite,
    their_consumers: BySite,
    /// For each of our unfoldings, the copy that it is reached from by calls alone, or the main one.
    copies: Vec<UnfoldingId>,
    unfoldings: Bijection,
    pub steps: Bijection,
    pub names: Bijection,
    /// The steps that wait for each of our copies to be paired.
    deferred: FxHashMap<UnfoldingId, Vec<StepId>>,
    queue: VecDeque<StepId>,
    /// How many steps have been tried.
    work: usize,
    /// Whether another choice of counterparts might have got further.
    guessed: bool,
}

impl<'r> Pairing<'r> {
    pub fn new(ours: &'r Log, theirs: &'r Log) -> Pairing<'r> {
        let mut copies: Vec<UnfoldingId> = Vec::with_capacity(ours.gates.len());
        for (id, gate) in (0..).zip(&ours.gates) {
            let call = gate.get().filter(|gate| matches!(ours.code.op(gate.node), Op::Call { .. }));
            copies.push(call.map_or(UnfoldingId(id), |call| copies[call.unfolding.index()]));
        }
        let mut unfoldings = Bijection::new(ours.gates.len(), theirs.gates.len());
        unfoldings.pair(0, 0);
        Pairing {
            ours,
            theirs,
            their_children: children(&theirs.gates),
            their_consumers: consumers(theirs),
            copies,
            unfoldings,
            steps: Bijection::new(ours.len(), theirs.len()),
            names: Bijection::new(ours.names.len(), theirs.names.len()),
            deferred: FxHashMap::default(),
            queue: VecDeque::new(),
            work: 0,
            guessed: false,
        }
    }

    pub fn complete(&mut self) -> Result<(), Parting> {
        for step in (0..self.ours.len() as u32).map(StepId) {
            if self.anchor(step).is_some() {
                self.queue.push_back(step);
                self.propagate()?;
                self.keep();
            } else {
                for site in self.ours.sides(step).iter() {
                    self.deferred
                        .entry(self.copies[site.unfolding.index()])
                        .or_default()
                        .push(step);
                }
            }
        }
        if !self.deferred.is_empty() {
            self.guess()?;
        }
        let extra = (0..self.theirs.len() as u32).find(|&step| !self.steps.is_taken(step));
        extra.map_or(Ok(()), |step| Err(Parting::Second(StepId(step))))
    }

    /// Whether a failure to pair shows that no pairing exists.
    pub fn is_certain(&self) -> bool {
        !self.guessed || looks(self.ours)[0] != looks(self.theirs)[0]
    }

    fn bijections(&mut self) -> impl Iterator<Item = &mut Bijection> {
        [&mut self.unfoldings, &mut self.steps, &mut self.names].into_iter()
    }

    fn keep(&mut self) {
        self.bijections().for_each(|pairs| pairs.trail.clear());
    }

    /// A prefix of the step whose counterpart is forced.
    fn anchor(&self, step: StepId) -> Option<Site> {
        let forced =
            |site: &Site| self.unfoldings.get(self.copies[site.unfolding.index()].0).is_some();
        self.ours.sides(step).iter().find(forced)
    }

    fn propagate(&mut self) -> Result<(), Parting> {
        while let Some(step) = self.queue.pop_front() {
            if self.steps.get(step.0).is_some() {
                continue;
            }
            self.work += 1;
            let theirs = self.anchor(step).and_then(|site| self.translate(site));
            let instead = theirs.and_then(|site| self.their_consumers.get(site).next()).map(StepId);
            if !instead.is_some_and(|theirs| self.pair_steps(step, theirs)) {
                self.queue.clear();
                return Err(Parting::First { step, instead });
            }
        }
        Ok(())
    }

    /// Their site for one of ours that only calls separate from a paired unfolding.
    fn translate(&mut self, site: Site) -> Option<Site> {
        let mut way = Vec::new();
        let mut ours = site.unfolding;
        while self.unfoldings.get(ours.0).is_none() {
            way.push(ours);
            ours = self.ours.gates[ours.index()].unfolding;
        }
        let mut theirs = self.unfoldings.get(ours.0)?;
        for ours in way.into_iter().rev() {
            let gate = Site { unfolding: UnfoldingId(theirs), ..self.ours.gates[ours.index()] };
            theirs = self.their_children.get(gate).next()?;
            self.unfoldings.pair(ours.0, theirs).then_some(())?;
        }
        Some(Site { unfolding: UnfoldingId(theirs), ..site })
    }

    fn pair_steps(&mut self, ours: StepId, theirs: StepId) -> bool {
        let (a, b) = (self.ours.entry(ours), self.theirs.entry(theirs));
        a.sides.map(|site| site.node) == b.sides.map(|site| site.node)
            && a.sides
                .iter()
                .zip(b.sides.iter())
                .all(|(a, b)| self.pair_unfoldings(a.unfolding, b.unfolding))
            && a.passed.iter().zip(b.passed).all(|(&a, &b)| {
                self.ours.names.origin(a) == self.theirs.names.origin(b)
                    && self.names.pair(a.0, b.0)
            })
            && self.steps.pair(ours.0, theirs.0)
    }

    /// Pairs two unfoldings, and so all those above them.
    fn pair_unfoldings(&mut self, mut ours: UnfoldingId, mut theirs: UnfoldingId) -> bool {
        while self.unfoldings.get(ours.0).is_none() {
            let gates = [self.ours.gates[ours.index()], self.theirs.gates[theirs.index()]];
            if gates[0].node != gates[1].node || !self.unfoldings.pair(ours.0, theirs.0) {
                return false;
            }
            self.queue.extend(self.deferred.get(&ours).into_iter().flatten());
            [ours, theirs] = gates.map(|gate| gate.unfolding);
        }
        self.unfoldings.get(ours.0) == Some(theirs.0)
    }

    /// Pairs the copies that nothing forces, outer ones first.
    fn guess(&mut self) -> Result<(), Parting> {
        let (our_looks, their_looks) = (looks(self.ours), looks(self.theirs));
        // Each of their copies is filed under its look, and under 0 for ours that have no look-alike.
        let mut free: FxHashMap<(Site, u64), VecDeque<u32>> = FxHashMap::default();
        for (id, (&gate, &look)) in (0..).zip(self.theirs.gates.iter().zip(&their_looks)).skip(1) {
            if look != 0 && matches!(self.theirs.code.op(gate.node), Op::Replicate { .. }) {
                for look in [look, 0] {
                    free.entry((gate, look)).or_default().push_back(id);
                }
            }
        }
        // Whether a copy under it does something.
        let mut nests = vec![false; self.copies.len()];
        for (id, gate) in self.ours.gates.iter().enumerate().skip(1).rev() {
            let is_copy = self.copies[id].index() == id;
            nests[gate.unfolding.index()] |= nests[id] || is_copy && our_looks[id] != 0;
        }
        let mut refuted = false;
        let budget = self.work + 8 * self.ours.len() + (1 << 20);
        for copy in (1..self.copies.len() as u32).map(UnfoldingId) {
            let look = our_looks[copy.index()];
            if self.copies[copy.index()] != copy
                || look == 0
                || self.unfoldings.get(copy.0).is_some()
            {
                continue;
            }
            let gate = self.translate(self.ours.gates[copy.index()]);
            self.keep();
            let mut failure = None;
            let paired = gate.into_iter().flat_map(|gate| [(gate, look), (gate, 0)]).any(|key| {
                // With no look-alike left, it goes on only to say where the runs part.
                refuted |= key.1 == 0;
                let Some(candidates) = free.get_mut(&key) else { return false };
                while candidates.pop_front_if(|id| self.unfoldings.is_taken(*id)).is_some() {}
                let tries = if key.1 == 0 { 1 } else { candidates.len() };
                for &candidate in candidates.iter().take(tries) {
                    self.work += 1;
                    // A pairing of all our steps can still leave one of their copies with more.
                    let alike = |ours: u32, theirs: u32| {
                        key.1 == 0 || our_looks[ours as usize] == their_looks[theirs as usize]
                    };
                    match self.attempt(copy, UnfoldingId(candidate), alike) {
                        Ok(()) => {
                            self.guessed |= !refuted && tries > 1 && self.binds_others(&nests);
                            self.keep();
                            return true;
                        }
                        Err(parting) => failure = failure.or(parting),
                    }
                    if self.work > budget {
                        self.guessed |= !refuted;
                        break;
                    }
                }
                false
            });
            if !paired {
                return Err(failure.unwrap_or_else(|| self.first_unpaired(copy)));
            }
        }
        Ok(())
    }

    fn attempt(
        &mut self,
        ours: UnfoldingId,
        theirs: UnfoldingId,
        alike: impl Fn(u32, u32) -> bool,
    ) -> Result<(), Option<Parting>> {
        let result = if self.pair_unfoldings(ours, theirs) {
            self.propagate().map_err(Some)
        } else {
            Err(None)
        };
        let Bijection { forth, trail, .. } = &self.unfoldings;
        let fits = trail.iter().all(|&ours| alike(ours, forth[ours as usize]));
        let result = result.and(if fits { Ok(()) } else { Err(None) });
        if result.is_err() {
            self.queue.clear();
            self.bijections().for_each(Bijection::undo);
        }
        result
    }

    /// Whether the pairs just made bear on any other copy. If not, all that fit are interchangeable.
    fn binds_others(&self, nests: &[bool]) -> bool {
        self.unfoldings.trail.iter().any(|&ours| nests[ours as usize])
            || self.names.trail.iter().map(|&name| Name(name)).any(|name| {
                self.ours.names.is_known(name)
                    && !matches!(self.ours.names.origin(name), Origin::Free(_))
            })
    }

    /// The earliest step of a copy that has no counterpart, or failing that of the whole run.
    fn first_unpaired(&self, copy: UnfoldingId) -> Parting {
        let own = self.deferred.get(&copy).into_iter().flatten().copied();
        let mut steps = own.chain((0..self.ours.len() as u32).map(StepId));
        let step = steps.find(|step| self.steps.get(step.0).is_none()).unwrap_or(StepId(0));
        Parting::First { step, instead: None }
    }
}

/// For each unfolding, a hash of what happens in and under it that no interleaving or numbering
/// changes: 0 if nothing does. It only orders and rules out candidates, and never stands for a pair.
fn looks(log: &Log) -> Vec<u64> {
    // Sums of hashes need a hash that is not itself linear.
    let scramble =
        |hash: u64| (hash ^ (hash >> 31)).wrapping_mul(0x9e37_79b9_7f4a_7c15).rotate_left(29) | 1;
    let mut roles = vec![0u64; log.names.len()];
    for step in log.entries() {
        let nodes = step.sides.map(|site| site.node);
        for (i, name) in step.passed.iter().enumerate() {
            let role = &mut roles[name.index()];
            *role = role.wrapping_add(scramble(FxBuildHasher.hash_one((
                nodes.sender,
                nodes.receiver,
                i,
            ))));
        }
    }
    let mut looks = vec![0u64; log.gates.len()];
    let add = |look: &mut u64, hash: u64| *look = look.wrapping_add(scramble(hash)).max(1);
    for step in log.entries() {
        let nodes = step.sides.map(|site| site.node);
        let names = step.passed.iter().fold(0, |hash: u64, &name| {
            let origin = log.names.origin(name);
            let role = if matches!(origin, Origin::Free(_)) { 0 } else { roles[name.index()] };
            FxBuildHasher.hash_one((hash, origin, role))
        });
        for site in step.sides.iter() {
            add(
                &mut looks[site.unfolding.index()],
                FxBuildHasher.hash_one((site.node, nodes.sender, nodes.receiver, names)),
            );
        }
    }
    for (id, gate) in log.gates.iter().enumerate().skip(1).rev() {
        if let look @ 1.. = looks[id] {
            add(&mut looks[gate.unfolding.index()], FxBuildHasher.hash_one((gate.node, look)));
        }
    }
    looks
}
