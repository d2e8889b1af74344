//! What can be told of a value before a thread comes to it.
//!
//! A variable is **decisive** if its value may come to choose an index or a branch. A piece of code
//! is analysed once for each **context**: the values of those decisive variables that hold a
//! constant, which is a scalar or a free name. A model without values has no decisive variable.

use fixedbitset::FixedBitSet;
use pi_syntax::model::{
    Binary, BinderId, Expression, Items, NodeId, Referent, Scalar, Term, Unary, UseId,
};

use super::pattern::{self, WILDCARD};
use crate::exec::code::{Code, Op, Otherwise};
use crate::exec::liveness::variables;
use crate::exec::ports::passes;
use crate::exec::values::{Path, Selector, Values};
use crate::ids::{Name, nth};

/// In ascending order.
pub(super) type Premises = Vec<(BinderId, Name)>;

/// A value, as it is seen from outside a piece of code.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Estimate {
    /// A constant, or a name or pattern that is derived from one.
    Known(Name),
    /// What a path leads to from a variable that the piece takes from outside.
    Outer(BinderId, Path),
    /// A name that the piece makes, or one derived from that.
    Made,
    /// A scalar that is yet to be computed.
    Scalar,
    /// A value that the piece receives, and that its sender answers for. Also a hole.
    Received,
}

impl Estimate {
    #[inline]
    pub fn derive(self, values: &Values, path: Path) -> Estimate {
        match self {
            Estimate::Known(name) => {
                pattern::derive(values, name, path).map_or(Estimate::Received, Estimate::Known)
            }
            Estimate::Outer(binder, first) => {
                Estimate::Outer(binder, pattern::concat(values, first, path))
            }
            Estimate::Scalar if path != Path::EMPTY => Estimate::Received,
            Estimate::Made | Estimate::Scalar | Estimate::Received => self,
        }
    }

    pub fn constant(self, code: &Code) -> Option<Name> {
        let Estimate::Known(name) = self else { return None };
        is_constant(code, name).then_some(name)
    }
}

/// Whether a value is a scalar or a free name. These mean the same in every state.
pub(super) fn is_constant(code: &Code, name: Name) -> bool {
    (1..=code.model.globals().len()).contains(&name.index()) || code.values.scalar(name).is_some()
}

/// The decisive variables of a model.
pub(super) fn decisive(code: &Code) -> FixedBitSet {
    let model = &code.model;
    let mut decisive = FixedBitSet::with_capacity(model.binders().len());
    if !model.has_values() {
        return decisive;
    }
    let (mut arguments, mut work) = (vec![Vec::new(); decisive.len()], Vec::new());
    for node in model.nodes() {
        let op = code.op(node.id());
        if let Term::Call(callee, passed) = node.term() {
            let pairs = callee.parameters().zip(passed);
            pairs.for_each(|(parameter, name)| arguments[parameter.id().index()].push(name.id()));
        } else if op.can_shut()
            || matches!(op, Op::Decide { otherwise: Otherwise::SecondChild, .. })
        {
            work.extend(op.occurrences().tested().flat_map(|name| variables(model, name)));
        }
    }
    let mut parts: Vec<_> = model.uses().filter_map(|name| name.expression()).collect();
    while let Some(part) = parts.pop() {
        if let Expression::Index(name, index) = part {
            work.extend(index.referents().filter_map(bound));
            parts.push(name);
        } else {
            parts.extend(part.operands());
        }
    }
    while let Some(binder) = work.pop() {
        if !decisive.put(binder.index()) {
            work.extend(arguments[binder.index()].iter().flat_map(|&name| variables(model, name)));
        }
    }
    decisive
}

fn bound(referent: Referent) -> Option<BinderId> {
    match referent {
        Referent::Bound(binder) => Some(binder),
        Referent::Hole | Referent::Global(_) => None,
    }
}

/// The piece of code under a node, in one context.
#[derive(Clone, Copy)]
pub(super) struct Scope<'a> {
    pub code: &'a Code,
    pub root: NodeId,
    pub context: &'a [(BinderId, Name)],
}

