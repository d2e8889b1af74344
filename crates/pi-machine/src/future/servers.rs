//! Recursive servers, which are replications written another way. [`servers`] has the rule.

use fixedbitset::FixedBitSet;
use itertools::Itertools;
use pi_syntax::model::{Definition, Model, Node, NodeId, Referent, Term};

use super::spread::spread_by_votes;
use crate::components::{callees, components};
use crate::exec::code::{Code, Op, Otherwise};
use crate::ids::next;

/// The definitions that count as servers when the question is whether a thread is blocked for
/// good. A server may wait for ever at an input with no prefix above it, if all of these hold:
///
/// 1. The definition can call itself, directly or not.
/// 2. It is also called from outside that recursion. So a client's waiting state is no server.
/// 3. The input, and any choice that it is in, is endless. So a consumer that expects to be told
///    to quit is none.
/// 4. The channel is not restricted in the definition. So a client that awaits its reply is none.
///
/// `0` and `!P` are not *endless*. `P | Q` is if either is, and `P + Q` if both are. A match can
/// fail, so it is endless only if it has an alternative: it is an operand of `+`, or stands in a `|`
/// beside another match that something endless follows. Anything else is endless if what follows it is.
///
/// The rule is a guess at what the author meant. [`Query::strict`](crate::Query::strict) turns it off.
///
/// ```
/// # use pi_machine::{model::Model, servers};
/// let model: Model = "Lock = up.down.Lock; Eat = food.Eat + quit; Lock | Eat".parse()?;
/// assert_eq!(servers(&model).iter().map(|server| server.name()).collect::<Vec<_>>(), ["Lock"]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn servers(model: &Model) -> Vec<Definition<'_>> {
    // Spares copying and compiling a model that has no recursion.
    if entries(model).next().is_none() {
        return Vec::new();
    }
    Code::new(model.clone().into()).map_or(Vec::new(), |code| homes(model, &server_inputs(&code)))
}

/// The definitions that some inputs are in.
pub(crate) fn homes<'m>(model: &'m Model, inputs: &FixedBitSet) -> Vec<Definition<'m>> {
    let homes = inputs.ones().filter_map(|input| model.node(NodeId(input as u32))?.definition());
    homes.dedup_by(|one, other| one.id() == other.id()).collect()
}

/// The inputs at which a server may wait for ever.
pub(crate) fn server_inputs(code: &Code) -> FixedBitSet {
    let ends = may_end(code);
    let mut inputs = FixedBitSet::with_capacity(ends.len());
    for root in entries(&code.model).filter(|_| !code.strict) {
        let mut node = root;
        while node < code.end(root) {
            let op = code.op(node);
            if !ends[node.index()] && takes_requests(code.node(node)) {
                inputs.insert(node.index());
            }
            let closed = op.is_prefix() || matches!(op, Op::Sum) && ends[node.index()];
            node = if closed { code.end(node) } else { next(node) };
        }
    }
    inputs
}

/// The processes that are not endless.
fn may_end(code: &Code) -> FixedBitSet {
    let is_match = |node| code.op(node).can_shut();
    let above = |node| code.parent(node).map(|parent| code.op(parent));
    // A `|` is endless while its endless operands have two votes: one process, or two matches.
    let votes = |node| if matches!(above(node), Some(Op::Par)) && !is_match(node) { 2 } else { 1 };
    let needed = |node| match code.op(node) {
        Op::Stop | Op::Replicate { .. } => 0,
        Op::Par => code.children(node).map(votes).sum::<usize>().saturating_sub(1),
        // Matches in a row are one test, and the first of them answers for it.
        Op::Match { .. } | Op::Decide { otherwise: Otherwise::Nothing, .. } => usize::from(
            above(node).is_some_and(|op| matches!(op, Op::Sum | Op::Par) || op.can_shut()),
        ),
        Op::Input { .. } | Op::Output { .. } | Op::Tau | Op::New { .. } => 1,
        Op::Sum | Op::Call { .. } | Op::Decide { .. } => 1,
    };
    spread_by_votes(code, needed, votes)
}

/// The bodies of the definitions at which a recursion is entered from outside it.
pub(crate) fn entries(model: &Model) -> impl Iterator<Item = NodeId> {
    let callees = callees(model);
    let component = components(&callees);
    let mut entered = vec![false; callees.len()];
    for node in model.nodes() {
        if let Term::Call(callee, _) = node.term() {
            let caller = node.definition().map(|caller| component[caller.id().index()]);
            entered[callee.id().index()] |= caller != Some(component[callee.id().index()]);
        }
    }
    let is_entry = move |i: usize| {
        entered[i] && callees[i].iter().any(|&callee| component[callee] == component[i])
    };
    let entries = model.definitions().filter(move |definition| is_entry(definition.id().index()));
    entries.map(|definition| definition.body().id())
}

/// Whether it is an input on a parameter or a free name.
fn takes_requests(node: Node) -> bool {
    let Term::Input(channel, ..) = node.term() else { return false };
    match channel.referent() {
        Referent::Bound(id) => node.model().binder(id).is_some_and(|name| name.node().is_none()),
        referent => referent != Referent::Hole,
    }
}
