//! How every format refers to places, prefixes, messages and outcomes.

use std::ops::Range;

use itertools::Itertools;
use pi_machine::{Dependence, Name, Offer, Outcome, Run, Step, Thread, World};
use pi_syntax::model::{Expression, Model, Node, Part, Position, Printer, Role, Term, Use};

use crate::words::{clip, counted};

pub(crate) fn position(node: Node<'_>) -> Position {
    node.model().position(node.span().start)
}

pub(crate) fn position_of(model: &Model, part: Part) -> Option<Position> {
    let span = match part {
        Part::Node(id) => model.node(id)?.span(),
        Part::Use(id) => model.use_of(id)?.span(),
    };
    Some(model.position(span.start))
}

/// One part for each piece of the author's text that some parts are copies of, in source order.
/// What is built in or hidden has none.
pub(crate) fn written_parts(model: &Model, parts: impl Iterator<Item = Part>) -> Vec<Part> {
    if !model.has_values() {
        return parts.collect();
    }
    let is_written = |&part: &Part| match part {
        Part::Node(id) => model.node(id).is_some_and(|node| !node.is_built_in()),
        Part::Use(id) => {
            model.use_of(id).is_some_and(|it| it.is_written() && !it.node().is_built_in())
        }
    };
    let parts = parts.filter(is_written).map(|part| model.original(part)).unique();
    parts.sorted_by_key(|&part| position_of(model, part)).collect()
}

/// The name of the definition that a node is in.
pub(crate) fn home(node: Node<'_>) -> &str {
    node.definition().map_or("main", |definition| definition.name())
}

/// As [`home`], but none in the main process, of which a sequence can make further definitions.
pub(crate) fn definition(node: Node<'_>) -> Option<&str> {
    let written = node.definition().filter(|it| !matches!(it.role(), Role::Continuation(None)));
    written.map(|definition| definition.name())
}

/// The arguments of a call, the hidden ones too.
pub(crate) fn arguments(call: Node<'_>) -> impl Iterator<Item = Use<'_>> {
    let all = if let Term::Call(_, arguments) = call.term() { Some(arguments) } else { None };
    all.into_iter().flatten()
}

/// Prints a thread with the values that it holds in place of its variables. In the middle of a
/// built-in operation it is printed as the call of that. For an object, see [`crate::objects`].
pub(crate) fn live<'r>(run: &'r Run, thread: Thread<'r>) -> Printer<'r, 'r> {
    let text = move |value| run.label(value).to_string();
    if let Some((call, callee)) = thread.built_in_call().zip(thread.node().definition()) {
        return call.printer().spell(move |name: Use<'_>| {
            let nth = arguments(call).position(|argument| argument.id() == name.id())?;
            thread.value(callee.parameters().nth(nth)?).map(text)
        });
    }
    let printer = thread.node().printer().spell(move |name| thread.name(name).map(text));
    printer.variables(move |_, id| thread.value(run.model().binder(id)?).map(text))
}

/// Whether a part of what [`live`] prints is kept. The call of a built-in operation stands for the
/// thread, and so is kept if that is.
pub(crate) fn keeps_part(thread: Thread<'_>, part: Part, keeps: impl Fn(Part) -> bool) -> bool {
    let is_call =
        |call: Node<'_>| part == call.id().into() || call.passed().any(|it| part == it.id().into());
    keeps(if thread.built_in_call().is_some_and(is_call) {
        thread.node().id().into()
    } else {
        part
    })
}

/// A prefix or a test as it is written, without its mark or what follows it.
pub(crate) fn head(node: Node<'_>) -> String {
    let text = node.printer().slice(|part| !matches!(part, Part::Node(id) if id != node.id()));
    let text = text.limit(60).to_string();
    let text = text.trim_start_matches("@idle ");
    let text = text.split_once(" then ").map_or(text, |(test, _)| test);
    text.strip_suffix("._").or(text.strip_suffix("_")).unwrap_or(text).to_owned()
}