impl Scope<'_> {
    pub fn value(self, name: UseId) -> Estimate {
        let Some(name) = self.code.model.use_of(name) else { return Estimate::Received };
        name.expression().map_or_else(|| self.name(name.referent()), |it| self.evaluate(it))
    }

    /// Whether a match or a test passes, if that is settled. An assertion never is, so that no
    /// thread is called blocked only because a fault would end the run.
    pub fn outcome(self, op: Op) -> Option<bool> {
        match op {
            // A model without values keeps its matches, whose failures explain blocked threads.
            Op::Match { left, test } if self.code.model.has_values() => {
                let side = |name| self.value(name).constant(self.code);
                Some(passes(side(left)?, test, side(nth(left, 1))?))
            }
            Op::Decide { test, otherwise } if otherwise != Otherwise::Fault => {
                self.truth(self.value(test))
            }
            Op::Match { .. } | Op::Decide { .. } | Op::Stop | Op::New { .. } => None,
            Op::Input { .. } | Op::Output { .. } | Op::Tau => None,
            Op::Replicate { .. } | Op::Sum | Op::Par | Op::Call { .. } => None,
        }
    }

    fn name(self, referent: Referent) -> Estimate {
        let binder = match referent {
            Referent::Hole => return Estimate::Received,
            Referent::Global(id) => return Estimate::Known(Name::global(id)),
            Referent::Bound(binder) => binder,
        };
        match self.code.model.binder(binder).and_then(|binder| binder.node()) {
            Some(inner) if inner.id() >= self.root && inner.is_prefix() => Estimate::Received,
            Some(inner) if inner.id() >= self.root => Estimate::Made,
            _ => self.known(binder).map_or(Estimate::Outer(binder, Path::EMPTY), Estimate::Known),
        }
    }

    fn known(self, binder: BinderId) -> Option<Name> {
        let place = self.context.binary_search_by_key(&binder, |&(binder, _)| binder).ok()?;
        Some(self.context[place].1)
    }

    fn evaluate(self, expression: &Expression) -> Estimate {
        let values = &*self.code.values;
        let derive =
            |name, link| self.evaluate(name).derive(values, values.extend(Path::EMPTY, link));
        let truth = |operand| self.truth(self.evaluate(operand));
        let of_truth = |truth: Option<bool>| {
            truth
                .map_or(Estimate::Scalar, |it| Estimate::Known(values.of_scalar(Scalar::Truth(it))))
        };
        match expression {
            Expression::Name(referent) => self.name(*referent),
            Expression::Label(name, label) => derive(name, Selector::Label(*label)),
            Expression::Index(name, index) => {
                let index = self.evaluate(index).constant(self.code);
                derive(name, index.map_or(WILDCARD, Selector::Index))
            }
            // A queue stands for all that it holds now. It only ever adds what it has just received.
            Expression::Items(Items::Push(items, _) | Items::Front(items) | Items::Rest(items)) => {
                self.evaluate(items)
            }
            Expression::Items(Items::Empty) => Estimate::Received,
            Expression::Unary(Unary::Not, operand) => of_truth(truth(operand).map(|it| !it)),
            // One operand can settle these.
            Expression::Binary(operator @ (Binary::And | Binary::Or), left, right) => {
                let (settling, sides) = (*operator == Binary::Or, [truth(left), truth(right)]);
                let is_settled = sides.contains(&Some(settling));
                of_truth(if is_settled { Some(settling) } else { sides[0].and(sides[1]) })
            }
            Expression::Integer(_)
            | Expression::Truth(_)
            | Expression::Unary(Unary::Negate, _)
            | Expression::Binary(..) => {
                // A hole for a variable that is not known makes the result a hole.
                let variable = |binder| self.known(binder).unwrap_or(Name::ERASED);
                let result = values.evaluate(expression, &variable).ok();
                result
                    .filter(|&name| name != Name::ERASED)
                    .map_or(Estimate::Scalar, Estimate::Known)
            }
        }
    }

    fn truth(self, value: Estimate) -> Option<bool> {
        self.code.values.decide(value.constant(self.code)?).ok()?
    }
}
