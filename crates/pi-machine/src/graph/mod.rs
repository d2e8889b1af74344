//! The dependence graph, for a viewer that slices by following edges and knows no semantics.
//!
//! A **point** is anything that can need or be needed, such as a step or an instance, and `rules` says
//! what each needs. A **vertex** is a point that the viewer asked for. A run has far too many points
//! to list, so `summary` leaves out the others and keeps the paths through them.

mod edges;
mod rules;
mod sets;
mod summary;

use std::ops::Range;

use itertools::Itertools;
use pi_syntax::model::{Node, NodeId};
use rustc_hash::FxHashMap;

pub use edges::Edges;

use crate::exec::code::Op;
use crate::ids::{Instance, Part, Site, StepId, UnfoldingId, next};
use crate::record::log::exists;
use crate::record::run::Demand;
use crate::slicing::Criterion;
use crate::slicing::unfoldings::replications;
use crate::view::{Thread, ThreadId};

/// A vertex of a [`Graph`]. They are numbered from 0 in the order that they were asked for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Vertex(u32);

impl Vertex {
    /// Its number.
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// What a vertex stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Point {
    /// One of the graph's demands. The first is its criterion.
    Demand(usize),
    Source(Part),
    Step(StepId),
    Instance(Instance),
    Used(Part),
    /// A replication as it stands after its steps. They needed its instance, and not this.
    Server(Site),
}

/// As much of a run's dependence graph as a viewer wants to show.
///
/// Ask for the vertices of interest, and then for the [`edges`](Graph::edges) between them. A
/// backward slice is what some vertices reach, and the impact of erasing a part is what reaches its
/// [`source`](Graph::source).
///
/// ```
/// # use pi_machine::{Criterion, Dependence, Machine, Options, model::Model};
/// let mut machine = Machine::new(Model::parse("new a. ('a.'a | a.a)")?, &Options::default())?;
/// machine.run(10)?;
/// let run = machine.finish()?;
/// let steps: Vec<_> = run.steps().map(|step| step.id()).collect();
/// let graph = Criterion::new(&run).graph(steps.iter().copied());
/// let [first, second] = [0, 1].map(|i| graph.step(steps[i]).unwrap());
/// assert_eq!(graph.edges(Dependence::Causal, 1000).needs(second), [first]);
/// assert_eq!(graph.edges(Dependence::Data, 1000).needs(second), []);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct Graph<'r> {
    criterion: Criterion<'r>,
    demands: Vec<Demand>,
    points: Vec<Point>,
    vertices: FxHashMap<Point, Vertex>,
    /// The indices from the first of its steps to the last. With no steps, it is the run's end.
    steps: Range<usize>,
    /// If one vertex stands for all the copies of a piece of text, the copies of each original.
    texts: Option<FxHashMap<Part, Vec<Part>>>,
    /// The copies of each replication that the graph's steps opened.
    copies: FxHashMap<Site, Vec<(StepId, UnfoldingId)>>,
}

impl<'r> Criterion<'r> {
    /// A graph with a vertex for this criterion, and one for each of these steps that the run has.
    pub fn graph(&self, steps: impl IntoIterator<Item = StepId>) -> Graph<'r> {
        let end = self.run.log.len();
        let steps: Vec<_> = steps.into_iter().filter(|step| step.index() < end).collect();
        let span = steps.iter().map(|step| step.index()).minmax().into_option();
        let mut graph = Graph {
            criterion: self.clone(),
            demands: Vec::new(),
            points: Vec::new(),
            vertices: FxHashMap::default(),
            steps: span.map_or(end..end, |(first, last)| first..last + 1),
            texts: None,
            copies: FxHashMap::default(),
        };
        let demand = std::mem::take(&mut graph.criterion.demand);
        graph.demand(demand);
        for step in steps {
            graph.add(Point::Step(step));
        }
        graph.find_copies();
        graph
    }
}

