//! The prospects of a piece of code in a context, on the variables and free names that it takes
//! from outside.
//!
//! A summary is made when it is first asked for. The piece is walked once, and so is each
//! definition that it can come to, in each new context that it is called in. Those summaries are
//! then brought to a fixed point together.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet, btree_map};
use std::sync::Arc;

use fixedbitset::FixedBitSet;
use pi_syntax::model::{BinderId, NodeId, Term};
use rustc_hash::FxHashMap;

use super::flow::Flow;
use super::value::{Estimate, Premises, Scope, decisive, is_constant};
use super::walk::{Approach, Deed, Piece, Sighting, Subject, deed, guard, walk};
use crate::components::components;
use crate::exec::code::Code;
use crate::ids::Name;
use crate::record::run::World;

/// The nodes and prospects that all walks may take, besides [`WORK_A_NODE`] for each node. After a
/// quarter of that, no new context knows a value.
const SPARE_WORK: usize = 8_000_000;
const WORK_A_NODE: usize = 32;

/// In how many new contexts one call is followed for one question. Then what it computes is taken
/// as unknown, so a counter without bound is soon let go, and the other arguments stay known.
const MAX_ROUNDS: usize = 32;

/// The analysis gave up, so any thread may do anything.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct TooLarge;

pub(super) type Summary = BTreeMap<Deed, Approach>;

#[derive(Debug)]
pub(super) struct Summaries {
    code: Arc<Code>,
    flow: Flow,
    decisive: FixedBitSet,
    /// For each root of a piece, the decisive variables that it takes from outside.
    inputs: FxHashMap<NodeId, Vec<BinderId>>,
    numbers: FxHashMap<(Piece, Premises), usize>,
    summaries: Vec<Summary>,
    work: usize,
    max_work: usize,
}

/// A summary that is being made.
struct Draft {
    piece: Piece,
    context: Premises,
    findings: Vec<Sighting>,
    /// The number of the summary for each call among the findings.
    callees: Vec<usize>,
}

impl Summaries {
    pub fn new(code: &Arc<Code>, world: World) -> Summaries {
        Summaries {
            code: Arc::clone(code),
            flow: Flow::new(&code.model, &code.values, world, code.model.nodes()),
            decisive: decisive(code),
            inputs: FxHashMap::default(),
            numbers: FxHashMap::default(),
            summaries: Vec::new(),
            work: 0,
            max_work: SPARE_WORK + WORK_A_NODE * code.model.nodes().len(),
        }
    }

    /// The summary of a piece, given the values of its variables.
    pub fn of(
        &mut self,
        piece: Piece,
        held: impl FnMut(BinderId) -> Option<Name>,
    ) -> Result<&Summary, TooLarge> {
        // Giving up leaves summaries unfinished, so it is for good.
        self.spend(0)?;
        let (context, mut drafts) = (self.context(piece.root(), held), Vec::new());
        let number = self.number(piece, context, &mut drafts);
        if !drafts.is_empty() {
            self.explore(&mut drafts)?;
            self.solve(&drafts)?;
        }
        Ok(&self.summaries[number])
    }

    fn spend(&mut self, work: usize) -> Result<(), TooLarge> {
        self.work += work;
        if self.work > self.max_work { Err(TooLarge) } else { Ok(()) }
    }

    fn context(
        &mut self,
        root: NodeId,
        mut held: impl FnMut(BinderId) -> Option<Name>,
    ) -> Premises {
        let Summaries { code, decisive, inputs, .. } = self;
        if !code.model.has_values() {
            return Premises::new();
        }
        let inputs = inputs.entry(root).or_insert_with(|| {
            let free = code.liveness().free(code, root).into_iter();
            free.filter(|binder| decisive[binder.index()]).collect()
        });
        let known = inputs.iter().filter_map(|&binder| Some((binder, held(binder)?)));
        known.filter(|&(_, name)| is_constant(code, name)).collect()
    }

    /// The number of a summary, which gets a draft if it is new.
    fn number(&mut self, piece: Piece, context: Premises, drafts: &mut Vec<Draft>) -> usize {
        let mut key = (piece, context);
        if self.work > self.max_work / 4 && !self.numbers.contains_key(&key) {
            key.1.clear();
        }
        *self.numbers.entry(key).or_insert_with_key(|(_, context)| {
            let (context, findings, callees) = (context.clone(), Vec::new(), Vec::new());
            drafts.push(Draft { piece, context, findings, callees });
            self.summaries.push(Summary::new());
            self.summaries.len() - 1
        })
    }

