//! Which notation a file is in, and the way from its bytes to a model.

use pi_syntax::model::{Diagnostic, Diagnostics, Grammar, Model, Source};

use crate::lexer::{self, Dialect};
use crate::main_process::choose;
use crate::native;
use crate::parse::parse;
use crate::translate::translate;
use crate::tree::{Kind, Node};

/// A way to write a model.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Notation {
    /// The model language of `pi-syntax`.
    Pi,
    /// CCS, as in CAAL, the Concurrency Workbench and pseuCo.
    Ccs,
    /// The Mobility Workbench.
    Mwb,
}

/// A file that was read.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Import {
    /// The model. Its text is the translation.
    pub model: Model,
    /// What the file was read as.
    pub notation: Notation,
    /// The definition that was taken as the main process, if nobody had named one.
    pub chosen_main: Option<String>,
    /// Warnings about the translation. The model has its own.
    pub warnings: Vec<Diagnostic>,
    /// The text that those warnings point into. It may be empty if there are none.
    pub original: String,
}

impl Import {
    fn of(model: Model, notation: Notation) -> Self {
        Self { model, notation, chosen_main: None, warnings: Vec::new(), original: String::new() }
    }
}

/// Reads a file in any [`Notation`].
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Reader {
    from: Option<Notation>,
    by_extension: Option<Notation>,
    main: Option<String>,
}

type Read = Result<Import, Diagnostics>;

impl Reader {
    /// Reads this notation, whatever the file looks like.
    pub fn from(self, notation: Notation) -> Self {
        Self { from: Some(notation), ..self }
    }

    /// Takes the file's extension as a hint: `ccs`, `cwb`, `mwb`, `ag` or `pi`.
    pub fn extension(self, extension: &str) -> Self {
        let by_extension = match extension.to_ascii_lowercase().as_str() {
            "ccs" | "cwb" => Some(Notation::Ccs),
            "mwb" | "ag" => Some(Notation::Mwb),
            "pi" => Some(Notation::Pi),
            _ => None,
        };
        Self { by_extension, ..self }
    }

    /// Runs this definition. Its parameters become free names.
    pub fn main(self, definition: impl Into<String>) -> Self {
        Self { main: Some(definition.into()), ..self }
    }

    /// Reads the bytes of a file.
    ///
    /// # Errors
    ///
    /// The errors in the file, which point into its own text.
    pub fn read(&self, bytes: &[u8]) -> Read {
        match self.from {
            Some(Notation::Pi) => self.native(Model::from_bytes(bytes)),
            Some(Notation::Ccs) => self.foreign(bytes, Notation::Ccs).or_else(|errors| {
                self.native(Model::from_bytes(bytes))
                    .map_or(Err(errors), |own| scoped_as_ccs(&own.model))
            }),
            Some(Notation::Mwb) => self.foreign(bytes, Notation::Mwb),
            None => self.recognised(bytes),
        }
    }

    fn recognised(&self, bytes: &[u8]) -> Read {
        let own = Model::from_bytes(bytes);
        let named = self.by_extension.filter(|&notation| notation != Notation::Pi);
        let text = match &own {
            Ok(own) if !has_agents(own.text()) => {
                // What the first grammar read keeps its meaning, whatever the file is called.
                let is_new = own.grammar() != Grammar::First;
                let other = named.filter(|_| is_new).and_then(|it| self.foreign(bytes, it).ok());
                if let Some(other) = other {
                    return Ok(other);
                }
                None
            }
            Ok(own) => Some(own.text()),
            Err(errors) => Some(errors.text()),
        };
        match text.and_then(|text| named.or_else(|| self.by_content(text))) {
            Some(notation) => self.foreign(bytes, notation),
            None if named == Some(Notation::Ccs) => self.native(own).map(warn_of_precedence),
            None => self.native(own),
        }
    }

