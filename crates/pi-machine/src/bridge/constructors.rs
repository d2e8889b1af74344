//! The constructors of the specification's terms, each with its site in the machine.

use pi_syntax::model::{Lowered, NodeId, Origin};
use pi_syntax::{Form, Process, recurse};
use pi_transition::{Move, Rule, Side, Transition};
use rustc_hash::FxHashMap;

use crate::exec::engine::Sides;
use crate::ids::{Site, UnfoldingId};

/// One constructor of a state.
#[derive(Clone, Copy, Debug)]
pub(super) struct Constructor {
    /// The constructor of the first state that it comes from, in preorder. The `|` that unfolds a
    /// replication comes from the `!`, and the `ν` of a close from the `|`.
    position: usize,
    pub unfolding: UnfoldingId,
    operands: Operands,
}

#[derive(Clone, Copy, Debug)]
enum Operands {
    /// As in the first state. If it is a `!`, this many copies stand to its left.
    Source { copies: usize },
    /// Rebuilt by a step, with its operands from here in [`Constructors::operands`].
    Rebuilt(usize),
}

impl Constructor {
    pub const MAIN: Constructor = Constructor::source(0, UnfoldingId::MAIN);

    const fn source(position: usize, unfolding: UnfoldingId) -> Constructor {
        Constructor { position, unfolding, operands: Operands::Source { copies: 0 } }
    }
}

#[derive(Clone, Debug)]
pub(super) struct Constructors {
    origins: Vec<Origin>,
    /// One past the last position under each.
    ends: Vec<usize>,
    operands: Vec<Constructor>,
    pub gates: Vec<Site>,
    /// The copies of each replication, from left to right.
    copies: FxHashMap<Site, Vec<UnfoldingId>>,
}

/// The processes directly under a constructor.
pub(super) fn operands(p: &Process) -> impl DoubleEndedIterator<Item = &Process> {
    let operands = match p.form() {
        Form::Hole | Form::Nil => [None, None],
        Form::Input(_, p) | Form::Output(_, _, p) | Form::Restrict(p) | Form::Replicate(p) => {
            [Some(p), None]
        }
        Form::Choice(p, q) | Form::Par(p, q) => [Some(p), Some(q)],
    };
    operands.into_iter().flatten()
}

impl Constructors {
    /// Copies stand in the order of `gates`. More are numbered as steps unfold them.
    pub fn new(lowered: &Lowered, gates: Vec<Site>) -> Constructors {
        let (mut terms, mut pending) = (Vec::new(), vec![&lowered.process]);
        while let Some(p) = pending.pop() {
            terms.push(p);
            pending.extend(operands(p).rev());
        }
        let mut ends = vec![0; terms.len()];
        for (position, p) in terms.iter().enumerate().rev() {
            ends[position] = operands(p).fold(position + 1, |operand, _| ends[operand]);
        }
        let mut copies: FxHashMap<_, Vec<_>> = FxHashMap::default();
        for (id, &gate) in (0..).map(UnfoldingId).zip(&gates).skip(1) {
            copies.entry(gate).or_default().push(id);
        }
        let origins = lowered.origins.clone();
        Constructors { origins, ends, operands: Vec::new(), gates, copies }
    }

    pub fn origin(&self, at: Constructor) -> Origin {
        self.origins[at.position]
    }

    pub fn site(&self, at: Constructor) -> Site {
        Site { node: self.origin(at).node, unfolding: at.unfolding }
    }

    /// An operand: the left one if there is only one. That of a `!` is still in the outer unfolding.
    pub fn operand(&self, at: Constructor, side: Side) -> Constructor {
        match (at.operands, side) {
            (Operands::Rebuilt(first), _) => {
                self.operands[first + usize::from(side == Side::Right)]
            }
            (_, Side::Left) => Constructor::source(at.position + 1, at.unfolding),
            (_, Side::Right) => Constructor::source(self.ends[at.position + 1], at.unfolding),
        }
    }

    fn rebuild(&mut self, at: Constructor, operands: &[Constructor]) -> Constructor {
        let rebuilt = Operands::Rebuilt(self.operands.len());
        self.operands.extend(operands);
        Constructor { operands: rebuilt, ..at }
    }

    fn par(
        &mut self,
        at: Constructor,
        side: Side,
        this: Constructor,
        other: Constructor,
    ) -> Constructor {
        let (left, right) = side.orient(this, other);
        self.rebuild(at, &[left, right])
    }

