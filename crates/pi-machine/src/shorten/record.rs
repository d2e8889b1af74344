//! The first script: a run's own steps, taken by a trial beside a replay that locates them.

use rustc_hash::FxHashMap;

use super::Shared;
use super::trial::{Script, Trial};
use super::work::Stopped;
use crate::exec::engine::{Route, Sides, ToSend};
use crate::exec::pool::{Handle, Redex};
use crate::exec::ports::{GateId, PortId};
use crate::ids::{Name, Site};
use crate::record::replay::Replay;
use crate::record::run::Run;

/// None if the run goes deeper into an unguarded recursion than its threads' ports do.
pub(super) fn script(
    run: &Run,
    start: &Trial,
    context: &mut Shared,
) -> Result<Option<Script>, Stopped> {
    let mut replay = Replay::of(run)?;
    let mut trial = start.fork(context)?;
    let mut handles: FxHashMap<Site, Handle> = FxHashMap::default();
    let (mut routes, mut first_born) = (<[Route; 2]>::default(), 0);
    for step in run.log.entries() {
        if trial.is_over(context) {
            break;
        }
        // Both have opened the same ports, and so made the same threads in the same order.
        let sites = replay.engine.born.iter().map(|&thread| replay.engine.site(thread));
        handles.extend(sites.zip(trial.threads[first_born..].iter().filter_map(|t| t.handle)));
        first_born = trial.threads.len();

        let side = |prefix: Option<Site>, route: &mut Route| {
            let thread = replay.engine.site(replay.locate(prefix?, route)?);
            let handle = *handles.get(&thread)?;
            Some((thread, handle, port(&trial, handle, route)?))
        };
        let [to_sender, to_receiver] = &mut routes;
        let sides = Sides {
            sender: side(step.sides.sender, to_sender),
            receiver: side(step.sides.receiver, to_receiver),
        };
        if sides.count() != step.sides.count() {
            return Ok(None);
        }
        let mut redex = Redex { sides: sides.map(|(_, handle, port)| (handle, port)), split: None };
        if let (Some(_), Some((_, sender))) = (redex.inner(), redex.sides.sender) {
            redex.split = split(&trial, sender, &routes);
        }
        if !trial.allows(redex) {
            return Ok(None);
        }
        let spent = redex.spent(run.code(), &trial.pool);
        sides.zip(spent).map(|((thread, ..), _)| handles.remove(&thread));

        // A replay, a trial and the run itself all number the names alike.
        let mut fresh = Vec::new();
        let known = |name: Name| trial.log.names.is_known(name).then_some(name);
        let sent = step.sent().iter().map(|&name| choice(known(name), name, &mut fresh));
        trial.take(redex, &Vec::from_iter(sent), context)?;
        replay.repeat(&run.log, step.id)?;
    }
    trial.finish(context)
}

/// What the environment sends for a name: one that it knows, or else a new one for each in `fresh`.
pub(super) fn choice(known: Option<Name>, name: Name, fresh: &mut Vec<Name>) -> ToSend {
    let new = || {
        let nth = fresh.iter().position(|&earlier| earlier == name).unwrap_or(fresh.len());
        fresh.extend((nth == fresh.len()).then_some(name));
        ToSend::Fresh(nth as u32)
    };
    known.map_or_else(new, ToSend::Known)
}

/// The port that a route leads to.
fn port(trial: &Trial, handle: Handle, route: &Route) -> Option<PortId> {
    let ports = &trial.engine.ports;
    trial.engine.ports_of(trial.pool.thread(handle)).ports.map(PortId).find(|&id| {
        let gates = ports.gates(ports.port(id).gate).map(|gate| ports.gate(gate).node);
        ports.port(id).prefix == route.prefix && gates.eq(route.gates.iter().map(|gate| gate.0))
    })
}

/// The replication at which two routes from one thread take separate copies.
fn split(trial: &Trial, sender: PortId, routes: &[Route; 2]) -> Option<GateId> {
    let [ours, theirs] = routes.each_ref().map(|route| route.gates.iter().rev());
    let (above, (ours, theirs)) = ours.zip(theirs).enumerate().find(|(_, (a, b))| a != b)?;
    let ports = &trial.engine.ports;
    let gate = ports.gates(ports.port(sender).gate).nth(routes[0].gates.len() - 1 - above);
    gate.filter(|_| ours.0 == theirs.0)
}
