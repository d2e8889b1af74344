//! Chooses counterparts for the copies that nothing forces, by backtracking.
//!
//! Unpaired copies are *linked* if one is in the other, if they share a step, or if they pass one
//! fresh name that the environment knows. A *group* is all that such links join. Pairing two copies
//! splits what is left of their groups into smaller ones, which are then paired one at a time. A
//! group that has found a counterpart is never tried again, since any other would do just as well.
//! So the search goes back only within a group, and independent copies cost linear time.
//!
//! The problem contains graph isomorphism, so on long runs the search has a budget.

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::fingerprints::{Fingerprint, Remainder};
use super::pairing::{Mark, Pairing, Parting};
use crate::ids::{Name, Site, StepId, UnfoldingId};

/// With no more unpaired steps than this, the search has no budget.
const ALWAYS_DECIDED: usize = 32;

/// Why there is no pairing to show.
pub(super) struct Mismatch {
    pub parting: Parting,
    /// False if the budget ran out first.
    pub is_certain: bool,
}

/// Completes a pairing in which all that is forced is paired.
pub(super) fn pair_copies(pairing: &mut Pairing) -> Result<(), Mismatch> {
    let (mut is_certain, mut rest) = (true, Ok(()));
    if !pair_by_number(pairing) {
        let [ours, theirs] = &Remainder::both(pairing);
        let is_decided = Search::new(pairing, ours, theirs, Fit::Exact).pair_groups();
        is_certain = is_decided || ours.total() != theirs.total();
        rest = Search::new(pairing, ours, theirs, Fit::Loose).pair_greedily();
    }
    let extra = (0..pairing.theirs.len() as u32).find(|&step| pairing.steps.ours(step).is_none());
    rest.and(extra.map_or(Ok(()), |step| Err(Parting::Second(StepId(step)))))
        .map_err(|parting| Mismatch { parting, is_certain })
}

/// Pairs each copy that is left with theirs of the same number, or else nothing. A reordered run
/// needs no more than this.
fn pair_by_number(pairing: &mut Pairing) -> bool {
    let (mark, mut copies) = (pairing.mark(), pairing.deferred.keys().copied().sorted());
    let fits = pairing.ours.gates == pairing.theirs.gates
        && copies.all(|copy| pairing.suppose(copy, copy).is_ok());
    if !fits {
        pairing.undo(mark);
    }
    fits
}

/// What a copy's counterpart must have.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Fit {
    /// The same fingerprint.
    Exact,
    /// All its steps, and perhaps more. This is for saying where runs part.
    Loose,
}

/// How one of their copies is tied to what is paired.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Link {
    CopyOf(Site),
    Passes(Name),
}

type Key = (Link, Option<Fingerprint>);

/// One of our copies to pair, and the name, in their run, that its counterpart must pass.
type Task = (UnfoldingId, Option<Name>);

/// Their copies with one key.
#[derive(Default)]
struct Candidates {
    copies: Vec<UnfoldingId>,
    /// So many at the front are known to be paired.
    skipped: usize,
}

/// A point to which the search can come back, to try another counterpart for a copy.
struct Choice {
    copy: UnfoldingId,
    key: Option<Key>,
    /// Which of the candidates with that key is to be tried next.
    next: usize,
    mark: Mark,
    /// How long `Search::skips` was.
    skips: usize,
    /// The copies linked to what the present counterpart paired.
    tasks: Vec<Task>,
    /// Where the first counterpart that was tried failed.
    parting: Option<Parting>,
}

struct Search<'a, 'r> {
    pairing: &'a mut Pairing<'r>,
    ours: &'a Remainder<'r>,
    theirs: &'a Remainder<'r>,
    fit: Fit,
    candidates: FxHashMap<Key, Candidates>,
    /// The earlier values of each `Candidates::skipped`, for going back.
    skips: Vec<(Key, usize)>,
    /// Candidates and tasks looked at. The pairing counts the steps.
    work: usize,
    budget: usize,
}

/// Our unpaired copies, by what links them to others.
#[derive(Default)]
struct Neighbours {
    inside: FxHashMap<UnfoldingId, Vec<UnfoldingId>>,
    passing: FxHashMap<Name, Vec<UnfoldingId>>,
}

