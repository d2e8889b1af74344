//! Names that differ although a reader cannot tell them apart.

use std::collections::HashMap;

use unicode_normalization::UnicodeNormalization;

use crate::model::diagnostic::{MAX_REPORTED, quoted};
use crate::model::{Diagnostic, Model, NodeId, Referent, Span};

/// Cyrillic and Greek letters with the shape of a Latin one, and those Latin ones. Unicode's own
/// list would also pair `α` with `a` and `ρ` with `p`, which modellers tell apart on purpose.
const FOREIGN: &str = "аеорсухіјѕԁһАВЕКМНОРСТХІЈЅοΑΒΕΖΗΙΚΜΝΟΡΤΥΧ";
const LATIN: &str = "aeopcyxijsdhABEKMHOPCTXIJSoABEZHIKMNOPTYX";

#[derive(Clone, Copy)]
struct Occurrence<'m> {
    name: &'m str,
    span: Span,
    /// For a bound name, the body that it is confined to.
    body: Option<NodeId>,
}

pub(super) fn look_alikes(model: &Model) -> Vec<Diagnostic> {
    if model.globals().chain(model.binders().map(|binder| binder.name())).all(str::is_ascii) {
        return Vec::new();
    }
    let mut earlier: HashMap<String, Occurrence<'_>> = HashMap::new();
    let mut warnings = Vec::new();
    for this in occurrences(model) {
        let other = earlier.entry(shape(this.name)).or_insert(this);
        let apart = this.body.zip(other.body).is_some_and(|(here, there)| here != there);
        if this.name != other.name && !apart {
            warnings.push(warning(this, *other));
            if warnings.len() == MAX_REPORTED {
                break;
            }
        }
        if other.body.is_some() {
            *other = this;
        }
    }
    warnings
}

/// The first use of each free name, and then each binder.
fn occurrences(model: &Model) -> impl Iterator<Item = Occurrence<'_>> {
    let mut seen = vec![false; model.globals.len()];
    let free = model.uses().filter(move |name| match name.referent() {
        Referent::Global(id) => !std::mem::replace(&mut seen[id.index()], true),
        _ => false,
    });
    let bound = model.binders().map(|binder| {
        let definition = match binder.node() {
            Some(node) => node.definition().map(|definition| definition.id().index()),
            None => model.definitions.partition_point(|it| it.first <= binder.id()).checked_sub(1),
        };
        let body = definition.map_or(model.main, |index| model.definitions[index].body);
        Occurrence { name: binder.name(), span: binder.span(), body: Some(body) }
    });
    free.map(|name| Occurrence { name: name.name(), span: name.span(), body: None }).chain(bound)
}

fn shape(name: &str) -> String {
    let latin = |c| FOREIGN.chars().zip(LATIN.chars()).find(|&(foreign, _)| foreign == c);
    name.nfkd().map(|c| latin(c).map_or(c, |(_, latin)| latin)).collect()
}

fn warning(one: Occurrence<'_>, other: Occurrence<'_>) -> Diagnostic {
    let (first, second) =
        if one.span.start < other.span.start { (one, other) } else { (other, one) };
    let (here, there) = (second.name.chars().zip(first.name.chars()))
        .find(|(here, there)| here != there)
        .unwrap_or_default();
    let code = |c: char| format!("U+{:04X}", u32::from(c));
    let message = format!(
        "{} looks like {}, but is another name: it has {}",
        quoted(second.name),
        quoted(first.name),
        code(here)
    );
    Diagnostic::warning(second.span, message)
        .note(first.span, format!("this one has {}", code(there)))
        .help("if they are one name, copy one over the other")
}