impl Graph<'_> {
    /// From now on, a [`source`](Graph::source) or [`used`](Graph::used) vertex stands for all the
    /// [copies](pi_syntax::model::Model::copies) of its part, as a viewer of the model's text wants.
    /// Call it before asking for any of those.
    #[must_use]
    pub fn by_text(mut self) -> Self {
        let model = self.criterion.run.model();
        let nodes = model.nodes().map(|node| Part::Node(node.id()));
        let parts = nodes.chain(model.uses().map(|name| name.id().into()));
        self.texts = model
            .has_values()
            .then(|| parts.into_group_map_by(|&part| model.original(part)).into_iter().collect());
        self
    }

    /// The part whose vertices stand for this one.
    fn original(&self, part: Part) -> Part {
        if self.texts.is_some() { self.criterion.run.model().original(part) } else { part }
    }

    /// The parts that the vertices of this one stand for.
    fn alike<'p>(&'p self, part: &'p Part) -> &'p [Part] {
        let copies = self.texts.as_ref().and_then(|texts| texts.get(part));
        copies.map_or(std::slice::from_ref(part), Vec::as_slice)
    }

    fn add(&mut self, point: Point) -> Vertex {
        *self.vertices.entry(point).or_insert_with(|| {
            self.points.push(point);
            Vertex(self.points.len() as u32 - 1)
        })
    }

    fn demand(&mut self, demand: Demand) -> Vertex {
        self.demands.push(demand);
        self.add(Point::Demand(self.demands.len() - 1))
    }

    /// A copy is opened by the first step that consumes a prefix in it.
    fn find_copies(&mut self) {
        let log = &self.criterion.run.log;
        let is_replication =
            |node: Node<'_>| matches!(log.code.op(node.id()), Op::Replicate { .. });
        if !log.code.model.nodes().any(is_replication) {
            return;
        }
        let mut open = vec![false; log.gates.len()];
        for step in log.step_ids().take(self.steps.end) {
            for Site { mut unfolding, .. } in log.sides(step).iter() {
                while !std::mem::replace(&mut open[unfolding.index()], true)
                    && let Some(gate) = log.gates[unfolding.index()].get()
                {
                    if self.steps.contains(&step.index())
                        && matches!(log.code.op(gate.node), Op::Replicate { .. })
                        && self.step(step).is_some()
                    {
                        self.copies.entry(gate).or_default().push((step, unfolding));
                    }
                    unfolding = gate.unfolding;
                }
            }
        }
    }

    /// The replications between a thread and one of its parts, last first.
    fn gates(&self, ThreadId(site): ThreadId, part: Part) -> Option<Vec<NodeId>> {
        let (code, log) = (self.criterion.run.code(), &self.criterion.run.log);
        // A thread of another run can name any node in any unfolding.
        let owner = code.owner(part).filter(|_| exists(code, &log.gates, site))?;
        replications(code, site.node, owner)
    }

    /// Whether a part is the `!` that a thread stands at.
    fn is_server(&self, ThreadId(site): ThreadId, part: Part) -> bool {
        let code = self.criterion.run.code();
        part == Part::Node(site.node)
            && code.owner(part).is_some_and(|node| matches!(code.op(node), Op::Replicate { .. }))
    }

    /// The criterion, which needs all that it keeps.
    pub fn criterion(&self) -> Vertex {
        Vertex(0)
    }

    /// One of the steps that the graph was made with.
    pub fn step(&self, step: StepId) -> Option<Vertex> {
        self.vertices.get(&Point::Step(step)).copied()
    }

    /// A step and the names that it passed, as [`Criterion::keep_step`] keeps them.
    pub fn message(&mut self, step: StepId) -> Option<Vertex> {
        let log = &self.criterion.run.log;
        (step.index() < log.len()).then(|| self.demand(Demand::of_step(log, step)))
    }

    /// The `index`th name that a thread sent in a step, counting from 0.
    pub fn payload(&mut self, step: StepId, index: usize) -> Option<Vertex> {
        let payload = self.criterion.run.log.payload(step, index)?;
        Some(self.add(Point::Instance(payload)))
    }

    /// A node, payload or argument of the model, which each of its instances needs.
    pub fn source(&mut self, part: impl Into<Part>) -> Option<Vertex> {
        let part = part.into();
        self.criterion.run.code().owner(part).map(|_| self.add(Point::Source(self.original(part))))
    }

    /// What the run made of a prefix or a payload. It needs each instance that a step consumed or
    /// sent, or that a final thread offers, so it is lost if [`Impact`](crate::Impact) lists the part.
    pub fn used(&mut self, part: impl Into<Part>) -> Option<Vertex> {
        let part = part.into();
        self.criterion.run.code().owner(part).map(|_| self.add(Point::Used(self.original(part))))
    }

    /// A part of a thread that is live at some point in the run. Under a replication, it is that
    /// of the copy that is never taken.
    pub fn part(&mut self, thread: ThreadId, part: impl Into<Part>) -> Option<Vertex> {
        let part = part.into();
        let gates = self.gates(thread, part)?;
        if self.is_server(thread, part) {
            return Some(self.add(Point::Server(thread.0)));
        }
        let unfolding = self.criterion.unfoldings.through(thread, &gates);
        Some(self.add(Point::Instance(Instance { unfolding, part })))
    }

    /// A part under a replication of a thread, in each copy that one of the graph's steps opens,
    /// with that step. The `!` itself goes with the root of each copy.
    pub fn copies(&mut self, thread: ThreadId, part: impl Into<Part>) -> Vec<(StepId, Vertex)> {
        let part = part.into();
        let part = if self.is_server(thread, part) { next(thread.0.node).into() } else { part };
        let mut gates = self.gates(thread, part).unwrap_or_default();
        let opened = |gate: Site| self.copies.get(&gate).into_iter().flatten().copied();
        let Some(outermost) = gates.pop() else { return Vec::new() };
        let mut found: Vec<_> = opened(thread.0.at(outermost)).collect();
        while let Some(node) = gates.pop() {
            let inner = found.into_iter().flat_map(|(step, unfolding)| {
                let gate = Site { node, unfolding };
                let copies = opened(gate).map(|(_, copy)| copy);
                copies.chain(self.criterion.unfoldings.remaining(gate)).map(move |id| (step, id))
            });
            found = inner.collect();
        }
        let instance = |unfolding| Point::Instance(Instance { unfolding, part });
        found.into_iter().map(|(step, copy)| (step, self.add(instance(copy)))).collect()
    }

    /// The prefixes that one of [`Run::threads`](crate::Run::threads) waits on, as
    /// [`Criterion::outcome`] keeps them. For a server, those that it offers.
    pub fn offers(&mut self, thread: Thread) -> Option<Vertex> {
        if !std::ptr::eq(thread.run, self.criterion.run) || thread.replay.is_some() {
            return None;
        }
        let server = thread.is_server();
        let ports = thread.ports().filter(|port| port.replicated == server);
        let instances = ports.map(|port| self.criterion.unfoldings.offered(thread, port).into());
        let demand = Demand { instances: instances.collect(), ..Demand::default() };
        Some(self.demand(demand))
    }
}

impl Thread<'_> {
    /// The nearest of these earlier threads that this one came from, if any.
    pub fn ancestor(self, among: &[ThreadId]) -> Option<ThreadId> {
        let log = self.replay.map_or(&self.run.log, |replay| &replay.table.log);
        let above = |site: &Site| match log.code.parent(site.node) {
            Some(parent) => Some(site.at(parent)),
            None => log.gates[site.unfolding.index()].get(),
        };
        let mut line = std::iter::successors(above(&self.site()), above).map(ThreadId);
        line.find(|thread| among.contains(thread))
    }
}
