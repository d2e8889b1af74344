//! The names of a file, and our spelling of each. It is the same, unless we cannot write it.

use std::collections::{BTreeMap, HashMap, HashSet};

use crate::lexer::is_quote;

/// A channel or a process, of which there is one for each word, or a variable, of which there is
/// one for each parameter and each input that binds.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Name(u32);

impl Name {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

struct Entry<'t> {
    word: &'t str,
    spelling: String,
    is_variable: bool,
}

#[derive(Default)]
pub struct Names<'t> {
    entries: Vec<Entry<'t>>,
    by_word: HashMap<&'t str, Name>,
    /// The words that mean something else in the translation.
    reserved: &'static [&'static str],
    pub spare: Spare,
    /// The new spelling of each word that needs one, and of a variable that must differ from it.
    changed: BTreeMap<(&'t str, bool), String>,
}

/// The spellings that nothing has yet.
#[derive(Clone, Default)]
pub struct Spare {
    taken: HashSet<String>,
    /// The last number that was put after each stem.
    numbers: HashMap<String, usize>,
}

impl<'t> Names<'t> {
    /// No new spelling will be one of these `words`.
    pub fn new(words: HashSet<&str>, reserved: &'static [&'static str]) -> Self {
        let taken = words.into_iter().map(str::to_owned).collect();
        Self { spare: Spare { taken, ..Spare::default() }, reserved, ..Self::default() }
    }

    pub fn named(&mut self, word: &'t str) -> Name {
        if let Some(name) = self.find(word) {
            return name;
        }
        let spelling = self.spell(word, false);
        let name = self.add(Entry { word, spelling, is_variable: false });
        self.by_word.insert(word, name);
        name
    }

    /// A new variable. One that is kept `apart` is not spelled as the channel of that word is.
    pub fn variable(&mut self, word: &'t str, apart: bool) -> Name {
        let spelling = self.spell(word, apart);
        self.add(Entry { word, spelling, is_variable: true })
    }

    fn add(&mut self, entry: Entry<'t>) -> Name {
        self.entries.push(entry);
        Name(self.entries.len() as u32 - 1)
    }

    pub fn find(&self, word: &str) -> Option<Name> {
        self.by_word.get(word).copied()
    }

    pub fn all(&self) -> impl ExactSizeIterator<Item = Name> + use<> {
        (0..self.entries.len() as u32).map(Name)
    }

    pub fn word(&self, name: Name) -> &'t str {
        self.entries[name.index()].word
    }

    pub fn spelling(&self, name: Name) -> &str {
        &self.entries[name.index()].spelling
    }

    pub fn is_variable(&self, name: Name) -> bool {
        self.entries[name.index()].is_variable
    }

    pub fn spell(&mut self, word: &'t str, apart: bool) -> String {
        if !apart && self.plain(word) == word {
            return word.to_owned();
        }
        if !self.changed.contains_key(&(word, apart)) {
            let fresh = self.spare.fresh(&self.plain(word));
            self.changed.insert((word, apart), fresh);
        }
        self.changed[&(word, apart)].clone()
    }

    /// The word with `_` for each character that our names cannot have.
    fn plain(&self, word: &str) -> String {
        let stem = word.trim_end_matches(is_quote);
        let letter = |c: char| if c.is_alphanumeric() && !is_quote(c) { c } else { '_' };
        let reserved = self.reserved.contains(&word).then_some('_');
        let primes = word[stem.len()..].chars().map(|_| '\'');
        stem.chars().map(letter).chain(reserved).chain(primes).collect()
    }

    /// A comment that lists the names that changed, if any did.
    pub fn legend(&self) -> Option<String> {
        let changed = self.changed.iter().map(|(&(old, _), new)| (old, new));
        let changed = changed.filter(|(old, new)| old.replace(is_quote, "'") != **new);
        let pairs: Vec<_> = changed.map(|(old, new)| format!("{new} is {old}")).collect();
        (!pairs.is_empty()).then(|| format!("# Respelled: {}", pairs.join(", ")))
    }
}

impl Spare {
    /// A spelling like `word` that nothing else has.
    pub fn fresh(&mut self, word: &str) -> String {
        let mut name = word.to_owned();
        let stem = name.trim_end_matches(['\'', '_']).to_owned();
        let number = self.numbers.entry(stem.clone()).or_insert(1);
        while !self.taken.insert(name.clone()) {
            *number += 1;
            name = format!("{stem}_{number}");
        }
        name
    }
}
