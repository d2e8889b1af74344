//! Counting what the cases exercised, so that a law cannot pass for want of interesting ones.

use std::collections::HashMap;

/// A section of the coverage table.
pub struct Kinds {
    pub title: &'static str,
    pub names: &'static [&'static str],
}

#[derive(Default)]
pub struct Coverage(HashMap<(&'static str, &'static str), u64>);

impl Coverage {
    /// Counts one occurrence of a kind, which must be among the `names` of `kinds`.
    pub fn count(&mut self, kinds: &Kinds, name: &'static str) {
        assert!(kinds.names.contains(&name), "`{name}` is not listed under `{}`", kinds.title);
        *self.0.entry((kinds.title, name)).or_default() += 1;
    }

    pub fn times(&self, kinds: &Kinds, name: &'static str) -> u64 {
        self.0.get(&(kinds.title, name)).copied().unwrap_or(0)
    }

    pub fn add(&mut self, other: Coverage) {
        for (kind, times) in other.0 {
            *self.0.entry(kind).or_default() += times;
        }
    }
}
