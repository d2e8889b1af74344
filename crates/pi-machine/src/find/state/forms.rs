//! Threads without their history.
//!
//! A **form** is a place in the code and the values of the variables that are still needed there.
//! Its **silhouette** is the form with its mobile names numbered 0, 1, 2 in the order of their first use.
//! A form is kept as its silhouette and the true numbers, so renumbering never has to look at a value.
//!
//! A **note** is a form that stands for no thread. It says that the environment has been sent a
//! private global or a derived name, since those have no flag for that.

use std::sync::Arc;

use itertools::Itertools;
use pi_syntax::model::NodeId;
use rustc_hash::FxHashMap;

use super::catalogue::Catalogue;
use super::names::Naming;
use super::{Access, Space};
use crate::error::Refusal;
use crate::exec::code::{Code, Var};
use crate::exec::engine::Closure;
use crate::exec::frames::FrameId;
use crate::exec::values::Values;
use crate::find::budget::Halt;
use crate::ids::{Name, UnfoldingId, index};

index! {
    pub(crate) Form;
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Silhouette(u32);

/// The node of every note.
const NOTE: NodeId = NodeId(u32::MAX);

/// How many threads there are of each form, in ascending order of form.
pub(crate) type State = Vec<(Form, u32)>;

pub(crate) struct FormTable {
    naming: Naming,
    values: Arc<Values>,
    silhouettes: Catalogue<NodeId, Name>,
    forms: Catalogue<Silhouette, u32>,
    /// Some form has a mobile name.
    pub has_mobiles: bool,
    pub has_notes: bool,
    /// What a form becomes when some names are let out, under the number that `leaks` gives them.
    leaks: Catalogue<Form, Name>,
    leaked: Vec<Form>,
    /// For each node at which a thread has stood, its live variables.
    variables: FxHashMap<NodeId, Vec<Var>>,
    /// For each body, a frame for the sender and one for the receiver, into which forms are loaded.
    frames: Vec<[Option<FrameId>; 2]>,
}

impl FormTable {
    pub fn new(code: &Code) -> FormTable {
        FormTable {
            naming: Naming::new(code),
            values: Arc::clone(&code.values),
            has_notes: false,
            silhouettes: Catalogue::default(),
            forms: Catalogue::default(),
            has_mobiles: false,
            leaks: Catalogue::default(),
            leaked: Vec::new(),
            variables: FxHashMap::default(),
            frames: vec![[None; 2]; code.bodies().len()],
        }
    }

    pub fn bytes(&self) -> usize {
        self.silhouettes.bytes() + self.forms.bytes() + self.leaks.bytes() + 64 * self.values.size()
    }

    #[inline]
    pub fn silhouette(&self, form: Form) -> Silhouette {
        self.forms.get(form.0).0
    }

    /// Where its thread stands. A note has no place.
    #[inline]
    pub fn node(&self, form: Form) -> Option<NodeId> {
        Some(self.silhouettes.get(self.silhouette(form).0).0).filter(|&node| node != NOTE)
    }

    /// The node and the values of every silhouette of a thread, in the order in which they were met.
    pub fn silhouettes(&self) -> impl Iterator<Item = (NodeId, &[Name])> {
        (0..self.silhouettes.len())
            .map(|silhouette| self.silhouettes.get(silhouette))
            .filter(|silhouette| silhouette.0 != NOTE)
    }

    /// The numbers of its mobile names, in the order of their first use.
    #[inline]
    pub fn mobiles(&self, form: Form) -> &[u32] {
        self.forms.get(form.0).1
    }

    pub fn values(&self, form: Form) -> impl Iterator<Item = Name> {
        let (silhouette, numbers) = self.forms.get(form.0);
        let values = self.silhouettes.get(silhouette.0).1.iter();
        let mut real = |name| self.naming.renumbered(name, |nth| numbers[nth as usize]);
        values.map(
            move |&value| {
                if numbers.is_empty() { value } else { self.values.renamed(value, &mut real) }
            },
        )
    }

    /// The live variables of a form, with their values.
    pub fn bindings(&self, form: Form) -> impl Iterator<Item = (Var, Name)> {
        let variables = self.node(form).and_then(|node| self.variables.get(&node));
        variables.into_iter().flatten().copied().zip(self.values(form))
    }

    /// The form of a thread at a node, given the value of each variable.
    pub fn of(&mut self, code: &Code, node: NodeId, value: impl FnMut(Var) -> Name) -> Form {
        let variables = self.variables.entry(node).or_insert_with(|| code.live_variables(node));
        let values = variables.iter().copied().map(value).collect();
        self.intern(node, values)
    }

    /// The note that the environment has been sent a name.
    pub fn note(&mut self, name: Name) -> Form {
        self.has_notes = true;
        self.intern(NOTE, vec![name])
    }

    fn intern(&mut self, node: NodeId, mut values: Vec<Name>) -> Form {
        let (mut numbers, mut places) = (Vec::new(), FxHashMap::default());
        let mut place = |number| {
            *places.entry(number).or_insert_with(|| {
                numbers.push(number);
                numbers.len() as u32 - 1
            })
        };
        for value in &mut values {
            *value =
                self.values.renamed(*value, &mut |name| self.naming.renumbered(name, &mut place));
        }
        self.has_mobiles |= !numbers.is_empty();
        Form(self.forms.intern(Silhouette(self.silhouettes.intern(node, &values)), &numbers))
    }
}

impl Access<'_> {
    /// A form with other numbers for its mobile names.
    #[inline]
    pub(super) fn renumbered(&mut self, form: Form, numbers: &[u32]) -> Result<Form, Halt> {
        let silhouette = self.forms.silhouette(form);
        match self.forms.forms.find(silhouette, numbers) {
            Some(known) => Ok(Form(known)),
            None => Ok(Form(self.sole()?.forms.forms.intern(silhouette, numbers))),
        }
    }

    /// A form once the environment knows these names, which are in ascending order.
    pub(super) fn after_leak(&mut self, form: Form, names: &[Name]) -> Result<Form, Halt> {
        if let Some(known) = self.forms.leaks.find(form, names) {
            return Ok(self.forms.leaked[known as usize]);
        }
        let forms = &mut self.sole()?.forms;
        let mut flagged =
            |name| names.binary_search(&name).map_or(name, |_| forms.naming.known(name));
        let values =
            forms.values(form).map(|value| forms.values.renamed(value, &mut flagged)).collect();
        let after = forms.intern(forms.node(form).unwrap_or(NOTE), values);
        forms.leaks.intern(form, names);
        forms.leaked.push(after);
        Ok(after)
    }
}

impl Space {
    /// A thread of this form, valid until another is loaded on the same side, 0 or 1.
    pub fn load(&mut self, form: Form, side: usize) -> Result<Closure, Refusal> {
        let node = self.forms.node(form).ok_or(Refusal::Absent)?;
        let (code, frames) = (&self.code, &mut self.engine.frames);
        let bodies = std::iter::successors(Some(code.body_of(node)), |&body| code.body(body).outer);
        let mut outer = None;
        for body in bodies.collect_vec().into_iter().rev() {
            let frame = &mut self.forms.frames[body.index()][side];
            if frame.is_none() {
                let made = frames.allocate(code.body(body).slots, outer, UnfoldingId::MAIN)?;
                // A second holder keeps a call from taking the frame over.
                frames.retain(made);
                *frame = Some(made);
            }
            outer = *frame;
        }
        let frame = outer.ok_or(Refusal::Absent)?;
        self.forms.bindings(form).for_each(|(var, name)| frames.set(frame, var, name));
        let thread = Closure { node, frame };
        self.engine.prepare(code, thread).map(|_| thread)
    }
}
