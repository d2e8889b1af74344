//! The names and expressions of the elaborated tree.

use std::collections::HashMap;
use std::ops::RangeInclusive;
use std::sync::Arc;

use super::{Built, Elaborator, is_built_in};
use crate::model::expression::Precedence;
use crate::model::library::library;
use crate::model::tree::{BinderData, Binding, Kind, UseData};
use crate::model::written::Bounds;
use crate::model::{
    BinderId, Diagnostic, Expression, GlobalId, Items, LabelId, Model, NodeId, Referent, Scalar,
    Span, Undefined, Use, UseId,
};

/// How many numbers the range of an input may have. The environment is offered each of them.
const MAX_RANGE: usize = 1 << 16;

/// What a written binder stands for in the copy that is being built.
#[derive(Clone, Copy)]
pub(super) enum Slot {
    Variable(BinderId),
    Global(GlobalId),
    Constant(Scalar),
    Index(i64),
}

pub(super) struct Names<'w> {
    /// By binder, for the text and then for the library.
    slots: [Vec<Slot>; 2],
    free: HashMap<Box<str>, GlobalId>,
    labels: HashMap<&'w str, LabelId>,
    messages: HashMap<&'w str, u32>,
}

impl Names<'_> {
    /// Adds the private names to `model`, as its first free names.
    pub fn new(written: &Model, model: &mut Model) -> Self {
        let slots = |tree: &Model| {
            let slot = |id: BinderId| match tree.constant(id) {
                Some(value) => Slot::Constant(value),
                None if id.index() < tree.values.private => Slot::Global(GlobalId(id.0)),
                None => Slot::Index(0),
            };
            tree.binders().map(|binder| slot(binder.id())).collect()
        };
        model.values.private = written.values.private;
        model
            .globals
            .extend(written.binders().take(written.values.private).map(|it| it.name().into()));
        Self {
            slots: [slots(written), slots(library())],
            free: HashMap::new(),
            labels: HashMap::new(),
            messages: HashMap::new(),
        }
    }

    pub fn slot(&self, tree: &Model, binder: BinderId) -> Slot {
        self.slots[usize::from(is_built_in(tree))][binder.index()]
    }

    pub fn set(&mut self, tree: &Model, binder: BinderId, slot: Slot) {
        self.slots[usize::from(is_built_in(tree))][binder.index()] = slot;
    }

    /// The value of a written expression, if it has constants and, if allowed, indices alone.
    fn value(
        &self,
        tree: &Model,
        expression: &Expression,
        indices: bool,
    ) -> Result<Scalar, Undefined> {
        expression.constant(&|binder| match self.slot(tree, binder) {
            Slot::Constant(value) => Some(value),
            Slot::Index(value) => indices.then_some(Scalar::Integer(value)),
            Slot::Variable(_) | Slot::Global(_) => None,
        })
    }
}

/// How many numbers a range has, or at least more than any limit.
pub(super) fn length(range: &RangeInclusive<i64>) -> usize {
    range.size_hint().0
}

/// A built-in part stands nowhere in the text.
pub(super) fn placed(tree: &Model, span: Span) -> Span {
    if is_built_in(tree) { Span::NOWHERE } else { span }
}

impl<'w> Elaborator<'w> {
    /// Makes a copy of a written binder, which its uses will then stand for.
    pub(super) fn bind(
        &mut self,
        tree: &Model,
        binder: BinderId,
        node: Option<NodeId>,
    ) -> Built<()> {
        let (id, written) = (self.model.next_binder(), &tree.binders[binder.index()]);
        self.budget.spend(1, self.cause)?;
        self.budget.spend_on(&written.name, self.cause)?;
        let span = placed(tree, written.span);
        let binding = if node.is_some() { written.binding } else { Binding::Variable };
        self.model.binders.push(BinderData { span, node, binding, ..written.clone() });
        self.names.set(tree, binder, Slot::Variable(id));
        if let Some(&bounds) = tree.forms.bounds.get(&binder)
            && node.is_some()
            && binding == Binding::Variable
        {
            let (range, span) = self.range(bounds)?;
            if range.is_empty() {
                let error =
                    Diagnostic::error(span, "this range has no number for the environment to send");
                return Err(error.help("`..` leaves out the end, and `..=` includes it").into());
            }
            if length(&range) > MAX_RANGE {
                let error =
                    Diagnostic::error(span, "this range has more than the limit of 65,536 numbers");
                return Err(error
                    .help("a search tries each of them: a few usually show the fault")
                    .into());
            }
            self.model.values.ranges.push((id, range));
        }
        Ok(())
    }

    /// The numbers between two bounds, and where they are written.
    pub(super) fn range(&self, bounds: Bounds) -> Built<(RangeInclusive<i64>, Span)> {
        let mut numbers = [0; 2];
        let mut spans = [Span::NOWHERE; 2];
        for (at, bound) in bounds.uses(self.written).into_iter().flatten().enumerate() {
            spans[at] = bound.span();
            match bound.expression().map(|it| self.names.value(self.written, it, true)) {
                Some(Ok(Scalar::Integer(number))) => numbers[at] = number,
                Some(Err(why)) => {
                    return Err(Diagnostic::error(bound.span(), why.to_string()).into());
                }
                // The parser has seen to it that a bound is an expression, and a number.
                Some(Ok(Scalar::Truth(_))) | None => {}
            }
        }
        let ([low, high], span) = (numbers, Span { start: spans[0].start, end: spans[1].end });
        let last = high.checked_sub(i64::from(!bounds.inclusive));
        Ok((last.map_or(RangeInclusive::new(1, 0), |last| low..=last), span))
    }

