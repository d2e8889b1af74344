//! The chores of the workspace, one module a task.

fn main() {}
