//! The built-in definitions, which are written in the language itself.

use std::sync::LazyLock;

use super::{Definition, Model, parse};

/// The kinds of object.
pub(super) const OBJECTS: [&str; 8] =
    ["Var", "Mutex", "Semaphore", "WaitGroup", "Event", "RwLock", "Cond", "Queue"];

/// What a thread calls to use an object, where that takes several steps.
pub(super) const OPERATIONS: [&str; 2] = ["WriteLock", "Wait"];

/// The objects whose one argument must be a number.
pub(super) const COUNTED: [&str; 3] = ["Semaphore", "WaitGroup", "Queue"];

/// The definitions as they are written.
pub(super) fn library() -> &'static Model {
    static LIBRARY: LazyLock<Model> = LazyLock::new(|| parse::library(include_str!("library.pi")));
    &LIBRARY
}

pub(super) fn built_in(name: &str) -> Option<Definition<'static>> {
    library().definitions().find(|definition| definition.name() == name)
}
