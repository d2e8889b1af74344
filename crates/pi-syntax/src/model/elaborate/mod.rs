//! From the written tree of a model with values to the tree that runs.
//!
//! | Written | Becomes |
//! | --- | --- |
//! | a constant, or the index of a `par` or a `sum` | its value, in an expression |
//! | `par i in 0..N. P`, `sum i in 0..N. P` | a chain, with `0` added if it would have one operand |
//! | `global x` | a free name that is marked private |
//! | `new q = Kind(a). P` | `new q. (Kind(q, a) \| P)`, with copies of definitions as object code |
//! | `global q = Kind(a)` | the same call, before the main process |
//! | `(P).Q` | `P`, with a call of a *continuation* for each `0` that carries on |
//!
//! A continuation is a new definition whose body is `Q` and whose parameters are the variables that
//! `Q` needs. A definition that `P` calls is copied, so that it too can call the continuation, and
//! takes those variables as hidden parameters.
//!
//! The author's definitions and main process come first, in source order. The other definitions
//! follow in the order of their first calls. Run files store the numbers that this gives the nodes.

mod body;
mod labels;
mod names;
mod objects;
mod sequences;

use std::collections::{HashMap, VecDeque};
use std::rc::Rc;
use std::sync::Arc;

use self::names::{Names, Slot};
use self::sequences::Sequences;
use super::library::{OBJECTS, built_in, library};
use super::parse::empty;
use super::tree::{BinderData, Binding, DefinitionData};
use super::written::DefinitionOrigin;
use super::{
    BinderId, Definition, DefinitionId, Diagnostic, Diagnostics, Grammar, Model, Node, NodeId, Span,
};

/// How many nodes, names and operators elaboration may add to those of the text.
const MAX_GROWTH: usize = 4_000_000;

type Built<T> = Result<T, Box<Diagnostic>>;

/// How many more parts the tree may have.
struct Budget(usize);

impl Budget {
    /// A long spelling counts as several parts, since each copy stores it or looks it up.
    fn spend_on(&mut self, spelling: &str, span: Span) -> Built<()> {
        self.spend(spelling.len() / 64, span)
    }

    fn spend(&mut self, parts: usize, span: Span) -> Built<()> {
        self.0 = self.0.checked_sub(parts).ok_or_else(|| too_large(span))?;
        Ok(())
    }
}

fn too_large(span: Span) -> Box<Diagnostic> {
    let message = "written out, this makes the model larger than the limit of four million parts";
    let help = "`par`, `sum` and an array make a copy for each index, and a sequence copies the \
                definitions that its first part calls";
    Diagnostic::error(span, message).help(help).into()
}

/// What follows a process: a continuation, and the variables to call it with.
#[derive(Clone)]
struct Then {
    continuation: DefinitionId,
    arguments: Rc<[BinderId]>,
}

/// Everything that a definition of the elaborated tree depends on.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Key {
    /// The written body, or the second part of a sequence.
    body: NodeId,
    built_in: bool,
    object_code: bool,
    then: Option<DefinitionId>,
    /// The values of the indices that a continuation uses.
    indices: Vec<i64>,
}

/// A definition whose body is still to be built.
struct Job<'w> {
    id: DefinitionId,
    body: Node<'w>,
    object_code: bool,
    /// The written binders that its parameters stand for, and those that stand for numbers.
    parameters: Vec<BinderId>,
    indices: Vec<(BinderId, i64)>,
    /// As at its first call.
    then: Option<Then>,
    /// The text that is to blame if there is no room for it.
    cause: Span,
}

struct Elaborator<'w> {
    written: &'w Model,
    sequences: Sequences,
    model: Model,
    names: Names<'w>,
    definitions: HashMap<Key, DefinitionId>,
    jobs: VecDeque<Job<'w>>,
    budget: Budget,
    /// These two are of the body that is being built.
    object_code: bool,
    cause: Span,
}

pub(super) fn elaborate(mut written: Model) -> Result<Model, Diagnostics> {
    let mut model = match tree(&written) {
        Ok(model) => model,
        Err(error) => return Err(Diagnostics::new(written.text, vec![*error])),
    };
    model.grammar = Grammar::Third;
    model.text.clone_from(&written.text);
    model.lines = written.lines.clone();
    model.warnings = std::mem::take(&mut written.warnings);
    model.values.constants.clone_from(&written.values.constants);
    model.values.settings = std::mem::take(&mut written.values.settings);
    model.origins.written = Some(Arc::new(written));
    labels::check(model)
}

fn tree(written: &Model) -> Built<Model> {
    let size = written.nodes.len() + written.uses.len() + written.binders.len();
    let mut budget = Budget(MAX_GROWTH + size.max(written.text.len()));
    let mut model = empty();
    model.origins.first_nodes = vec![None; written.nodes.len()];
    model.origins.first_uses = vec![None; written.uses.len()];
    let mut elaborator = Elaborator {
        written,
        sequences: Sequences::of(written, &mut budget)?,
        names: Names::new(written, &mut model),
        model,
        definitions: HashMap::new(),
        jobs: VecDeque::new(),
        budget,
        object_code: false,
        cause: Span::NOWHERE,
    };
    let own = written.definitions.len() - written.forms.built_in;
    for definition in written.definitions().take(own) {
        elaborator.cause = definition.span();
        elaborator.callee(definition, None, false);
    }
    let before_main = written.definitions[..own].partition_point(|it| it.body < written.main);
    for _ in 0..before_main {
        elaborator.next_job()?;
    }
    elaborator.main()?;
    while elaborator.next_job()? {}
    Ok(elaborator.model)
}