    /// Walks each draft, and adds drafts for what it calls.
    fn explore(&mut self, drafts: &mut Vec<Draft>) -> Result<(), TooLarge> {
        let (code, mut rounds) = (Arc::clone(&self.code), FxHashMap::<NodeId, usize>::default());
        let mut next = 0;
        while let Some(&Draft { piece, ref context, .. }) = drafts.get(next) {
            let scope = Scope { code: &code, root: piece.root(), context };
            let (findings, nodes) = walk(&self.flow, piece, scope);
            self.spend(nodes)?;
            for finding in &findings {
                let Sighting::Call { node, arguments, .. } = finding else { continue };
                let (rounds, before) = (rounds.entry(*node).or_default(), drafts.len());
                let (piece, context) = self.callee(*node, arguments, *rounds < MAX_ROUNDS);
                let callee = self.number(piece, context, drafts);
                *rounds += drafts.len() - before;
                drafts[next].callees.push(callee);
            }
            drafts[next].findings = findings;
            next += 1;
        }
        Ok(())
    }

    /// The body that a call unfolds, and its context.
    fn callee(&self, call: NodeId, arguments: &[Estimate], computes: bool) -> (Piece, Premises) {
        let code = &self.code;
        let Term::Call(callee, written) = code.node(call).term() else {
            return (Piece::Whole(call), Premises::new());
        };
        let known =
            callee.parameters().zip(written).zip(arguments).filter_map(|((to, name), value)| {
                let is_steady =
                    || name.expression().is_none_or(|it| it.referents().next().is_none());
                let is_followed = self.decisive[to.id().index()] && (computes || is_steady());
                is_followed.then(|| value.constant(code)).flatten().map(|name| (to.id(), name))
            });
        (Piece::Whole(callee.body().id()), known.collect())
    }

    /// Fills in the summaries of the drafts, which are the last ones.
    fn solve(&mut self, drafts: &[Draft]) -> Result<(), TooLarge> {
        let first = self.summaries.len() - drafts.len();
        let unsolved = |draft: &Draft| {
            Vec::from_iter(draft.callees.iter().filter_map(|callee| callee.checked_sub(first)))
        };
        let callees: Vec<_> = drafts.iter().map(unsolved).collect();
        let mut callers = vec![Vec::new(); drafts.len()];
        for (caller, callees) in callees.iter().enumerate() {
            callees.iter().for_each(|&callee| callers[callee].push(caller));
        }
        // Callees first, and within a recursion the later definitions, which the earlier mostly call.
        let component = components(&callees);
        let turn = |draft: usize| (component[draft], Reverse((drafts[draft].piece.root(), draft)));
        let mut work: BTreeSet<_> = (0..drafts.len()).map(turn).collect();
        while let Some((_, Reverse((_, draft)))) = work.pop_first() {
            let mut changed = false;
            for (deed, way) in self.gather(&drafts[draft])? {
                changed |= join(&mut self.summaries[first + draft], deed, way);
            }
            if changed {
                work.extend(callers[draft].iter().copied().map(turn));
            }
        }
        Ok(())
    }

    /// What a draft does, by itself and by what is known so far of its callees.
    fn gather(&mut self, draft: &Draft) -> Result<Summary, TooLarge> {
        let (code, mut found) = (Arc::clone(&self.code), Summary::new());
        self.spend(draft.findings.len())?;
        let mut callees = draft.callees.iter();
        for finding in &draft.findings {
            let (arguments, guards) = match finding {
                Sighting::Deed(deed, way) => {
                    join(&mut found, *deed, way.clone());
                    continue;
                }
                Sighting::Call { arguments, guards, .. } => (arguments, guards),
            };
            let Some(&callee) = callees.next() else { continue };
            self.spend(self.summaries[callee].len())?;
            let passed = |(subject, act)| match subject {
                Subject::Bound(parameter, path) => {
                    let argument = arguments[code.home(parameter).1 as usize];
                    deed(argument.derive(&code.values, path), act)
                }
                Subject::Any | Subject::Free(_) => Some((subject, act)),
            };
            for (&deed, way) in &self.summaries[callee] {
                let (Some(deed), mut guards) = (passed(deed), guards.clone()) else { continue };
                way.guards.iter().for_each(|&it| guard(&code.values, &mut guards, passed(it)));
                join(&mut found, deed, Approach { guards, ..*way });
            }
        }
        Ok(found)
    }
}

/// Adds a way to an act, and returns whether that changed anything.
fn join(summary: &mut Summary, deed: Deed, way: Approach) -> bool {
    match summary.entry(deed) {
        btree_map::Entry::Vacant(entry) => {
            entry.insert(way);
            true
        }
        btree_map::Entry::Occupied(entry) => {
            let Approach { guards, is_passed, .. } = entry.into_mut();
            let before = (guards.len(), *is_passed);
            guards.retain(|guard| way.guards.contains(guard));
            *is_passed |= way.is_passed;
            before != (guards.len(), *is_passed)
        }
    }
}
