//! The forms that values add to the language, counted only where a step or a fault came of them.

use anyhow::Result;
use itertools::Itertools;
use pi_machine::{Origin, Run, Step, Thread};
use pi_syntax::model::{Definition, Expression, Node, Referent, Role, Term};

use super::kinds::leaked_names;
use crate::check_laws::coverage::{Coverage, Kinds};

pub static FORMS: Kinds = Kinds {
    title: "step with values",
    names: &[
        "with a constant that is set",
        "passes a computed number",
        "passes a derived name",
        "passes a hole",
        "from the environment, in a range",
        "on a global name",
        "on an index",
        "on a label",
        "on a name derived from a received one",
        "on a name derived from a leaked one",
        "under a guard",
        "under an if",
        "under an assertion",
        "under a par",
        "under a sum",
        "after a sequence",
        "after a sequence whose first part forks",
        "in a recursion that carries on",
        "in a value loop",
        "in a value loop under a choice",
        "behind a call under a choice",
        "behind a new under a choice",
        "behind a replication under a choice",
    ],
};

pub static OPERATORS: Kinds = Kinds {
    title: "operator in a test or a payload",
    names: &["or", "and", "not", "=", "!=", "<", "<=", ">", ">=", "+", "-", "*", "/", "%"],
};

pub static OBJECTS: Kinds = Kinds {
    title: "step of an object",
    names: &[
        "Var",
        "Mutex",
        "Semaphore",
        "WaitGroup",
        "Fired",
        "Shared",
        "Exclusive",
        "Waiting",
        "Waking",
        "Open",
        "Closed",
        "the model's own",
        "in an array",
        "made in a loop",
        "gives out a name",
        "with the environment",
    ],
};

pub static FAULTS: Kinds = Kinds {
    title: "fault",
    names: &[
        "assertion",
        "overflow",
        "division by zero",
        "wrong kind",
        "misuse of an object",
        "at the start",
        "after four steps or more",
    ],
};

pub fn count(run: &Run, coverage: &mut Coverage) -> Result<()> {
    let mut playback = run.playback()?;
    while let Some(step) = playback.next_step() {
        let mut count = |happened: bool, kind| _ = happened.then(|| coverage.count(&FORMS, kind));
        names(run, step, &mut count);
        let sides =
            [playback.sender().zip(step.sender()), playback.receiver().zip(step.receiver())];
        let (objects, users): (Vec<_>, Vec<_>) =
            sides.into_iter().flatten().partition(|(_, prefix)| prefix.is_object_code());
        users.iter().for_each(|&(thread, prefix)| surroundings(thread, prefix, &mut count));
        users.iter().for_each(|&(_, prefix)| operators(prefix, coverage));
        objects.iter().for_each(|&(_, prefix)| object(run, step, prefix, coverage));
        playback.advance()?;
    }
    fault(run, coverage);
    Ok(())
}

