//! Steps within one thread: across a `|` under a choice, or between copies of a replication.

use itertools::Itertools;

use super::code::{Code, Op, Operand};
use super::engine::{Closure, Engine};
use super::ports::{Direction, HopId, PortId, Symbol};
use super::random::Random;
use crate::ids::Name;

/// Two ports of a thread that meet.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Meeting {
    pub sender: PortId,
    pub receiver: PortId,
    /// The replication at which they take separate copies.
    pub split: Option<HopId>,
}

/// Every step that a thread can take with itself. With a generator, any of them may come first.
pub(crate) fn meetings<'a>(
    code: &'a Code,
    engine: &'a Engine,
    thread: Closure,
    mut random: Option<&mut Random>,
) -> impl Iterator<Item = Meeting> + use<'a> {
    let mut groups: Vec<[Vec<PortId>; 2]> = Vec::new();
    let mut group_of = rustc_hash::FxHashMap::default();
    for id in engine.open_ports(thread) {
        let port = engine.ports.port(id);
        let channel = match port.channel {
            Symbol::Outer(operand) => match engine.frames.get(thread.frame, operand) {
                Name::ERASED => continue,
                name => Symbol::Outer(Operand::Name(name)),
            },
            local => local,
        };
        let group = *group_of.entry((channel, port.arity)).or_insert(groups.len());
        groups.resize_with(groups.len().max(group + 1), Default::default);
        groups[group][usize::from(port.direction == Direction::Receive)].push(id);
    }
    groups.retain(|sides| sides.iter().all(|ports| !ports.is_empty()));
    let mut turn = |len: usize| random.as_mut().map_or(0, |random| random.below(len.max(1)));
    let first = turn(groups.len());
    groups.rotate_left(first);
    for ports in groups.iter_mut().flatten() {
        let first = turn(ports.len());
        ports.rotate_left(first);
    }
    let offset = turn(u32::MAX as usize);
    groups
        .into_iter()
        .flat_map(|[senders, receivers]| senders.into_iter().cartesian_product(receivers))
        .flat_map(move |(sender, receiver)| {
            let mut splits = splits(code, engine, sender, receiver);
            let first = offset % splits.len().max(1);
            splits.rotate_left(first);
            splits.into_iter().map(move |split| Meeting { sender, receiver, split })
        })
}

/// The ways in which two ports on one channel can be used together.
fn splits(code: &Code, engine: &Engine, sender: PortId, receiver: PortId) -> Vec<Option<HopId>> {
    let ports = &engine.ports;
    let pair = [ports.port(sender), ports.port(receiver)];
    if pair[0].echo && pair[1].echo {
        return Vec::new();
    }
    // A later hop has a higher number, so climbing from the higher finds the last one shared.
    let mut places = pair.map(|port| (port.hop, port.prefix));
    while places[0].0 != places[1].0 {
        let second_is_later = places[0].0 < places[1].0;
        let later = &mut places[usize::from(second_is_later)];
        if let Some(hop) = later.0.map(|hop| ports.hop(hop)) {
            *later = (hop.above, hop.gate);
        }
    }
    let [(shared, mut fork), (_, other)] = places;
    while let (false, Some(parent)) = (code.contains(fork, other), code.parent(fork)) {
        fork = parent;
    }
    let together = matches!(code.op(fork), Op::Par).then_some(None);

    // Separate copies share only the names made above their replication.
    let made_after = match pair[0].channel {
        Symbol::Local(hop, _) => hop,
        Symbol::Outer(_) => None,
    };
    let apart = ports
        .hops(shared)
        .take_while(|&hop| Some(hop) > made_after)
        .filter(|&hop| matches!(code.op(ports.hop(hop).gate), Op::Replicate { .. }));
    together.into_iter().chain(apart.map(Some)).collect()
}
