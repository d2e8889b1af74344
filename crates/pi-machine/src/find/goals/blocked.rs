//! A thread that is blocked for good.
//!
//! A thread that waits and never moves in a terminal component is blocked for good, and if any
//! thread can be, there is such a component. Often one state already shows it, since nobody there
//! can ever come to answer the thread. It is then **surely** blocked, even if the states never end.

use itertools::Itertools;

use crate::error::Error;
use crate::find::aim::{Aim, Found, Sign, shortened};
use crate::find::budget::{ABILITY, Halt};
use crate::find::state::{Access, Form, State};
use crate::find::traverse::{
    Advance, Kit, Manner, Quarry, Region, Retains, Takes, Trail, TrailEnd, Traversal, Worker,
};
use crate::future::movers::{Guards, Member};
use crate::record::run::Run;
use crate::slicing::Criterion;

/// How many states are tried for one in which a blocked thread's reason has happened.
const SETTLING: usize = 2_000;

pub(super) struct BlockedThread(Guards);

impl BlockedThread {
    pub const SURE: BlockedThread = BlockedThread(Guards::Heeded);
    /// Sure, and its last possible partner is really gone.
    const SETTLED: BlockedThread = BlockedThread(Guards::Ignored);

    /// The threads of the worker's state that are surely blocked.
    fn among(&self, worker: &mut Worker, space: &mut Access) -> Result<Vec<Form>, Halt> {
        let (true, Some(table)) = (space.foresee(&worker.state)?, &space.foresight.table) else {
            return Ok(Vec::new());
        };
        let member =
            |&(form, count)| Member { outlook: space.foresight.of(form), several: count > 1 };
        let members = worker.state.iter().map(member).collect_vec();
        worker.work += 8 * ABILITY * members.len();
        let moves = worker.movers.among(table, &members, self.0);
        let is_blocked = |&i: &usize| !moves[i] && table.outlook(members[i].outlook).can_block;
        Ok((0..members.len()).filter(is_blocked).map(|i| worker.state[i].0).collect())
    }
}

fn end(blocked: Vec<Form>) -> Option<TrailEnd> {
    (!blocked.is_empty()).then_some(TrailEnd::State(blocked))
}

impl Quarry for BlockedThread {
    fn in_state(&self, worker: &mut Worker, space: &mut Access) -> Result<Option<TrailEnd>, Halt> {
        self.among(worker, space).map(end)
    }

    fn in_component(&self, region: &mut Region) -> Result<Option<TrailEnd>, Halt> {
        let waiting = waiting(&region.first_state(), region.kit)?;
        region.still(waiting).map(end)
    }
}

impl Aim for BlockedThread {
    fn sign(&self) -> Sign {
        Sign::Component
    }

    fn in_run(&self) -> Option<fn(&Run) -> bool> {
        Some(|run| !run.blocked().is_empty())
    }

    /// The trail stops where a thread is first surely blocked. Its last partner may still be there,
    /// and only bound to give it up. The trail then goes on to where that has happened, if that is near.
    fn adjust(&self, trail: &mut Trail, kit: &mut Kit) {
        let Kit { space, worker, .. } = kit;
        let sure = trail.states.iter().enumerate().find_map(|(place, state)| {
            worker.state.clone_from(state);
            Some((place, self.in_state(worker, &mut Access::Sole(space)).ok()??))
        });
        let is_sure = sure.is_some();
        if let Some((last, end)) = sure {
            trail.states.truncate(last + 1);
            trail.end = end;
        }
        if kit.space.code.computes && back_up(trail, kit) || !is_sure {
            return;
        }
        let last = trail.states.len() - 1;
        let manner = Manner::new(Takes::All, Retains::Nothing);
        let mut onward = Traversal::new(manner, &trail.states[last], SETTLING);
        if let Ok(Advance::Found(rest)) = onward.pursue(kit, &Self::SETTLED, u64::MAX)
            && rest.states.len() > 1
        {
            trail.states.extend(rest.states.into_iter().skip(1));
            trail.end = rest.end;
        }
    }

