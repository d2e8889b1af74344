//! Opens a thread down to a prefix, which resolves the choices on the way and frees the bystanders.

use pi_syntax::model::NodeId;

use super::{Closure, Host, Sides, Stepper};
use crate::error::Refusal;
use crate::exec::code::Op;
use crate::exec::ports::{GateId, PortId};
use crate::ids::next;

/// Says that both sides of a step are in one thread.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Inner {
    /// The replication at which they take separate copies. Without one, they meet across a `|`.
    pub split: Option<GateId>,
}

/// The way from a thread down to a prefix.
#[derive(Clone, Debug)]
pub(crate) struct Route {
    /// The calls and replications to unfold, last first. Two routes share a copy of a
    /// replication if they give it the same label.
    pub gates: Vec<(NodeId, u32)>,
    pub prefix: NodeId,
}

impl Default for Route {
    fn default() -> Route {
        Route { gates: Vec::new(), prefix: NodeId(0) }
    }
}

impl Route {
    /// The next gate and its label once `passed` of them are passed, or else the prefix.
    #[inline]
    fn goal(&self, passed: usize) -> (NodeId, u32) {
        self.gates.iter().rev().nth(passed).copied().unwrap_or((self.prefix, 0))
    }
}

impl<H: Host> Stepper<'_, H> {
    /// Opens the threads of a step at their ports, and returns the prefixes.
    #[inline(always)]
    pub fn open_at(
        &mut self,
        sides: Sides<(Closure, PortId)>,
        inner: Option<Inner>,
    ) -> Result<Sides<Closure>, Refusal> {
        let ports = &self.engine.ports;
        let direct = |side: Option<(Closure, PortId)>| match side {
            Some((thread, port)) => {
                ports.port(port).direct.then(|| thread.at(ports.port(port).prefix))
            }
            None => Some(Closure::VACANT),
        };
        let [sender, receiver] = match (direct(sides.sender), direct(sides.receiver)) {
            (Some(sender), Some(receiver)) => [sender, receiver],
            _ => self.open_indirect(sides, inner)?,
        };
        // Rebuilt from `sides`, so that a caller which knows both are there tests for neither again.
        Ok(Sides {
            sender: sides.sender.and(Some(sender)),
            receiver: sides.receiver.and(Some(receiver)),
        })
    }

    fn open_indirect(
        &mut self,
        sides: Sides<(Closure, PortId)>,
        inner: Option<Inner>,
    ) -> Result<[Closure; 2], Refusal> {
        let ports = &self.engine.ports;
        let mut routes = self.engine.routes.take().unwrap_or_default();
        let splits = [None, inner.and_then(|inner| inner.split)];
        for (i, side) in [sides.sender, sides.receiver].into_iter().enumerate() {
            let Some((_, port)) = side else { continue };
            let (route, port) = (&mut routes[i], ports.port(port));
            route.prefix = port.prefix;
            route.gates.clear();
            let labelled = |gate| (ports.gate(gate).node, u32::from(splits[i] == Some(gate)));
            route.gates.extend(ports.gates(port.gate).map(labelled));
        }
        let prefixes = self.open(sides.map(|(thread, _)| thread), &routes, inner.is_some());
        self.engine.routes = Some(routes);
        prefixes.map(|found| [found.sender, found.receiver].map(|at| at.unwrap_or(Closure::VACANT)))
    }

    /// Opens the threads of a step along the sender's and the receiver's route.
    /// A thread that is a replication stays alive, and is not born again.
    pub fn open(
        &mut self,
        threads: Sides<Closure>,
        routes: &[Route; 2],
        one_thread: bool,
    ) -> Result<Sides<Closure>, Refusal> {
        let mut found = [None; 2];
        if let (true, Some(thread)) = (one_thread, threads.sender) {
            self.descend(thread, routes, 0, true, &mut found)?;
        } else {
            for (i, thread) in [threads.sender, threads.receiver].into_iter().enumerate() {
                if let Some(thread) = thread {
                    self.descend(thread, &routes[i..=i], 0, true, &mut found[i..=i])?;
                }
            }
        }
        Ok(Sides { sender: found[0], receiver: found[1] })
    }

    /// Follows one route, or two until they part: so this recurses once at most.
    fn descend(
        &mut self,
        mut at: Closure,
        routes: &[Route],
        mut passed: usize,
        mut top: bool,
        found: &mut [Option<Closure>],
    ) -> Result<(), Refusal> {
        let code = self.code;
        loop {
            let goals = [routes[0].goal(passed), routes[routes.len() - 1].goal(passed)];
            let under = |node| goals.map(|(goal, _)| code.contains(node, goal));
            at = match code.op(at.node) {
                Op::Input { .. } | Op::Output { .. } | Op::Tau if routes.len() == 1 => {
                    found[0] = Some(at);
                    return Ok(());
                }
                Op::Stop | Op::Input { .. } | Op::Output { .. } | Op::Tau => {
                    return Err(Refusal::Absent);
                }
                // P ──a──▸ R gives P + Q ──a──▸ R
                Op::Sum => {
                    let branch = code.children(at.node).find(|&child| under(child) == [true; 2]);
                    at.at(branch.ok_or(Refusal::Conflict)?)
                }
                // P ──a──▸ R gives P | Q ──a──▸ R | Q
                Op::Par => {
                    let mut both = None;
                    for child in code.children(at.node) {
                        match under(child) {
                            [false, false] => self.spawn(at.at(child))?,
                            [true, true] => both = Some(at.at(child)),
                            [_, second] => {
                                let i = usize::from(second);
                                let (route, found) = (&routes[i..=i], &mut found[i..=i]);
                                self.descend(at.at(child), route, passed, false, found)?;
                            }
                        }
                    }
                    let Some(both) = both else { return Ok(()) };
                    both
                }
                Op::Match { left, test } if self.holds(at, left, test) => at.at(next(at.node)),
                Op::Match { .. } => return Err(Refusal::Mismatch),
                Op::Decide { test, otherwise } => {
                    let child = self.engine.decide(code, at, test, otherwise);
                    child.filter(|child| under(child.node) == [true; 2]).ok_or(Refusal::Mismatch)?
                }
                Op::New { first, slot, count } => self.restrict(at, first, slot, count)?,
                // P | !P ──a──▸ R gives !P ──a──▸ R
                Op::Replicate { body } => {
                    if !top {
                        self.bear(at)?;
                    }
                    passed += 1;
                    if goals[0] != goals[1] {
                        for (i, (_, label)) in goals.into_iter().enumerate() {
                            let copy = self.unfold(at, body, Some(at.frame), Some(label))?;
                            self.descend(copy, &routes[i..=i], passed, false, &mut found[i..=i])?;
                        }
                        return Ok(());
                    }
                    self.unfold(at, body, Some(at.frame), Some(goals[0].1))?
                }
                Op::Call { body, first, arity, .. } => {
                    passed += 1;
                    self.call(at, body, first, arity, Some(goals[0].1))?
                }
            };
            top = false;
        }
    }
}
