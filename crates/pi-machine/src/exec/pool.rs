//! The live threads, with their offers queued by channel, so that finding a step takes
//! constant time however many threads wait.

use itertools::Itertools;

use super::code::{Code, Op};
use super::engine::{Closure, Engine, Sides};
use super::inner::{Meeting, meetings};
use super::ports::{Direction, HopId, PortId, Symbol};
use super::random::Random;
use super::slab::Slab;
use crate::ids::{Name, index};

index! {
    /// A live thread. The number is reused once the thread has moved.
    pub(crate) Seat;
}

/// Ends a linked list, and marks what is in no list.
const NONE: u32 = u32::MAX;

/// A possible step, apart from the names that the environment would send in it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Redex {
    pub sides: Sides<(Seat, PortId)>,
    /// For a step within one thread, the replication at which the sides take separate copies.
    pub split: Option<HopId>,
}

impl Redex {
    /// The argument for [`Stepper::open_at`](super::engine::Stepper::open_at).
    #[inline]
    pub fn inner(&self) -> Option<Option<HopId>> {
        let ((sender, _), (receiver, _)) = self.sides.sender.zip(self.sides.receiver)?;
        (sender == receiver).then_some(self.split)
    }

    /// The threads that the step uses up. A replication is never used up.
    #[inline]
    pub fn spent(&self, code: &Code, pool: &Pool) -> Sides<Seat> {
        let spent = |side: Option<(Seat, PortId)>| {
            let (seat, _) = side?;
            (!matches!(code.op(pool.thread(seat).node), Op::Replicate { .. })).then_some(seat)
        };
        let receiver = spent(self.sides.receiver).filter(|_| self.inner().is_none());
        Sides { sender: spent(self.sides.sender), receiver }
    }

    fn between(sender: Option<Entry>, receiver: Option<Entry>) -> Redex {
        let sides = Sides { sender, receiver }.map(|entry| (entry.seat, entry.port));
        Redex { sides, split: None }
    }

    pub fn within(seat: Seat, meeting: Meeting) -> Redex {
        let sides = Sides { sender: Some(meeting.sender), receiver: Some(meeting.receiver) };
        Redex { sides: sides.map(|port| (seat, port)), split: meeting.split }
    }
}

#[derive(Clone, Copy, Debug, Default)]
struct Thread {
    closure: Option<Closure>,
    first_offer: u32,
}

/// Where one of a thread's entries stands, so that it can be withdrawn.
#[derive(Clone, Copy, Debug, Default)]
struct Offer {
    next: u32,
    /// `NONE` for a step that needs no partner.
    queue: u32,
    place: u32,
    receives: bool,
    /// It is the one that counts its thread among those of the queue.
    counts: bool,
}

#[derive(Clone, Copy, Debug)]
struct Entry {
    offer: u32,
    seat: Seat,
    port: PortId,
}

/// Stands for all of a thread's steps with itself.
const INNER: PortId = PortId(NONE);

/// The offers on one channel at one arity.
#[derive(Clone, Debug, Default)]
struct Queue {
    /// Senders, then receivers.
    entries: [Vec<Entry>; 2],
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
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Pool {
    threads: Slab<Thread>,
    offers: Slab<Offer>,
    queues: Slab<Queue>,
    /// The first queue of each name.
    first_queue: Vec<u32>,
    /// The queues on which a step is possible.
    ready: Vec<u32>,
    /// `tau` prefixes, and threads that can talk to themselves.
    alone: Vec<Entry>,
}

impl Pool {
    #[inline]
    pub fn len(&self) -> usize {
        self.threads.len()
    }

    #[inline]
    pub fn can_step(&self) -> bool {
        !self.ready.is_empty() || !self.alone.is_empty()
    }

    /// The thread in a seat that is taken.
    #[inline]
    pub fn thread(&self, seat: Seat) -> Closure {
        self.threads[seat.0].closure.unwrap_or(Closure::VACANT)
    }

    pub fn threads(&self) -> impl Iterator<Item = (Seat, Closure)> {
        let seats = (0..).map(Seat).zip(self.threads.entries());
        seats.filter_map(|(seat, thread)| Some((seat, thread.closure?)))
    }

