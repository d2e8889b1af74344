//! From a model to a core term.

use std::collections::HashMap;

use super::{Context, arity};
use crate::model::diagnostic::quoted;
use crate::model::tree::{Binding, Chain, Kind};
use crate::model::{
    Binder, Diagnostic, Diagnostics, Expression, Model, Node, NodeId, Referent, Span, Term, Use,
    UseId,
};
use crate::{Hint, LimitError, MAX_DEPTH, Name, Payload, Process};

/// A model as a term of the core calculus. Made by [`Model::lower`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Lowered {
    /// The term.
    pub process: Process,
    /// Its free names: index `i` is [`GlobalId`](crate::model::GlobalId) `i`.
    pub context: Context,
    /// Where each constructor of the term came from, in preorder, holes included.
    pub origins: Vec<Origin>,
}

/// The part of a model that a core constructor stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Origin {
    /// The node. `P | Q | R` and `new x, y. P` each give two constructors with one node.
    pub node: NodeId,
    /// The payload, for an output that has one in the model.
    pub payload: Option<UseId>,
}

impl Model {
    /// Translates the model to the core calculus. `|` and `+` nest to the right.
    ///
    /// The core has one arity, so `'x` sends `x` itself as a dummy and `x.P` ignores what it
    /// receives. A prefix whose channel is `_` becomes `□`.
    ///
    /// # Errors
    ///
    /// If the model has values, a definition, a match, `tau` or a prefix with several names, or if the
    /// term would be deeper than [`MAX_DEPTH`]. Also if a dummy could let `'x` meet `x(y)`, or `x<z>`
    /// meet `x`, which in the model never meet. That is judged by where names can flow, which prefixes
    /// can be reached and the handshakes between them. A model that keeps them apart in a subtler way
    /// is refused too. As in the paper, the environment is taken to send only new names.
    pub fn lower(&self) -> Result<Lowered, Diagnostics> {
        let free = (0..self.globals.len() as u32).collect();
        let process = Lowering::new(self, free)?.build(true);
        if let Some(error) = arity::clash(self) {
            return Err(Diagnostics::new(self.text.clone(), vec![error]));
        }
        Ok(Lowered { process, context: self.globals().collect(), origins: origins(self) })
    }
}

pub(super) fn slice(model: &Model, context: &Context) -> Result<Process, Diagnostics> {
    let indices: HashMap<&str, u32> = context.spellings().zip(0..).collect();
    let unknown = |name: &Use<'_>| {
        matches!(name.referent(), Referent::Global(_)) && !indices.contains_key(name.name())
    };
    if let Some(name) = model.uses().find(unknown) {
        let message = format!("{} is not a free name of the process", quoted(name.name()));
        return Err(refuse(model, name.span(), message));
    }
    let free = model.globals().filter_map(|name| indices.get(name));
    Ok(Lowering::new(model, free.copied().collect())?.build(false))
}

fn refuse(model: &Model, span: Span, message: String) -> Diagnostics {
    Diagnostics::new(model.text.clone(), vec![Diagnostic::error(span, message)])
}

/// Where a written tree first has something that only the third grammar has, and what that is.
fn first_form_with_values(model: &Model) -> Option<(Span, &'static str)> {
    let nodes = model.nodes().filter_map(|node| {
        let form = match node.kind() {
            _ if node.initialises().is_some() => "objects",
            Kind::Guard(_) => "tests",
            Kind::If(_) => "`if`",
            Kind::Assert(..) => "assertions",
            Kind::Sequence => "sequences",
            Kind::Over(Chain::Par, _) => "`par`",
            Kind::Over(Chain::Sum, _) => "`sum`",
            _ => return None,
        };
        Some((node.span(), form))
    });
    let binders = model.binders().filter_map(|binder| match binder.binding() {
        Binding::Constant => Some((binder.span(), "constants")),
        Binding::Global => Some((binder.span(), "`global`")),
        _ => model.forms.bounds.contains_key(&binder.id()).then_some((binder.span(), "ranges")),
    });
    let uses = model.uses().filter_map(|name| match name.expression()? {
        Expression::Index(..) | Expression::Label(..) => Some((name.span(), "derived names")),
        _ => Some((name.span(), "expressions")),
    });
    nodes.chain(binders).chain(uses).min_by_key(|(span, _)| span.start)
}

fn is_dead(node: Node<'_>) -> bool {
    matches!(node.term(), Term::Input(x, ..) | Term::Output(x, ..) if x.referent() == Referent::Hole)
}

/// The nodes in preorder, but for those under a prefix that becomes `□`.
pub(super) fn live_nodes(model: &Model) -> impl Iterator<Item = Node<'_>> {
    std::iter::successors(model.node(NodeId(0)), |&node| {
        model.node(if is_dead(node) { node.end() } else { NodeId(node.id().0 + 1) })
    })
}

