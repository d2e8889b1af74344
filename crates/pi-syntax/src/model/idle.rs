//! Idle marks: the prefixes at which a thread may wait for ever.
//!
//! A mark is *written*, as `@idle` in the text, or *added* afterwards. It is no node, so it changes
//! no id, and models that differ only in their marks are equal.

use super::diagnostic::quoted;
use super::parse::normalise;
use super::spelling::nearest;
use super::tree::Kind;
use super::{Definition, Model, Node, NodeId, Part, Position, Span, Term};

/// How many prefixes or calls an error lists.
const LISTED: usize = 8;

/// Both lists are in order, and no prefix is in both.
#[derive(Clone, Debug, Default)]
pub(super) struct Marks {
    /// Each with the span of its `@idle`.
    pub written: Vec<(NodeId, Span)>,
    added: Vec<NodeId>,
}

impl Marks {
    pub fn written_at(&self, prefix: NodeId) -> Option<Span> {
        let found = self.written.binary_search_by_key(&prefix, |&(node, _)| node);
        found.ok().map(|at| self.written[at].1)
    }
}

/// Why something cannot be marked idle.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{message}")]
#[non_exhaustive]
pub struct IdleError {
    /// What is wrong.
    pub message: String,
    /// What could be marked instead.
    pub help: Option<String>,
}

impl Model {
    /// Whether the node is a prefix that is marked idle, in the text or by [`Model::with_idle`],
    /// or that an object runs.
    pub fn is_idle(&self, node: NodeId) -> bool {
        self.marks.written_at(node).is_some()
            || self.marks.added.binary_search(&node).is_ok()
            || self.node(node).is_some_and(|node| node.is_object_code() && node.is_prefix())
    }

    /// The model with these prefixes marked too. Its text, and how it prints, stay as they are.
    ///
    /// ```
    /// # use pi_syntax::model::Model;
    /// let model: Model = "Server = req.Server + quit; Server | @idle 'token".parse()?;
    /// let prefixes = model.prefixes_at("Server")?;
    /// let model = model.with_idle(&prefixes)?;
    /// assert_eq!(model.added_idle(), prefixes);
    /// assert_eq!(model.nodes().filter(|node| model.is_idle(node.id())).count(), 3);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If one of them is not a prefix of this model.
    pub fn with_idle(mut self, prefixes: &[NodeId]) -> Result<Self, IdleError> {
        for &id in prefixes {
            if !self.node(id).is_some_and(Node::is_prefix) {
                let message = format!("node {} is not a prefix of the model", id.0);
                return Err(IdleError { message, help: None });
            }
            if self.marks.written_at(id).is_none() {
                self.marks.added.push(id);
            }
        }
        self.marks.added.sort_unstable();
        self.marks.added.dedup();
        Ok(self)
    }

    /// The marked prefixes that have no `@idle` in the text, in source order.
    pub fn added_idle(&self) -> &[NodeId] {
        &self.marks.added
    }

    /// The prefixes that a place stands for: one or more, in source order. `LINE:COL` stands for
    /// the prefix that is written there, and a definition's name for the prefixes at its top,
    /// those with no prefix or first part of a sequence before them. All [copies](Model::copies) count.
    ///
    /// # Errors
    ///
    /// If it stands for none.
    pub fn prefixes_at(&self, place: &str) -> Result<Vec<NodeId>, IdleError> {
        let written = self.written().written_prefixes_at(place)?;
        let is_copy = |id: &NodeId| match self.written_part(Part::Node(*id)) {
            Some(Part::Node(original)) => written.binary_search(&original).is_ok(),
            _ => false,
        };
        let copies: Vec<_> = self.nodes().map(Node::id).filter(is_copy).collect();
        if copies.is_empty() {
            let message =
                format!("{} is under a `par` or a `sum` with an empty range", quoted(place));
            return Err(IdleError { message, help: None });
        }
        Ok(copies)
    }

