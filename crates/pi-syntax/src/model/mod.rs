//! The model language: named, polyadic processes with definitions and matches.

mod ids;
mod tree;

pub use ids::{BinderId, DefinitionId, GlobalId, NodeId, UseId};
pub use tree::{
    Binder, Binders, Children, Definition, Model, Node, Position, Referent, Span, Term, Test, Use,
    Uses,
};
