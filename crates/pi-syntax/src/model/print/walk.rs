//! Prints the processes of a written or an elaborated tree.
//!
//! An elaborated sequence is put together again: the call of a continuation is printed as the
//! process that it stands for, and hidden arguments are left out.

use std::borrow::Cow;
use std::collections::{HashMap, HashSet};
use std::ops::ControlFlow;

use super::{Printer, Token};
use crate::model::spelling::{is_barred, is_capitalised, is_marked};
use crate::model::tree::{Chain, Kind};
use crate::model::{
    BinderId, Binders, Children, Definition, DefinitionId, Expression, Node, Part, Referent, Role,
    Term, Test, Use, Uses,
};

/// The loosest construct that may stand somewhere without parentheses.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Level {
    Par,
    Sum,
    Prefix,
    /// As `Prefix`, but an `else` follows, which an `if` that has none would take for its own.
    BeforeElse,
}

/// Where a process is printed.
#[derive(Clone, Copy)]
struct Surroundings {
    level: Level,
    /// The continuation that is printed after it by a process further out.
    until: Option<DefinitionId>,
}

impl Surroundings {
    fn at(self, level: Level) -> Self {
        Self { level, ..self }
    }

    /// That of the last part of a prefix, a test or the like.
    fn last(self) -> Self {
        self.at(self.level.max(Level::Prefix))
    }
}

enum PrintTask<'m> {
    Print(Node<'m>, Surroundings),
    Operands(Node<'m>, Children<'m>, &'static str, Surroundings),
    Put(&'static str, Node<'m>),
    Close(Node<'m>),
}

/// A name as it will be printed, and whether its binder is printed too.
pub(super) type Spelled<'m> = (Cow<'m, str>, bool);

pub(super) struct Walk<'m, 'a, 'w> {
    pub printer: &'w Printer<'m, 'a>,
    emit: &'w mut dyn FnMut(Token<'m>, bool),
    written: usize,
    pub respelled: HashSet<String>,
    /// The parameters of continuations, spelled as the hidden arguments that they stand for.
    pub carried: HashMap<BinderId, Spelled<'m>>,
    pending: Vec<PrintTask<'m>>,
}

/// Returns the new spellings that it used.
pub(super) fn walk<'m>(
    printer: &Printer<'m, '_>,
    emit: &mut dyn FnMut(Token<'m>, bool),
) -> HashSet<String> {
    let mut walk = Walk {
        printer,
        emit,
        written: 0,
        respelled: HashSet::new(),
        carried: HashMap::new(),
        pending: vec![PrintTask::Print(
            printer.root,
            Surroundings { level: Level::Par, until: None },
        )],
    };
    let mut cut = false;
    while let Some(task) = walk.pending.pop() {
        match task {
            PrintTask::Close(node) => walk.put(")", node),
            _ if cut => {}
            PrintTask::Put(text, node) => walk.put(text, node),
            PrintTask::Print(node, place) => cut = walk.process(node, place).is_break(),
            PrintTask::Operands(chain, mut rest, operator, place) => {
                if let Some(next) = rest.next() {
                    walk.put(operator, chain);
                    let rest = PrintTask::Operands(chain, rest, operator, place);
                    walk.pending.extend([rest, PrintTask::Print(next, place)]);
                }
            }
        }
    }
    walk.respelled
}