fn is_built_in(model: &Model) -> bool {
    std::ptr::eq(model, library())
}

impl<'w> Elaborator<'w> {
    /// The library's definition, if this one stands in for it.
    fn resolved(&self, definition: Definition<'w>) -> Definition<'w> {
        let stands_in = definition.span() == Span::NOWHERE;
        stands_in.then(|| built_in(definition.name())).flatten().unwrap_or(definition)
    }

    /// Whether a call of it in the text starts a built-in object.
    fn is_object(definition: Definition<'_>) -> bool {
        definition.span() == Span::NOWHERE && OBJECTS.contains(&definition.name())
    }

    /// The copy of a definition that goes on to `then`.
    fn callee(
        &mut self,
        definition: Definition<'w>,
        then: Option<&Then>,
        object_code: bool,
    ) -> DefinitionId {
        let definition = self.resolved(definition);
        let origin = if is_built_in(definition.model()) {
            DefinitionOrigin::BuiltIn
        } else if then.is_some() || object_code {
            DefinitionOrigin::Copy(definition.id())
        } else {
            DefinitionOrigin::Written
        };
        let job = Job {
            id: self.next_definition(),
            body: definition.body(),
            object_code,
            parameters: definition.parameters().map(|name| name.id()).collect(),
            indices: Vec::new(),
            then: then.cloned(),
            cause: self.cause,
        };
        self.define(job, origin)
    }

    /// What follows the first part of a sequence, given its second part and what follows that.
    fn continuation(&mut self, second: Node<'w>, then: Option<Then>) -> Built<Then> {
        let then = then.filter(|_| self.sequences.returns[second.id().index()]);
        let (mut parameters, mut indices, mut arguments) = (Vec::new(), Vec::new(), Vec::new());
        for &binder in self.sequences.free.get(&second.id()).into_iter().flatten() {
            match self.names.slot(self.written, binder) {
                Slot::Index(value) => indices.push((binder, value)),
                Slot::Variable(argument) => {
                    parameters.push(binder);
                    arguments.push(argument);
                }
                Slot::Constant(_) | Slot::Global(_) => {}
            }
        }
        arguments.extend(then.iter().flat_map(|then| &*then.arguments));
        self.budget.spend(1 + arguments.len() + indices.len(), self.cause)?;
        self.budget.spend_on(second.definition().map_or("", Definition::name), self.cause)?;
        let (id, object_code) = (self.next_definition(), self.object_code);
        let cause = second.parent().unwrap_or(second).span();
        let job = Job { id, body: second, object_code, parameters, indices, then, cause };
        let origin = DefinitionOrigin::Continuation(second.definition().map(Definition::id));
        Ok(Then { continuation: self.define(job, origin), arguments: arguments.into() })
    }

    fn next_definition(&self) -> DefinitionId {
        DefinitionId(self.model.definitions.len() as u32)
    }

    /// Queues the job, unless its definition exists already.
    fn define(&mut self, job: Job<'w>, origin: DefinitionOrigin) -> DefinitionId {
        let built_in = is_built_in(job.body.model());
        let key = Key {
            body: job.body.id(),
            built_in,
            object_code: job.object_code,
            then: job.then.as_ref().map(|then| then.continuation),
            indices: job.indices.iter().map(|&(_, value)| value).collect(),
        };
        *self.definitions.entry(key).or_insert_with(|| {
            let (id, within) = (job.id, job.body.definition());
            let hidden = job.then.as_ref().map_or(0, |then| then.arguments.len());
            self.model.definitions.push(DefinitionData {
                name: within.map_or("main", Definition::name).into(),
                span: within.filter(|_| !built_in).map_or(Span::NOWHERE, Definition::span),
                first: BinderId(0),
                arity: (job.parameters.len() + hidden) as u32,
                body: NodeId(0),
            });
            self.model.origins.definitions.push(origin);
            self.jobs.push_back(job);
            id
        })
    }

    /// Builds the next definition, and says whether there was one.
    fn next_job(&mut self) -> Built<bool> {
        let Some(job) = self.jobs.pop_front() else { return Ok(false) };
        (self.object_code, self.cause) = (job.object_code, job.cause);
        let (tree, first, body) =
            (job.body.model(), self.model.next_binder(), self.model.next_node());
        let definition = &mut self.model.definitions[job.id.index()];
        (definition.first, definition.body) = (first, body);
        for (binder, value) in job.indices {
            self.names.set(tree, binder, Slot::Index(value));
        }
        for binder in job.parameters {
            self.bind(tree, binder, None)?;
        }
        let then = job.then.map(|Then { continuation, arguments }| {
            let hidden = arguments.iter().map(|carried| {
                let (id, carried) =
                    (self.model.next_binder(), self.model.binders[carried.index()].clone());
                self.model.binders.push(BinderData {
                    node: None,
                    binding: Binding::Variable,
                    ..carried
                });
                id
            });
            Then { continuation, arguments: hidden.collect() }
        });
        self.body(job.body, then)?;
        Ok(true)
    }
}
