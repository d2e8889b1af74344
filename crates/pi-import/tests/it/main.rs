//! The readers, through their public interface.

mod reading;
mod rules;
