//! The matches that failed in a step, with the answers that they shut off.
//!
//! The machine leaves no trace of a failed match, so its names are looked up in the log.

use pi_syntax::model::{BinderId, NodeId, Referent, UseId};
use rustc_hash::{FxHashMap, FxHashSet};

use super::withdrawals::Wanted;
use crate::exec::code::Op;
use crate::exec::ports::passes;
use crate::future::{Future, Key, Prospect};
use crate::ids::{Name, Site, StepId, UnfoldingId, next, nth};
use crate::record::groups::{BySite, children, consumers};
use crate::record::log::Entry;
use crate::record::run::Run;
use crate::record::sent::Root;
use crate::slicing::unfoldings::Unfoldings;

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
        let is_match = |node| matches!(run.code().op(node), Op::Match { .. });
        let any = run.model().nodes().any(|node| is_match(node.id()));
        Matches { run, unfoldings, tables: None, any }
    }

    /// Walks the continuations of a step as far as their next prefixes.
    pub fn shut(&mut self, step: Entry, future: &mut Future, wanted: &Wanted) -> Option<Vec<Shut>> {
        let (run, code) = (self.run, self.run.code());
        let (mut found, mut rounds) = (Vec::new(), FxHashSet::default());
        let continuations = step.sides.iter().map(|prefix| prefix.at(next(prefix.node)));
        let mut stack: Vec<_> = continuations.filter(|_| self.any).collect();
        while let Some(site) = stack.pop() {
            match code.op(site.node) {
                Op::Match { left, test } => {
                    // A name that is yet to be made cannot be told here, so the match is let pass.
                    let names = self.name(site, left).zip(self.name(site, nth(left, 1)));
                    if names.is_none_or(|(left, right)| passes(left, test, right)) {
                        stack.push(site.at(next(site.node)));
                        continue;
                    }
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
                    future.prospects_under(site.node, held, note).ok()?;
                }
                Op::Call { body, .. } if code.body(body).recursive && !rounds.insert(site.node) => {
                }
                Op::Call { body, .. } | Op::Replicate { body } => {
                    stack
                        .push(Site { node: code.body(body).root, unfolding: self.unfolding(site) });
                }
                op if op.is_prefix() => {}
                _ => stack.extend(code.children(site.node).map(|child| site.at(child))),
            }
        }
        found.sort_by_key(|shut| shut.at);
        Some(found)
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
        match self.run.model().use_of(name)?.referent() {
            Referent::Hole => Some(Name::ERASED),
            Referent::Global(id) => Some(Name::global(id)),
            Referent::Bound(binder) => self.value(site, binder),
        }
    }

    /// The value of a variable, followed back through the calls that passed it.
    fn value(&mut self, mut site: Site, mut binder: BinderId) -> Option<Name> {
        let (run, code) = (self.run, self.run.code());
        let mut parameters = Vec::new();
        let value = loop {
            let var = code.var(site.node, binder);
            let home = self.unfoldings.outer(run, site.unfolding, var.up);
            if let Some(&known) = self.tables().values.get(&(home, binder)) {
                break known;
            }
            if let Some(node) = run.model().binder(binder)?.node() {
                let Op::Input { slot, .. } = code.op(node.id()) else { break None };
                let input = Site { node: node.id(), unfolding: home };
                let step = self.tables().consumers.get(input).next()?;
                break run.log.entry(step).payloads().get((var.slot - slot) as usize).copied();
            }
            parameters.push((home, binder));
            site = self.unfoldings.gate(run, home);
            let argument = nth(code.op(site.node).passed()?.0, var.slot);
            match run.model().use_of(argument)?.referent() {
                Referent::Bound(outer) => binder = outer,
                _ => break self.name(site, argument),
            }
        };
        self.tables().values.extend(parameters.into_iter().map(|parameter| (parameter, value)));
        value
    }
}
