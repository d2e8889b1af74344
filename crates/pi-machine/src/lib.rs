#![doc = include_str!("../README.md")]
#![cfg_attr(docsrs, feature(doc_cfg))]

mod blocked;
#[cfg(feature = "spec")]
mod bridge;
mod causal;
mod compare;
mod components;
mod error;
mod exec;
mod fault;
mod find;
mod future;
mod graph;
mod ids;
mod lifelines;
mod machine;
mod objects;
mod record;
mod rest;
mod shorten;
mod slicing;
mod view;

pub use blocked::{Blocked, NearMiss, Operation, Partner, Round, Wait, Withdrawal, Withdrawals};
#[cfg(feature = "spec")]
pub use bridge::{Bridge, BridgeError};
pub use causal::{Causes, Correspondence, Parting, Verdict};
pub use compare::{Comparison, Difference, Likeness, LoneName, Relation, Side, SideError, Turn};
pub use error::{Error, FileError, FollowError, MAX_ROUNDS, MAX_THREADS};
pub use fault::{Fault, FaultValue};
pub use find::{Counter, Finding, Goal, Limit, Progress, Query, Search};
pub use future::flow::two_way_channels;
pub use future::servers::servers;
pub use future::sorts::has_free_channel;
pub use graph::{Edges, Graph, Vertex};
pub use ids::{Name, StepId};
pub use lifelines::{Lifeline, Lifelines};
pub use machine::{Machine, Move, Options, Undone};
pub use objects::{Hold, HoldKind, Object, ObjectState};
// Every type in a signature can be named through this crate.
#[cfg(feature = "spec")]
pub use pi_lattice as lattice;
pub use pi_syntax::{self as syntax, model};
#[cfg(feature = "spec")]
pub use pi_transition as transition;
pub use record::names::{Label, Origin};
pub use record::run::{Outcome, Run, World};
pub use slicing::{Criterion, Dependence, Impact, Slice};
pub use view::{Offer, Playback, Step, Thread, ThreadId};
