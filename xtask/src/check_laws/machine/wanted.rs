//! Random criteria, as data that a law can read and carry to another run.

use anyhow::Result;
use itertools::Itertools;
use pi_machine::{Criterion, Offer, Run, StepId, Thread};
use pi_syntax::model::{Model, Node, NodeId, Part, Referent, Term, Use};

use crate::check_laws::dice::Dice;

#[derive(Clone, Copy, Debug)]
pub enum Wanted<'r> {
    /// The fault, or else the prefixes that the remaining threads wait on.
    Outcome,
    Step(StepId),
    Action(StepId),
    In(Thread<'r>, Part),
}

/// The nodes, payloads and arguments under a node, but for those that are holes already.
pub fn parts_under(root: Node<'_>) -> impl Iterator<Item = Part> {
    let nodes = (root.id().0..root.end().0).filter_map(move |id| root.model().node(NodeId(id)));
    nodes.filter(|node| !matches!(node.term(), Term::Hole)).flat_map(|node| {
        // Of the padding that makes a body large, a little is enough.
        let most = if matches!(node.term(), Term::Output(..)) { 4 } else { usize::MAX };
        let is_hole = |name: &Use| name.referent() == Referent::Hole && name.expression().is_none();
        let names = node.passed().take(most).filter(move |name| !is_hole(name));
        std::iter::once(node.id().into()).chain(names.map(|name| name.id().into()))
    })
}

pub fn parts(model: &Model) -> impl Iterator<Item = Part> {
    model.nodes().filter(|node| node.parent().is_none()).flat_map(parts_under)
}

/// Steps, and any parts of final threads.
pub fn any<'r>(run: &'r Run, dice: &mut Dice) -> Vec<Wanted<'r>> {
    choose(run, dice, |thread| parts_under(thread.node()).collect())
}

/// Steps, and prefixes that final threads offer: what a run of the sliced text can be seen to reach.
pub fn visible<'r>(run: &'r Run, dice: &mut Dice) -> Vec<Wanted<'r>> {
    choose(run, dice, |thread| {
        let own = thread.node().id()..thread.node().end();
        let prefixes = thread.offers().map(|offer| offer.prefix.id());
        // A prefix that is also offered through a call would be ambiguous.
        let once = prefixes.sorted().dedup_with_count().filter(|&(count, _)| count == 1);
        let unguarded = |prefix: NodeId| {
            let above = std::iter::successors(thread.node().model().node(prefix), |n| n.parent());
            !above.skip(1).take_while(|node| own.contains(&node.id())).any(Node::is_prefix)
                && own.contains(&prefix)
        };
        once.map(|(_, prefix)| prefix).filter(|&prefix| unguarded(prefix)).map(Part::Node).collect()
    })
}

fn choose<'r>(run: &'r Run, dice: &mut Dice, parts: fn(Thread) -> Vec<Part>) -> Vec<Wanted<'r>> {
    let steps = run.steps().map(|step| step.id()).collect_vec();
    let one = |dice: &mut Dice| match dice.below(8) {
        0 => Some(Wanted::Outcome),
        1..=2 => steps.last().copied().map(Wanted::Step),
        3 => dice.some(&steps, 1).pop().copied().map(Wanted::Step),
        4 => dice.some(&steps, 1).pop().copied().map(Wanted::Action),
        _ => {
            let thread = dice.some(run.threads(), 1).pop()?;
            Some(Wanted::In(thread, dice.some(parts(thread), 1).pop()?))
        }
    };
    (0..dice.pick(&[1, 1, 2, 4])).filter_map(|_| one(dice)).collect()
}

pub fn criterion<'r>(run: &'r Run, wanted: &[Wanted<'r>]) -> Result<Criterion<'r>> {
    let outcome = wanted.iter().any(|wanted| matches!(wanted, Wanted::Outcome));
    let mut criterion = if outcome { Criterion::outcome(run) } else { Criterion::new(run) };
    for &wanted in wanted {
        match wanted {
            Wanted::Outcome => continue,
            Wanted::Step(step) => criterion.keep_step(step)?,
            Wanted::Action(step) => criterion.keep_action(step)?,
            Wanted::In(thread, part) => criterion.keep_in(thread, part)?,
        };
    }
    Ok(criterion)
}

/// The offers that a [`visible`] criterion keeps.
pub fn offers<'r>(run: &'r Run, wanted: &[Wanted<'r>]) -> Vec<(Thread<'r>, Offer<'r>)> {
    let all = run.threads().flat_map(|thread| thread.offers().map(move |offer| (thread, offer)));
    let kept = |(thread, offer): &(Thread, Offer)| {
        wanted.iter().any(|wanted| match *wanted {
            Wanted::Outcome => !offer.replicated && !thread.is_idle() && run.fault().is_none(),
            Wanted::In(within, part) => {
                within.id() == thread.id() && part == offer.prefix.id().into()
            }
            Wanted::Step(_) | Wanted::Action(_) => false,
        })
    };
    all.filter(kept).collect()
}
