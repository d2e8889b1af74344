//! The edges of a graph: summarised if that is affordable, and otherwise cut short.

use super::rules::Rules;
use super::summary::summarise;
use super::{Graph, Point, Vertex};
use crate::ids::{Instance, Site, next};
use crate::slicing::{Criterion, Dependence, Slice};

/// The most steps to summarise, which takes a few seconds: some ten times as long as running them.
const SUMMARISED: usize = 1 << 20;

/// What each vertex of a [`Graph`] needs, under one dependence.
///
/// After the vertices that were asked for come some that only carry paths between those.
#[derive(Clone, Debug)]
pub struct Edges {
    needs: Vec<Vec<Vertex>>,
    cut: Option<Vertex>,
}

impl Edges {
    /// Every vertex, in order.
    pub fn vertices(&self) -> impl ExactSizeIterator<Item = Vertex> + use<> {
        (0..self.needs.len() as u32).map(Vertex)
    }

    /// The vertices that one directly needs.
    pub fn needs(&self, vertex: Vertex) -> &[Vertex] {
        self.needs.get(vertex.index()).map_or(&[], |needs| needs)
    }

    /// If paths had to be left out, the vertex at which they end. One that reaches it may need
    /// more than the edges say, but never less. What [`Graph::criterion`] reaches is always exact.
    pub fn cut(&self) -> Option<Vertex> {
        self.cut
    }
}

impl Graph<'_> {
    /// The edges, such that one vertex reaches another exactly when it does in the whole run.
    ///
    /// It takes time linear in the run, and gives at most `limit` edges and a few for each vertex
    /// that was asked for. Where that is too few, see [`Edges::cut`]. A run of over a million steps,
    /// and more steps than `limit`, is only looked at near the graph's steps, and is always cut.
    pub fn edges(&self, dependence: Dependence, limit: usize) -> Edges {
        let mut edges = self.paths(dependence, limit);
        if edges.cut.is_some() {
            let criterion = Criterion { demand: self.demands[0].clone(), ..self.criterion.clone() };
            edges.needs[self.criterion().index()] = self.kept(&criterion.slice(dependence));
        }
        edges
    }

    /// As [`Graph::edges`], for a caller who has the slice of the graph's criterion already. It
    /// gives the dependence, and saves a pass over the run where the edges are cut.
    pub fn edges_given(&self, slice: &Slice<'_>, limit: usize) -> Edges {
        if !std::ptr::eq(slice.run(), self.criterion.run) {
            return self.edges(slice.dependence(), limit);
        }
        let mut edges = self.paths(slice.dependence(), limit);
        if edges.cut.is_some() {
            edges.needs[self.criterion().index()] = self.kept(slice);
        }
        edges
    }

    fn paths(&self, dependence: Dependence, limit: usize) -> Edges {
        let steps = self.criterion.run.log.len();
        let is_long = steps > SUMMARISED.max(limit);
        // There is no room for edges that lead further back than this.
        let first = if is_long { self.steps.start.saturating_sub(limit) } else { 0 };
        let rules = Rules::new(self, dependence, first);
        if !is_long && let Some(needs) = summarise(self, &rules, limit) {
            return Edges { needs, cut: None };
        }
        self.nearest(&rules, limit, is_long)
    }

    /// The whole graph, breadth first from the vertices that were asked for, until room runs out.
    /// If `is_partial`, the rules may miss needs, so each vertex that has any needs the cut.
    fn nearest(&self, rules: &Rules, limit: usize, is_partial: bool) -> Edges {
        let (mut points, mut vertices) = (self.points.clone(), self.vertices.clone());
        let cut = Vertex(points.len() as u32);
        // The cut has a place among the points, but is never looked at.
        points.push(Point::Demand(0));
        let mut edges = Edges { needs: vec![Vec::new(); points.len()], cut: None };
        // Those that need the whole run would leave no room for the others.
        let is_wide = |&vertex: &usize| matches!(points[vertex], Point::Demand(_) | Point::Used(_));
        let (wide, narrow): (Vec<_>, Vec<_>) = (0..cut.index()).partition(is_wide);
        let mut needs = Vec::new();
        for queue in [narrow, wide] {
            let mut queue = std::collections::VecDeque::from(queue);
            while let Some(vertex) = queue.pop_front() {
                rules.needs(points[vertex], &mut needs);
                let is_asked = vertex < cut.index();
                let is_cut = is_partial && is_asked && !matches!(points[vertex], Point::Source(_));
                let mut list = Vec::from_iter(is_cut.then_some(cut));
                for need in needs.drain(..) {
                    match vertices.get(&need) {
                        Some(&known) => list.push(known),
                        None if matches!(need, Point::Source(_)) => {}
                        // A point has about four edges.
                        None if points.len() - cut.index() > limit / 4 => list.push(cut),
                        None => {
                            let new = Vertex(points.len() as u32);
                            vertices.insert(need, new);
                            points.push(need);
                            edges.needs.push(Vec::new());
                            queue.push_back(new.index());
                            list.push(new);
                        }
                    }
                }
                list.sort_unstable();
                list.dedup();
                list.shrink_to_fit();
                edges.cut = edges.cut.or(list.contains(&cut).then_some(cut));
                edges.needs[vertex] = list;
            }
        }
        edges
    }

    /// The vertices in the criterion's slice.
    fn kept(&self, slice: &Slice<'_>) -> Vec<Vertex> {
        // The graph may have looked into more copies than the slice knows, which keeps none of them.
        let has = |it: Instance| it.unfolding.index() < slice.unfoldings.len() && slice.has(it);
        let keeps = |point: &Point| match *point {
            Point::Source(part) => self.alike(&part).iter().any(|&copy| slice.keeps(copy)),
            Point::Step(step) => slice.keeps_step(step),
            Point::Instance(instance) => has(instance),
            Point::Server(site) => {
                let root = |unfolding| Site { node: next(site.node), unfolding }.into();
                let untaken = self.criterion.unfoldings.remaining(site);
                self.demands[0].instances.contains(&site.into())
                    || untaken.is_some_and(|copy| has(root(copy)))
            }
            Point::Demand(_) | Point::Used(_) => false,
        };
        (0..).zip(&self.points).filter(|(_, point)| keeps(point)).map(|(v, _)| Vertex(v)).collect()
    }
}
