//! A slice, shown in the author's own text.

use super::editor::{Editor, is_layout, pieces};
use super::library::OBJECTS;
use super::parse::is_misread;
use super::spelling::{is_barred, is_marked, is_prime};
use super::tree::Kind;
use super::{Model, Node, NodeId, Position, Referent, Span, Term, Use, UseId};

/// Something that a slice keeps or erases.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Part {
    /// A process. Erasing it erases everything under it.
    Node(NodeId),
    /// A payload or an argument. A channel, a test or a side of a match goes with its process.
    Use(UseId),
}

impl From<NodeId> for Part {
    fn from(node: NodeId) -> Self {
        Self::Node(node)
    }
}

impl From<UseId> for Part {
    fn from(name: UseId) -> Self {
        Self::Use(name)
    }
}

impl<'m> Node<'m> {
    /// Its payloads or its arguments: the names that a slice can erase one by one. The
    /// [hidden](Use::is_written) ones are left out.
    pub fn passed(self) -> impl Iterator<Item = Use<'m>> {
        let names = match self.term() {
            Term::Output(_, names, _) | Term::Call(_, names) => Some(names),
            _ => None,
        };
        names.into_iter().flatten().filter(|name| name.is_written())
    }

    /// Its span with what goes when it goes: its parentheses and its mark.
    fn extent(self) -> Span {
        let Model { parentheses, marks, .. } = self.model();
        if let Ok(at) = parentheses.binary_search_by_key(&self.id(), |&(node, _)| node) {
            return parentheses[at].1;
        }
        Span { start: marks.written_at(self.id()).unwrap_or(self.span()).start, ..self.span() }
    }

    fn is_unwritten_else(self) -> bool {
        self.is_implicit()
            && self.parent().is_some_and(|parent| matches!(parent.kind(), Kind::If(_)))
    }

    /// Whether it is the body of `new x (P)`, which has only its parentheses for a dot.
    fn lacks_dot(self) -> bool {
        let Some(Term::New(names, _)) = self.parent().map(Node::term) else {
            return false;
        };
        let after = names.last().map_or(0, |name| name.span().end) as usize;
        let gap = self.model().text.get(after..self.extent().start as usize);
        gap.is_some_and(|gap| pieces(gap).all(is_layout))
    }
}

