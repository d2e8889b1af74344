//! The readers, through their public interface.

mod pseuco;
mod reading;
mod rules;
mod scripts;
