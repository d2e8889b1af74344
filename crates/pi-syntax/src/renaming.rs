//! Renamings (Definitions 1 and 2).

use std::collections::{BTreeMap, BTreeSet};
use std::fmt;
use std::sync::Arc;

use crate::{Action, Form, Name, Payload, Process, recurse};

/// A renaming `ρ`, or a slice `σ` of one: a function from names to payloads.
///
/// A renaming is defined on every name, so one `push` serves every context. All but finitely
/// many names are either shifted by one amount or erased. Two renamings are equal when they
/// agree on every name.
#[derive(Clone)]
pub struct Renaming {
    /// How often `table` and `shift` are lifted, kept apart so that lifting is free.
    lifts: u32,
    table: Arc<BTreeMap<Name, Payload>>,
    /// What is added to a name outside the table; `None` erases it.
    shift: Option<i64>,
}

impl Renaming {
    fn new(table: impl IntoIterator<Item = (Name, Payload)>, shift: Option<i64>) -> Renaming {
        let table = Arc::new(table.into_iter().collect());
        Renaming { lifts: 0, table, shift }
    }

    /// `x ↦ x`
    pub fn identity() -> Renaming {
        Renaming::new([], Some(0))
    }

    /// `x ↦ □`
    pub fn erased() -> Renaming {
        Renaming::new([], None)
    }

    /// `x ↦ x + 1`
    pub fn push() -> Renaming {
        Renaming::new([], Some(1))
    }

    /// `0 ↦ z` and `x + 1 ↦ x`
    pub fn pop(z: impl Into<Payload>) -> Renaming {
        Renaming::new([(Name::ZERO, z.into())], Some(-1))
    }

    /// `0 ↦ 1`, `1 ↦ 0` and `x + 2 ↦ x + 2`
    pub fn swap() -> Renaming {
        let (zero, one) = (Name::ZERO, Name::new(1));
        Renaming::new([(zero, one.into()), (one, zero.into())], Some(0))
    }

    /// This renaming, except that `x ↦ z`.
    #[must_use]
    pub fn with(&self, x: Name, z: impl Into<Payload>) -> Renaming {
        let table = self.entries().chain([(x, z.into())]);
        Renaming::new(table, self.shift)
    }

    /// `ρ + 1`, the renaming to use under a binder: `0 ↦ 0` and `x + 1 ↦ ρx + 1`.
    #[must_use]
    pub fn lift(&self) -> Renaming {
        let lifts = self.lifts.saturating_add(1);
        Renaming { lifts, ..self.clone() }
    }

    /// `next ∘ self`
    #[must_use]
    pub fn then(&self, next: &Renaming) -> Renaming {
        let reaching_next = next.exceptions().filter_map(|y| shifted(y, -self.shift?));
        let table = self.exceptions().chain(reaching_next);
        let table = table.map(|x| (x, next.payload(self.name(x))));
        let shift = self.shift.zip(next.shift);
        Renaming::new(table, shift.map(|(a, b)| a.saturating_add(b)))
    }

    /// `ρx`
    pub fn name(&self, x: Name) -> Payload {
        let Some(x) = x.outside(self.lifts) else {
            return x.into();
        };
        let regular = || self.shift.and_then(|by| shifted(x, by)).into();
        let z = self.table.get(&x).copied().unwrap_or_else(regular);
        z.under(self.lifts)
    }

    /// `ρz`, where `ρ□ = □`.
    pub fn payload(&self, z: Payload) -> Payload {
        z.name().map_or(Payload::Erased, |x| self.name(x))
    }

    /// `ρ*a` (Definition 2). An action whose channel is erased becomes `□`.
    pub fn action(&self, a: Action) -> Action {
        let channel = a.channel().and_then(|x| self.name(x).name());
        match (a, channel) {
            (Action::Tau, _) => Action::Tau,
            (Action::Hole, _) | (_, None) => Action::Hole,
            (Action::Input(_), Some(x)) => Action::Input(x),
            (Action::Output(_, z), Some(x)) => Action::Output(x, self.payload(z)),
            (Action::BoundOutput(_, z), Some(x)) => Action::BoundOutput(x, z),
        }
    }