    fn by_content(&self, text: &str) -> Option<Notation> {
        let ccs = parse(text, Dialect::of_ccs(text), false);
        if has_agents(text) {
            let (tokens, _) = lexer::tokens(text, Dialect::Mwb);
            let has = |word| tokens.iter().any(|token| &text[token.span.range()] == word);
            let is_ccs = match (ccs, parse(text, Dialect::Mwb, false)) {
                (Ok(_), Ok(_)) => has(";") || !has("t"),
                (Err(ccs), Err(mwb)) => ccs.span.start >= mwb.span.start,
                (ccs, _) => ccs.is_ok(),
            };
            return Some(if is_ccs { Notation::Ccs } else { Notation::Mwb });
        }
        let ccs = ccs.ok().filter(|file| !file.tree.definitions.is_empty())?;
        let has_comments =
            text.lines().any(|line| line.trim_start().starts_with("* ") || line.contains("; *"));
        // A `.pi` with a main process is ours with a slip in it, and gets help with that.
        let is_ours = self.by_extension == Some(Notation::Pi) && ccs.main.is_some();
        ((ccs.is_foreign || has_comments) && !is_ours).then_some(Notation::Ccs)
    }

    /// The model as it was read, or with the main process that is asked for.
    fn native(&self, model: Result<Model, Diagnostics>) -> Read {
        let Some(main) = &self.main else { return Ok(Import::of(model?, Notation::Pi)) };
        let source = Source::new(model.as_ref().map_or_else(Diagnostics::text, Model::text));
        let model = model
            .or_else(|errors| Model::parse(&format!("{}\n;0", source.text())).or(Err(errors)))?;
        let edits = native::set_main(source.text(), &model, main)
            .map_err(|error| source.errors(vec![*error]))?;
        Ok(Import::of(edits.model(&source)?, Notation::Pi))
    }

    fn foreign(&self, bytes: &[u8], notation: Notation) -> Read {
        // This dialect has the comments of all three.
        let source = Source::from_bytes(bytes, |rest| Some(Dialect::PseuCo.comment(rest)?.0))?;
        let (text, failed) = (source.text(), |error: Box<Diagnostic>| source.errors(vec![*error]));
        let dialect = if notation == Notation::Mwb { Dialect::Mwb } else { Dialect::of_ccs(text) };
        let mut file = parse(text, dialect, self.main.is_some()).map_err(failed)?;
        if !file.errors.is_empty() {
            return Err(source.errors(file.errors));
        }
        let main =
            file.main.is_none().then(|| choose(&file.tree.definitions, self.main.as_deref()));
        let main = main.transpose().map_err(failed)?;
        translate(text, &file.tree, main, &mut file.edits).map_err(failed)?;
        let chosen_main = main.filter(|_| self.main.is_none()).map(|main| main.name.to_owned());
        drop(file.tree);
        let (model, warnings) = (file.edits.model(&source)?, source.warnings(file.warnings));
        Ok(Import { model, notation, chosen_main, warnings, original: text.to_owned() })
    }
}

/// Whether `agent Name` stands anywhere outside comments.
fn has_agents(text: &str) -> bool {
    text.contains("agent") && {
        let (tokens, _) = lexer::tokens(text, Dialect::Mwb);
        let word = |token: lexer::Token| &text[token.span.range()];
        tokens.windows(3).enumerate().any(|(at, three)| {
            let is_channel = at > 0 && matches!(word(tokens[at - 1]), "." | "|" | "+" | "=" | "'");
            word(three[0]) == "agent"
                && !is_channel
                && !three[1].starts_line
                && word(three[1]).starts_with(char::is_uppercase)
                && matches!(word(three[2]), "=" | "(" | "-" | "^" | "?" | "!")
        })
    }
}

/// Warns if a model in a file that is named as CCS would be grouped otherwise in CCS.
fn warn_of_precedence(mut import: Import) -> Import {
    let source = Source::new(import.model.text());
    let Ok(file) = parse(source.text(), Dialect::Caal, false) else { return import };
    let is_regrouped = |node: &&Node<'_>| matches!(node.kind, Kind::Par { in_sum: true });
    if let Some(par) = file.tree.nodes.iter().find(is_regrouped) {
        let message = "this is read in the model language, where `+` binds tighter than `|`";
        let warning =
            Diagnostic::warning(par.span, message).help("add parentheses, or use `--from ccs`");
        import.warnings = source.warnings(vec![warning]);
        import.original = source.text().to_owned();
    }
    import
}

/// A text in the model language whose author expects restrictions to reach into definitions.
fn scoped_as_ccs(model: &Model) -> Read {
    let source = Source::new(model.text());
    let edits =
        native::reach_into_definitions(model).map_err(|error| source.errors(vec![*error]))?;
    Ok(Import::of(edits.model(&source)?, Notation::Ccs))
}