fn origins(model: &Model) -> Vec<Origin> {
    let mut origins = Vec::new();
    for node in live_nodes(model) {
        let mut add = |node: Node<'_>, count| {
            let payload = node.passed().next().filter(|_| !is_dead(node));
            let origin = Origin { node: node.id(), payload: payload.map(Use::id) };
            origins.extend(std::iter::repeat_n(origin, count));
        };
        // Each operand of a chain but the last comes straight after a binary constructor.
        if let Some(chain) = node.parent().filter(|chain| node.end() < chain.end()) {
            add(chain, 1);
        }
        match node.term() {
            Term::Sum(_) | Term::Par(_) => {}
            Term::New(names, _) => add(node, names.len()),
            _ => add(node, 1),
        }
    }
    origins
}

struct Lowering<'m> {
    model: &'m Model,
    /// The index of each global.
    free: Vec<u32>,
    /// How many core binders lie above each node, and above each binder.
    above_node: Vec<u32>,
    above_binder: Vec<u32>,
}

impl<'m> Lowering<'m> {
    fn new(model: &'m Model, free: Vec<u32>) -> Result<Self, Diagnostics> {
        let beyond = |span, what| refuse(model, span, format!("the core calculus has no {what}"));
        if let Some((span, form)) = first_form_with_values(model.written()) {
            return Err(beyond(span, form));
        }
        if let Some(definition) = model.definitions().next() {
            return Err(beyond(definition.span(), "definitions"));
        }
        let mut above_node = vec![0; model.nodes.len()];
        let mut above_binder = vec![0; model.binders.len()];
        let mut depths = vec![0; model.nodes.len()];
        for node in model.nodes() {
            let above = above_node[node.id().index()];
            let mut bind = |names: &mut dyn Iterator<Item = Binder<'_>>| {
                let levels = names.zip(above..);
                (levels.map(|(name, level)| above_binder[name.id().index()] = level)).count() as u32
            };
            let binds = match node.term() {
                Term::Match(..) => return Err(beyond(node.span(), "matches")),
                Term::Tau(_) => return Err(beyond(node.span(), "`tau`")),
                Term::Input(_, mut names, _) if names.len() <= 1 => bind(&mut names).max(1),
                Term::Output(_, names, _) if names.len() <= 1 => 0,
                Term::Input(..) | Term::Output(..) => {
                    return Err(beyond(node.span(), "prefixes with several names"));
                }
                Term::New(mut names, _) => bind(&mut names),
                _ => 0,
            };
            let mut depth = depths[node.id().index()];
            if depth + u32::from(!matches!(node.term(), Term::Hole)) > MAX_DEPTH {
                return Err(refuse(model, node.span(), LimitError::Depth.to_string()));
            }
            for (index, child) in node.children().enumerate() {
                depth += binds.max(u32::from(index == 0 || child.end() < node.end()));
                depths[child.id().index()] = depth;
                above_node[child.id().index()] = above + binds;
            }
        }
        Ok(Self { model, free, above_node, above_binder })
    }

    fn name(&self, name: Use<'_>) -> Option<Name> {
        let above = self.above_node[name.node().id().index()];
        match name.referent() {
            Referent::Hole => None,
            Referent::Global(id) => Some(Name::new(self.free[id.index()]).under(above)),
            Referent::Bound(id) => Some(Name::new(above - 1 - self.above_binder[id.index()])),
        }
    }

    /// Goes through the nodes backwards, so that a node's children are on top of the stack.
    fn build(&self, dummies: bool) -> Process {
        let hint = |name: Binder<'_>| Hint::Binder(name.name().into());
        let mut built: Vec<Process> = Vec::new();
        for node in self.model.nodes().rev() {
            let mut children = built.split_off(built.len() - node.children().count()).into_iter();
            let last = children.next().unwrap_or_default();
            built.push(match node.term() {
                Term::Nil => Process::nil(),
                Term::Input(x, mut names, _) => self.name(x).map_or(Process::HOLE, |x| {
                    Process::input(x, last).with_hint(names.next().map_or(Hint::Nullary, hint))
                }),
                Term::Output(x, mut names, _) => match (self.name(x), names.next()) {
                    (None, _) => Process::HOLE,
                    (Some(x), Some(z)) => Process::output(x, self.name(z), last),
                    (Some(x), None) => {
                        let dummy = Payload::from(dummies.then_some(x));
                        Process::output(x, dummy, last).with_hint(Hint::Nullary)
                    }
                },
                Term::New(names, _) => {
                    let hints: Vec<Hint> = names.map(hint).collect();
                    (hints.into_iter()).rfold(last, |p, hint| Process::restrict(p).with_hint(hint))
                }
                Term::Replicate(_) => Process::replicate(last),
                Term::Sum(_) => children.fold(last, |q, p| Process::choice(p, q)),
                Term::Par(_) => children.fold(last, |q, p| Process::par(p, q)),
                Term::Hole
                | Term::Tau(_)
                | Term::Match(..)
                | Term::Call(..)
                | Term::Guard(..)
                | Term::If(..)
                | Term::Assert(..) => Process::HOLE,
            });
        }
        built.pop().unwrap_or_default()
    }
}
