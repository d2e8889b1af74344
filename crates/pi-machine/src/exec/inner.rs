//! Steps within one thread: across a `|` under a choice, or between copies of a replication.

use std::hint::black_box;
use std::ops::Range;

use itertools::{Itertools, iproduct};
use rustc_hash::FxHashMap;

use super::code::{Code, Op};
use super::engine::{Closure, Engine};
use super::ports::{Direction, GateId, PortId, Ports, Symbol};
use super::random::Random;
use crate::error::{Refusal, reserve};
use crate::ids::Name;

/// Two ports of a thread that meet.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Meeting {
    pub sender: PortId,
    pub receiver: PortId,
    /// The replication at which they take separate copies.
    pub split: Option<GateId>,
}

/// Senders and receivers, as places in a list of ports, of which every pair meets. A thread can
/// have millions of pairs that do not, so these are never tried one by one.
struct Block {
    sides: [Range<usize>; 2],
    /// They meet from separate copies of a replication, and not across a `|`.
    apart: bool,
}

/// Fails if the system would refuse the lists that [`meetings`] makes for a very wide thread.
pub(super) fn check_room(ports: usize) -> Result<(), Refusal> {
    const WIDE: usize = 1 << 14;
    // Each port is in two lists and may start a block, and all three grow by doubling.
    const A_PORT: usize = 2 * size_of::<(PortId, PortId, Block)>();
    if ports < WIDE { Ok(()) } else { reserve(black_box(&mut Vec::<u8>::new()), A_PORT * ports) }
}

/// Every step that a thread can take with itself. With a generator, any of them may come first.
pub(crate) fn meetings<'a>(
    code: &'a Code,
    engine: &'a Engine,
    thread: Closure,
    mut random: Option<&mut Random>,
) -> impl Iterator<Item = Meeting> + use<'a> {
    let (mut list, mut blocks) = (Vec::new(), Vec::new());
    for group in by_channel(engine, thread) {
        let [senders, receivers, repeat_senders, repeat_receivers] = group.map(|ports| {
            let start = list.len();
            list.extend(ports);
            start..list.len()
        });
        // Two repeats would only give a meeting of the round before.
        let pairs =
            [[&senders, &receivers], [&senders, &repeat_receivers], [&repeat_senders, &receivers]];
        for sides in pairs.into_iter().filter(|sides| !sides.iter().any(|side| side.is_empty())) {
            across_parallels(&engine.ports, &list, sides, &mut blocks);
            between_copies(&engine.ports, &list, sides, &mut blocks);
        }
    }
    let mut turn = |len: usize| random.as_mut().map_or(0, |random| random.below(len.max(1)));
    let first = turn(blocks.len());
    blocks.rotate_left(first);
    let [sender_turn, receiver_turn, split_turn] = [u32::MAX as usize; 3].map(turn);
    let turned = |side: Range<usize>, by: usize| {
        (0..side.len()).map(move |i| side.start + (by % side.len() + i) % side.len())
    };
    let pairs = blocks.into_iter().flat_map(move |Block { sides: [senders, receivers], apart }| {
        iproduct!(turned(senders, sender_turn), turned(receivers, receiver_turn), [apart])
    });
    pairs.flat_map(move |(sender, receiver, apart)| {
        let (sender, receiver) = (list[sender], list[receiver]);
        let splits = if apart { splits(code, &engine.ports, sender, receiver) } else { vec![None] };
        turned(0..splits.len(), split_turn).map(move |i| Meeting {
            sender,
            receiver,
            split: splits[i],
        })
    })
}

/// The open ports on each channel and arity, in order: senders, receivers, and the repeats of each.
fn by_channel(engine: &Engine, thread: Closure) -> Vec<[Vec<PortId>; 4]> {
    let mut groups: Vec<[Vec<PortId>; 4]> = Vec::new();
    let mut group_of = FxHashMap::default();
    for id in engine.open_ports(thread) {
        let port = engine.ports.port(id);
        let channel = match port.channel {
            Symbol::Outer(operand) => match engine.frames.get(thread.frame, operand) {
                Name::ERASED => continue,
                name => Symbol::name(name),
            },
            local => local,
        };
        let group = *group_of.entry((channel, port.arity)).or_insert(groups.len());
        groups.resize_with(groups.len().max(group + 1), Default::default);
        let kind = usize::from(port.direction == Direction::Receive) + 2 * usize::from(port.repeat);
        groups[group][kind].push(id);
    }
    groups
}

/// Pairs one side's ports in each operand of a `|` with the other side's in the operands before it.
fn across_parallels(
    ports: &Ports,
    list: &[PortId],
    sides: [&Range<usize>; 2],
    blocks: &mut Vec<Block>,
) {
    let within = |side: &Range<usize>, wanted: &Range<u32>| {
        let place = |bound| side.start + list[side.clone()].partition_point(|port| port.0 < bound);
        place(wanted.start)..place(wanted.end)
    };
    for later in 0..2 {
        // An operand that starts no later than this has been seen, or has no partner before it.
        let mut floor = list[sides[1 - later].start];
        for &port in &list[sides[later].clone()] {
            for component in
                ports.components(port).take_while(|component| component.ports.start > floor.0)
            {
                let mut sides = [
                    within(sides[later], &component.ports),
                    within(sides[1 - later], &(component.first..component.ports.start)),
                ];
                sides.rotate_left(later);
                if !sides.iter().any(Range::is_empty) {
                    blocks.push(Block { sides, apart: false });
                }
            }
            floor = floor.max(port);
        }
    }
}

/// Pairs the ports that lie under one replication, all of whose copies share their channel.
fn between_copies(
    ports: &Ports,
    list: &[PortId],
    sides: [&Range<usize>; 2],
    blocks: &mut Vec<Block>,
) {
    let [senders, receivers] = sides.map(|side| {
        let shared = side.clone().filter_map(|i| Some((ports.port(list[i]).shared_by?, i..i + 1)));
        shared.coalesce(|a, b| if a.0 == b.0 { Ok((a.0, a.1.start..b.1.end)) } else { Err((a, b)) })
    });
    let both = senders.merge_join_by(receivers, |a, b| a.0.cmp(&b.0)).filter_map(|run| run.both());
    blocks.extend(both.map(|(a, b)| Block { sides: [a.1, b.1], apart: true }));
}

/// The replications at which two ports of one block can take separate copies.
fn splits(code: &Code, ports: &Ports, sender: PortId, receiver: PortId) -> Vec<Option<GateId>> {
    // A later gate has a higher number, so climbing from the higher finds the last one shared.
    let mut gates = [sender, receiver].map(|port| ports.port(port).gate);
    while gates[0] != gates[1] {
        let later = usize::from(gates[0] < gates[1]);
        gates[later] = gates[later].and_then(|gate| ports.gate(gate).above);
    }
    let outermost = ports.port(sender).shared_by;
    ports
        .gates(gates[0])
        .filter(|&gate| matches!(code.op(ports.gate(gate).node), Op::Replicate { .. }))
        .map(Some)
        .take_while(|&gate| gate >= outermost)
        .collect()
}
