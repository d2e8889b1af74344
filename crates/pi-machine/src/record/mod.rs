//! What a run writes down, and how it is taken again from that.
//!
//! The **log** gives each unfolding its **gate**, the call or `!` that it came from, and each step the
//! **sites** of its prefixes: a node in an unfolding. No interleaving changes what a site stands for.
//! So a **replay** can take the steps in any possible order, checking each, while a **table** gives
//! the unfoldings the numbers that they had. A **demand** is what a criterion asks for, in those terms.

mod file;
pub mod groups;
mod idle;
pub mod log;
pub mod names;
mod packed;
pub mod replay;
pub mod run;
pub mod sent;
pub mod table;
