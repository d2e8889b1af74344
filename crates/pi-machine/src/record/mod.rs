//! What a run writes down, and how it is taken again from that.

mod file;
pub mod groups;
mod idle;
pub mod log;
pub mod names;
pub mod replay;
pub mod run;
pub mod table;