    fn free_name(&mut self, spelling: &str) -> GlobalId {
        if let Some(&id) = self.names.free.get(spelling) {
            return id;
        }
        let id = GlobalId(self.model.globals.len() as u32);
        self.model.globals.push(spelling.into());
        self.names.free.insert(spelling.into(), id);
        id
    }

    pub(super) fn message(&mut self, words: &'w str) -> u32 {
        let messages = &mut self.model.values.messages;
        *self.names.messages.entry(words).or_insert_with(|| {
            messages.push(words.into());
            messages.len() as u32 - 1
        })
    }

    /// Adds a copy of a use to the node that is about to be added.
    pub(super) fn mention(&mut self, name: Use<'w>) -> Built<UseId> {
        let tree = name.model();
        self.budget.spend_on(name.name(), self.cause)?;
        let plain = Expression::Name(name.referent());
        let written = name.expression().unwrap_or(&plain);
        let expression = self.expression(tree, written)?;
        if !matches!(name.node().kind(), Kind::If(_) | Kind::Guard(_) | Kind::Assert(..)) {
            self.make_known(tree, written, false);
        }
        let text =
            || name.computed().map_or_else(|| name.name().into(), |(_, text)| Arc::clone(text));
        let id = self.add_use(expression, text, placed(tree, name.span()), Some(name.id()));
        if !is_built_in(tree) {
            self.model.origins.first_uses[name.id().index()].get_or_insert(id);
        }
        Ok(id)
    }

    pub(super) fn add_use(
        &mut self,
        expression: Expression,
        text: impl FnOnce() -> Arc<str>,
        span: Span,
        written: Option<UseId>,
    ) -> UseId {
        let (id, node) = (self.model.next_use(), self.model.next_node());
        let (referent, computed) = match expression {
            Expression::Name(referent) => (referent, None),
            other => (Referent::Hole, Some((other, text()))),
        };
        self.model.uses.push(UseData { referent, span, node });
        self.model.values.expressions.push(computed);
        self.model.origins.uses.push(written);
        id
    }

    /// Makes the value of a constant expression a free name, as its numeral would be, so that the
    /// environment can send it.
    fn make_known(&mut self, tree: &Model, expression: &Expression, indices: bool) {
        if !is_built_in(tree)
            && let Ok(value) = self.names.value(tree, expression, indices)
        {
            self.free_name(&value.to_string());
        }
    }

    pub(super) fn expression(
        &mut self,
        tree: &'w Model,
        written: &Expression,
    ) -> Built<Expression> {
        self.budget.spend(1, self.cause)?;
        let mut copy = |operand: &Expression| self.expression(tree, operand).map(Box::new);
        Ok(match written {
            Expression::Name(Referent::Bound(binder)) => match self.names.slot(tree, *binder) {
                Slot::Variable(id) => Expression::Name(Referent::Bound(id)),
                Slot::Global(id) => Expression::Name(Referent::Global(id)),
                Slot::Constant(value) => value.into(),
                Slot::Index(value) => Expression::Integer(value),
            },
            Expression::Name(Referent::Global(id)) => {
                let known = self.model.globals.len();
                let copy = self.free_name(&tree.globals[id.index()]);
                if copy.index() == known && tree.defined_globals.binary_search(id).is_ok() {
                    self.model.defined_globals.push(copy);
                }
                Expression::Name(Referent::Global(copy))
            }
            Expression::Name(Referent::Hole)
            | Expression::Integer(_)
            | Expression::Truth(_)
            | Expression::Items(Items::Empty) => written.clone(),
            Expression::Unary(operator, operand) => Expression::Unary(*operator, copy(operand)?),
            Expression::Binary(operator, left, right) => {
                let copied = Expression::Binary(*operator, copy(left)?, copy(right)?);
                if operator.precedence() == Precedence::Comparison
                    && self.names.value(tree, written, true).is_err()
                {
                    self.make_known(tree, left, true);
                    self.make_known(tree, right, true);
                }
                copied
            }
            Expression::Index(base, index) => Expression::Index(copy(base)?, copy(index)?),
            Expression::Label(base, label) => {
                let (base, spelling) = (copy(base)?, &*tree.values.labels[label.index()]);
                let labels = &mut self.model.values.labels;
                let label = self.names.labels.entry(spelling).or_insert_with(|| {
                    labels.push(spelling.into());
                    LabelId(labels.len() as u32 - 1)
                });
                Expression::Label(base, *label)
            }
            Expression::Items(Items::Push(items, value)) => {
                Expression::Items(Items::Push(copy(items)?, copy(value)?))
            }
            Expression::Items(Items::Front(items)) => Expression::Items(Items::Front(copy(items)?)),
            Expression::Items(Items::Rest(items)) => Expression::Items(Items::Rest(copy(items)?)),
        })
    }
}
