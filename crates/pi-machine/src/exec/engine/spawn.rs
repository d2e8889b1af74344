//! Passes the names between open prefixes, and unfolds their continuations to threads.

use pi_syntax::model::{BinderId, Test, UseId};

use super::{Closure, Host, Sides, Stepper, ToSend};
use crate::error::{MAX_ROUNDS, MAX_THREADS, Refusal, push};
use crate::exec::code::{BodyId, Op, Var};
use crate::exec::frames::FrameId;
use crate::exec::ports::passes;
use crate::ids::{Name, Site, UnfoldingId, next, nth};

/// The most calls that one step may unfold. Ten million threads take at most half of these,
/// unless most of the calls come to nothing.
const MAX_CALLS: usize = 4 * MAX_THREADS;

impl<H: Host> Stepper<'_, H> {
    /// Unfolds the main process.
    pub fn start(&mut self) -> Result<(), Refusal> {
        let main = self.code.body(self.code.main);
        let frame = self.engine.frames.allocate(main.slots, None, UnfoldingId::MAIN)?;
        self.engine.made.push(frame);
        self.spawn(Closure { node: main.root, frame })
    }

    /// Unfolds one copy of a replication.
    pub fn copy(&mut self, replication: Closure) -> Result<(), Refusal> {
        let body = self.code.op(replication.node).unfolds().ok_or(Refusal::Absent)?;
        let copy = self.unfold(replication, body, Some(replication.frame), None)?;
        self.spawn(copy)
    }

    /// Takes the step between open prefixes, and returns its channel. If the environment is the
    /// sender, it sends `sent`.
    #[inline(always)]
    pub fn pass(
        &mut self,
        prefixes: Sides<Closure>,
        sent: &[ToSend],
    ) -> Result<Option<Name>, Refusal> {
        let (code, engine) = (self.code, &mut *self.engine);
        engine.message.clear();
        let channel = prefixes.sender.or(prefixes.receiver).and_then(
            #[inline(always)]
            |at| engine.channel(code, at),
        );
        if let Some(sender) = prefixes.sender {
            if let Some((first, arity)) = code.op(sender.node).passed() {
                for i in 0..arity {
                    let payload = engine.value(code, sender.frame, nth(first, i));
                    engine.message.push(payload);
                }
            }
            self.consume(
                sender,
                prefixes.receiver.is_none_or(|other| other.frame != sender.frame),
            )?;
        } else {
            self.compose(sent)?;
        }
        if let Some(receiver) = prefixes.receiver {
            self.consume(receiver, true)?;
        }
        Ok(channel)
    }

    fn compose(&mut self, sent: &[ToSend]) -> Result<(), Refusal> {
        let mut fresh = Vec::new();
        for &choice in sent {
            self.engine.message.push(match choice {
                ToSend::Known(name) => name,
                ToSend::Fresh(i) => {
                    while fresh.len() <= i as usize {
                        fresh.push(self.host.invent()?);
                    }
                    fresh[i as usize]
                }
            });
        }
        Ok(())
    }

    /// Consumes an open prefix: an input takes the message, and the continuation unfolds.
    /// If it is the `last` of the step to need its frame, that may pass to another unfolding.
    #[inline(always)]
    fn consume(&mut self, prefix: Closure, last: bool) -> Result<(), Refusal> {
        if let Op::Input { slot, .. } = self.code.op(prefix.node) {
            for (slot, &name) in (slot..).zip(&self.engine.message) {
                self.engine.frames.set(prefix.frame, Var { up: 0, slot }, name);
            }
        }
        let (frame, continuation) = (prefix.frame, prefix.at(next(prefix.node)));
        // The commonest continuations take short cuts, which do just what spawning them would.
        let (code, frames) = (self.code, &mut self.engine.frames);
        let thread = match code.op(continuation.node) {
            Op::Call { body, first, arity, tail: Some(placed) }
                if last && frames.is_spare(frame, code.body(body).slots) =>
            {
                let call = Site { node: continuation.node, unfolding: frames.unfolding(frame) };
                frames.reuse(frame, self.host.unfold(call, None)?);
                if let (placed, rest @ 1..) = (placed.into(), arity - u32::from(placed)) {
                    frames.pass(frame, code.operands(nth(first, placed), rest), frame, placed);
                }
                prefix.at(code.body(body).root)
            }
            op if op.is_thread() => continuation,
            _ => return self.spawn(continuation),
        };
        self.bear(thread)
    }

    /// Unfolds a process to its threads.
    pub(super) fn spawn(&mut self, mut at: Closure) -> Result<(), Refusal> {
        let (code, mut rounds) = (self.code, 0);
        loop {
            let below = match code.op(at.node) {
                Op::Call { body, first, arity, .. } if !code.body(body).recursive => {
                    let is_sound = !code.computes || self.check_call(at, body, &mut rounds)?;
                    if is_sound { Some(self.call(at, body, first, arity, None)?) } else { None }
                }
                Op::New { first, slot, count } => Some(self.restrict(at, first, slot, count)?),
                Op::Match { left, test } => {
                    self.holds(at, left, test).then(|| at.at(next(at.node)))
                }
                Op::Decide { test, otherwise } => self.engine.decide(code, at, test, otherwise),
                Op::Par => {
                    self.engine.pending.push((at.at(next(at.node)), code.end(at.node)));
                    None
                }
                Op::Stop => None,
                Op::Input { .. }
                | Op::Output { .. }
                | Op::Tau
                | Op::Sum
                | Op::Replicate { .. }
                | Op::Call { .. } => self.bear(at).map(|()| None)?,
            };
            if let Some(below) = below {
                at = below;
                continue;
            }
            let Some((operand, end)) = self.engine.pending.pop() else { return Ok(()) };
            at = operand;
            if code.end(at.node) < end {
                self.engine.pending.push((at.at(code.end(at.node)), end));
            }
        }
    }

    /// Whether the arguments of a call all have values. It counts the rounds of loops, too.
    #[inline(never)]
    fn check_call(
        &mut self,
        at: Closure,
        body: BodyId,
        rounds: &mut usize,
    ) -> Result<bool, Refusal> {
        *rounds += usize::from(self.code.body(body).loops);
        if *rounds > MAX_ROUNDS {
            return Err(Refusal::Loop(self.code.position(at.node)));
        }
        Ok(self.engine.check(self.code, at))
    }

    /// Makes a thread, unless it offers nothing and so is as good as `0`.
    #[inline(always)]
    pub(super) fn bear(&mut self, thread: Closure) -> Result<(), Refusal> {
        let engine = &mut *self.engine;
        let is_plain = !self.code.computes && engine.ports_of(thread).plain;
        if !is_plain && !engine.prepare(self.code, thread)? {
            return Ok(());
        }
        if engine.born.len() >= engine.room {
            return Err(Refusal::Threads);
        }
        engine.frames.retain(thread.frame);
        push(&mut engine.born, thread)
    }

    #[inline]
    pub(super) fn holds(&self, at: Closure, left: UseId, test: Test) -> bool {
        let value = |name| self.engine.value(self.code, at.frame, name);
        passes(value(left), test, value(nth(left, 1)))
    }

    pub(super) fn restrict(
        &mut self,
        at: Closure,
        first: BinderId,
        slot: u32,
        count: u32,
    ) -> Result<Closure, Refusal> {
        let unfolding = self.engine.frames.unfolding(at.frame);
        for i in 0..count {
            let name = self.host.restrict(unfolding, BinderId(first.0 + i))?;
            self.engine.frames.set(at.frame, Var { up: 0, slot: slot + i }, name);
        }
        Ok(at.at(next(at.node)))
    }

    #[inline(always)]
    pub(super) fn call(
        &mut self,
        at: Closure,
        body: BodyId,
        first: UseId,
        arity: u32,
        label: Option<u32>,
    ) -> Result<Closure, Refusal> {
        let callee = self.unfold(at, body, None, label)?;
        self.engine.frames.pass(at.frame, self.code.operands(first, arity), callee.frame, 0);
        Ok(callee)
    }

    #[inline(always)]
    pub(super) fn unfold(
        &mut self,
        gate: Closure,
        body: BodyId,
        outer: Option<FrameId>,
        label: Option<u32>,
    ) -> Result<Closure, Refusal> {
        let body = self.code.body(body);
        if body.weight as usize > MAX_THREADS || self.engine.made.len() > MAX_CALLS {
            return Err(Refusal::Threads);
        }
        let unfolding = self.host.unfold(self.engine.site(gate), label)?;
        let frame = self.engine.frames.allocate(body.slots, outer, unfolding)?;
        push(&mut self.engine.made, frame)?;
        Ok(Closure { node: body.root, frame })
    }
}
