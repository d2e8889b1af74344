//! Searches the states of a model for a run that has some goal, such as getting stuck.
//!
//! | Part, using only those above | Says | Must not know |
//! | --- | --- | --- |
//! | `answer`, `budget` | what a search comes to, and what it may spend | |
//! | `state` | what a state is, and which steps lead from it | goals, or any order of visits |
//! | `reduce` | which steps may be left out, and why that loses nothing | any order of visits |
//! | `traverse` | how to visit the states, and how to take a way through them again | which goal it seeks |
//! | `goals` | how to recognise each goal, and how to tidy a run that has it | which traversals look for it |
//! | `policy`, `query` | when to try which search, and the caller's limits | |
//! | `critical` | which step doomed a run, by further searches | |
//!
//! Every step is worked out by the machine's own engine, and the run that is found is taken again by
//! a [`Machine`](crate::Machine).

mod answer;
mod budget;
mod critical;
mod goals;
mod policy;
mod query;
mod reduce;
mod state;
mod traverse;

pub use answer::{Counter, Finding, Goal, Limit, Progress, Search};
pub use query::Query;
// What a comparison of two models is built on.
pub(crate) use {
    budget::{Halt, MAX_BRANCHING, RENAMING, STEP, SearchBudget},
    policy::{MAX_STATES, PATIENCE},
    state::{Access, Catalogue, EffectId, FormStep, Lister, Space, State, Successor},
    traverse::{Crew, Retracer, StateId, Store, Successors, growth},
};
