//! From a core term to a tree with names, for the printer.

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use super::Context;
use crate::model::parse::empty;
use crate::model::spelling::is_name;
use crate::model::tree::{BinderData, Binding, Kind, NodeData, UseData};
use crate::model::{BinderId, GlobalId, Model, NodeId, Referent, Span, UseId};
use crate::{Form, Hint, Name, Process, recurse};

/// Numbers spellings until they are new, without trying a number twice.
#[derive(Default)]
struct Numbering {
    taken: HashSet<Arc<str>>,
    next: HashMap<Arc<str>, u32>,
}

impl Numbering {
    fn over<'a>(taken: impl Iterator<Item = &'a str>) -> Self {
        Self { taken: taken.map(Arc::from).collect(), next: HashMap::new() }
    }

    fn fresh(&mut self, wanted: &str) -> Arc<str> {
        let stem = usable(wanted).trim_end_matches('\'');
        let separator = match stem.ends_with(|c: char| c.is_ascii_digit()) {
            true => "_",
            false => "",
        };
        let number = self.next.entry(stem.into()).or_insert(0);
        loop {
            *number += 1;
            let name: Arc<str> = format!("{stem}{separator}{number}").into();
            if self.taken.insert(name.clone()) {
                return name;
            }
        }
    }
}

fn usable(spelling: &str) -> &str {
    if is_name(spelling) { spelling } else { "x" }
}

pub(super) fn distinct<'a>(spellings: impl Iterator<Item = &'a str> + Clone) -> Vec<Arc<str>> {
    let mut numbering = Numbering::over(spellings.clone());
    let mut seen = HashSet::new();
    let name = |spelling| match is_name(spelling) && seen.insert(spelling) {
        true => spelling.into(),
        false => numbering.fresh(spelling),
    };
    spellings.map(name).collect()
}

pub(super) fn unused<'a>(wanted: &str, taken: impl Iterator<Item = &'a str>) -> Arc<str> {
    let wanted = usable(wanted);
    let stem = wanted.trim_end_matches('\'');
    let mut numbering = Numbering::over(taken.filter(|name| name.starts_with(stem)));
    match numbering.taken.contains(wanted) {
        true => numbering.fresh(wanted),
        false => wanted.into(),
    }
}

/// The spelling of a free index, made up if it is beyond the context.
pub(super) fn free(context: &Context, index: u32) -> Arc<str> {
    let known = context.names.iter().rev().nth(index as usize).cloned();
    known.unwrap_or_else(|| {
        let mut name = format!("n{index}");
        while context.name(&name).is_some() {
            name.push('_');
        }
        name.into()
    })
}

enum Task<'p> {
    Visit(&'p Process, NodeId),
    /// Ends a node, and the scope of the binders past this many.
    End(NodeId, usize),
}

struct Raising<'c> {
    context: &'c Context,
    model: Model,
    globals: HashMap<u32, GlobalId>,
    scope: Vec<BinderId>,
    /// For each binder, whether it is the dummy of a nullary input and is so far unused.
    dummy: Vec<bool>,
}

impl Raising<'_> {
    fn mention(&mut self, name: Option<Name>) -> UseId {
        let depth = self.scope.len() as u32;
        let referent = match name.map(|name| (name.index(), name.outside(depth))) {
            None => Referent::Hole,
            Some((index, None)) => {
                let binder = self.scope[(depth - 1 - index) as usize];
                self.dummy[binder.index()] = false;
                Referent::Bound(binder)
            }
            Some((_, Some(name))) => {
                Referent::Global(*self.globals.entry(name.index()).or_insert_with(|| {
                    let globals = &mut self.model.globals;
                    globals.push((*free(self.context, name.index())).into());
                    GlobalId(globals.len() as u32 - 1)
                }))
            }
        };
        self.model.uses.push(UseData {
            referent,
            span: Span::NOWHERE,
            node: NodeId(self.model.nodes.len() as u32),
        });
        UseId(self.model.uses.len() as u32 - 1)
    }

    fn bind(&mut self, hint: &Hint) -> BinderId {
        let id = BinderId(self.model.binders.len() as u32);
        self.model.binders.push(BinderData {
            binding: Binding::Variable,
            name: match hint {
                Hint::Binder(name) if &**name == "_" => "_".into(),
                Hint::Binder(name) => usable(name).into(),
                _ => "x".into(),
            },
            span: Span::NOWHERE,
            node: Some(NodeId(self.model.nodes.len() as u32)),
            hides: false,
        });
        self.dummy.push(*hint == Hint::Nullary);
        self.scope.push(id);
        id
    }

    /// The node for a process, and its children.
    fn node<'p>(&mut self, mut process: &'p Process) -> (Kind, Vec<&'p Process>) {
        let mut operands = Vec::new();
        let kind = match process.form() {
            Form::Hole => return (Kind::Hole, operands),
            Form::Nil => return (Kind::Nil, operands),
            Form::Input(x, p) => {
                let (channel, first) = (self.mention(Some(*x)), self.bind(process.hint()));
                process = p;
                Kind::Input { channel, first, arity: 1 }
            }
            Form::Output(x, z, p) => {
                let channel = self.mention(Some(*x));
                let arity = u32::from(*process.hint() != Hint::Nullary);
                if arity == 1 {
                    self.mention(z.name());
                }
                process = p;
                Kind::Output { channel, arity }
            }
            Form::Replicate(p) => {
                process = p;
                Kind::Replicate
            }
            Form::Restrict(_) => {
                let (first, mut count) = (BinderId(self.model.binders.len() as u32), 0);
                while let Form::Restrict(p) = process.form() {
                    let binder = self.bind(process.hint());
                    self.dummy[binder.index()] = false;
                    (process, count) = (p, count + 1);
                }
                Kind::New { first, count }
            }
            Form::Choice(..) => {
                while let Form::Choice(p, q) = process.form() {
                    operands.push(p);
                    process = q;
                }
                Kind::Sum
            }
            Form::Par(..) => {
                while let Form::Par(p, q) = process.form() {
                    operands.push(p);
                    process = q;
                }
                Kind::Par
            }
        };
        operands.push(process);
        (kind, operands)
    }
}

