//! The live threads, with their offers queued by channel, so that finding a step takes
//! constant time however many threads wait.

mod redex;

use itertools::Itertools;
use rustc_hash::FxHashMap;

pub(crate) use redex::Redex;

use super::code::Code;
use super::engine::{Closure, Engine};
use super::inner::{check_room, meetings};
use super::ports::{Direction, PortId, Symbol};
use super::slab::Slab;
use crate::error::{Refusal, push, reserve};
use crate::ids::{Name, index};

index! {
    /// A live thread. The number is reused once the thread has moved.
    pub(crate) Handle;
}

/// Ends a linked list, and marks what is in no list.
const NONE: u32 = u32::MAX;

/// Where one of a thread's offers stands, so that it can be withdrawn. Most threads have one offer,
/// so the first posting is also the thread's own record, and its number is the thread's handle.
#[derive(Clone, Copy, Debug, Default)]
struct Posting {
    /// Only in the first posting of a live thread.
    thread: Option<Closure>,
    /// The thread's next posting. The first links to the newest, and each other to the one before it.
    next: u32,
    queue: u32,
    place: u32,
    receives: bool,
    /// It is the thread's first posting in this queue, so that the queue counts the thread once.
    counts: bool,
}

/// The queue of `tau` prefixes, and of threads that can talk to themselves, as senders.
const ALONE: u32 = 0;

/// Just under a power of two, so that the table of offers stops doubling at 1 GB.
const MAX_OFFERS: usize = 33_000_000;

/// Names under this keep their queues when idle. Later ones are mostly short-lived, and do not.
const LASTING: u32 = 1 << 16;

#[derive(Clone, Copy, Debug)]
struct Queued {
    offer: u32,
    handle: Handle,
    port: PortId,
}

/// Stands for all of a thread's steps with itself.
const INNER: PortId = PortId(NONE);

/// The offers on one channel at one arity.
#[derive(Clone, Debug, Default)]
struct Queue {
    /// Senders, then receivers.
    entries: [Vec<Queued>; 2],
    channel: u32,
    arity: u32,
    /// The next queue of the same channel.
    next: u32,
    threads: u32,
    /// The thread that came last, while it is still here.
    latest: u32,
    /// Its place among the ready queues.
    place: u32,
    /// The environment knows the channel.
    public: bool,
}

impl Queue {
    #[inline]
    fn has_pair(&self) -> bool {
        self.threads > 1 && !self.entries[0].is_empty() && !self.entries[1].is_empty()
    }

    #[inline]
    fn can_step(&self) -> bool {
        self.public && self.threads > 0 || self.has_pair()
    }

