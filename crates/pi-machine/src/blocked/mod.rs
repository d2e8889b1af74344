//! The threads of a run that are blocked for good, and why nothing answers them.
//!
//! A thread **waits** if it offers a prefix outside every replication. It is **blocked for good**
//! if it waits, is neither idle nor a server, and takes part in no step of any continuation of the
//! run. Only a search can decide that. One run is sure of the threads that are no movers (see
//! [`crate::future::movers`]), and of those that a search found and the run remembers.
//!
//! | Module | Answers |
//! | --- | --- |
//! | `partners` | who could still answer a prefix, and who nearly could |
//! | `rounds` | who began the round that a thread is in the middle of |
//! | `operations` | what a built-in object needs before it can answer |
//! | `waits` | which of all those it waits for |
//! | `withdrawals` | which steps gave up the chance to answer it |
//! | `matches` | which matches failed in those steps |
//! | `criterion` | what a slice must keep to explain all that |

mod criterion;
mod matches;
mod operations;
mod partners;
mod rounds;
mod waits;
mod withdrawals;

use std::sync::OnceLock;

use fixedbitset::FixedBitSet;
use pi_syntax::model::{Definition, Node, Role, Term};

pub use operations::Operation;
pub use partners::{NearMiss, Partner};
pub use rounds::Round;
pub use waits::Wait;
pub use withdrawals::{Withdrawal, Withdrawals};

use crate::components::recursive;
use crate::future::movers::{Guards, Member, Movers};
use crate::future::outlook::{OutlookId, Outlooks, can_block};
use crate::future::servers::{ServerInputs, is_reception, server_definitions};
use crate::record::run::{Outcome, Run};
use crate::view::Thread;
use operations::Directory;
use partners::Index;
use rounds::Rounds;

/// The final threads of a run that are surely blocked for good: they wait, are neither idle nor
/// [servers](crate::servers), and can take part in no step, however the run goes on.
///
/// ```
/// use pi_machine::{Machine, Options, model::Model};
///
/// // The caller can time out, and leave the worker with its result, while a clock ticks on.
/// let model: Model = "Clock = tau.Clock; new ok. ('ok | (ok + tau) | Clock)".parse()?;
/// let mut machine = Machine::new(model, &Options::default())?;
/// machine.follow("tau@1:41")?;
/// let run = machine.finish()?;
///
/// let blocked = run.blocked();
/// let worker = blocked.threads().next().unwrap();
/// assert_eq!(worker.node().to_string(), "'ok");
/// assert_eq!(blocked.withdrawals().steps().count(), 1);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug)]
pub struct Blocked<'r> {
    run: &'r Run,
    servers: ServerInputs,
    /// By their places among the run's threads.
    members: FixedBitSet,
    /// Every final thread, under its place. None if the model is too large to analyse.
    table: OnceLock<Option<Outlooks>>,
    index: OnceLock<Option<Index>>,
    rounds: OnceLock<Rounds>,
    objects: OnceLock<Directory>,
}

impl Run {
    /// Its threads that are surely blocked for good, however it ended, in time linear in its
    /// threads. Others may be too: only [`Query::blocked`](crate::Query::blocked) decides that.
    /// Past the limit of [`Blocked::can_analyse`], it knows only those that a search found.
    pub fn blocked(&self) -> Blocked<'_> {
        let mut blocked = Blocked::by_analysis(self);
        for place in self.remembered_blocked() {
            blocked.members.set(place, blocked.can_block(place));
        }
        blocked
    }

    /// The places of the threads that it was found or shrunk for.
    fn remembered_blocked(&self) -> impl Iterator<Item = usize> {
        let sites = self.sought.iter().flat_map(|demand| &demand.blocked);
        sites.filter_map(|&site| self.place(site))
    }
}

impl<'r> Blocked<'r> {
    /// Whether a run is small enough to analyse: it has at most 2²² threads, and its model as many
    /// nodes. The analysis takes more memory than the run.
    pub fn can_analyse(run: &Run) -> bool {
        run.model().nodes().len().max(run.threads.len()) <= 1 << 22
    }

