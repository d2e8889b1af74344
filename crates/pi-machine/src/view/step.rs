//! One step of a run.

use std::fmt;

use itertools::Itertools;
use pi_syntax::model::Node;

use crate::ids::{Name, StepId};
use crate::record::log::Entry;
use crate::record::run::Run;

/// A step of a [`Run`]. It prints as `channel<payloads>`, `channel` or `tau`.
#[derive(Clone, Copy)]
pub struct Step<'r> {
    pub(crate) run: &'r Run,
    pub(crate) entry: Entry<'r>,
}

impl<'r> Step<'r> {
    /// Which step it is.
    pub fn id(self) -> StepId {
        self.entry.id
    }

    /// The output or `tau` that it consumed: none if the environment sent.
    pub fn sender(self) -> Option<Node<'r>> {
        self.entry.sides.sender.map(|site| self.run.code().node(site.node))
    }

    /// The input that it consumed: none for `tau`, or if the environment received.
    pub fn receiver(self) -> Option<Node<'r>> {
        self.entry.sides.receiver.map(|site| self.run.code().node(site.node))
    }

    /// The channel: none for `tau`.
    pub fn channel(self) -> Option<Name> {
        self.entry.passed.first().copied()
    }

    /// The names that it passed.
    pub fn payloads(self) -> &'r [Name] {
        self.entry.payloads()
    }
}

impl fmt::Display for Step<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let label = |&name: &Name| self.run.label(name);
        match self.entry.passed {
            [] => f.pad("tau"),
            [channel] => label(channel).fmt(f),
            [channel, names @ ..] => {
                f.pad(&format!("{}<{}>", label(channel), names.iter().map(label).format(",")))
            }
        }
    }
}

impl fmt::Debug for Step<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}: {self}", self.id())
    }
}
