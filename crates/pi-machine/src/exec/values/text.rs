//! How scalars and paths are written, and read back.

use std::fmt;

use elsa::sync::FrozenMap;
use pi_syntax::model::{GlobalId, LabelId, Scalar};

use super::{Path, Selector, Values};
use crate::ids::Name;

/// The texts asked for so far. They are kept, since a [`Label`](crate::Label) borrows them.
#[derive(Default)]
pub(super) struct Texts {
    scalars: FrozenMap<Scalar, String>,
    paths: FrozenMap<Path, String>,
}

impl fmt::Debug for Texts {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Texts").finish_non_exhaustive()
    }
}

impl Values {
    pub fn scalar_text(&self, scalar: Scalar) -> &str {
        let texts = &self.texts.scalars;
        texts.get(&scalar).unwrap_or_else(|| texts.insert(scalar, scalar.to_string()))
    }

    /// Such as `[2]:lock`.
    pub fn path_text(&self, path: Path) -> &str {
        if path == Path::EMPTY {
            return "";
        }
        self.texts.paths.get(&path).unwrap_or_else(|| {
            let links = self.beginnings(path).filter_map(|path| self.last(path));
            let links = Vec::from_iter(links.map(|(_, selector)| self.selector_text(selector)));
            self.texts.paths.insert(path, links.into_iter().rev().collect())
        })
    }

    fn selector_text(&self, selector: Selector) -> String {
        match selector {
            Selector::Label(label) => format!(":{}", self.model.label(label).unwrap_or_default()),
            // No real name has a hole as an index. It stands for one that is not known yet.
            Selector::Index(Name::ERASED) => "[_]".to_owned(),
            Selector::Index(index) => match self.scalar(index) {
                Some(scalar) => format!("[{scalar}]"),
                None => {
                    format!("[{}]", self.model.global(GlobalId(index.0 - 1)).unwrap_or_default())
                }
            },
        }
    }

    /// Divides a written name into its root and its path.
    pub fn divide(text: &str) -> (&str, &str) {
        text.split_at(text.find(['[', ':']).unwrap_or(text.len()))
    }

    /// The opposite of [`Values::path_text`]. None if the model has no such label or free name.
    pub fn read_path(&self, mut text: &str) -> Option<Path> {
        let mut path = Path::EMPTY;
        while !text.is_empty() {
            let selector;
            (selector, text) = if let Some(rest) = text.strip_prefix(':') {
                let (label, rest) = Values::divide(rest);
                let id = self.model.labels().position(|known| known == label)?;
                (Selector::Label(LabelId(id as u32)), rest)
            } else {
                let (index, rest) = text.strip_prefix('[')?.split_once(']')?;
                (Selector::Index(self.read_index(index)?), rest)
            };
            path = self.extend(path, selector);
        }
        Some(path)
    }

    fn read_index(&self, text: &str) -> Option<Name> {
        let free = self.model.globals().position(|name| name == text);
        let scalar =
            || text.parse().map(Scalar::Integer).ok().or(text.parse().map(Scalar::Truth).ok());
        free.map(|id| Name::global(GlobalId(id as u32))).or_else(|| Some(self.of_scalar(scalar()?)))
    }
}
