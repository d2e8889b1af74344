//! The rules by which a stubborn set grows, for names that move. [`super`] says why such a set is enough.
//!
//! A set starts as one thread, its **seed**. A **threat** to a member is an ability of another thread
//! (see [`crate::future`]) that could give the member a new step. Each thread with a threat joins
//! the set, and the threats to that thread are looked for in turn.
//!
//! | A member's offer | is threatened by |
//! | --- | --- |
//! | on any name | the opposite act on it, or on a pattern that stands for it |
//! | on a private name | a leak of it, or of a name that it is derived from |
//! | on a public name or a scalar | the opposite act on a name from the environment, or on a computed scalar |
//! | of an input on a public name, whose payload is used and has no range | a leak of any name |
//!
//! There are three exceptions.
//!
//! - A **permanent** thread is there again after each of its steps. What it offers now is no threat:
//!   the member has that step already, and no outsider can take it away.
//! - An ability is **barred**, and no threat, if the thread must first pass a prefix that no outsider
//!   could answer: it cannot get there before a member has moved.
//! - If the *rivals* of a threat are known, as for most operations of an object, its thread is
//!   **passive** and stays outside. The set **holds back** those rivals: all who could answer one are
//!   threats in its place, even by an offer that is permanent or has rivals of its own.
//!
//! In `new a, b. (tau + a | b.'a | 'b + tau)`, the first thread's set has the second, which can
//! come to `'a`, and so the third. The third thread's set has the second, and not the first.

use std::collections::VecDeque;

use super::census::{Census, Holder};
use crate::exec::values::Path;
use crate::find::state::{Form, FormStep};
use crate::future::act::Act;
use crate::future::outlook::KeyId;
use crate::future::{ANY, Key};
use crate::ids::Name;

/// Sets are compared by their **weight**, which is this much for each of their steps. If a step uses
/// up two threads, then either brings the other into the set, so each carries half of it.
const STEP: usize = 2;

/// Each set that is grown gets the next number, so the marks of earlier ones need no clearing.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
struct SetId(u64);

#[derive(Clone, Copy, Debug, Default)]
struct Membership {
    /// The last set that the thread was in, and the last that it was the seed of.
    member: SetId,
    seed: SetId,
    /// The weight that it adds to a set.
    weight: usize,
}

/// The set would be no smaller than the best so far.
struct NoBetter;

/// Keeps its buffers from one state to the next.
#[derive(Debug, Default)]
pub(super) struct Stubborn {
    set: SetId,
    /// The last set that was grown for another state.
    earlier: SetId,
    /// For each form.
    marks: Vec<Membership>,
    /// For each key, the last set for which its holders were taken as threats.
    feared: Vec<SetId>,
    /// For each key, the last set that held it back, and the keys whose holders are yet to be looked at.
    held_back: Vec<SetId>,
    rivals: Vec<KeyId>,
    members: Vec<Form>,
    /// Threats that lie behind a prefix. They are judged last, since a larger set bars more of them.
    guarded: VecDeque<Holder>,
    weight: usize,
    best_weight: usize,
    best: Vec<Form>,
    /// How many threats it has looked at since this was last reset.
    pub work: usize,
}

impl Stubborn {
    /// Grows a set from each seed that has a step, and chooses the one with fewest steps. Those that
    /// take input from the environment come last, so a model finishes its work before it gets more.
    pub fn smallest(&mut self, census: &Census, steps: &[FormStep], seeds: &[Form]) {
        self.begin(census);
        self.weigh(census, steps);
        let those = |takes_input| {
            seeds.iter().filter(move |&&seed| census.outlook(seed).takes_input == takes_input)
        };
        // The proviso can ask for a thread whose partners carry the weight of all its steps.
        let any_weighs = seeds.iter().any(|seed| self.marks[seed.index()].weight > 0);
        for &seed in those(false).chain(those(true)) {
            if any_weighs && self.marks[seed.index()].weight == 0 {
                continue;
            }
            self.open();
            let grown = self.join(seed).and_then(|()| self.close(census));
            self.marks[seed.index()].seed = self.set;
            if grown.is_ok() {
                self.best_weight = self.weight;
                std::mem::swap(&mut self.best, &mut self.members);
            }
            if self.best_weight <= STEP {
                break;
            }
        }
        self.open();
        self.best.iter().for_each(|form| self.marks[form.index()].member = self.set);
        let threads = steps.iter().flat_map(|step| step.forms.iter());
        threads.for_each(|form| self.marks[form.index()].weight = 0);
    }

    /// Chooses the set of the threads that could send on what a path leads to from one of these names.
    pub fn senders(&mut self, census: &Census, roots: &[Name], path: Path) {
        self.begin(census);
        self.open();
        let keys = roots.iter().flat_map(|&root| census.table.sends(root, path));
        let mut holders = keys.flat_map(|key| census.holders(key));
        let grown = holders.try_for_each(|&holder| self.consider(census, holder));
        let grown = grown.and_then(|()| self.close(census));
        debug_assert!(grown.is_ok(), "nothing is weighed");
    }

    /// Whether a thread is in the set that was chosen.
    #[inline]
    pub fn contains(&self, form: Form) -> bool {
        self.marks[form.index()].member == self.set
    }