/// What a prefix does.
pub(crate) fn verb(prefix: Node<'_>) -> &'static str {
    match prefix.term() {
        Term::Input(..) => "receive",
        Term::Output(..) => "send",
        _ => "tau",
    }
}

/// The name that an offer is on, or its spelling if the thread has yet to make it.
pub(crate) fn channel(run: &Run, offer: Offer<'_>) -> String {
    match (offer.channel, offer.prefix.term()) {
        (Some(name), _) => shown(run, name),
        (None, Term::Input(written, ..) | Term::Output(written, ..)) => clip(written.name(), 30),
        (None, _) => "tau".to_owned(),
    }
}

fn is_labelled(channel: Use<'_>) -> bool {
    matches!(channel.expression(), Some(Expression::Label(..)))
}

/// `to send on a`, or `to do m:lock`
pub(crate) fn action(run: &Run, offer: Offer<'_>) -> String {
    match offer.prefix.term() {
        Term::Tau(_) => "to take a tau step".to_owned(),
        // Whether an operation is written as an input is no concern of its user's.
        Term::Input(channel, ..) | Term::Output(channel, ..) if is_labelled(channel) => {
            format!("to do {}", self::channel(run, offer))
        }
        _ => format!("to {} on {}", verb(offer.prefix), channel(run, offer)),
    }
}

pub(crate) fn world(world: World) -> &'static str {
    match world {
        World::Open => "open",
        World::Closed => "closed",
    }
}

pub(crate) fn dependence(dependence: Dependence) -> &'static str {
    match dependence {
        Dependence::Data => "data",
        _ => "causal",
    }
}

/// A name of a run, cut short if it is long.
pub(crate) fn shown(run: &Run, name: Name) -> String {
    clip(&run.label(name).to_string(), 30)
}

/// `channel<a, b>`, or for an operation on a built-in object `count:get 0`
pub(crate) fn message(run: &Run, step: Step<'_>) -> String {
    let Some(channel) = step.channel() else { return "tau".to_owned() };
    let names = step.payloads().iter().take(40).map(|&name| shown(run, name)).join(", ");
    match names.is_empty() {
        true => shown(run, channel),
        false if step.operation().is_some() => {
            format!("{} {}", shown(run, channel), clip(&names, 50))
        }
        false => format!("{}<{}>", shown(run, channel), clip(&names, 50)),
    }
}

/// The output that the run was stopped at, if that is how it ended.
fn emitted(run: &Run) -> Option<String> {
    let last = run.steps().next_back().filter(|_| run.outcome() == Outcome::Reached)?;
    let channel = last.channel().filter(|_| last.sender().is_some())?;
    is_for_last_step(run).then(|| clip(&run.label(channel).to_string(), 40))
}

fn is_for_last_step(run: &Run) -> bool {
    run.steps().next_back().is_some_and(|last| run.sought() == Some(&[last.id()]))
}

/// `stuck after 7 steps.`
pub(crate) fn outcome(run: &Run) -> String {
    let steps = counted(run.steps().len(), "step");
    match (run.outcome(), emitted(run)) {
        (Outcome::Stuck, _) => format!("stuck after {steps}."),
        (Outcome::Blocked, _) => format!("a thread is blocked for good after {steps}."),
        (Outcome::Doomed, _) => {
            let channel = clip(run.doomed().unwrap_or_default(), 40);
            format!("doomed after {steps}: no output on {channel} can follow.")
        }
        (Outcome::Failed, _) => format!("failed after {steps}."),
        (Outcome::Finished, _) => format!("finished after {steps}."),
        (Outcome::Reached, Some(channel)) => {
            format!("reached an output on {channel} after {steps}.")
        }
        (Outcome::Reached, None) if is_for_last_step(run) => {
            format!("reached what was sought after {steps}.")
        }
        (Outcome::Reached, None) => format!("reached what it was shrunk for after {steps}."),
        _ => format!("stopped after {steps}, and could go on."),
    }
}

/// Where the comments of a model's text are. A lone `/` divides, and an assertion's words are none.
pub(crate) fn comments(text: &str) -> impl Iterator<Item = Range<usize>> {
    let mut from = 0;
    std::iter::from_fn(move || {
        loop {
            let start = from + text[from..].find(['#', '/', '"', '“'])?;
            let rest = &text[start..];
            let (length, is_comment) = match rest.as_bytes() {
                [b'/', b'*', ..] => (rest[2..].find("*/").map(|at| at + 4), true),
                [b'#', ..] | [b'/', b'/', ..] => (rest.find('\n'), true),
                [b'/', ..] => (Some(1), false),
                _ => {
                    let closing = rest.match_indices(['"', '“', '”']).nth(1);
                    (closing.map(|(at, quote)| at + quote.len()), false)
                }
            };
            from = length.map_or(text.len(), |length| start + length);
            if is_comment {
                return Some(start..from);
            }
        }
    })
}