pub(super) fn model(context: &Context, process: &Process) -> Model {
    raise(context, process).model
}

pub(super) fn respell(context: &Context, process: &Process) -> Process {
    let Raising { model, dummy, .. } = raise(context, process);
    let mut hints = model.binders().zip(dummy).map(|(binder, dummy)| match dummy {
        true => Hint::Nullary,
        false => Hint::Binder(binder.name().into()),
    });
    with_hints(process, &mut hints)
}

/// The process with these hints on its binders, in preorder.
fn with_hints(process: &Process, hints: &mut dyn Iterator<Item = Hint>) -> Process {
    use Form::*;
    let hint = matches!(process.form(), Input(..) | Restrict(_)).then(|| hints.next()).flatten();
    let mut inside = |p| recurse(|| with_hints(p, hints));
    let rebuilt = process.rebuild(match process.form() {
        Hole => Hole,
        Nil => Nil,
        Input(x, p) => Input(*x, inside(p)),
        Output(x, z, p) => Output(*x, *z, inside(p)),
        Choice(p, q) => Choice(inside(p), inside(q)),
        Par(p, q) => Par(inside(p), inside(q)),
        Restrict(p) => Restrict(inside(p)),
        Replicate(p) => Replicate(inside(p)),
    });
    match hint {
        Some(hint) if hint != *rebuilt.hint() => rebuilt.with_hint(hint),
        _ => rebuilt,
    }
}

fn raise<'c>(context: &'c Context, process: &Process) -> Raising<'c> {
    let mut raising = Raising {
        context,
        model: empty(),
        globals: HashMap::new(),
        scope: Vec::new(),
        dummy: Vec::new(),
    };
    let mut tasks = vec![Task::Visit(process, NodeId(0))];
    while let Some(task) = tasks.pop() {
        let id = NodeId(raising.model.nodes.len() as u32);
        match task {
            Task::End(node, scope) => {
                raising.model.nodes[node.index()].end = id;
                raising.scope.truncate(scope);
            }
            Task::Visit(process, parent) => {
                tasks.push(Task::End(id, raising.scope.len()));
                let (kind, children) = raising.node(process);
                raising.model.nodes.push(NodeData { kind, span: Span::NOWHERE, parent, end: id });
                tasks.extend(children.into_iter().rev().map(|p| Task::Visit(p, id)));
            }
        }
    }
    for node in &mut raising.model.nodes {
        if let Kind::Input { first, arity, .. } = &mut node.kind {
            *arity = u32::from(!raising.dummy[first.index()]);
        }
    }
    avoid_capture(&mut raising.model, &raising.dummy);
    raising
}

/// Renumbers each binder that has, in its scope, a use of another name spelled as it is.
fn avoid_capture(model: &mut Model, dummy: &[bool]) {
    let mut used_at: HashMap<Referent, Vec<NodeId>> = HashMap::new();
    for name in &model.uses {
        used_at.entry(name.referent).or_default().push(name.node);
    }
    let spellings = model.globals().chain(model.binders().map(|b| b.name()));
    let mut numbering = Numbering::over(spellings);
    // For each spelling, who holds it and until which node, innermost last.
    let mut holders: HashMap<Box<str>, Vec<(Referent, NodeId)>> = (model.globals.iter().zip(0..))
        .map(|(name, id)| {
            let holder = (Referent::Global(GlobalId(id)), NodeId(u32::MAX));
            (name.clone(), vec![holder])
        })
        .collect();
    for (binder, id) in model.binders.iter_mut().zip(0..) {
        let Some(node) = binder.node.filter(|_| !dummy[id as usize]) else {
            continue;
        };
        let (this, end) = (Referent::Bound(BinderId(id)), model.nodes[node.index()].end);
        let holders = holders.entry(binder.name.clone()).or_default();
        while holders.pop_if(|&mut (_, until)| until <= node).is_some() {}
        let used_inside = |name: Referent| {
            let uses = used_at.get(&name).map_or(&[][..], Vec::as_slice);
            let first = uses.get(uses.partition_point(|&at| at <= node));
            first.is_some_and(|&at| at < end)
        };
        let captures = holders.last().is_some_and(|&(name, _)| used_inside(name));
        if captures || (&*binder.name == "_" && used_inside(this)) {
            binder.name = (*numbering.fresh(&binder.name)).into();
        } else {
            holders.push((this, end));
        }
    }
}