    /// Puts it among the ready queues, if it has come to belong there.
    #[inline]
    fn enlist(&mut self, id: u32, ready: &mut Vec<u32>) {
        if self.place == NONE && self.can_step() {
            self.place = ready.len() as u32;
            ready.push(id);
        }
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Pool {
    len: usize,
    offers: Slab<Posting>,
    queues: Slab<Queue>,
    /// The first queue of each plain name, and of each other value that is in use as a channel.
    first_queue: Vec<u32>,
    first_of_value: FxHashMap<Name, u32>,
    /// The queues of the channels on which a step is possible.
    ready: Vec<u32>,
}

impl Default for Pool {
    fn default() -> Pool {
        let queues = Slab::of(Queue { place: NONE, ..Queue::default() });
        let (offers, first_queue, first_of_value, ready) = Default::default();
        Pool { len: 0, offers, queues, first_queue, first_of_value, ready }
    }
}

impl Pool {
    #[inline]
    pub fn len(&self) -> usize {
        self.len
    }

    /// How many prefixes the threads offer, or a little more.
    pub fn offer_count(&self) -> usize {
        self.offers.len()
    }

    #[inline]
    fn alone(&self) -> &[Queued] {
        &self.queues[ALONE].entries[0]
    }

    #[inline]
    pub fn can_step(&self) -> bool {
        !self.ready.is_empty() || !self.alone().is_empty()
    }

    /// Whether a thread takes part in some possible step.
    pub fn can_move(&self, handle: Handle) -> bool {
        let next = |offer: &&Posting| (offer.next != NONE).then(|| &self.offers[offer.next]);
        let mut queues = std::iter::successors(Some(&self.offers[handle.0]), next).map(|o| o.queue);
        queues.any(|queue| queue == ALONE || queue != NONE && self.queues[queue].place != NONE)
    }

    /// The thread of a handle that is in use.
    #[inline]
    pub fn thread(&self, handle: Handle) -> Closure {
        debug_assert!(
            self.offers[handle.0].thread.is_some(),
            "a handle ends when its thread moves"
        );
        self.offers[handle.0].thread.unwrap_or(Closure::VACANT)
    }

    pub fn threads(&self) -> impl Iterator<Item = (Handle, Closure)> {
        let handles = (0..).map(Handle).zip(self.offers.entries());
        handles.filter_map(|(handle, offer)| Some((handle, offer.thread?)))
    }

    /// Whether a prefix remains outside every replication, in a thread that is not idle.
    pub fn is_waiting(&self, engine: &Engine) -> bool {
        self.threads().any(|(_, thread)| engine.is_waiting(thread))
    }

    #[inline(always)]
    pub fn insert(
        &mut self,
        code: &Code,
        engine: &Engine,
        thread: Closure,
        is_public: impl Fn(Name) -> bool,
    ) -> Result<Handle, Refusal> {
        let set = engine.ports_of(thread);
        if self.offers.len() + set.ports.len() > MAX_OFFERS {
            return Err(Refusal::Offers);
        }
        let handle = Handle(self.offers.take()?);
        self.offers[handle.0] =
            Posting { thread: Some(thread), next: NONE, queue: NONE, ..Posting::default() };
        self.len += 1;
        if code.op(thread.node).is_prefix() {
            self.offer_port(engine, thread, handle, PortId::lone(thread.node), &is_public)?;
        } else if set.plain && !set.inner {
            for port in set.ports.clone().map(PortId) {
                self.offer_port(engine, thread, handle, port, &is_public)?;
            }
        } else {
            self.offer_conditional(code, engine, thread, handle, &is_public)?;
        }
        Ok(handle)
    }

    #[inline(never)]
    fn offer_conditional(
        &mut self,
        code: &Code,
        engine: &Engine,
        thread: Closure,
        handle: Handle,
        is_public: &dyn Fn(Name) -> bool,
    ) -> Result<(), Refusal> {
        for port in engine.open_ports(thread) {
            self.offer_port(engine, thread, handle, port, is_public)?;
        }
        let set = engine.ports_of(thread);
        if set.inner {
            check_room(set.ports.len())?;
            if meetings(code, engine, thread, None).next().is_some() {
                self.offer(ALONE, false, handle, INNER)?;
            }
        }
        Ok(())
    }

    #[inline(always)]
    fn offer_port(
        &mut self,
        engine: &Engine,
        thread: Closure,
        handle: Handle,
        id: PortId,
        is_public: impl Fn(Name) -> bool,
    ) -> Result<(), Refusal> {
        let port = engine.ports.port(id);
        let (false, Symbol::Outer(channel)) = (port.repeat, port.channel) else { return Ok(()) };
        let queue = match engine.frames.get(thread.frame, channel) {
            Name::ERASED if port.direction == Direction::Silent => ALONE,
            Name::ERASED => return Ok(()),
            channel => self.queue(channel, port.arity, is_public)?,
        };
        self.offer(queue, port.direction == Direction::Receive, handle, id)
    }

    #[inline(always)]
    fn offer(
        &mut self,
        id: u32,
        receives: bool,
        handle: Handle,
        port: PortId,
    ) -> Result<(), Refusal> {
        let mut offer = handle.0;
        if self.offers[offer].queue != NONE {
            offer = self.offers.take()?;
            self.offers[offer].next = std::mem::replace(&mut self.offers[handle.0].next, offer);
        }
        let (record, queue) = (&mut self.offers[offer], &mut self.queues[id]);
        let counts = std::mem::replace(&mut queue.latest, handle.0) != handle.0;
        queue.threads += u32::from(counts);
        let entries = &mut queue.entries[usize::from(receives)];
        *record = Posting { queue: id, place: entries.len() as u32, receives, counts, ..*record };
        push(entries, Queued { offer, handle, port })?;
        queue.enlist(id, &mut self.ready);
        Ok(())
    }

    #[inline(always)]
    fn queue(
        &mut self,
        channel: Name,
        arity: u32,
        is_public: impl Fn(Name) -> bool,
    ) -> Result<u32, Refusal> {
        let mut id = self.first(channel);
        while id != NONE {
            if self.queues[id].arity == arity {
                return Ok(id);
            }
            id = self.queues[id].next;
        }
        self.add_queue(channel, arity, is_public(channel))
    }

    #[inline(always)]
    fn first(&self, channel: Name) -> u32 {
        let of_value = || self.first_of_value.get(&channel);
        self.first_queue.get(channel.index()).or_else(of_value).copied().unwrap_or(NONE)
    }

    fn set_first(&mut self, channel: Name, id: u32) {
        match self.first_queue.get_mut(channel.index()) {
            Some(first) => *first = id,
            None if id == NONE => drop(self.first_of_value.remove(&channel)),
            None => drop(self.first_of_value.insert(channel, id)),
        }
    }

    #[inline(never)]
    fn add_queue(&mut self, channel: Name, arity: u32, public: bool) -> Result<u32, Refusal> {
        if channel.is_plain() {
            let missing = (channel.index() + 1).saturating_sub(self.first_queue.len());
            reserve(&mut self.first_queue, missing)?;
            self.first_queue.extend(std::iter::repeat_n(NONE, missing));
        }
        let id = self.queues.take()?;
        let idle = self.queues.len() - self.ready.len();
        reserve(&mut self.ready, idle)?;
        let next = self.first(channel);
        self.set_first(channel, id);
        let queue = &mut self.queues[id];
        (queue.channel, queue.arity, queue.next) = (channel.0, arity, next);
        (queue.latest, queue.place, queue.public) = (NONE, NONE, public);
        Ok(id)
    }

    /// Withdraws a thread and all its offers.
    #[inline(always)]
    pub fn remove(&mut self, handle: Handle) -> Closure {
        let first = &mut self.offers[handle.0];
        let (thread, mut id) = (first.thread.take(), first.next);
        self.len -= 1;
        // The offer that counts in a queue was made first, so it is withdrawn last.
        while id != NONE {
            id = self.withdraw_other(id);
        }
        self.withdraw(handle.0);
        thread.unwrap_or(Closure::VACANT)
    }

    #[inline(never)]
    fn withdraw_other(&mut self, id: u32) -> u32 {
        self.withdraw(id);
        self.offers[id].next
    }

    #[inline(always)]
    fn withdraw(&mut self, id: u32) {
        let offer = self.offers[id];
        self.offers.free(id);
        if offer.queue == NONE {
            return;
        }
        let queue = &mut self.queues[offer.queue];
        let entries = &mut queue.entries[usize::from(offer.receives)];
        if let Some(last) = entries.pop().filter(|last| last.offer != id) {
            entries[offer.place as usize] = last;
            self.offers[last.offer].place = offer.place;
        }
        if !offer.counts {
            return;
        }
        queue.threads -= 1;
        queue.latest = NONE;
        let Queue { channel, threads, place, .. } = *queue;
        if place != NONE && !queue.can_step() {
            queue.place = NONE;
            if let Some(last) = self.ready.pop().filter(|&last| last != offer.queue) {
                self.ready[place as usize] = last;
                self.queues[last].place = place;
            }
        }
        if threads == 0 && channel >= LASTING {
            self.drop_queue(offer.queue);
        }
    }

    #[inline(never)]
    fn drop_queue(&mut self, id: u32) {
        let Queue { channel, next, .. } = self.queues[id];
        self.queues.free(id);
        let mut earlier = self.first(Name(channel));
        if earlier == id {
            return self.set_first(Name(channel), next);
        }
        while self.queues[earlier].next != id {
            earlier = self.queues[earlier].next;
        }
        self.queues[earlier].next = next;
    }

    /// Lets the environment take part on a name that it has just learned, and on those derived from it.
    pub fn publish(&mut self, code: &Code, name: Name) {
        let channels = self.first_of_value.keys().copied();
        let derived =
            channels.filter(|&channel| code.values.ancestors(channel).any(|it| it == name));
        // A seed must give one run, whatever numbers the table of values has handed out.
        let derived = derived.sorted_by_key(|&channel| self.first(channel));
        derived.chain([name]).for_each(|channel| self.open(channel));
    }

    fn open(&mut self, channel: Name) {
        let mut id = self.first(channel);
        while id != NONE {
            let queue = &mut self.queues[id];
            queue.public = true;
            queue.enlist(id, &mut self.ready);
            id = queue.next;
        }
    }
}
