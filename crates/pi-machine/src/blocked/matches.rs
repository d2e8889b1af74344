//! The matches and tests that failed in a step, with the answers that they shut off. An `if` shuts
//! off the arm that it does not take.
//!
//! The machine leaves no trace of a failed test, so its values are looked up in the log.

use pi_syntax::model::{BinderId, NodeId, Referent, Scalar, UseId};
use rustc_hash::FxHashMap;

use super::withdrawals::Wanted;
use crate::exec::code::{Op, Otherwise};
use crate::exec::liveness::variables;
use crate::exec::ports::passes;
use crate::future::{Future, Key, Prospect};
use crate::ids::{Name, Site, StepId, UnfoldingId, next, nth};
use crate::record::groups::{BySite, children, consumers};
use crate::record::log::Entry;
use crate::record::run::Run;
use crate::record::sent::Root;
use crate::slicing::unfoldings::Unfoldings;

/// How often one walk may come to the call of a loop that values decide.
const LOOPS: usize = 1_000;

/// A wanted key that a prefix under a failed match would have answered.
pub(super) struct Shut {
    pub key: Key,
    pub prefix: NodeId,
    pub at: Site,
}

pub(super) struct Matches<'a> {
    run: &'a Run,
    unfoldings: &'a mut Unfoldings,
    /// Built for the first withdrawal of a model that has a match.
    tables: Option<Tables>,
    any: bool,
}

struct Tables {
    consumers: BySite<StepId>,
    children: BySite<UnfoldingId>,
    /// The restricted names, and the parameters that have been looked up.
    values: FxHashMap<(UnfoldingId, BinderId), Option<Name>>,
}

impl<'a> Matches<'a> {
    pub fn new(run: &'a Run, unfoldings: &'a mut Unfoldings) -> Self {
        let is_match = |node| matches!(run.code().op(node), Op::Match { .. } | Op::Decide { .. });
        let any = run.model().nodes().any(|node| is_match(node.id()) && !node.is_built_in());
        Matches { run, unfoldings, tables: None, any }
    }

    /// Walks the continuations of a step as far as their next prefixes.
    pub fn shut(&mut self, step: Entry, future: &mut Future, wanted: &Wanted) -> Option<Vec<Shut>> {
        let (run, code) = (self.run, self.run.code());
        let (mut found, mut rounds) = (Vec::new(), FxHashMap::<_, usize>::default());
        let continuations = step.sides.iter().map(|prefix| prefix.at(next(prefix.node)));
        let is_written = |site: &Site| self.any && !code.node(site.node).is_built_in();
        let mut stack: Vec<_> = continuations.filter(is_written).collect();
        while let Some(site) = stack.pop() {
            match code.op(site.node) {
                Op::Match { .. } | Op::Decide { .. } => {
                    let [taken, shut] = self.arms(site);
                    stack.extend(taken.map(|arm| site.at(arm)));
                    let Some(shut) = shut else { continue };
                    let held = |binder| self.value(site, binder);
                    let note = |prospect: Prospect| {
                        let Key { name, act } = prospect.key;
                        let keys = wanted.answered(run.log.describe(name), act);
                        found.extend(keys.map(|key| Shut {
                            key,
                            prefix: prospect.prefix,
                            at: site,
                        }));
                    };
                    future.prospects_under(shut, held, note).ok()?;
                }
                Op::Call { body, .. } | Op::Replicate { body } => {
                    let (body, round) = (code.body(body), rounds.entry(site.node).or_default());
                    *round += 1;
                    let most = if body.recursive {
                        1
                    } else if body.loops {
                        LOOPS
                    } else {
                        usize::MAX
                    };
                    if *round <= most && !code.node(body.root).is_built_in() {
                        stack.push(Site { node: body.root, unfolding: self.unfolding(site) });
                    }
                }
                Op::Input { .. } | Op::Output { .. } | Op::Tau | Op::Stop => {}
                Op::New { .. } | Op::Sum | Op::Par => {
                    stack.extend(code.children(site.node).map(|child| site.at(child)));
                }
            }
        }
        found.sort_by_key(|shut| shut.at);
        Some(found)
    }

