//! What happens in a terminal component: which steps it puts off, and which threads never move.
//!
//! An edge keeps only its target. So these questions list the steps of the states again, and stop
//! as soon as every thread is accounted for, which in a large component is nearly always early.

use std::collections::VecDeque;

use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Kit, Quarry, StateId, Trail, Traversal};
use crate::find::budget::{ABILITY, Halt, RENAMING, STEP};
use crate::find::reduce::Seeds;
use crate::find::state::{Access, Form, State, each_message};

/// What is asked of a thread in a state.
#[derive(Clone, Copy)]
enum Duty {
    HasStep,
    /// It has a step, and all its steps were taken.
    IsMember,
}

/// Some expanded states that no edge leaves. The first leads to all the others.
pub(in crate::find) struct Region<'a, 'k> {
    pub kit: &'a mut Kit<'k>,
    pub(super) traversal: &'a Traversal,
    first: StateId,
    /// All its states, if they are a component.
    pub(super) component: Option<&'a [StateId]>,
}

/// For each edge of a state: its target, and the threads that it renames, in ascending order.
type Renamings = Vec<(StateId, Vec<(Form, Form)>)>;

impl Traversal {
    /// Looks at the new terminal components. One that puts off a step is noted, to be mended.
    pub fn survey(&mut self, kit: &mut Kit, target: &dyn Quarry) -> Result<Option<Trail>, Halt> {
        let mut edges = 0;
        let components = self.graph.terminal_components(&mut edges)?;
        kit.budget.spend(ABILITY * edges)?;
        for states in components {
            let first = states[0];
            let mut region = Region { kit, traversal: self, first, component: Some(&states) };
            if let Some(members) = region.fairer_set(&states)? {
                self.unfair.push((states, members));
            } else if let Some(end) = target.in_component(&mut region)? {
                return Ok(Some(Trail::to(&self.store, first, end)));
            }
        }
        Ok(None)
    }

    /// All the states of a traversal that kept its graph and has finished.
    pub fn region<'a, 'k>(&'a self, kit: &'a mut Kit<'k>) -> Region<'a, 'k> {
        Region { kit, traversal: self, first: StateId::FIRST, component: None }
    }
}

impl Region<'_, '_> {
    pub fn first_state(&self) -> State {
        self.traversal.store.get(self.first)
    }

    /// Those of some threads of the first state that take part in no step from there on.
    pub fn still(&mut self, threads: Vec<Form>) -> Result<Vec<Form>, Halt> {
        // A step that is not even listed might move them.
        if self.kit.budget.progress.truncated {
            Ok(Vec::new())
        } else {
            self.never(Duty::HasStep, threads)
        }
    }

    /// The proviso. If a step of the first state has no thread that is ever a member, this gives
    /// that state's set together with the set of such a thread.
    fn fairer_set(&mut self, states: &[StateId]) -> Result<Option<Vec<Form>>, Halt> {
        let graph = &self.traversal.graph;
        if states.iter().any(|&id| graph.members(id).is_none()) {
            return Ok(None);
        }
        let threads = self.with_duty(Duty::HasStep, self.first)?;
        let outsiders = self.never(Duty::IsMember, threads.clone())?;
        self.list(self.first)?;
        let Kit { space, worker, .. } = &mut *self.kit;
        // A built-in object can change without being a member, so its form tells nothing of it.
        let is_object = |form| {
            let node = space.forms.node(form).map(|node| space.code.node(node));
            node.is_some_and(|node| node.is_built_in() && node.is_object_code())
        };
        let sides = worker.lister.steps.iter().map(|step| {
            let has_user = !step.forms.iter().all(is_object);
            step.forms.iter().filter(|&form| !(has_user && is_object(form))).collect_vec()
        });
        let put_off =
            sides.filter(|forms| forms.iter().all(|f| outsiders.binary_search(f).is_ok()));
        let seeds = put_off.flatten().sorted_unstable().dedup().collect_vec();
        if seeds.is_empty() {
            return Ok(None);
        }
        let more =
            worker.members(&mut Access::Sole(space), Seeds::Among(&seeds))?.unwrap_or(threads);
        let old = graph.members(self.first).unwrap_or_default().iter().copied();
        Ok(Some(old.merge(more).dedup().collect()))
    }