    fn begin(&mut self, census: &Census) {
        self.marks.resize(census.foresight.form_count(), Membership::default());
        self.feared.resize(census.table.key_count(), SetId::default());
        self.held_back.resize(census.table.key_count(), SetId::default());
        (self.earlier, self.best_weight) = (self.set, usize::MAX);
    }

    /// Shares the weight of each step among the threads that it uses up, or else among all its
    /// threads. If only one of the two is passive, the other has all the weight, since it can be in a
    /// set alone.
    fn weigh(&mut self, census: &Census, steps: &[FormStep]) {
        for step in steps {
            let outlooks = step.forms.map(|form| (form, census.outlook(form)));
            let is_passive = outlooks.iter().all(|(_, outlook)| outlook.passive);
            let threads = || outlooks.iter().filter(|(_, outlook)| is_passive || !outlook.passive);
            let spent = threads().filter(|(_, outlook)| !outlook.permanent).count();
            for (form, _) in threads().filter(|(_, outlook)| spent == 0 || !outlook.permanent) {
                self.marks[form.index()].weight += STEP / spent.max(1);
            }
        }
    }

    /// Starts an empty set.
    fn open(&mut self) {
        self.set.0 += 1;
        self.weight = 0;
        self.members.clear();
        self.guarded.clear();
        self.rivals.clear();
    }

    #[inline]
    fn join(&mut self, form: Form) -> Result<(), NoBetter> {
        let marks = &mut self.marks[form.index()];
        marks.member = self.set;
        self.weight += marks.weight;
        self.members.push(form);
        // A set that takes in an earlier seed will take in most of that seed's set too, so it is
        // unlikely to be smaller. Giving up on it costs at worst a larger set.
        let is_hopeless = self.weight >= self.best_weight || marks.seed > self.earlier;
        if is_hopeless { Err(NoBetter) } else { Ok(()) }
    }

    /// Takes in threads until none threatens a member.
    fn close(&mut self, census: &Census) -> Result<(), NoBetter> {
        let mut protected = 0;
        loop {
            if let Some(&member) = self.members.get(protected) {
                protected += 1;
                self.protect(census, member)?;
            } else if let Some(rival) = self.rivals.pop() {
                census
                    .holders(rival)
                    .iter()
                    .try_for_each(|&holder| self.consider(census, holder))?;
            } else if let Some(holder) = self.guarded.pop_front() {
                if !self.contains(holder.form) && !self.is_barred(census, holder) {
                    self.admit(census, holder)?;
                }
            } else {
                return Ok(());
            }
        }
    }

    /// Looks for the threats to one member, by the table at the top of this file.
    fn protect(&mut self, census: &Census, member: Form) -> Result<(), NoBetter> {
        let (table, outlook) = (census.table, census.outlook(member));
        for offer in outlook.offers() {
            let answers = table.answers(table.ability(offer).key);
            answers.iter().try_for_each(|&answer| self.fear(census, answer))?;
        }
        let leak = outlook.listens.then(|| table.find(Key { name: ANY, act: Act::LEAK })).flatten();
        leak.map_or(Ok(()), |leak| self.fear(census, leak))
    }

    /// Takes every ability on a key as a threat to a member's offer.
    #[inline]
    fn fear(&mut self, census: &Census, key: KeyId) -> Result<(), NoBetter> {
        if std::mem::replace(&mut self.feared[key.index()], self.set) == self.set {
            return Ok(());
        }
        for &holder in census.holders(key) {
            let outlook = census.outlook(holder.form);
            match outlook.is_offer(holder.ability) {
                true if outlook.permanent => {}
                true if outlook.passive && !self.contains(holder.form) => {
                    self.admit(census, holder)?
                }
                _ => self.consider(census, holder)?,
            }
        }
        Ok(())
    }

    /// Sees to it that no run of outsiders uses an ability, at once if nothing can bar it.
    #[inline]
    fn consider(&mut self, census: &Census, threat: Holder) -> Result<(), NoBetter> {
        self.work += 1;
        if self.contains(threat.form) {
            Ok(())
        } else if !census.table.ability(threat.ability).guards.is_empty() {
            self.guarded.push_back(threat);
            Ok(())
        } else if census.outlook(threat.form).is_offer(threat.ability) {
            self.join(threat.form)
        } else {
            self.admit(census, threat)
        }
    }

    /// Holds back the rivals of a threat if they are known, and else takes in its thread.
    fn admit(&mut self, census: &Census, threat: Holder) -> Result<(), NoBetter> {
        let Some(rivals) = census.table.rivals(threat.ability) else {
            return self.join(threat.form);
        };
        for &rival in rivals {
            if std::mem::replace(&mut self.held_back[rival.index()], self.set) != self.set {
                self.rivals.push(rival);
            }
        }
        Ok(())
    }

    /// Whether no outsider can answer one of the prefixes before a threat. An outsider cannot, if it
    /// does not offer the answer now and the steps that would let it are held back.
    fn is_barred(&self, census: &Census, threat: Holder) -> bool {
        let is_held_back =
            |keys: &[KeyId]| keys.iter().all(|key| self.held_back[key.index()] == self.set);
        let is_harmless = |by: &Holder| {
            self.contains(by.form)
                || census.table.rivals(by.ability).is_some_and(is_held_back)
                    && !census.outlook(by.form).is_offer(by.ability)
        };
        census.table.ability(threat.ability).guards.iter().any(|&guard| {
            census.table.answers(guard).iter().flat_map(|&key| census.holders(key)).all(is_harmless)
        })
    }
}
