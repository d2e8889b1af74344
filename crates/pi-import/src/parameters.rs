//! Which names each definition must be passed.
//!
//! The *sort* of a process is the actions that it can ever offer. A definition takes a name of its
//! sort as a parameter if some call of it stands under a restriction or a relabelling of that name,
//! or in a definition that takes it too. Both are least fixed points, found with a work list.

use std::cell::Cell;
use std::collections::{BTreeSet, HashMap, HashSet};

use crate::tree::{Direction, Kind, NodeId, Tree};
use crate::{Checked, refuse};

/// Names times calls is quadratic. Past this many steps the translation would be too large anyway.
const MAX_WORK: usize = 20_000_000;

pub struct Analysis<'a, 't> {
    pub tree: &'a Tree<'t>,
    /// The sort of each node, in the names that some restriction or relabelling mentions.
    sorts: HashSet<(NodeId, &'t str, Direction)>,
    mentioned: HashSet<&'t str>,
    parameters: HashMap<&'t str, BTreeSet<&'t str>>,
    work: Cell<usize>,
}

/// What a name comes to, on the way up from where it is used.
pub struct Meaning<'t> {
    pub name: &'t str,
    pub restriction: Option<NodeId>,
    /// The definition that it is free in.
    definition: Option<&'t str>,
}

impl<'a, 't> Analysis<'a, 't> {
    pub fn new(tree: &'a Tree<'t>) -> Checked<Self> {
        let mut analysis = Self {
            tree,
            sorts: HashSet::new(),
            mentioned: HashSet::new(),
            parameters: HashMap::new(),
            work: Cell::new(0),
        };
        for id in tree.ids() {
            let names: Vec<_> = match &tree[id].kind {
                Kind::Restrict(names) => names.keys().copied().collect(),
                Kind::Relabel(map) => map.iter().flat_map(|(&old, &new)| [old, new]).collect(),
                _ => continue,
            };
            analysis.spend(id, names.len())?;
            analysis.mentioned.extend(names);
        }
        let at_calls = analysis.find_sorts()?;
        analysis.find_parameters(at_calls)?;
        Ok(analysis)
    }

    pub fn spend(&self, at: NodeId, steps: usize) -> Checked<()> {
        self.work.set(self.work.get() + steps);
        if self.work.get() <= MAX_WORK {
            return Ok(());
        }
        let message = "too many names reach into too many calls to translate";
        refuse(self.tree[at].span, message, "restrict and relabel fewer names")
    }

    pub fn is_mentioned(&self, name: &str) -> bool {
        self.mentioned.contains(name)
    }

    pub fn offers(&self, node: NodeId, name: &'t str, direction: Direction) -> bool {
        self.sorts.contains(&(node, name, direction))
    }

    pub fn parameters(&self, definition: &str) -> impl Iterator<Item = &'t str> {
        self.parameters.get(definition).into_iter().flatten().copied()
    }

    pub fn meaning(&self, at: NodeId, name: &'t str) -> Checked<Meaning<'t>> {
        let mut meaning = Meaning { name, restriction: None, definition: None };
        for id in self.tree.above(at).take_while(|_| self.mentioned.contains(name)) {
            self.spend(at, 1)?;
            match &self.tree[id].kind {
                Kind::Restrict(names) if names.contains_key(meaning.name) => {
                    return Ok(Meaning { restriction: Some(id), ..meaning });
                }
                Kind::Relabel(map) => meaning.name = map.get(meaning.name).unwrap_or(&meaning.name),
                Kind::Body(definition) => meaning.definition = Some(definition),
                _ => {}
            }
        }
        Ok(meaning)
    }

    /// Returns each call with each name of its sort.
    fn find_sorts(&mut self) -> Checked<Vec<(NodeId, &'t str, &'t str)>> {
        let (tree, mut at_calls) = (self.tree, Vec::new());
        let calls = tree.calls();
        let action = |id| match tree[id].kind {
            Kind::Action(name, way) if self.mentioned.contains(name) => Some((id, name, way)),
            _ => None,
        };
        let mut pending: Vec<_> = tree.ids().filter_map(action).collect();
        while let Some((id, mut name, way)) = pending.pop() {
            self.spend(id, 1)?;
            match &tree[id].kind {
                Kind::Restrict(names) if names.contains_key(name) => continue,
                Kind::Relabel(map) => name = map.get(name).unwrap_or(&name),
                _ => {}
            }
            if !self.sorts.insert((id, name, way)) {
                continue;
            }
            match tree[id].kind {
                Kind::Call(callee) => at_calls.push((id, callee, name)),
                Kind::Body(definition) => {
                    let callers = calls.get(definition).into_iter().flatten();
                    pending.extend(callers.map(|&call| (call, name, way)));
                }
                _ => {}
            }
            pending.extend(tree[id].parent.map(|parent| (parent, name, way)));
        }
        Ok(at_calls)
    }

    fn find_parameters(&mut self, at_calls: Vec<(NodeId, &'t str, &'t str)>) -> Checked<()> {
        let mut needed = Vec::new();
        let mut passed_on: HashMap<(&str, &str), Vec<&'t str>> = HashMap::new();
        for (call, callee, name) in at_calls {
            let meaning = self.meaning(call, name)?;
            if meaning.restriction.is_some() || meaning.name != name {
                needed.push((callee, name));
            } else if let Some(caller) = meaning.definition {
                passed_on.entry((caller, name)).or_default().push(callee);
            }
        }
        while let Some((definition, name)) = needed.pop() {
            self.parameters.entry(definition).or_default().insert(name);
            let callees = passed_on.remove(&(definition, name)).unwrap_or_default();
            needed.extend(callees.into_iter().map(|callee| (callee, name)));
        }
        Ok(())
    }
}
