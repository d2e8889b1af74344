//! Searches the states of a model for a run that has some goal, such as getting stuck.
//!
//! | Part, using only those above | Says | Must not know |
//! | --- | --- | --- |
//! | `answer`, `budget` | what a search comes to, and what it may spend | |
//! | `state` | what a state is, and which steps lead from it | goals, or any order of visits |
//! | `reduce` | which steps may be left out, and why that loses nothing | any order of visits |
//! | `traverse` | how to visit the states, and how to take a way through them again | which goal it seeks |
//! | `aim` | what the search needs to know of a goal | |
//! | `policy` | when to try which search | which goal it seeks |
//! | `goals` | how to recognise each goal, and how to tidy and check a run that has it | which traversals look for it |
//! | `query` | the caller's question and limits | |
//!
//! Every step is worked out by the machine's own engine, and the run that is found is taken again by
//! a [`Machine`](crate::Machine).

mod aim;
mod answer;
mod budget;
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
    budget::{Halt, MAX_BRANCHING, PATIENCE, RENAMING, STEP, SearchBudget},
    state::{Access, Catalogue, EffectId, FormStep, Lister, Space, State, Successor},
    traverse::{Crew, Retracer, StateId, Store, Successors, growth},
};
