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
use super::pairing::{Moment, Pairing, Parting};
use crate::ids::{Name, Site, StepId, UnfoldingId};

/// With no more unpaired steps than this, the search has no budget.
const ALWAYS_DECIDED: usize = 32;

/// Otherwise it may look at so many candidates, and so many more for each name passed or unfolding.
const BUDGET: usize = 1 << 22;
const BUDGET_AN_ITEM: usize = 16;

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
        let is_decided = Aligner::new(pairing, ours, theirs, Fit::Exact).pair_groups();
        is_certain = is_decided || ours.total() != theirs.total();
        rest = Aligner::new(pairing, ours, theirs, Fit::Loose).pair_greedily();
    }
    let extra = (0..pairing.theirs.len() as u32).find(|&step| pairing.steps.ours(step).is_none());
    rest.and(extra.map_or(Ok(()), |step| Err(Parting::Second(StepId(step)))))
        .map_err(|parting| Mismatch { parting, is_certain })
}

/// Pairs each copy that is left with theirs of the same number, or else nothing. A reordered run
/// needs no more than this.
fn pair_by_number(pairing: &mut Pairing) -> bool {
    let (moment, mut copies) = (pairing.moment(), pairing.deferred.keys().copied().sorted());
    let fits = pairing.ours.gates == pairing.theirs.gates
        && copies.all(|copy| pairing.suppose(copy, copy).is_ok());
    if !fits {
        pairing.undo(moment);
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
enum Tie {
    CopyOf(Site),
    Passes(Name),
}

type Profile = (Tie, Option<Fingerprint>);

/// One of our copies to pair, and the name, in their run, that its counterpart must pass.
type Errand = (UnfoldingId, Option<Name>);

/// Their copies with one key.
#[derive(Default)]
struct Counterparts {
    copies: Vec<UnfoldingId>,
    /// So many at the front are known to be paired.
    skipped: usize,
}

/// A point to which the search can come back, to try another counterpart for a copy.
struct Guess {
    copy: UnfoldingId,
    key: Option<Profile>,
    /// Which of the candidates with that key is to be tried next.
    next: usize,
    moment: Moment,
    /// How long `Aligner::skips` was.
    skips: usize,
    /// The copies linked to what the present counterpart paired.
    tasks: Vec<Errand>,
    /// Where the first counterpart that was tried failed.
    parting: Option<Parting>,
}

struct Aligner<'a, 'r> {
    pairing: &'a mut Pairing<'r>,
    ours: &'a Remainder<'r>,
    theirs: &'a Remainder<'r>,
    fit: Fit,
    candidates: FxHashMap<Profile, Counterparts>,
    /// The earlier values of each `Counterparts::skipped`, for going back.
    skips: Vec<(Profile, usize)>,
    /// Counterparts and tasks looked at. The pairing counts the steps.
    work: usize,
    budget: usize,
}

/// Our unpaired copies, by what links them to others.
#[derive(Default)]
struct Neighbours {
    inside: FxHashMap<UnfoldingId, Vec<UnfoldingId>>,
    passing: FxHashMap<Name, Vec<UnfoldingId>>,
}

impl<'a, 'r> Aligner<'a, 'r> {
    fn new(
        pairing: &'a mut Pairing<'r>,
        ours: &'a Remainder<'r>,
        theirs: &'a Remainder<'r>,
        fit: Fit,
    ) -> Self {
        let mut candidates = FxHashMap::<Profile, Counterparts>::default();
        let by_gate =
            theirs.active_copies().map(|copy| (Tie::CopyOf(theirs.log.gates[copy.index()]), copy));
        let by_name = theirs.public_names().map(|(name, copy)| (Tie::Passes(name), copy));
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
            _ => pairing.tried + BUDGET + BUDGET_AN_ITEM * (passed + ours.log.gates.len()),
        };
        Aligner { pairing, ours, theirs, fit, candidates, skips: Vec::new(), work: 0, budget }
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
            self.pairing.commit();
            self.skips.clear();
        }
        true
    }

    /// Pairs a copy and all its group, or else nothing.
    fn pair_group(&mut self, copy: UnfoldingId, neighbours: &Neighbours) -> bool {
        let mut guesses = vec![self.guess((copy, None))];
        while let Some(guess) = guesses.last_mut() {
            if !self.try_next(guess) {
                // The guess before it was wrong.
                guesses.pop();
                continue;
            }
            guess.tasks = self.tasks_since(guess.moment, neighbours);
            match self.next_task(&mut guesses) {
                Some(task) => guesses.push(self.guess(task)),
                None => return true,
            }
        }
        false
    }

    /// Drops the guesses whose tasks are all done: their groups are paired, and stay so.
    fn next_task(&self, guesses: &mut Vec<Guess>) -> Option<Errand> {
        loop {
            match guesses.last_mut()?.tasks.pop() {
                Some((copy, _)) if self.is_paired(copy) => {}
                Some(task) => return Some(task),
                None => drop(guesses.pop()),
            }
        }
    }

    fn tasks_since(&mut self, moment: Moment, neighbours: &Neighbours) -> Vec<Errand> {
        let Neighbours { inside, passing } = neighbours;
        let inside = self.pairing.unfoldings.since(moment.unfoldings).flat_map(|(ours, _)| {
            inside.get(&UnfoldingId(ours)).into_iter().flatten().map(|&copy| (copy, None))
        });
        let passing = self.pairing.names.since(moment.names).flat_map(|(ours, theirs)| {
            let copies = passing.get(&Name(ours)).into_iter().flatten();
            copies.map(move |&copy| (copy, Some(Name(theirs))))
        });
        let mut tasks = inside.chain(passing).collect_vec();
        // They are taken from the end, and the earliest should go first.
        tasks.reverse();
        self.work += tasks.len();
        tasks
    }

    fn guess(&mut self, (copy, name): Errand) -> Guess {
        let link = match name {
            Some(name) => Some(Tie::Passes(name)),
            None => self.pairing.translate(self.ours.log.gates[copy.index()]).map(Tie::CopyOf),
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
        let (moment, skips) = (self.pairing.moment(), self.skips.len());
        Guess { copy, key, next, moment, skips, tasks: Vec::new(), parting: None }
    }

    /// Takes back all that followed from a guess, and makes the next that fits, if there is one.
    fn try_next(&mut self, guess: &mut Guess) -> bool {
        loop {
            self.go_back(guess);
            let Some(theirs) = self.next_candidate(guess) else { return false };
            match self.pairing.suppose(guess.copy, theirs) {
                Ok(()) if self.fits_since(guess.moment) => return true,
                Ok(()) => {}
                Err(parting) => guess.parting = guess.parting.or(parting),
            }
        }
    }

    fn go_back(&mut self, guess: &Guess) {
        self.pairing.undo(guess.moment);
        debug_assert!(!self.is_paired(guess.copy));
        for (key, skipped) in self.skips.drain(guess.skips..).rev() {
            self.candidates.entry(key).and_modify(|list| list.skipped = skipped);
        }
    }

    fn next_candidate(&mut self, guess: &mut Guess) -> Option<UnfoldingId> {
        let copies = &self.candidates.get(&guess.key?)?.copies;
        while !self.is_spent() {
            self.work += 1;
            let theirs = *copies.get(guess.next)?;
            guess.next += 1;
            if self.pairing.unfoldings.ours(theirs.0).is_none() {
                return Some(theirs);
            }
        }
        None
    }

    /// Pairing all our steps can still leave one of their copies with more.
    fn fits_since(&self, moment: Moment) -> bool {
        self.fit == Fit::Loose
            || self.pairing.unfoldings.since(moment.unfoldings).all(|(ours, theirs)| {
                self.ours.fingerprints[ours as usize] == self.theirs.fingerprints[theirs as usize]
            })
    }

    /// Gives each copy that is left the first counterpart that fits, up to one that has none.
    fn pair_greedily(mut self) -> Result<(), Parting> {
        for copy in self.ours.active_copies() {
            if !self.is_paired(copy) {
                let mut guess = self.guess((copy, None));
                if !self.try_next(&mut guess) {
                    return Err(self.parting(&guess));
                }
            }
        }
        Ok(())
    }

    /// The step to show for a copy that has no counterpart.
    fn parting(&self, guess: &Guess) -> Parting {
        let (ours, theirs) = (self.ours.log, self.theirs.log);
        if let Some(Parting::First { step, instead }) = guess.parting {
            // Which copies a step is in rests on guesses, so one that differs in no more says nothing.
            let prefixes = ours.sides(step).map(|site| site.node);
            let origins = || ours.entry(step).passed.iter().map(|&name| ours.names.shape(name));
            let differs = |&other: &StepId| {
                let passed = theirs.entry(other).passed.iter();
                theirs.sides(other).map(|site| site.node) != prefixes
                    || !passed.map(|&name| theirs.names.shape(name)).eq(origins())
            };
            return Parting::First { step, instead: instead.filter(differs) };
        }
        // The copy's first step, or that of a copy in it.
        let mut is_inside = vec![false; ours.gates.len()];
        for (id, gate) in ours.gates.iter().enumerate().skip(guess.copy.index()) {
            is_inside[id] = id == guess.copy.index() || is_inside[gate.unfolding.index()];
        }
        let mut steps = self.ours.steps.iter();
        let step =
            steps.find(|step| step.sides.iter().any(|site| is_inside[site.unfolding.index()]));
        debug_assert!(step.is_some(), "a copy with a fingerprint has a step in or under it");
        Parting::First { step: step.map_or(StepId(0), |step| step.id), instead: None }
    }
}