    fn written_prefixes_at(&self, place: &str) -> Result<Vec<NodeId>, IdleError> {
        let place = normalise(place.trim());
        if let Some(definition) = self.definitions().find(|definition| definition.name() == place) {
            return top_prefixes(definition);
        }
        let number = |text: &str| text.trim().parse().ok();
        match place.split_once(':').map(|(line, column)| number(line).zip(number(column))) {
            Some(Some((line, column))) => self.prefixes_at_position(Position { line, column }),
            Some(None) => Err(IdleError {
                message: format!("{} is not a place", quoted(&place)),
                help: Some("give LINE:COL, such as 3:14, or the name of a definition".to_owned()),
            }),
            None => Err(self.no_definition(&place)),
        }
    }

    fn prefixes_at_position(&self, position: Position) -> Result<Vec<NodeId>, IdleError> {
        if let Some(offset) = self.offset(position)
            && let Some(named) = self.definitions().find(|named| named.span().holds(offset))
        {
            return top_prefixes(named);
        }
        let node = self.written_part_at(position).and_then(|part| match part {
            Part::Node(id) => self.node(id),
            Part::Use(id) => Some(self.use_of(id)?.node()),
        });
        match node.filter(|node| node.is_prefix()) {
            Some(prefix) => Ok(vec![prefix.id()]),
            None => Err(IdleError {
                message: format!("there is no prefix at {position}"),
                help: Some(self.prefixes_on(position.line)),
            }),
        }
    }

    fn prefixes_on(&self, line: u32) -> String {
        let lines = self.text.lines().count();
        match self.list_prefixes(|prefix| self.position(prefix.span().start).line == line) {
            Some(list) => format!("line {line} has {list}"),
            None if line as usize > lines => format!("the model ends at line {lines}"),
            None => format!("line {line} has no prefix"),
        }
    }

    fn no_definition(&self, name: &str) -> IdleError {
        let on_channel = self.list_prefixes(|prefix| match prefix.term() {
            Term::Input(channel, ..) | Term::Output(channel, ..) => channel.name() == name,
            _ => false,
        });
        let help = if let Some(list) = on_channel {
            format!("it is a channel: give the place of a prefix on it, such as {list}")
        } else if let Ok(line) = name.parse() {
            format!("a place is LINE:COL, and {}", self.prefixes_on(line))
        } else if let Some(near) = nearest(name, self.definitions().map(Definition::name)) {
            format!("did you mean {}?", quoted(near))
        } else {
            "give the name of a definition, or the LINE:COL of a prefix".to_owned()
        };
        IdleError {
            message: format!("the model does not define {}", quoted(name)),
            help: Some(help),
        }
    }

    /// The first few prefixes that are wanted, each with its place.
    fn list_prefixes(&self, wanted: impl Fn(Node<'_>) -> bool) -> Option<String> {
        let prefixes = self.nodes().filter(|&node| node.is_prefix() && wanted(node));
        listed(prefixes.map(|prefix| {
            let text = prefix.printer().limit(20).to_string();
            format!("{} at {}", quoted(&text), self.position(prefix.span().start))
        }))
    }
}

fn listed(items: impl Iterator<Item = String>) -> Option<String> {
    let items: Vec<_> = items.take(LISTED).collect();
    (!items.is_empty()).then(|| items.join(", "))
}

fn top_prefixes(definition: Definition<'_>) -> Result<Vec<NodeId>, IdleError> {
    let (model, body) = (definition.model(), definition.body());
    let (mut prefixes, mut callees) = (Vec::new(), Vec::new());
    let mut next = body.id();
    while let Some(node) = model.node(next).filter(|_| next < body.end()) {
        let follows =
            |parent: Node<'_>| parent.kind() == Kind::Sequence && parent.end() == node.end();
        if node.parent().is_some_and(follows) {
            next = node.end();
            continue;
        }
        next = if node.is_prefix() { node.end() } else { NodeId(next.0 + 1) };
        prefixes.extend(node.is_prefix().then(|| node.id()));
        if let Term::Call(callee, _) = node.term() {
            callees.push(callee.name());
        }
    }
    if !prefixes.is_empty() {
        return Ok(prefixes);
    }
    callees.sort_unstable();
    callees.dedup();
    Err(IdleError {
        message: format!("{} has no prefix of its own", quoted(definition.name())),
        help: listed(callees.into_iter().map(quoted))
            .map(|list| format!("name a definition that it calls: {list}")),
    })
}