    /// The process that a test lets go on, and the one that it shuts off.
    fn arms(&mut self, test: Site) -> [Option<NodeId>; 2] {
        let code = self.run.code();
        // A name that is yet to be made cannot be told here, so the test is let pass.
        let holds = match code.op(test.node) {
            Op::Match { left, test: sign } => {
                let names = self.name(test, left).zip(self.name(test, nth(left, 1)));
                names.is_none_or(|(left, right)| passes(left, sign, right))
            }
            Op::Decide { otherwise: Otherwise::Nothing | Otherwise::SecondChild, test: name } => {
                self.name(test, name).and_then(|it| code.values.scalar(it))
                    != Some(Scalar::Truth(false))
            }
            _ => true,
        };
        let mut arms = code.children(test.node);
        let (first, second) = (arms.next(), arms.next());
        if holds { [first, second] } else { [second, first] }
    }

    fn tables(&mut self) -> &mut Tables {
        let log = &self.run.log;
        self.tables.get_or_insert_with(|| {
            let made = (0..log.names.len() as u32).map(Name).filter_map(|name| {
                let Root::Restricted(unfolding, binder) = log.describe(name).root else {
                    return None;
                };
                Some(((unfolding, binder), Some(name)))
            });
            let (consumers, children) = (consumers(log), children(&log.gates));
            Tables { consumers, children, values: made.collect() }
        })
    }

    /// What a call unfolded to, or else the unfolding that stands for a body not yet opened.
    fn unfolding(&mut self, gate: Site) -> UnfoldingId {
        let is_call = matches!(self.run.code().op(gate.node), Op::Call { .. });
        let opened = self.tables().children.get(gate).next().filter(|_| is_call);
        opened.unwrap_or_else(|| self.unfoldings.enter(gate))
    }

    fn name(&mut self, site: Site, name: UseId) -> Option<Name> {
        let held: Option<Vec<_>> =
            variables(self.run.model(), name).map(|it| Some((it, self.value(site, it)?))).collect();
        evaluate(self.run, name, &held?)
    }

    /// The value of a variable, followed back through the calls that passed it. There can be as many
    /// of those as the run has steps, so this keeps its own stack.
    fn value(&mut self, site: Site, binder: BinderId) -> Option<Name> {
        let (run, code) = (self.run, self.run.code());
        let wanted = self.home(site, binder);
        let mut stack = vec![wanted];
        while let Some(&(home, binder)) = stack.last() {
            if self.tables().values.contains_key(&(home, binder)) {
                stack.pop();
                continue;
            }
            let slot = code.home(binder).1;
            let value = if let Some(node) = run.model().binder(binder)?.node() {
                self.received(Site { node: node.id(), unfolding: home }, slot)
            } else {
                let call = self.unfoldings.gate(run, home);
                let argument = nth(code.op(call.node).passed()?.0, slot);
                let homes =
                    Vec::from_iter(variables(run.model(), argument).map(|it| self.home(call, it)));
                let known = &self.tables().values;
                if let Some(&unknown) = homes.iter().find(|home| !known.contains_key(home)) {
                    stack.push(unknown);
                    continue;
                }
                let held: Option<Vec<_>> =
                    homes.iter().map(|it| Some((it.1, known[it]?))).collect();
                held.and_then(|held| evaluate(run, argument, &held))
            };
            self.tables().values.insert((home, binder), value);
        }
        self.tables().values[&wanted]
    }

    /// The instance of a variable that is seen from a site.
    fn home(&self, site: Site, binder: BinderId) -> (UnfoldingId, BinderId) {
        let up = self.run.code().var(site.node, binder).up;
        (self.unfoldings.outer(self.run, site.unfolding, up), binder)
    }

    /// What an input put in a slot, if it is an input and a step consumed it.
    fn received(&mut self, input: Site, slot: u32) -> Option<Name> {
        let Op::Input { slot: first, .. } = self.run.code().op(input.node) else { return None };
        let step = self.tables().consumers.get(input).next()?;
        self.run.log.entry(step).payloads().get((slot - first) as usize).copied()
    }
}

/// The value of a name or an expression, given those of its variables.
fn evaluate(run: &Run, name: UseId, held: &[(BinderId, Name)]) -> Option<Name> {
    let name = run.model().use_of(name)?;
    let value = |binder| held.iter().find(|it| it.0 == binder).map_or(Name::ERASED, |it| it.1);
    match (name.expression(), name.referent()) {
        (Some(expression), _) => run.code().values.evaluate(expression, &value).ok(),
        (None, Referent::Hole) => Some(Name::ERASED),
        (None, Referent::Global(id)) => Some(Name::global(id)),
        (None, Referent::Bound(binder)) => Some(value(binder)),
    }
}
