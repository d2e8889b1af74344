//! The operational semantics, shared by running, replaying and searching.
//!
//! A **thread** is a code position and a **frame** of names, and never changes. What it can do is a
//! list of **ports**, worked out once for each position. Using a port **opens** the thread down to
//! that prefix, which resolves the choices on the way and sets the **bystanders** free: the other
//! operands of each `|` that it passes.
//!
//! | Word | Is | In |
//! | --- | --- | --- |
//! | gate | a call or `!` on the way to a port | `ports` |
//! | condition | a match on the way, which only the frame can decide | `ports` |
//! | component | an operand of a `|` on the way | `ports` |
//! | handle | the number of a live thread | `pool` |
//! | redex | a possible step: a handle and a port for each side | `pool` |
//! | meeting | two ports of one thread that can take a step together | `inner` |
//! | failure | the record of a fault, which ends the run | `engine` |
//! | host | whoever drives the engine, and numbers its unfoldings and names | `engine` |
//!
//! In a model with expressions or tests, a thread's values decide what it offers. Its ports are then
//! worked out when it is born, and threads whose values decide alike share one list.
//!
//! # One step
//!
//! `new s. (!s(r).'r | s<a>.b + c)` starts as two threads that share the main frame, which holds `s`.
//!
//! 1. `ports` gives the first thread one port, `s(r)`, behind the gate `!`. The second has two, `s<a>`
//!    and `c`.
//! 2. `pool` queues each port under its channel and arity. The queue of `s` has a sender and a
//!    receiver in different threads, so it yields a redex.
//! 3. `Stepper::open_at` goes down to both prefixes. In the choice it drops `c`. At the `!` it asks
//!    the host for an unfolding, and gives that copy a frame with a slot for `r`.
//! 4. `Stepper::pass` writes `a` to that slot, and unfolds both continuations. The threads `b` and
//!    `'r` are now in `Engine::born`.
//! 5. The driver takes the choice out of the pool, leaves the replication there, puts the new threads
//!    in, and calls `Engine::end_step`.

pub mod code;
pub mod engine;
pub mod frames;
pub mod inner;
pub mod liveness;
pub mod pool;
pub mod ports;
pub mod random;
mod slab;
pub mod values;
pub mod watch;