    fn by_analysis(run: &'r Run) -> Blocked<'r> {
        let mut servers = ServerInputs::new(run.code());
        // Only a strict search finds a server blocked, so that is how a saved run shows that it was one.
        if run.remembered_blocked().any(|place| is_served(&servers, run.thread(place))) {
            servers = ServerInputs::default();
        }
        let blocked = Blocked {
            run,
            servers,
            members: FixedBitSet::new(),
            table: OnceLock::new(),
            index: OnceLock::new(),
            rounds: OnceLock::new(),
            objects: OnceLock::new(),
        };
        let mut members = FixedBitSet::with_capacity(run.threads.len());
        // A fault ends the run, so what its threads would go on to do cannot be told.
        if Blocked::can_analyse(run) && run.outcome != Outcome::Failed {
            members.extend((0..run.threads.len()).filter(|&place| blocked.can_block(place)));
        }
        if !members.is_clear() {
            members.difference_with(&blocked.movers());
        }
        Blocked { members, ..blocked }
    }

    /// The places of the threads that may ever move.
    fn movers(&self) -> FixedBitSet {
        let mut movers = FixedBitSet::with_capacity(self.run.threads.len());
        if matches!(self.run.outcome, Outcome::Stuck | Outcome::Finished) {
            return movers;
        }
        let Some(table) = self.table() else {
            movers.insert_range(..);
            return movers;
        };
        let member = |place| Member { outlook: outlook(place), several: false };
        let threads: Vec<_> = (0..movers.len()).map(member).collect();
        let mut finder = Movers::default();
        let moves = finder.among(table, &threads, Guards::Heeded);
        movers.extend((0..moves.len()).filter(|&place| moves[place]));
        movers
    }

    fn table(&self) -> Option<&Outlooks> {
        let Run { log, world, engine, threads, .. } = self.run;
        let build = || {
            Blocked::can_analyse(self.run).then_some(())?;
            let mut table = Outlooks::new(&log.code, *world);
            for &thread in threads {
                table.add(engine, thread, |name| world.shares(&log.names, name)).ok()?;
            }
            Some(table)
        };
        self.table.get_or_init(build).as_ref()
    }

    fn can_block(&self, place: usize) -> bool {
        can_block(&self.run.engine, &self.servers, self.run.threads[place])
    }

    /// Its place, if it is a final thread of this run, or a playback's view of one.
    fn place(&self, thread: Thread) -> Option<usize> {
        let place = thread.place.map(|place| place as usize);
        place
            .or_else(|| self.run.place(thread.site()))
            .filter(|_| std::ptr::eq(thread.run, self.run))
    }

    /// The blocked threads, in source order.
    pub fn threads(&self) -> impl Iterator<Item = Thread<'r>> {
        self.members.ones().map(|place| self.run.thread(place))
    }

    /// Whether no thread is known to be blocked for good.
    pub fn is_empty(&self) -> bool {
        self.members.is_clear()
    }

    /// Whether a thread is one of [`Blocked::threads`].
    pub fn contains(&self, thread: Thread) -> bool {
        self.place(thread).is_some_and(|place| self.members[place])
    }

    /// The definitions that it takes as [servers](crate::servers): none if the run comes from a
    /// [strict](crate::Query::strict) search.
    pub fn servers(&self) -> Vec<Definition<'r>> {
        if self.servers.is_empty() { Vec::new() } else { server_definitions(self.run.code()) }
    }

    /// The recursive definition at whose top a thread waits for an input, if it does. The rule for
    /// servers can miss such a state, as it does `On` in `Off = set.On; On = clear.Off; Off | 'set`.
    pub fn state(&self, thread: Thread<'r>) -> Option<Definition<'r>> {
        let input = thread.offers().find(|offer| matches!(offer.prefix.term(), Term::Input(..)))?;
        let mut above = std::iter::successors(input.prefix.parent(), |node| node.parent());
        let home = input.prefix.definition().filter(|_| !above.any(Node::is_prefix))?;
        let is_request = self.operation(input).is_none_or(|_| is_reception(input.prefix));
        let is_written = matches!(home.role(), Role::Written | Role::Copy(_));
        (is_request && is_written && recursive(self.run.model())[home.id().index()]).then_some(home)
    }

    /// Whether a thread may wait for ever: it is idle, a server, or offers only replicated prefixes.
    pub fn may_wait(&self, thread: Thread) -> bool {
        thread.is_server() || thread.is_idle() || is_served(&self.servers, thread)
    }
}

fn is_served(servers: &ServerInputs, thread: Thread) -> bool {
    servers.excuse(thread.node().id(), thread.offers().map(|offer| offer.prefix.id()))
}

/// The outlook of the final thread at a place.
fn outlook(place: usize) -> OutlookId {
    OutlookId(place as u32)
}
