//! Searches a model for a run that gets stuck, emits, or leaves a thread blocked for good.
//!
//! A **form** is a thread without its history, and a **state** is a multiset of forms. The steps
//! between states are taken by the machine's own engine, and the run that is found is taken again
//! by a [`Machine`](crate::Machine).
//!
//! Causally equivalent runs end in the same state, so one of them is enough. In each state the
//! reduced search takes only the steps of a **stubborn set**: some threads whose steps the others
//! can neither take away nor add to. That loses no stuck state, and makes no run to one longer. But
//! a set that loops can hide the other threads for ever, so the other goals need more:
//!
//! | Goal | Breadth first | Depth first, hiding no thread for ever |
//! | --- | --- | --- |
//! | stuck | the smallest set; decides | |
//! | an output | the set of those who could send it; decides, with a shortest run | proves "none" much sooner |
//! | blocked | every step; finds a thread that is surely blocked, even if the states never end | decides |
//!
//! | Modules, each using only those above | Job |
//! | --- | --- |
//! | `answer`, `budget` | what a search comes to, and what it may spend |
//! | `supply`, `forms`, `canonical`, `store` | names, forms, and states that are equal up to renaming |
//! | `explorer` | the steps of a state, and where they lead |
//! | `census`, `stubborn`, `space` | what its threads can ever do, and which steps are enough |
//! | `path`, `growth` | the run along some states, and what piles up on the way |
//! | `breadth`; `edges`, `depth`; `random` | the two searches, and random runs |
//! | `turns`, `query` | shares the work among those, and gives the answer |

mod answer;
mod breadth;
mod budget;
mod canonical;
mod census;
mod depth;
mod edges;
mod explorer;
mod forms;
mod growth;
mod path;
mod query;
mod random;
mod space;
mod store;
mod stubborn;
mod supply;
mod turns;

pub use answer::{Finding, Goal, Limit, Progress, Search};
pub use query::Query;
