//! Carries out commands. The machine does all the work, and `pi-report` lays it out.

use std::collections::HashSet;
use std::ops::{ControlFlow, Range};
use std::path::{Path, PathBuf};

use pi_machine::{Dependence, Machine, Move, Outcome, StepId, ThreadId, Undone};
use pi_report::{Briefing, Figure, Report};

use super::command::{self, DebugCommand};
use crate::args::{Format, Keeping, SliceFormat};
use crate::failure::{Failure, Result};
use crate::memory::{self, Budget, Work};
use crate::output::Sink;
use crate::signals::Interrupt;
use crate::terminal::{self, during, stdout_style};
use crate::{choosing, drawing, input, running};

/// How many rows of a list are shown after a change.
const BRIEF: usize = 10;
/// The most possible steps that get a number. `take` reaches the others by name.
const NUMBERED: usize = 1_000;
/// Each thing that `redo` can restore is a whole run. The oldest are forgotten once there are more
/// than so many, or their sizes add up to more than this, which is some 100 MB.
const REDOS: usize = 100;
const REDO_SIZE: usize = 1 << 22;

/// Steps that were taken back.
struct Redo {
    undone: Undone,
    /// The size of the run and model that it holds.
    size: usize,
}

pub struct Session {
    machine: Machine,
    /// One for the whole session, since the run outlives each `run`.
    budget: Budget,
    name: String,
    /// The model's file, which `save` must not write over.
    source: Option<PathBuf>,
    /// What `redo` restores, the latest last. A new step empties it.
    undone: Vec<Redo>,
    /// These three are as they were last shown.
    moves: Vec<Move>,
    threads: HashSet<ThreadId>,
    blocked: HashSet<ThreadId>,
}

fn say(text: &str) -> Result<()> {
    Sink::Stdout.text(text)
}

/// The steps at these indices.
fn ids(indices: Range<usize>) -> Vec<StepId> {
    indices.filter_map(|index| StepId::from_number(index + 1)).collect()
}

impl Session {
    pub fn open(machine: Machine, name: String, source: Option<PathBuf>) -> Result<Self> {
        say(&format!("{name}: at step {}. `help` lists the commands.\n", machine.steps()))?;
        let (undone, moves, threads, blocked) = Default::default();
        let budget = Budget::new(None);
        let mut session = Self { machine, budget, name, source, undone, moves, threads, blocked };
        session.show_state("Threads", None)?;
        Ok(session)
    }

    pub fn obey(&mut self, line: &str) -> Result<ControlFlow<()>> {
        let Some(command) = DebugCommand::parse(line)? else {
            return Ok(ControlFlow::Continue(()));
        };
        self.room_for(&command)?;
        match command {
            DebugCommand::Moves { most } => self.show_moves(most),
            DebugCommand::Threads { most } => {
                say(&self.briefing(most)?.threads("Threads", |_| true))
            }
            DebugCommand::Steps { most } => {
                let run = self.machine.so_far()?;
                let all = run.steps().map(|step| step.id());
                say(&Briefing::new(run, stdout_style(), most).steps("Steps", all))
            }
            DebugCommand::Take(steps) => self.take(|machine| machine.follow(steps).map(drop)),
            DebugCommand::Choose(number) => self.choose(number),
            DebugCommand::Run { steps, until } => self.run(steps, until),
            DebugCommand::Back(_) if self.machine.steps() == 0 => {
                Err(Failure::new("there is no step to take back"))
            }
            DebugCommand::Back(steps) => self.take_back(|machine| machine.back(steps)),
            DebugCommand::Undo(step) => self.take_back(|machine| machine.undo(step)),
            DebugCommand::Redo => self.redo(),
            DebugCommand::Why(keeping) => self.why(&keeping),
            DebugCommand::Impact(places) => {
                let run = self.machine.so_far()?;
                let impact =
                    run.impact(choosing::parts(run.model(), &places)?, Dependence::Causal)?;
                Sink::Stdout.report(&Report::impact(&impact).name(&self.name), Format::Text)
            }
            DebugCommand::Save(path) => self.save(&path),
            DebugCommand::Help => say(&command::help()),
            DebugCommand::Quit => return Ok(ControlFlow::Break(())),
        }
        .map(ControlFlow::Continue)
    }

