//! How processes nest: chains, parentheses and continuations.

use super::lexer::{Flag, Tok};
use super::{Parsed, Parser, push};
use crate::model::tree::{Kind, NodeData};
use crate::model::{Diagnostic, Model, NodeId, Span};

/// The whole process, or what is inside a pair of parentheses.
struct Group {
    /// Its first token, and that of the current operand of `|`.
    start: usize,
    operand: usize,
    /// Its first node.
    root: NodeId,
    /// How many nodes were open when it began.
    base: usize,
    lapsed: usize,
}

#[derive(Default)]
struct Stack {
    /// The nodes whose last child is still to be read.
    open: Vec<NodeId>,
    /// How many of those are not chains.
    guards: usize,
    /// Those that are an `if` whose `else` has been read.
    in_else: Vec<NodeId>,
}

impl Parser<'_> {
    pub(super) fn add(&mut self, kind: Kind, span: Span, parent: Option<NodeId>) -> NodeId {
        let id = self.model.next_node();
        let node = NodeData { kind, span, parent: parent.unwrap_or(id), end: NodeId(id.0 + 1) };
        push(&mut self.model.nodes, node);
        id
    }

    fn open(&mut self, kind: Kind, span: Span, stack: &mut Stack) {
        let node = self.add(kind, span, stack.open.last().copied());
        stack.open.push(node);
        stack.guards += usize::from(!matches!(kind, Kind::Par | Kind::Sum));
    }

    /// Closes the nodes of the group down to the chain that `operator` continues.
    /// If it comes to an `if` that the next token is the `else` of, it reads that and says so.
    fn close(&mut self, stack: &mut Stack, group: &Group, operator: Tok) -> bool {
        while let Some(&id) = stack.open[group.base..].last() {
            let kind = self.model.nodes[id.index()].kind;
            match (kind, operator) {
                (Kind::Par, Tok::Bar | Tok::Plus) | (Kind::Sum, Tok::Plus) => break,
                (Kind::Input { arity, .. }, _) => self.scope.unbind(arity as usize, false),
                (Kind::New { count, .. }, _) => self.scope.unbind(count as usize, true),
                (Kind::Over(..), _) => self.scope.unbind(1, false),
                (Kind::If(_), _) if stack.in_else.pop_if(|last| *last == id).is_none() => {
                    if self.is_else() {
                        self.at += 1;
                        stack.in_else.push(id);
                        return true;
                    }
                    self.add(Kind::Nil, self.since(self.end()), Some(id));
                }
                _ => {}
            }
            let ends = (self.end(), self.model.next_node());
            let node = &mut self.model.nodes[id.index()];
            (node.span.end, node.end) = ends;
            stack.guards -= usize::from(!matches!(kind, Kind::Par | Kind::Sum));
            stack.open.pop();
        }
        false
    }

    fn group(&self, stack: &Stack) -> Group {
        Group {
            start: self.at,
            operand: self.at,
            root: self.model.next_node(),
            base: stack.open.len(),
            lapsed: self.scope.lapsed(),
        }
    }

    pub(super) fn process(&mut self) -> Parsed<()> {
        let mut stack = Stack::default();
        let mut group = self.group(&stack);
        let mut outer = Vec::new();
        loop {
            // The first token of the call or the parentheses that were read last.
            let (mut start, token) = (self.at, self.peek());
            if token.has(Flag::Par) {
                self.open(Kind::Par, token.span, &mut stack);
            }
            if token.has(Flag::Sum) {
                self.open(Kind::Sum, token.span, &mut stack);
            }
            if token.has(Flag::Sequence) {
                self.open(Kind::Sequence, token.span, &mut stack);
            }
            let mut complete = false;
            if token.kind == Tok::Open && !self.restriction_in_parentheses() {
                self.at += 1;
                outer.push(std::mem::replace(&mut group, self.group(&stack)));
            } else {
                complete = self.construct(&mut stack)?;
            }
            if outer.len().max(stack.guards) > Model::MAX_NESTING {
                let message = "processes nest deeper here than the limit of 10,000";
                let help = "move the inner part into a definition";
                return Err(Diagnostic::error(token.span, message).help(help).into());
            }
            while complete {
                self.skip_sequel_in_pattern()?;
                let operator = self.peek().kind;
                if operator == Tok::Dot && self.reads_values() {
                    self.tokens[start].set(Flag::Sequence);
                    self.at += 1;
                    complete = false;
                } else if self.close(&mut stack, &group, operator) {
                    complete = false;
                } else if self.eat(Tok::Bar) {
                    self.tokens[group.start].set(Flag::Par);
                    group.operand = self.at;
                    complete = false;
                } else if self.eat(Tok::Plus) {
                    self.tokens[group.operand].set(Flag::Sum);
                    complete = false;
                } else if let Some(enclosing) = outer.pop() {
                    start = group.start - 1;
                    self.close_parenthesis(&std::mem::replace(&mut group, enclosing))?;
                } else {
                    return self.end_of_process();
                }
            }
        }
    }

    /// A pattern matches only the first part of a sequence, so the second must be a hole.
    fn skip_sequel_in_pattern(&mut self) -> Parsed<()> {
        while self.host.is_some() && self.reads_values() && self.eat(Tok::Dot) {
            if !self.eat_word("_") {
                self.refuse_in_pattern("the second part of a sequence", "write `_` for it")?;
            }
        }
        Ok(())
    }

    /// Reads one construct, and says whether it completes an operand.
    fn construct(&mut self, stack: &mut Stack) -> Parsed<bool> {
        let (kind, span) = self.marked_head()?;
        match kind {
            Kind::Hole | Kind::Nil | Kind::Call { .. } => {
                self.add(kind, span, stack.open.last().copied());
                Ok(true)
            }
            Kind::Input { .. } | Kind::Output { .. } | Kind::Tau | Kind::Assert(..) => {
                self.open(kind, span, stack);
                let left_out = !self.eat(Tok::Dot);
                if left_out {
                    self.add(Kind::Nil, self.since(span.end), stack.open.last().copied());
                }
                Ok(left_out)
            }
            _ => {
                self.open(kind, span, stack);
                let after = self.at;
                for (binder, start) in std::mem::take(&mut self.initialisers) {
                    self.at = start;
                    self.initialiser(binder, stack.open.last().copied())?;
                }
                self.at = after;
                Ok(false)
            }
        }
    }

    fn close_parenthesis(&mut self, group: &Group) -> Parsed<()> {
        let open = self.token(group.start - 1).span;
        if !self.eat(Tok::Close) {
            let error = self.end_of_process().err().map(|error| *error);
            let error = error.unwrap_or_else(|| self.unexpected("`|`, `+` or `)`"));
            return Err(error.note(open, "this parenthesis is still open").into());
        }
        self.scope.forget(group.lapsed);
        // In the first pass, a chain has no node and the root is wrong, but nothing reads it.
        let span = self.since(open.start);
        let parentheses = &mut self.model.parentheses;
        parentheses.pop_if(|(node, _)| *node == group.root);
        parentheses.push((group.root, span));
        Ok(())
    }

    /// Refuses what can neither follow a process nor start the next item.
    fn end_of_process(&self) -> Parsed<()> {
        let token = self.peek();
        let error = match token.kind {
            Tok::Dot => Diagnostic::error(token.span, "only a prefix can be followed by `.`"),
            Tok::Name
                if self.reads_values()
                    && self.is_else()
                    && self.process_on_line_at(self.at + 1) =>
            {
                Diagnostic::error(token.span, "this `else` belongs to no `if`")
                    .help("an arm ends at the first `|` or `+`: put it in parentheses")
            }
            Tok::Close => Diagnostic::error(token.span, "this `)` closes nothing"),
            _ => return Ok(()),
        };
        Err(error.into())
    }
}
