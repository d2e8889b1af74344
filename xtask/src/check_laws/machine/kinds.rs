//! The features of the language, counted only where a step really used them.

use anyhow::Result;
use itertools::Itertools;
use pi_machine::{Origin, Run, Slice, Step, World};
use pi_syntax::model::{Node, Referent, Term};

use crate::check_laws::coverage::{Coverage, Kinds};

pub static STEPS: Kinds = Kinds {
    title: "step of the machine",
    names: &[
        "in an open run",
        "in a closed run",
        "between two threads",
        "within one thread",
        "tau",
        "polyadic",
        "passes a hole",
        "on a received name",
        "from the environment",
        "leaks a private name",
        "uses a leaked name",
        "under a match",
        "under a mismatch",
        "under an unguarded sum",
        "under nested replications",
        "in a definition",
        "by unguarded recursion",
        "before a call that permutes parameters",
        "in a body of over 32 parts",
        "in a body of over 1,024 parts",
        "in a definition of over 32 parameters",
    ],
};

pub fn count(run: &Run, coverage: &mut Coverage) -> Result<()> {
    let mut count = |happened: bool, kind| {
        if happened {
            coverage.count(&STEPS, kind);
        }
    };
    let mut playback = run.playback()?;
    while let Some(step) = playback.next_step() {
        let threads = [playback.sender(), playback.receiver()];
        count(run.world() == World::Open, "in an open run");
        count(run.world() == World::Closed, "in a closed run");
        if let [Some(sender), Some(receiver)] = threads {
            count(sender.id() != receiver.id(), "between two threads");
            count(sender.id() == receiver.id(), "within one thread");
        }
        let recursive = threads.iter().flatten().any(|t| matches!(t.node().term(), Term::Call(..)));
        count(recursive, "by unguarded recursion");
        count(step.channel().is_none(), "tau");
        count(step.payloads().len() > 1, "polyadic");
        let payloads = || step.payloads().iter().copied();
        count(payloads().any(|name| run.origin(name) == Origin::Erased), "passes a hole");
        count(step.sender().is_none(), "from the environment");
        count(payloads().any(|name| run.leak(name) == Some(step.id())), "leaks a private name");
        count(leaked_names(run, step).next().is_some(), "uses a leaked name");
        for prefix in step.sender().into_iter().chain(step.receiver()) {
            surroundings(prefix, &mut count);
        }
        playback.advance()?;
    }
    Ok(())
}

/// Whether two prefixes meet in the run.
pub fn communicates(run: &Run) -> bool {
    run.steps().any(|step| step.sender().is_some() && step.receiver().is_some())
}

/// Whether the slice keeps a step and drops another.
pub fn keeps_some_steps(slice: &Slice) -> bool {
    (1..slice.run().steps().len()).contains(&slice.step_count())
}

/// The private names that the environment has to know in a step.
pub fn leaked_names(run: &Run, step: Step) -> impl Iterator<Item = pi_machine::Name> {
    let outside = step.sender().is_none() || step.receiver().is_none();
    let sent = if step.sender().is_none() { step.payloads() } else { &[] };
    let used = step.channel().filter(|_| outside).into_iter().chain(sent.iter().copied());
    used.filter(|&name| matches!(run.origin(name), Origin::Restricted(_) | Origin::Global(_)))
}

fn surroundings(prefix: Node, count: &mut impl FnMut(bool, &'static str)) {
    use pi_syntax::model::Test::{Different, Equal};
    let above = || std::iter::successors(prefix.parent(), |node| node.parent());
    let way = above().take_while(|node| !node.is_prefix()).map(Node::term).collect_vec();
    count(way.iter().any(|term| matches!(term, Term::Match(_, Equal, ..))), "under a match");
    count(way.iter().any(|term| matches!(term, Term::Match(_, Different, ..))), "under a mismatch");
    let mut forked = way.iter().skip_while(|t| !matches!(t, Term::Par(_) | Term::Replicate(_)));
    count(forked.any(|term| matches!(term, Term::Sum(_))), "under an unguarded sum");
    let replications = way.iter().filter(|term| matches!(term, Term::Replicate(_)));
    count(replications.count() > 1, "under nested replications");

    if let Term::Input(channel, ..) | Term::Output(channel, ..) = prefix.term()
        && let Referent::Bound(binder) = channel.referent()
    {
        let binder = prefix.model().binder(binder).and_then(|binder| binder.node());
        count(binder.is_some_and(Node::is_prefix), "on a received name");
    }

    let copy = above().find(|node| matches!(node.term(), Term::Replicate(_)));
    let root = copy.and_then(|node| node.children().next());
    let size = root.or(prefix.definition().map(|definition| definition.body())).map_or(0, size);
    count(size > 32, "in a body of over 32 parts");
    count(size > 1024, "in a body of over 1,024 parts");

    let Some(definition) = prefix.definition() else { return };
    count(true, "in a definition");
    count(definition.parameters().len() > 32, "in a definition of over 32 parameters");
    if let Some(Term::Call(_, arguments)) = prefix.children().next().map(Node::term) {
        let arguments = arguments.map(|argument| argument.referent()).collect_vec();
        let own = definition.parameters().map(|binder| Referent::Bound(binder.id())).collect_vec();
        let permutes = arguments != own && own.iter().all(|own| arguments.contains(own));
        count(permutes, "before a call that permutes parameters");
    }
}

/// How many parts a body has outside its replications.
fn size(node: Node) -> usize {
    let copied = matches!(node.term(), Term::Replicate(_));
    1 + node.passed().count() + node.children().filter(|_| !copied).map(size).sum::<usize>()
}
