//! Our spelling of a CCS name. It is the same, unless we cannot write it.

use std::collections::{BTreeMap, HashMap, HashSet};

use crate::lexer::is_quote;

pub struct Spellings<'t> {
    taken: HashSet<String>,
    changed: BTreeMap<&'t str, String>,
    /// The last number that was put after each stem.
    numbers: HashMap<String, usize>,
}

/// The word with `_` for each character that our names cannot have.
fn plain(word: &str) -> String {
    let stem = word.trim_end_matches(is_quote);
    let letter = |c: char| if c.is_alphanumeric() && !is_quote(c) { c } else { '_' };
    let reserved = matches!(word, "new" | "zero").then_some('_');
    stem.chars()
        .map(letter)
        .chain(reserved)
        .chain(word[stem.len()..].chars().map(|_| '\''))
        .collect()
}

impl<'t> Spellings<'t> {
    pub fn new(words: &[&'t str]) -> Self {
        let (kept, others): (Vec<&str>, Vec<&str>) =
            words.iter().partition(|&&word| plain(word) == word);
        let taken = kept.into_iter().map(str::to_owned).collect();
        let mut spellings = Self { taken, changed: BTreeMap::new(), numbers: HashMap::new() };
        for word in others {
            if !spellings.changed.contains_key(word) {
                let fresh = spellings.fresh(word);
                spellings.changed.insert(word, fresh);
            }
        }
        spellings
    }

    pub fn of(&self, word: &'t str) -> &str {
        self.changed.get(word).map_or(word, String::as_str)
    }

    /// A name like `word` that nothing else has.
    pub fn fresh(&mut self, word: &str) -> String {
        let mut name = plain(word);
        let stem = name.trim_end_matches(['\'', '_']).to_owned();
        let number = self.numbers.entry(stem.clone()).or_insert(1);
        while !self.taken.insert(name.clone()) {
            *number += 1;
            name = format!("{stem}_{number}");
        }
        name
    }

    /// A comment that lists the names that changed, if any did.
    pub fn legend(&self) -> Option<String> {
        let changed = self.changed.iter().filter(|(old, new)| old.replace(is_quote, "'") != **new);
        let pairs: Vec<_> = changed.map(|(old, new)| format!("{new} is {old}")).collect();
        (!pairs.is_empty()).then(|| format!("# Respelled: {}", pairs.join(", ")))
    }
}
