//! The inputs at which the environment is not tried with every value that could matter.
//!
//! To an input with no range, the environment sends each name that it knows and one new name, which
//! stands for all other values. That is exact unless what was received has to equal an
//! [unlisted](Kind::Unlisted) value. A test may ask for that: in `in(x).[x = eat[1]]'bad`, no message
//! that is tried passes the match. So may a step between two threads, whose channels must be equal:
//! in `in(x).'x | eat[1]`, no message that is tried lets them meet.
//!
//! The values are followed along their [passages](super::passages). So there may be too many such
//! inputs, and never too few.

use fixedbitset::FixedBitSet;
use itertools::Itertools;
use pi_syntax::model::{Binary, Expression, Model, Node, NodeId, Term, Use};
use rustc_hash::FxHashSet;

use super::passages::{Holders, Kind, Passages, whole};
use super::sorts::Link;
use super::spread::spread_by_votes;
use crate::exec::code::{Code, Op};
use crate::exec::watch::Watch;

/// Which steps between two threads on a public channel matter.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Meetings {
    /// A comparison sees each as a silent step.
    All,
    /// A search comes to the same state if the environment takes the message and hands it on. It
    /// cannot do that with a [withheld](Kind::Withheld) name, or to an input that it spares some numbers.
    Unrelayable,
}

/// The variables with no range whose value may have to equal an unlisted one, by their numbers.
pub(crate) fn untried_variables(code: &Code, watch: &Watch, meetings: Meetings) -> FixedBitSet {
    let mut passages = Passages::new(code, watch);
    let (tests, unlisted) = (tests(&code.model), passages.holders(Kind::Unlisted));
    let channels = meeting_channels(code, &mut passages, &unlisted, meetings);
    let mut sides = sides_against(&tests, &mut passages, &unlisted);
    sides.extend(&channels);
    let mut variables = passages.behind(&sides);
    let ranged = code.model.binders().filter(|binder| binder.range().is_some());
    ranged.for_each(|binder| variables.remove(binder.id().index()));
    variables
}

/// The variables whose value may be tested for equality with a scalar, by their numbers.
pub(crate) fn tested_with_scalars(code: &Code) -> FixedBitSet {
    let mut passages = Passages::new(code, &Watch::Nothing);
    let (tests, scalars) = (tests(&code.model), passages.holders(Kind::Scalar));
    let sides = sides_against(&tests, &mut passages, &scalars);
    passages.behind(&sides)
}

/// The two sides of each test for equality.
fn tests(model: &Model) -> Vec<[Expression; 2]> {
    let mut tests = Vec::new();
    for node in model.nodes() {
        if let Term::Match(left, _, right, _) = node.term() {
            tests.push([left, right].map(whole));
        }
    }
    let mut work = model.uses().filter_map(Use::expression).collect_vec();
    while let Some(expression) = work.pop() {
        if let Expression::Binary(Binary::Equal | Binary::Different, left, right) = expression {
            tests.push([left, right].map(|side| Expression::clone(side)));
        }
        work.extend(expression.operands());
    }
    tests
}

/// The sides whose root may have to be of the holders' kind for their test to hold.
fn sides_against<'t>(
    tests: &'t [[Expression; 2]],
    passages: &mut Passages,
    holders: &Holders,
) -> Vec<&'t Expression> {
    let pairs = tests.iter().flat_map(|[left, right]| [(left, right), (right, left)]);
    let against = pairs.filter(|(side, other)| {
        Target::new(other, passages, holders).is_some_and(|target| target.is_needed_by(side))
    });
    against.map(|(side, _)| side).collect()
}

/// A value that another has to equal, and of which some part may be of the kind in question.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Target {
    /// Its indices and labels, from the last.
    links: Vec<Link>,
    /// Whether it may be of the kind: as it is, without the first of those, without two, and so on.
    may_be: Vec<bool>,
}

impl Target {
    fn new(value: &Expression, passages: &mut Passages, holders: &Holders) -> Option<Target> {
        let parts = std::iter::once(value).chain(Link::path(value).map(|(_, base)| base));
        let may_be = parts.map(|part| passages.may_be(part, holders)).collect_vec();
        let links = Link::path(value).map(|(link, _)| link).collect();
        may_be.contains(&true).then_some(Target { links, may_be })
    }

