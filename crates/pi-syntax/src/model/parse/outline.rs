//! A look over the tokens before a text with values is read.
//!
//! A name can be used before it is declared or defined, so the parser must know them all first.
//! `Name =` starts a definition, but also stands in `const N = 3` and in `if x = y then`. This
//! finds the declarations, and marks each `Name =` that is no definition.

use std::ops::Range;

use super::Parser;
use super::lexer::{Flag, Lexeme, Tok};

#[derive(Clone, Default)]
pub(super) struct Outline {
    /// The tokens of each `const` declaration.
    pub constants: Vec<Range<usize>>,
    /// The names after `global`.
    pub globals: Vec<Lexeme>,
    /// The name after the `=` of each initialiser.
    pub kinds: Vec<Lexeme>,
}

impl Parser<'_> {
    pub(super) fn find_outline(&mut self) {
        // Where the last expression that was looked through ends. It is not looked through again.
        let (mut at, mut seen) = (0, 0);
        while at < self.tokens.len() {
            let end = if self.declaration_at(at, "const") && self.kind(at + 2) == Tok::Equals {
                self.tokens[at].set(Flag::Declares);
                self.outline_constants(at)
            } else if self.declaration_at(at, "global") {
                self.tokens[at].set(Flag::Declares);
                self.outline_names(at, true)
            } else if self.kind(at) == Tok::Dollar || matches!(self.word(at), "new" | "ν") {
                self.outline_names(at, false)
            } else {
                if self.head_at(at).is_some() && self.is_operand(at, &mut seen) {
                    self.tokens[at].set(Flag::Operand);
                }
                at + 1
            };
            self.set_operands(at + 1..end);
            at = end;
        }
    }

    /// Whether what looks like the head of a definition is part of a comparison.
    fn is_operand(&self, at: usize, seen: &mut usize) -> bool {
        let follows_operator = self.follows_operator(at);
        if follows_operator && !self.token(at).starts_line {
            return true;
        }
        // It may be `if (x) = y`, or start a line after an operator. Only its end can tell.
        let is_keyword = self.is_keyword(at) && self.kind(at + 1) == Tok::Open;
        if (follows_operator || is_keyword) && at >= *seen {
            *seen = self.after_expression(at + usize::from(is_keyword));
        }
        match self.kind(*seen) {
            _ if !follows_operator && !is_keyword => false,
            Tok::Close | Tok::CloseSquare => true,
            Tok::Comma => follows_operator || self.kind(*seen + 1) == Tok::Words,
            _ => self.is_word(*seen, "then"),
        }
    }

    /// Whether it is one of the words that an operand comes after.
    fn is_keyword(&self, at: usize) -> bool {
        matches!(self.word(at), "if" | "not" | "and" | "or")
    }

    pub(super) fn set_operands(&mut self, tokens: Range<usize>) {
        for token in self.tokens.iter_mut().take(tokens.end).skip(tokens.start) {
            token.set(Flag::Operand);
        }
    }

    /// Whether the keyword starts an item there, with a name after it on its line.
    pub(super) fn declaration_at(&self, at: usize, keyword: &str) -> bool {
        self.is_word(at, keyword)
            && self.starts_item(at)
            && self.kind(at + 1) == Tok::Name
            && !self.token(at + 1).starts_line
            && !self.is_word(at + 1, "else")
    }

    fn outline_constants(&mut self, keyword: usize) -> usize {
        let mut end = self.after_expression(keyword + 3);
        while [end, end + 1, end + 2].map(|at| self.kind(at))
            == [Tok::Comma, Tok::Name, Tok::Equals]
        {
            end = self.after_expression(end + 3);
        }
        self.outline.constants.push(keyword..end);
        end
    }

    fn outline_names(&mut self, keyword: usize, global: bool) -> usize {
        let mut end = keyword + 1;
        let mut name = end;
        while self.kind(name) == Tok::Name {
            let kind;
            (kind, end) = self.initialiser_at(name + 1);
            self.outline.kinds.extend(kind);
            self.outline.globals.extend(global.then_some(self.token(name)));
            if self.kind(end) != Tok::Comma {
                break;
            }
            name = end + 1;
        }
        end
    }

    /// Looks through `[0..N] = Kind(a, b)`, any part of which may be missing. It gives the kind
    /// and the token after it all.
    pub(super) fn initialiser_at(&self, at: usize) -> (Option<Lexeme>, usize) {
        let equals = self.after_list(at - 1, Tok::OpenSquare);
        match (self.kind(equals), self.kind(equals + 1)) {
            (Tok::Equals, Tok::Name) => {
                (Some(self.token(equals + 1)), self.after_list(equals + 1, Tok::Open))
            }
            (Tok::Equals, _) => (None, equals + 1),
            _ => (None, equals),
        }
    }

    /// The token after a name, and after its list if it has one that opens so.
    fn after_list(&self, name: usize, open: Tok) -> usize {
        if self.bracket_after(name) == Some(open) {
            self.after_brackets(name + 1)
        } else {
            name + 1
        }
    }

    /// The token after the bracket that closes this one, or the first that no expression has.
    fn after_brackets(&self, open: usize) -> usize {
        let (mut at, mut depth) = (open + 1, 1);
        while depth > 0 {
            match self.kind(at) {
                Tok::Open | Tok::OpenSquare => depth += 1,
                Tok::Close | Tok::CloseSquare => depth -= 1,
                Tok::Dot | Tok::Bar | Tok::Semicolon | Tok::End => break,
                _ => {}
            }
            at += 1;
        }
        at
    }

    /// The token after the expression that starts there, by its looks.
    pub(super) fn after_expression(&self, mut at: usize) -> usize {
        loop {
            while self.unary_at(at).is_some() {
                at += 1;
            }
            at = match self.kind(at) {
                Tok::Name => at + 1,
                Tok::Open => self.after_brackets(at),
                _ => return at,
            };
            while self.index_at(at) {
                at = self.after_brackets(at);
            }
            if self.kind(at) != Tok::Colon && self.binary_at(at).is_none() {
                return at;
            }
            at += 1;
        }
    }

    /// Whether an operand may come after the token before this one.
    fn follows_operator(&self, at: usize) -> bool {
        let Some(before) = at.checked_sub(1) else { return false };
        match self.kind(before) {
            Tok::Name => self.is_keyword(before),
            // `&&` and `||` are errors, and should not cause others.
            Tok::Stray => true,
            Tok::Bar => before > 0 && self.kind(before - 1) == Tok::Bar,
            Tok::Open | Tok::OpenAngle | Tok::Comma | Tok::Colon => true,
            Tok::CloseAngle => false,
            _ => self.binary_at(before).is_some(),
        }
    }
}
