//! Recursive servers, which are replications written another way. [`servers`] has the rule.

use fixedbitset::FixedBitSet;
use itertools::Itertools;
use pi_syntax::model::{
    Definition, Expression, GlobalId, LabelId, Model, Node, NodeId, Referent, Role, Term, Use,
};
use rustc_hash::FxHashSet;

use super::spread::spread_by_votes;
use crate::components::{called, callees, components, declared_name};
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
/// A sequence, a `par` or a `sum` is judged as if written out, an `if` as a `+`, and an assertion as
/// if absent. Of the operations on an object, only `recv` can be a server's input.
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
    let Ok(code) = Code::new(model.clone().into()) else { return Vec::new() };
    server_definitions(&code).iter().filter_map(|server| model.definition(server.id())).collect()
}

/// Each is listed once, however many copies of it the sequences of the model make.
pub(crate) fn server_definitions(code: &Code) -> Vec<Definition<'_>> {
    let homes = requests(code).into_iter().filter_map(|(root, _)| code.node(root).definition());
    homes.unique_by(|home| home.name()).collect()
}

/// The inputs at which a server may wait for ever.
pub(crate) fn server_inputs(code: &Code) -> FixedBitSet {
    let mut inputs = FixedBitSet::with_capacity(code.model.nodes().len());
    inputs.extend(requests(code).into_iter().map(|(_, input)| input.index()));
    inputs
}

/// Each such input, after the body of its server.
fn requests(code: &Code) -> Vec<(NodeId, NodeId)> {
    let (ends, operations) = (may_end(code), Operations::new(&code.model));
    let (mut found, mut seen) = (Vec::new(), FxHashSet::default());
    let roots =
        entries(&code.model).filter(|&root| !code.strict && !code.node(root).is_object_code());
    for root in roots {
        // Each process at the top, with the parameters that stand for names restricted on the way.
        let mut work = vec![(root, Vec::new())];
        while let Some((id, restricted)) = work.pop() {
            let node = code.node(id);
            let is_restricted = |name: Use| match name.referents().next() {
                Some(Referent::Bound(id)) => {
                    restricted.contains(&id)
                        || code.model.binder(id).is_some_and(|it| it.node().is_some())
                }
                Some(Referent::Global(_)) | None => false,
                Some(Referent::Hole) => true,
            };
            match node.term() {
                Term::Input(channel, ..) => {
                    let is_request =
                        !is_restricted(channel) && (is_reception(node) || !operations.has(channel));
                    found.extend((is_request && !ends[id.index()]).then_some((root, id)));
                }
                Term::Output(..) | Term::Tau(_) => {}
                Term::Sum(_) if ends[id.index()] => {}
                // A sequence is judged as if written out.
                Term::Call(callee, arguments) => {
                    let is_part = matches!(callee.role(), Role::Copy(_) | Role::Continuation(_));
                    if is_part && node.object().is_none() && seen.insert((root, callee.id())) {
                        let passed =
                            callee.parameters().zip(arguments).filter(|it| is_restricted(it.1));
                        work.push((callee.body().id(), passed.map(|it| it.0.id()).collect()));
                    }
                }
                _ => work.extend(node.children().map(|child| (child.id(), restricted.clone()))),
            }
        }
    }
    found
}

/// Whether it takes a value from a queue. No other operation on an object waits for a request.
pub(crate) fn is_reception(input: Node) -> bool {
    let Term::Input(channel, ..) = input.term() else { return false };
    label(channel).is_some_and(|label| input.model().label(label) == Some("recv"))
}

fn label(channel: Use) -> Option<LabelId> {
    let Expression::Label(_, label) = channel.expression()? else { return None };
    Some(*label)
}

/// Tells the channels that are operations on objects.
struct Operations {
    /// The global names that are objects, or arrays of them.
    globals: FxHashSet<GlobalId>,
    /// The labels on which some object answers an input.
    labels: FxHashSet<LabelId>,
}

impl Operations {
    fn new(model: &Model) -> Operations {
        let global = |call: Node| match declared_name(call)?.referents().next()? {
            Referent::Global(id) => Some(id),
            Referent::Bound(_) | Referent::Hole => None,
        };
        let answered = |node: Node| match node.term() {
            Term::Output(channel, ..) if node.is_object_code() => label(channel),
            _ => None,
        };
        let globals = model.nodes().filter_map(global).collect();
        Operations { globals, labels: model.nodes().filter_map(answered).collect() }
    }

    /// A variable could hold any object, so then the label alone decides.
    fn has(&self, channel: Use) -> bool {
        match channel.referents().next() {
            Some(Referent::Global(id)) => self.globals.contains(&id),
            _ => label(channel).is_some_and(|label| self.labels.contains(&label)),
        }
    }
}

/// The processes that are not endless.
fn may_end(code: &Code) -> FixedBitSet {
    // An assertion is judged as if absent.
    let is_assertion =
        |node: &NodeId| matches!(code.op(*node), Op::Decide { otherwise: Otherwise::Fault, .. });
    let is_match = |node| {
        let mut down = std::iter::successors(Some(node), |&node| Some(next(node)));
        down.find(|node| !is_assertion(node)).is_some_and(|node| code.op(node).can_shut())
    };
    let above = |node| {
        let mut up = std::iter::successors(code.parent(node), |&node| code.parent(node));
        up.find(|node| !is_assertion(node)).map(|node| code.op(node))
    };
    let is_operand =
        |node| code.parent(node).is_some_and(|parent| matches!(code.op(parent), Op::Par));
    // A `sum` over one index is filled up with a `0`, which is no way to end.
    let is_filler = |node| {
        let is_whole = |sum| code.node(sum).span() == code.node(node).span();
        code.parent(node).is_some_and(|sum| matches!(code.op(sum), Op::Sum) && is_whole(sum))
    };
    // A `|` is endless while its endless operands have two votes: one process, or two matches.
    let votes = |node| if is_operand(node) && !is_match(node) { 2 } else { 1 };
    let needed = |node| match code.op(node) {
        Op::Stop if is_filler(node) => usize::MAX,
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
    // Where sequences have copied a definition, the written one is left over, and must not count.
    let is_called = model.has_values().then(|| called(model));
    let runs = |home: Definition| is_called.as_ref().is_none_or(|it| it[home.id().index()]);
    for node in model.nodes().filter(|node| node.definition().is_none_or(runs)) {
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