impl<'a, 'r> Search<'a, 'r> {
    fn new(
        pairing: &'a mut Pairing<'r>,
        ours: &'a Remainder<'r>,
        theirs: &'a Remainder<'r>,
        fit: Fit,
    ) -> Self {
        let mut candidates = FxHashMap::<Key, Candidates>::default();
        let by_gate =
            theirs.active_copies().map(|copy| (Link::CopyOf(theirs.log.gates[copy.index()]), copy));
        let by_name = theirs.public_names().map(|(name, copy)| (Link::Passes(name), copy));
        for (link, copy) in by_gate.chain(by_name) {
            if pairing.unfoldings.ours(copy.0).is_none() {
                let fingerprint = theirs.fingerprints[copy.index()].filter(|_| fit == Fit::Exact);
                candidates.entry((link, fingerprint)).or_default().copies.push(copy);
            }
        }
        for list in candidates.values_mut() {
            list.copies.sort_unstable();
            list.copies.dedup();
        }
        let passed: usize = ours.steps.iter().map(|step| 1 + step.passed.len()).sum();
        let budget = match ours.steps.len() {
            ..=ALWAYS_DECIDED => usize::MAX,
            _ => pairing.tried + 16 * (passed + ours.log.gates.len()) + (1 << 22),
        };
        Search { pairing, ours, theirs, fit, candidates, skips: Vec::new(), work: 0, budget }
    }

    fn is_spent(&self) -> bool {
        self.work + self.pairing.tried > self.budget
    }

    fn is_paired(&self, copy: UnfoldingId) -> bool {
        self.pairing.unfoldings.theirs(copy.0).is_some()
    }

    /// Pairs every group that has a counterpart. Returns whether that settles the question.
    fn pair_groups(mut self) -> bool {
        let ours = self.ours;
        let outer = |copy: UnfoldingId| ours.copy(ours.log.gates[copy.index()].unfolding);
        let mut neighbours = Neighbours::default();
        for copy in ours.active_copies() {
            neighbours.inside.entry(outer(copy)).or_default().push(copy);
        }
        for (name, copy) in ours.public_names() {
            neighbours.passing.entry(name).or_default().push(copy);
        }
        let mut is_refuted = false;
        for copy in ours.active_copies() {
            if !self.is_paired(copy)
                && self.is_paired(outer(copy))
                && !self.pair_group(copy, &neighbours)
            {
                if self.is_spent() {
                    return is_refuted;
                }
                is_refuted = true;
            }
            self.pairing.keep();
            self.skips.clear();
        }
        true
    }

    /// Pairs a copy and all its group, or else nothing.
    fn pair_group(&mut self, copy: UnfoldingId, neighbours: &Neighbours) -> bool {
        let mut choices = vec![self.choice((copy, None))];
        while let Some(choice) = choices.last_mut() {
            if !self.try_next(choice) {
                // The choice before it was wrong.
                choices.pop();
                continue;
            }
            choice.tasks = self.tasks_since(choice.mark, neighbours);
            match self.next_task(&mut choices) {
                Some(task) => choices.push(self.choice(task)),
                None => return true,
            }
        }
        false
    }

    /// Drops the choices whose tasks are all done: their groups are paired, and stay so.
    fn next_task(&self, choices: &mut Vec<Choice>) -> Option<Task> {
        loop {
            match choices.last_mut()?.tasks.pop() {
                Some((copy, _)) if self.is_paired(copy) => {}
                Some(task) => return Some(task),
                None => drop(choices.pop()),
            }
        }
    }

    fn tasks_since(&mut self, mark: Mark, neighbours: &Neighbours) -> Vec<Task> {
        let Neighbours { inside, passing } = neighbours;
        let inside = self.pairing.unfoldings.since(mark.unfoldings).flat_map(|(ours, _)| {
            inside.get(&UnfoldingId(ours)).into_iter().flatten().map(|&copy| (copy, None))
        });
        let passing = self.pairing.names.since(mark.names).flat_map(|(ours, theirs)| {
            let copies = passing.get(&Name(ours)).into_iter().flatten();
            copies.map(move |&copy| (copy, Some(Name(theirs))))
        });
        let mut tasks = inside.chain(passing).collect_vec();
        // They are taken from the end, and the earliest should go first.
        tasks.reverse();
        self.work += tasks.len();
        tasks
    }

