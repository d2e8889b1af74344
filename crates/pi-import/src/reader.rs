//! The way from the bytes of a file to a model.

use pi_syntax::model::{Diagnostic, Diagnostics, Grammar, Model, Source};

use crate::lexer::{self, Dialect};
use crate::parse::{File, parse};
use crate::question::{Question, Script};
use crate::translate::translate;
use crate::tree::NodeId;
use crate::{Checked, main_process, native, project, recognise, refuse};

/// A way to write a model.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Notation {
    /// The model language of `pi-syntax`.
    Pi,
    /// CCS, as in CAAL and the Concurrency Workbench. A text of pseuCo is read as that.
    Ccs,
    /// The Mobility Workbench.
    Mwb,
    /// The CCS of pseuCo, with values.
    Pseuco,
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
    /// The free names that the main definition is called with, for the parameters that the file
    /// gives it. Those that the translation adds are not among them.
    pub parameters: Vec<String>,
    /// The commands of a script, or the properties of a project, that can be answered.
    pub questions: Vec<Question>,
    /// How many other commands or properties it has.
    pub skipped: usize,
    /// Warnings about the translation. The model has its own.
    pub warnings: Vec<Diagnostic>,
    /// The text that those warnings point into. It may be empty if there are none.
    pub original: String,
}

impl Import {
    fn of(model: Model, notation: Notation) -> Self {
        let (chosen_main, parameters, questions, skipped, warnings, original) = Default::default();
        Self { model, notation, chosen_main, parameters, questions, skipped, warnings, original }
    }
}

/// Reads a file in any [`Notation`].
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Reader {
    from: Option<Notation>,
    by_extension: Option<Notation>,
    main: Option<String>,
    arguments: Vec<String>,
    settings: Vec<(String, String)>,
}

type Read = Result<Import, Diagnostics>;

impl Reader {
    /// Reads this notation, whatever the file looks like.
    pub fn from(self, notation: Notation) -> Self {
        Self { from: Some(notation), ..self }
    }

    /// Takes the file's extension as a hint: `ccs`, `cwb`, `caal`, `pseuco`, `mwb`, `ag` or `pi`.
    pub fn extension(self, extension: &str) -> Self {
        let by_extension = match extension.to_ascii_lowercase().as_str() {
            "ccs" | "cwb" | "caal" => Some(Notation::Ccs),
            "pseuco" => Some(Notation::Pseuco),
            "mwb" | "ag" => Some(Notation::Mwb),
            "pi" => Some(Notation::Pi),
            _ => None,
        };
        Self { by_extension, ..self }
    }

    /// Runs this definition. Its parameters become free names. In a file that is translated it can
    /// also be a process in that file's notation, such as `Cell(a, b)` or `Counter[0]`.
    pub fn main(self, definition: impl Into<String>) -> Self {
        Self { main: Some(definition.into()), ..self }
    }

    /// Calls the main definition with these free names, if it has as many parameters. Give it the
    /// [`Import::parameters`] of another model to match the two by position.
    pub fn arguments(self, arguments: Vec<String>) -> Self {
        Self { arguments, ..self }
    }

    /// Gives a constant of the model another value. It is an error if there is no such constant.
    pub fn set(mut self, name: impl Into<String>, value: impl Into<String>) -> Self {
        self.settings.push((name.into(), value.into()));
        self
    }

    /// Reads the bytes of a file.
    ///
    /// # Errors
    ///
    /// The errors in the file, which point into its own text, or into the text in a project.
    pub fn read(&self, bytes: &[u8]) -> Read {
        match self.from {
            Some(Notation::Pi) => self.native(self.own(bytes)),
            Some(Notation::Ccs) => self.foreign(bytes, Notation::Ccs).or_else(|errors| {
                // pseuCo's text can be a model too, and what is refused in it must stay refused.
                let is_ccs = recognise::parse_ccs(errors.text(), 0).is_ok();
                let own = (!is_ccs).then(|| self.native(self.own(bytes)).ok()).flatten();
                own.map_or(Err(errors), |own| self.scoped_as_ccs(own))
            }),
            Some(notation @ (Notation::Mwb | Notation::Pseuco)) => self.foreign(bytes, notation),
            None => self.recognised(bytes),
        }
    }

    fn own(&self, bytes: &[u8]) -> Result<Model, Diagnostics> {
        Model::from_bytes_with(bytes, &self.settings)
    }

    fn recognised(&self, bytes: &[u8]) -> Read {
        let own = self.own(bytes);
        let text = own.as_ref().map_or_else(Diagnostics::text, Model::text);
        let notation = match project::is_project(text) {
            true => Some(Notation::Ccs),
            false => recognise::foreign(&own, self.by_extension),
        };
        if let Some(notation) = notation {
            drop(own);
            return self.foreign(bytes, notation);
        }
        let may_run = own.is_ok() || self.main.is_some();
        let doubt = may_run.then(|| recognise::doubt(text, own.as_ref().ok(), self.by_extension));
        let Some(doubt) = doubt.flatten() else { return self.native(own) };
        let source = Source::new(text);
        let (warnings, original) = (source.warnings(vec![doubt]), source.text().to_owned());
        Ok(Import { warnings, original, ..self.native(own)? })
    }

