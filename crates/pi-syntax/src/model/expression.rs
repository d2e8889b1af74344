//! Expressions, and the arithmetic that constants and running threads share.

use std::fmt;

use super::{BinderId, LabelId, Referent};

/// A value that is computed when a thread comes to it.
///
/// It is at most [`Expression::MAX_DEPTH`] deep, so it is safe to recurse over one.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Expression {
    /// A variable, a free name or a hole.
    Name(Referent),
    /// A numeral, a constant, or the index of a `par` or a `sum`.
    Integer(i64),
    /// `true`, `false`, or a constant that is one of them.
    Truth(bool),
    /// `not e` or `-e`
    Unary(Unary, Box<Expression>),
    /// `e + f` and the like.
    Binary(Binary, Box<Expression>, Box<Expression>),
    /// `x[e]`
    Index(Box<Expression>, Box<Expression>),
    /// `x:label`
    Label(Box<Expression>, LabelId),
    /// An operation on what a queue holds. Only the built-in `Queue` has these.
    Items(Items),
}

/// An operator before its operand.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Unary {
    /// `not`
    Not,
    /// `-`
    Negate,
}

/// An operator between its operands.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Binary {
    /// `or`, which evaluates its right operand only if the left is false.
    Or,
    /// `and`, which evaluates its right operand only if the left is true.
    And,
    /// `=`, of any two values.
    Equal,
    /// `!=`, of any two values.
    Different,
    /// `<`
    Less,
    /// `<=`
    AtMost,
    /// `>`
    Greater,
    /// `>=`
    AtLeast,
    /// `+`
    Add,
    /// `-`
    Subtract,
    /// `*`
    Multiply,
    /// `/`, which is Euclidean.
    Divide,
    /// `%`, which is never negative.
    Remainder,
}

/// The values in a queue, oldest first.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Items {
    /// No values.
    Empty,
    /// The values of the first operand, and then the second operand.
    Push(Box<Expression>, Box<Expression>),
    /// The oldest value.
    Front(Box<Expression>),
    /// All but the oldest value.
    Rest(Box<Expression>),
}

/// What a constant can be, and what an operator gives.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Scalar {
    /// A number.
    Integer(i64),
    /// `true` or `false`.
    Truth(bool),
}

/// Why an operator gives no value.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, thiserror::Error)]
pub enum Undefined {
    /// The result does not fit in 64 bits.
    #[error("the result does not fit in 64 bits")]
    Overflow,
    /// The right operand of `/` or `%` is 0.
    #[error("division by zero")]
    DivisionByZero,
    /// A number stands where `true` or `false` is needed, or the other way round.
    #[error("a value of the wrong kind")]
    WrongKind,
}

/// How tightly an operator binds, loosest first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Precedence {
    Or,
    And,
    Not,
    Comparison,
    Sum,
    Product,
    Negation,
    Atom,
}

impl Precedence {
    pub fn tighter(self) -> Self {
        match self {
            Self::Or => Self::And,
            Self::And => Self::Not,
            Self::Not => Self::Comparison,
            Self::Comparison => Self::Sum,
            Self::Sum => Self::Product,
            Self::Product => Self::Negation,
            Self::Negation | Self::Atom => Self::Atom,
        }
    }
}

impl Expression {
    /// How deep an expression may nest.
    pub const MAX_DEPTH: usize = 200;

    /// The expressions directly under it, left to right.
    pub fn operands(&self) -> impl DoubleEndedIterator<Item = &Self> {
        let (first, second) = match self {
            Self::Name(_) | Self::Integer(_) | Self::Truth(_) | Self::Items(Items::Empty) => {
                (None, None)
            }
            Self::Unary(_, only)
            | Self::Label(only, _)
            | Self::Items(Items::Front(only) | Items::Rest(only)) => (Some(&**only), None),
            Self::Binary(_, left, right)
            | Self::Index(left, right)
            | Self::Items(Items::Push(left, right)) => (Some(&**left), Some(&**right)),
        };
        first.into_iter().chain(second)
    }

    /// What each name in it stands for, left to right, with repeats.
    pub fn referents(&self) -> impl Iterator<Item = Referent> {
        let mut pending = vec![self];
        std::iter::from_fn(move || {
            loop {
                match pending.pop()? {
                    Self::Name(referent) => return Some(*referent),
                    other => pending.extend(other.operands().rev()),
                }
            }
        })
    }

    /// Its value, from those of its variables. Any other name is of the wrong kind.
    pub(super) fn constant(
        &self,
        variable: &impl Fn(BinderId) -> Option<Scalar>,
    ) -> Result<Scalar, Undefined> {
        use Scalar::{Integer, Truth};
        match self {
            Self::Integer(number) => Ok(Integer(*number)),
            Self::Truth(truth) => Ok(Truth(*truth)),
            Self::Name(Referent::Bound(id)) => variable(*id).ok_or(Undefined::WrongKind),
            Self::Unary(operator, operand) => operator.apply(operand.constant(variable)?),
            Self::Binary(operator, left, right) => match (operator, left.constant(variable)?) {
                (Binary::Or, left @ Truth(true)) | (Binary::And, left @ Truth(false)) => Ok(left),
                (_, left) => match (operator, left, right.constant(variable)?) {
                    (Binary::Or | Binary::And, Truth(_), right @ Truth(_)) => Ok(right),
                    (_, Integer(left), Integer(right)) => operator.apply(left, right),
                    (Binary::Equal, left, right) => Ok(Truth(left == right)),
                    (Binary::Different, left, right) => Ok(Truth(left != right)),
                    _ => Err(Undefined::WrongKind),
                },
            },
            Self::Name(_) | Self::Index(..) | Self::Label(..) | Self::Items(_) => {
                Err(Undefined::WrongKind)
            }
        }
    }
}

