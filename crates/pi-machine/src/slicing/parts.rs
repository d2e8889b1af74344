//! A set of the model's parts, whatever their instances.

use pi_syntax::model::{Model, UseId};

use crate::ids::Part;

#[derive(Clone, Debug)]
pub(super) struct Parts {
    pub nodes: Vec<bool>,
    pub uses: Vec<bool>,
}

impl Parts {
    pub fn new(model: &Model) -> Parts {
        Parts { nodes: vec![false; model.nodes().len()], uses: vec![false; model.uses().len()] }
    }

    #[inline]
    pub fn insert_if(&mut self, wanted: bool, part: impl Into<Part>) {
        match part.into() {
            Part::Node(node) => self.nodes[node.index()] |= wanted,
            Part::Use(name) => self.uses[name.index()] |= wanted,
        }
    }

    /// Whether it has any of the `count` arguments that start at `first`.
    #[inline]
    pub fn has_any(&self, first: UseId, count: u32) -> bool {
        self.uses[first.index()..][..count as usize].contains(&true)
    }
}
