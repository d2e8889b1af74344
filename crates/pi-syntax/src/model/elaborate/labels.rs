//! Finds operations that an object never answers, such as `m:lokc`: they would only wait for ever.
//!
//! An operation is an error if it can only be on objects, none of which answers it.

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};

use super::objects::{NameSource, Objects};
use crate::model::diagnostic::{MAX_REPORTED, quoted};
use crate::model::spelling::nearest;
use crate::model::{
    Definition, DefinitionId, Diagnostic, Diagnostics, Expression, LabelId, Model, Node, NodeId,
    Referent, Role, Severity, Term, Use,
};

/// How many kinds of object are checked. Each costs a walk through all that it calls.
const MAX_KINDS: usize = 256;

/// A prefix on a label.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
struct Operation {
    label: LabelId,
    sends: bool,
    arity: usize,
}

/// A place in the text that stands for an operation, with what is known of all its copies.
struct Asked<'m> {
    name: Use<'m>,
    sources: BTreeSet<NameSource>,
    by_object: bool,
}

struct Check<'m> {
    model: &'m Model,
    objects: Objects<'m>,
    /// What each kind of object answers, where that can be told.
    answers: HashMap<DefinitionId, BTreeSet<Operation>>,
}

pub(super) fn check(mut model: Model) -> Result<Model, Diagnostics> {
    if model.nodes().all(|node| node.object().is_none()) {
        return Ok(model);
    }
    let check = Check::new(&model);
    let mut found = check.unanswered();
    found.extend(check.unlabelled());
    // A slice may have erased the answer, or the call that passed the right object.
    let is_slice = model.nodes().any(|node| matches!(node.term(), Term::Hole))
        || model.uses().flat_map(Use::referents).any(|name| name == Referent::Hole);
    if is_slice {
        found.iter_mut().for_each(|found| found.severity = Severity::Warning);
    }
    let (errors, warnings): (Vec<_>, _) =
        found.into_iter().partition(|it| it.severity == Severity::Error);
    if !errors.is_empty() {
        return Err(Diagnostics::new(model.text, errors));
    }
    model.warnings.extend(warnings);
    Ok(model)
}

/// The operation that a prefix is, with its channel and the name that the label is on.
fn operation(node: Node<'_>) -> Option<(Operation, Use<'_>, &Expression)> {
    let (channel, sends, arity) = match node.term() {
        Term::Input(channel, names, _) => (channel, false, names.len()),
        Term::Output(channel, names, _) => (channel, true, names.len()),
        _ => return None,
    };
    let Expression::Label(base, label) = channel.expression()? else { return None };
    Some((Operation { label: *label, sends, arity }, channel, base))
}

fn answer(operation: Operation) -> Operation {
    Operation { sends: !operation.sends, ..operation }
}

