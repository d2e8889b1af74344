//! From a model to its code. This is the one place where the machine reads a [`Term`] to run it.

use std::cmp::Ordering;
use std::sync::{Arc, OnceLock};

use pi_syntax::model::{BinderId, Binders, Model, Node, NodeId, Referent, Term, Use, UseId};

use super::{Body, BodyId, Code, Op, Operand, Otherwise, recursion};
use crate::error::Error;
use crate::exec::values::Values;
use crate::ids::Name;

impl Code {
    /// Refuses a construct that a later `pi-syntax` has and this machine lacks.
    pub fn new(model: Arc<Model>) -> Result<Code, Error> {
        let main = BodyId(model.definitions().len() as u32);
        let mut code = Code {
            main,
            strict: false,
            values: Arc::new(Values::new(&model)),
            computes: false,
            bodies: Vec::new(),
            ops: Vec::with_capacity(model.nodes().len()),
            ends: model.nodes().map(Node::end).collect(),
            body_of: Vec::with_capacity(model.nodes().len()),
            operands: Vec::new(),
            homes: vec![(main, 0); model.binders().len()],
            port_slots: Vec::new(),
            liveness: OnceLock::new(),
            only_roots: OnceLock::new(),
            model: Arc::clone(&model),
        };
        for definition in model.definitions() {
            let body = code.add_body(definition.body().id(), None);
            code.bind(body, definition.parameters());
        }
        code.add_body(model.main().id(), None);
        for node in model.nodes() {
            code.compile(node)?;
        }
        code.operands = model.uses().map(|name| code.compile_use(name)).collect();
        code.computes = code.operands.iter().any(|name| matches!(name, Operand::Computed(_)))
            || code.ops.iter().any(|op| matches!(op, Op::Decide { .. }));
        recursion::analyse(&mut code);
        if code.computes {
            code.port_slots = model.nodes().map(|node| code.add_port_slot(node.id())).collect();
        }
        for node in model.nodes().map(Node::id) {
            let placed = code.placed_arguments(node);
            if let Op::Call { tail, .. } = &mut code.ops[node.index()] {
                *tail = placed;
            }
        }
        Ok(code)
    }

    fn add_body(&mut self, root: NodeId, outer: Option<BodyId>) -> BodyId {
        let depth = outer.map_or(0, |outer| self.body(outer).depth + 1);
        let (recursive, loops) = (false, false);
        self.bodies.push(Body { root, outer, depth, slots: 0, recursive, loops, weight: 0 });
        BodyId(self.bodies.len() as u32 - 1)
    }

    /// Gives the binders the next slots of the body, and returns the first.
    fn bind(&mut self, body: BodyId, binders: Binders) -> u32 {
        let slots = &mut self.bodies[body.index()].slots;
        let first = *slots;
        for binder in binders {
            self.homes[binder.id().index()] = (body, *slots);
            *slots += 1;
        }
        first
    }

    fn compile(&mut self, node: Node) -> Result<(), Error> {
        let body = match node.parent() {
            Some(parent) => self.op(parent.id()).unfolds().unwrap_or(self.body_of(parent.id())),
            None => node.definition().map_or(self.main, |d| BodyId(d.id().0)),
        };
        let decide = |test: Use, otherwise| Op::Decide { test: test.id(), otherwise };
        let op = match node.term() {
            Term::Hole | Term::Nil => Op::Stop,
            Term::Input(channel, binders, _) => {
                let arity = binders.len() as u32;
                Op::Input { channel: channel.id(), slot: self.bind(body, binders), arity }
            }
            Term::Output(channel, payloads, _) => {
                Op::Output { channel: channel.id(), arity: payloads.len() as u32 }
            }
            Term::Tau(_) => Op::Tau,
            Term::Match(left, test, ..) => Op::Match { left: left.id(), test },
            Term::Guard(test, _) => decide(test, Otherwise::Nothing),
            Term::If(test, ..) => decide(test, Otherwise::SecondChild),
            Term::Assert(test, ..) => decide(test, Otherwise::Fault),
            Term::New(binders, _) => {
                let first = binders.clone().next().map_or(BinderId(0), |binder| binder.id());
                Op::New { first, count: binders.len() as u32, slot: self.bind(body, binders) }
            }
            Term::Replicate(copy) => Op::Replicate { body: self.add_body(copy.id(), Some(body)) },
            Term::Sum(_) => Op::Sum,
            Term::Par(_) => Op::Par,
            Term::Call(definition, mut arguments) => Op::Call {
                tail: None,
                body: BodyId(definition.id().0),
                arity: arguments.len() as u32,
                first: arguments.next().map_or(UseId(0), |argument| argument.id()),
            },
            // `Term` is not exhaustive, so the compiler cannot ask for the missing arm.
            _ => return Err(Error::UnknownConstruct { at: self.position(node.id()) }),
        };
        self.ops.push(op);
        self.body_of.push(body);
        Ok(())
    }

    fn compile_use(&self, name: Use) -> Operand {
        match (name.expression(), name.referent()) {
            (Some(_), _) => Operand::Computed(name.id()),
            (None, Referent::Hole) => Operand::Name(Name::ERASED),
            (None, Referent::Global(id)) => Operand::Name(Name::global(id)),
            (None, Referent::Bound(binder)) => Operand::Var(self.var(name.node().id(), binder)),
        }
    }

    /// Gives a slot to a node at which a thread with several ports can stand.
    fn add_port_slot(&mut self, node: NodeId) -> u32 {
        let needs_one = match self.op(node) {
            Op::Sum | Op::Replicate { .. } => true,
            Op::Call { body, .. } => self.body(body).recursive,
            Op::Input { .. } | Op::Output { .. } | Op::Tau => false,
            Op::Stop | Op::Match { .. } | Op::Decide { .. } | Op::New { .. } | Op::Par => false,
        };
        let slots = &mut self.bodies[self.body_of[node.index()].index()].slots;
        std::mem::replace(slots, *slots + u32::from(needs_one))
    }

    /// For a call of one thread that can fill its slots in the caller's frame, how many are filled.
    fn placed_arguments(&self, call: NodeId) -> Option<u8> {
        let Op::Call { body, first, arity, .. } = self.op(call) else { return None };
        let slots = self.operands(first, arity).iter().zip(0..).map(|(operand, i)| match operand {
            Operand::Var(var) => Some(var.slot.cmp(&i)),
            Operand::Name(_) => None,
            // It may read any slot.
            Operand::Computed(_) => Some(Ordering::Less),
        });
        // Filling the slots from the left must not overwrite one that is still to be read.
        let safe = slots.clone().all(|slot| slot != Some(Ordering::Less));
        let (caller, callee) = (self.body(self.body_of(call)), self.body(body));
        let simple =
            caller.outer.is_none() && !callee.recursive && self.op(callee.root).is_thread();
        let placed = slots.take(u8::MAX.into()).take_while(|&slot| slot == Some(Ordering::Equal));
        (safe && simple).then(|| placed.count() as u8)
    }
}
