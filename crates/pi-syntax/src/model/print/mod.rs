//! The printer. What it writes parses back to the same tree.

mod names;
mod walk;

use std::borrow::Cow;
use std::collections::{HashMap, HashSet};
use std::fmt;

use self::walk::walk;
use super::{BinderId, Model, Node, Part, Referent, Use};

/// A piece of a printed process. Joined without separators, the pieces give its text.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Token<'m> {
    /// What is printed.
    pub text: Cow<'m, str>,
    /// The smallest part whose erasure would remove it.
    pub part: Part,
}

type Spell<'a> = Box<dyn Fn(Use<'_>) -> Option<String> + 'a>;
type Variables<'a> = Box<dyn Fn(Use<'_>, BinderId) -> Option<String> + 'a>;

/// A process, ready to be displayed on one line. Made by [`Node::printer`].
///
/// ```
/// # use pi_syntax::model::Model;
/// let model: Model = "Relay(a, b) = a(x).b<x>.Relay(a, b)  Relay(left, right)".parse()?;
/// let body = model.definitions().next().unwrap().body();
/// let live = body.printer().spell(|name| Some(name.name().to_uppercase()));
/// assert_eq!(live.limit(10).to_string(), "A(x).B<x>.…");
/// # Ok::<(), pi_syntax::model::Diagnostics>(())
/// ```
#[must_use]
pub struct Printer<'m, 'a> {
    root: Node<'m>,
    spell: Option<Spell<'a>>,
    variables: Option<Variables<'a>>,
    keeps: Option<Box<dyn Fn(Part) -> bool + 'a>>,
    limit: usize,
}

impl<'m> Node<'m> {
    /// Prints it with other names, in part, or cut short. `Display` prints it as it is.
    pub fn printer<'a>(self) -> Printer<'m, 'a> {
        Printer { root: self, spell: None, variables: None, keeps: None, limit: usize::MAX }
    }
}

impl<'m, 'a> Printer<'m, 'a> {
    /// Respells the names that are not bound inside the process; `None` leaves one as written.
    /// A binder that would capture a new spelling gets a prime.
    ///
    /// It is also asked for the value of each expression that is no test and has only such names.
    pub fn spell(mut self, spell: impl Fn(Use<'_>) -> Option<String> + 'a) -> Self {
        self.spell = Some(Box::new(spell));
        self
    }

    /// Respells, in the same way, each variable in an expression that [`Printer::spell`] leaves.
    ///
    /// ```
    /// # use pi_syntax::model::Model;
    /// let model: Model = "Count(n) = tick(d).out<n + d>.Count(n + 1)  Count(0)".parse()?;
    /// let body = model.definitions().next().unwrap().body();
    /// let live = body.printer().variables(|_, _| Some("7".to_owned()));
    /// assert_eq!(live.to_string(), "tick(d).out<7 + d>.Count(7 + 1)");
    /// # Ok::<(), pi_syntax::model::Diagnostics>(())
    /// ```
    pub fn variables(mut self, value: impl Fn(Use<'_>, BinderId) -> Option<String> + 'a) -> Self {
        self.variables = Some(Box::new(value));
        self
    }

    /// Prints `_` for each part that `keeps` refuses.
    pub fn slice(mut self, keeps: impl Fn(Part) -> bool + 'a) -> Self {
        self.keeps = Some(Box::new(keeps));
        self
    }

    /// Stops at the first process or listed name after this many characters, with `…`, and closes
    /// the open brackets. The cost then depends on the limit and not on the process.
    pub fn limit(mut self, characters: usize) -> Self {
        self.limit = characters;
        self
    }

    /// The text in pieces, each with the part that it belongs to.
    pub fn tokens(&self) -> Vec<Token<'m>> {
        let (mut tokens, mut locals) = (Vec::new(), Vec::new());
        let respelled = walk(self, &mut |token, local| {
            locals.extend(local.then_some(tokens.len()));
            tokens.push(token);
        });
        if !respelled.is_empty() {
            let taken: HashSet<String> = tokens.iter().map(|t| t.text.to_string()).collect();
            let mut primed: HashMap<String, String> = HashMap::new();
            let mut given = HashSet::new();
            for at in locals {
                let text = &mut tokens[at].text;
                if respelled.contains(&**text) {
                    let name = primed.entry(text.to_string()).or_insert_with_key(|name| {
                        let mut name = name.clone();
                        while taken.contains(&name) || !given.insert(name.clone()) {
                            name.push('\'');
                        }
                        name
                    });
                    *text = name.clone().into();
                }
            }
        }
        tokens
    }
}

impl Use<'_> {
    /// Whether a definition has the same name.
    pub(super) fn is_also_defined(self) -> bool {
        match self.referent() {
            Referent::Hole => false,
            Referent::Bound(id) => self.model().binders[id.index()].hides,
            Referent::Global(id) => self.model().defined_globals.binary_search(&id).is_ok(),
        }
    }
}

impl Node<'_> {
    /// Whether it is an input that `assert(x)` would not be read as.
    pub(super) fn is_like_an_assertion(self) -> bool {
        self.model().forms.like_assertions.binary_search(&self.id()).is_ok()
    }
}

impl fmt::Debug for Printer<'_, '_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Printer").field("root", &self.root).finish_non_exhaustive()
    }
}

impl fmt::Display for Printer<'_, '_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.spell.is_some() || self.variables.is_some() {
            return self.tokens().iter().try_for_each(|t| f.write_str(&t.text));
        }
        let mut result = Ok(());
        walk(self, &mut |token, _| result = result.and_then(|()| f.write_str(&token.text)));
        result
    }
}

impl fmt::Display for Node<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.printer().fmt(f)
    }
}

/// Prints a line for each definition and for the main process, in source order, without comments.
/// The constants come first, with their values, and then the global names.
impl fmt::Display for Model {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let model = self.written();
        declarations(model, f)?;
        let mut main = Some(model.main());
        for definition in model.definitions().take(model.definitions.len() - model.forms.built_in) {
            if let Some(main) = main.take_if(|main| main.id() < definition.body().id()) {
                writeln!(f, "{main}")?;
            }
            f.write_str(definition.name())?;
            let parameters: Vec<_> = definition.parameters().map(|name| name.name()).collect();
            if !parameters.is_empty() {
                write!(f, "({})", parameters.join(", "))?;
            }
            writeln!(f, " = {}", definition.body())?;
        }
        main.map_or(Ok(()), |main| writeln!(f, "{main}"))
    }
}

fn declarations(model: &Model, f: &mut fmt::Formatter<'_>) -> fmt::Result {
    let constants = model.constants().map(|(name, value)| format!("{name} = {value}"));
    let initialisers = model.forms.initialisers.iter();
    let objects: HashMap<_, _> =
        initialisers.filter_map(|(&at, &name)| Some((name, model.node(at)?))).collect();
    let globals =
        model.binders().take(model.values.private).map(|name| match objects.get(&name.id()) {
            Some(initialiser) => format!("{}{initialiser}", name.name()),
            None => name.name().to_owned(),
        });
    for (keyword, list) in [("const", Vec::from_iter(constants)), ("global", globals.collect())] {
        if !list.is_empty() {
            writeln!(f, "{keyword} {};", list.join(", "))?;
        }
    }
    Ok(())
}
