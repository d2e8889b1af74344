//! The readers, through their public interface.

mod damage;
mod pseuco;
mod reading;
mod rules;
mod scripts;
