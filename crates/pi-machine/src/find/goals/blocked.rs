//! A thread that is blocked for good.
//!
//! A thread that waits and never moves in a terminal component is blocked for good, and if any
//! thread can be, there is such a component. Often one state already shows it, since nobody there
//! can ever come to answer the thread. It is then **surely** blocked, even if the states never end.

use itertools::Itertools;

use super::{Aim, Sign, shortened};
use crate::error::Error;
use crate::find::budget::{ABILITY, Halt, MACHINE_STEP};
use crate::find::state::{Access, Form};
use crate::find::traverse::{
    Advance, End, Keeps, Kit, Manner, Region, Sets, Target, Trail, Traversal, Worker,
};
use crate::future::movers::{Guards, Member};
use crate::record::run::Run;
use crate::slicing::Criterion;

/// How many states are tried for one in which a blocked thread's reason has happened.
const SETTLING: usize = 2_000;
/// The work that may go into checking tidied runs, beyond as much again as the search had.
const CHECKING: u64 = 1 << 26;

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

fn end(blocked: Vec<Form>) -> Option<End> {
    (!blocked.is_empty()).then_some(End::State(blocked))
}

impl Target for BlockedThread {
    fn in_state(&self, worker: &mut Worker, space: &mut Access) -> Result<Option<End>, Halt> {
        self.among(worker, space).map(end)
    }

    fn in_component(&self, region: &mut Region) -> Result<Option<End>, Halt> {
        let mut waiting = Vec::new();
        for (form, _) in region.first_state() {
            waiting.extend(region.kit.space.can_block(form)?.then_some(form));
        }
        region.still(waiting).map(end)
    }
}

impl Aim for BlockedThread {
    fn sign(&self) -> Sign {
        Sign::Component
    }

    fn in_run(&self, run: &Run) -> bool {
        !run.blocked().is_empty()
    }

    /// The trail stops where a thread is first surely blocked. Its last partner may still be there,
    /// and only bound to give it up. The trail then goes on to where that has happened, if that is near.
    fn adjust(&self, trail: &mut Trail, kit: &mut Kit) {
        let Kit { space, worker, .. } = kit;
        let sure = trail.states.iter().enumerate().find_map(|(place, state)| {
            worker.state.clone_from(state);
            Some((place, self.in_state(worker, &mut Access::Sole(space)).ok()??))
        });
        let Some((last, end)) = sure else { return };
        trail.states.truncate(last + 1);
        trail.end = end;
        let manner = Manner { sets: Sets::All, keeps: Keeps::Nothing, looks_every: 1 };
        let rest =
            Traversal::new(manner, &trail.states[last], SETTLING).finish(kit, &Self::SETTLED);
        if let Some(rest) = rest.ok().flatten().filter(|rest| rest.states.len() > 1) {
            trail.states.extend(rest.states.into_iter().skip(1));
            trail.end = rest.end;
        }
    }

    /// Leaves out the steps that do not explain the blocked threads. The explanation rests on an
    /// analysis, and can miss a step without which they could move. So each shorter run is checked.
    fn tidy(&self, run: Run, least: usize, kit: &mut Kit) -> Result<Run, Error> {
        let until = 2 * kit.budget.work + CHECKING;
        let explained = only_explanation(run.clone())?;
        let is_whole = explained.steps().len() == run.steps().len();
        if !is_whole && !stays_blocked(&explained, kit, until) {
            return only_needed(&run, kit, until);
        }
        let short = shortened(&explained, least, kit).map(only_explanation).transpose()?;
        Ok(short.filter(|short| stays_blocked(short, kit, until)).unwrap_or(explained))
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

/// Leaves out one step after another, from the last, where the threads stay blocked without it.
fn only_needed(run: &Run, kit: &mut Kit, until: u64) -> Result<Run, Error> {
    let with = |steps: &[_]| {
        let mut criterion = Criterion::new(run);
        steps.iter().try_for_each(|&step| criterion.keep_step(step).map(drop))?;
        criterion.keep_blocked().shrink()
    };
    let mut kept = run.steps().map(|step| step.id()).collect_vec();
    let mut best = with(&kept)?;
    for place in (0..kept.len()).rev() {
        if kit.budget.work > until
            || kit.budget.spend(ABILITY * MACHINE_STEP * run.steps().len()).is_err()
        {
            break;
        }
        let step = kept.remove(place);
        let fewer = with(&kept)?;
        if fewer.steps().len() == best.steps().len() || stays_blocked(&fewer, kit, until) {
            best = fewer;
        } else {
            kept.insert(place, step);
        }
    }
    Ok(best)
}

/// Whether it can be shown, before the work comes to `until`, that a run has blocked threads and
/// that none of them can ever move.
fn stays_blocked(run: &Run, kit: &mut Kit, until: u64) -> bool {
    struct Nothing;
    impl Target for Nothing {}

    let mut check = || -> Result<bool, Halt> {
        let (forms, blocked);
        ((kit.worker.state, forms), blocked) = (kit.space.state_of(run)?, run.blocked());
        let claimed = run.threads().zip(forms).filter(|&(thread, _)| blocked.contains(thread));
        let mut unsure = claimed.map(|(_, form)| form).sorted_unstable().dedup().collect_vec();
        let sure = BlockedThread::SURE.among(&mut kit.worker, &mut Access::Sole(&mut kit.space))?;
        unsure.retain(|form| sure.binary_search(form).is_err());
        if unsure.is_empty() {
            return Ok(!blocked.is_empty());
        }
        let manner = Manner { sets: Sets::Smallest, keeps: Keeps::Graph, looks_every: 1 };
        let mut onward = Traversal::new(manner, &kit.worker.state, usize::MAX);
        while kit.budget.work < until {
            match onward.advance(kit, &Nothing)? {
                Advance::Going => {}
                // But for that fault, the threads might have moved.
                Advance::Found(_) => break,
                Advance::Exhausted => {
                    return Ok(onward.region(kit).still(unsure.clone())? == unsure);
                }
            }
        }
        Ok(false)
    };
    check().unwrap_or(false)
}
