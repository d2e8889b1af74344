//! The model language: named, polyadic processes with definitions, values and objects.
//!
//! | To | Use |
//! | --- | --- |
//! | read a model | [`Model::parse`], [`Model::from_bytes`] |
//! | override its constants | [`Model::parse_with`] |
//! | walk it | [`Model::main`], [`Node::term`], [`Use::expression`] |
//! | tell where a part comes from | [`Model::copies`], [`Definition::role`], [`Node::object`] |
//! | print it | `Display`, [`Node::printer`] |
//! | show a slice in the author's own text | [`Model::sliced_text`], [`Model::erased_spans`] |
//! | mark where a thread may wait for ever | [`Model::prefixes_at`], [`Model::with_idle`] |
//! | go to the core calculus and back | [`Model::lower`], [`Context`] |
//!
//! No depth of nesting overflows the stack.

mod compare;
mod core;
mod decode;
mod diagnostic;
mod editor;
mod elaborate;
mod expression;
mod grammar;
mod idle;
mod ids;
mod library;
mod lines;
mod lint;
mod parse;
mod print;
mod sliced;
mod source;
mod spelling;
mod tree;
mod values;
mod written;

pub use self::core::{Context, Lowered, Origin};
pub use diagnostic::{Diagnostic, Diagnostics, Note, Severity};
pub use expression::{Binary, Expression, Items, Scalar, Unary, Undefined};
pub use grammar::Grammar;
pub use idle::IdleError;
pub use ids::{BinderId, DefinitionId, GlobalId, LabelId, NodeId, UseId};
pub use lines::{Position, Span};
pub use parse::Pattern;
pub use print::{Printer, Token};
pub use sliced::Part;
pub use source::Source;
pub use tree::{
    Binder, Binders, Children, Definition, Model, Node, Referent, Term, Test, Use, Uses,
};
pub use values::Role;