    /// Has the kit's worker list all the steps of a state.
    pub(super) fn list(&mut self, id: StateId) -> Result<(), Halt> {
        let Kit { space, worker, budget, .. } = &mut *self.kit;
        worker.list(&mut Access::Sole(space), &self.traversal.store, id)?;
        Ok(budget.spend(std::mem::take(&mut worker.work))?)
    }

    /// In ascending order.
    fn with_duty(&mut self, duty: Duty, id: StateId) -> Result<Vec<Form>, Halt> {
        match (duty, self.traversal.graph.members(id)) {
            (Duty::IsMember, Some(members)) => Ok(members.to_vec()),
            (Duty::IsMember, None) | (Duty::HasStep, _) => {
                self.list(id).map(|()| self.kit.worker.lister.threads())
            }
        }
    }

    /// Those of some threads of the first state that have a duty nowhere, in ascending order.
    fn never(&mut self, duty: Duty, threads: Vec<Form>) -> Result<Vec<Form>, Halt> {
        // Within a component, a thread without mobile names has one form for as long as it waits.
        let forms = &self.kit.space.forms;
        let is_fixed = |&form: &Form| self.component.is_some() && forms.mobiles(form).is_empty();
        let mut idle: FxHashSet<_> = threads.iter().copied().filter(is_fixed).collect();
        let renamed = threads.into_iter().filter(|form| !idle.contains(form)).collect_vec();
        for &id in self.component.unwrap_or_default() {
            if idle.is_empty() {
                break;
            }
            self.with_duty(duty, id)?.iter().for_each(|form| _ = idle.remove(form));
        }
        let mut known = FxHashMap::default();
        for form in renamed {
            idle.extend((!self.comes_to(duty, form, &mut known)?).then_some(form));
        }
        Ok(idle.into_iter().sorted_unstable().collect())
    }

    /// Whether a thread of the first state ever has a duty, under whatever names it has by then.
    fn comes_to(
        &mut self,
        duty: Duty,
        thread: Form,
        known: &mut FxHashMap<StateId, (Vec<Form>, Renamings)>,
    ) -> Result<bool, Halt> {
        let mut seen = FxHashSet::from_iter([(self.first, thread)]);
        let mut queue = VecDeque::from([(self.first, thread)]);
        while let Some((id, form)) = queue.pop_front() {
            let (with_duty, edges) = match known.get(&id) {
                Some(known) => known,
                None => known.entry(id).or_insert((self.with_duty(duty, id)?, self.renamings(id)?)),
            };
            if with_duty.binary_search(&form).is_ok() {
                return Ok(true);
            }
            for (to, renamed) in edges {
                let place = renamed.binary_search_by_key(&form, |&(old, _)| old);
                let next = (*to, place.map_or(form, |place| renamed[place].1));
                queue.extend(seen.insert(next).then_some(next));
            }
            self.kit.budget.spend(STEP * edges.len())?;
        }
        Ok(false)
    }

    /// Takes the steps of a state again, in the order of its edges.
    fn renamings(&mut self, id: StateId) -> Result<Renamings, Halt> {
        self.list(id)?;
        let (graph, Kit { space, worker, budget, .. }) = (&self.traversal.graph, &mut *self.kit);
        graph.members(id).into_iter().for_each(|members| worker.lister.keep(members));
        let (state, successor, mut renamings) = (&worker.state, &mut worker.successor, Vec::new());
        each_message(
            &mut Access::Sole(space),
            state,
            &worker.lister.steps,
            |space, step, sent| {
                let effect = space.take(step, sent)?;
                successor.make(space, state, effect)?;
                renamings.push(successor.renamed.iter().copied().sorted_unstable().collect());
                Ok(budget.spend(STEP + RENAMING * successor.moving.len()).map(|()| None::<()>)?)
            },
        )?;
        Ok(graph.targets(id).iter().copied().zip(renamings).collect())
    }
}