    /// Refuses a command that might exhaust the memory, since that would lose the run.
    fn room_for(&mut self, command: &DebugCommand<'_>) -> Result<()> {
        let size = self.machine.size();
        let work = match *command {
            DebugCommand::Steps { most } => Work::Listing(most.min(self.machine.steps())),
            DebugCommand::Threads { most } => Work::Listing(most.min(self.machine.thread_count())),
            DebugCommand::Why(_) | DebugCommand::Impact(_) => Work::Slicing(size),
            DebugCommand::Back(_) | DebugCommand::Undo(_) => Work::Retaking(size),
            DebugCommand::Save(ref path) if SliceFormat::of_file(path).is_some() => {
                Work::Retaking(size)
            }
            // The steps watch their own growth, and the others need next to nothing.
            DebugCommand::Take(_) | DebugCommand::Choose(_) | DebugCommand::Run { .. } => {
                return Ok(());
            }
            DebugCommand::Moves { .. } | DebugCommand::Redo | DebugCommand::Save(_) => {
                return Ok(());
            }
            DebugCommand::Help | DebugCommand::Quit => return Ok(()),
        };
        memory::room_to_debug(self.machine.so_far()?, work)
    }

    fn choose(&mut self, number: usize) -> Result<()> {
        let Some(step) = self.moves.get(number - 1).cloned() else {
            return Err(Failure::new(format!("no possible step has the number {number}"))
                .help(format!("`moves` lists {}", self.moves.len())));
        };
        self.take(|machine| machine.take(&step))
    }

    /// Takes all the steps, or none.
    fn take(
        &mut self,
        steps: impl FnOnce(&mut Machine) -> Result<(), pi_machine::Error>,
    ) -> Result<()> {
        let before = self.machine.steps();
        let Err(error) = steps(&mut self.machine) else { return self.show_taken(before) };
        self.machine.recover()?;
        if self.machine.steps() > before {
            self.machine.back(self.machine.steps() - before)?;
        }
        self.list_moves();
        Err(error.into())
    }

    fn run(&mut self, steps: usize, until: Option<&str>) -> Result<()> {
        let before = self.machine.steps();
        if let Some(typed) = until {
            let channel = running::channel(self.machine.so_far()?.model(), typed);
            if let Err(error) = self.machine.until(Some(&channel)) {
                return Err(running::explain(error, self.machine.so_far()?.model()));
            }
        }
        let interrupt = Interrupt::catch();
        let limit = before.saturating_add(steps);
        let ran = running::go_on(&mut self.machine, limit, &mut self.budget, Some(&interrupt));
        self.machine.recover()?;
        if interrupt.is_requested() {
            say("Interrupted.\n")?;
        }
        if let Some(channel) = until.map(pi_report::printable) {
            let reached = self.machine.outcome() == Outcome::Reached;
            self.machine.until(None)?;
            say(&match reached {
                true => format!("Step {} outputs on {channel}.\n", self.machine.steps()),
                false => format!("There was no output on {channel}.\n"),
            })?;
        }
        self.show_taken(before).and(ran)
    }

    fn take_back(
        &mut self,
        remove: impl FnOnce(&mut Machine) -> Result<Undone, pi_machine::Error>,
    ) -> Result<()> {
        let size = self.machine.size() + self.machine.so_far()?.model().nodes().len();
        let undone = during("taking steps back", || remove(&mut self.machine))?;
        let briefing = Briefing::new(undone.before(), stdout_style(), BRIEF);
        say(&briefing.steps("Taken back", undone.steps().iter().copied()))?;
        say(&format!("Steps that remain: {}\n", self.machine.steps()))?;
        self.show_state("Threads that changed", Some(undone.restored()))?;
        let mut total = size;
        let recent = self.undone.iter().rev().take(REDOS - 1).take_while(|redo| {
            total += redo.size;
            total <= REDO_SIZE
        });
        let forgotten = self.undone.len() - recent.count();
        self.undone.drain(..forgotten);
        self.undone.push(Redo { undone, size });
        Ok(())
    }

    fn redo(&mut self) -> Result<()> {
        let Some(Redo { undone, .. }) = self.undone.pop() else {
            return Err(Failure::new("there is nothing to redo")
                .help("`redo` follows `back` or `undo`, with no new step between")
                .help("the oldest of very many, or of very long runs, are forgotten"));
        };
        let (steps, threads) = (undone.steps().to_vec(), undone.threads().to_vec());
        self.machine.redo(undone);
        say(&self.briefing(BRIEF)?.steps("Restored", steps.into_iter()))?;
        self.show_state("Threads that changed", Some(&threads))
    }