    /// Leaves out the steps that do not explain the blocked threads. The explanation rests on an
    /// analysis, so a shorter run is reported only if its threads are shown to stay blocked.
    fn tidy(&self, found: Found, kit: &mut Kit) -> Result<Found, Error> {
        let until = kit.budget.end_of_tidying();
        let explained = only_explanation(found.run.clone())?;
        let is_whole = explained.steps().len() == found.run.steps().len();
        let run = if is_whole || stays_blocked(&explained, kit, until) {
            let short =
                shortened(&explained, found.least, kit).map(only_explanation).transpose()?;
            short.filter(|short| stays_blocked(short, kit, until)).unwrap_or(explained)
        } else {
            let mut all = Criterion::new(&found.run);
            found.run.steps().try_for_each(|step| all.keep_step(step.id()).map(drop))?;
            all.keep_blocked().shrink()?
        };
        Ok(Found { run, ..found })
    }
}

/// The steps of a run that explain its blocked threads. Without the others, fewer may be blocked.
fn only_explanation(mut run: Run) -> Result<Run, Error> {
    loop {
        let shrunk = Criterion::new(&run).keep_blocked().shrink()?;
        if shrunk.steps().len() == run.steps().len() {
            return Ok(shrunk);
        }
        run = shrunk;
    }
}

/// Whether it can be shown, before the work comes to `until`, that a run has blocked threads and
/// that none of them can ever move.
fn stays_blocked(run: &Run, kit: &mut Kit, until: u64) -> bool {
    let mut check = || -> Result<bool, Halt> {
        let ((state, forms), blocked) = (kit.space.state_of(run)?, run.blocked());
        let claimed = run.threads().zip(forms).filter(|&(thread, _)| blocked.contains(thread));
        let mut unsure = claimed.map(|(_, form)| form).sorted_unstable().dedup().collect_vec();
        kit.worker.state.clone_from(&state);
        let sure = BlockedThread::SURE.among(&mut kit.worker, &mut Access::Sole(&mut kit.space))?;
        unsure.retain(|form| sure.binary_search(form).is_err());
        if unsure.is_empty() {
            return Ok(!blocked.is_empty());
        }
        Ok(never_move(&state, unsure.clone(), kit, until)? == unsure)
    };
    check().unwrap_or(false)
}

/// Those of some threads of a state that a search from there shows never to move. It shows none
/// unless it ends before the work comes to `until`.
fn never_move(
    state: &State,
    threads: Vec<Form>,
    kit: &mut Kit,
    until: u64,
) -> Result<Vec<Form>, Halt> {
    struct Nothing;
    impl Quarry for Nothing {}

    let manner = Manner::new(Takes::Smallest, Retains::Graph);
    let mut onward = Traversal::new(manner, state, usize::MAX);
    match onward.pursue(kit, &Nothing, until)? {
        Advance::Exhausted => onward.region(kit).still(threads),
        // All that it can find is a fault, but for which the threads might have moved.
        Advance::Going | Advance::Found(_) => Ok(Vec::new()),
    }
}

/// The threads of a state that wait, and are neither idle nor servers.
fn waiting(state: &State, kit: &mut Kit) -> Result<Vec<Form>, Halt> {
    let mut waiting = Vec::new();
    for &(form, _) in state {
        waiting.extend(kit.space.can_block(form)?.then_some(form));
    }
    Ok(waiting)
}

/// Takes steps off the end of a trail for as long as a thread was blocked before them, and returns
/// whether it took any. The analysis cannot see what a counter or a full queue will allow, so it
/// may be sure of a thread only long after the step that sealed its fate.
fn back_up(trail: &mut Trail, kit: &mut Kit) -> bool {
    let (until, length) = (kit.budget.end_of_aside(), trail.states.len());
    while let [.., before, _] = &trail.states[..] {
        let blocked =
            waiting(before, kit).and_then(|threads| never_move(before, threads, kit, until));
        let Some(end) = blocked.ok().and_then(end) else { break };
        trail.states.pop();
        trail.end = end;
    }
    trail.states.len() < length
}