    /// The model as it was read, or with the main process that is asked for.
    fn native(&self, model: Result<Model, Diagnostics>) -> Read {
        let Some(main) = &self.main else { return Ok(Import::of(model?, Notation::Pi)) };
        let source = Source::new(model.as_ref().map_or_else(Diagnostics::text, Model::text));
        let completed = format!("{}\n;0", source.text());
        let model = model.or_else(|errors| {
            Model::parse_with(&completed, Grammar::Third, &self.settings).or(Err(errors))
        })?;
        let failed = |error: Box<Diagnostic>| source.errors(vec![*error]);
        let parameters = self.free(native::parameters(&model, main).map_err(failed)?);
        let edits = native::set_main(source.text(), &model, &main_process::call(main, &parameters));
        Ok(Import { parameters, ..Import::of(edits.model(&source, &self.settings)?, Notation::Pi) })
    }

    /// A text in the model language whose author expects restrictions to reach into definitions.
    fn scoped_as_ccs(&self, own: Import) -> Read {
        let source = Source::new(own.model.text());
        let edits = native::reach_into_definitions(&own.model)
            .map_err(|error| source.errors(vec![*error]))?;
        Ok(Import { model: edits.model(&source, &self.settings)?, notation: Notation::Ccs, ..own })
    }

    /// The names to call the main definition with.
    fn free(&self, parameters: Vec<String>) -> Vec<String> {
        if self.arguments.len() == parameters.len() { self.arguments.clone() } else { parameters }
    }

    fn foreign(&self, bytes: &[u8], notation: Notation) -> Read {
        let (mut source, mut project) = (Source::from_bytes(bytes, lexer::prose)?, None);
        if project::is_project(source.text()) {
            (source, project) =
                project::open(&source).map(|(text, script)| (text, Some(script)))?;
        }
        // A process that is given as the main one is read as the last line of the file.
        let main_from = if self.main.is_some() { source.text().len() } else { 0 };
        if let Some(main) = self.main.as_ref().filter(|it| it.contains(|c| "([<.|+\\ ".contains(c)))
        {
            source = Source::new(&format!("{}\n{main}", source.text()));
        }
        let (text, failed) = (source.text(), |error: Box<Diagnostic>| source.errors(vec![*error]));
        let file = match notation {
            _ if project.is_some() => parse(text, Dialect::Caal, main_from),
            Notation::Mwb => parse(text, Dialect::Mwb, main_from),
            Notation::Pseuco => parse(text, Dialect::PseuCo, main_from),
            Notation::Ccs | Notation::Pi => recognise::parse_ccs(text, main_from),
        };
        let mut file = file.map_err(failed)?;
        if !file.errors.is_empty() {
            return Err(source.errors(file.errors));
        }
        let is_guess = self.from.or(self.by_extension).is_none() && project.is_none();
        file.warnings.extend(recognise::guessed_precedence(&file).filter(|_| is_guess));

        let script = project.unwrap_or_else(|| std::mem::take(&mut file.script));
        let (main, chosen_main, parameters) = self.main_of(&mut file, &script).map_err(failed)?;
        translate(&mut file, text, main, &parameters).map_err(failed)?;
        let questions = script.questions(&file.tree);
        let skipped = script.commands - questions.len();
        let notation = match file.dialect {
            Dialect::Caal | Dialect::Textbook => Notation::Ccs,
            Dialect::PseuCo => Notation::Pseuco,
            Dialect::Mwb => Notation::Mwb,
        };
        // The tree is dropped here, before the model is built.
        let File { edits, warnings, .. } = { file };
        let (model, warnings) = (edits.model(&source, &self.settings)?, source.warnings(warnings));
        let original = text.to_owned();
        Ok(Import {
            model,
            notation,
            chosen_main,
            parameters,
            questions,
            skipped,
            warnings,
            original,
        })
    }

    /// The main process, its name if that was a guess, and its arguments.
    fn main_of(
        &self,
        file: &mut File<'_>,
        script: &Script,
    ) -> Checked<(NodeId, Option<String>, Vec<String>)> {
        let tree = &file.tree;
        let definition = match (file.main, &self.main) {
            (Some(written), _) => return Ok((written, None, Vec::new())),
            (None, None) => main_process::guess(tree, &script.about)?,
            (None, Some(wanted)) => match tree.definitions.iter().find(|it| it.name == wanted) {
                Some(definition) => definition,
                None => {
                    let all: Vec<_> =
                        tree.definitions.iter().map(|it| (it.name, it.span)).collect();
                    return main_process::undefined(wanted, &all);
                }
            },
        };
        let (name, body, words) =
            (definition.name, definition.body(), definition.parameters.clone());
        if file.need_values.contains(&body) {
            let help = format!(
                "give them, as in `--main '{name}[{}]'`",
                vec!["0"; words.len()].join(", ")
            );
            return refuse(definition.span, format!("`{name}` needs values to run"), help);
        }
        let own = words.into_iter().map(|word| file.tree.names.spell(word, false)).collect();
        Ok((body, self.main.is_none().then(|| name.to_owned()), self.free(own)))
    }
}
