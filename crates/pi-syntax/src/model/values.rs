//! What a model with values has besides its tree. In any other model these tables are empty.

use std::ops::RangeInclusive;
use std::sync::Arc;

use super::written::DefinitionOrigin;
use super::{
    Binder, BinderId, Definition, Expression, GlobalId, Grammar, LabelId, Model, Node, Referent,
    Scalar, Term, Use,
};

#[derive(Clone, Debug, Default)]
pub(super) struct Values {
    /// By use, each with its text.
    pub expressions: Vec<Option<(Expression, Arc<str>)>>,
    pub labels: Vec<Box<str>>,
    pub messages: Vec<Box<str>>,
    /// In order.
    pub ranges: Vec<(BinderId, RangeInclusive<i64>)>,
    /// How many of the free names, from the first, are declared with `global`.
    pub private: usize,
    pub constants: Vec<(Box<str>, Scalar)>,
    pub settings: Vec<(String, String)>,
}

/// Where a definition comes from.
#[derive(Clone, Copy, Debug)]
pub enum Role<'m> {
    /// It is as the author wrote it.
    Written,
    /// It is that written definition again, for an object or for the first part of a sequence.
    Copy(Definition<'m>),
    /// It holds the second part of a sequence in that definition, or in the main process.
    Continuation(Option<Definition<'m>>),
    /// It is one of the built-in definitions, or a copy of one.
    BuiltIn,
}

impl Model {
    /// Whether it uses any form of [`Grammar::Third`].
    pub fn has_values(&self) -> bool {
        self.grammar == Grammar::Third
    }

    /// The labels, in the order of their [`LabelId`]s.
    pub fn labels(&self) -> impl ExactSizeIterator<Item = &str> {
        self.values.labels.iter().map(|label| &**label)
    }

    /// How a label is spelled, if the model has it.
    pub fn label(&self, id: LabelId) -> Option<&str> {
        self.values.labels.get(id.index()).map(|label| &**label)
    }

    /// Whether the name is declared with `global`, so that the environment does not know it.
    pub fn is_private(&self, id: GlobalId) -> bool {
        id.index() < self.values.private
    }

    /// The integer that a free name is, if it is a numeral.
    pub fn numeral(&self, id: GlobalId) -> Option<i64> {
        match Scalar::spelled(self.global(id)?)? {
            Scalar::Integer(number) => Some(number),
            Scalar::Truth(_) => None,
        }
    }

    /// The truth value that a free name is, if it is `true` or `false`.
    pub fn truth(&self, id: GlobalId) -> Option<bool> {
        self.global(id)?.parse().ok()
    }

    /// The constants and their values, in source order.
    pub fn constants(&self) -> impl ExactSizeIterator<Item = (&str, Scalar)> {
        self.values.constants.iter().map(|(name, value)| (&**name, *value))
    }

    /// The value of a constant in a written tree, where the constants are bound after the globals.
    pub(super) fn constant(&self, binder: BinderId) -> Option<Scalar> {
        let at = binder.index().checked_sub(self.values.private)?;
        self.values.constants.get(at).map(|&(_, value)| value)
    }

    /// The constants that were overridden when it was read, each with the text of its value.
    pub fn settings(&self) -> &[(String, String)] {
        &self.values.settings
    }
}

impl<'m> Node<'m> {
    /// Whether only an object runs it. Every prefix of an object is idle.
    pub fn is_object_code(self) -> bool {
        self.origin().object_code
    }

    /// Whether it is part of a built-in definition, and so stands nowhere in the text.
    pub fn is_built_in(self) -> bool {
        self.origin().built_in
    }

    /// Whether it is in the first part of a sequence, and carries on to the second when it ends.
    pub fn carries_on(self) -> bool {
        self.origin().then.is_some()
    }

    /// The kind of object, such as `Mutex`, if this is the call that a declaration stands for.
    /// The first argument is the object's name.
    pub fn object(self) -> Option<&'m str> {
        match self.term() {
            Term::Call(kind, _) if self.origin().declares => Some(kind.name()),
            _ => None,
        }
    }
}

impl<'m> Use<'m> {
    pub(super) fn computed(self) -> Option<&'m (Expression, Arc<str>)> {
        self.model().values.expressions.get(self.id().index())?.as_ref()
    }

    /// What it computes, unless it is a plain name or a hole.
    pub fn expression(self) -> Option<&'m Expression> {
        self.computed().map(|(expression, _)| expression)
    }

    /// What each name in it stands for, left to right, with repeats.
    pub fn referents(self) -> impl Iterator<Item = Referent> + 'm {
        let expression = self.expression();
        let plain = expression.is_none().then(|| self.referent());
        plain.into_iter().chain(expression.into_iter().flat_map(Expression::referents))
    }

    /// False for a hidden argument: the name of an object that is being declared, or a variable on
    /// its way to the second part of a sequence.
    pub fn is_written(self) -> bool {
        self.model().origins.uses.get(self.id().index()) != Some(&None)
    }
}

impl Binder<'_> {
    /// The numbers that the environment may send, if the input says so, as in `in(x in 0..3)`.
    pub fn range(self) -> Option<RangeInclusive<i64>> {
        let ranges = &self.model().values.ranges;
        let at = ranges.binary_search_by_key(&self.id(), |(binder, _)| *binder).ok()?;
        Some(ranges[at].1.clone())
    }
}

impl<'m> Definition<'m> {
    /// Where it comes from.
    pub fn role(self) -> Role<'m> {
        let definition = |id| self.model().definition(id);
        match self.model().origins.definitions.get(self.id().index()) {
            None | Some(DefinitionOrigin::Written) => Role::Written,
            Some(&DefinitionOrigin::Copy(of)) => definition(of).map_or(Role::Written, Role::Copy),
            Some(&DefinitionOrigin::Continuation(of)) => {
                Role::Continuation(of.and_then(definition))
            }
            Some(DefinitionOrigin::BuiltIn) => Role::BuiltIn,
        }
    }
}
