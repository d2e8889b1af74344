//! What the environment sees of a step, in terms that both sides share.
//!
//! A free name or a scalar is a **word**, and goes by its spelling. Any other name that the
//! environment knows has no spelling in common. An edge of a graph gives it by its *register*, and
//! an action between two sides by its *slot*: see [`super::place`].

use rustc_hash::FxHashMap;

use crate::find::Catalogue;
use crate::ids::index;

index! {
    pub(super) Word;
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Action(u32);

/// A list of registers or of slots.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct List(u32);

impl Word {
    pub const EMPTY: Word = Word(0);
}

impl Action {
    /// It is the least, so silent edges come first.
    pub const SILENT: Action = Action(0);
}

impl List {
    pub const EMPTY: List = List(0);
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Polarity {
    Silent,
    Input,
    Output,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Base {
    Word(Word),
    /// A name that was known before the action.
    Old(u32),
    /// One that the action brings in: the environment makes it up, or it is let out.
    New(u32),
    /// Whatever the environment sends where neither side ever looks.
    Any,
}

/// A value: a base, and the path that derives the value from it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Term {
    pub base: Base,
    pub path: Word,
}

impl From<Base> for Term {
    fn from(base: Base) -> Term {
        Term { base, path: Word::EMPTY }
    }
}

/// The kind of an action, and how many values it passes.
pub(super) type Head = (Polarity, usize);

/// The tables in which both sides number their words, actions and lists.
pub(super) struct Lexicon {
    spellings: Vec<String>,
    words: FxHashMap<String, Word>,
    /// The terms are the channel and then the message. If an output lets out a name from which
    /// known ones are derived, each of those follows twice: as it was known, and as it is now.
    actions: Catalogue<Head, Term>,
    lists: Catalogue<(), u32>,
}

impl Lexicon {
    pub fn new() -> Lexicon {
        let (spellings, words, actions, lists) = Default::default();
        let mut lexicon = Lexicon { spellings, words, actions, lists };
        lexicon.word("");
        lexicon.action((Polarity::Silent, 0), &[]);
        lexicon.list(&[]);
        lexicon
    }

    pub fn bytes(&self) -> usize {
        self.actions.bytes() + self.lists.bytes() + 128 * self.spellings.len()
    }

    pub fn word(&mut self, spelling: &str) -> Word {
        self.words.get(spelling).copied().unwrap_or_else(|| {
            let word = Word(self.spellings.len() as u32);
            self.spellings.push(spelling.to_owned());
            self.words.insert(spelling.to_owned(), word);
            word
        })
    }

    pub fn spelling(&self, word: Word) -> &str {
        &self.spellings[word.index()]
    }

    pub fn action(&mut self, head: Head, terms: &[Term]) -> Action {
        Action(self.actions.intern(head, terms))
    }

    pub fn terms(&self, action: Action) -> (Head, &[Term]) {
        self.actions.get(action.0)
    }

    /// Whether an action reads the same by registers as by slots, since it has neither.
    pub fn is_spelled(&self, action: Action) -> bool {
        self.terms(action).1.iter().all(|term| matches!(term.base, Base::Word(_) | Base::Any))
    }

    /// The action with another base in each term.
    pub fn rebased(&mut self, action: Action, mut rebase: impl FnMut(Base) -> Base) -> Action {
        let (head, terms) = self.terms(action);
        let terms = Vec::from_iter(terms.iter().map(|&it| Term { base: rebase(it.base), ..it }));
        self.action(head, &terms)
    }

    pub fn list(&mut self, numbers: &[u32]) -> List {
        List(self.lists.intern((), numbers))
    }

    pub fn numbers(&self, list: List) -> &[u32] {
        self.lists.get(list.0).1
    }
}