    /// Whether the root of another value may have to be of the kind for the two to be equal. For
    /// `x:l` to equal `eat[1]:l`, `x` has to be `eat[1]`. It cannot equal `eat[1]:m`.
    fn is_needed_by(&self, value: &Expression) -> bool {
        let pairs = Link::path(value).zip(&self.links);
        let are_equal = pairs.map(|((link, _), own)| link == *own).collect_vec();
        !are_equal.contains(&false) && self.may_be[are_equal.len()]
    }
}

/// The channels from the environment that may have to be unlisted for two threads to meet.
fn meeting_channels(
    code: &Code,
    passages: &mut Passages,
    unlisted: &Holders,
    meetings: Meetings,
) -> Vec<Expression> {
    let [withheld, chosen] = [Kind::Withheld, Kind::Chosen].map(|kind| passages.holders(kind));
    let ends = code.model.nodes().filter_map(|node| End::at(code, node, passages, &withheld));
    let mut ends = ends.collect_vec();
    let target =
        |end: &End| Some(((end.offer, Target::new(&end.channel, passages, unlisted)?), end.node));
    // Few targets differ, so grouping them spares a look at each pair of prefixes.
    let targets = ends.iter().filter_map(target).into_group_map();
    let may_meet = |end: &End, (offer, target): &(Offer, Target)| {
        end.offer.meets(*offer, meetings) && target.is_needed_by(&end.channel)
    };
    ends.retain(|end| {
        passages.may_be(&end.channel, &chosen) && targets.keys().any(|it| may_meet(end, it))
    });
    let partners = targets.iter().filter(|(it, _)| ends.iter().any(|end| may_meet(end, it)));
    let partners = partners.flat_map(|(_, nodes)| nodes.iter().copied()).collect();
    if !may_run_together(code, [ends.iter().map(|end| end.node).collect(), partners]) {
        return Vec::new();
    }
    ends.into_iter().map(|end| end.channel).collect()
}

/// Whether one thread may come to a node of the first set, and another to one of the second.
fn may_run_together(code: &Code, sets: [FxHashSet<NodeId>; 2]) -> bool {
    let [first, second] =
        sets.map(|set| spread_by_votes(code, |node| usize::from(!set.contains(&node)), |_| 1));
    let mut both = first.intersection(&second).map(|node| NodeId(node as u32));
    both.any(|node| {
        let operands = code.children(node).filter(|it| first[it.index()] || second[it.index()]);
        matches!(code.op(node), Op::Replicate { .. })
            || matches!(code.op(node), Op::Par) && operands.count() > 1
    })
}

/// An input or an output.
struct End {
    node: NodeId,
    channel: Expression,
    offer: Offer,
}

impl End {
    fn at(code: &Code, node: Node, passages: &mut Passages, withheld: &Holders) -> Option<End> {
        let (channel, offer) = match node.term() {
            Term::Input(channel, binders, _) => {
                let (arity, number) = (binders.len(), code.values.of_integer(0));
                let is_unrelayable = binders.enumerate().any(|(nth, binder)| {
                    binder.range().is_some() || !code.may_receive(node.id(), nth, number)
                });
                (channel, Offer { sends: false, arity, is_unrelayable })
            }
            Term::Output(channel, mut payloads, _) => {
                let arity = payloads.len();
                let is_unrelayable = payloads.any(|it| passages.may_be(&whole(it), withheld));
                (channel, Offer { sends: true, arity, is_unrelayable })
            }
            _ => return None,
        };
        Some(End { node: node.id(), channel: whole(channel), offer })
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Offer {
    sends: bool,
    arity: usize,
    /// As [`Meetings::Unrelayable`] says.
    is_unrelayable: bool,
}

impl Offer {
    fn meets(self, other: Offer, meetings: Meetings) -> bool {
        let matters = match meetings {
            Meetings::All => true,
            Meetings::Unrelayable => self.is_unrelayable || other.is_unrelayable,
        };
        matters && self.sends != other.sends && self.arity == other.arity
    }
}