    /// Whether a prefix remains outside every replication.
    pub fn is_waiting(&self, engine: &Engine) -> bool {
        self.threads().any(|(_, thread)| engine.is_waiting(thread))
    }

    #[inline]
    pub fn insert(
        &mut self,
        code: &Code,
        engine: &Engine,
        thread: Closure,
        is_public: impl Fn(Name) -> bool,
    ) -> Seat {
        let seat = Seat(self.threads.take());
        let mut next = NONE;
        for id in engine.open_ports(thread) {
            let port = engine.ports.port(id);
            let (false, Symbol::Outer(channel)) = (port.echo, port.channel) else { continue };
            match (port.direction, engine.frames.get(thread.frame, channel)) {
                (Direction::Silent, _) => next = self.offer_alone(seat, id, next),
                (_, Name::ERASED) => {}
                (direction, channel) => {
                    let queue = self.queue(channel, port.arity, &is_public);
                    next = self.offer(queue, direction == Direction::Receive, seat, id, next);
                }
            }
        }
        if engine.ports.shape(thread.node).talks
            && meetings(code, engine, thread, None).next().is_some()
        {
            next = self.offer_alone(seat, INNER, next);
        }
        self.threads[seat.0] = Thread { closure: Some(thread), first_offer: next };
        seat
    }

    fn offer_alone(&mut self, seat: Seat, port: PortId, next: u32) -> u32 {
        let (offer, place) = (self.offers.take(), self.alone.len() as u32);
        self.offers[offer] = Offer { next, queue: NONE, place, receives: false, counts: false };
        self.alone.push(Entry { offer, seat, port });
        offer
    }

    #[inline]
    fn offer(&mut self, id: u32, receives: bool, seat: Seat, port: PortId, next: u32) -> u32 {
        let (offer, queue) = (self.offers.take(), &mut self.queues[id]);
        let counts = std::mem::replace(&mut queue.latest, seat.0) != seat.0;
        queue.threads += u32::from(counts);
        let entries = &mut queue.entries[usize::from(receives)];
        let place = entries.len() as u32;
        entries.push(Entry { offer, seat, port });
        self.offers[offer] = Offer { next, queue: id, place, receives, counts };
        if queue.place == NONE && (queue.public || queue.has_pair()) {
            queue.place = self.ready.len() as u32;
            self.ready.push(id);
        }
        offer
    }

    #[inline]
    fn queue(&mut self, channel: Name, arity: u32, is_public: impl Fn(Name) -> bool) -> u32 {
        if self.first_queue.len() <= channel.index() {
            self.first_queue.resize(channel.index() + 1, NONE);
        }
        let first = self.first_queue[channel.index()];
        let mut id = first;
        while id != NONE {
            if self.queues[id].arity == arity {
                return id;
            }
            id = self.queues[id].next;
        }
        let id = self.queues.take();
        self.first_queue[channel.index()] = id;
        let queue = &mut self.queues[id];
        (queue.channel, queue.arity, queue.next) = (channel.0, arity, first);
        (queue.latest, queue.place, queue.public) = (NONE, NONE, is_public(channel));
        id
    }

    /// Withdraws a thread and all its offers.
    #[inline]
    pub fn remove(&mut self, seat: Seat) -> Closure {
        let closure = self.thread(seat);
        let mut id = std::mem::take(&mut self.threads[seat.0]).first_offer;
        self.threads.free(seat.0);
        while id != NONE {
            let offer = self.offers[id];
            self.offers.free(id);
            let entries = match offer.queue {
                NONE => &mut self.alone,
                queue => &mut self.queues[queue].entries[usize::from(offer.receives)],
            };
            entries.swap_remove(offer.place as usize);
            if let Some(moved) = entries.get(offer.place as usize) {
                self.offers[moved.offer].place = offer.place;
            }
            // The offer that counts was made first, so it is withdrawn last.
            if offer.counts {
                self.leave(offer.queue);
            }
            id = offer.next;
        }
        closure
    }

