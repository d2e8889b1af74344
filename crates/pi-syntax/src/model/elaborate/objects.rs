//! Which names are objects. They are followed from their declarations through the arguments of calls.

use std::collections::{BTreeSet, HashMap, HashSet};

use crate::model::{DefinitionId, Expression, Model, Referent, Term, Use};

/// A name that can be more things than this is taken to be anything.
const MAX_SOURCES: usize = 8;

/// What a name can be.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum NameSource {
    /// An object, by the definition that it starts as.
    Object(DefinitionId),
    Array(DefinitionId),
    Other,
}

/// A name, and whether it has an index.
type Element = (Referent, bool);

pub(super) struct Objects<'m> {
    model: &'m Model,
    sources: HashMap<Referent, BTreeSet<NameSource>>,
}

fn element(expression: &Expression) -> Option<Element> {
    match expression {
        Expression::Name(name) => Some((*name, false)),
        Expression::Index(base, _) => {
            element(base).filter(|(_, indexed)| !indexed).map(|(name, _)| (name, true))
        }
        _ => None,
    }
}

fn element_of(name: Use<'_>) -> Option<Element> {
    name.expression().map_or(Some((name.referent(), false)), element)
}

impl NameSource {
    fn indexed(self, indexed: bool) -> Self {
        match self {
            _ if !indexed => self,
            Self::Array(kind) => Self::Object(kind),
            Self::Object(_) | Self::Other => Self::Other,
        }
    }
}

impl<'m> Objects<'m> {
    pub fn of(model: &'m Model) -> Self {
        let mut objects = Self { model, sources: HashMap::new() };
        // For each name, the parameters that it or an element of it is passed to.
        let mut passed: HashMap<Referent, Vec<Element>> = HashMap::new();
        let mut found = Vec::new();
        for node in model.nodes() {
            let Term::Call(callee, arguments) = node.term() else { continue };
            for (parameter, argument) in callee.parameters().zip(arguments) {
                let parameter = Referent::Bound(parameter.id());
                let Some((name, indexed)) = element_of(argument) else {
                    found.push((parameter, NameSource::Other));
                    continue;
                };
                passed.entry(name).or_default().push((parameter, indexed));
                if node.object().is_some() && !argument.is_written() {
                    let source = if indexed { NameSource::Array } else { NameSource::Object };
                    found.push((name, source(callee.id())));
                }
            }
        }
        let declared: HashSet<Referent> = found.iter().map(|&(name, _)| name).collect();
        let others =
            passed.keys().filter(|&&name| !declared.contains(&name) && !objects.is_parameter(name));
        found.extend(others.map(|&name| (name, NameSource::Other)));
        while let Some((name, source)) = found.pop() {
            let sources = objects.sources.entry(name).or_default();
            let source = if sources.len() < MAX_SOURCES || sources.contains(&source) {
                source
            } else {
                NameSource::Other
            };
            if sources.insert(source) {
                let parameters = passed.get(&name).into_iter().flatten();
                found.extend(
                    parameters.map(|&(parameter, indexed)| (parameter, source.indexed(indexed))),
                );
            }
        }
        objects
    }

    fn is_parameter(&self, name: Referent) -> bool {
        matches!(name, Referent::Bound(id) if self.model.binders[id.index()].node.is_none())
    }

    fn sources(&self, name: Option<Element>) -> Vec<NameSource> {
        match name
            .map(|(name, indexed)| (self.sources.get(&name), self.is_parameter(name), indexed))
        {
            Some((Some(sources), _, indexed)) => {
                sources.iter().map(|it| it.indexed(indexed)).collect()
            }
            // Nothing calls this copy of its definition.
            Some((None, true, _)) => Vec::new(),
            Some((None, false, _)) | None => vec![NameSource::Other],
        }
    }

    /// What a use can stand for.
    pub fn of_use(&self, name: Use<'_>) -> Vec<NameSource> {
        self.sources(element_of(name))
    }

    pub fn of_expression(&self, name: &Expression) -> Vec<NameSource> {
        self.sources(element(name))
    }
}
