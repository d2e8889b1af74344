//! Hashes of the unpaired copies in a run that no interleaving or numbering changes.
//!
//! Copies with different fingerprints cannot be a pair. Equal ones have as many steps and inner
//! copies, and pass names that are passed as often, but may still fail to pair. Each round mixes
//! in the fingerprints of a copy's neighbours, and so sees one link further (colour refinement).

use std::hash::{BuildHasher, Hash};
use std::num::NonZeroU64;

use rustc_hash::FxBuildHasher;

use super::pairing::{Pairing, enclosing_copies};
use crate::ids::{Name, UnfoldingId};
use crate::record::log::{Entry, Log};
use crate::record::names::Origin;

pub(super) type Fingerprint = NonZeroU64;

/// One of the two runs, with what is still unpaired in it.
pub(super) struct Remainder<'r> {
    pub log: &'r Log,
    pub steps: Vec<Entry<'r>>,
    copies: Vec<UnfoldingId>,
    /// For each unpaired copy in or under which something happens.
    pub fingerprints: Vec<Option<Fingerprint>>,
}

/// Short runs get many rounds, and long ones one, so that the time stays linear.
fn rounds(size: usize) -> usize {
    ((1 << 20) / size).clamp(1, 8)
}

/// Sums of hashes need a hash that is not itself linear.
fn hash(value: impl Hash) -> u64 {
    let hash = FxBuildHasher.hash_one(value);
    (hash ^ (hash >> 31)).wrapping_mul(0x9e37_79b9_7f4a_7c15).rotate_left(29)
}

/// Adds to the hash of a multiset, which is none while that is empty.
fn add(sum: &mut Option<Fingerprint>, value: impl Hash) {
    let total = sum.map_or(0, Fingerprint::get).wrapping_add(hash(value));
    *sum = Some(Fingerprint::new(total).unwrap_or(Fingerprint::MIN));
}

impl<'r> Remainder<'r> {
    /// Ours and theirs.
    pub fn both(pairing: &Pairing<'r>) -> [Remainder<'r>; 2] {
        let Pairing { ours, theirs, unfoldings, steps, names, .. } = pairing;
        let rounds = rounds([ours, theirs].iter().map(|log| log.len() + log.gates.len()).sum());
        let mut ours = Remainder::new(ours, |step| steps.theirs(step).is_some());
        let mut theirs = Remainder::new(theirs, |step| steps.ours(step).is_some());
        // On both sides, what is paired goes by our number for it.
        ours.refine(
            rounds,
            |id| unfoldings.theirs(id).and(Some(id)),
            |id| names.theirs(id).and(Some(id)),
        );
        theirs.refine(rounds, |id| unfoldings.ours(id), |id| names.ours(id));
        [ours, theirs]
    }

    fn new(log: &'r Log, is_paired: impl Fn(u32) -> bool) -> Remainder<'r> {
        let steps = log.entries().filter(|step| !is_paired(step.id.0)).collect();
        Remainder { log, steps, copies: enclosing_copies(log), fingerprints: Vec::new() }
    }

    fn refine(
        &mut self,
        rounds: usize,
        paired_copy: impl Fn(u32) -> Option<u32>,
        paired_name: impl Fn(u32) -> Option<u32>,
    ) {
        let log = self.log;
        let origin = |name| log.names.origin(Name(name));
        let mut names: Vec<u64> = (0..log.names.len() as u32)
            .map(|name| hash((origin(name), paired_name(name))))
            .collect();
        // These are told apart already, and would only spread one difference to every copy.
        let is_fixed = |name: Name| {
            matches!(origin(name.0), Origin::Free(_) | Origin::Global(_) | Origin::Erased)
                || paired_name(name.0).is_some()
        };
        let mut copies = vec![None; log.gates.len()];
        for _ in 0..rounds {
            let of_copy = |copy: UnfoldingId| (paired_copy(copy.0), copies[copy.index()]);
            let of_step = |step: &Entry, names: &[u64]| {
                let sides = step.sides.map(|site| (site.node, of_copy(self.copy(site.unfolding))));
                let start = hash((sides.sender, sides.receiver));
                step.passed.iter().fold(start, |so_far, &name| {
                    let shape = (!name.is_plain()).then(|| log.names.shape(name));
                    hash((so_far, names[log.names.root(name).index()], shape))
                })
            };

            let before = names.clone();
            for step in &self.steps {
                let own = of_step(step, &before);
                let roots = step.passed.iter().map(|&name| log.names.root(name));
                for (i, name) in roots.enumerate().filter(|&(_, name)| !is_fixed(name)) {
                    names[name.index()] = names[name.index()].wrapping_add(hash((own, i)));
                }
            }

            let mut next = vec![None; log.gates.len()];
            for step in &self.steps {
                let own = of_step(step, &names);
                for site in step.sides.iter() {
                    add(&mut next[self.copy(site.unfolding).index()], (own, site.node));
                }
            }
            // An inner copy has a higher number than the one that it is in.
            for (id, gate) in log.gates.iter().enumerate().rev() {
                if paired_copy(id as u32).is_some() {
                    next[id] = None;
                } else if next[id].is_some() {
                    let outer = self.copy(gate.unfolding);
                    add(&mut next[id], (gate.node, of_copy(outer)));
                    let inner = next[id];
                    add(&mut next[outer.index()], inner);
                }
            }
            copies = next;
        }
        self.fingerprints = copies;
    }

    /// The copy that an unfolding is in.
    pub fn copy(&self, unfolding: UnfoldingId) -> UnfoldingId {
        self.copies[unfolding.index()]
    }

    /// The copies that have fingerprints, outer ones first.
    pub fn active_copies(&self) -> impl Iterator<Item = UnfoldingId> {
        let all = (0..).map(UnfoldingId).zip(&self.fingerprints);
        all.filter_map(|(copy, fingerprint)| fingerprint.and(Some(copy)))
    }

    /// Each fresh name that the environment knows, with each copy that passes it or talks on it.
    pub fn public_names(&self) -> impl Iterator<Item = (Name, UnfoldingId)> {
        let names = &self.log.names;
        self.steps.iter().flat_map(move |step| {
            let is_fresh = move |name| names.ordinal(name).is_some();
            let public =
                step.passed.iter().filter(move |&&name| names.is_known(name) && is_fresh(name));
            public.map(|&name| names.root(name)).flat_map(move |name| {
                step.sides.iter().map(move |site| (name, self.copy(site.unfolding)))
            })
        })
    }

    /// A hash of it all. Runs in which it differs are not equivalent.
    pub fn total(&self) -> (usize, Option<Fingerprint>) {
        let mut total = None;
        self.fingerprints.iter().flatten().for_each(|fingerprint| add(&mut total, fingerprint));
        (self.steps.len(), total)
    }
}
