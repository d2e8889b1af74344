//! How every format refers to places, threads and prefixes.

use pi_machine::{Dependence, Run, Thread, World};
use pi_syntax::model::{Model, Node, Part, Position, Printer, Term};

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

/// The name of the definition that a node is in.
pub(crate) fn home(node: Node<'_>) -> &str {
    node.definition().map_or("main", |definition| definition.name())
}

/// Prints a thread with the names that it holds in place of its variables.
pub(crate) fn live<'r>(run: &'r Run, thread: Thread<'r>) -> Printer<'r, 'r> {
    let spell =
        move |name: pi_syntax::model::Use<'_>| Some(run.label(thread.name(name)?).to_string());
    thread.node().printer().spell(spell)
}

/// A prefix or a match as it is written, without what follows it.
pub(crate) fn head(node: Node<'_>) -> String {
    let text = node.printer().slice(|part| !matches!(part, Part::Node(id) if id != node.id()));
    let text = text.limit(60).to_string();
    text.strip_suffix("._").or(text.strip_suffix("_")).unwrap_or(&text).to_owned()
}

/// What a prefix does.
pub(crate) fn verb(prefix: Node<'_>) -> &'static str {
    match prefix.term() {
        Term::Input(..) => "receive",
        Term::Output(..) => "send",
        _ => "tau",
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
