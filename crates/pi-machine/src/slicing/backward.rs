//! Backward slicing: everything that the criterion needs.

use fixedbitset::FixedBitSet;
use pi_syntax::model::{NodeId, Referent, Term, UseId};

use super::marks::Marks;
use super::needs::{Needs, Source};
use super::unfoldings::{Unfoldings, replications};
use super::{Criterion, Dependence};
use crate::ids::{Instance, Part, Site, StepId, UnfoldingId, next, nth};
use crate::record::log::Entry;
use crate::{Run, Thread};

/// The least part of a model, and of its run, that explains a [`Criterion`].
#[derive(Clone, Debug)]
pub struct Slice<'r> {
    run: &'r Run,
    needs: &'r Needs,
    dependence: Dependence,
    pub(crate) unfoldings: Unfoldings<'r>,
    marks: Marks,
    steps: FixedBitSet,
    nodes: Vec<bool>,
    uses: Vec<bool>,
}

impl<'r> Criterion<'r> {
    /// Slices backward, in time linear in the run.
    pub fn slice(&self, dependence: Dependence) -> Slice<'r> {
        let (run, log) = (self.run, &self.run.log);
        let mut slice = Slice {
            run,
            needs: run.code().needs(),
            dependence,
            unfoldings: self.unfoldings.clone(),
            marks: Marks::new(self.unfoldings.len()),
            steps: FixedBitSet::with_capacity(log.len()),
            nodes: vec![false; run.model().nodes().len()],
            uses: vec![false; run.model().uses().len()],
        };
        self.demand.steps.iter().for_each(|step| slice.steps.insert(step.index()));
        self.demand.instances.iter().for_each(|&instance| slice.keep(instance));
        // Whatever needs a step comes after it, so each is settled by the time the sweep gets there.
        let mut used = FixedBitSet::with_capacity(log.names.len());
        log.entries().rev().for_each(|entry| slice.unstep(entry, &mut used));
        slice
    }
}

impl<'r> Slice<'r> {
    /// `used` holds the names that the environment needs to know in the kept steps after this one.
    #[inline]
    fn unstep(&mut self, step: Entry, used: &mut FixedBitSet) {
        let causal = self.dependence == Dependence::Causal;
        let mut kept = self.steps[step.id.index()];
        if let Some(sender) = step.sides.sender {
            let first = self.needs.node(sender.node).first;
            for (i, &name) in (0..).zip(step.payloads()) {
                let needed = match step.sides.receiver {
                    // A received name needs the sender's payload.
                    Some(input) => self
                        .marks
                        .contains(input.unfolding, self.needs.node(input.node).bit.name(i)),
                    // A use by the environment needs the first leak, and its payload.
                    None => {
                        let leaked = used[name.index()] && self.run.leak(name) == Some(step.id);
                        used.set(name.index(), used[name.index()] && !leaked);
                        kept |= leaked;
                        leaked
                    }
                };
                if needed {
                    self.keep_use(sender.unfolding, nth(first, i));
                }
            }
        }
        // A continuation needs the step that consumed its prefix.
        kept = kept
            || causal && step.sides.iter().any(|site| self.has(site.at(next(site.node)).into()));
        if kept {
            // A step needs every prefix that it consumed.
            self.steps.insert(step.id.index());
            step.sides.iter().for_each(|site| self.keep_node(site));
            if causal {
                step.used().iter().for_each(|name| used.insert(name.index()));
            }
        }
    }

    fn keep(&mut self, Instance { unfolding, part }: Instance) {
        match part {
            Part::Node(node) => self.keep_node(Site { node, unfolding }),
            Part::Use(name) => self.keep_use(unfolding, name),
        }
    }

    /// A node needs its parent, and the root of a body its call or replication.
    #[inline]
    fn keep_node(&mut self, mut site: Site) {
        while let Some(Site { node, unfolding }) = site.get() {
            let needs = self.needs.node(node);
            if !self.marks.insert(unfolding, needs.bit) {
                return;
            }
            self.nodes[node.index()] = true;
            if self.dependence == Dependence::Causal {
                self.keep_source(unfolding, needs.tested[0]);
                self.keep_source(unfolding, needs.tested[1]);
            }
            site = needs
                .parent
                .map_or_else(|| self.unfoldings.gate(unfolding), |parent| site.at(parent));
        }
    }

