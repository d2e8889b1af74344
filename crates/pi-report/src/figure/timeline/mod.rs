//! The threads of a window of steps, strung into lifelines.
//!
//! State `k` is the one after `k` steps of the window. If the run goes on past the window, its
//! final state is one more. A thread is **followed** if the timeline has it, and its **heir** is the
//! next thread on its lifeline.

mod columns;
mod details;
pub(super) mod shown;

use std::collections::{HashMap, HashSet};
use std::ops::Range;

use itertools::Itertools;
use pi_machine::{Error, Playback, Run, Slice, StepId, Thread, ThreadId};
use pi_syntax::model::Term;

use self::shown::{Row, ShownThread, Side};
use super::{term, window};
use crate::objects;
use crate::thread_names::ThreadNames;
use crate::words::clip;

/// Up to this many threads at once are all followed. Past it, only those that take a step are.
pub(super) const FOLLOWED: usize = 48;
/// With more threads than this, each step tends to add two columns.
const CROWD: usize = 150;

#[derive(Debug)]
pub(super) struct Timeline<'r> {
    pub window: Range<usize>,
    pub threads: Vec<ShownThread<'r>>,
    pub rows: Vec<Row<'r>>,
    /// How many threads each state has, whether or not they are followed.
    pub population: Vec<usize>,
}

struct Recorder<'r> {
    run: &'r Run,
    names: &'r ThreadNames<'r>,
    timeline: Timeline<'r>,
    live: HashMap<ThreadId, usize>,
    /// The first state and the parent of each thread that was born in the window but not followed.
    unfollowed: HashMap<ThreadId, (usize, Option<usize>)>,
}

impl<'r> Timeline<'r> {
    /// Takes the run again, as far as the end of a window of at most `size` steps, or `crowded`
    /// if there are very many threads.
    pub fn new(
        slice: &Slice<'r>,
        names: &'r ThreadNames<'r>,
        size: usize,
        crowded: usize,
    ) -> Result<Self, Error> {
        let run = slice.run();
        let mut playback = run.playback()?;
        let mut window = window::window(slice, size);
        let mut population = seek(&mut playback, window.start)?;
        if population.max(run.threads().len()) > CROWD {
            window = window::window(slice, crowded);
            population = seek(&mut playback, window.start)?;
        }
        let (threads, rows) = (Vec::new(), Vec::new());
        let timeline =
            Timeline { window: window.clone(), threads, rows, population: vec![population] };
        let mut recorder =
            Recorder { run, names, timeline, live: HashMap::new(), unfollowed: HashMap::new() };
        if population <= FOLLOWED {
            // The main process lists its threads in the order that its author thinks of them.
            let mut threads = match window.start {
                0 => names.ordered(playback.born()),
                _ => names.ordered(playback.threads()),
            };
            // The objects stand together, after the threads that use them.
            threads.sort_by_key(|thread| thread.object().is_some());
            for thread in threads {
                recorder.follow(thread);
            }
        }
        for _ in window {
            recorder.step(&mut playback)?;
        }
        recorder.finish(&playback, slice);
        let mut timeline = recorder.timeline;
        columns::string(&mut timeline.threads);
        details::give(run, &mut timeline.threads);
        columns::assign(&mut timeline.threads, &timeline.rows);
        Ok(timeline)
    }

    /// The row of a step, if it is in the window.
    pub fn row(&self, step: StepId) -> Option<usize> {
        let index = step.number() - 1;
        self.window.contains(&index).then(|| index - self.window.start)
    }

    /// The index of a final thread, if it is followed.
    pub fn remaining(&self, thread: Thread<'_>) -> Option<usize> {
        self.threads.iter().position(|shown| shown.remains.is_some() && shown.id == thread.id())
    }
}

/// Stands before a step, counting from 0, and returns how many threads there are.
fn seek(playback: &mut Playback<'_>, step: usize) -> Result<usize, Error> {
    playback.skip_to(step)?;
    Ok(playback.threads().len())
}

