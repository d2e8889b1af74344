//! Leaves out the points that nobody asked for, and keeps every path through them.
//!
//! Each such point is replaced by the set of the nearest vertices that it needs. However long a run
//! is, it soon stops making new sets.

use rustc_hash::FxHashMap;

use super::rules::Rules;
use super::sets::{Members, Set, VertexSets};
use super::{Graph, Point, Vertex};
use crate::ids::{Instance, Part};

const UNSEEN: Set = Set(u32::MAX);
/// The largest body whose unfoldings get a cell for every part.
const DENSE: u32 = 256;
/// The most cells to fill: 1 GB.
const MAX_CELLS: usize = 1 << 28;
/// A hashed cell takes the space of about this many others.
const HASHED: usize = 8;

/// The set of each point that has one so far.
struct SetTable<'g> {
    rules: &'g Rules<'g>,
    /// For each node and then each name: its place in its body, and how many places that has.
    places: Vec<(u32, u32)>,
    sources: Vec<Set>,
    steps: Vec<Set>,
    /// Where the cells of each unfolding start, from 1.
    rows: Vec<u32>,
    cells: Vec<Set>,
    hashed: FxHashMap<Point, Set>,
}

impl<'g> SetTable<'g> {
    fn new(rules: &'g Rules<'g>) -> SetTable<'g> {
        let (code, model) = (rules.run.code(), rules.run.model());
        let nodes = model.nodes().map(|node| Part::Node(node.id()));
        let mut sizes = vec![0; code.bodies().len()];
        let places: Vec<_> = (nodes.chain(model.uses().map(|name| Part::Use(name.id()))))
            .map(|part| {
                let body = code.body_of(code.owner(part)?).index();
                sizes[body] += 1;
                Some((sizes[body] - 1, body))
            })
            .collect();
        let sized = |(place, body): (u32, usize)| (place, sizes[body]);
        SetTable {
            rules,
            sources: vec![Set::EMPTY; places.len()],
            places: places.into_iter().map(|place| place.map_or((0, 0), sized)).collect(),
            steps: vec![UNSEEN; rules.run.log.len()],
            rows: vec![0; rules.unfoldings.len()],
            cells: vec![UNSEEN],
            hashed: FxHashMap::default(),
        }
    }

    fn number(&self, part: Part) -> usize {
        match part {
            Part::Node(node) => node.index(),
            Part::Use(name) => self.rules.run.model().nodes().len() + name.index(),
        }
    }

    fn cell(&mut self, point: Point) -> &mut Set {
        match point {
            Point::Step(step) => return &mut self.steps[step.index()],
            Point::Source(part) => {
                let number = self.number(part);
                return &mut self.sources[number];
            }
            Point::Instance(Instance { unfolding, part }) => {
                let (place, size) = self.places[self.number(part)];
                if size <= DENSE {
                    let row = &mut self.rows[unfolding.index()];
                    if *row == 0 {
                        *row = self.cells.len() as u32;
                        self.cells.resize(self.cells.len() + size as usize, UNSEEN);
                    }
                    return &mut self.cells[(*row + place) as usize];
                }
            }
            Point::Demand(_) | Point::Used(_) | Point::Server(_) => {}
        }
        self.hashed.entry(point).or_insert(UNSEEN)
    }

    fn is_full(&self) -> bool {
        self.cells.len() + HASHED * self.hashed.len() > MAX_CELLS
    }
}

struct Sweeper<'g> {
    table: SetTable<'g>,
    sets: VertexSets,
    pending: Vec<Point>,
    needs: Vec<Point>,
}

impl Sweeper<'_> {
    /// The set of a point, after those of all that it needs.
    fn settle(&mut self, goal: Point) -> Option<Set> {
        self.pending.push(goal);
        while let Some(&point) = self.pending.last() {
            if *self.table.cell(point) != UNSEEN {
                self.pending.pop();
                continue;
            }
            self.needs.clear();
            self.table.rules.needs(point, &mut self.needs);
            let (waiting, mut union) = (self.pending.len(), Set::EMPTY);
            for &need in &self.needs {
                match *self.table.cell(need) {
                    UNSEEN => self.pending.push(need),
                    set => union = self.sets.union(union, set)?,
                }
            }
            if self.pending.len() == waiting {
                *self.table.cell(point) = union;
                self.pending.pop();
            }
            if self.table.is_full() {
                return None;
            }
        }
        Some(*self.table.cell(goal))
    }
}

/// What each vertex needs, and after them what each shared set does. None if that takes more than
/// `limit` edges, or more time or space than a run of this length warrants.
pub(super) fn summarise(graph: &Graph, rules: &Rules, limit: usize) -> Option<Vec<Vec<Vertex>>> {
    let steps = rules.run.log.len();
    let mut summary = Sweeper {
        table: SetTable::new(rules),
        sets: VertexSets::new(graph.points.len(), (1 << 24) + 16 * steps),
        pending: Vec::new(),
        needs: Vec::new(),
    };
    for (&point, vertex) in graph.points.iter().zip(0..) {
        *summary.table.cell(point) = Set::of(Vertex(vertex));
    }
    // In the order of the run, little is ever pending.
    for step in rules.run.log.step_ids() {
        summary.settle(Point::Step(step))?;
    }
    let (mut roots, mut needs) = (Vec::new(), Vec::new());
    for &point in &graph.points {
        rules.needs(point, &mut needs);
        roots.push(needs.drain(..).try_fold(Set::EMPTY, |union, need| {
            let set = summary.settle(need)?;
            summary.sets.union(union, set)
        })?);
    }
    write_out(&summary.sets, roots, limit)
}

/// A branch that is shared becomes a vertex. Any other is spelled out where it is used.
fn write_out(sets: &VertexSets, mut roots: Vec<Set>, limit: usize) -> Option<Vec<Vec<Vertex>>> {
    let asked = roots.len();
    let (mut seen, mut shared) = (vec![false; sets.len()], FxHashMap::default());
    let mut pending = roots.clone();
    while let Some(set) = pending.pop() {
        let Members::Two(halves) = sets.members(set) else { continue };
        if std::mem::replace(&mut seen[set.0 as usize], true) {
            shared.entry(set).or_insert_with(|| {
                roots.push(set);
                Vertex(roots.len() as u32 - 1)
            });
        } else {
            pending.extend(halves);
        }
    }
    let (mut lists, mut room) = (Vec::new(), limit);
    for (vertex, &root) in roots.iter().enumerate() {
        let mut needs = Vec::new();
        pending.push(root);
        while let Some(set) = pending.pop() {
            let named = shared.get(&set).filter(|_| vertex < asked || set != root);
            match (named, sets.members(set)) {
                (Some(&need), _) | (None, Members::One(need)) => needs.push(need),
                (None, Members::Two([low, high])) => pending.extend([high, low]),
                (None, Members::Empty) => {}
            }
        }
        room = room.checked_sub(needs.len())?;
        lists.push(needs);
    }
    Some(lists)
}
