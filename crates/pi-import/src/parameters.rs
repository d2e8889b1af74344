//! Which names each definition must be passed.
//!
//! The *sort* of a process is the actions that it can ever offer. A definition takes a name of its
//! sort as a parameter if some call of it stands under a restriction or a relabelling of that name,
//! or in a definition that takes it too. Both are least fixed points, found with a work list.

use std::cell::Cell;
use std::collections::{BTreeMap, HashMap, HashSet};

use crate::globals::globals;
use crate::names::Name;
use crate::tree::{Direction, Kind, NodeId, Tree};
use crate::{Checked, refuse};

/// Names times calls is quadratic. Past this many steps the translation would be too large anyway.
const MAX_WORK: usize = 20_000_000;

/// The steps that passing every name may take: so many for any file, and so many for each node.
const MODEST_WORK: (usize, usize) = (50_000, 20);

/// A search numbers restricted names afresh in every state, but not globals. Past this many that
/// is most of its work.
const MANY_NAMES: usize = 256;

pub struct Analysis<'a, 't> {
    pub tree: &'a Tree<'t>,
    /// The sort of each node, in the names that are mentioned.
    sorts: HashSet<(NodeId, Name, Direction)>,
    /// The variables, and the names that some restriction, relabelling or call mentions.
    mentioned: HashSet<Name>,
    /// The restricted names that are declared `global` and not passed.
    globals: HashSet<Name>,
    /// Which nodes the main process reaches, if the analysis leaves out the others.
    reached: Option<Vec<bool>>,
    /// For each definition, in the order of their words.
    parameters: HashMap<Name, BTreeMap<&'t str, Name>>,
    work_left: Cell<usize>,
}

/// What a name comes to, on the way up from where it is used.
pub struct Meaning {
    pub name: Name,
    pub restriction: Option<NodeId>,
    /// The definition that it is free in.
    definition: Option<Name>,
}

impl<'a, 't> Analysis<'a, 't> {
    /// Passes every name if that is cheap, since the translation is then right for any main process.
    /// Otherwise it is made for `main`, whose arguments are spelled as in `free`.
    pub fn new(tree: &'a Tree<'t>, main: NodeId, free: &[String]) -> Checked<Self> {
        let reached = tree.reached([main], |_, _| true);
        let mut globals = globals(tree, main, &reached);
        globals.retain(|&name| free.iter().all(|free| free != tree.names.spelling(name)));
        let modest = MAX_WORK.min(MODEST_WORK.0 + MODEST_WORK.1 * tree.ids().len());
        let passing = || Self::of(tree, HashSet::new(), None, modest).ok();
        let analysis = match (globals.len() <= MANY_NAMES).then(passing).flatten() {
            Some(analysis) => analysis,
            None => Self::of(tree, globals, Some(reached), MAX_WORK)?,
        };
        analysis.work_left.set(MAX_WORK);
        Ok(analysis)
    }

    pub fn passing_every_name(tree: &'a Tree<'t>) -> Checked<Self> {
        Self::of(tree, HashSet::new(), None, MAX_WORK)
    }

    fn of(
        tree: &'a Tree<'t>,
        globals: HashSet<Name>,
        reached: Option<Vec<bool>>,
        work: usize,
    ) -> Checked<Self> {
        let mut analysis = Self {
            tree,
            sorts: HashSet::new(),
            mentioned: tree.names.all().filter(|&name| tree.names.is_variable(name)).collect(),
            globals,
            reached,
            parameters: HashMap::new(),
            work_left: Cell::new(work),
        };
        for id in tree.ids() {
            if !analysis.covers(id) {
                continue;
            }
            let kind = &tree[id].kind;
            analysis.spend(id, kind.bound().count())?;
            let passed = kind.bound().filter(|&name| !analysis.is_global(name));
            let names: Vec<_> = passed.chain(kind.targets()).collect();
            analysis.mentioned.extend(names);
        }
        let at_calls = analysis.find_sorts()?;
        analysis.find_parameters(at_calls)?;
        Ok(analysis)
    }

