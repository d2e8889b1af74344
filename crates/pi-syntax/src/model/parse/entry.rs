//! From a text to a model or a pattern: the steps round the parser.

use super::{Parser, normalise, too_large};
use crate::model::diagnostic::{MAX_REPORTED, locate, quoted};
use crate::model::elaborate::elaborate;
use crate::model::lines::Lines;
use crate::model::spelling::nearest;
use crate::model::{Diagnostic, Diagnostics, Grammar, Model, Node, lint};

fn read(
    text: &str,
    grammar: Grammar,
    settings: &[(String, String)],
    host: Option<&Model>,
) -> Result<Model, Diagnostics> {
    // Normalising shrinks a text to a third at most, so a longer one need not be looked at.
    let text = (text.len() / 3 <= Model::MAX_BYTES).then(|| normalise(text));
    let Some(text) = text.filter(|text| text.len() <= Model::MAX_BYTES) else {
        return Err(too_large());
    };
    let plain =
        (grammar == Grammar::Third && host.is_none()).then(|| Parser::without_values(&text));
    let tables = || Parser { settings, ..Parser::new(&text, grammar, host) }.tables();
    let mut model = match plain.flatten().map_or_else(tables, Ok) {
        Ok(model) => model,
        Err(errors) => return Err(Diagnostics::new(text, errors)),
    };
    check_settings(&model, settings)?;
    model.nodes.shrink_to_fit();
    model.uses.shrink_to_fit();
    model.binders.shrink_to_fit();
    model.lines = Lines::new(&text);
    model.text = text;
    model.parentheses.sort_by_key(|&(node, _)| node);
    let warnings = lint::warnings(&model);
    model.warnings.extend(warnings);
    if model.has_values() && host.is_none() {
        model = elaborate(model)?;
    }
    locate(&mut model.warnings, &model.text, &model.lines);
    Ok(model)
}

fn check_settings(model: &Model, settings: &[(String, String)]) -> Result<(), Diagnostics> {
    let constants = || model.constants().map(|(name, _)| name);
    let Some((name, _)) = settings.iter().find(|(set, _)| constants().all(|name| name != set))
    else {
        return Ok(());
    };
    let listed: Vec<_> = constants().take(MAX_REPORTED).map(quoted).collect();
    let help = match nearest(name, constants()) {
        _ if listed.is_empty() => {
            "it has none: a constant is declared as in `const N = 3`".to_owned()
        }
        Some(near) if name.len() > 2 => format!("did you mean {}?", quoted(near)),
        _ => format!("it has {}", listed.join(", ")),
    };
    Err(Diagnostics::whole(
        format!("the model has no constant {} to set", quoted(name)),
        Some(&help),
    ))
}

impl Model {
    /// The largest text that [`Model::parse`] reads, in bytes: 16 MiB.
    pub const MAX_BYTES: usize = 16 << 20;

    /// How many parentheses may be open at once, and how many prefixes, restrictions, matches
    /// and replications may stand above a process. The operands of one `|` or `+` do not nest.
    pub const MAX_NESTING: usize = 10_000;

    /// Reads a model. Line ends and accents are normalised first, so positions are the same
    /// however the text was saved.
    ///
    /// # Errors
    ///
    /// The errors in the text, or that it is past [`Model::MAX_BYTES`] or [`Model::MAX_NESTING`].
    pub fn parse(text: &str) -> Result<Self, Diagnostics> {
        Self::parse_in(text, Grammar::Third)
    }

    /// Reads a text that was stored with its [`Model::grammar`], with the meaning that it had then.
    ///
    /// # Errors
    ///
    /// Those of [`Model::parse`].
    pub fn parse_in(text: &str, grammar: Grammar) -> Result<Self, Diagnostics> {
        read(text, grammar, &[], None)
    }

    /// Reads a text with some of its constants overridden, each by a name and a value.
    ///
    /// # Errors
    ///
    /// Those of [`Model::parse`], or that a setting names no constant or gives no value.
    pub fn parse_with(
        text: &str,
        grammar: Grammar,
        settings: &[(String, String)],
    ) -> Result<Self, Diagnostics> {
        read(text, grammar, settings, None)
    }

    /// The earliest grammar in which [`Model::text`] means this model.
    pub fn grammar(&self) -> Grammar {
        self.grammar
    }

    /// What is legal in the text but probably a mistake: at most twenty, in source order.
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.warnings
    }

    /// Reads one process with holes, such as `a1._`, which may call this model's definitions.
    /// A name in it can end in a number, as in `x#2`, which is how a run tells its names apart.
    ///
    /// # Errors
    ///
    /// The errors in `text`, with spans in [`Diagnostics::text`].
    pub fn pattern(&self, text: &str) -> Result<Pattern, Diagnostics> {
        let grammar = if self.has_values() { Grammar::Third } else { Grammar::Second };
        read(text, grammar, &[], Some(self)).map(Pattern)
    }
}

impl std::str::FromStr for Model {
    type Err = Diagnostics;

    fn from_str(text: &str) -> Result<Self, Diagnostics> {
        Self::parse(text)
    }
}

/// A process with holes, to be matched against threads. Made by [`Model::pattern`].
///
/// It lives in a model of its own, where the definitions that it calls have their names and
/// arities but a hole for a body. Compare calls by name and free names by spelling.
#[derive(Clone, Debug)]
pub struct Pattern(Model);

impl Pattern {
    /// The process.
    pub fn root(&self) -> Node<'_> {
        self.0.main()
    }

    /// The text that it was read from.
    pub fn text(&self) -> &str {
        self.0.text()
    }
}
