//! Takes given steps one by one, checking each. Loading, reordering and shrinking all end here.

use std::ops::RangeInclusive;
use std::sync::Arc;

use pi_syntax::model::NodeId;
use rustc_hash::FxHashMap;

use super::log::Log;
use super::run::{Demand, Outcome, Run, World};
use super::sent::{Root, Sent};
use super::table::Table;
use crate::error::{Error, MAX_THREADS, Refusal, reserve};
use crate::exec::code::{Code, Op};
use crate::exec::engine::{Closure, Engine, Route, Sides, Stepper, ToSend};
use crate::exec::frames::FrameId;
use crate::exec::pool::Pool;
use crate::exec::values::Path;
use crate::ids::{Name, Site, StepId};

#[derive(Clone, Debug)]
pub(crate) struct Replay {
    code: Arc<Code>,
    world: World,
    pub table: Table,
    /// After a step, `born` still lists the threads that it made.
    pub engine: Engine,
    live: FxHashMap<Site, FrameId>,
    /// The environment's own names, and the restricted ones of which it has learned something.
    known: FxHashMap<Root, Name>,
    routes: [Route; 2],
}

impl Replay {
    /// Every gate, and every site of a later step, must be in the body that its unfolding unfolds.
    pub fn new(code: &Arc<Code>, world: World, gates: Vec<Site>) -> Result<Replay, Error> {
        Replay::on(Engine::new(code), code, world, gates)
    }

    /// Likewise, with an engine that has taken no step.
    pub fn on(
        engine: Engine,
        code: &Arc<Code>,
        world: World,
        gates: Vec<Site>,
    ) -> Result<Replay, Error> {
        let mut replay = Replay {
            code: Arc::clone(code),
            world,
            table: Table::new(Log::new(Arc::clone(code), gates)),
            engine,
            live: FxHashMap::default(),
            known: FxHashMap::default(),
            routes: Default::default(),
        };
        let mut stepper = Stepper { code, engine: &mut replay.engine, host: &mut replay.table };
        stepper.start().and_then(|()| replay.settle()).map_err(|refusal| refusal.at(None))?;
        Ok(replay)
    }

    /// Stands before a run's first step, and numbers the unfoldings as the run does.
    pub fn of(run: &Run) -> Result<Replay, Error> {
        let mut gates = Vec::new();
        reserve(&mut gates, run.log.gates.len()).map_err(|refusal| refusal.at(None))?;
        gates.extend(&run.log.gates);
        Replay::new(&run.log.code, run.world, gates)
    }

    pub fn threads(&self) -> impl Iterator<Item = Closure> {
        self.live.iter().map(|(site, &frame)| Closure { node: site.node, frame })
    }

    /// Whether a live thread stands there, and waits.
    pub fn is_waiting(&self, thread: Site) -> bool {
        let frame = self.live.get(&thread);
        frame.is_some_and(|&frame| self.engine.is_waiting(Closure { node: thread.node, frame }))
    }

    fn settle(&mut self) -> Result<(), Refusal> {
        self.live.try_reserve(self.engine.born.len()).map_err(|_| Refusal::Memory)?;
        for &thread in &self.engine.born {
            let earlier = self.live.insert(self.engine.site(thread), thread.frame);
            debug_assert!(earlier.is_none(), "a site has at most one live thread");
        }
        self.engine.end_step();
        Ok(())
    }

    /// The live thread that a prefix is in, with the gates between them.
    pub fn locate(&self, mut site: Site, route: &mut Route) -> Option<Closure> {
        route.gates.clear();
        route.prefix = site.node;
        loop {
            if let Some(&frame) = self.live.get(&site) {
                return Some(Closure { node: site.node, frame });
            }
            site = match self.code.parent(site.node) {
                Some(parent) if self.code.op(parent).is_prefix() => return None,
                Some(parent) => site.at(parent),
                None if self.table.is_open(site.unfolding) => return None,
                None => {
                    let gate = self.table.log.gates[site.unfolding.index()];
                    route.gates.push((gate.node, site.unfolding.0));
                    gate
                }
            };
        }
    }

    /// After an error the replay is of no further use.
    pub fn step(&mut self, sides: Sides<Site>, sent: &[Sent]) -> Result<(), Error> {
        let step = self.table.log.next_step();
        self.try_step(sides, sent).map_err(|refusal| refusal.at(Some(step)))
    }

    /// Takes a step of the log whose unfoldings it was given.
    pub fn repeat(&mut self, log: &Log, step: StepId) -> Result<(), Error> {
        self.step(log.sides(step), &Vec::from_iter(log.sent(step)))
    }

