//! The rules of dependence: what each point directly needs.
//!
//! This is the reference. The sweeps of `slicing` follow these edges without listing them, and the
//! law `machine-sweeps` checks that both give just what the edges reach. Change a rule here first.

use pi_syntax::model::UseId;
use rustc_hash::FxHashMap;

use super::{Graph, Point};
use crate::exec::code::Op;
use crate::ids::{Instance, Part, Site, StepId, UnfoldingId};
use crate::record::run::Run;
use crate::slicing::Dependence;
use crate::slicing::origins::Origins;
use crate::slicing::unfoldings::Unfoldings;

pub(super) struct Rules<'g> {
    pub run: &'g Run,
    pub unfoldings: Unfoldings,
    graph: &'g Graph<'g>,
    causal: bool,
    origins: Origins<'g>,
    /// Where each prefix was consumed, in the order of the run, and then where it is still offered.
    used: Vec<Vec<UnfoldingId>>,
    /// How many of those at the end are offers.
    offered: FxHashMap<usize, usize>,
}

impl<'g> Rules<'g> {
    /// Only the steps from `first` on are looked up, so a need that an earlier one gives is missed.
    pub fn new(graph: &'g Graph, dependence: Dependence, first: usize) -> Rules<'g> {
        let run = graph.criterion.run;
        let mut unfoldings = graph.criterion.unfoldings.clone();
        let mut used = vec![Vec::new(); run.model().nodes().len()];
        for site in run.log.step_ids().skip(first).flat_map(|step| run.log.sides(step).iter()) {
            used[site.node.index()].push(site.unfolding);
        }
        let mut offered = FxHashMap::default();
        for thread in run.threads() {
            for port in thread.ports() {
                let site = unfoldings.offered(thread, port);
                used[site.node.index()].push(site.unfolding);
                *offered.entry(site.node.index()).or_default() += 1;
            }
        }
        let causal = dependence == Dependence::Causal;
        Rules { run, unfoldings, graph, causal, origins: Origins::since(run, first), used, offered }
    }

    /// Appends what a point needs.
    pub fn needs(&self, point: Point, needs: &mut Vec<Point>) {
        match point {
            Point::Source(_) => {}
            Point::Demand(index) => {
                let demand = &self.graph.demands[index];
                needs.extend(demand.steps.iter().copied().map(Point::Step));
                needs.extend(demand.instances.iter().map(|&instance| match instance {
                    Instance { unfolding, part: Part::Node(node) } => {
                        self.remaining(Site { node, unfolding })
                    }
                    _ => Point::Instance(instance),
                }));
            }
            Point::Used(part) => {
                for &part in self.graph.alike(&part) {
                    let instance = |&unfolding| Point::Instance(Instance { unfolding, part });
                    needs.extend(self.uses(part).iter().map(instance));
                }
            }
            Point::Server(site) => needs.push(node_at(site)),
            Point::Step(step) => self.of_step(step, needs),
            Point::Instance(Instance { unfolding, part }) => {
                needs.push(Point::Source(self.graph.original(part)));
                match part {
                    Part::Node(node) => self.of_node(Site { node, unfolding }, needs),
                    // What is passed on needs the node that passes it, and where its variables came from.
                    Part::Use(name) => {
                        let owner = self.run.code().owner(part);
                        needs.extend(owner.map(|node| node_at(Site { node, unfolding })));
                        needs.extend(self.origins(unfolding, name));
                    }
                }
            }
        }
    }

    /// A node as it stands in the final state.
    fn remaining(&self, site: Site) -> Point {
        match self.run.code().op(site.node) {
            Op::Replicate { .. } => Point::Server(site),
            _ => node_at(site),
        }
    }

    fn uses(&self, part: Part) -> &[UnfoldingId] {
        let Some(node) = self.run.code().owner(part) else { return &[] };
        let all = &self.used[node.index()];
        match part {
            Part::Node(_) => all,
            Part::Use(_) => &all[..all.len() - self.offered.get(&node.index()).unwrap_or(&0)],
        }
    }

    fn of_step(&self, step: StepId, needs: &mut Vec<Point>) {
        // A step needs every prefix that it consumed.
        let sides = self.run.log.sides(step);
        needs.extend(sides.iter().map(node_at));
        if !self.causal || sides.iter().count() == 2 {
            return;
        }
        // A use by the environment needs the first leak, and its payload.
        for &name in self.run.log.entry(step).used() {
            let Some((name, leak)) = self.run.log.names.first_leak(name) else { continue };
            let index = self.run.log.entry(leak).payloads().iter().position(|&sent| sent == name);
            needs.push(Point::Step(leak));
            needs.extend(index.and_then(|i| self.run.log.payload(leak, i)).map(Point::Instance));
        }
    }

    fn of_node(&self, site: Site, needs: &mut Vec<Point>) {
        let code = self.run.code();
        // A node needs its parent, and the root of a body its call or replication.
        let parent = code.parent(site.node).map(|parent| site.at(parent));
        let gate = || {
            let gate = self.unfoldings.gate(self.run, site.unfolding).get()?;
            let is_untaken = self.unfoldings.remaining(gate) == Some(site.unfolding);
            Some(if is_untaken { self.remaining(gate) } else { node_at(gate) })
        };
        needs.extend(parent.map(node_at).or_else(gate));
        if !self.causal {
            return;
        }
        // A continuation needs the step that consumed its prefix.
        let prefix = parent.filter(|parent| code.op(parent.node).is_prefix());
        needs.extend(prefix.and_then(|prefix| self.origins.consumer(prefix)).map(Point::Step));
        // A prefix needs the origins in its channel, and a match or a test those in what it compares.
        let tested = code.op(site.node).occurrences().tested();
        needs.extend(tested.flat_map(|name| self.origins(site.unfolding, name)));
    }

    /// The sender's payload for each received name, and the call's argument for each parameter.
    fn origins(&self, unfolding: UnfoldingId, name: UseId) -> impl Iterator<Item = Point> {
        let sources = self.origins.of_use(&self.unfoldings, unfolding, name);
        sources.filter_map(|source| source.giver).map(Point::Instance)
    }
}

fn node_at(site: Site) -> Point {
    Point::Instance(site.into())
}
