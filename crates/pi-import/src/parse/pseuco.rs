//! pseuCo's processes. From the loosest, its operators are `;`, `|`, `+`, `\` and the prefixes.

use std::collections::HashSet;

use pi_syntax::model::{Diagnostic, Span};

use super::expression::is_identifier;
use super::{Parser, Variable, is_channel};
use crate::pseuco::channels::{Classes, Mark, Prefix};
use crate::tree::{Argument, Direction, Kind, NodeId};
use crate::{Checked, refuse};

/// The variables that a row of prefixes binds, each with the one that it hides.
type Bound<'t> = Vec<(&'t str, Option<Variable>)>;

impl<'t> Parser<'t> {
    pub(super) fn sequence(&mut self) -> Checked<NodeId> {
        let sum = |parser: &mut Self| parser.chain("+", Kind::Sum, Self::restricted);
        let (first, mut parts) = (self.at, Vec::new());
        loop {
            parts.push(self.chain("|", Kind::Par { in_sum: false }, sum)?);
            let ends = self.hindsight.semicolon_ends
                || matches!(self.peek(1), "" | "agent" | "range")
                || self.is_at_head(1);
            if self.peek(0) != ";" || (self.depth == 0 && ends) {
                break;
            }
            self.foreign(self.token(0).span);
            self.rewrite(" |");
        }
        Ok(if let [only] = parts[..] { only } else { self.add(Kind::Sequence, first, &parts) })
    }

    /// Whether the text is like `A := a!.A; A`, which would have no main process as a sequence.
    pub(super) fn is_ended_by_semicolons(&self) -> bool {
        let has =
            |is: fn(&Kind) -> bool| self.file.tree.ids().any(|id| is(&self.file.tree[id].kind));
        !self.has_main
            && has(|kind| matches!(kind, Kind::Sequence))
            && !has(|kind| matches!(kind, Kind::Exit))
    }

    fn restricted(&mut self) -> Checked<NodeId> {
        let (first, mut bound) = (self.at, Bound::new());
        let process = self.guarded(&mut bound);
        for (word, hidden) in bound.into_iter().rev() {
            match hidden {
                Some(hidden) => self.scope.insert(word, hidden),
                None => self.scope.remove(word),
            };
        }
        let mut process = process?;
        while self.peek(0) == "\\" {
            process = self.restriction(first, process)?;
        }
        Ok(process)
    }

    /// Prefixes and guards, and the process that follows them.
    fn guarded(&mut self, bound: &mut Bound<'t>) -> Checked<NodeId> {
        let (first, mut parts) = (self.at, Vec::new());
        let last = loop {
            let (start, word) = (self.at, self.peek(0));
            let is_bare = !matches!(self.peek(1), "!" | "?") && self.on_line(1) != "(";
            match (word, self.peek(1), self.peek(2)) {
                ("@", "idle", _) => {
                    self.at += 2;
                    continue;
                }
                ("when", "(", _) => {
                    self.at += 1;
                    let test = self.nested(Self::value)?;
                    self.foreign(self.since(start));
                    self.file.edits.replace(self.since(start), &format!("[{}]", test.text));
                    continue;
                }
                ("tau" | "τ", ..) if is_bare => self.at += 1,
                ("i", ..) if is_bare => {
                    self.foreign(self.token(0).span);
                    self.rewrite("tau");
                }
                ("e", ".", rest) if rest != "0" => {
                    self.at += 1;
                    self.early_exit.get_or_insert(self.since(start));
                    parts.push(self.add(Kind::Exit, start, &[]));
                }
                ("1" | "e", next, _) if is_bare => {
                    self.at += if (word, next) == ("e", ".") { 3 } else { 1 };
                    self.foreign(self.since(start));
                    break self.add(Kind::Exit, start, &[]);
                }
                (_, next, _) if is_channel(word) && (word != "nil" || !is_bare || next == ".") => {
                    parts.push(self.marked_action(bound)?);
                }
                _ => break self.atom()?,
            }
            if !self.eat(".") {
                // `a` and `a!` need no `.0`, but `a[1]` alone would be a call.
                if let ([action], false) = (&parts[..], self.has_semicolons || self.at > first + 2)
                {
                    return Ok(*action);
                }
                let Span { end, .. } = self.since(first);
                break self.file.tree.add(Kind::OpenEnd, Span { start: end, end }, &[]);
            }
        };
        if self.file.tree[last].span == self.since(first) {
            return Ok(last);
        }
        parts.push(last);
        Ok(self.add(Kind::Prefixed, first, &parts))
    }

    fn marked_action(&mut self, bound: &mut Bound<'t>) -> Checked<NodeId> {
        let (first, (channel, _)) = (self.at, self.name()?);
        let index = match (self.on_line(0), self.peek(1)) {
            ("(", ")") => self.nested(|_| Ok(None))?,
            ("(", _) => Some(Box::new(self.nested(Self::value)?)),
            _ => None,
        };
        let mark = if self.eat("!") {
            Mark::Send(if self.is_at_value() { Some(Box::new(self.payload()?)) } else { None })
        } else if !self.eat("?") {
            Mark::Bare
        } else if self.on_line(0) == "(" {
            Mark::Match(Box::new(self.nested(Self::value)?))
        } else if is_identifier(self.on_line(0)) {
            let (word, range) = self.binder()?;
            let variable = Variable { name: self.variable(word), range, is_parameter: false };
            bound.push((word, self.scope.insert(word, variable)));
            Mark::Receive(variable.name, range)
        } else {
            Mark::Wait
        };
        let (direction, differs) = match &mark {
            Mark::Send(value) => (Direction::Out, value.as_ref().is_some_and(|it| !it.is_atom())),
            Mark::Match(_) | Mark::Receive(_, Some(_)) => (Direction::In, true),
            Mark::Bare | Mark::Wait | Mark::Receive(_, None) => (Direction::In, false),
        };
        if differs || index.is_some() {
            self.foreign(self.since(first));
        }
        self.file.clues.has_marks |= !matches!(mark, Mark::Bare);
        let node = self.add(Kind::Action(channel, direction), first, &[]);
        self.file.prefixes.push(Prefix { node, channel, index, mark });
        Ok(node)
    }

