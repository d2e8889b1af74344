//! Renaming, lifted to slices (Definitions 3 and 5).

mod action;
mod name;
mod process;

pub use action::{RenAction, ren_action, unren_action};
pub use name::{App, app, unapp};
pub use process::{Ren, ren, unren};

use pi_syntax::Renaming;

/// What a part of a state depends on.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Dependence {
    /// Where it came from, as in Definitions 7 and 9. Erasing one side of a step leaves what
    /// follows the other, and erasing a payload erases only the payloads that repeat it.
    Data,
    /// What had to happen for it to be there: holes get stuck, as in Figure 1. A continuation
    /// needs every prefix that its step consumed, and a prefix needs its channel.
    #[default]
    Causal,
}

impl Dependence {
    /// Which of `ρ` and its slice `σ` renames channels.
    fn channels<'a>(self, rho: &'a Renaming, sigma: &'a Renaming) -> &'a Renaming {
        match self {
            Dependence::Data => rho,
            Dependence::Causal => sigma,
        }
    }
}
