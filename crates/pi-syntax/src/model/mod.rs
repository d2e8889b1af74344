//! The model language: named, polyadic processes with definitions and matches.

mod diagnostic;
mod ids;
mod lines;
mod lint;
mod parse;
mod spelling;
mod tree;

pub use diagnostic::{Diagnostic, Diagnostics, Note, Severity};
pub use ids::{BinderId, DefinitionId, GlobalId, NodeId, UseId};
pub use parse::Pattern;
pub use tree::{
    Binder, Binders, Children, Definition, Model, Node, Position, Referent, Span, Term, Test, Use,
    Uses,
};