    fn why(&mut self, keeping: &Keeping) -> Result<()> {
        let run = self.machine.so_far()?;
        if keeping.blocked && self.blocked.is_empty() {
            return say("No thread is known to be blocked for good.\n");
        }
        let criterion = choosing::criterion(run, keeping)?;
        let slice = during("slicing", || criterion.slice(Dependence::Causal));
        let report = Report::slice(&slice).criterion(choosing::description(run, keeping));
        Sink::Stdout.report(&report.name(&self.name), Format::Text)
    }

    fn save(&mut self, path: &Path) -> Result<()> {
        let (sink, run) = (Sink::open(Some(path), self.source.as_deref())?, self.machine.so_far()?);
        if let Some(format) = SliceFormat::of_file(path) {
            let criterion = choosing::criterion(run, &Keeping::default())?;
            let slice = criterion.slice(Dependence::Causal);
            let figure = Figure::new(&criterion, Dependence::Causal).name(&self.name);
            match drawing::draw(format, &slice, &figure)? {
                Some(text) => sink.text(&text)?,
                None => sink.report(&Report::slice(&slice), Format::Json)?,
            }
        } else {
            sink.write(|out| run.save(out))?;
        }
        say(&format!("Wrote {}.\n", input::name(path)))
    }

    fn briefing(&mut self, most: usize) -> Result<Briefing<'_>> {
        Ok(Briefing::new(self.machine.so_far()?, stdout_style(), most))
    }

    fn show_taken(&mut self, before: usize) -> Result<()> {
        let after = self.machine.steps();
        if after > before {
            self.undone.clear();
        }
        let first = before.max(after.saturating_sub(BRIEF));
        let heading = match first == before {
            true => "Taken".to_owned(),
            false => format!("Taken: {} steps, of which the last are", after - before),
        };
        say(&self.briefing(BRIEF)?.steps(&heading, ids(first..after).into_iter()))?;
        self.show_state("Threads that changed", None)
    }

    /// `changed` is given if the threads were numbered afresh, so that the old ids say nothing.
    fn show_state(&mut self, heading: &str, changed: Option<&[ThreadId]>) -> Result<()> {
        self.list_moves();
        let run = self.machine.so_far()?;
        if memory::room_to_debug(run, Work::Analysing).is_err() {
            terminal::eprint("warning: there is no memory to show the threads.\n");
            return self.show_moves(BRIEF);
        }
        let briefing = Briefing::new(run, stdout_style(), BRIEF);
        let blocked: HashSet<_> = run.blocked().threads().map(|thread| thread.id()).collect();
        say(&briefing.threads(heading, |id| {
            changed.map_or(!self.threads.contains(&id), |ids| ids.binary_search(&id).is_ok())
        }))?;
        say(&briefing.threads("Blocked for good (`why blocked` explains)", |id| {
            blocked.contains(&id) && (changed.is_some() || !self.blocked.contains(&id))
        }))?;
        say(&briefing.fault())?;
        (self.threads, self.blocked) = (run.threads().map(|thread| thread.id()).collect(), blocked);
        self.show_moves(BRIEF)
    }

    fn list_moves(&mut self) {
        self.moves = self.machine.plain_moves().take(NUMBERED).collect();
        self.moves.sort_by_key(|step| (step.sender(), step.receiver(), step.threads()));
    }

    pub fn typed_moves(&self) -> impl Iterator<Item = (String, [Option<ThreadId>; 2])> {
        self.moves.iter().map(|m| (self.machine.describe(m).unwrap_or_default(), m.threads()))
    }

    fn show_moves(&mut self, most: usize) -> Result<()> {
        if self.moves.is_empty() {
            return match self.machine.outcome() {
                Outcome::Failed => {
                    say("The run is over: it has failed. `why` explains the fault.\n")
                }
                outcome => say(&format!("The run is over: it is {outcome}.\n")),
            };
        }
        // Spelling a step can be slow, so those that are folded away are only counted.
        let mut moves: Vec<_> = self.typed_moves().take(most).collect();
        moves.resize(self.moves.len(), Default::default());
        let heading = match moves.len() {
            NUMBERED => "Possible steps (only 1,000 are numbered)",
            _ => "Possible steps",
        };
        say(&self.briefing(most)?.moves(heading, moves.into_iter()))
    }
}
