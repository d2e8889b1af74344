//! The small print under a thread's name.

use std::collections::HashMap;

use itertools::Itertools;
use pi_machine::Run;
use pi_syntax::model::{Binder, Definition, Node, Role};

use super::shown::ShownThread;
use crate::notation::{definition, position};
use crate::words::clip;

/// The most characters in a detail.
const LENGTH: usize = 24;

/// The definition that the author wrote, of which this one may be a copy.
fn written(definition: Definition<'_>) -> Definition<'_> {
    if let Role::Copy(written) = definition.role() { written } else { definition }
}

/// The first parameters round a node that the author wrote as such.
pub(super) fn parameters(node: Node<'_>) -> impl Iterator<Item = Binder<'_>> {
    let own = node.definition().filter(|it| matches!(it.role(), Role::Written | Role::Copy(_)));
    own.into_iter().flat_map(|it| it.parameters().take(written(it).parameters().len().min(64)))
}

/// An object gets its kind. A thread in a definition gets the arguments that differ between the lifelines there, and one in
/// the main process the place where its lifeline is first shown.
pub(super) fn give(run: &Run, threads: &mut [ShownThread<'_>]) {
    let home = |shown: &ShownThread<'_>| shown.node.definition().map(|it| written(it).id());
    let by_home = threads.iter().into_group_map_by(|shown| home(shown));
    let differing: HashMap<_, _> =
        by_home.into_iter().map(|(home, threads)| (home, differing(&threads))).collect();
    for index in 0..threads.len() {
        let shown = &threads[index];
        let arguments = differing[&home(shown)].iter().filter_map(|&i| shown.arguments.get(i));
        let arguments = arguments.map(|&name| run.label(name)).join(", ");
        let detail = match &shown.moved_to {
            _ if shown.object.is_some() => shown.object.clone().unwrap_or_default(),
            _ if definition(shown.at).is_none() => {
                format!("at {}", position(threads[shown.lifeline].at))
            }
            Some(definition) if arguments.is_empty() => format!("in {definition}"),
            Some(definition) => format!("in {definition}({arguments})"),
            None => arguments,
        };
        threads[index].detail = clip(&detail, LENGTH);
    }
}

/// The first parameters whose values differ between the threads of one definition.
fn differing(threads: &[&ShownThread<'_>]) -> Vec<usize> {
    if threads.iter().map(|shown| shown.lifeline).all_equal() {
        return Vec::new();
    }
    let arity = threads.first().map_or(0, |shown| shown.arguments.len());
    let differs = |&i: &usize| !threads.iter().map(|shown| shown.arguments.get(i)).all_equal();
    (0..arity).filter(differs).take(2).collect()
}
