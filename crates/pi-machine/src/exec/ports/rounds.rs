//! How far the walk follows unguarded recursion: while a round can offer a new kind of step.

use pi_syntax::model::NodeId;
use rustc_hash::{FxHashMap, FxHashSet};

use super::{ConditionId, Symbol};
use crate::error::MAX_THREADS;
use crate::exec::code::{BodyId, Code, Operand};

/// The recursive calls that one thread may unfold, besides four for each node of the model.
const SPARE_CALLS: usize = 1 << 16;

/// The most names that it may compare between them.
const MAX_COMPARISONS: usize = 4 * MAX_THREADS;

/// Where the walk has met a recursive call.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Context {
    pub gate: NodeId,
    pub last_fork: usize,
    pub condition: Option<ConditionId>,
    pub forks: u32,
    pub choices: u32,
}

pub(super) enum Novelty {
    New,
    /// It is there only to talk to the round before.
    Repeat,
    Needless,
    TooMany,
}

pub(super) struct Recursions {
    /// The calls of each definition on the way here.
    open: FxHashMap<BodyId, Vec<(Context, Vec<Symbol>)>>,
    /// Every call so far, but for the number of choices above it.
    seen: FxHashSet<(Context, Vec<Symbol>)>,
    max_calls: usize,
    comparisons: usize,
    /// A round was left out that would have offered something new.
    pub truncated: bool,
}

impl Recursions {
    pub fn new(code: &Code) -> Recursions {
        Recursions {
            open: FxHashMap::default(),
            seen: FxHashSet::default(),
            max_calls: SPARE_CALLS + 4 * code.model.nodes().len(),
            comparisons: 0,
            truncated: false,
        }
    }

    /// Decides on a call. One that is worth unfolding stays open until [`Recursions::leave`].
    pub fn enter(&mut self, body: BodyId, context: Context, arguments: &[Symbol]) -> Novelty {
        // Another way through the same choice has led here already.
        let call = (Context { choices: 0, ..context }, arguments.to_vec());
        if self.seen.contains(&call) {
            return Novelty::Needless;
        }
        if self.seen.len() > self.max_calls || self.comparisons > MAX_COMPARISONS {
            return Novelty::TooMany;
        }
        let round = self.compare(body, context, arguments);
        if !matches!(round, Novelty::Needless) {
            self.open.entry(body).or_default().push((context, call.1.clone()));
            self.seen.insert(call);
        }
        round
    }

    pub fn leave(&mut self, body: BodyId) {
        self.open.get_mut(&body).and_then(Vec::pop);
    }

    fn compare(&mut self, body: BodyId, context: Context, now: &[Symbol]) -> Novelty {
        let (mut same, mut alike) = (0, 0);
        let mut previous = None;
        for (then, before) in self.open.get(&body).into_iter().flatten() {
            self.comparisons += 1 + now.len();
            if before == now {
                same += 1;
                previous = Some(then);
            } else if pattern(before).eq(pattern(now)) {
                alike += 1;
            }
        }
        let enough = match previous {
            // `P = a + P` offers nothing new.
            Some(then) if then.forks == context.forks => return Novelty::Needless,
            // `P = a | P` is `!a`.
            Some(then) if then.choices == context.choices => {
                return if same < 2 { Novelty::Repeat } else { Novelty::Needless };
            }
            // In `P = a + (b | P)`, every round leaves other bystanders.
            Some(_) => same >= 2,
            None => alike >= rounds_with_new_names(now),
        };
        self.truncated |= enough;
        if enough { Novelty::Needless } else { Novelty::New }
    }
}

/// How many rounds that differ only in their new names can offer a new kind of step. A name can pass
/// through every local argument before the way to two prefixes forks, and again after it.
fn rounds_with_new_names(arguments: &[Symbol]) -> usize {
    let locals = arguments.iter().filter(|name| matches!(name, Symbol::Local(..))).count();
    2 * (locals + 1)
}

/// Arguments up to the naming of local names: each of those as where it first occurs.
fn pattern(arguments: &[Symbol]) -> impl Iterator<Item = Result<Operand, usize>> {
    let mut first = FxHashMap::default();
    arguments.iter().enumerate().map(move |(i, &argument)| match argument {
        Symbol::Outer(operand) => Ok(operand),
        local => Err(*first.entry(local).or_insert(i)),
    })
}
