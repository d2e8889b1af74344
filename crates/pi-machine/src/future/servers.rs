//! Recursive servers, which are replications written another way. [`servers`] has the rule.

use fixedbitset::FixedBitSet;
use itertools::Itertools;
use pi_syntax::model::{
    Definition, Expression, GlobalId, Model, Node, NodeId, Referent, Role, Term, Use,
};
use rustc_hash::{FxHashMap, FxHashSet};

use super::sorts::{Carrier, Sorts};
use super::spread::spread_by_votes;
use super::value::Scope;
use crate::components::{callees, components, declared_name, recursive};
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
/// if absent. A branch that constants shut off counts for nothing, and an input after a sequence's first
/// part is no server's if that part may have a prefix. Of the operations on an object, only `recv` can be
/// a server's input.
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
    if !recursive(model).contains(&true) {
        return Vec::new();
    }
    let Ok(code) = Code::new(model.clone().into()) else { return Vec::new() };
    server_definitions(&code).iter().filter_map(|server| model.definition(server.id())).collect()
}

/// Each is listed once, however many copies of it the sequences of the model make.
pub(crate) fn server_definitions(code: &Code) -> Vec<Definition<'_>> {
    let homes = requests(code, &may_end(code))
        .into_iter()
        .filter_map(|(root, _)| code.node(root).definition());
    homes.unique_by(|home| home.name()).collect()
}

/// The places at which a server may wait for ever. By default there are none.
#[derive(Clone, Debug, Default)]
pub(crate) struct ServerInputs {
    inputs: FixedBitSet,
    /// See [`may_end`].
    ends: FixedBitSet,
}

impl ServerInputs {
    pub fn new(code: &Code) -> ServerInputs {
        let ends = may_end(code);
        let inputs = requests(code, &ends).into_iter().map(|(_, input)| input.index()).collect();
        ServerInputs { inputs, ends }
    }

    pub fn is_empty(&self) -> bool {
        self.inputs.is_clear()
    }

    /// Whether the thread at a node, which offers these prefixes, may wait as a server. By the third
    /// rule it may not if it also offers a way to end, as `Job + quit` does beside the server `Job`.
    pub fn excuse(&self, thread: NodeId, prefixes: impl Iterator<Item = NodeId>) -> bool {
        let (mut serves, mut offers_end) = (false, false);
        for prefix in prefixes.map(NodeId::index) {
            serves |= self.inputs.contains(prefix);
            offers_end |= self.ends.contains(prefix);
        }
        serves && !(offers_end && self.ends.contains(thread.index()))
    }
}

/// Each input of a server, after the body of that server.
fn requests(code: &Code, ends: &FixedBitSet) -> Vec<(NodeId, NodeId)> {
    let (running, mut operations) = (running(code), Operations::new(&code.model));
    let calls = running.ones().filter_map(|node| callee(code.node(NodeId(node as u32))));
    let calls = calls.map(Definition::id).counts();
    let (mut found, mut arrivals) = (Vec::new(), FxHashMap::default());
    let roots = entries(code).filter(|&root| !code.strict && !code.node(root).is_object_code());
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
                _ if !running[id.index()] => {}
                Term::Input(channel, ..) => {
                    let is_request =
                        !is_restricted(channel) && (is_reception(node) || !operations.has(channel));
                    found.extend((is_request && !ends[id.index()]).then_some((root, id)));
                }
                Term::Output(..) | Term::Tau(_) => {}
                Term::Sum(_) if ends[id.index()] => {}
                // A sequence is judged as if written out.
                Term::Call(callee, arguments) => {
                    let arrivals = arrivals.entry((root, callee.id())).or_insert(0);
                    *arrivals += 1;
                    let is_at_top = match callee.role() {
                        Role::Copy(_) => *arrivals == 1,
                        // All ways through the first part share it, so none may have a prefix.
                        Role::Continuation(_) => *arrivals == calls[&callee.id()],
                        _ => false,
                    };
                    if is_at_top && node.object().is_none() {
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
    matches!(input.term(), Term::Input(channel, ..) if is_recv(channel))
}

fn is_recv(channel: Use) -> bool {
    let Some(Expression::Label(_, label)) = channel.expression() else { return false };
    channel.node().model().label(*label) == Some("recv")
}

/// Tells the channels that are operations on objects.
struct Operations<'m> {
    /// The global names that are objects, or arrays of them.
    globals: FxHashSet<GlobalId>,
    sorts: Option<Sorts<'m>>,
    /// The sorts of the channels on which some object answers an input other than `recv`.
    answered: FxHashSet<Carrier>,
}

impl<'m> Operations<'m> {
    fn new(model: &'m Model) -> Operations<'m> {
        let global = |call: Node| match declared_name(call)?.referents().next()? {
            Referent::Global(id) => Some(id),
            Referent::Bound(_) | Referent::Hole => None,
        };
        let answers = model.nodes().filter_map(|node| match node.term() {
            Term::Output(channel, ..) if node.is_object_code() && !is_recv(channel) => {
                Some(channel)
            }
            _ => None,
        });
        let answers = answers.collect_vec();
        let mut sorts = (!answers.is_empty()).then(|| Sorts::infer(model));
        let answered = answers.iter().filter_map(|&it| sorts.as_mut()?.sort_of(it)).collect();
        Operations { globals: model.nodes().filter_map(global).collect(), sorts, answered }
    }

    /// Whether a channel may be an operation. A variable can hold an object or one of its operations,
    /// so its sort decides.
    fn has(&mut self, channel: Use) -> bool {
        match channel.referents().next() {
            Some(Referent::Global(id)) => self.globals.contains(&id),
            _ => {
                let sort = self.sorts.as_mut().and_then(|sorts| sorts.sort_of(channel));
                sort.is_some_and(|sort| self.answered.contains(&sort))
            }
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
    let running = running(code);
    let is_dead_branch = |node: NodeId| {
        let is_if = |op| matches!(op, Op::Decide { otherwise: Otherwise::SecondChild, .. });
        let is_running_if = |test: NodeId| running[test.index()] && is_if(code.op(test));
        !running[node.index()] && code.parent(node).is_some_and(is_running_if)
    };
    let needed = |node| match code.op(node) {
        _ if is_dead_branch(node) => usize::MAX,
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
pub(crate) fn entries(code: &Code) -> impl Iterator<Item = NodeId> {
    let (model, running) = (&code.model, running(code));
    let callees = callees(model);
    let component = components(&callees);
    let mut entered = vec![false; callees.len()];
    for node in model.nodes().filter(|node| running[node.id().index()]) {
        if let Some(callee) = callee(node) {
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

/// The nodes that the rule looks at. With values, that leaves out a branch that constants shut off, and
/// a definition that is never called, such as the written one of which sequences have made copies.
fn running(code: &Code) -> FixedBitSet {
    let mut running = FixedBitSet::with_capacity(code.model.nodes().len());
    if !code.model.has_values() {
        running.insert_range(..);
        return running;
    }
    let mut work = vec![code.model.main()];
    while let Some(node) = work.pop() {
        if running.put(node.id().index()) {
            continue;
        }
        let scope = Scope { code, root: node.id(), context: &[] };
        match scope.outcome(code.op(node.id())) {
            Some(passes) => work.extend(node.children().nth(usize::from(!passes))),
            None => work.extend(node.children().chain(callee(node).map(Definition::body))),
        }
    }
    running
}

fn callee(node: Node<'_>) -> Option<Definition<'_>> {
    let Term::Call(callee, _) = node.term() else { return None };
    Some(callee)
}
