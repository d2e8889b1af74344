//! Prints names, expressions and lists of them.

use std::ops::ControlFlow;

use super::walk::{Spelled, Walk};
use crate::model::expression::Precedence;
use crate::model::tree::{Binding, Kind};
use crate::model::{
    Binary, Binder, BinderId, Binders, Definition, Expression, Items, Node, Part, Referent, Term,
    Unary, Use,
};

/// An expression that is being printed.
#[derive(Clone, Copy)]
struct Shown<'m> {
    name: Use<'m>,
    part: Part,
    /// Whether it stands between `<` and `>`, outside any other brackets.
    angled: bool,
}

/// A part of an expression, and the same part as it is written, which still names its constants.
type WrittenPart<'e> = (&'e Expression, Option<&'e Expression>);

impl<'m> Walk<'m, '_, '_> {
    /// Whether the node is under the root, and not in a continuation of it.
    fn is_under_root(&self, node: Node<'m>) -> bool {
        (self.printer.root.id()..self.printer.root.end()).contains(&node.id())
    }

    /// The spelling of a variable that the caller has no say in: one that is bound in what is
    /// printed, or one that a continuation was given.
    fn settled(&self, name: Use<'m>, id: BinderId) -> Option<Spelled<'m>> {
        let binder = name.model().binder(id)?;
        let is_inside = self.is_under_root(name.node());
        match binder.node() {
            Some(node) => {
                (!is_inside || self.is_under_root(node)).then(|| (binder.name().into(), true))
            }
            None if is_inside => None,
            None => Some(self.carried.get(&id).cloned().unwrap_or((binder.name().into(), false))),
        }
    }

    fn respell(&mut self, written: &'m str, other: Option<String>) -> Spelled<'m> {
        match other {
            Some(other) if other != written => {
                self.respelled.insert(other.clone());
                (other.into(), false)
            }
            _ => (written.into(), false),
        }
    }

    fn asked(&self, name: Use<'m>) -> Option<String> {
        self.printer.spell.as_ref().filter(|_| self.is_under_root(name.node()))?(name)
    }

    /// How a plain name is printed.
    pub fn spelled(&mut self, name: Use<'m>) -> Spelled<'m> {
        if let Referent::Bound(id) = name.referent()
            && let Some(spelled) = self.settled(name, id)
        {
            return spelled;
        }
        self.respell(name.name(), name.expression().is_none().then(|| self.asked(name)).flatten())
    }

    /// A channel, a side of a match, a payload or an argument.
    pub fn value(&mut self, name: Use<'m>, part: Part) {
        let Some(expression) = name.expression() else {
            let spelled = self.spelled(name);
            return self.token(spelled, part);
        };
        let is_settled =
            |referent| matches!(referent, Referent::Bound(id) if self.settled(name, id).is_some());
        match (!name.referents().any(is_settled)).then(|| self.asked(name)).flatten() {
            Some(value) => self.token((value.into(), false), part),
            None => {
                let angled =
                    matches!((name.node().kind(), part), (Kind::Output { .. }, Part::Use(_)));
                self.whole(Shown { name, part, angled }, expression);
            }
        }
    }

    /// The test of a guard, an `if` or an assertion.
    pub fn test(&mut self, test: Use<'m>) {
        let (node, part) = (test.node(), Part::Node(test.node().id()));
        let is_word = |operand: &Expression| match operand {
            Expression::Name(Referent::Bound(id)) => !matches!(
                test.model().binders[id.index()].binding,
                Binding::Constant | Binding::Index
            ),
            Expression::Integer(number) => *number >= 0,
            other => matches!(other, Expression::Name(_) | Expression::Truth(_)),
        };
        // Without parentheses, these would be read as a match and as an input.
        let is_ambiguous = match (node.term(), test.expression()) {
            _ if test.model().origins.written.is_some() => false,
            (
                Term::Guard(..),
                Some(Expression::Binary(Binary::Equal | Binary::Different, left, right)),
            ) => is_word(left) && is_word(right),
            (Term::Assert(_, None, _), None) => {
                test.referent() == Referent::Hole || test.model().forms.assert_is_name
            }
            _ => false,
        };
        self.token((if is_ambiguous { "(" } else { "" }.into(), false), part);
        match test.expression() {
            Some(expression) => self.whole(Shown { name: test, part, angled: false }, expression),
            None => self.value(test, part),
        }
        self.token((if is_ambiguous { ")" } else { "" }.into(), false), part);
    }

    fn whole(&mut self, shown: Shown<'m>, expression: &Expression) {
        let written = shown.name.as_written();
        let plain = written.map(|name| Expression::Name(name.referent()));
        self.expression(
            shown,
            (expression, written.and_then(Use::expression).or(plain.as_ref())),
            Precedence::Or,
        );
    }

    /// Prints it in parentheses if it is looser than `loosest`.
    fn expression(
        &mut self,
        mut shown: Shown<'m>,
        (expression, written): WrittenPart<'_>,
        loosest: Precedence,
    ) {
        let precedence = match expression {
            Expression::Unary(operator, _) => operator.precedence(),
            Expression::Binary(operator, ..) => operator.precedence(),
            _ => Precedence::Atom,
        };
        let is_bracketed =
            precedence < loosest || (shown.angled && precedence == Precedence::Comparison);
        let (model, part) = (shown.name.model(), shown.part);
        let put = |walk: &mut Self, text: &'m str| walk.token((text.into(), false), part);
        if is_bracketed {
            put(self, "(");
            shown.angled = false;
        }
        let mut written_operands = written.into_iter().flat_map(Expression::operands);
        let mut operands = expression.operands().map(|operand| (operand, written_operands.next()));
        let mut operand = |walk: &mut Self, shown, loosest| {
            operands.next().into_iter().for_each(|next| walk.expression(shown, next, loosest));
        };
        let inside = Shown { angled: false, ..shown };
        match expression {
            Expression::Name(referent) => self.variable(shown, *referent),
            Expression::Integer(number) => self.constant(shown, written, number),
            Expression::Truth(truth) => self.constant(shown, written, truth),
            Expression::Unary(operator, only) => {
                let is_numeral =
                    constant_name(shown, written.and_then(|it| it.operands().next())).is_none();
                // `-1` is one number, and not the negation of another.
                let (before, after) = match (operator, &**only) {
                    (Unary::Not, _) => ("not ", ""),
                    (Unary::Negate, Expression::Integer(_)) if is_numeral => ("-(", ")"),
                    (Unary::Negate, _) => ("-", ""),
                };
                put(self, before);
                operand(self, shown, precedence);
                put(self, after);
            }
            Expression::Binary(operator, ..) => {
                let chains = precedence != Precedence::Comparison;
                operand(self, shown, if chains { precedence } else { precedence.tighter() });
                self.token((format!(" {} ", operator.symbol()).into(), false), part);
                operand(self, shown, precedence.tighter());
            }
            Expression::Index(..) => {
                operand(self, shown, Precedence::Atom);
                put(self, "[");
                operand(self, inside, Precedence::Or);
                put(self, "]");
            }
            Expression::Label(_, label) => {
                operand(self, shown, Precedence::Atom);
                put(self, ":");
                put(self, model.label(*label).unwrap_or_default());
            }
            Expression::Items(items) => {
                put(
                    self,
                    match items {
                        Items::Empty => "none(",
                        Items::Push(..) => "push(",
                        Items::Front(_) => "front(",
                        Items::Rest(_) => "rest(",
                    },
                );
                operand(self, inside, Precedence::Or);
                put(self, if matches!(items, Items::Push(..)) { ", " } else { "" });
                operand(self, inside, Precedence::Or);
                put(self, ")");
            }
        }
        if is_bracketed {
            put(self, ")");
        }
    }

    fn variable(&mut self, Shown { name, part, .. }: Shown<'m>, referent: Referent) {
        let model = name.model();
        let spelled = match referent {
            Referent::Hole => ("_".into(), false),
            Referent::Global(id) => (model.global(id).unwrap_or_default().into(), false),
            Referent::Bound(id) => self.settled(name, id).unwrap_or_else(|| {
                let value = self.printer.variables.as_ref().and_then(|value| value(name, id));
                self.respell(&model.binders[id.index()].name, value)
            }),
        };
        self.token(spelled, part);
    }

    fn constant(&mut self, shown: Shown<'m>, written: Option<&Expression>, value: &dyn ToString) {
        let text =
            constant_name(shown, written).map_or_else(|| value.to_string().into(), Into::into);
        self.token((text, false), shown.part);
    }

    fn list<T>(
        &mut self,
        node: Node<'m>,
        [open, close]: [&'m str; 2],
        items: impl Iterator<Item = T>,
        mut item: impl FnMut(&mut Self, T),
    ) -> ControlFlow<()> {
        self.put(open, node);
        let whole = items.enumerate().try_for_each(|(index, next)| {
            if index > 0 {
                self.put(", ", node);
                self.room(node)?;
            }
            item(self, next);
            ControlFlow::Continue(())
        });
        self.put(close, node);
        whole
    }

    pub fn uses(
        &mut self,
        node: Node<'m>,
        ends: [&'m str; 2],
        names: impl Iterator<Item = Use<'m>>,
    ) -> ControlFlow<()> {
        self.list(node, ends, names, |walk, name| {
            let part = Part::Use(name.id());
            match walk.keeps(part) {
                true => walk.value(name, part),
                false => walk.token(("_".into(), false), part),
            }
        })
    }

    /// A call. An initialiser leaves out the object's name, but what it becomes must show it.
    pub fn call(&mut self, node: Node<'m>, callee: Definition<'m>) -> ControlFlow<()> {
        self.put(callee.name(), node);
        let Term::Call(_, arguments) = node.term() else { return ControlFlow::Continue(()) };
        let shown = arguments.filter(|name| name.is_written() || node.object().is_some());
        let mut shown = shown.skip(usize::from(node.initialises().is_some())).peekable();
        if shown.peek().is_some() {
            self.uses(node, ["(", ")"], shown)
        } else {
            ControlFlow::Continue(())
        }
    }

    pub fn binders(
        &mut self,
        at: Node<'m>,
        ends: [&'m str; 2],
        names: Binders<'m>,
    ) -> ControlFlow<()> {
        let mut initialisers = at.children().peekable();
        self.list(at, ends, names, |walk, name| {
            walk.binder(at, name);
            if let Some(node) = initialisers.next_if(|node| node.initialises() == Some(name.id())) {
                walk.initialiser(node);
            }
        })
    }

    /// A name where it is bound, with its range if it is an index or is received.
    pub fn binder(&mut self, at: Node<'m>, name: Binder<'m>) {
        self.token((name.name().into(), true), Part::Node(at.id()));
        if let Some(range) = name.range() {
            let text = format!(" in {}..={}", range.start(), range.end());
            self.token((text.into(), false), Part::Node(at.id()));
        } else if name.binding() != Binding::Restricted {
            self.bounds(at, name.id(), [" in ", ""]);
        }
    }

    /// What follows the name in `fork[0..N] = Mutex`.
    pub fn initialiser(&mut self, node: Node<'m>) {
        node.initialises().into_iter().for_each(|name| self.bounds(node, name, ["[", "]"]));
        self.put(" = ", node);
        match node.term() {
            // Only a whole model is printed with initialisers, and it is never cut short.
            Term::Call(kind, _) => drop(self.call(node, kind)),
            _ => self.put("_", node),
        }
    }

    fn bounds(&mut self, at: Node<'m>, name: BinderId, [open, close]: [&'m str; 2]) {
        let Some(bounds) = at.model().forms.bounds.get(&name) else { return };
        let between = if bounds.inclusive { "..=" } else { ".." };
        for (before, bound) in
            [open, between].into_iter().zip(bounds.uses(at.model()).into_iter().flatten())
        {
            self.put(before, at);
            self.value(bound, Part::Node(at.id()));
        }
        self.put(close, at);
    }
}

/// The name of the constant that is written there, if one is. An index is shown by its value.
fn constant_name<'m>(shown: Shown<'m>, written: Option<&Expression>) -> Option<&'m str> {
    let Some(Expression::Name(Referent::Bound(id))) = written else { return None };
    let binder = shown.name.as_written()?.model().binder(*id)?;
    (binder.binding() == Binding::Constant).then(|| binder.name())
}
