//! Builds the nodes of one body in preorder. It keeps its own stack, so that no nesting recurses.

use std::ops::RangeInclusive;

use super::names::{Slot, length, placed};
use super::{Built, Elaborator, Then, is_built_in, too_large};
use crate::model::tree::{Chain, Kind, NodeData};
use crate::model::written::NodeOrigin;
use crate::model::{BinderId, Binders, Expression, Node, NodeId, Referent, Span, Term, Uses};

enum CopyTask<'w> {
    /// Copy a written process.
    Process(Node<'w>, Option<Then>),
    /// Add a `0` on behalf of this node, or the call that carries on from it.
    End(Node<'w>, Option<Then>),
    /// Copy the body of a `par` or a `sum`, or an array's initialiser, for the indices left.
    Each(Node<'w>, RangeInclusive<i64>, Option<Then>),
    /// The node that is open has all its children.
    Close,
    /// The outermost repetition is over: this text is again to blame if the tree grows too large.
    Blame(Span),
}

#[derive(Default)]
struct Agenda<'w> {
    /// The last is done first.
    tasks: Vec<CopyTask<'w>>,
    open: Vec<NodeId>,
    repeating: bool,
}

impl<'w> Agenda<'w> {
    /// Queues the children of a node. Only the last of them goes on to `then`.
    fn last_carries(&mut self, node: Node<'w>, then: Option<Then>) {
        let from = self.tasks.len();
        let carried = |child: Node<'_>| then.clone().filter(|_| child.end() == node.end());
        self.tasks.extend(node.children().map(|child| CopyTask::Process(child, carried(child))));
        self.tasks[from..].reverse();
    }

    fn all_carry(&mut self, node: Node<'w>, then: Option<Then>) {
        let from = self.tasks.len();
        self.tasks.extend(node.children().map(|child| CopyTask::Process(child, then.clone())));
        self.tasks[from..].reverse();
    }
}

impl<'w> Elaborator<'w> {
    pub(super) fn body(&mut self, body: Node<'w>, then: Option<Then>) -> Built<()> {
        self.run(Agenda { tasks: vec![CopyTask::Process(body, then)], ..Agenda::default() })
    }

    pub(super) fn main(&mut self) -> Built<()> {
        let (written, main) = (self.written, self.written.main());
        (self.object_code, self.cause) = (false, main.span());
        self.model.main = self.model.next_node();
        let initialisers = written.forms.initialisers.keys().filter_map(|&id| written.node(id));
        let objects: Vec<_> = initialisers.filter(|node| node.parent().is_none()).collect();
        let mut stack = Agenda::default();
        if self.has_objects(objects.iter().copied())? {
            self.open(Kind::Par, main.span(), NodeOrigin::default(), &mut stack)?;
        }
        let processes = objects.into_iter().chain([main]).rev();
        stack.tasks.extend(processes.map(|node| CopyTask::Process(node, None)));
        self.run(stack)
    }

    fn run(&mut self, mut stack: Agenda<'w>) -> Built<()> {
        while let Some(task) = stack.tasks.pop() {
            match task {
                CopyTask::Process(node, then) => self.process(node, then, &mut stack)?,
                CopyTask::End(node, then) => self.end(node, then.as_ref(), &mut stack)?,
                CopyTask::Each(node, mut indices, then) => {
                    let Some(index) = indices.next() else { continue };
                    stack.tasks.push(CopyTask::Each(node, indices, then.clone()));
                    if let Kind::Over(_, binder) = node.kind() {
                        self.names.set(self.written, binder, Slot::Index(index));
                        stack.last_carries(node, then);
                    } else {
                        self.object(node, Some(index), &mut stack)?;
                    }
                }
                CopyTask::Close => {
                    let end = self.model.next_node();
                    if let Some(node) = stack.open.pop() {
                        self.model.nodes[node.index()].end = end;
                    }
                }
                CopyTask::Blame(cause) => (self.cause, stack.repeating) = (cause, false),
            }
        }
        Ok(())
    }

    /// Adds a node. Its children are what the tasks that are queued next add.
    fn open(
        &mut self,
        kind: Kind,
        span: Span,
        origin: NodeOrigin,
        stack: &mut Agenda<'w>,
    ) -> Built<()> {
        self.budget.spend(1, self.cause)?;
        let id = self.model.next_node();
        let parent = stack.open.last().copied().unwrap_or(id);
        self.model.nodes.push(NodeData { kind, span, parent, end: id });
        self.model.origins.nodes.push(origin);
        if let Some(written) = origin.written.filter(|_| !origin.built_in) {
            self.model.origins.first_nodes[written.index()].get_or_insert(id);
        }
        stack.open.push(id);
        stack.tasks.push(CopyTask::Close);
        Ok(())
    }

    /// Adds a node that is a copy of a written one.
    fn copy(
        &mut self,
        kind: Kind,
        of: Node<'w>,
        then: Option<&Then>,
        stack: &mut Agenda<'w>,
    ) -> Built<()> {
        let declares = match (kind, of.term()) {
            (Kind::Call { .. }, Term::Call(callee, _)) => {
                of.initialises().is_some() || Self::is_object(callee)
            }
            _ => false,
        };
        let origin = NodeOrigin {
            written: Some(of.id()),
            then: then.map(|then| then.continuation),
            object_code: self.object_code,
            built_in: is_built_in(of.model()),
            declares,
        };
        if let Some(mark) = of.model().marks.written_at(of.id()) {
            let id = self.model.next_node();
            self.model.marks.written.push((id, mark));
        }
        self.open(kind, placed(of.model(), of.span()), origin, stack)
    }

    fn process(&mut self, node: Node<'w>, then: Option<Then>, stack: &mut Agenda<'w>) -> Built<()> {
        if let Some(name) = node.initialises() {
            return self.initialiser(node, name, stack);
        }
        let kind = match (node.kind(), node.term()) {
            (Kind::Sequence, _) => return self.sequence(node, then, stack),
            (Kind::Over(chain, index), _) => return self.over(node, chain, index, then, stack),
            (_, Term::Nil) => return self.end(node, then.as_ref(), stack),
            (_, Term::Call(callee, arguments)) => {
                self.budget.spend_on(callee.name(), self.cause)?;
                let is_object = Self::is_object(callee);
                let returns = self.returns(callee.body());
                let carried = then.as_ref().filter(|_| returns && !is_object);
                let definition = self.callee(callee, carried, self.object_code || is_object);
                let first = self.model.next_use();
                self.mention_all(arguments)?;
                self.pass_hidden(node, carried)?;
                Kind::Call { definition, first, arity: self.model.next_use().0 - first.0 }
            }
            (_, Term::Replicate(_)) => {
                // A replication never ends, so what follows it starts at once.
                if then.is_some() {
                    self.copy(Kind::Par, node, then.as_ref(), stack)?;
                    stack.tasks.push(CopyTask::End(node, then));
                }
                self.copy(Kind::Replicate, node, None, stack)?;
                stack.last_carries(node, None);
                return Ok(());
            }
            (_, Term::New(names, _)) => {
                let (count, first) = (names.len() as u32, self.bind_all(names)?);
                self.copy(Kind::New { first, count }, node, then.as_ref(), stack)?;
                if self.has_objects(node.children())? {
                    self.copy(Kind::Par, node, then.as_ref(), stack)?;
                }
                stack.last_carries(node, then);
                return Ok(());
            }
            (_, Term::Input(channel, names, _)) => {
                let (channel, arity) = (self.mention(channel)?, names.len() as u32);
                Kind::Input { channel, first: self.bind_all(names)?, arity }
            }
            (_, Term::Output(channel, payloads, _)) => {
                let (channel, arity) = (self.mention(channel)?, payloads.len() as u32);
                self.mention_all(payloads)?;
                Kind::Output { channel, arity }
            }
            (_, Term::Match(left, test, right, _)) => {
                let left = self.mention(left)?;
                self.mention(right)?;
                Kind::Match { left, test }
            }
            (_, Term::Guard(test, _)) => Kind::Guard(self.mention(test)?),
            (_, Term::If(test, ..)) => Kind::If(self.mention(test)?),
            (_, Term::Assert(test, words, _)) => {
                self.budget.spend_on(words.unwrap_or_default(), self.cause)?;
                Kind::Assert(self.mention(test)?, words.map(|words| self.message(words)))
            }
            (kind, Term::Hole | Term::Tau(_) | Term::Sum(_) | Term::Par(_)) => kind,
        };
        self.copy(kind, node, then.as_ref(), stack)?;
        match kind {
            Kind::Par => stack.last_carries(node, then),
            _ => stack.all_carry(node, then),
        }
        Ok(())
    }

    /// The library has no sequences, and only its objects make calls.
    fn returns(&self, node: Node<'w>) -> bool {
        !is_built_in(node.model()) && self.sequences.returns[node.id().index()]
    }

    fn sequence(
        &mut self,
        node: Node<'w>,
        then: Option<Then>,
        stack: &mut Agenda<'w>,
    ) -> Built<()> {
        let mut parts = node.children();
        if let (Some(first), Some(second)) = (parts.next(), parts.next()) {
            stack.tasks.push(CopyTask::Process(first, Some(self.continuation(second, then)?)));
        }
        Ok(())
    }

    fn end(&mut self, node: Node<'w>, then: Option<&Then>, stack: &mut Agenda<'w>) -> Built<()> {
        let first = self.model.next_use();
        self.pass_hidden(node, then)?;
        let kind = then.map_or(Kind::Nil, |then| Kind::Call {
            definition: then.continuation,
            first,
            arity: then.arguments.len() as u32,
        });
        self.copy(kind, node, then, stack)
    }

    fn pass_hidden(&mut self, call: Node<'w>, then: Option<&Then>) -> Built<()> {
        let end = placed(call.model(), call.span()).end;
        for &variable in then.iter().flat_map(|then| &*then.arguments) {
            self.budget.spend(2, self.cause)?;
            let name = Expression::Name(Referent::Bound(variable));
            self.add_use(name, Default::default, Span { start: end, end }, None);
        }
        Ok(())
    }

    fn mention_all(&mut self, mut names: Uses<'w>) -> Built<()> {
        names.try_for_each(|name| self.mention(name).map(drop))
    }

    fn bind_all(&mut self, names: Binders<'w>) -> Built<BinderId> {
        let (first, node) = (self.model.next_binder(), self.model.next_node());
        for name in names {
            self.bind(name.model(), name.id(), Some(node))?;
        }
        Ok(first)
    }

    /// The numbers that an index or an array ranges over, if there is room for that many copies.
    fn indices(&self, binder: BinderId) -> Built<Option<(RangeInclusive<i64>, Span)>> {
        let bounds = self.written.forms.bounds.get(&binder);
        match bounds.map(|&bounds| self.range(bounds)).transpose()? {
            // A short range is not to blame, even if it is the one that uses up the room.
            Some((indices, span)) if length(&indices) > self.budget.0.max(1 << 16) => {
                Err(too_large(span))
            }
            indices => Ok(indices),
        }
    }

    fn repeat(
        &mut self,
        node: Node<'w>,
        (indices, span): (RangeInclusive<i64>, Span),
        then: Option<Then>,
        stack: &mut Agenda<'w>,
    ) {
        if !std::mem::replace(&mut stack.repeating, true) {
            stack.tasks.push(CopyTask::Blame(std::mem::replace(&mut self.cause, span)));
        }
        stack.tasks.push(CopyTask::Each(node, indices, then));
    }

    fn over(
        &mut self,
        node: Node<'w>,
        chain: Chain,
        index: BinderId,
        then: Option<Then>,
        stack: &mut Agenda<'w>,
    ) -> Built<()> {
        let Some(indices) = self.indices(index)? else { return Ok(()) };
        // Each operand of a `sum` carries on, but a `par` does so at once.
        let (kind, each, after) = match chain {
            Chain::Par => (Kind::Par, None, then.clone()),
            Chain::Sum => (Kind::Sum, then.clone(), None),
        };
        let count = length(&indices.0);
        if count > 0 {
            self.copy(kind, node, then.as_ref(), stack)?;
        }
        if count < 2 || after.is_some() {
            stack.tasks.push(CopyTask::End(node, after));
        }
        self.repeat(node, indices, each, stack);
        Ok(())
    }

    /// Whether any of these nodes is an initialiser that makes an object. An array can be empty.
    fn has_objects(&self, nodes: impl Iterator<Item = Node<'w>>) -> Built<bool> {
        for name in nodes.filter_map(Node::initialises) {
            if self.indices(name)?.is_none_or(|(indices, _)| !indices.is_empty()) {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn initialiser(&mut self, node: Node<'w>, name: BinderId, stack: &mut Agenda<'w>) -> Built<()> {
        self.budget.spend(1, self.cause)?;
        match self.indices(name)? {
            Some(indices) => self.repeat(node, indices, None, stack),
            None => self.object(node, None, stack)?,
        }
        Ok(())
    }

    /// Adds the call that starts an object, at this index of its name if it is in an array.
    fn object(&mut self, node: Node<'w>, index: Option<i64>, stack: &mut Agenda<'w>) -> Built<()> {
        let Term::Call(callee, mut arguments) = node.term() else {
            return self.copy(Kind::Hole, node, None, stack);
        };
        let (first, arity) = (self.model.next_use(), arguments.len() as u32);
        if let Some(name) = arguments.next() {
            self.budget.spend_on(name.name(), self.cause)?;
            let mut own = Expression::Name(name.referent());
            if let Some(index) = index {
                own = Expression::Index(own.into(), Expression::Integer(index).into());
            }
            let own = self.expression(self.written, &own)?;
            let text = || format!("{}[{}]", name.name(), index.unwrap_or(0)).into();
            self.add_use(own, text, name.span(), None);
        }
        self.mention_all(arguments)?;
        let definition = self.callee(callee, None, true);
        self.copy(Kind::Call { definition, first, arity }, node, None, stack)
    }
}
