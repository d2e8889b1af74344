//! Counting what the cases exercised, so that a law cannot pass for want of interesting ones.

use std::collections::HashMap;
use std::mem;

/// A section of the coverage table.
pub struct Kinds {
    pub title: &'static str,
    pub names: &'static [&'static str],
}

/// How far a law got with one case.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Reach {
    /// The case had nothing that the law speaks of.
    #[default]
    Nothing,
    Checked,
    /// It was checked, and is of the kind that the law is there for.
    Central,
}

#[derive(Default)]
pub struct Coverage {
    times: HashMap<(&'static str, &'static str), u64>,
    reach: Reach,
    gave_up: bool,
}

impl Coverage {
    /// Says that the law was put to the test on this case. No other case counts.
    pub fn checked(&mut self) {
        self.reach = self.reach.max(Reach::Checked);
    }

    /// As [`checked`](Coverage::checked), and says whether this is the law's central case.
    pub fn checked_with(&mut self, central: bool) {
        self.reach = self.reach.max(if central { Reach::Central } else { Reach::Checked });
    }

    /// Says that a search ran out before it had an answer. The case then does not count, whatever
    /// else was checked of it.
    pub fn gave_up(&mut self) {
        self.gave_up = true;
    }

    pub(super) fn end_case(&mut self) -> Reach {
        let reach = mem::take(&mut self.reach);
        if mem::take(&mut self.gave_up) { Reach::Nothing } else { reach }
    }

    /// Counts one occurrence of a kind, which must be among the `names` of `kinds`.
    pub fn count(&mut self, kinds: &Kinds, name: &'static str) {
        assert!(kinds.names.contains(&name), "`{name}` is not listed under `{}`", kinds.title);
        *self.times.entry((kinds.title, name)).or_default() += 1;
    }

    pub fn times(&self, kinds: &Kinds, name: &'static str) -> u64 {
        self.times.get(&(kinds.title, name)).copied().unwrap_or(0)
    }

    pub fn add(&mut self, other: Coverage) {
        for (kind, times) in other.times {
            *self.times.entry(kind).or_default() += times;
        }
    }
}