    /// A word alone is a channel or a parameter, unless an input has bound it.
    pub(super) fn argument(&mut self) -> Checked<Argument> {
        let word = self.peek(0);
        let is_alone = matches!(self.peek(1), "," | "]") && !matches!(word, "true" | "false");
        match self.scope.get(word) {
            Some(&Variable { name, is_parameter: true, .. }) if is_alone => {
                self.at += 1;
                Ok(Argument::Name(name))
            }
            None if is_alone && is_channel(word) => Ok(Argument::Name(self.name()?.0)),
            _ => Ok(Argument::Value(self.value()?)),
        }
    }

    /// `x`, `x:0..3` or `x:Range`.
    pub(super) fn binder(&mut self) -> Checked<(&'t str, Option<(i64, i64)>)> {
        if !is_identifier(self.peek(0)) {
            return self.unexpected("a variable, which starts with a small letter");
        }
        let (word, _) = self.next();
        Ok((word, if self.eat(":") { Some(self.range()?) } else { None }))
    }

    fn range(&mut self) -> Checked<(i64, i64)> {
        let (first, word) = (self.at, self.peek(0));
        if word.starts_with('$') || word == ".." {
            self.at += usize::from(word != "..");
            self.expect("..")?;
            self.at += usize::from(self.peek(0).starts_with('$'));
            self.no_strings(self.since(first));
            return Ok((0, 0));
        }
        if super::is_process(word) {
            let (_, span) = self.next();
            let message = format!("the range `{word}` is not defined");
            let undefined = || refuse(span, message, format!("write `range {word} := 0..3` above"));
            return self.ranges.get(word).copied().map_or_else(undefined, Ok);
        }
        let low = self.integer()?;
        self.expect("..")?;
        let high = self.integer()?;
        if low < 0 || high < low {
            let message = "a range goes upwards, and starts at 0 or above";
            return refuse(self.since(first), message, "write one such as `0..3`");
        }
        Ok((low, high))
    }

    pub(super) fn range_definition(&mut self) -> Checked<()> {
        let name = self.peek(1);
        self.at += 3;
        let range = self.range()?;
        self.ranges.insert(name, range);
        Ok(())
    }

    /// A call with an argument outside the range of its parameter takes no step.
    pub(super) fn guard_by_ranges(&mut self, body: NodeId, parameters: &[Variable]) {
        let test = |variable: &Variable| {
            let ((low, high), x) = (variable.range?, self.file.tree.names.spelling(variable.name));
            Some(format!("{low} <= {x} and {x} <= {high}"))
        };
        let tests: Vec<_> = parameters.iter().filter_map(test).collect();
        if !tests.is_empty() {
            self.file.forms.wrap(body, &format!("[{}](", tests.join(" and ")), ")");
        }
    }

    /// Keeps channels and values apart, as pseuCo does, and notes what only the whole text shows.
    pub(super) fn check_kinds(&mut self) -> Checked<()> {
        let (tree, classes) = (&self.file.tree, Classes::new(&self.file.tree));
        let used = self.file.prefixes.iter().map(|prefix| prefix.channel);
        let named = tree.names.all().filter(|&name| !tree.names.is_variable(name));
        let channels: HashSet<_> = used.chain(named).map(|name| classes.of(name)).collect();
        let given = tree.passed().filter(|(.., argument)| matches!(argument, Argument::Value(_)));
        let given = given.map(|(call, variable, _)| (variable, tree[call].span));
        let values: Vec<_> = self.read.iter().copied().chain(given).collect();
        if let Some(&(name, span)) = values.iter().find(|it| channels.contains(&classes.of(it.0))) {
            let message =
                format!("`{}` is a value here, and elsewhere a channel", tree.names.word(name));
            return refuse(span, message, "an argument that nothing binds is a channel");
        }
        let values: HashSet<_> = values.iter().map(|&(name, _)| classes.of(name)).collect();
        let takes_values =
            |variables: &[_]| variables.iter().any(|&it| values.contains(&classes.of(it)));
        let definitions = tree.definitions.iter().filter(|it| takes_values(&it.variables));
        self.file.need_values = definitions.map(|it| it.body()).collect();

        if let Some(prefix) = classes.first_mixed(&self.file.prefixes) {
            let (span, a) = (tree[prefix.node].span, tree.names.word(prefix.channel));
            let warning =
                Diagnostic::warning(span, format!("a bare `{a}` meets nothing in pseuCo"));
            self.file.warnings.push(warning.help(format!("only `{a}!` and `{a}?` meet")));
            self.file.clues.foreign.get_or_insert(span);
        }
        let waits = |id| matches!(tree[id].kind, Kind::Par { .. } | Kind::Sequence);
        if let Some(span) = self.early_exit.filter(|_| tree.ids().any(waits)) {
            let message = "going on after `e` cannot be translated in a file with `|` or `;`";
            self.unsupported(
                span,
                message,
                "`e` is the action of `1`: rename it if that is not meant",
            );
        }
        Ok(())
    }
}
