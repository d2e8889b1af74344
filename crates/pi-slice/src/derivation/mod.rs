//! A transition as a proof tree for a reader, with names, rule names and perhaps a slice.

mod latex;
mod text;

use std::cell::RefCell;
use std::collections::HashMap;
use std::iter::once;
use std::ptr;

use pi_lattice::{Dependence, Lattice, SliceError};
use pi_syntax::model::Context;
use pi_syntax::{Action, Form, Hint, Process, recurse};
use pi_transition::{Rule, Side, Transition};

use crate::step::{Observer, observed_step};
use crate::unstep::observed_unstep;

/// Every judgement prints its terms in full, so the output is quadratic in the height.
const MAX_HEIGHT: usize = 500;

/// The derivation of a transition, which prints as a proof tree: as text by `Display`, or as
/// [`latex`](Derivation::latex). With a slice, each judgement of Figure 3 has under it the one of
/// Figure 4 or 5.
///
/// ```
/// use pi_slice::{Dependence, Run};
///
/// let mut run = Run::parse("a<b>.'done + c<d>")?;
/// run.follow("a!")?;
/// let slice = run.backward(Dependence::Data, "'done._")?;
/// assert_eq!(slice.derivation(0)?.to_string(), "\
/// ────────────────────────────── output
/// a<b>.'done   ──a<b>──▸ 'done
/// a<_>.'done._ ↽─_────── 'done._
/// ─────────────────────────────────── choice-left
/// a<b>.'done + c<d> ──a<b>──▸ 'done
/// a<_>.'done._ + _  ↽─_────── 'done._");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct Derivation {
    root: Judgement,
    direction: Option<Heading>,
}

/// Why a [`Derivation`] cannot be printed.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum DerivationError {
    /// The run has no step with this index.
    #[error("the run has no step {0}; the first is step 0")]
    NoSuchStep(usize),
    /// The context has fewer spellings than this, which the source needs.
    #[error("the context must spell {0} free names")]
    ShortContext(u32),
    /// The tree is too high to print.
    #[error("the derivation is more than {MAX_HEIGHT} rules high")]
    TooHigh,
    /// What was given as a slice is not one.
    #[error(transparent)]
    Slice(#[from] SliceError),
}

/// Which way a slice was computed.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Heading {
    Forward,
    Backward,
}

#[derive(Clone, Debug)]
struct Judgement {
    t: Transition,
    /// The free names of the source and of the target.
    before: Context,
    after: Context,
    /// The whole again, if no slice is laid over it.
    slice: Terms,
    /// From left to right, as their processes stand.
    premises: Vec<Judgement>,
}

#[derive(Clone, Debug)]
struct Terms {
    source: Process,
    action: Action,
    target: Process,
}

impl Terms {
    const HOLES: Terms =
        Terms { source: Process::HOLE, action: Action::Hole, target: Process::HOLE };

    fn of(t: &Transition) -> Terms {
        Terms { source: t.source().clone(), action: t.action(), target: t.target().clone() }
    }
}

impl Derivation {
    /// The derivation of `t` by the rules of Figure 3. `context` spells the free names of its source.
    ///
    /// # Errors
    /// If it spells too few of them, or the tree is more than 500 rules high.
    pub fn new(context: &Context, t: &Transition) -> Result<Derivation, DerivationError> {
        let t = respelled(context, t)?;
        Ok(Derivation { root: Judgement::new(context.clone(), &t, &Terms::of)?, direction: None })
    }

    /// The same, with the derivation of [`step`](crate::step()) from the slice `r` laid over it.
    ///
    /// # Errors
    /// As [`Derivation::new`], or if `r` is not a slice of the source.
    pub fn forward(
        deps: Dependence,
        context: &Context,
        t: &Transition,
        r: &Process,
    ) -> Result<Derivation, DerivationError> {
        Derivation::sliced(Heading::Forward, context, t, |t, observe| {
            observed_step(deps, t, r, observe).map(drop)
        })
    }

