//! The printer. What it writes parses back to the same tree.

use std::borrow::Cow;
use std::collections::{HashMap, HashSet};
use std::fmt;
use std::ops::ControlFlow;

use super::spelling::{is_barred, is_capitalised, is_marked};
use super::{Binders, Children, Model, Node, Part, Referent, Term, Test, Use, Uses};

/// A piece of a printed process. Joined without separators, the pieces give its text.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Token<'m> {
    /// What is printed.
    pub text: Cow<'m, str>,
    /// The smallest part whose erasure would remove it.
    pub part: Part,
}

type Spell<'a> = Box<dyn Fn(Use<'_>) -> Option<String> + 'a>;

/// A process, ready to be displayed on one line. Made by [`Node::printer`].
///
/// ```
/// # use pi_syntax::model::Model;
/// let model: Model = "Relay(a, b) = a(x).b<x>.Relay(a, b)  Relay(left, right)".parse()?;
/// let body = model.definitions().next().unwrap().body();
/// let live = body.printer().spell(|name| Some(name.name().to_uppercase()));
/// assert_eq!(live.limit(10).to_string(), "A(x).B<x>.…");
/// # Ok::<(), pi_syntax::model::Diagnostics>(())
/// ```
#[must_use]
pub struct Printer<'m, 'a> {
    root: Node<'m>,
    spell: Option<Spell<'a>>,
    keeps: Option<Box<dyn Fn(Part) -> bool + 'a>>,
    limit: usize,
}

impl<'m> Node<'m> {
    /// Prints it with other names, in part, or cut short. `Display` prints it as it is.
    pub fn printer<'a>(self) -> Printer<'m, 'a> {
        Printer { root: self, spell: None, keeps: None, limit: usize::MAX }
    }
}

impl<'m, 'a> Printer<'m, 'a> {
    /// Respells the names that are not bound inside the process; `None` leaves one as written.
    /// A binder that would capture a new spelling gets a prime.
    pub fn spell(mut self, spell: impl Fn(Use<'_>) -> Option<String> + 'a) -> Self {
        self.spell = Some(Box::new(spell));
        self
    }

    /// Prints `_` for each part that `keeps` refuses.
    pub fn slice(mut self, keeps: impl Fn(Part) -> bool + 'a) -> Self {
        self.keeps = Some(Box::new(keeps));
        self
    }

    /// Stops at the first process or listed name after this many characters, with `…`, and closes
    /// the open brackets. The cost then depends on the limit and not on the process.
    pub fn limit(mut self, characters: usize) -> Self {
        self.limit = characters;
        self
    }

    /// The text in pieces, each with the part that it belongs to.
    pub fn tokens(&self) -> Vec<Token<'m>> {
        let (mut tokens, mut locals) = (Vec::new(), Vec::new());
        let respelled = self.walk(&mut |token, local| {
            locals.extend(local.then_some(tokens.len()));
            tokens.push(token);
        });
        if !respelled.is_empty() {
            let taken: HashSet<String> = tokens.iter().map(|t| t.text.to_string()).collect();
            let mut primed: HashMap<String, String> = HashMap::new();
            let mut given = HashSet::new();
            for at in locals {
                let text = &mut tokens[at].text;
                if respelled.contains(&**text) {
                    let name = primed.entry(text.to_string()).or_insert_with_key(|name| {
                        let mut name = name.clone();
                        while taken.contains(&name) || !given.insert(name.clone()) {
                            name.push('\'');
                        }
                        name
                    });
                    *text = name.clone().into();
                }
            }
        }
        tokens
    }

    /// Returns the new spellings that it used.
    fn walk(&self, emit: &mut dyn FnMut(Token<'m>, bool)) -> HashSet<String> {
        let mut walk = Walk {
            printer: self,
            emit,
            written: 0,
            respelled: HashSet::new(),
            pending: vec![Task::Print(self.root, Level::Par)],
        };
        let mut cut = false;
        while let Some(task) = walk.pending.pop() {
            match task {
                Task::Close(node) => walk.put(")", node),
                _ if cut => {}
                Task::Print(node, level) => cut = walk.process(node, level).is_break(),
                Task::Operands(chain, mut rest, operator, level) => {
                    if let Some(next) = rest.next() {
                        walk.put(operator, chain);
                        let rest = Task::Operands(chain, rest, operator, level);
                        walk.pending.extend([rest, Task::Print(next, level)]);
                    }
                }
            }
        }
        walk.respelled
    }
}

/// The loosest construct that may stand somewhere without parentheses.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Level {
    Par,
    Sum,
    Prefix,
}

