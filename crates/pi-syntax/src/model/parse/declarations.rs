//! `const`, `global`, and the initialisers that make objects.

use super::expression::{Operand, Place, Sort};
use super::lexer::{Lexeme, Symbol, Tok};
use super::lists::Passed;
use super::{Parsed, Parser};
use crate::model::diagnostic::quoted;
use crate::model::library::{COUNTED, OBJECTS, OPERATIONS, built_in};
use crate::model::spelling::nearest;
use crate::model::tree::{Binding, Kind};
use crate::model::{BinderId, DefinitionId, Diagnostic, NodeId, Scalar, Span};

impl Parser<'_> {
    /// Binds the global names and then the constants, for the whole text.
    pub(super) fn declare_names(&mut self) {
        for name in self.outline.globals.clone() {
            self.bind_declared(name, Binding::Global);
        }
        self.model.values.private = self.model.binders.len();
        for tokens in self.outline.constants.clone() {
            self.at = tokens.start;
            if let Err(error) = self.constants() {
                self.fail(*error);
            }
        }
        self.scope.settle();
        self.at = 0;
    }

    /// Makes the built-in definitions known, if the text declares a built-in object.
    pub(super) fn declare_built_ins(&mut self) {
        let is_free = |parser: &Self, symbol| {
            let meaning = parser.scope.get(symbol);
            meaning.definition.is_none() && meaning.binder.is_none()
        };
        // A hole may be all that a slice has left of the declaration.
        let is_built_in = |kind: &Lexeme| {
            kind.symbol == Symbol::HOLE
                || (OBJECTS.contains(&self.spelling(*kind)) && is_free(self, kind.symbol))
        };
        if !self.outline.kinds.iter().any(is_built_in) {
            return;
        }
        for definition in OBJECTS.into_iter().chain(OPERATIONS).filter_map(built_in) {
            if let Some(symbol) = self.symbols.get(definition.name())
                && is_free(self, symbol)
            {
                self.declare(symbol, Span::NOWHERE, definition.parameters().len() as u32);
                self.model.forms.built_in += 1;
            }
        }
    }

    fn bind_declared(&mut self, name: Lexeme, binding: Binding) {
        let (meaning, spelling) = (self.scope.get(name.symbol), self.spelling(name));
        let binder = meaning.binder.map(|id| self.model.binders[id.index()].span);
        let definition = meaning.definition.map(|id| self.model.definitions[id.index()].span);
        if let Some(other) = binder.or(definition).filter(|_| name.symbol != Symbol::HOLE) {
            let error =
                Diagnostic::error(name.span, format!("{} is declared twice", quoted(spelling)));
            self.fail(error.note(other, "it is also declared here"));
        } else if Scalar::spelled(spelling).is_some() {
            let message = format!("{} is a value, and cannot be declared", quoted(spelling));
            self.fail(Diagnostic::error(name.span, message));
        }
        self.bind(name.symbol, name.span, None, binding);
    }

    /// `const N = 3, M = N + 1`
    fn constants(&mut self) -> Parsed<()> {
        self.at += 1;
        loop {
            let name = self.expect(Tok::Name, "the name of a constant")?;
            self.expect(Tok::Equals, "`=`")?;
            let start = self.at;
            // It gets a value even so, since otherwise each of its uses would be an error too.
            let value = self.value_of(name).unwrap_or_else(|error| {
                self.fail(*error);
                self.at = self.after_expression(start);
                Scalar::Integer(1)
            });
            self.model.values.constants.push((self.spelling(name).into(), value));
            self.bind_declared(name, Binding::Constant);
            if !self.eat(Tok::Comma) {
                return Ok(());
            }
        }
    }

    fn value_of(&mut self, constant: Lexeme) -> Parsed<Scalar> {
        let help = "it is made of numbers, `true`, `false` and the constants before it";
        let errors = self.errors.len();
        let operand = self.constant_expression("a constant cannot vary", help)?;
        let name = self.spelling(constant);
        let Some((_, text)) = self.settings.iter().rfind(|(set, _)| set == name) else {
            return match operand.expression.constant(&|id| self.model.constant(id)) {
                // A value of the wrong kind has been reported where it stands.
                Err(_) if self.errors.len() > errors => Ok(Scalar::Integer(1)),
                value => {
                    value.map_err(|why| Diagnostic::error(operand.span, why.to_string()).into())
                }
            };
        };
        let text = text.trim();
        let value = (text.parse().map(Scalar::Integer).ok()).or_else(|| Scalar::spelled(text));
        let Some(value) = value.filter(|&value| Sort::of(value) == operand.sort) else {
            let wanted = match operand.sort {
                Sort::Number => "a whole number that fits in 64 bits",
                other => other.described(),
            };
            let message = format!("{} cannot be set to {}", quoted(name), quoted(text));
            return Err(Diagnostic::error(constant.span, message)
                .help(format!("give {wanted}"))
                .into());
        };
        let setting = (name.to_owned(), value.to_string());
        self.model.values.settings.push(setting);
        self.model.forms.overridden.push((operand.span, value));
        Ok(value)
    }

    /// An expression of numbers, constants and indices alone.
    pub(super) fn constant_expression(&mut self, rule: &str, help: &str) -> Parsed<Operand> {
        let errors = self.errors.len();
        let operand = self.expression(Place::default())?;
        let Some(span) = operand.varying else { return Ok(operand) };
        self.errors.truncate(errors);
        let word = &self.text[span.range()];
        if word.bytes().all(|byte| byte.is_ascii_digit()) {
            let message = format!("{} is not a number that fits in 64 bits", quoted(word));
            return Err(Diagnostic::error(span, message)
                .help("write it with no leading zero")
                .into());
        }
        let error =
            Diagnostic::error(span, format!("{rule}, but {} is not a constant", quoted(word)));
        let is_bound = self.symbols.get(word).is_some_and(|it| self.scope.get(it).binder.is_some());
        let constants = self.model.values.constants.iter().map(|(name, _)| &**name);
        Err(Box::new(match nearest(word, constants).filter(|_| !is_bound && word.len() > 2) {
            Some(near) => error.help(format!("did you mean {}?", quoted(near))),
            None => error.help(help),
        }))
    }

    /// Goes past a declaration. Only the initialisers are still to be read.
    pub(super) fn declaration(&mut self) -> Parsed<()> {
        if let Ok(at) = self.outline.constants.binary_search_by_key(&self.at, |tokens| tokens.start)
        {
            self.at = self.outline.constants[at].end;
            // What is wrong after a comma has been reported.
            while self.kind(self.at) == Tok::Comma || self.kind(self.at - 1) == Tok::Comma {
                self.at += 1;
            }
            return Ok(());
        }
        self.at += 1;
        loop {
            let name = self.expect(Tok::Name, "a name to declare")?;
            let globals = &self.outline.globals;
            let binder = globals.partition_point(|other| other.span.start < name.span.start);
            if self.initialiser_at(self.at).1 > self.at {
                self.initialiser(BinderId(binder as u32), None)?;
            }
            if !self.eat(Tok::Comma) {
                return Ok(());
            }
        }
    }

    /// `[0..N] = Kind(a, b)`, after the name that it is for.
    pub(super) fn initialiser(&mut self, binder: BinderId, parent: Option<NodeId>) -> Parsed<()> {
        self.refuse_in_pattern("an initialiser", "write `_` for the whole restriction")?;
        let (name, open) = (self.token(self.at - 1), self.peek());
        if self.eat(Tok::OpenSquare) {
            let bounds = self.bounds()?;
            self.model.forms.bounds.insert(binder, bounds);
            self.close_bracket(open, Tok::CloseSquare, "an operator or `]`")?;
        }
        if !self.eat(Tok::Equals) {
            let error = Diagnostic::error(self.since(open.span.start), "only objects need a range");
            let help = "leave it out: whoever has the name `x` has `x[i]` for every `i`";
            return Err(error.help(help).into());
        }
        let token = self.expect(Tok::Name, "a kind of object, such as `Mutex`")?;
        let kind = match self.scope.get(token.symbol).definition {
            _ if token.symbol == Symbol::HOLE => Kind::Hole,
            Some(definition) => self.object(name, token, definition, parent.is_none())?,
            None => return Err(self.no_such_kind(token).into()),
        };
        let node = self.add(kind, self.since(token.span.start), parent);
        self.model.forms.initialisers.insert(node, binder);
        Ok(())
    }

    fn object(
        &mut self,
        name: Lexeme,
        kind: Lexeme,
        definition: DefinitionId,
        global: bool,
    ) -> Parsed<Kind> {
        let arguments = match self.bracket_after(self.at - 1) {
            Some(Tok::Open) => self.operands()?,
            _ => Vec::new(),
        };
        let is_built_in = self.model.definitions[definition.index()].span == Span::NOWHERE;
        if let [count] = &arguments[..]
            && is_built_in
            && COUNTED.contains(&self.spelling(kind))
        {
            self.require(count, Sort::Number);
            // Under a test, a constant may be there for the case that the test rules out.
            let room = count.expression.constant(&|id| self.model.constant(id).filter(|_| global));
            if self.spelling(kind) == "Queue" && matches!(room, Ok(Scalar::Integer(..=0))) {
                let error =
                    Diagnostic::error(count.span, "a queue needs room for at least one value");
                self.fail(
                    error.help("a channel with no buffer is a plain name: `c<v>` and `c(v)`"),
                );
            }
        }
        let arguments = Passed::Operands(arguments);
        let arity = arguments.count() + 1;
        self.check_arity(kind, definition, arguments.count(), 1);
        let first = self.mention(name.symbol, name.span);
        self.mention_passed(arguments);
        Ok(Kind::Call { definition, first, arity })
    }

    fn no_such_kind(&self, kind: Lexeme) -> Diagnostic {
        let word = self.spelling(kind);
        let defined = self.model.definitions.iter().map(|definition| &*definition.name);
        let help = match nearest(word, OBJECTS.into_iter().chain(defined)) {
            _ if Scalar::spelled(word).is_some() => {
                format!(
                    "a shared variable is `Var({word})`, and a constant is declared with `const`"
                )
            }
            Some(near) => format!("did you mean {}?", quoted(near)),
            None => format!("give a definition, or one of {}", OBJECTS.map(quoted).join(", ")),
        };
        Diagnostic::error(kind.span, format!("{} is not a kind of object", quoted(word))).help(help)
    }
}
