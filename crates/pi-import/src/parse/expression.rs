//! pseuCo's expressions, which are rewritten as they are read.
//!
//! Its `/` rounds down and its `%` has the sign of the dividend, while ours are Euclidean. They
//! agree unless an operand is negative, so each expression carries bounds that say if it can be.

use std::collections::{HashMap, HashSet};

use pi_syntax::model::{Model, Span};

use super::{Parser, is_channel};
use crate::names::Name;
use crate::pseuco::channels::{ARITHMETIC, Mark};
use crate::tree::{Argument, Value};
use crate::{Checked, refuse};

/// Every number of pseuCo is smaller than this.
const HUGE: i64 = 1 << 53;
const UNKNOWN: (i64, i64) = (-HUGE, HUGE);
const MAX_LENGTH: usize = 4_000;

const PRODUCT: u8 = 7;
const ATOM: u8 = 8;

/// How tightly an operator binds, and how we write it.
fn operator(token: &str) -> Option<(u8, &str)> {
    Some(match token {
        "||" => (1, "or"),
        "&&" => (2, "and"),
        "==" | "!=" => (3, token),
        "<" | "<=" | ">" | ">=" => (4, token),
        "^" => (ARITHMETIC, token),
        "+" | "-" => (6, token),
        "*" | "/" | "%" => (PRODUCT, token),
        _ => return None,
    })
}

pub fn is_identifier(word: &str) -> bool {
    is_channel(word) || word.starts_with(['_', '$'])
}

impl Value {
    fn atom(text: impl Into<String>, bounds: (i64, i64)) -> Self {
        Self { text: text.into(), level: ATOM, bounds, variables: Vec::new() }
    }

    pub fn is_atom(&self) -> bool {
        self.level == ATOM
    }

    /// Its text, where the context binds as tightly as `level`.
    pub fn operand(&self, level: u8) -> String {
        if self.level < level { format!("({})", self.text) } else { self.text.clone() }
    }

    /// -1 if it is negative, and otherwise 1.
    fn sign(&self) -> String {
        format!("({} / {HUGE} * 2 + 1)", self.operand(PRODUCT))
    }

    fn combine(mut self, symbol: &str, level: u8, right: Self) -> Self {
        // Our comparisons do not chain.
        let (left_level, right_level) = match level {
            3 | 4 => (ARITHMETIC, ARITHMETIC),
            _ => (level, level + 1),
        };
        let (x, y) = (self.operand(left_level), right.operand(right_level));
        let ((a, b), (c, d)) = (self.bounds, right.bounds);
        self.text = match symbol {
            "%" if a < 0 => format!("{0} * ({0} * {1} % {y})", self.sign(), self.operand(ATOM)),
            "/" if c < 0 => format!("{x} * {0} / ({y} * {0})", right.sign()),
            _ => format!("{x} {symbol} {y}"),
        };
        let (products, largest) = (
            [(a, c), (a, d), (b, c), (b, d)].map(|(x, y)| x.saturating_mul(y)),
            c.abs().max(d.abs()) - 1,
        );
        let (low, high) = match symbol {
            "+" => (a + c, b + d),
            "-" => (a - d, b - c),
            "*" => {
                products.iter().fold((HUGE, -HUGE), |(low, high), &it| (it.min(low), it.max(high)))
            }
            "/" if a >= 0 && c >= 0 => (0, b / c.max(1)),
            "%" => (if a < 0 { -largest } else { 0 }, largest),
            "/" => UNKNOWN,
            // A truth value is in no range, but is not negative.
            _ => (0, HUGE),
        };
        self.variables.extend(right.variables);
        Self { level, bounds: (low.clamp(-HUGE, HUGE), high.clamp(-HUGE, HUGE)), ..self }
    }
}

