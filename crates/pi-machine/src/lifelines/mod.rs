//! Strings the threads of a run into lifelines.
//!
//! To the machine, a thread that moves ends and leaves new ones. A reader sees one process going
//! on: that is a **lifeline**. One starts with the main process, with each copy of a replication,
//! with each object, and with each operand of `|` but the **heir**, which carries on the lifeline that came to the
//! `|`. The model alone says which operand that is, so no interleaving changes a lifeline, and
//! finding them takes no replay.

mod starts;

use pi_syntax::model::{BinderId, Node, NodeId, Referent};
use rustc_hash::{FxHashMap, FxHashSet};

use self::starts::Start;
use crate::components::declared_name;
use crate::exec::code::Op;
use crate::ids::{Name, Site, UnfoldingId};
use crate::record::names::Origin;
use crate::record::run::Run;
use crate::view::{Step, Thread};

/// One process as a reader follows it, from step to step and from call to call.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Lifeline<'r> {
    /// The process of the model that it began as.
    pub start: Node<'r>,
    /// Its place in [`Lifelines::starts`]. There is none for a lifeline that neither takes a step
    /// nor remains, as when a choice ends by starting others.
    pub index: Option<usize>,
    /// Where the author's text has it. That is the thread's or the prefix's own node, unless it is
    /// built in: then it is the call of the operation, or the declaration of the object.
    pub at: Node<'r>,
    /// The name of the object that it is, if it was declared as one.
    pub object: Option<Name>,
}

/// A [`Lifeline`] apart from its run. A lazy table of these leaves its owner covariant in the run.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Detached {
    start: NodeId,
    index: Option<usize>,
    at: NodeId,
    object: Option<Name>,
}

impl Lifeline<'_> {
    pub(crate) fn detach(self) -> Detached {
        Detached {
            start: self.start.id(),
            index: self.index,
            at: self.at.id(),
            object: self.object,
        }
    }
}

impl Detached {
    pub fn attach(self, run: &Run) -> Lifeline<'_> {
        let Detached { start, index, at, object } = self;
        Lifeline { start: run.code().node(start), index, at: run.code().node(at), object }
    }
}

/// The lifelines of a run. No two threads are on one lifeline at once.
///
/// ```
/// # use pi_machine::{Machine, Options, model::Model};
/// let mut machine = Machine::new(Model::parse("A = tau.A  A | A")?, &Options::default())?;
/// machine.run(100)?;
/// let run = machine.finish()?;
/// let lifelines = run.lifelines();
/// assert_eq!(lifelines.starts().len(), 2);
/// assert!(run.steps().all(|step| lifelines.sender(step).is_some()));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct Lifelines<'r> {
    run: &'r Run,
    of_node: Vec<Start>,
    /// For the [`sample`] of each block of unfoldings, its [`Lifelines::head`].
    heads: Vec<UnfoldingId>,
    /// Where each lifeline starts, ascending.
    all: Vec<(UnfoldingId, NodeId)>,
    /// The restricted names that are declared as objects.
    declared: FxHashMap<(UnfoldingId, BinderId), Name>,
}

/// The head of one unfolding in so many is stored. Any other is about that many calls from one.
const BLOCK: u32 = 32;

/// One unfolding of a block, at a place that varies, so that no loop can keep missing it.
fn sample(block: u32) -> UnfoldingId {
    // Multiples of the golden ratio are spread evenly, and never fall into a period.
    let fraction = block.wrapping_mul(0x9E37_79B9);
    UnfoldingId(block * BLOCK + fraction / (u32::MAX / BLOCK + 1))
}

impl Run {
    /// Finds the lifelines, in one pass over the run.
    pub fn lifelines(&self) -> Lifelines<'_> {
        let (log, of_node) = (&self.log, starts::of_nodes(self.model()));
        let start = |site: Site| match of_node[site.node.index()] {
            Start::Directly(start) => Some((site.unfolding, start)),
            _ => None,
        };
        // A lifeline first shows as a thread that remains, as a call, or in a step.
        let mut all = Vec::from_iter(self.threads().filter_map(|thread| start(thread.site())));
        for (id, &gate) in log.gates.iter().enumerate().skip(1) {
            if let Some(start) = start(gate)
                && matches!(log.code.op(gate.node), Op::Call { .. })
                && !log.is_unopened(UnfoldingId(id as u32))
            {
                all.push(start);
            }
        }
        let mut prefixes = self.model().nodes().filter(|node| node.is_prefix());
        if prefixes.any(|prefix| matches!(of_node[prefix.id().index()], Start::Directly(_))) {
            log.consumed().filter_map(start).for_each(|start| all.push(start));
        }
        all.sort_unstable();
        all.dedup();

        let mut lifelines =
            Lifelines { run: self, of_node, heads: Vec::new(), all, declared: declared(self) };
        for block in 0..log.gates.len() as u32 / BLOCK {
            lifelines.heads.push(lifelines.head(sample(block)));
        }
        lifelines
    }
}