    /// From `!P` to `P | !P`.
    fn unfold(&mut self, at: Constructor) -> Constructor {
        let Operands::Source { copies: taken } = at.operands else { return at };
        let gate = self.site(at);
        let copies = self.copies.entry(gate).or_default();
        if copies.len() == taken {
            copies.push(UnfoldingId(self.gates.len() as u32));
            self.gates.push(gate);
        }
        let copy = Constructor::source(at.position + 1, copies[taken]);
        self.rebuild(
            at,
            &[copy, Constructor { operands: Operands::Source { copies: taken + 1 }, ..at }],
        )
    }

    /// The root of the target of `t`, from that of its source. Notes the prefixes that it consumes.
    pub fn step(
        &mut self,
        at: Constructor,
        t: &Transition,
        consumed: &mut Sides<Site>,
    ) -> Constructor {
        let mut premise = |this: &mut Self, side, t| {
            recurse(|| this.step(this.operand(at, side), t, &mut *consumed))
        };
        match t.rule() {
            Rule::Input => {
                consumed.receiver = Some(self.site(at));
                self.operand(at, Side::Left)
            }
            Rule::Output => {
                consumed.sender = Some(self.site(at));
                self.operand(at, Side::Left)
            }
            Rule::Choice(side, t) => premise(self, *side, t),
            Rule::Par(side, t) | Rule::ParBound(side, t) => {
                let moved = premise(self, *side, t);
                self.par(at, *side, moved, self.operand(at, side.other()))
            }
            rule @ (Rule::Communicate(side, t, u) | Rule::Close(side, t, u)) => {
                let (receiver, sender) = (premise(self, *side, t), premise(self, side.other(), u));
                let both = self.par(at, *side, receiver, sender);
                if matches!(rule, Rule::Close(..)) { self.rebuild(at, &[both]) } else { both }
            }
            Rule::Extrude(t) => premise(self, Side::Left, t),
            Rule::Restrict(t) | Rule::RestrictBound(t) => {
                let body = premise(self, Side::Left, t);
                self.rebuild(at, &[body])
            }
            Rule::Replicate(t) => {
                let unfolded = self.unfold(at);
                recurse(|| self.step(unfolded, t, consumed))
            }
        }
    }

    /// The path to a prefix in the state `p`, whose root is `at`.
    pub fn path(&self, at: Constructor, p: &Process, prefix: Site) -> Option<Vec<Move>> {
        let mut way = FxHashMap::default();
        let mut goal = (prefix, None);
        while let (Some(site), copy) = (goal.0.get(), goal.1) {
            way.insert(site.unfolding, (site.node, copy));
            goal = (self.gates[site.unfolding.index()], Some(site.unfolding));
        }
        let mut path = Vec::new();
        self.search(at, p, &way, &mut path).then_some(path)
    }

    /// `way` has, for each unfolding above the prefix, the node to reach and the copy to enter there.
    fn search(
        &self,
        at: Constructor,
        p: &Process,
        way: &FxHashMap<UnfoldingId, (NodeId, Option<UnfoldingId>)>,
        path: &mut Vec<Move>,
    ) -> bool {
        let site = self.site(at);
        let goal = way.get(&at.unfolding).filter(|(node, _)| *node == site.node);
        let mut enter = |moves: &[Move], at, p| {
            path.extend(moves);
            let found = recurse(|| self.search(at, p, way, path));
            path.truncate(path.len() - if found { 0 } else { moves.len() });
            found
        };
        let [left, right] = [Side::Left, Side::Right].map(|side| move || self.operand(at, side));
        match (p.form(), goal, at.operands) {
            (Form::Input(..) | Form::Output(..), goal, _) => goal.is_some(),
            (Form::Choice(p, q), ..) => {
                enter(&[Move::Choice(Side::Left)], left(), p)
                    || enter(&[Move::Choice(Side::Right)], right(), q)
            }
            (Form::Par(p, q), ..) => {
                enter(&[Move::Par(Side::Left)], left(), p)
                    || enter(&[Move::Par(Side::Right)], right(), q)
            }
            (Form::Restrict(p), ..) => enter(&[Move::Restrict], left(), p),
            (Form::Replicate(p), Some(&(_, Some(copy))), Operands::Source { copies }) => {
                let rank = self.copies[&site].binary_search(&copy).ok();
                let Some(skipped) = rank.and_then(|rank| rank.checked_sub(copies)) else {
                    return false;
                };
                let mut moves = [Move::Replicate, Move::Par(Side::Right)].repeat(skipped);
                moves.extend([Move::Replicate, Move::Par(Side::Left)]);
                enter(&moves, Constructor::source(at.position + 1, copy), p)
            }
            _ => false,
        }
    }
}