fn subtree(root: Node<'_>) -> impl Iterator<Item = Node<'_>> {
    (root.id().0..root.end().0).filter_map(move |id| root.model().node(NodeId(id)))
}

impl<'m> Check<'m> {
    fn new(model: &'m Model) -> Self {
        let mut check = Self { model, objects: Objects::of(model), answers: HashMap::new() };
        let kinds = model.nodes().filter_map(|node| match node.term() {
            Term::Call(kind, _) => node.object().map(|_| kind.id()),
            _ => None,
        });
        for kind in BTreeSet::from_iter(kinds).into_iter().take(MAX_KINDS) {
            let answers = model.definition(kind).and_then(|kind| check.answered_by(kind));
            check.answers.extend(answers.map(|answers| (kind, answers)));
        }
        check
    }

    /// What the code of an object answers, unless it hands its name or a label to others.
    fn answered_by(&self, kind: Definition<'m>) -> Option<BTreeSet<Operation>> {
        let (mut pending, mut seen) = (vec![kind], HashSet::from([kind.id()]));
        let is_own = |sources: Vec<NameSource>| sources.contains(&NameSource::Object(kind.id()));
        let mut answers = BTreeSet::new();
        while let Some(definition) = pending.pop() {
            for node in subtree(definition.body()) {
                let own =
                    operation(node).filter(|(.., base)| is_own(self.objects.of_expression(base)));
                answers.extend(own.map(|(operation, ..)| answer(operation)));
                let is_sent = |name| node.is_prefix() && is_own(self.objects.of_use(name));
                let is_label =
                    |name: Use<'_>| matches!(name.expression(), Some(Expression::Label(..)));
                if node.passed().any(|name| is_sent(name) || is_label(name)) {
                    return None;
                }
                if let Term::Call(callee, _) = node.term() {
                    pending.extend(seen.insert(callee.id()).then_some(callee));
                }
            }
        }
        Some(answers)
    }

    /// The operations of the text, in source order.
    fn asked(&self) -> BTreeMap<(u32, Operation), Asked<'m>> {
        let mut all = BTreeMap::new();
        let mut add = |operation, name: Use<'m>, sources| {
            let empty = Asked { name, sources: BTreeSet::new(), by_object: false };
            let asked = all.entry((name.span().start, operation)).or_insert(empty);
            asked.sources.extend(sources);
            asked.by_object |= name.node().is_object_code();
        };
        for node in self.model.nodes().filter(|node| !node.is_built_in()) {
            if let Some((operation, channel, base)) = operation(node) {
                add(operation, channel, self.objects.of_expression(base));
            }
            // `Wait(c, m)` stands for operations on its arguments.
            if let Term::Call(callee, arguments) = node.term()
                && matches!(callee.role(), Role::BuiltIn)
                && node.object().is_none()
            {
                for (parameter, argument) in callee.parameters().zip(arguments) {
                    let parameter = Expression::Name(Referent::Bound(parameter.id()));
                    let inner = subtree(callee.body()).filter_map(operation);
                    for (operation, ..) in inner.filter(|(.., base)| **base == parameter) {
                        add(operation, argument, self.objects.of_use(argument));
                    }
                }
            }
        }
        all
    }

    fn unanswered(&self) -> Vec<Diagnostic> {
        let anywhere: HashSet<_> =
            self.model.nodes().filter_map(operation).map(|(it, ..)| answer(it)).collect();
        let mut found: Vec<Diagnostic> = Vec::new();
        for ((_, operation), asked) in self.asked() {
            let diagnostic = match asked.sources.contains(&NameSource::Other) {
                true if anywhere.contains(&operation) => None,
                true => self.misspelt(operation, asked.name),
                false => self.refused(operation, &asked),
            };
            found.extend(
                diagnostic.filter(|new| found.last().is_none_or(|last| last.span != new.span)),
            );
            if found.len() > MAX_REPORTED {
                break;
            }
        }
        found
    }

    /// Warnings for `m.lock` and `q<1>`, which use a built-in object as a plain channel.
    fn unlabelled(&self) -> impl Iterator<Item = Diagnostic> {
        let mut warned = HashSet::new();
        let warning = move |node: Node<'m>| {
            let (Term::Input(channel, ..) | Term::Output(channel, ..)) = node.term() else {
                return None;
            };
            let [NameSource::Object(kind)] = self.objects.of_use(channel)[..] else { return None };
            let kind =
                self.model.definition(kind).filter(|it| matches!(it.role(), Role::BuiltIn))?;
            let (name, &example) = (channel.name(), self.answers.get(&kind.id())?.first()?);
            let message = format!(
                "{} is an object of the kind {}, which takes no part in this step",
                quoted(name),
                quoted(kind.name())
            );
            let help =
                format!("an operation has a label, as in {}", quoted(&self.written(name, example)));
            warned
                .insert(channel.span())
                .then(|| Diagnostic::warning(channel.span(), message).help(help))
        };
        self.model.nodes().filter_map(warning).take(MAX_REPORTED)
    }

    fn label(&self, operation: Operation) -> &'m str {
        self.model.label(operation.label).unwrap_or_default()
    }

    /// A warning for an operation on a name that could be anything, such as one that was received,
    /// if it is one slip away from an object's.
    fn misspelt(&self, operation: Operation, name: Use<'_>) -> Option<Diagnostic> {
        name.referents().next().filter(|base| matches!(base, Referent::Bound(_)))?;
        let label = self.label(operation);
        let known = self.answers.values().flatten().map(|&known| self.label(known));
        let near = known
            .filter(|known| known.len() <= 64 && strsim::osa_distance(known, label) == 1)
            .min()?;
        let warning = Diagnostic::warning(
            name.span(),
            format!("nothing in the model answers {}", quoted(label)),
        );
        Some(warning.help(format!("did you mean {}?", quoted(near))))
    }

    /// The error for an operation on objects alone, if none of them answers it.
    fn refused(&self, operation: Operation, asked: &Asked<'_>) -> Option<Diagnostic> {
        let mut first = None;
        for &source in &asked.sources {
            let (NameSource::Object(kind) | NameSource::Array(kind)) = source else { return None };
            let answers = self.answers.get(&kind)?;
            let fits = answers.contains(&operation)
                || (asked.by_object && answers.contains(&answer(operation)));
            // An array is no object, so only an operation of its elements is a mistake on it.
            if fits == (source == NameSource::Object(kind)) {
                return None;
            }
            first = first.or(Some((source, self.model.definition(kind)?.name(), answers)));
        }
        let ((source, kind, answers), label) = (first?, self.label(operation));
        let text = asked.name.name();
        let is_channel = asked.name.node().is_prefix();
        let object = text
            .rsplit_once(':')
            .filter(|_| is_channel)
            .map_or(text, |(object, _)| object.trim_end());
        let error = |message: String| Diagnostic::error(asked.name.span(), message);
        if matches!(source, NameSource::Array(_)) {
            let message =
                format!("{} is an array of {}, and needs an index", quoted(object), quoted(kind));
            return Some(error(message).help(format!("write {}", quoted(&format!("{object}[i]")))));
        }
        let what = format!("{} is an object of the kind {}", quoted(object), quoted(kind));
        if let Some(&form) = answers.iter().find(|form| form.label == operation.label) {
            let message = format!("{what}, which never answers {} in this form", quoted(label));
            return Some(
                error(message).help(format!("write {}", quoted(&self.written(object, form)))),
            );
        }
        let labels = BTreeSet::from_iter(answers.iter().map(|&known| self.label(known)));
        let listed =
            Vec::from_iter(labels.iter().take(MAX_REPORTED).map(|label| quoted(label))).join(", ");
        let help = match nearest(label, labels.iter().copied()).filter(|_| is_channel) {
            Some(near) => format!("did you mean {}? It answers {listed}", quoted(near)),
            None if listed.is_empty() => {
                "its definition has no prefix on a label of its first parameter".to_owned()
            }
            None => format!("it answers {listed}"),
        };
        Some(error(format!("{what}, which never answers {}", quoted(label))).help(help))
    }

    /// An example of an operation.
    fn written(&self, object: &str, operation: Operation) -> String {
        let channel = format!("{object}:{}", self.label(operation));
        let values = match operation.arity {
            1 => "v".to_owned(),
            arity => Vec::from_iter((1..=arity).map(|nth| format!("v{nth}"))).join(", "),
        };
        match (operation.sends, operation.arity) {
            (false, 0) => channel,
            (true, 0) => format!("'{channel}"),
            (false, _) => format!("{channel}({values})"),
            (true, _) => format!("{channel}<{values}>"),
        }
    }
}
