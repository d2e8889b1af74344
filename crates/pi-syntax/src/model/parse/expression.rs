//! Expressions, and the errors of kind that show without running them.

use std::sync::Arc;

use super::lexer::{Lexeme, Symbol, Tok};
use super::{Parsed, Parser, push};
use crate::model::diagnostic::quoted;
use crate::model::expression::Precedence;
use crate::model::spelling::nearest;
use crate::model::tree::{Binding, UseData};
use crate::model::{
    Binary, Diagnostic, Expression, Items, LabelId, Referent, Scalar, Span, Unary, UseId,
};

/// The kind of value that an expression has, if the text shows it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Sort {
    Unknown,
    Name,
    Number,
    Truth,
}

/// An expression that was read.
pub(super) struct Operand {
    pub expression: Expression,
    pub sort: Sort,
    pub span: Span,
    depth: usize,
    /// Its spelling, if it is one word.
    pub word: Option<Symbol>,
    /// The first name in it that is not a constant or an index.
    pub varying: Option<Span>,
}

/// Where an expression is being read.
#[derive(Clone, Copy, Default)]
pub(super) struct Place {
    /// Between `<` and `>`, where a comparison would be taken for the end.
    pub angled: bool,
    /// How many operators and brackets are open.
    depth: usize,
}

impl Place {
    pub fn angled(angled: bool) -> Self {
        Self { angled, depth: 0 }
    }

    fn bracketed(self) -> Self {
        Self { angled: false, ..self }
    }
}

impl Sort {
    pub fn of(value: Scalar) -> Self {
        match value {
            Scalar::Integer(_) => Self::Number,
            Scalar::Truth(_) => Self::Truth,
        }
    }

    pub fn described(self) -> &'static str {
        match self {
            Self::Unknown => "a value",
            Self::Name => "a name",
            Self::Number => "a number",
            Self::Truth => "`true` or `false`",
        }
    }
}

fn too_deep(span: Span) -> Box<Diagnostic> {
    let message = format!("this expression is deeper than the limit of {}", Expression::MAX_DEPTH);
    Diagnostic::error(span, message).help("pass a part of it to a definition").into()
}