fn names(run: &Run, step: Step, count: &mut impl FnMut(bool, &'static str)) {
    let passes = |test: &dyn Fn(_) -> bool| step.payloads().iter().copied().any(test);
    count(!run.model().settings().is_empty(), "with a constant that is set");
    count(passes(&|it| matches!(run.origin(it), Origin::Computed(_))), "passes a computed number");
    count(passes(&|it| run.base(it).is_some()), "passes a derived name");
    count(passes(&|it| run.origin(it) == Origin::Erased), "passes a hole");
    if let (None, Some(Term::Input(_, mut binders, _))) =
        (step.sender(), step.receiver().map(Node::term))
    {
        count(binders.any(|binder| binder.range().is_some()), "from the environment, in a range");
    }
    let Some(channel) = step.channel() else { return };
    count(matches!(run.origin(channel), Origin::Global(_)), "on a global name");
    count(run.label(channel).path.ends_with(']'), "on an index");
    count(run.label(channel).path.ends_with(":left"), "on a label");
    let is_leaked = leaked_names(run, step).contains(&channel);
    count(is_leaked && run.base(channel).is_some(), "on a name derived from a leaked one");
}

/// A node and those above it in its definition. A thread that comes to it has passed them all.
fn above(node: Node<'_>) -> impl Iterator<Item = Node<'_>> {
    std::iter::successors(Some(node), |node| node.parent())
}

/// The calls that a definition makes of itself.
fn recursions(definition: Definition<'_>) -> impl Iterator<Item = Node<'_>> {
    let body = definition.body();
    let nodes = body.model().nodes().take(body.end().index()).skip(body.id().index());
    nodes.filter(move |node| matches!(node.term(), Term::Call(it, _) if it.id() == definition.id()))
}

fn surroundings(thread: Thread, prefix: Node, count: &mut impl FnMut(bool, &'static str)) {
    let (model, definition) = (prefix.model(), prefix.definition());
    let under = |test: fn(Term) -> bool| above(prefix).map(Node::term).any(test);
    count(under(|term| matches!(term, Term::Guard(..))), "under a guard");
    count(under(|term| matches!(term, Term::If(..))), "under an if");
    count(under(|term| matches!(term, Term::Assert(..))), "under an assertion");
    let starts =
        |word| above(prefix).any(|node| model.text()[node.span().range()].starts_with(word));
    count(starts("par "), "under a par");
    count(starts("sum "), "under a sum");
    if let Term::Input(channel, ..) | Term::Output(channel, ..) = prefix.term()
        && let Some(Expression::Index(root, _) | Expression::Label(root, _)) = channel.expression()
        && let Some(Referent::Bound(binder)) = root.referents().next()
    {
        let is_received =
            model.binder(binder).and_then(|it| it.node()).is_some_and(Node::is_prefix);
        count(is_received, "on a name derived from a received one");
    }

    let at_choice = matches!(thread.node().term(), Term::Sum(_));
    let way = || above(prefix).take_while(|node| node.id() != thread.node().id()).map(Node::term);
    let is_called =
        definition.map(Definition::id) != thread.node().definition().map(Definition::id);
    let behind = |test: fn(Term) -> bool| at_choice && !is_called && way().any(test);
    count(at_choice && is_called, "behind a call under a choice");
    count(behind(|term| matches!(term, Term::New(..))), "behind a new under a choice");
    count(behind(|term| matches!(term, Term::Replicate(_))), "behind a replication under a choice");

    let Some(definition) = definition else { return };
    let loops = recursions(definition).any(|call| !above(call).any(Node::is_prefix));
    count(loops, "in a value loop");
    count(loops && at_choice && is_called, "in a value loop under a choice");
    let is_copy = matches!(definition.role(), Role::Copy(_));
    count(is_copy && recursions(definition).next().is_some(), "in a recursion that carries on");
    if let Role::Continuation(_) = definition.role() {
        count(true, "after a sequence");
        let calls =
            |node: &Node| matches!(node.term(), Term::Call(it, _) if it.id() == definition.id());
        let forks =
            |call| above(call).any(|node| model.text()[node.span().range()].contains(" | "));
        let mut calls = model.nodes().filter(calls).filter(|call| call.definition().is_some());
        count(calls.any(forks), "after a sequence whose first part forks");
    }
}

fn operators(prefix: Node, coverage: &mut Coverage) {
    let tests = above(prefix).filter_map(|node| match node.term() {
        Term::Guard(test, _) | Term::If(test, ..) | Term::Assert(test, ..) => Some(test),
        _ => None,
    });
    let mut left = tests.chain(prefix.passed()).filter_map(|it| it.expression()).collect_vec();
    while let Some(expression) = left.pop() {
        match expression {
            Expression::Unary(operator, _) => coverage.count(&OPERATORS, operator.symbol()),
            Expression::Binary(operator, ..) => coverage.count(&OPERATORS, operator.symbol()),
            _ => {}
        }
        // The right operand may not have been evaluated.
        left.extend(expression.operands().next());
    }
}

fn object(run: &Run, step: Step, prefix: Node, coverage: &mut Coverage) {
    let mut count = |happened: bool, kind| _ = happened.then(|| coverage.count(&OBJECTS, kind));
    let state = prefix.definition().map(Definition::name);
    OBJECTS.names.iter().for_each(|&name| count(state == Some(name), name));
    count(!prefix.is_built_in(), "the model's own");
    let Some(channel) = step.channel().map(|name| run.label(name)) else { return };
    count(channel.path.starts_with('['), "in an array");
    count(channel.ordinal > Some(1), "made in a loop");
    let is_name = |&name| run.scalar(name).is_none() && run.origin(name) != Origin::Erased;
    let gives = step.sender().is_some_and(Node::is_built_in) && step.payloads().iter().any(is_name);
    count(gives, "gives out a name");
    count(step.sender().is_none() || step.receiver().is_none(), "with the environment");
}

fn fault(run: &Run, coverage: &mut Coverage) {
    let Some(fault) = run.fault() else { return };
    let message = fault.to_string();
    let words =
        [("64 bits", "overflow"), ("by zero", "division by zero"), (" is not ", "wrong kind")];
    let kind = match words.into_iter().find(|(words, _)| message.contains(words)) {
        Some((_, kind)) => kind,
        None if fault.expression().node().is_built_in() => "misuse of an object",
        None => "assertion",
    };
    coverage.count(&FAULTS, kind);
    match run.steps().len() {
        0 => coverage.count(&FAULTS, "at the start"),
        1..4 => {}
        4.. => coverage.count(&FAULTS, "after four steps or more"),
    }
}