    fn try_step(&mut self, sides: Sides<Site>, sent: &[Sent]) -> Result<(), Refusal> {
        if self.engine.failure.is_some() {
            return Err(Refusal::Ended);
        }
        self.check_sides(sides, sent.len())?;
        let mut routes = std::mem::take(&mut self.routes);
        let mut locate = |side: Option<Site>, i: usize| {
            side.map(|site| self.locate(site, &mut routes[i]).ok_or(Refusal::Absent)).transpose()
        };
        let threads =
            Sides { sender: locate(sides.sender, 0)?, receiver: locate(sides.receiver, 1)? };
        let one_thread = threads.sender == threads.receiver;
        let mut spent = Sides { receiver: threads.receiver.filter(|_| !one_thread), ..threads };
        for side in [&mut spent.sender, &mut spent.receiver] {
            side.take_if(|thread| matches!(self.code.op(thread.node), Op::Replicate { .. }));
        }
        let spent = spent.map(|thread| (self.engine.site(thread), thread.frame));
        let choices = self.choices(sides.receiver.map(|input| input.node), sent)?;

        self.engine.born.clear();
        self.engine.room = MAX_THREADS - self.live.len() + spent.count();
        let code = &*self.code;
        let mut stepper = Stepper { code, engine: &mut self.engine, host: &mut self.table };
        let prefixes = stepper.open(threads, &routes, one_thread)?;
        self.routes = routes;
        if prefixes.map(|prefix| stepper.engine.site(prefix)) != sides {
            return Err(Refusal::Absent);
        }
        let channels = prefixes.map(|prefix| stepper.engine.channel(code, prefix));
        match (channels.sender, channels.receiver) {
            (Some(Some(Name::ERASED)), _) => return Err(Refusal::Channels),
            (Some(sender), Some(receiver)) if sender != receiver => return Err(Refusal::Channels),
            (Some(Some(channel)), None) | (None, Some(Some(channel)))
                if !stepper.host.log.names.is_known(channel) =>
            {
                return Err(Refusal::Unknown);
            }
            _ => {}
        }
        stepper.commit(prefixes, &choices)?;

        for (site, frame) in spent.iter() {
            self.live.remove(&site);
            self.engine.frames.release(frame);
        }
        self.learn(sent);
        self.settle()
    }

    fn check_sides(&self, sides: Sides<Site>, sent: usize) -> Result<(), Refusal> {
        let ops = sides.map(|site| self.code.op(site.node));
        let (fits, outside) = match (ops.sender, ops.receiver) {
            (Some(Op::Tau), None) => (sent == 0, false),
            (Some(Op::Output { .. }), None) => (sent == 0, true),
            (None, Some(Op::Input { arity, .. })) => (sent == arity as usize, true),
            (Some(Op::Output { arity, .. }), Some(Op::Input { arity: wanted, .. })) => {
                (sent == 0 && arity == wanted, false)
            }
            _ => (false, false),
        };
        match (fits, outside && self.world == World::Closed) {
            (false, _) => Err(Refusal::Sides),
            (_, true) => Err(Refusal::Closed),
            _ => Ok(()),
        }
    }

    fn choices(&self, input: Option<NodeId>, sent: &[Sent]) -> Result<Vec<ToSend>, Refusal> {
        let (values, names) = (&self.code.values, &self.table.log.names);
        let mut fresh = FxHashMap::default();
        let choice = |(&Sent { root, path }, range): (&Sent, Option<RangeInclusive<i64>>)| {
            let name = match (root, self.known.get(&root)) {
                (_, Some(&known)) => known,
                (Root::Free(id), _) if self.code.model.global(id).is_some() => Name::global(id),
                // A comparison also sends the other side's numbers to an input that has no range.
                (Root::Computed(scalar), _) => values.of_scalar(scalar),
                (Root::Own(number), _) if range.is_none() && path == Path::EMPTY => {
                    let unseen = fresh.len() as u32;
                    return Ok(ToSend::Fresh(*fresh.entry(number).or_insert(unseen)));
                }
                _ => return Err(Refusal::Unknown),
            };
            let name = values.join(name, path);
            match range {
                Some(range) if !values.integer(name).is_some_and(|n| range.contains(&n)) => {
                    Err(Refusal::Range)
                }
                _ => names.is_known(name).then_some(ToSend::Known(name)).ok_or(Refusal::Unknown),
            }
        };
        let input = input.filter(|_| !sent.is_empty());
        let ranges = input.into_iter().flat_map(|input| self.code.ranges(input));
        sent.iter().zip(ranges).map(choice).collect()
    }

    fn learn(&mut self, sent: &[Sent]) {
        let log = &mut self.table.log;
        for (sent, &name) in sent.iter().zip(&self.engine.message) {
            if let Root::Own(_) = sent.root {
                self.known.insert(sent.root, log.names.root(name));
            }
        }
        while let Some(name) = log.names.learned.pop() {
            if let leaked @ Root::Restricted(..) = log.describe(name).root {
                self.known.insert(leaked, log.names.root(name));
            }
        }
    }

    /// The run so far. `outcome` may overrule what its final state shows, unless it ends in a
    /// fault, is doomed, or is sought for blocked threads.
    pub fn finish(
        self,
        sought: Option<Demand>,
        outcome: impl FnOnce(Outcome) -> Outcome,
    ) -> Result<Run, Error> {
        let (last, mut threads) = (self.table.log.step_ids().next_back(), Vec::new());
        reserve(&mut threads, self.live.len()).map_err(|refusal| refusal.at(last))?;
        threads.extend(self.threads());
        let Replay { code, world, table, engine, live, .. } = self;
        drop(live);
        let mut pool = Pool::default();
        for &thread in &threads {
            if pool.can_step() {
                break;
            }
            pool.insert(&code, &engine, thread, |name| world.shares(&table.log.names, name))
                .map_err(|refusal| refusal.at(last))?;
        }
        let outcome = match &sought {
            _ if engine.failure.is_some() => Outcome::Failed,
            Some(Demand { doomed: Some(_), .. }) => Outcome::Doomed,
            Some(demand) if !demand.blocked.is_empty() => Outcome::Blocked,
            _ => outcome(Outcome::of(&pool, &engine)),
        };
        drop(pool);
        Ok(Run { log: table.into_log(), world, outcome, sought, engine, threads }.sorted())
    }
}
