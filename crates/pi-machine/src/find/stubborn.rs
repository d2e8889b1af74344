//! Stubborn sets (Valmari, "Stubborn sets for reduced state space generation", 1991), for names
//! that move.
//!
//! A set of threads is **stubborn** if no run of the other threads can give a member a step that it
//! does not have now. The first step of a member in any run can then be moved to the front, so only
//! the members' steps need be taken.
//!
//! A set grows from a **seed**. A **threat** to a member is an ability of another thread (see
//! [`crate::future`]) that could give it a new step, and that thread joins the set:
//!
//! | A member's offer | is threatened by |
//! | --- | --- |
//! | on any name | the opposite act on it |
//! | on a private name | a leak of it |
//! | on a public name | the opposite act on a name from the environment |
//! | of an input on a public name, whose payload is used | a leak of any name |
//!
//! There are two exceptions. The offers of a permanent thread are no threat, since its steps
//! commute. Nor is a **barred** ability, one with a guard that only members could answer.
//!
//! In `new a, b. (tau + a | b.'a | 'b + tau)`, the first thread's set has the second, which can
//! come to `'a`, and so the third. The third thread's set has the second, and not the first.

use std::collections::VecDeque;

use super::census::{Census, Holder};
use super::explorer::Step;
use super::forms::Form;
use crate::exec::ports::Direction;
use crate::future::act::Act;
use crate::future::outlook::{KeyData, KeyId};
use crate::future::{ANY, Key};
use crate::ids::Name;

/// What a step weighs. Two threads that must both be members share that.
const STEP: usize = 2;

/// Numbers the sets, so that marks need no clearing.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
struct SetId(u64);

#[derive(Clone, Copy, Debug, Default)]
struct Marks {
    /// The last set that it was in, and the last that it was the seed of.
    member: SetId,
    seed: SetId,
    /// Of the steps that it brings to a set.
    weight: usize,
}

/// The set would be no smaller than the best so far.
struct NoBetter;

/// Keeps its buffers from one state to the next.
#[derive(Debug, Default)]
pub(super) struct Stubborn {
    set: SetId,
    /// The last set of the state before.
    earlier: SetId,
    /// For each form.
    marks: Vec<Marks>,
    /// For each key, the last set that took in its holders.
    feared: Vec<SetId>,
    members: Vec<Form>,
    /// Threats with guards. They come last, when most is barred.
    guarded: VecDeque<Holder>,
    weight: usize,
    best_weight: usize,
    best: Vec<Form>,
    /// How many threats it has looked at since this was last reset.
    pub work: usize,
}

impl Stubborn {
    /// Chooses the set with fewest steps, of those that grow from a seed. Each seed has a step.
    pub fn smallest(&mut self, census: &Census, steps: &[Step], seeds: impl Iterator<Item = Form>) {
        self.begin(census);
        self.weigh(census, steps);
        for seed in seeds {
            if self.marks[seed.index()].weight == 0 {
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

    /// Chooses the set of the threads that could send on one of these names. Such a name may also
    /// reach a thread over a public channel, where it counts as one from the environment.
    pub fn senders(&mut self, census: &Census, channels: &[Name]) {
        self.begin(census);
        self.open();
        let sends = |&name| Act::all(Direction::Send).map(move |act| Key { name, act });
        let keys =
            channels.iter().chain([&ANY]).flat_map(sends).filter_map(|key| census.table.find(key));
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
        self.marks.resize(census.form_count(), Marks::default());
        self.feared.resize(census.table.key_count(), SetId::default());
        (self.earlier, self.best_weight) = (self.set, usize::MAX);
    }

    fn weigh(&mut self, census: &Census, steps: &[Step]) {
        for step in steps {
            let threads = step.forms.iter();
            let is_spent = |&form: &Form| !census.outlook(form).permanent;
            let spent = step.forms.iter().filter(is_spent).count();
            for form in threads.filter(|form| spent == 0 || is_spent(form)) {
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
    }

    #[inline]
    fn join(&mut self, form: Form) -> Result<(), NoBetter> {
        let marks = &mut self.marks[form.index()];
        marks.member = self.set;
        self.weight += marks.weight;
        self.members.push(form);
        // With an earlier seed comes about all of that one's set.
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
            } else if let Some(holder) = self.guarded.pop_front() {
                if !self.contains(holder.form) && !self.is_barred(census, holder) {
                    self.join(holder.form)?;
                }
            } else {
                return Ok(());
            }
        }
    }

    /// The table of threats.
    fn protect(&mut self, census: &Census, member: Form) -> Result<(), NoBetter> {
        let (table, outlook) = (&census.table, census.outlook(member));
        let any = |act| table.find(Key { name: ANY, act });
        for offer in outlook.offers() {
            let &KeyData { key, public, answers: [opposite, leak] } =
                table.key(table.ability(offer).key);
            self.fear(census, Some(opposite))?;
            self.fear(census, if public { any(key.act.opposite()) } else { Some(leak) })?;
        }
        if outlook.listens { self.fear(census, any(Act::LEAK)) } else { Ok(()) }
    }

    /// Takes every ability on a key as a threat, but for the offers of permanent threads.
    #[inline]
    fn fear(&mut self, census: &Census, key: Option<KeyId>) -> Result<(), NoBetter> {
        let Some(key) = key.filter(|key| self.feared[key.index()] != self.set) else {
            return Ok(());
        };
        self.feared[key.index()] = self.set;
        for &holder in census.holders(key) {
            let outlook = census.outlook(holder.form);
            if !(outlook.permanent && outlook.is_offer(holder.ability)) {
                self.consider(census, holder)?;
            }
        }
        Ok(())
    }

    #[inline]
    fn consider(&mut self, census: &Census, threat: Holder) -> Result<(), NoBetter> {
        self.work += 1;
        if self.contains(threat.form) {
            Ok(())
        } else if census.table.ability(threat.ability).guards.is_empty() {
            self.join(threat.form)
        } else {
            self.guarded.push_back(threat);
            Ok(())
        }
    }

    fn is_barred(&self, census: &Census, threat: Holder) -> bool {
        census.table.ability(threat.ability).guards.iter().any(|&guard| {
            let answers = census.table.key(guard).answers;
            answers.iter().flat_map(|&key| census.holders(key)).all(|by| self.contains(by.form))
        })
    }
}
