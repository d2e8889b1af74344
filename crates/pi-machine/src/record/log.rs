//! The record of a run: its unfoldings, its steps and the names that they passed.

use std::collections::BTreeSet;
use std::sync::Arc;

use fixedbitset::FixedBitSet;
use pi_syntax::model::BinderId;

use super::names::Names;
use super::packed::PackedSites;
use crate::error::{Refusal, next_id, push};
use crate::exec::code::Code;
use crate::exec::engine::{Closure, Host, Sides, Stepper, ToSend};
use crate::ids::{Instance, Name, Part, Site, StepId, UnfoldingId, nth};

/// Steps between the entries of the index into the passed names.
const STRIDE: usize = 32;

#[derive(Clone, Debug)]
pub(crate) struct Log {
    pub code: Arc<Code>,
    /// For each unfolding, the call or replication that it came from, in an earlier unfolding.
    pub gates: Vec<Site>,
    /// The unfoldings that are listed but that no step has opened, each after its gate. A remembered
    /// criterion can look into one.
    pub unopened: BTreeSet<(Site, UnfoldingId)>,
    pub names: Names,
    steps: PackedSites,
    /// The channel and then the payloads of each step but `tau`.
    passed: Vec<Name>,
    starts: Vec<usize>,
}

/// One step of a log.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Entry<'l> {
    pub id: StepId,
    pub sides: Sides<Site>,
    /// The channel and then the payloads. Empty for `tau`.
    pub passed: &'l [Name],
}

impl<'l> Entry<'l> {
    #[inline]
    pub fn payloads(&self) -> &'l [Name] {
        self.passed.get(1..).unwrap_or_default()
    }

    /// The names that the environment sends.
    #[inline]
    pub fn sent(&self) -> &'l [Name] {
        if self.sides.sender.is_none() { self.payloads() } else { &[] }
    }

    /// The names that the environment receives.
    #[inline]
    pub fn let_out(&self) -> &'l [Name] {
        if self.sides.receiver.is_none() { self.payloads() } else { &[] }
    }

    /// The names that the environment has to know.
    #[inline]
    pub fn used(&self) -> &'l [Name] {
        match self.sides {
            Sides { sender: None, .. } => self.passed,
            Sides { receiver: None, .. } => self.passed.get(..1).unwrap_or_default(),
            _ => &[],
        }
    }
}

impl Log {
    pub fn new(code: Arc<Code>, gates: Vec<Site>) -> Log {
        let names = Names::new(&code);
        let steps = PackedSites::new(code.model.nodes().len());
        let (unopened, passed, starts) = Default::default();
        Log { code, gates, unopened, names, steps, passed, starts }
    }

    pub fn is_unopened(&self, id: UnfoldingId) -> bool {
        self.gates.get(id.index()).is_some_and(|&gate| self.unopened.contains(&(gate, id)))
    }

    /// A gate that has an unopened unfolding takes that up, since a call must have only one.
    #[cold]
    fn take_up(&mut self, gate: Site) -> Option<UnfoldingId> {
        let last = self.unopened.range(..=(gate, Site::NONE.unfolding)).next_back();
        let listed = *last.filter(|(other, _)| *other == gate)?;
        self.unopened.remove(&listed).then_some(listed.1)
    }

    pub fn set_of(&self, steps: &[StepId]) -> FixedBitSet {
        let mut set = FixedBitSet::with_capacity(self.len());
        set.extend(steps.iter().map(|step| step.index()));
        set
    }

    #[inline]
    pub fn len(&self) -> usize {
        self.steps.len()
    }

    /// The step that would be recorded next.
    pub fn next_step(&self) -> StepId {
        StepId(self.len() as u32)
    }

    #[inline]
    pub fn sides(&self, step: StepId) -> Sides<Site> {
        self.steps.get(step.index())
    }

    pub fn step_ids(&self) -> impl DoubleEndedIterator<Item = StepId> + use<> {
        (0..self.len() as u32).map(StepId)
    }

    /// The prefixes that the steps consumed, in order.
    pub fn consumed(&self) -> impl Iterator<Item = Site> {
        self.step_ids().flat_map(|step| self.sides(step).iter())
    }

    /// The `index`th payload of a step, if a thread sent one.
    pub fn payload(&self, step: StepId, index: usize) -> Option<Instance> {
        let sender = (step.index() < self.len()).then(|| self.sides(step).sender)??;
        let (first, arity) = self.code.op(sender.node).passed()?;
        let part = || Part::Use(nth(first, index as u32));
        (index < arity as usize).then(|| Instance { unfolding: sender.unfolding, part: part() })
    }