    fn choice(&mut self, (copy, name): Task) -> Choice {
        let link = match name {
            Some(name) => Some(Link::Passes(name)),
            None => self.pairing.translate(self.ours.log.gates[copy.index()]).map(Link::CopyOf),
        };
        let fingerprint = self.ours.fingerprints[copy.index()].filter(|_| self.fit == Fit::Exact);
        let key = link.map(|link| (link, fingerprint));
        let mut next = 0;
        if let Some((key, list)) = key.and_then(|key| Some((key, self.candidates.get_mut(&key)?))) {
            let is_taken = |theirs: &&UnfoldingId| self.pairing.unfoldings.ours(theirs.0).is_some();
            self.skips.push((key, list.skipped));
            list.skipped += list.copies[list.skipped..].iter().take_while(is_taken).count();
            next = list.skipped;
        }
        let (mark, skips) = (self.pairing.mark(), self.skips.len());
        Choice { copy, key, next, mark, skips, tasks: Vec::new(), parting: None }
    }

    /// Takes back all that followed from a choice, and makes the next that fits, if there is one.
    fn try_next(&mut self, choice: &mut Choice) -> bool {
        loop {
            self.go_back(choice);
            let Some(theirs) = self.next_candidate(choice) else { return false };
            match self.pairing.suppose(choice.copy, theirs) {
                Ok(()) if self.fits_since(choice.mark) => return true,
                Ok(()) => {}
                Err(parting) => choice.parting = choice.parting.or(parting),
            }
        }
    }

    fn go_back(&mut self, choice: &Choice) {
        self.pairing.undo(choice.mark);
        debug_assert!(!self.is_paired(choice.copy));
        for (key, skipped) in self.skips.drain(choice.skips..).rev() {
            self.candidates.entry(key).and_modify(|list| list.skipped = skipped);
        }
    }

    fn next_candidate(&mut self, choice: &mut Choice) -> Option<UnfoldingId> {
        let copies = &self.candidates.get(&choice.key?)?.copies;
        while !self.is_spent() {
            self.work += 1;
            let theirs = *copies.get(choice.next)?;
            choice.next += 1;
            if self.pairing.unfoldings.ours(theirs.0).is_none() {
                return Some(theirs);
            }
        }
        None
    }

    /// Pairing all our steps can still leave one of their copies with more.
    fn fits_since(&self, mark: Mark) -> bool {
        self.fit == Fit::Loose
            || self.pairing.unfoldings.since(mark.unfoldings).all(|(ours, theirs)| {
                self.ours.fingerprints[ours as usize] == self.theirs.fingerprints[theirs as usize]
            })
    }

    /// Gives each copy that is left the first counterpart that fits, up to one that has none.
    fn pair_greedily(mut self) -> Result<(), Parting> {
        for copy in self.ours.active_copies() {
            if !self.is_paired(copy) {
                let mut choice = self.choice((copy, None));
                if !self.try_next(&mut choice) {
                    return Err(self.parting(&choice));
                }
            }
        }
        Ok(())
    }

    /// The step to show for a copy that has no counterpart.
    fn parting(&self, choice: &Choice) -> Parting {
        let (ours, theirs) = (self.ours.log, self.theirs.log);
        if let Some(Parting::First { step, instead }) = choice.parting {
            // Which copies a step is in rests on choices, so one that differs in no more says nothing.
            let prefixes = ours.sides(step).map(|site| site.node);
            let origins = || ours.entry(step).passed.iter().map(|&name| ours.names.origin(name));
            let differs = |&other: &StepId| {
                let passed = theirs.entry(other).passed.iter();
                theirs.sides(other).map(|site| site.node) != prefixes
                    || !passed.map(|&name| theirs.names.origin(name)).eq(origins())
            };
            return Parting::First { step, instead: instead.filter(differs) };
        }
        // The copy's first step, or that of a copy in it.
        let mut is_inside = vec![false; ours.gates.len()];
        for (id, gate) in ours.gates.iter().enumerate().skip(choice.copy.index()) {
            is_inside[id] = id == choice.copy.index() || is_inside[gate.unfolding.index()];
        }
        let mut steps = self.ours.steps.iter();
        let step =
            steps.find(|step| step.sides.iter().any(|site| is_inside[site.unfolding.index()]));
        debug_assert!(step.is_some(), "a copy with a fingerprint has a step in or under it");
        Parting::First { step: step.map_or(StepId(0), |step| step.id), instead: None }
    }
}