    /// A payload or an argument needs its prefix or call, and the origin of its name.
    fn keep_use(&mut self, unfolding: UnfoldingId, name: UseId) {
        let needs = self.needs.name(name);
        self.keep_node(Site { node: needs.node, unfolding });
        self.marks.insert(unfolding, needs.bit);
        self.uses[name.index()] = true;
        self.keep_source(unfolding, needs.source);
    }

    /// Follows a name back through the calls that passed it. They are above its use, so are kept.
    #[inline]
    fn keep_source(&mut self, mut unfolding: UnfoldingId, mut source: Source) {
        while let Source::Argument { up, index } = source {
            let call = self.unfoldings.gate(self.unfoldings.outer(unfolding, up));
            let argument = nth(self.needs.node(call.node).first, index);
            let needs = self.needs.name(argument);
            if !self.marks.insert(call.unfolding, needs.bit) {
                return;
            }
            self.uses[argument.index()] = true;
            (unfolding, source) = (call.unfolding, needs.source);
        }
        if let Source::Received { up, bit } = source {
            self.marks.insert(self.unfoldings.outer(unfolding, up), bit);
        }
    }

    #[inline]
    pub(crate) fn has(&self, Instance { unfolding, part }: Instance) -> bool {
        let bit = match part {
            Part::Node(node) => self.needs.node(node).bit,
            Part::Use(name) => self.needs.name(name).bit,
        };
        self.marks.contains(unfolding, bit)
    }

    /// The run that was sliced.
    pub fn run(&self) -> &'r Run {
        self.run
    }

    /// The dependence that it follows.
    pub fn dependence(&self) -> Dependence {
        self.dependence
    }

    /// Whether any instance of a node, payload or argument is kept. A hole never is.
    pub fn keeps(&self, part: impl Into<Part>) -> bool {
        let model = self.run.model();
        match part.into() {
            Part::Node(id) => model
                .node(id)
                .is_some_and(|node| self.nodes[id.index()] && !matches!(node.term(), Term::Hole)),
            Part::Use(id) => model
                .use_of(id)
                .is_some_and(|name| self.uses[id.index()] && name.referent() != Referent::Hole),
        }
    }

    /// The model's own text, with `_` for what is erased.
    pub fn text(&self) -> String {
        self.run.model().sliced_text(|part| self.keeps(part))
    }

    /// Whether a step is kept. Under [`Dependence::Data`], only those of the criterion are.
    pub fn keeps_step(&self, step: StepId) -> bool {
        self.steps.contains(step.index())
    }

    /// Whether the `index`th name that a thread sent in a step is kept, counting from 0.
    pub fn keeps_payload(&self, step: StepId, index: usize) -> bool {
        self.run.payload(step, index).is_some_and(|payload| self.has(payload))
    }

    /// The kept steps, in order.
    pub fn steps(&self) -> impl DoubleEndedIterator<Item = StepId> {
        self.steps.ones().map(|index| StepId(index as u32))
    }

    /// How many steps are kept.
    pub fn step_count(&self) -> usize {
        self.steps.count_ones(..)
    }

    /// Whether a part of a thread is kept, in the final state or one of a [`Playback`].
    /// Under a replication that takes time in the number of copies still to come.
    ///
    /// [`Playback`]: crate::Playback
    pub fn keeps_in(&self, thread: Thread, part: impl Into<Part>) -> bool {
        let (code, part) = (self.run.code(), part.into());
        let owner = code.owner(part).filter(|_| std::ptr::eq(thread.run, self.run));
        let gates = owner.and_then(|node| replications(code, thread.closure.node, node));
        let Some(gates) = gates else { return false };
        let copies = |unfolding, node: NodeId| {
            let gate = Site { node, unfolding };
            let coming =
                thread.replay.into_iter().flat_map(move |replay| replay.table.waiting(gate));
            coming.chain(self.unfoldings.remaining(gate))
        };
        let unfoldings = gates.iter().rev().fold(vec![thread.site().unfolding], |outer, &gate| {
            let mut inner: Vec<_> = outer.into_iter().flat_map(|id| copies(id, gate)).collect();
            inner.dedup();
            inner
        });
        unfoldings.into_iter().any(|unfolding| self.has(Instance { unfolding, part }))
    }
}