    /// Counts work, and refuses the file at this node if there has been too much.
    pub fn spend(&self, at: NodeId, steps: usize) -> Checked<()> {
        let Some(left) = self.work_left.get().checked_sub(steps) else {
            let message = "too many names reach into too many calls to translate";
            return refuse(self.tree[at].span, message, "restrict and relabel fewer names");
        };
        self.work_left.set(left);
        Ok(())
    }

    pub fn is_mentioned(&self, name: Name) -> bool {
        self.mentioned.contains(&name)
    }

    pub fn is_global(&self, name: Name) -> bool {
        self.globals.contains(&name)
    }

    pub fn is_for_one_main(&self) -> bool {
        self.reached.is_some()
    }

    pub fn covers(&self, id: NodeId) -> bool {
        self.reached.as_ref().is_none_or(|reached| reached[id.index()])
    }

    pub fn offers(&self, node: NodeId, name: Name, direction: Direction) -> bool {
        self.sorts.contains(&(node, name, direction))
    }

    pub fn uses(&self, node: NodeId, name: Name) -> bool {
        self.offers(node, name, Direction::In) || self.offers(node, name, Direction::Out)
    }

    /// Those that the translation adds.
    pub fn parameters(&self, definition: Name) -> impl Iterator<Item = Name> {
        self.parameters.get(&definition).into_iter().flat_map(|names| names.values().copied())
    }

    pub fn meaning(&self, at: NodeId, name: Name) -> Checked<Meaning> {
        let mut meaning = Meaning { name, restriction: None, definition: None };
        for id in self.tree.above(at).take_while(|_| self.is_mentioned(name)) {
            self.spend(at, 1)?;
            match &self.tree[id].kind {
                kind if kind.restricts(meaning.name) => {
                    return Ok(Meaning { restriction: Some(id), ..meaning });
                }
                Kind::Body(definition) => meaning.definition = Some(*definition),
                kind => meaning.name = kind.rename(meaning.name),
            }
        }
        Ok(meaning)
    }

    /// Returns each call with each name of its sort.
    fn find_sorts(&mut self) -> Checked<Vec<(NodeId, Name, Name)>> {
        let (tree, mut at_calls) = (self.tree, Vec::new());
        let calls = tree.calls();
        let action = |id| match tree[id].kind {
            Kind::Action(name, way) if self.is_mentioned(name) && self.covers(id) => {
                Some((id, name, way))
            }
            _ => None,
        };
        let mut pending: Vec<_> = tree.ids().filter_map(action).collect();
        while let Some((id, inner, way)) = pending.pop() {
            self.spend(id, 1)?;
            let name = tree[id].kind.rename(inner);
            if tree[id].kind.restricts(name) || !self.sorts.insert((id, name, way)) {
                continue;
            }
            match tree[id].kind {
                Kind::Call(callee) => at_calls.push((id, callee, name)),
                Kind::Body(definition) => {
                    let callers = calls.get(&definition).into_iter().flatten();
                    pending.extend(
                        callers.filter(|&&call| self.covers(call)).map(|&call| (call, name, way)),
                    );
                }
                _ => {}
            }
            pending.extend(tree[id].parent.map(|parent| (parent, name, way)));
        }
        Ok(at_calls)
    }

    fn find_parameters(&mut self, mut at_calls: Vec<(NodeId, Name, Name)>) -> Checked<()> {
        let names = &self.tree.names;
        at_calls.retain(|&(.., name)| !names.is_variable(name) && !self.is_global(name));
        let mut needed = Vec::new();
        let mut passed_on: HashMap<(Name, Name), Vec<Name>> = HashMap::new();
        for (call, callee, name) in at_calls {
            let meaning = self.meaning(call, name)?;
            if meaning.restriction.is_some() || meaning.name != name {
                needed.push((callee, name));
            } else if let Some(caller) = meaning.definition {
                passed_on.entry((caller, name)).or_default().push(callee);
            }
        }
        while let Some((definition, name)) = needed.pop() {
            self.parameters.entry(definition).or_default().insert(names.word(name), name);
            let callees = passed_on.remove(&(definition, name)).unwrap_or_default();
            needed.extend(callees.into_iter().map(|callee| (callee, name)));
        }
        Ok(())
    }
}
