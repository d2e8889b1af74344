#![doc = include_str!("../README.md")]

mod captures;
mod edits;
mod globals;
mod lexer;
mod main_process;
mod merges;
mod names;
mod native;
mod parameters;
mod parse;
mod project;
mod pseuco;
mod question;
mod reader;
mod recognise;
mod translate;
mod tree;

pub use pi_syntax::{self as syntax, model};
pub use question::{Comparison, Question};
pub use reader::{Import, Notation, Reader};

/// A result, or the first error in the text.
type Checked<T> = Result<T, Box<model::Diagnostic>>;

fn refuse<T>(span: model::Span, message: impl Into<String>, help: impl Into<String>) -> Checked<T> {
    Err(Box::new(model::Diagnostic::error(span, message).help(help)))
}