    /// The same, with the derivation of [`unstep`](crate::unstep()) from `(a, r)` laid over it.
    ///
    /// # Errors
    /// As [`Derivation::new`], or if `a` and `r` are not slices of the action and the target.
    pub fn backward(
        deps: Dependence,
        context: &Context,
        t: &Transition,
        a: Action,
        r: &Process,
    ) -> Result<Derivation, DerivationError> {
        Derivation::sliced(Heading::Backward, context, t, |t, observe| {
            observed_unstep(deps, t, a, r, observe).map(drop)
        })
    }

    fn sliced(
        direction: Heading,
        context: &Context,
        t: &Transition,
        slice: impl FnOnce(&Transition, Observer<'_>) -> Result<(), SliceError>,
    ) -> Result<Derivation, DerivationError> {
        let t = respelled(context, t)?;
        // A premise is known by its address in `t`. Those above a judgement of holes are not seen.
        let seen = RefCell::new(HashMap::new());
        slice(&t, &|premise, source, action, target| {
            let terms = Terms { source: source.clone(), action, target: target.clone() };
            seen.borrow_mut().insert(ptr::from_ref(premise), terms);
        })?;
        let seen = seen.into_inner();
        let slice = |t: &Transition| seen.get(&ptr::from_ref(t)).cloned().unwrap_or(Terms::HOLES);
        let root = Judgement::new(context.clone(), &t, &slice)?;
        Ok(Derivation { root, direction: Some(direction) })
    }
}

/// `t` with its binders spelled as they print, so that a premise can take its names from them.
fn respelled(context: &Context, t: &Transition) -> Result<Transition, DerivationError> {
    if (context.spellings().len() as u64) < u64::from(t.source().context()) {
        return Err(DerivationError::ShortContext(t.source().context()));
    }
    let redex = t.redex();
    if redex.paths().any(|path| path.len() >= MAX_HEIGHT) {
        return Err(DerivationError::TooHigh);
    }
    // The source is equal, so the redex fits it.
    Ok(Transition::derive(&context.respell(t.source()), &redex).unwrap_or_else(|_| t.clone()))
}

impl Judgement {
    fn new(
        before: Context,
        t: &Transition,
        slices: &dyn Fn(&Transition) -> Terms,
    ) -> Result<Judgement, SliceError> {
        let above = match (t.source().form(), t.source().hint()) {
            // The binder keeps its spelling. A name that it hides is not used under it.
            (Form::Restrict(_), Hint::Binder(name)) => {
                once(&**name).chain(before.spellings()).collect()
            }
            _ => before.clone(),
        };
        let premise = |t| recurse(|| Judgement::new(above.clone(), t, slices));
        let mut premises = t.rule().premises().map(premise).collect::<Result<Vec<_>, _>>()?;
        if let Rule::Communicate(Side::Right, ..) | Rule::Close(Side::Right, ..) = t.rule() {
            premises.reverse();
        }
        let after = t.context_after(before.clone());
        // A meet is the slice again, with its binders spelled as the whole spells them.
        let Terms { source, action, target } = slices(t);
        let source = before.respell(t.source()).meet(&source)?;
        let target = after.respell(t.target()).meet(&target)?;
        let slice = Terms { source, action, target };
        Ok(Judgement { t: t.clone(), before, after, slice, premises })
    }

    /// Figure 3 names no rules, so these are the names of [`Rule`]. A side is the one that moves or,
    /// of two, the one that receives.
    fn rule_name(&self) -> String {
        let sided = |name, side: &Side| format!("{name}-{}", side.orient("left", "right").0);
        match self.t.rule() {
            Rule::Input => "input".to_owned(),
            Rule::Output => "output".to_owned(),
            Rule::Choice(side, _) => sided("choice", side),
            Rule::Par(side, _) => sided("par", side),
            Rule::ParBound(side, _) => sided("par-bound", side),
            Rule::Communicate(side, ..) => sided("communicate", side),
            Rule::Extrude(_) => "extrude".to_owned(),
            Rule::Close(side, ..) => sided("close", side),
            Rule::Restrict(_) => "restrict".to_owned(),
            Rule::RestrictBound(_) => "restrict-bound".to_owned(),
            Rule::Replicate(_) => "replicate".to_owned(),
        }
    }
}