    /// Notes that a thread has left a queue.
    #[inline]
    fn leave(&mut self, id: u32) {
        let queue = &mut self.queues[id];
        queue.threads -= 1;
        queue.latest = NONE;
        let Queue { channel, next, threads, place, .. } = *queue;
        if place != NONE && !(queue.has_pair() || queue.public && threads > 0) {
            queue.place = NONE;
            self.ready.swap_remove(place as usize);
            if let Some(&moved) = self.ready.get(place as usize) {
                self.queues[moved].place = place;
            }
        }
        if threads == 0 {
            self.queues.free(id);
            let mut link = &mut self.first_queue[channel as usize];
            while *link != id {
                let earlier = *link;
                link = &mut self.queues[earlier].next;
            }
            *link = next;
        }
    }

    /// Lets the environment take part on a channel that it has just learned.
    pub fn publish(&mut self, channel: Name) {
        let mut id = self.first_queue.get(channel.index()).copied().unwrap_or(NONE);
        while id != NONE {
            let queue = &mut self.queues[id];
            queue.public = true;
            if queue.place == NONE {
                queue.place = self.ready.len() as u32;
                self.ready.push(id);
            }
            id = queue.next;
        }
    }

    /// A random step. Every one of [`Pool::redexes`] has a chance.
    #[inline]
    pub fn pick(&self, code: &Code, engine: &Engine, random: &mut Random) -> Option<Redex> {
        if !self.can_step() {
            return None;
        }
        let choice = random.below(self.ready.len() + self.alone.len());
        let Some(&queue) = self.ready.get(choice) else {
            let entry = self.alone[choice - self.ready.len()];
            if entry.port != INNER {
                return Some(Redex::between(Some(entry), None));
            }
            let meeting = meetings(code, engine, self.thread(entry.seat), Some(random)).next()?;
            return Some(Redex::within(entry.seat, meeting));
        };
        let queue = &self.queues[queue];
        let [senders, receivers] = &queue.entries;
        if queue.public && (!queue.has_pair() || random.below(2) == 0) {
            let choice = random.below(senders.len() + receivers.len());
            return Some(match senders.get(choice) {
                Some(&sender) => Redex::between(Some(sender), None),
                None => Redex::between(None, Some(receivers[choice - senders.len()])),
            });
        }
        loop {
            let (sender, receiver) = (random.pick(senders), random.pick(receivers));
            if sender.seat != receiver.seat {
                return Some(Redex::between(Some(sender), Some(receiver)));
            }
        }
    }

    /// Every possible step on the channels that `wanted` accepts, and all that need no partner.
    pub fn redexes<'a>(
        &'a self,
        code: &'a Code,
        engine: &'a Engine,
        wanted: impl Fn(Name) -> bool + 'a,
    ) -> impl Iterator<Item = Redex> + 'a {
        let inner = self.talkers().flat_map(move |seat| {
            meetings(code, engine, self.thread(seat), None).map(move |m| Redex::within(seat, m))
        });
        self.simple_redexes(wanted).chain(inner)
    }

    /// The threads that can talk to themselves.
    pub fn talkers(&self) -> impl Iterator<Item = Seat> {
        self.alone.iter().filter(|entry| entry.port == INNER).map(|entry| entry.seat)
    }

    /// As [`Pool::redexes`], without the steps of those threads with themselves.
    pub fn simple_redexes(&self, wanted: impl Fn(Name) -> bool) -> impl Iterator<Item = Redex> {
        let queues = self.ready.iter().map(|&queue| &self.queues[queue]);
        let queued = queues.filter(move |queue| wanted(Name(queue.channel))).flat_map(|queue| {
            let [senders, receivers] = queue.entries.each_ref().map(|entries| {
                entries.iter().copied().map(Some).chain(queue.public.then_some(None))
            });
            senders
                .cartesian_product(receivers)
                .filter(|(sender, receiver)| sender.map(|e| e.seat) != receiver.map(|e| e.seat))
                .map(|(sender, receiver)| Redex::between(sender, receiver))
        });
        let silent = self.alone.iter().filter(|entry| entry.port != INNER);
        queued.chain(silent.map(|&entry| Redex::between(Some(entry), None)))
    }
}
