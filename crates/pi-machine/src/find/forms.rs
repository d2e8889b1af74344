//! Threads without their history: a code position and the values of its live variables.

use std::hash::BuildHasher;

use hashbrown::HashTable;
use pi_syntax::model::NodeId;
use rustc_hash::FxBuildHasher;

use super::supply::Naming;
use crate::error::Fault;
use crate::exec::code::{BodyId, Code, Var};
use crate::exec::engine::Closure;
use crate::exec::frames::{FrameId, Frames};
use crate::ids::{Name, UnfoldingId, index};

index! {
    /// An interned thread.
    pub(super) Form;
}

/// How many threads there are of each form, in ascending order of form.
pub(super) type State = Vec<(Form, u32)>;

/// Sorts a state, and adds up the counts of each form.
pub(super) fn tidy(state: &mut State) {
    state.sort_unstable();
    state.dedup_by(|later, earlier| {
        let same = later.0 == earlier.0;
        earlier.1 = earlier.1.saturating_add(if same { later.1 } else { 0 });
        same
    });
}

struct Data {
    node: NodeId,
    /// One more than the highest number of a mobile name in it.
    mobiles: u32,
    values: std::ops::Range<usize>,
}

pub(super) struct Forms<'c> {
    code: &'c Code,
    naming: Naming,
    forms: Vec<Data>,
    values: Vec<Name>,
    table: HashTable<Form>,
    variables: Vec<Option<Box<[Var]>>>,
    /// For each body, a frame for the sender and one for the receiver, into which forms are loaded.
    frames: Vec<[Option<FrameId>; 2]>,
    scratch: Vec<Name>,
}

impl<'c> Forms<'c> {
    pub fn new(code: &'c Code) -> Forms<'c> {
        Forms {
            code,
            naming: Naming::new(code),
            forms: Vec::new(),
            values: Vec::new(),
            table: HashTable::new(),
            variables: vec![None; code.model.nodes().len()],
            frames: vec![[None; 2]; code.bodies().len()],
            scratch: Vec::new(),
        }
    }

    #[inline]
    pub fn bytes(&self) -> usize {
        self.forms.len() * size_of::<Data>()
            + size_of_val(&self.values[..])
            + self.table.capacity() * 6
    }

    #[inline]
    pub fn node(&self, form: Form) -> NodeId {
        self.forms[form.index()].node
    }

    #[inline]
    pub fn mobiles(&self, form: Form) -> usize {
        self.forms[form.index()].mobiles as usize
    }

    #[inline]
    pub fn values(&self, form: Form) -> &[Name] {
        &self.values[self.forms[form.index()].values.clone()]
    }

    /// The live variables of a form, with their values.
    #[inline]
    pub fn bindings(&self, form: Form) -> impl Iterator<Item = (Var, Name)> {
        let variables = self.variables[self.node(form).index()].as_deref().unwrap_or_default();
        variables.iter().copied().zip(self.values(form).iter().copied())
    }

    #[inline]
    pub fn of(&mut self, frames: &Frames, thread: Closure) -> Form {
        let variables = &mut self.variables[thread.node.index()];
        let variables =
            variables.get_or_insert_with(|| self.code.live_variables(thread.node).into());
        self.scratch.clear();
        self.scratch.extend(variables.iter().map(|&var| frames.var(thread.frame, var)));
        self.intern(thread.node)
    }

    pub fn renamed(&mut self, form: Form, rename: impl FnMut(Name) -> Name) -> Form {
        let values = &self.values[self.forms[form.index()].values.clone()];
        self.scratch.clear();
        self.scratch.extend(values.iter().copied().map(rename));
        self.intern(self.node(form))
    }

    #[inline]
    fn intern(&mut self, node: NodeId) -> Form {
        let Forms { forms, values, table, scratch, naming, .. } = self;
        let key =
            |form: &Form| (forms[form.index()].node, &values[forms[form.index()].values.clone()]);
        let hash = FxBuildHasher.hash_one((node, &scratch[..]));
        if let Some(&form) = table.find(hash, |form| key(form) == (node, scratch)) {
            return form;
        }
        let form = Form(forms.len() as u32);
        table.insert_unique(hash, form, |form| FxBuildHasher.hash_one(key(form)));
        let mobiles =
            scratch.iter().filter_map(|&name| naming.mobile(name)).max().map_or(0, |top| top + 1);
        forms.push(Data {
            node,
            mobiles: mobiles as u32,
            values: values.len()..values.len() + scratch.len(),
        });
        values.extend_from_slice(scratch);
        form
    }

    /// A thread of this form, valid until another of its body is loaded on the same side.
    #[inline]
    pub fn load(&mut self, frames: &mut Frames, form: Form, side: usize) -> Result<Closure, Fault> {
        let node = self.node(form);
        let body = self.code.body_of(node);
        let frame = match self.frames[body.index()][side] {
            Some(frame) => frame,
            None => self.allocate(frames, body, side)?,
        };
        self.bindings(form).for_each(|(var, name)| frames.set(frame, var, name));
        Ok(Closure { node, frame })
    }

    /// Makes the frame of a body, and those of the bodies round it.
    fn allocate(
        &mut self,
        frames: &mut Frames,
        body: BodyId,
        side: usize,
    ) -> Result<FrameId, Fault> {
        let code = self.code;
        let bodies: Vec<_> =
            std::iter::successors(Some(body), |&body| code.body(body).outer).collect();
        let mut outer = None;
        for &body in bodies.iter().rev() {
            let frame = &mut self.frames[body.index()][side];
            if frame.is_none() {
                let made = frames.allocate(code.body(body).slots, outer, UnfoldingId::MAIN)?;
                // A second holder keeps a call from taking it over.
                frames.retain(made);
                *frame = Some(made);
            }
            outer = *frame;
        }
        outer.ok_or(Fault::Absent)
    }
}
