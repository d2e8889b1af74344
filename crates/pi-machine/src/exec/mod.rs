//! The operational semantics, shared by running, replaying and searching.
//!
//! A thread is a code position and a frame, and never changes. What it can do is a list of ports,
//! worked out once for each position. Using a port opens the thread down to that prefix, which
//! resolves the choices on the way and sets the bystanders free.

pub mod code;
pub mod engine;
pub mod frames;
pub mod inner;
pub mod liveness;
pub mod pool;
pub mod ports;
pub mod random;
mod slab;
pub mod watch;
