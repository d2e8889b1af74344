//! Habits from other notations, which the grammar would refuse for the wrong reason or misread.
//!
//! They are found in the tokens alone. In a text that parses all the same, each is a warning.
//! Otherwise it is an error, in place of those that it caused.

use super::Parser;
use super::lexer::{Flag, Tok};
use crate::model::diagnostic::{MAX_REPORTED, quoted};
use crate::model::{Diagnostic, Severity, Span};

pub(super) const SECOND_MAIN: &str = "a second main process";

/// What other notations put before a definition.
const KEYWORDS: [&str; 6] = ["agent", "def", "define", "let", "proc", "process"];

/// A warning, and the line on which the habit causes errors.
struct Habit {
    warning: Diagnostic,
    reach: Span,
}

impl Parser<'_> {
    pub(super) fn warn_of_habits(&mut self) {
        for habit in self.habits() {
            self.warn(habit.warning);
        }
    }

    /// The errors found, with the habits in place of those that they explain.
    pub(super) fn explained_errors(mut self) -> Vec<Diagnostic> {
        let habits = self.habits();
        if !habits.is_empty() {
            self.errors.retain(|error| {
                let start = error.span.start;
                let reaches =
                    |habit: &Habit| (habit.reach.start..=habit.reach.end).contains(&start);
                error.message != SECOND_MAIN && !habits.iter().any(reaches)
            });
        }
        let all = self.errors.into_iter().chain(habits.into_iter().map(|habit| habit.warning));
        all.map(|found| Diagnostic { severity: Severity::Error, ..found }).collect()
    }

    fn habits(&self) -> Vec<Habit> {
        let mut habits = Vec::new();
        let mut at = 0;
        while at < self.tokens.len() && habits.len() <= MAX_REPORTED {
            let warning = self.habit_at(at);
            at += 1;
            let Some(warning) = warning else { continue };
            let start = self.text[..warning.span.start as usize].rfind('\n').unwrap_or(0) as u32;
            while at < self.tokens.len() && !self.token(at).starts_line {
                at += 1;
            }
            habits.push(Habit { warning, reach: Span { start, end: self.token(at - 1).span.end } });
        }
        habits
    }

    fn habit_at(&self, at: usize) -> Option<Diagnostic> {
        match self.token(at).kind {
            _ if self.token(at).has(Flag::Operand) => None,
            Tok::Name => self.keyword_at(at).or_else(|| self.conditional_at(at)),
            Tok::Equals => self.equals_def_at(at),
            Tok::Open => self.v_for_nu_at(at),
            Tok::Star => self.star_comment_at(at),
            Tok::Stray => self.backslash_at(at),
            _ => None,
        }
    }

    fn through(&self, first: usize, last: usize) -> Span {
        Span { start: self.token(first).span.start, end: self.token(last).span.end }
    }

    /// Whether the token is the first of a definition or of the main process, by its looks.
    pub(super) fn starts_item(&self, at: usize) -> bool {
        use Tok::{Bang, Close, CloseAngle, CloseSquare, Name, Query, Semicolon};
        let ends_item = [Semicolon, Name, Close, CloseAngle, CloseSquare, Bang, Query];
        at == 0 || ends_item.contains(&self.token(at - 1).kind)
    }

    /// `def A(x) = P`
    fn keyword_at(&self, at: usize) -> Option<Diagnostic> {
        let (token, name) = (self.token(at), self.token(at + 1));
        let word = self.spelling(token);
        let found = KEYWORDS.contains(&word)
            && self.scope.get(token.symbol).definition.is_none()
            && self.starts_item(at)
            && !name.starts_line
            && self.head_at(at + 1).is_some();
        found.then(|| {
            let message =
                format!("`{word}` is no keyword here: it is read as an input on `{word}`");
            let help = "leave it out: a definition is `Name(a, b) = P`";
            Diagnostic::warning(token.span, message).help(help)
        })
    }

    /// `if x = y then`, in a text that parses without values, and so keeps that meaning.
    fn conditional_at(&self, at: usize) -> Option<Diagnostic> {
        let kind = |at| self.token(at).kind;
        let left = at + 1 + usize::from(kind(at + 1) == Tok::Open);
        let right = left + 2 + usize::from(kind(left + 2) == Tok::Equals);
        let then = right + 1 + usize::from(kind(right + 1) == Tok::Close);
        let found = !self.reads_values()
            && self.is_word(at, "if")
            && matches!(kind(left + 1), Tok::Equals | Tok::NotEquals)
            && self.is_word(then, "then");
        found.then(|| {
            let message = "this is no conditional: `if` and `then` are read as inputs";
            Diagnostic::warning(self.through(at, then), message).help("write `if e then P else Q`")
        })
    }

    /// `A =def P`
    fn equals_def_at(&self, at: usize) -> Option<Diagnostic> {
        let [equals, word, next] = [at, at + 1, at + 2].map(|at| self.token(at));
        let found = (self.is_word(at + 1, "def") || self.is_word(at + 1, "df"))
            && word.span.start == equals.span.end
            && next.span.start > word.span.end
            && self.process_on_line_at(at + 2);
        found.then(|| {
            let word = self.spelling(word);
            let message = format!("`={word}` is not one symbol here: `{word}` is read as an input");
            Diagnostic::warning(self.through(at, at + 1), message).help("write `Name = P`")
        })
    }

    /// `(vx)P`, `(v x, y)P` or `(nu x)P`
    fn v_for_nu_at(&self, at: usize) -> Option<Diagnostic> {
        let first = self.token(at + 1);
        let word = self.spelling(first);
        let opens_list = !self.token(at).starts_line
            && at.checked_sub(1).is_some_and(|before| self.can_take_list(before));
        if opens_list || !(word.starts_with('v') || word == "nu") {
            return None;
        }
        let is_listed = |at: &usize| matches!(self.token(*at).kind, Tok::Name | Tok::Comma);
        let close = (at + 1..).find(|at| !is_listed(at))?;
        let found = self.token(close).kind == Tok::Close
            && self.scope.get(first.symbol).definition.is_none()
            && (self.process_on_line_at(close + 1) || self.token(close + 1).kind == Tok::Dot);
        found.then(|| {
            let message = format!("{} is a name here, and does not restrict", quoted(word));
            Diagnostic::warning(self.through(at, close), message)
                .help("write `new x. P`, or `(νx)P` with a Greek `ν`")
        })
    }

    /// Whether the token is a channel, a process or the direction in `x!`.
    fn can_take_list(&self, at: usize) -> bool {
        let after_name = at > 0 && self.token(at - 1).kind == Tok::Name;
        match self.token(at).kind {
            Tok::Bang | Tok::Query => after_name,
            kind => matches!(kind, Tok::Name | Tok::Dollar),
        }
    }

    /// `* a comment`. It is told from `*P` by the blank after it, and by words that are no process.
    pub(super) fn star_comment_at(&self, at: usize) -> Option<Diagnostic> {
        let [star, first, second] = [at, at + 1, at + 2].map(|at| self.token(at));
        let ends_line = |at| self.token(at).starts_line || self.token(at).kind == Tok::End;
        let word = first.kind == Tok::Name
            && first.span.start > star.span.end
            && !first.starts_line
            && !matches!(self.spelling(first), "_" | "0")
            && !self.restriction_at(at + 1);
        let is_prose = word && !ends_line(at + 2) && matches!(second.kind, Tok::Name | Tok::Stray);
        let is_title =
            word && ends_line(at + 2) && self.scope.get(first.symbol).definition.is_none();
        let is_rule = first.kind == Tok::Star || ends_line(at + 1);
        (is_prose || (self.starts_item(at) && (is_title || is_rule))).then(|| {
            Diagnostic::warning(star.span, "`*` does not start a comment here: `*P` is `!P`")
                .help("start a comment with `#`, or if the file is CCS, use `--from ccs`")
        })
    }

    /// `P \ {a, b}`
    fn backslash_at(&self, at: usize) -> Option<Diagnostic> {
        let span = self.token(at).span;
        (&self.text[span.range()] == "\\" && !self.token(at + 1).starts_line).then(|| {
            Diagnostic::warning(span, "`\\` is the restriction of CCS").help(
                "write `new a, b. P` for `P \\ {a, b}`, or if the file is CCS, use `--from ccs`",
            )
        })
    }
}