impl Unary {
    pub(super) fn precedence(self) -> Precedence {
        match self {
            Self::Not => Precedence::Not,
            Self::Negate => Precedence::Negation,
        }
    }

    /// Its result.
    ///
    /// # Errors
    ///
    /// If it has none.
    #[inline]
    pub fn apply(self, operand: Scalar) -> Result<Scalar, Undefined> {
        match (self, operand) {
            (Self::Not, Scalar::Truth(truth)) => Ok(Scalar::Truth(!truth)),
            (Self::Negate, Scalar::Integer(number)) => Binary::Subtract.apply(0, number),
            (Self::Not, Scalar::Integer(_)) | (Self::Negate, Scalar::Truth(_)) => {
                Err(Undefined::WrongKind)
            }
        }
    }

    /// How it is written.
    pub fn symbol(self) -> &'static str {
        match self {
            Self::Not => "not",
            Self::Negate => "-",
        }
    }
}

impl Binary {
    pub(super) fn precedence(self) -> Precedence {
        match self {
            Self::Or => Precedence::Or,
            Self::And => Precedence::And,
            Self::Equal
            | Self::Different
            | Self::Less
            | Self::AtMost
            | Self::Greater
            | Self::AtLeast => Precedence::Comparison,
            Self::Add | Self::Subtract => Precedence::Sum,
            Self::Multiply | Self::Divide | Self::Remainder => Precedence::Product,
        }
    }

    /// Its result on two numbers.
    ///
    /// ```
    /// # use pi_syntax::model::{Binary, Scalar, Undefined};
    /// assert_eq!(Binary::Remainder.apply(-1, 5), Ok(Scalar::Integer(4)));
    /// assert_eq!(Binary::Add.apply(i64::MAX, 1), Err(Undefined::Overflow));
    /// ```
    ///
    /// # Errors
    ///
    /// If it has none, as `and` and `or` never do on numbers.
    #[inline]
    pub fn apply(self, left: i64, right: i64) -> Result<Scalar, Undefined> {
        let number = |result: Option<i64>| result.map(Scalar::Integer).ok_or(Undefined::Overflow);
        match self {
            Self::Or | Self::And => Err(Undefined::WrongKind),
            Self::Equal => Ok(Scalar::Truth(left == right)),
            Self::Different => Ok(Scalar::Truth(left != right)),
            Self::Less => Ok(Scalar::Truth(left < right)),
            Self::AtMost => Ok(Scalar::Truth(left <= right)),
            Self::Greater => Ok(Scalar::Truth(left > right)),
            Self::AtLeast => Ok(Scalar::Truth(left >= right)),
            Self::Add => number(left.checked_add(right)),
            Self::Subtract => number(left.checked_sub(right)),
            Self::Multiply => number(left.checked_mul(right)),
            Self::Divide | Self::Remainder if right == 0 => Err(Undefined::DivisionByZero),
            Self::Divide => number(left.checked_div_euclid(right)),
            // The one quotient that overflows leaves a remainder of 0.
            Self::Remainder => number(Some(left.wrapping_rem_euclid(right))),
        }
    }

    /// How it is written.
    pub fn symbol(self) -> &'static str {
        match self {
            Self::Or => "or",
            Self::And => "and",
            Self::Equal => "=",
            Self::Different => "!=",
            Self::Less => "<",
            Self::AtMost => "<=",
            Self::Greater => ">",
            Self::AtLeast => ">=",
            Self::Add => "+",
            Self::Subtract => "-",
            Self::Multiply => "*",
            Self::Divide => "/",
            Self::Remainder => "%",
        }
    }
}

impl Scalar {
    /// The value that is spelled so: `true`, `false`, or digits with no leading zero, after a `-`
    /// if it is negative.
    pub(super) fn spelled(text: &str) -> Option<Self> {
        let digits = text.strip_prefix('-').unwrap_or(text);
        match digits.as_bytes() {
            [b'1'..=b'9', ..] => text.parse().ok().map(Self::Integer),
            _ if text == "0" => Some(Self::Integer(0)),
            _ => text.parse().ok().map(Self::Truth),
        }
    }
}

impl fmt::Display for Scalar {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Integer(number) => number.fmt(f),
            Self::Truth(truth) => truth.fmt(f),
        }
    }
}

impl From<Scalar> for Expression {
    fn from(value: Scalar) -> Self {
        match value {
            Scalar::Integer(number) => Self::Integer(number),
            Scalar::Truth(truth) => Self::Truth(truth),
        }
    }
}