    /// How many names a step passed, with its channel.
    #[inline]
    fn width(&self, sides: Sides<Site>) -> usize {
        let subject =
            sides.sender.or(sides.receiver).and_then(|at| self.code.op(at.node).subject());
        subject.map_or(0, |(_, arity)| arity as usize + 1)
    }

    pub fn entry(&self, id: StepId) -> Entry<'_> {
        let block = id.index() / STRIDE;
        let skipped: usize =
            (block * STRIDE..id.index()).map(|step| self.width(self.steps.get(step))).sum();
        let sides = self.sides(id);
        let passed = &self.passed[self.starts[block] + skipped..][..self.width(sides)];
        Entry { id, sides, passed }
    }

    pub fn entries(&self) -> Entries<'_> {
        Entries { log: self, steps: 0..self.len() as u32, passed: &self.passed }
    }

    #[inline(always)]
    fn record(
        &mut self,
        sides: Sides<Site>,
        channel: Option<Name>,
        message: &[Name],
    ) -> Result<(), Refusal> {
        debug_assert!(sides.iter().all(|site| exists(&self.code, &self.gates, site)));
        let step = StepId(next_id(self.len())?);
        if self.len().is_multiple_of(STRIDE) {
            push(&mut self.starts, self.passed.len())?;
        }
        if let Some(channel) = channel {
            push(&mut self.passed, channel)?;
        }
        for &name in message {
            push(&mut self.passed, name)?;
            if sides.receiver.is_none() {
                self.names.let_out(name, step);
            }
        }
        self.steps.push(sides)
    }
}

/// Whether there is such an unfolding, and the node is in the body that it unfolds.
#[inline]
pub(crate) fn exists(code: &Code, gates: &[Site], site: Site) -> bool {
    let body = |gate: &Site| gate.get().map_or(Some(code.main), |at| code.op(at.node).unfolds());
    code.model.node(site.node).is_some()
        && gates.get(site.unfolding.index()).and_then(body) == Some(code.body_of(site.node))
}

/// The steps of a log, from either end.
pub(crate) struct Entries<'l> {
    log: &'l Log,
    steps: std::ops::Range<u32>,
    passed: &'l [Name],
}

impl<'l> Iterator for Entries<'l> {
    type Item = Entry<'l>;

    #[inline]
    fn next(&mut self) -> Option<Entry<'l>> {
        let id = StepId(self.steps.next()?);
        let sides = self.log.sides(id);
        Some(Entry { id, sides, passed: self.passed.split_off(..self.log.width(sides))? })
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        self.steps.size_hint()
    }
}

impl DoubleEndedIterator for Entries<'_> {
    #[inline]
    fn next_back(&mut self) -> Option<Self::Item> {
        let id = StepId(self.steps.next_back()?);
        let sides = self.log.sides(id);
        let passed = self.passed.split_off(self.passed.len() - self.log.width(sides)..)?;
        Some(Entry { id, sides, passed })
    }
}

impl ExactSizeIterator for Entries<'_> {}

impl Host for Log {
    #[inline(always)]
    fn unfold(&mut self, gate: Site, _: Option<u32>) -> Result<UnfoldingId, Refusal> {
        if !self.unopened.is_empty()
            && let Some(listed) = self.take_up(gate)
        {
            return Ok(listed);
        }
        let id = UnfoldingId(next_id(self.gates.len())?);
        debug_assert!(gate.unfolding < id, "a gate is in an earlier unfolding");
        push(&mut self.gates, gate)?;
        Ok(id)
    }

    #[inline]
    fn restrict(&mut self, unfolding: UnfoldingId, binder: BinderId) -> Result<Name, Refusal> {
        self.names.restrict(unfolding, binder)
    }

    fn invent(&mut self) -> Result<Name, Refusal> {
        self.names.invent()
    }
}

impl AsMut<Log> for Log {
    #[inline]
    fn as_mut(&mut self) -> &mut Log {
        self
    }
}

impl<H: Host + AsMut<Log>> Stepper<'_, H> {
    /// Takes and records the step between open prefixes, and returns its channel.
    #[inline(always)]
    pub fn commit(
        &mut self,
        prefixes: Sides<Closure>,
        sent: &[ToSend],
    ) -> Result<Option<Name>, Refusal> {
        let sides = prefixes.map(|prefix| self.engine.site(prefix));
        let channel = self.pass(prefixes, sent)?;
        self.host.as_mut().record(sides, channel, &self.engine.message)?;
        Ok(channel)
    }
}