impl Parser<'_> {
    pub(super) fn is_at_value(&self) -> bool {
        let word = self.on_line(0);
        is_identifier(word) || word.starts_with(|c: char| c.is_ascii_digit() || "(\"!-".contains(c))
    }

    pub(super) fn value(&mut self) -> Checked<Value> {
        self.whole(false)
    }

    /// What an output sends. As in pseuCo, it takes every `+` that an operand follows.
    pub(super) fn payload(&mut self) -> Checked<Value> {
        self.whole(true)
    }

    fn whole(&mut self, is_payload: bool) -> Checked<Value> {
        let (first, value) = (self.at, self.above(0, is_payload)?);
        self.expressed += value.text.len();
        if self.expressed > 4 * Model::MAX_BYTES {
            let message = "the expressions up to here are too long to translate";
            return refuse(self.since(first), message, "use fewer `%` and `/` of negative numbers");
        }
        Ok(value)
    }

    /// Whether the `+` here is a choice: what follows it has something that no expression has.
    fn is_at_choice(&self) -> bool {
        let mut depth = 0;
        for ahead in 1.. {
            let (word, next) = (self.peek(ahead), self.on_line(ahead + 1));
            let is_operand = is_identifier(word) || word.starts_with(|c: char| c.is_ascii_digit());
            match word {
                "(" => depth += 1,
                ")" => depth -= 1,
                _ if is_operand && matches!(next, "!" | "?" | "(") => return true,
                _ if is_operand || word.starts_with('"') => {}
                "!" | "-" => continue,
                _ if depth > 0 && operator(word).is_some() => {}
                _ => return true,
            }
            if depth <= 0 {
                break;
            }
        }
        // A line break ends an expression.
        self.token(0).starts_line || self.token(1).starts_line
    }

    /// An expression whose operators bind tighter than `level`.
    fn above(&mut self, level: u8, is_payload: bool) -> Checked<Value> {
        let (first, mut left) = (self.at, self.primary()?);
        while let Some((own, symbol)) = operator(self.peek(0)).filter(|(own, _)| *own > level) {
            if is_payload && symbol == "+" && self.is_at_choice() {
                break;
            }
            let (_, span) = self.next();
            if symbol == "^" {
                self.no_strings(span);
            }
            left = left.combine(symbol, own, self.above(own, is_payload)?);
            self.check_length(first, &left)?;
        }
        Ok(left)
    }

    fn check_length(&self, first: usize, value: &Value) -> Checked<()> {
        if value.text.len() <= MAX_LENGTH {
            return Ok(());
        }
        let help = "compute a part of it as the argument of a call";
        refuse(self.since(first), "this expression is too long to translate", help)
    }

    fn primary(&mut self) -> Checked<Value> {
        let first = self.at;
        while self.eat("!") {}
        let is_negated = (self.at - first) % 2 == 1;
        let (word, span) = (self.peek(0), self.token(0).span);
        let value = match self.scope.get(word) {
            _ if word == "(" => {
                let inner = self.nested(Self::value)?;
                Value { text: inner.operand(ATOM), level: ATOM, ..inner }
            }
            _ if matches!(word, "true" | "false") => Value::atom(self.next().0, (0, HUGE)),
            _ if word.starts_with('"') => {
                self.no_strings(span);
                Value::atom(&self.next().0[..1], UNKNOWN)
            }
            Some(&variable) => {
                self.at += 1;
                self.read.push((variable.name, span));
                let least =
                    if self.hindsight.negative.contains(&variable.name) { -HUGE } else { 0 };
                let bounds = variable.range.unwrap_or((least, HUGE));
                let value = Value::atom(self.file.tree.names.spelling(variable.name), bounds);
                Value { variables: vec![variable.name], ..value }
            }
            None if is_identifier(word) => {
                let help = "pseuCo sends no channels, and a choice after `c!x` needs `c!x.0`";
                return refuse(span, format!("no parameter or input binds `{word}`"), help);
            }
            None => self.integer().map(|it| Value::atom(it.to_string(), (it, it)))?,
        };
        if !is_negated {
            return Ok(value);
        }
        let value = Value { text: format!("not {}", value.text), level: 0, ..value };
        self.check_length(first, &value).map(|()| value)
    }

    pub(super) fn integer(&mut self) -> Checked<i64> {
        let sign = if self.eat("-") { -1 } else { 1 };
        let word = self.peek(0);
        if word.is_empty() || !word.bytes().all(|byte| byte.is_ascii_digit()) {
            return self.unexpected("a number");
        }
        let (_, span) = self.next();
        match word.parse::<i64>() {
            Ok(number) if number < HUGE => Ok(sign * number),
            _ => refuse(span, "this number is too large for pseuCo", "its numbers have 53 bits"),
        }
    }

    pub(super) fn no_strings(&mut self, span: Span) {
        self.unsupported(span, "strings cannot be translated", "write a number for each string");
    }

    /// The variables that may be given a negative number. Any input may get what any output sends.
    pub(super) fn negative(&self) -> HashSet<Name> {
        // `None` stands for the messages.
        let (mut pending, mut flows) = (Vec::new(), HashMap::<_, Vec<_>>::new());
        let mut values = Vec::new();
        for (_, variable, argument) in self.file.tree.passed() {
            match argument {
                Argument::Name(name) => flows.entry(Some(*name)).or_default().push(Some(variable)),
                Argument::Value(value) => values.push((value, Some(variable))),
            }
        }
        for prefix in &self.file.prefixes {
            match &prefix.mark {
                Mark::Send(Some(value)) => values.push((value, None)),
                Mark::Receive(x, _) => flows.entry(None).or_default().push(Some(*x)),
                Mark::Bare | Mark::Wait | Mark::Send(None) | Mark::Match(_) => {}
            }
        }
        for (value, to) in values {
            pending.extend((value.bounds.0 < 0).then_some(to));
            value.variables.iter().for_each(|&from| flows.entry(Some(from)).or_default().push(to));
        }
        let mut negative = HashSet::new();
        while let Some(holder) = pending.pop() {
            negative.extend(holder);
            pending.extend(flows.remove(&holder).unwrap_or_default());
        }
        negative
    }
}