enum Task<'m> {
    Print(Node<'m>, Level),
    Operands(Node<'m>, Children<'m>, &'static str, Level),
    Close(Node<'m>),
}

struct Walk<'m, 'a, 'w> {
    printer: &'w Printer<'m, 'a>,
    emit: &'w mut dyn FnMut(Token<'m>, bool),
    written: usize,
    respelled: HashSet<String>,
    pending: Vec<Task<'m>>,
}

/// A name as it will be printed, and whether its binder is printed too.
type Spelled<'m> = (Cow<'m, str>, bool);

impl<'m> Walk<'m, '_, '_> {
    fn token(&mut self, (text, local): Spelled<'m>, part: Part) {
        self.written += text.chars().count();
        (self.emit)(Token { text, part }, local);
    }

    fn put(&mut self, text: &'m str, node: Node<'m>) {
        self.token((text.into(), false), Part::Node(node.id()));
    }

    fn keeps(&self, part: Part) -> bool {
        self.printer.keeps.as_ref().is_none_or(|keeps| keeps(part))
    }

    fn room(&mut self, node: Node<'m>) -> ControlFlow<()> {
        if self.written < self.printer.limit {
            return ControlFlow::Continue(());
        }
        self.put("…", node);
        ControlFlow::Break(())
    }

    fn spelled(&mut self, name: Use<'m>) -> Spelled<'m> {
        let root = self.printer.root;
        if let Referent::Bound(id) = name.referent()
            && let Some(node) = root.model().binder(id).and_then(|binder| binder.node())
            && node.id() >= root.id()
        {
            return (name.name().into(), true);
        }
        match self.printer.spell.as_ref().and_then(|spell| spell(name)) {
            Some(other) if other != name.name() => {
                self.respelled.insert(other.clone());
                (other.into(), false)
            }
            _ => (name.name().into(), false),
        }
    }

    fn list<T>(
        &mut self,
        node: Node<'m>,
        [open, close]: [&'m str; 2],
        items: impl Iterator<Item = T>,
        item: impl Fn(&mut Self, T),
    ) -> ControlFlow<()> {
        self.put(open, node);
        let whole = items.enumerate().try_for_each(|(index, next)| {
            if index > 0 {
                self.put(", ", node);
                self.room(node)?;
            }
            item(self, next);
            ControlFlow::Continue(())
        });
        self.put(close, node);
        whole
    }

    fn uses(&mut self, node: Node<'m>, ends: [&'m str; 2], names: Uses<'m>) -> ControlFlow<()> {
        self.list(node, ends, names, |walk, name| {
            let part = Part::Use(name.id());
            let spelled = match walk.keeps(part) {
                true => walk.spelled(name),
                false => ("_".into(), false),
            };
            walk.token(spelled, part);
        })
    }

    fn binders(&mut self, at: Node<'m>, ends: [&'m str; 2], names: Binders<'m>) -> ControlFlow<()> {
        self.list(at, ends, names, |walk, name| {
            let spelled = (name.name().into(), true);
            walk.token(spelled, Part::Node(at.id()));
        })
    }

    fn continuation(&mut self, prefix: Node<'m>, then: Node<'m>, always: bool) {
        let kept = self.keeps(Part::Node(then.id()));
        if always || !kept || !matches!(then.term(), Term::Nil) {
            self.put(".", prefix);
            self.pending.push(Task::Print(then, Level::Prefix));
        }
    }

    fn chain(&mut self, node: Node<'m>, operator: &'static str, around: Level, inner: Level) {
        if around >= inner {
            self.put("(", node);
            self.pending.push(Task::Close(node));
        }
        let mut operands = node.children();
        let first = operands.next().map(|first| Task::Print(first, inner));
        let rest = Task::Operands(node, operands, operator, inner);
        self.pending.extend([rest].into_iter().chain(first));
    }

