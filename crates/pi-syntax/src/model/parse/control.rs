//! Tests, `if`, `assert`, `par` and `sum`. No word is reserved: each is known by what follows it.

use super::expression::Sort;
use super::lexer::{Symbol, Tok};
use super::{Parsed, Parser};
use crate::model::diagnostic::quoted;
use crate::model::tree::{Binding, Chain, Kind};
use crate::model::written::Bounds;
use crate::model::{Diagnostic, Model, Referent, Scalar, Term, Test};

impl Parser<'_> {
    /// `[x = y]` or `[e]`
    pub(super) fn test(&mut self) -> Parsed<Kind> {
        let open = self.peek();
        self.at += 1;
        let kind = if self.reads_values() && !self.match_at(self.at) {
            let test = self.expression_of(Sort::Truth)?;
            self.close_bracket(open, Tok::CloseSquare, "an operator or `]`")?;
            Kind::Guard(self.mention_operand(test))
        } else {
            self.plain_match()?
        };
        self.eat(Tok::Dot);
        Ok(kind)
    }

    /// Whether two plain names are compared there, up to a `]`.
    fn match_at(&self, at: usize) -> bool {
        let kinds = [0, 1, 2, 3].map(|ahead| self.kind(at + ahead));
        matches!(kinds, [Tok::Name, Tok::Equals | Tok::NotEquals, Tok::Name, Tok::CloseSquare])
            && !(self.is_library || self.is_fixed(at) || self.is_fixed(at + 2))
    }

    fn plain_match(&mut self) -> Parsed<Kind> {
        let left = self.expect(Tok::Name, "a name")?;
        let test = if self.eat(Tok::NotEquals) {
            Test::Different
        } else {
            self.expect(Tok::Equals, "`=` or `!=`")?;
            Test::Equal
        };
        let right = self.expect(Tok::Name, "a name")?;
        self.expect(Tok::CloseSquare, "`]`")?;
        let left = self.mention(left.symbol, left.span);
        self.mention(right.symbol, right.span);
        Ok(Kind::Match { left, test })
    }

    /// Reads the construct that the next word starts, if it is a keyword there.
    pub(super) fn control(&mut self) -> Parsed<Option<Kind>> {
        let ranges = self.kind(self.at + 1) == Tok::Name && self.is_word(self.at + 2, "in");
        match self.word(self.at) {
            "if" if self.is_conditional() => self.conditional().map(Some),
            "assert" if self.is_assertion() => self.assertion().map(Some),
            "par" if ranges => self.over(Chain::Par).map(Some),
            "sum" if ranges => self.over(Chain::Sum).map(Some),
            _ => Ok(None),
        }
    }

    fn is_conditional(&self) -> bool {
        let test = self.at + 1;
        let is_word = self.kind(test) == Tok::Name && !self.is_word(test, "else");
        let end = self.after_expression(test);
        (is_word && !self.token(test).starts_line) || (end > test && self.is_word(end, "then"))
    }

    fn conditional(&mut self) -> Parsed<Kind> {
        self.at += 1;
        let test = self.expression_of(Sort::Truth)?;
        if !self.eat_word("then") {
            let error = self.unexpected("an operator or `then`");
            return Err(match error.help {
                Some(_) => error.into(),
                None => error.help("write `if e then P else Q`").into(),
            });
        }
        Ok(Kind::If(self.mention_operand(test)))
    }

    /// Whether the next token is the `else` of an `if` that has none yet.
    pub(super) fn is_else(&self) -> bool {
        self.is_word(self.at, "else") && self.head_at(self.at).is_none()
    }

    fn is_assertion(&self) -> bool {
        if self.scope.get(self.peek().symbol).definition.is_some()
            || self.bracket_after(self.at) != Some(Tok::Open)
        {
            return false;
        }
        match self.list_at(self.at + 1) {
            Some((list, _)) => {
                list.count == 1 && !self.assert_is_name && self.is_assertable(list.first)
            }
            None => !self.is_word(self.at + 3, "in"),
        }
    }

    /// Whether `assert` of this one word is an assertion, and not an input that binds it.
    pub(super) fn is_assertable(&self, at: usize) -> bool {
        let token = self.token(at);
        self.scope.get(token.symbol).binder.is_some()
            || matches!(Scalar::spelled(self.spelling(token)), Some(Scalar::Truth(_)))
            || (token.symbol == Symbol::HOLE && self.reads_values())
    }

    fn assertion(&mut self) -> Parsed<Kind> {
        let open = self.token(self.at + 1);
        self.at += 2;
        let test = self.expression_of(Sort::Truth)?;
        let mut message = None;
        if self.eat(Tok::Comma) {
            let words = self.expect(Tok::Words, "a message in double quotes")?;
            let mut inner = self.text[words.span.range()].chars();
            inner.next();
            inner.next_back();
            let messages = &mut self.model.values.messages;
            message = Some(messages.len() as u32);
            messages.push(inner.as_str().into());
        }
        self.close_bracket(open, Tok::Close, "an operator, `,` or `)`")?;
        Ok(Kind::Assert(self.mention_operand(test), message))
    }

    /// `par i in 0..N.` or `sum i in 0..N.`
    fn over(&mut self, chain: Chain) -> Parsed<Kind> {
        self.refuse_in_pattern("`par` or `sum`", "write out the operands that it should match")?;
        let name = self.token(self.at + 1);
        self.at += 3;
        let bounds = self.bounds()?;
        self.expect(Tok::Dot, "`.` after the range")?;
        let index = self.bind(name.symbol, name.span, Some(self.model.next_node()), Binding::Index);
        self.model.forms.bounds.insert(index, bounds);
        Ok(Kind::Over(chain, index))
    }

    /// `low..high` or `low..=high`
    pub(super) fn bounds(&mut self) -> Parsed<Bounds> {
        let low = self.model.next_use();
        self.bound()?;
        let inclusive = self.eat(Tok::Through);
        if !inclusive {
            self.expect(Tok::UpTo, "`..` or `..=`")?;
        }
        self.bound()?;
        Ok(Bounds { low, inclusive })
    }

    fn bound(&mut self) -> Parsed<()> {
        let help = "a range is worked out before the model runs, from numbers, constants and the \
                    indices of `par` and `sum`; for a count that varies, use a recursion";
        let bound = self.constant_expression("a bound must be constant", help)?;
        self.require(&bound, Sort::Number);
        self.mention_expression(bound);
        Ok(())
    }

    pub(super) fn refuse_in_pattern(&self, what: &str, help: &str) -> Parsed<()> {
        match self.host {
            Some(_) => {
                let message = format!("a pattern cannot have {what}");
                Err(Diagnostic::error(self.peek().span, message).help(help).into())
            }
            None => Ok(()),
        }
    }

    /// `Name.P` is an input if `Name` is not defined, but among sequences it is more likely a slip.
    pub(super) fn warn_of_undefined_call(&mut self, at: usize) {
        let token = self.token(at);
        if self.model.warnings.len() < super::MAX_REPORTED {
            let name = quoted(self.spelling(token));
            let message = format!("{name} is not defined, so this is an input on a channel {name}");
            let warning = Diagnostic::warning(token.span, message);
            self.warn(
                self.suggest(warning.help("define it, or give the channel a small letter"), token),
            );
        }
    }
}

/// Whether the model binds `assert`, sends on it or passes it on.
pub(super) fn assert_is_name(model: &Model) -> bool {
    model.binders().any(|binder| binder.name() == "assert")
        || model.nodes().any(|node| {
            let sent = match node.term() {
                Term::Output(channel, ..) => Some(channel),
                _ => None,
            };
            (node.passed().chain(sent)).any(|name| {
                matches!(name.referent(), Referent::Global(_)) && name.name() == "assert"
            })
        })
}