/// The continuation of a node, unless a process further out prints it.
fn sequel(node: Node<'_>, place: Surroundings) -> Option<Definition<'_>> {
    node.model().definition(node.origin().then.filter(|&then| Some(then) != place.until)?)
}

fn is_continuation(callee: Definition<'_>) -> bool {
    matches!(callee.role(), Role::Continuation(_))
}

impl<'m> Walk<'m, '_, '_> {
    pub fn token(&mut self, (text, local): Spelled<'m>, part: Part) {
        if text.is_empty() {
            return;
        }
        self.written += text.chars().count();
        (self.emit)(Token { text, part }, local);
    }

    pub fn put(&mut self, text: &'m str, node: Node<'m>) {
        self.token((text.into(), false), Part::Node(node.id()));
    }

    pub fn keeps(&self, part: Part) -> bool {
        self.printer.keeps.as_ref().is_none_or(|keeps| keeps(part))
    }

    pub fn room(&mut self, node: Node<'m>) -> ControlFlow<()> {
        if self.written < self.printer.limit {
            return ControlFlow::Continue(());
        }
        self.put("…", node);
        ControlFlow::Break(())
    }

    /// Notes what a call hands on to its continuation, which is printed later.
    fn carry(&mut self, call: Node<'m>, arguments: Uses<'m>) {
        let Some(then) = call.origin().then.and_then(|then| call.model().definition(then)) else {
            return;
        };
        for (parameter, argument) in then.parameters().zip(arguments.filter(|it| !it.is_written()))
        {
            let spelled = self.spelled(argument);
            self.carried.insert(parameter.id(), spelled);
        }
    }

    /// Whether the node is a `0` that can be left out there.
    fn leaves_out(&mut self, node: Node<'m>, place: Surroundings) -> bool {
        self.keeps(Part::Node(node.id()))
            && match node.term() {
                Term::Nil => true,
                Term::Call(callee, arguments) if is_continuation(callee) => {
                    self.carry(node, arguments);
                    sequel(node, place).is_none()
                }
                _ => false,
            }
    }

    fn continuation(
        &mut self,
        prefix: Node<'m>,
        then: Node<'m>,
        place: Surroundings,
        always: bool,
    ) {
        if always || !self.leaves_out(then, place) {
            self.put(".", prefix);
            self.pending.push(PrintTask::Print(then, place.last()));
        }
    }

    fn chain(
        &mut self,
        node: Node<'m>,
        operator: &'static str,
        around: Surroundings,
        inner: Level,
    ) {
        if around.level >= inner {
            self.put("(", node);
            self.pending.push(PrintTask::Close(node));
        }
        let mut operands = node.children();
        let first = operands.next().map(|first| PrintTask::Print(first, around.at(inner)));
        let rest = PrintTask::Operands(node, operands, operator, around.at(inner));
        self.pending.extend([rest].into_iter().chain(first));
    }

    /// `(first).second`. The first part stops short of the continuation `until`.
    fn sequence(
        &mut self,
        node: Node<'m>,
        [first, second]: [Node<'m>; 2],
        until: Option<DefinitionId>,
        place: Surroundings,
    ) {
        self.pending.extend([PrintTask::Print(second, place.last()), PrintTask::Put(".", node)]);
        // `Name.P` is an input where a variable has the name of the definition.
        if !matches!(first.kind(), Kind::Call { .. }) || node.model().forms.hides_definition {
            self.put("(", node);
            self.pending.push(PrintTask::Close(node));
        }
        self.pending.push(PrintTask::Print(first, Surroundings { level: Level::Par, until }));
    }

    fn process(&mut self, node: Node<'m>, place: Surroundings) -> ControlFlow<()> {
        let part = Part::Node(node.id());
        self.room(node)?;
        if node.initialises().is_some() {
            self.initialiser(node);
            return ControlFlow::Continue(());
        }
        if !self.keeps(part) {
            self.put("_", node);
            return ControlFlow::Continue(());
        }
        if node.model().marks.written_at(node.id()).is_some() {
            self.put("@idle ", node);
        }
        match (node.term(), sequel(node, place)) {
            (Term::Call(callee, arguments), sequel) if is_continuation(callee) => {
                self.carry(node, arguments);
                match sequel {
                    Some(sequel) => self.pending.push(PrintTask::Print(sequel.body(), place)),
                    None => self.put("0", node),
                }
            }
            (Term::Call(..) | Term::Sum(_) | Term::Par(_) | Term::If(..), Some(sequel)) => {
                self.sequence(node, [node, sequel.body()], Some(sequel.id()), place);
            }
            (Term::Hole, _) => self.written_form(node, place),
            (Term::Nil, _) => self.put("0", node),
            (Term::Input(channel, names, then), _) => self.input(channel, names, then, place)?,
            (Term::Output(channel, names, then), _) => {
                if names.len() == 0 || self.needs_quote(channel) {
                    self.put("'", node);
                }
                self.value(channel, part);
                if names.len() > 0 {
                    self.uses(node, ["<", ">"], names)?;
                }
                self.continuation(node, then, place, false);
            }
            (Term::Tau(then), _) => {
                self.put("tau", node);
                self.continuation(node, then, place, false);
            }
            (Term::Match(left, test, right, then), _) => {
                let sign = match test {
                    Test::Equal => " = ",
                    Test::Different => " != ",
                };
                for (before, name) in [("[", left), (sign, right)] {
                    self.put(before, node);
                    self.value(name, part);
                }
                self.put("]", node);
                self.pending.push(PrintTask::Print(then, place.last()));
            }
            (Term::Guard(test, then), _) => {
                self.put("[", node);
                self.test(test);
                self.put("]", node);
                self.pending.push(PrintTask::Print(then, place.last()));
            }
            (Term::If(test, then, otherwise), None) => {
                self.put("if ", node);
                self.test(test);
                self.put(" then ", node);
                if place.level < Level::BeforeElse && self.leaves_out(otherwise, place) {
                    self.pending.push(PrintTask::Print(then, place.last()));
                } else {
                    self.pending.extend([
                        PrintTask::Print(otherwise, place.last()),
                        PrintTask::Put(" else ", node),
                        PrintTask::Print(then, place.at(Level::BeforeElse)),
                    ]);
                }
            }
            (Term::Assert(test, words, then), _) => {
                self.put("assert(", node);
                self.test(test);
                for text in words.into_iter().flat_map(|words| [", \"", words, "\""]) {
                    self.put(text, node);
                }
                self.put(")", node);
                self.continuation(node, then, place, false);
            }
            (Term::New(names, _), _) => {
                self.binders(node, ["new ", ". "], names)?;
                self.pending.extend(
                    node.children().last().map(|body| PrintTask::Print(body, place.last())),
                );
            }
            (Term::Replicate(then), _) => {
                self.put("!", node);
                self.pending.push(PrintTask::Print(then, place.last()));
            }
            (Term::Sum(_), None) => self.chain(node, " + ", place, Level::Prefix),
            (Term::Par(_), None) => self.chain(node, " | ", place, Level::Sum),
            (Term::Call(callee, arguments), None) => {
                self.carry(node, arguments);
                self.call(node, callee)?;
            }
        }
        ControlFlow::Continue(())
    }

    /// A hole, or one of the forms that only a written tree has.
    fn written_form(&mut self, node: Node<'m>, place: Surroundings) {
        let mut parts = node.children();
        match (node.kind(), parts.next(), parts.next()) {
            (Kind::Sequence, Some(first), Some(second)) => {
                self.sequence(node, [first, second], None, place)
            }
            (Kind::Over(chain, index), Some(body), _) => {
                self.put(if chain == Chain::Par { "par " } else { "sum " }, node);
                node.model().binder(index).into_iter().for_each(|index| self.binder(node, index));
                self.put(". ", node);
                self.pending.push(PrintTask::Print(body, place.last()));
            }
            _ => self.put("_", node),
        }
    }

    fn input(
        &mut self,
        channel: Use<'m>,
        names: Binders<'m>,
        then: Node<'m>,
        place: Surroundings,
    ) -> ControlFlow<()> {
        let node = channel.node();
        let (bracketed, like_a_call) = match channel.expression() {
            // In a text with no other sign of values, `x[i]` would be read as an undefined call.
            Some(name) => (
                false,
                matches!(name, Expression::Index(..)) && node.model().origins.written.is_none(),
            ),
            None => {
                let (spelled, _) = self.spelled(channel);
                (reads_otherwise(&spelled), is_capitalised(&spelled) || channel.is_also_defined())
            }
        };
        self.value(channel, Part::Node(node.id()));
        if node.is_like_an_assertion() && !node.model().forms.assert_is_name {
            self.put("?", node);
        }
        if bracketed || names.len() > 0 {
            self.binders(node, ["(", ")"], names)?;
        }
        self.continuation(node, then, place, like_a_call);
        ControlFlow::Continue(())
    }

    /// Whether `channel<x>` would be read as something other than an output on it.
    fn needs_quote(&mut self, channel: Use<'m>) -> bool {
        let root = channel.referents().next();
        if matches!(root, Some(Referent::Bound(_))) {
            return false;
        }
        let (spelled, _) = self.spelled(channel);
        match (channel.expression(), root) {
            (None, _) => is_marked(&spelled) || channel.is_also_defined(),
            (Some(_), Some(Referent::Global(id))) if !channel.model().is_private(id) => {
                is_capitalised(&spelled)
                    || channel.model().global(id).is_some_and(reads_otherwise)
                    || channel.model().defined_globals.binary_search(&id).is_ok()
            }
            (Some(_), _) => false,
        }
    }
}

/// Whether the name alone would be read as something other than an input.
fn reads_otherwise(name: &str) -> bool {
    matches!(name, "_" | "0" | "zero" | "tau" | "τ" | "new")
        || name.starts_with('ν')
        || is_barred(name)
}
