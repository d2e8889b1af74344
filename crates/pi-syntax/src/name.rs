//! Names and payloads (Figure 2).

use std::fmt;

/// A name `x`, as a de Bruijn index: `0` is the nearest binder.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Name(u32);

impl Name {
    /// The name of the nearest binder.
    pub const ZERO: Name = Name(0);

    /// The name with this index.
    pub const fn new(index: u32) -> Name {
        Name(index)
    }

    /// How many binders lie between the name and its own.
    pub const fn index(self) -> u32 {
        self.0
    }

    /// The same name, seen from inside `binders` more binders.
    pub const fn under(self, binders: u32) -> Name {
        // Only names far past `MAX_NAMES` can saturate.
        Name(self.0.saturating_add(binders))
    }

    /// The same name, seen from outside `binders` binders. `None` if one of them binds it.
    pub fn outside(self, binders: u32) -> Option<Name> {
        self.0.checked_sub(binders).map(Name)
    }
}

/// What an output sends: a name, or `□` where a slice has erased it.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Payload {
    /// `□`
    Erased,
    /// `x`
    Name(Name),
}

impl Payload {
    /// The name, unless it is erased.
    pub const fn name(self) -> Option<Name> {
        match self {
            Payload::Erased => None,
            Payload::Name(x) => Some(x),
        }
    }

    /// The same payload, seen from inside `binders` more binders.
    pub fn under(self, binders: u32) -> Payload {
        self.name().map(|x| x.under(binders)).into()
    }
}

impl From<Name> for Payload {
    fn from(x: Name) -> Payload {
        Payload::Name(x)
    }
}

impl From<Option<Name>> for Payload {
    fn from(x: Option<Name>) -> Payload {
        x.map_or(Payload::Erased, Payload::Name)
    }
}

impl fmt::Display for Name {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

impl fmt::Display for Payload {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Payload::Erased => f.write_str("□"),
            Payload::Name(x) => x.fmt(f),
        }
    }
}

debug_as_display!(Name, Payload);