    /// `ρ*P`. A prefix whose channel is erased can never fire, and becomes `□`.
    pub fn process(&self, p: &Process) -> Process {
        use Form::*;
        if p.context() <= self.lifts {
            return p.clone();
        }
        let channel = |x: &Name| self.name(*x).name();
        p.rebuild(recurse(|| match p.form() {
            Hole => Hole,
            Nil => Nil,
            Input(x, p) => channel(x).map_or(Hole, |x| Input(x, self.lift().process(p))),
            Output(x, z, p) => {
                channel(x).map_or(Hole, |x| Output(x, self.payload(*z), self.process(p)))
            }
            Choice(p, q) => Choice(self.process(p), self.process(q)),
            Par(p, q) => Par(self.process(p), self.process(q)),
            Restrict(p) => Restrict(self.lift().process(p)),
            Replicate(p) => Replicate(self.process(p)),
        }))
    }

    /// The pointwise combination `x ↦ f(ρx, σx)`, where `f` picks one of its arguments or `□`,
    /// by which of them are erased or equal. It is how slices of renamings meet and join.
    ///
    /// # Errors
    /// The first error of `f`.
    pub fn zip_with<E>(
        &self,
        other: &Renaming,
        f: impl Fn(Payload, Payload) -> Result<Payload, E>,
    ) -> Result<Renaming, E> {
        let at = |x| f(self.name(x), other.name(x));
        let (names, regular) = self.telling_names(other);
        let shift = at(regular)?.name();
        let shift = shift.map(|y| i64::from(y.index()) - i64::from(regular.index()));
        let table: Result<Vec<_>, E> = names.into_iter().map(|x| Ok((x, at(x)?))).collect();
        Ok(Renaming::new(table?, shift))
    }

    /// The names that `shift` may not account for.
    fn exceptions(&self) -> impl Iterator<Item = Name> {
        let lifted = self.table.keys().map(|x| x.under(self.lifts));
        (0..self.lifts).map(Name::new).chain(lifted)
    }

    fn entries(&self) -> impl Iterator<Item = (Name, Payload)> {
        self.exceptions().map(|x| (x, self.name(x)))
    }

    /// The exceptions of either renaming, and one name that stands for all the others.
    fn telling_names(&self, other: &Renaming) -> (BTreeSet<Name>, Name) {
        let names: BTreeSet<Name> = self.exceptions().chain(other.exceptions()).collect();
        let mut regular = Name::ZERO;
        while names.contains(&regular) {
            regular = regular.under(1);
        }
        (names, regular)
    }
}

fn shifted(x: Name, by: i64) -> Option<Name> {
    let index = i64::from(x.index()).checked_add(by)?;
    u32::try_from(index).ok().map(Name::new)
}

/// The finite renaming `Γ → Γ′` with these pairs. It erases every other name.
impl FromIterator<(Name, Payload)> for Renaming {
    fn from_iter<I: IntoIterator<Item = (Name, Payload)>>(pairs: I) -> Renaming {
        Renaming::new(pairs, None)
    }
}

impl PartialEq for Renaming {
    fn eq(&self, other: &Renaming) -> bool {
        let (names, regular) = self.telling_names(other);
        let mut names = names.into_iter().chain([regular]);
        names.all(|x| self.name(x) == other.name(x))
    }
}

impl Eq for Renaming {}

impl fmt::Display for Renaming {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("{")?;
        for (x, z) in self.entries() {
            write!(f, "{x} ↦ {z}, ")?;
        }
        match self.shift {
            None => f.write_str("x ↦ □}"),
            Some(0) => f.write_str("x ↦ x}"),
            Some(by) => write!(f, "x ↦ x{by:+}}}"),
        }
    }
}

debug_as_display!(Renaming);
