//! How a side's own names read in the terms that both sides share.
//!
//! A state of the search says which of its names the environment knows, but not which is which. So a
//! vertex is a state and a **glossary**, which lists them.

use std::sync::Arc;

use pi_syntax::model::{GlobalId, Scalar};
use rustc_hash::FxHashMap;

use super::action::{Base, Lexicon, Term, Word};
use crate::exec::code::Code;
use crate::ids::Name;

/// A glossary has its registers first, oldest first, and the rest in ascending order. No register
/// is derived from another.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum Gloss {
    Register(Name),
    /// A free name of the other side, which this one received as a new name.
    Guest(Word, Name),
    /// A name that is derived from a known one, and that the side has sent out. The environment
    /// can send it back, so its root is never forgotten.
    Seen(Name),
}

impl Gloss {
    pub fn name(self) -> Name {
        match self {
            Gloss::Register(name) | Gloss::Guest(_, name) | Gloss::Seen(name) => name,
        }
    }

    pub fn with(self, name: Name) -> Gloss {
        match self {
            Gloss::Register(_) => Gloss::Register(name),
            Gloss::Guest(word, _) => Gloss::Guest(word, name),
            Gloss::Seen(_) => Gloss::Seen(name),
        }
    }

    pub fn is_register(&self) -> bool {
        matches!(self, Gloss::Register(_))
    }
}

/// Translates between the names of one side and terms.
pub(super) struct Speller {
    code: Arc<Code>,
    /// For a hole and each global: its word, unless it is private. The map leads back.
    words: Vec<Option<Word>>,
    names: FxHashMap<Word, Name>,
}

impl Speller {
    pub fn new(code: &Arc<Code>, lexicon: &mut Lexicon) -> Speller {
        let (mut words, mut names) = (vec![Some(lexicon.word("_"))], FxHashMap::default());
        for (id, spelling) in (0..).map(GlobalId).zip(code.model.globals()) {
            let word = (!code.model.is_private(id)).then(|| lexicon.word(spelling));
            names.extend(word.map(|word| (word, Name::global(id))));
            words.push(word);
        }
        Speller { code: Arc::clone(code), words, names }
    }

    /// The side's name for a word, unless it would be a new guest.
    pub fn name(&self, word: Word, glossary: &[Gloss], lexicon: &Lexicon) -> Option<Name> {
        let scalar = || {
            let text = lexicon.spelling(word);
            let scalar = text.parse().map(Scalar::Integer).or(text.parse().map(Scalar::Truth));
            scalar.ok().filter(|it| it.to_string() == text).map(|it| self.code.values.of_scalar(it))
        };
        let guest =
            || glossary.iter().find(|it| matches!(it, Gloss::Guest(own, _) if *own == word));
        self.names.get(&word).copied().or_else(|| guest().map(|it| it.name())).or_else(scalar)
    }

    /// The base that a name is by itself, if the environment knows it.
    pub fn base(&self, name: Name, glossary: &[Gloss], lexicon: &mut Lexicon) -> Option<Base> {
        if let Some(&Some(word)) = self.words.get(name.index()) {
            return Some(Base::Word(word));
        }
        let listed = (0..).zip(glossary).find_map(|(register, &entry)| match entry {
            Gloss::Register(own) if own == name => Some(Base::Old(register)),
            Gloss::Guest(word, own) if own == name => Some(Base::Word(word)),
            Gloss::Register(_) | Gloss::Guest(..) | Gloss::Seen(_) => None,
        });
        let values = &self.code.values;
        listed.or_else(|| Some(Base::Word(lexicon.word(values.scalar_text(values.scalar(name)?)))))
    }

    /// A name as derived from the outermost of its ancestors that has a base.
    pub fn term(
        &self,
        name: Name,
        lexicon: &mut Lexicon,
        mut base: impl FnMut(Name, &mut Lexicon) -> Option<Base>,
    ) -> Option<Term> {
        if name.is_plain() {
            return base(name, lexicon).map(Term::from);
        }
        let values = &self.code.values;
        let path = |name| values.path_text(values.split(name).1);
        Vec::from_iter(values.ancestors(name)).into_iter().rev().find_map(|ancestor| {
            let base = base(ancestor, lexicon)?;
            Some(Term { base, path: lexicon.word(&path(name)[path(ancestor).len()..]) })
        })
    }

    /// The term for a name that the environment knows.
    pub fn known(&self, name: Name, glossary: &[Gloss], lexicon: &mut Lexicon) -> Option<Term> {
        self.term(name, lexicon, |name, lexicon| self.base(name, glossary, lexicon))
    }
}