impl Parser<'_> {
    pub(super) fn unary_at(&self, at: usize) -> Option<Unary> {
        let is_not = self.is_word(at, "not")
            && match self.kind(at + 1) {
                Tok::Name => !matches!(self.word(at + 1), "and" | "or" | "then"),
                Tok::Minus => self.scope.get(self.token(at).symbol).binder.is_none(),
                kind => kind == Tok::Open,
            };
        if is_not {
            Some(Unary::Not)
        } else {
            (self.kind(at) == Tok::Minus).then_some(Unary::Negate)
        }
    }

    pub(super) fn binary_at(&self, at: usize) -> Option<Binary> {
        Some(match self.kind(at) {
            Tok::Name if self.is_word(at, "or") => Binary::Or,
            Tok::Name if self.is_word(at, "and") => Binary::And,
            Tok::Equals | Tok::DoubleEquals => Binary::Equal,
            Tok::NotEquals => Binary::Different,
            Tok::OpenAngle => Binary::Less,
            Tok::AtMost => Binary::AtMost,
            Tok::CloseAngle => Binary::Greater,
            Tok::AtLeast => Binary::AtLeast,
            Tok::Plus => Binary::Add,
            Tok::Minus => Binary::Subtract,
            // After a constant, `*P` on a line of its own is the main process.
            Tok::Star if !self.token(at).starts_line || !self.touches(at + 1) => Binary::Multiply,
            Tok::Slash => Binary::Divide,
            Tok::Percent => Binary::Remainder,
            _ => return None,
        })
    }

    /// Whether an index opens there. With a blank before it, `[` starts a test.
    pub(super) fn index_at(&self, at: usize) -> bool {
        self.kind(at) == Tok::OpenSquare && self.touches(at)
    }

    pub(super) fn expression(&mut self, place: Place) -> Parsed<Operand> {
        let start = self.at;
        let operand = self.operation(Precedence::Or, place);
        self.set_operands(start..self.at);
        operand
    }

    /// An expression that must be of one kind.
    pub(super) fn expression_of(&mut self, sort: Sort) -> Parsed<Operand> {
        let operand = self.expression(Place::default())?;
        self.require(&operand, sort);
        Ok(operand)
    }

    /// An expression with no operator looser than `loosest` outside brackets.
    fn operation(&mut self, loosest: Precedence, mut place: Place) -> Parsed<Operand> {
        place.depth += 1;
        // A printed expression has at most one pair of brackets for each operator.
        if place.depth > 2 * Expression::MAX_DEPTH {
            return Err(too_deep(self.peek().span));
        }
        let mut left = match self.unary_at(self.at) {
            Some(operator) if operator.precedence() >= loosest => self.unary(operator, place)?,
            _ => {
                let atom = self.atom(place)?;
                self.derived(atom, place)?
            }
        };
        let mut compared = false;
        while let Some(operator) = self.binary_at(self.at).filter(|it| it.precedence() >= loosest) {
            if operator.precedence() == Precedence::Comparison {
                if place.angled {
                    break;
                }
                if std::mem::replace(&mut compared, true) {
                    let error = Diagnostic::error(self.peek().span, "comparisons do not chain");
                    return Err(error.help("join them with `and`, as in `a < b and b < c`").into());
                }
            }
            self.at += 1;
            let right = self.operation(operator.precedence().tighter(), place)?;
            left = self.binary(operator, left, right)?;
        }
        Ok(left)
    }

    fn unary(&mut self, operator: Unary, place: Place) -> Parsed<Operand> {
        let start = self.peek().span.start;
        self.at += 1;
        // The least integer has no positive counterpart to negate.
        if operator == Unary::Negate
            && self.scope.get(self.peek().symbol).binder.is_none()
            && let Some(value) = Scalar::spelled(&format!("-{}", self.word(self.at)))
        {
            self.at += 1;
            return Ok(leaf(value.into(), Sort::Number, self.since(start)));
        }
        let operand = self.operation(operator.precedence(), place)?;
        let sort = if operator == Unary::Not { Sort::Truth } else { Sort::Number };
        self.require(&operand, sort);
        self.joined(start, sort, [operand], |[only]| Expression::Unary(operator, only))
    }

    fn binary(&mut self, operator: Binary, left: Operand, right: Operand) -> Parsed<Operand> {
        let (takes, gives) = match operator.precedence() {
            Precedence::Or | Precedence::And => (Sort::Truth, Sort::Truth),
            _ if matches!(operator, Binary::Equal | Binary::Different) => {
                (Sort::Unknown, Sort::Truth)
            }
            Precedence::Comparison => (Sort::Number, Sort::Truth),
            _ => (Sort::Number, Sort::Number),
        };
        self.require(&left, takes);
        self.require(&right, takes);
        self.joined(left.span.start, gives, [left, right], |[left, right]| {
            Expression::Binary(operator, left, right)
        })
    }

    /// Makes one expression, which ends at the last token read, of several.
    fn joined<const N: usize>(
        &self,
        start: u32,
        sort: Sort,
        parts: [Operand; N],
        join: impl FnOnce([Box<Expression>; N]) -> Expression,
    ) -> Parsed<Operand> {
        let span = self.since(start);
        let depth = 1 + parts.iter().map(|part| part.depth).max().unwrap_or(0);
        if depth > Expression::MAX_DEPTH {
            return Err(too_deep(span));
        }
        let varying = parts.iter().find_map(|part| part.varying);
        let expression = join(parts.map(|part| Box::new(part.expression)));
        Ok(Operand { expression, sort, span, depth, word: None, varying })
    }

    fn atom(&mut self, place: Place) -> Parsed<Operand> {
        let token = self.peek();
        if self.eat(Tok::Open) {
            let inner = self.operation(Precedence::Or, place.bracketed())?;
            self.close_bracket(token, Tok::Close, "an operator or `)`")?;
            return Ok(Operand { span: self.since(token.span.start), ..inner });
        }
        if self.kind(self.at) != Tok::Name || self.head_at(self.at).is_some() {
            return Err(self.unexpected("a value").into());
        }
        self.at += 1;
        if self.is_library && self.eat(Tok::Open) {
            return self.items_operation(token, place.bracketed());
        }
        Ok(self.word_operand(token.symbol, token.span))
    }

    pub(super) fn word_operand(&mut self, symbol: Symbol, span: Span) -> Operand {
        let binder = self.scope.get(symbol).binder;
        let value = match binder {
            None => Scalar::spelled(self.symbols.spelling(symbol)),
            Some(_) => None,
        };
        if let Some(value) = value {
            // The library's numerals must not become free names of the models that use it.
            let word = (!self.is_library).then_some(symbol);
            return Operand { word, ..leaf(value.into(), Sort::of(value), span) };
        }
        let referent = self.resolve(symbol, span);
        let (sort, varies) = match referent {
            Referent::Hole => (Sort::Unknown, true),
            Referent::Global(_) => (Sort::Name, true),
            Referent::Bound(id) => match self.model.binders[id.index()].binding {
                Binding::Variable => (Sort::Unknown, true),
                Binding::Restricted | Binding::Global => (Sort::Name, true),
                Binding::Index => (Sort::Number, false),
                Binding::Constant => {
                    (self.model.constant(id).map_or(Sort::Unknown, Sort::of), false)
                }
            },
        };
        let name = leaf(Expression::Name(referent), sort, span);
        Operand { word: Some(symbol), varying: varies.then_some(span), ..name }
    }

    /// The library's operations on what a queue holds, after their `(`.
    fn items_operation(&mut self, name: Lexeme, place: Place) -> Parsed<Operand> {
        let operand = |parser: &mut Self, ends: Tok| -> Parsed<Box<Expression>> {
            let operand = parser.operation(Precedence::Or, place)?;
            parser.expect(ends, "`,` or `)`")?;
            Ok(Box::new(operand.expression))
        };
        let items = match self.spelling(name) {
            "push" => Items::Push(operand(self, Tok::Comma)?, operand(self, Tok::Close)?),
            "front" => Items::Front(operand(self, Tok::Close)?),
            "rest" => Items::Rest(operand(self, Tok::Close)?),
            _ => self.expect(Tok::Close, "`)`").map(|_| Items::Empty)?,
        };
        Ok(leaf(Expression::Items(items), Sort::Unknown, self.since(name.span.start)))
    }

    /// Reads the indices and labels after an operand.
    pub(super) fn derived(&mut self, mut base: Operand, place: Place) -> Parsed<Operand> {
        while self.index_at(self.at) || self.kind(self.at) == Tok::Colon {
            self.require(&base, Sort::Name);
            let (start, open) = (base.span.start, self.peek());
            self.at += 1;
            base = if open.kind == Tok::Colon {
                let label = self.label()?;
                self.joined(start, Sort::Name, [base], |[base]| Expression::Label(base, label))?
            } else {
                let index = self.operation(Precedence::Or, place.bracketed())?;
                self.close_bracket(open, Tok::CloseSquare, "an operator or `]`")?;
                self.joined(start, Sort::Name, [base, index], |[x, i]| Expression::Index(x, i))?
            };
        }
        Ok(base)
    }

    fn label(&mut self) -> Parsed<LabelId> {
        let token = self.peek();
        if token.kind != Tok::Name || token.symbol == Symbol::HOLE || token.starts_line {
            return Err(self.unexpected("a label after `:`").into());
        }
        self.at += 1;
        Ok(*self.labels.entry(token.symbol).or_insert_with(|| {
            let labels = &mut self.model.values.labels;
            labels.push(self.symbols.spelling(token.symbol).into());
            LabelId(labels.len() as u32 - 1)
        }))
    }

    /// Reports an operand that cannot be of the kind wanted. A pattern's names could be anything.
    pub(super) fn require(&mut self, operand: &Operand, wanted: Sort) {
        let fits = operand.sort == wanted || [operand.sort, wanted].contains(&Sort::Unknown);
        if fits || self.host.is_some() || self.has_failed_enough() {
            return;
        }
        let written = &self.text[operand.span.range()];
        let message = format!(
            "{} is {}, but {} is needed here",
            quoted(written),
            operand.sort.described(),
            wanted.described()
        );
        let error = Diagnostic::error(operand.span, message);
        let is_free = matches!(operand.expression, Expression::Name(Referent::Global(_)));
        let help = if is_free && written.bytes().all(|byte| byte.is_ascii_digit()) {
            "a number has no leading zero, and fits in 64 bits".to_owned()
        } else if is_free {
            match nearest(written, self.scope.bound().map(|name| self.symbols.spelling(name))) {
                Some(near) => format!("nothing binds it: did you mean {}?", quoted(near)),
                None => {
                    "nothing binds it: receive it, pass it in, or declare it with `const`".into()
                }
            }
        } else if (operand.sort, wanted) == (Sort::Number, Sort::Truth) {
            "compare it, as in `n != 0`".to_owned()
        } else if (operand.sort, wanted) == (Sort::Name, Sort::Number) {
            "to use what a `Var` holds, read it first, as in `x:get(v)`".to_owned()
        } else {
            return self.fail(error);
        };
        self.fail(error.help(help));
    }

    /// Records an expression in the node that is about to be added. One word is a plain name.
    pub(super) fn mention_operand(&mut self, operand: Operand) -> UseId {
        match operand.word {
            Some(symbol) => self.mention(symbol, operand.span),
            None => self.mention_expression(operand),
        }
    }

    pub(super) fn mention_expression(&mut self, operand: Operand) -> UseId {
        let (id, node, span) = (self.model.next_use(), self.model.next_node(), operand.span);
        push(&mut self.model.uses, UseData { referent: Referent::Hole, span, node });
        let text = self.on_one_line(span);
        let expressions = &mut self.model.values.expressions;
        expressions.resize(id.index(), None);
        expressions.push(Some((operand.expression, text)));
        id
    }

    /// The tokens in a span, with a blank for whatever stands between them.
    fn on_one_line(&self, span: Span) -> Arc<str> {
        let first = self.tokens.partition_point(|token| token.span.start < span.start);
        let mut text = String::new();
        for at in (first..self.tokens.len()).take_while(|&at| self.token(at).span.start < span.end)
        {
            text.extend((at > first && !self.touches(at)).then_some(' '));
            text.push_str(&self.text[self.token(at).span.range()]);
        }
        text.into()
    }
}

fn leaf(expression: Expression, sort: Sort, span: Span) -> Operand {
    Operand { expression, sort, span, depth: 1, word: None, varying: None }
}