/// A visited part, in source order.
enum Visit<'m> {
    Kept(Node<'m>),
    Erased(Node<'m>),
    Name(Use<'m>, bool),
}

impl Model {
    /// Visits the kept nodes and the outermost erased parts.
    fn visit<'m>(&'m self, keeps: impl Fn(Part) -> bool, mut visit: impl FnMut(Visit<'m>)) {
        let mut next = NodeId(0);
        // The definitions that stand in for built-in ones come last, and are not in the text.
        let own = self.definitions.len() - self.forms.built_in;
        let end = self.definitions.get(own).map_or(NodeId(u32::MAX), |stand_in| stand_in.body);
        while let Some(node) = self.node(next).filter(|_| next < end) {
            if keeps(Part::Node(next)) {
                visit(Visit::Kept(node));
                for name in node.passed() {
                    visit(Visit::Name(name, keeps(Part::Use(name.id()))));
                }
                next.0 += 1;
            } else {
                visit(Visit::Erased(node));
                next = node.end();
            }
        }
    }

    /// The stretches of [`Model::text`] that a slice erases: disjoint and in order, each with its
    /// parentheses and its mark. A `.0` that the text leaves out has an empty span. A piece of text
    /// stays if any of its [copies](Model::copies) does.
    pub fn erased_spans(&self, keeps: impl Fn(Part) -> bool) -> Vec<Span> {
        match &self.origins.written {
            Some(written) => written.spans_without(&self.written_slice(keeps)),
            None => self.spans_without(&keeps),
        }
    }

    /// The text of the main process, with its parentheses and without any declaration.
    pub fn main_span(&self) -> Span {
        self.written().main().extent()
    }

    fn spans_without(&self, keeps: &dyn Fn(Part) -> bool) -> Vec<Span> {
        let mut spans = Vec::new();
        self.visit(keeps, |visit| match visit {
            Visit::Erased(node) => spans.push(node.extent()),
            Visit::Name(name, false) => spans.push(name.span()),
            _ => {}
        });
        spans
    }

    /// The text with `_` for each part that `keeps` refuses. It parses, and every comment and
    /// every kept part stays on its line. A piece of text stays if any of its
    /// [copies](Model::copies) does, and a constant that was set has its new value.
    ///
    /// ```
    /// use pi_syntax::model::{Model, NodeId, Part};
    ///
    /// let model: Model = "a(x).(b<x> + c<x>)  # relay\n| a<m>".parse()?;
    /// let text = model.sliced_text(|part| part != Part::Node(NodeId(2)));
    /// assert_eq!(text, "a(x)._  # relay\n| a<m>");
    /// # Ok::<(), pi_syntax::model::Diagnostics>(())
    /// ```
    pub fn sliced_text(&self, keeps: impl Fn(Part) -> bool) -> String {
        let Some(written) = &self.origins.written else { return self.text_without(&keeps) };
        let keeps = self.written_slice(keeps);
        let mut text = written.text_without(&keeps);
        // What is left may not show that it has values, or that it uses built-in definitions.
        let missing = if written.loses_built_ins(&keeps) {
            "global _ = _\n"
        } else if is_misread(&text) {
            "global _\n"
        } else {
            return text;
        };
        text.extend(["\n", missing].into_iter().skip(usize::from(text.ends_with('\n'))));
        text
    }

    /// Whether a slice of a written tree keeps a call of a built-in definition, but no declaration
    /// of a built-in object.
    fn loses_built_ins(&self, keeps: &dyn Fn(Part) -> bool) -> bool {
        let (mut calls, mut declares) = (false, false);
        self.visit(keeps, |visit| match visit {
            Visit::Kept(node) => match (node.term(), node.initialises()) {
                (Term::Call(callee, _), None) => calls |= callee.span() == Span::NOWHERE,
                (Term::Call(callee, _), Some(_)) => {
                    declares |= OBJECTS.contains(&callee.name()) && callee.span() == Span::NOWHERE
                }
                (_, name) => declares |= name.is_some(),
            },
            Visit::Erased(node) => declares |= node.initialises().is_some(),
            Visit::Name(..) => {}
        });
        calls && !declares
    }

    fn text_without(&self, keeps: &dyn Fn(Part) -> bool) -> String {
        // `s'<x>` sends on `s'` only while something else shows that `s'` is a name.
        let mut shown = vec![false; self.globals.len()];
        self.visit(keeps, |visit| {
            let names = match visit {
                Visit::Name(name, true) => [Some(name), None],
                Visit::Kept(node) => match node.term() {
                    Term::Match(left, _, right, _) => [Some(left), Some(right)],
                    Term::Input(channel, ..) if !self.is_bare_bar(channel) => [Some(channel), None],
                    _ => return,
                },
                _ => return,
            };
            for referent in names.into_iter().flatten().flat_map(Use::referents) {
                if let Referent::Global(id) = referent {
                    shown[id.index()] = true;
                }
            }
        });
        let in_doubt = |name: Use<'_>| {
            let written = self.text[name.span().range()].chars();
            matches!(name.referent(), Referent::Global(id) if !shown[id.index()])
                && is_marked(name.name())
                && (written.map(|c| if is_prime(c) { '\'' } else { c })).eq(name.name().chars())
        };
        let assert_stays_a_name = self.forms.assert_is_name && self.spans_without(keeps).is_empty();
        let mut editor = Editor::new(&self.text, &self.forms.overridden);
        // The kept `else 0`s that the text leaves out, by where they would stand.
        let mut unwritten_elses: Vec<u32> = Vec::new();
        self.visit(keeps, |visit| match visit {
            Visit::Erased(node) if node.is_unwritten_else() => {
                // An `else` goes to the nearest `if`, so those inside this one need theirs first.
                let at = node.span().start;
                for _ in unwritten_elses.drain(..).filter(|&inner| inner == at) {
                    editor.insert(at, " else 0");
                }
                editor.erase(node.span(), " else ");
            }
            Visit::Kept(node) if node.is_unwritten_else() => {
                unwritten_elses.push(node.span().start)
            }
            Visit::Erased(node) => {
                let dot = node.is_implicit() || node.lacks_dot();
                editor.erase(node.extent(), if dot { "." } else { "" });
            }
            Visit::Name(name, false) => editor.erase(name.span(), ""),
            Visit::Name(_, true) => {}
            Visit::Kept(node) => match node.term() {
                Term::Output(channel, ..)
                    if (in_doubt(channel) || self.is_like_a_call(channel))
                        && channel.span().start == node.span().start
                        && self.after(channel) != Some("!") =>
                {
                    editor.insert(node.span().start, "'");
                }
                // In the first grammar, `A = x!y` ends the definition at `x`.
                Term::Replicate(_) if self.text[node.span().range()].starts_with('!') => {
                    editor.separate(node.span().start);
                }
                Term::Input(channel, ..)
                    if node.is_like_an_assertion()
                        && !assert_stays_a_name
                        && self.after(channel) == Some("(") =>
                {
                    editor.insert(channel.span().end, "?");
                }
                Term::Input(channel, ..) if in_doubt(channel) => {
                    editor.insert(channel.span().end, "()");
                }
                _ => {}
            },
        });
        editor.finish()
    }

    /// Whether this is `ā` with no list after it, which could be read as `'a`.
    fn is_bare_bar(&self, channel: Use<'_>) -> bool {
        is_barred(channel.name()) && !matches!(self.after(channel), Some("(" | "?"))
    }

    /// Whether this is the channel of `Name<a>`, which the first grammar does not read as a call.
    fn is_like_a_call(&self, channel: Use<'_>) -> bool {
        matches!(channel.referent(), Referent::Global(_))
            && channel.is_also_defined()
            && &self.text[channel.span().range()] == channel.name()
    }

    /// The first character after the name on its line, layout aside.
    fn after(&self, name: Use<'_>) -> Option<&str> {
        pieces(&self.text[name.span().end as usize..])
            .take_while(|piece| !piece.contains('\n'))
            .find(|piece| !is_layout(piece))
    }
}

impl Model {
    /// The smallest part that has a character at this position. A channel stands for its prefix,
    /// an operator or a parenthesis for all that it joins, and a definition's name for its body.
    /// There is none in a blank or a comment. Of several [copies](Model::copies) it is the first.
    pub fn part_at(&self, position: Position) -> Option<Part> {
        self.first_copy(self.written().written_part_at(position)?)
    }

    pub(super) fn written_part_at(&self, position: Position) -> Option<Part> {
        let offset = self.offset(position)?;
        let mut end = 0;
        let piece = pieces(&self.text).find(|piece| {
            end += piece.len();
            end > offset as usize
        })?;
        if is_layout(piece) {
            return None;
        }
        let holds = |span: Span| span.holds(offset);
        let Some(node) = self.nodes().rfind(|node| holds(node.extent())) else {
            let named = self.definitions().find(|definition| holds(definition.span()))?;
            return Some(named.body().id().into());
        };
        let name = node.passed().find(|name| holds(name.span()));
        Some(name.map_or(node.id().into(), |name| name.id().into()))
    }
}