    fn process(&mut self, node: Node<'m>, level: Level) -> ControlFlow<()> {
        let part = Part::Node(node.id());
        let term = match self.keeps(part) {
            true => node.term(),
            false => Term::Hole,
        };
        self.room(node)?;
        if !matches!(term, Term::Hole) && node.model().marks.written_at(node.id()).is_some() {
            self.put("@idle ", node);
        }
        match term {
            Term::Hole => self.put("_", node),
            Term::Nil => self.put("0", node),
            Term::Input(channel, names, then) => {
                let spelled = self.spelled(channel);
                let bracketed = names.len() > 0 || reads_otherwise(&spelled.0);
                let like_a_call = is_capitalised(&spelled.0) || channel.is_also_defined();
                self.token(spelled, part);
                if bracketed {
                    self.binders(node, ["(", ")"], names)?;
                }
                self.continuation(node, then, like_a_call);
            }
            Term::Output(channel, names, then) => {
                let spelled = self.spelled(channel);
                let bound = matches!(channel.referent(), Referent::Bound(_));
                let in_doubt = is_marked(&spelled.0) || channel.is_also_defined();
                if names.len() == 0 || (!bound && in_doubt) {
                    self.put("'", node);
                }
                self.token(spelled, part);
                if names.len() > 0 {
                    self.uses(node, ["<", ">"], names)?;
                }
                self.continuation(node, then, false);
            }
            Term::Tau(then) => {
                self.put("tau", node);
                self.continuation(node, then, false);
            }
            Term::Match(left, test, right, then) => {
                let sign = match test {
                    Test::Equal => " = ",
                    Test::Different => " != ",
                };
                for (before, name) in [("[", left), (sign, right)] {
                    self.put(before, node);
                    let spelled = self.spelled(name);
                    self.token(spelled, part);
                }
                self.put("]", node);
                self.pending.push(Task::Print(then, Level::Prefix));
            }
            Term::Guard(..) | Term::If(..) | Term::Assert(..) => self.put("…", node),
            Term::New(names, then) => {
                self.binders(node, ["new ", ". "], names)?;
                self.pending.push(Task::Print(then, Level::Prefix));
            }
            Term::Replicate(then) => {
                self.put("!", node);
                self.pending.push(Task::Print(then, Level::Prefix));
            }
            Term::Sum(_) => self.chain(node, " + ", level, Level::Prefix),
            Term::Par(_) => self.chain(node, " | ", level, Level::Sum),
            Term::Call(callee, arguments) => {
                self.put(callee.name(), node);
                if arguments.len() > 0 {
                    self.uses(node, ["(", ")"], arguments)?;
                }
            }
        }
        ControlFlow::Continue(())
    }
}

/// Whether the name alone would be read as something other than an input.
fn reads_otherwise(name: &str) -> bool {
    matches!(name, "_" | "0" | "zero" | "tau" | "τ" | "new")
        || name.starts_with('ν')
        || is_barred(name)
}

impl Use<'_> {
    /// Whether a definition has the same name.
    pub(super) fn is_also_defined(self) -> bool {
        match self.referent() {
            Referent::Hole => false,
            Referent::Bound(id) => self.model().binders[id.index()].hides,
            Referent::Global(id) => self.model().defined_globals.binary_search(&id).is_ok(),
        }
    }
}

impl fmt::Debug for Printer<'_, '_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Printer").field("root", &self.root).finish_non_exhaustive()
    }
}

impl fmt::Display for Printer<'_, '_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.spell.is_some() {
            return self.tokens().iter().try_for_each(|t| f.write_str(&t.text));
        }
        let mut result = Ok(());
        self.walk(&mut |token, _| result = result.and_then(|()| f.write_str(&token.text)));
        result
    }
}

impl fmt::Display for Node<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.printer().fmt(f)
    }
}

/// Prints a line for each definition and for the main process, in source order, without comments.
impl fmt::Display for Model {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut main = Some(self.main());
        for definition in self.definitions() {
            if let Some(main) = main.take_if(|main| main.id() < definition.body().id()) {
                writeln!(f, "{main}")?;
            }
            f.write_str(definition.name())?;
            let parameters: Vec<_> = definition.parameters().map(|name| name.name()).collect();
            if !parameters.is_empty() {
                write!(f, "({})", parameters.join(", "))?;
            }
            writeln!(f, " = {}", definition.body())?;
        }
        main.map_or(Ok(()), |main| writeln!(f, "{main}"))
    }
}
