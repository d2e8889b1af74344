//! The value of an expression: one match arm a rule.

use pi_syntax::model::{Binary, BinderId, Expression, Items, Referent, Scalar, Unary, Undefined};

use super::items::Window;
use super::{Selector, Tabled, Values};
use crate::ids::Name;

/// What an operator or a test needs its operand to be.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Kind {
    Number,
    Truth,
    Name,
    Index,
    Items,
}

/// Why a thread cannot go on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Wrong {
    Assertion,
    Arithmetic(Undefined),
    Kind { wanted: Kind, found: Name },
}

impl Values {
    /// The value of an expression, given those of its variables. With a hole in it, it is a hole.
    pub fn evaluate(
        &self,
        expression: &Expression,
        variable: &dyn Fn(BinderId) -> Name,
    ) -> Result<Name, Wrong> {
        let evaluation = Evaluation { values: self, variable };
        if evaluation.has_hole(expression) {
            Ok(Name::ERASED)
        } else {
            evaluation.value(expression)
        }
    }

    /// Which way a test goes: neither, on a hole.
    pub fn decide(&self, test: Name) -> Result<Option<bool>, Wrong> {
        (test != Name::ERASED).then(|| self.truth(test)).transpose()
    }

    fn truth(&self, found: Name) -> Result<bool, Wrong> {
        match self.scalar(found) {
            Some(Scalar::Truth(truth)) => Ok(truth),
            Some(Scalar::Integer(_)) | None => Err(Wrong::Kind { wanted: Kind::Truth, found }),
        }
    }
}

struct Evaluation<'a> {
    values: &'a Values,
    variable: &'a dyn Fn(BinderId) -> Name,
}

impl Evaluation<'_> {
    fn has_hole(&self, expression: &Expression) -> bool {
        match expression {
            Expression::Name(referent) => self.name(*referent) == Name::ERASED,
            // A queue holds a hole as it does any value, and still gives out the others.
            Expression::Items(Items::Push(items, _)) => self.has_hole(items),
            other => other.operands().any(|operand| self.has_hole(operand)),
        }
    }

    fn value(&self, expression: &Expression) -> Result<Name, Wrong> {
        let values = self.values;
        let scalar = match expression {
            Expression::Name(referent) => return Ok(self.name(*referent)),
            Expression::Integer(number) => Scalar::Integer(*number),
            Expression::Truth(truth) => Scalar::Truth(*truth),
            Expression::Unary(operator, operand) => self.unary(*operator, operand)?,
            Expression::Binary(operator, left, right) => self.binary(*operator, left, right)?,
            Expression::Index(name, index) => {
                let name = self.value(name)?;
                return self.derive(name, Selector::Index(self.index(index)?));
            }
            Expression::Label(name, label) => {
                return self.derive(self.value(name)?, Selector::Label(*label));
            }
            Expression::Items(operation) => return self.items(operation),
        };
        Ok(values.of_scalar(scalar))
    }

    fn name(&self, referent: Referent) -> Name {
        match referent {
            Referent::Hole => Name::ERASED,
            Referent::Global(id) => Name::global(id),
            Referent::Bound(binder) => (self.variable)(binder),
        }
    }

    fn unary(&self, operator: Unary, operand: &Expression) -> Result<Scalar, Wrong> {
        let operand = match operator {
            Unary::Not => Scalar::Truth(self.truth(operand)?),
            Unary::Negate => Scalar::Integer(self.number(operand)?),
        };
        operator.apply(operand).map_err(Wrong::Arithmetic)
    }

    fn binary(&self, op: Binary, left: &Expression, right: &Expression) -> Result<Scalar, Wrong> {
        Ok(match op {
            // The right operand is evaluated only if it is needed.
            Binary::Or => Scalar::Truth(self.truth(left)? || self.truth(right)?),
            Binary::And => Scalar::Truth(self.truth(left)? && self.truth(right)?),
            // Equality takes any two values.
            Binary::Equal => Scalar::Truth(self.value(left)? == self.value(right)?),
            Binary::Different => Scalar::Truth(self.value(left)? != self.value(right)?),
            Binary::Less
            | Binary::AtMost
            | Binary::Greater
            | Binary::AtLeast
            | Binary::Add
            | Binary::Subtract
            | Binary::Multiply
            | Binary::Divide
            | Binary::Remainder => {
                op.apply(self.number(left)?, self.number(right)?).map_err(Wrong::Arithmetic)?
            }
        })
    }

    fn derive(&self, found: Name, selector: Selector) -> Result<Name, Wrong> {
        let (root, path) = self.values.split(found);
        if !root.is_plain() || self.values.scalar(root).is_some() {
            return Err(Wrong::Kind { wanted: Kind::Name, found });
        }
        Ok(self.values.join(root, self.values.extend(path, selector)))
    }

    fn items(&self, operation: &Items) -> Result<Name, Wrong> {
        let stores = &self.values.stores;
        let window = match operation {
            Items::Empty => Window::default(),
            Items::Push(items, item) => stores.push(self.window(items)?, self.value(item)?),
            Items::Rest(items) => self.window(items)?.rest(),
            Items::Front(items) => {
                return Ok(stores.front(self.window(items)?).unwrap_or(Name::ERASED));
            }
        };
        Ok(self.values.intern(Tabled::Items(window)))
    }

    fn truth(&self, expression: &Expression) -> Result<bool, Wrong> {
        self.values.truth(self.value(expression)?)
    }

    fn number(&self, expression: &Expression) -> Result<i64, Wrong> {
        let found = self.value(expression)?;
        self.values.integer(found).ok_or(Wrong::Kind { wanted: Kind::Number, found })
    }

    fn index(&self, expression: &Expression) -> Result<Name, Wrong> {
        let found = self.value(expression)?;
        let is_free = found.index() <= self.values.spelled.len();
        let fits = is_free || self.values.scalar(found).is_some();
        fits.then_some(found).ok_or(Wrong::Kind { wanted: Kind::Index, found })
    }

    fn window(&self, expression: &Expression) -> Result<Window, Wrong> {
        let found = self.value(expression)?;
        self.values.window(found).ok_or(Wrong::Kind { wanted: Kind::Items, found })
    }
}