fn declared(run: &Run) -> FxHashMap<(UnfoldingId, BinderId), Name> {
    let referents = run.model().nodes().filter_map(|call| declared_name(call)?.referents().next());
    let bound = |referent| if let Referent::Bound(binder) = referent { Some(binder) } else { None };
    let (binders, names): (FxHashSet<_>, _) =
        (referents.filter_map(bound).collect(), &run.log.names);
    let made = (0..names.len() as u32).take_while(|_| !binders.is_empty()).map(Name);
    made.filter_map(|name| {
        let Origin::Restricted(binder) = names.origin(name) else { return None };
        binders.contains(&binder).then(|| ((names.unfolding(name), binder), name))
    })
    .collect()
}

impl<'r> Lifelines<'r> {
    pub(crate) fn run(&self) -> &'r Run {
        self.run
    }

    /// Finds the final thread of a lifeline, unless that has ended.
    pub(crate) fn ends(&self) -> impl Fn(Lifeline) -> Option<Thread<'r>> + use<'r> {
        let entry = |thread| Some((self.thread(thread)?.index?, thread));
        let ends: FxHashMap<_, _> = self.run.threads().filter_map(entry).collect();
        move |line| ends.get(&line.index?).copied()
    }

    /// The process that each lifeline began as. Those of the main process come first, in source
    /// order, and reordering the run changes nothing.
    pub fn starts(&self) -> impl ExactSizeIterator<Item = Node<'r>> {
        self.all.iter().map(|&(_, start)| self.run.code().node(start))
    }

    /// The lifeline of a thread, in the final state or in a [`Playback`](crate::Playback).
    /// None for a thread of another run.
    pub fn thread(&self, thread: Thread<'_>) -> Option<Lifeline<'r>> {
        self.at(thread.run, thread.site())
    }

    /// The lifeline that sends in a step, or takes its `tau`. For a prefix under `!` it is the
    /// copy's. None for the environment, and for a step of another run.
    pub fn sender(&self, step: Step<'_>) -> Option<Lifeline<'r>> {
        self.at(step.run, step.entry.sides.sender?)
    }

    /// As [`Lifelines::sender`], the lifeline that receives.
    pub fn receiver(&self, step: Step<'_>) -> Option<Lifeline<'r>> {
        self.at(step.run, step.entry.sides.receiver?)
    }

    /// Whether a lifeline begins wherever a thread comes to this node.
    pub(crate) fn starts_at(&self, node: NodeId) -> bool {
        matches!(self.of_node[node.index()], Start::Directly(start) if start == node)
    }

    /// The **head** of a chain of calls is its latest unfolding that has a start above its call.
    /// This skips the rounds of a loop.
    fn head(&self, mut id: UnfoldingId) -> UnfoldingId {
        while let Some(call) = self.run.log.gates[id.index()].get()
            && let Start::Caller = self.of_node[call.node.index()]
        {
            id = call.unfolding;
            let block = id.0 / BLOCK;
            if id == sample(block)
                && let Some(&head) = self.heads.get(block as usize)
            {
                return head;
            }
        }
        id
    }

    pub(crate) fn at(&self, run: &Run, mut site: Site) -> Option<Lifeline<'r>> {
        if !std::ptr::eq(run, self.run) {
            return None;
        }
        let here = site;
        if let Start::Caller = self.of_node[site.node.index()] {
            // A playback numbers the calls that a run file left out after all of the run's.
            run.log.gates.get(site.unfolding.index())?;
            site = run.log.gates[self.head(site.unfolding).index()];
        }
        let (Start::Directly(start) | Start::Earlier(start)) = self.of_node[site.node.index()]
        else {
            return None;
        };
        let index = self.all.binary_search(&(site.unfolding, start)).ok();
        let (start, node) = (self.run.code().node(start), self.run.code().node(here.node));
        let at = match (node.is_built_in(), node.is_object_code()) {
            (false, _) => node,
            (true, true) => start,
            (true, false) => self.run.code().node(run.log.gates.get(here.unfolding.index())?.node),
        };
        Some(Lifeline { start, index, at, object: self.object(start, site.unfolding) })
    }

    /// The first argument of a declaration.
    fn object(&self, start: Node, unfolding: UnfoldingId) -> Option<Name> {
        let name = declared_name(start)?;
        let root = match name.referents().next()? {
            Referent::Global(id) => Name::global(id),
            Referent::Bound(binder) => *self.declared.get(&(unfolding, binder))?,
            Referent::Hole => return None,
        };
        let Some(indexed) = name.expression() else { return Some(root) };
        let is_constant = name.referents().count() == 1;
        self.run.code().values.evaluate(indexed, &|_| root).ok().filter(|_| is_constant)
    }
}