impl<'r> Recorder<'r> {
    /// The thread of a live thread, which is made when it is first asked for.
    fn follow(&mut self, thread: Thread<'_>) -> usize {
        let (threads, model) = (&mut self.timeline.threads, self.run.model());
        *self.live.entry(thread.id()).or_insert_with(|| {
            let (from, parent) = self.unfollowed.remove(&thread.id()).unwrap_or((0, None));
            let node = model.node(thread.node().id()).unwrap_or(model.main());
            let at = model.node(self.names.at(thread).id()).unwrap_or(node);
            let object = thread.object().map(|object| objects::state(self.run, &object));
            threads.push(ShownThread {
                id: thread.id(),
                node,
                at,
                object: object.map(|words| term::kind_and_state(&words).0.to_owned()),
                pieces: term::pieces(self.run, thread),
                server: thread.is_server(),
                arguments: details::parameters(node).filter_map(|p| thread.value(p)).collect(),
                from,
                to: from,
                parent,
                heir: None,
                lifeline: threads.len(),
                column: None,
                name: self.names.thread(thread),
                moved_to: self.names.moved_to(thread).map(|definition| clip(definition, 24)),
                detail: String::new(),
                remains: None,
            });
            threads.len() - 1
        })
    }

    fn step(&mut self, playback: &mut Playback<'r>) -> Result<(), Error> {
        let Some(step) = playback.next_step() else { return Ok(()) };
        let state = self.timeline.rows.len();
        let holders =
            [playback.sender().zip(step.sender()), playback.receiver().zip(step.receiver())];
        let sides = holders.map(|holder| {
            let (thread, prefix) = holder?;
            let (redex, at) =
                (term::redex(thread.node(), prefix), self.names.prefix_at(thread, prefix));
            let at = at.id();
            Some(Side { thread: self.follow(thread), redex, at })
        });
        self.timeline.rows.push(Row { step, sides });
        playback.advance()?;

        let movers = sides.iter().flatten().map(|side| side.thread).dedup().collect_vec();
        let ids = movers.iter().map(|&mover| self.timeline.threads[mover].id).collect_vec();
        let mut children = vec![Vec::new(); movers.len()];
        for child in playback.born() {
            let parent = child.ancestor(&ids).and_then(|id| ids.iter().position(|&of| of == id));
            self.unfollowed.insert(child.id(), (state + 1, parent.map(|side| movers[side])));
            parent.into_iter().for_each(|side| children[side].push(child));
        }
        let mut population = self.timeline.population[state] + playback.born().len();
        for (&mover, children) in movers.iter().zip(&children) {
            let ShownThread { id, node, .. } = self.timeline.threads[mover];
            if !matches!(node.term(), Term::Replicate(_)) {
                population -= 1;
                self.live.remove(&id);
                let name = &self.timeline.threads[mover].name;
                let heir = children.iter().find(|&&child| self.names.thread(child) == *name);
                let heir = heir.map(|&heir| self.follow(heir));
                let shown = &mut self.timeline.threads[mover];
                (shown.to, shown.heir) = (state, heir);
            }
        }
        if population <= FOLLOWED {
            for child in playback.born() {
                self.follow(child);
            }
        }
        self.timeline.population.push(population);
        Ok(())
    }

    /// Adds the final threads: all of a few, and of many those that the slice keeps first.
    fn finish(&mut self, playback: &Playback<'r>, slice: &Slice<'r>) {
        let (run, end) = (self.run, self.timeline.rows.len());
        let rank = |&thread: &Thread<'_>| {
            (
                thread.is_server() || thread.object().is_some(),
                !slice.keeps_in(thread, thread.node().id()),
                thread.id(),
            )
        };
        let most = if run.threads().len() <= FOLLOWED { FOLLOWED } else { FOLLOWED / 4 };
        let chosen = run.threads().map(|thread| (rank(&thread), thread));
        let chosen = chosen.k_smallest_by_key(most, |&(rank, _)| rank).collect_vec();
        self.live.values().for_each(|&shown| self.timeline.threads[shown].to = end);
        if self.timeline.window.end < run.steps().len() {
            self.timeline.population.push(run.threads().len());
            let present: HashSet<_> = playback.threads().map(Thread::id).collect();
            for (_, thread) in chosen.iter().filter(|(_, thread)| !present.contains(&thread.id())) {
                self.unfollowed.insert(thread.id(), (end + 1, None));
            }
        }
        for (_, thread) in chosen {
            self.follow(thread);
        }
        for thread in run.threads() {
            if let Some(&shown) = self.live.get(&thread.id()) {
                let shown = &mut self.timeline.threads[shown];
                (shown.to, shown.remains) = (self.timeline.population.len() - 1, Some(thread));
            }
        }
    }
}
