//! Free braids, and bound braids as proof terms (Definition 11).

use std::fmt;

use pi_syntax::{Form, Name, Process, Renaming, recurse};
use pi_transition::{Rule, Side, Transition};

use crate::ConcurError;
use crate::residual::operand;

/// An exchange of two adjacent names. It never changes the shape of a term, and is its own inverse.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Braid {
    /// `Q ⋉ swap*Q`: this free name and the next change places. It is `0` when the braid arises,
    /// and one more after each later bound action.
    Free(Name),
    /// `Q ⋊ Q′`: two restrictions change places.
    Bound(BoundBraid),
}

/// A proof `φ` of `Q ⋊ Q′`: the rule `νν-swap` inside these congruence rules, outermost first.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct BoundBraid(pub Vec<Frame>);

/// A congruence rule of Definition 11.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Frame {
    /// `· + Q` or `P + ·`
    Choice(Side),
    /// `· | Q` or `P | ·`
    Par(Side),
    /// `ν·`
    Restrict,
    /// `!·`
    Replicate,
}

impl Braid {
    /// The renaming of free names that goes with the braid: a lifted `swap`, or the identity.
    pub fn renaming(&self) -> Renaming {
        match *self {
            Braid::Free(x) => Renaming::identity().with(x, x.under(1)).with(x.under(1), x),
            Braid::Bound(_) => Renaming::identity(),
        }
    }

    /// The process that the braid relates `q` to.
    ///
    /// # Errors
    /// If it is a bound braid that does not fit `q`.
    pub fn apply(&self, q: &Process) -> Result<Process, ConcurError> {
        match self {
            Braid::Free(_) => Ok(self.renaming().process(q)),
            Braid::Bound(phi) => phi.apply(q),
        }
    }

    /// Appends what is left of the braid after `t`, a transition of a process that it fits.
    pub(crate) fn carry(&self, t: &Transition, left: &mut Vec<Braid>) {
        match self {
            Braid::Free(x) => left.push(Braid::Free(x.under(t.action().is_bound().into()))),
            Braid::Bound(phi) => carry(Vec::new(), &phi.0, t, left),
        }
    }
}

impl BoundBraid {
    /// The `Q′` with `φ: Q ⋊ Q′`.
    ///
    /// # Errors
    /// If the frames do not lead to two adjacent restrictions of `q`.
    pub fn apply(&self, q: &Process) -> Result<Process, ConcurError> {
        apply(&self.0, q)
    }
}

fn apply(frames: &[Frame], whole: &Process) -> Result<Process, ConcurError> {
    let inside = |p| recurse(|| apply(&frames[1..], p));
    Ok(whole.rebuild(match (frames.first(), whole.form()) {
        // ννP ⋊ νν(swap*P). Each binder takes its spelling with it.
        (None, Form::Restrict(inner)) => {
            let Form::Restrict(p) = inner.form() else { return Err(ConcurError::BraidMisfit) };
            let outer = whole.rebuild(Form::Restrict(Renaming::swap().process(p)));
            return Ok(inner.rebuild(Form::Restrict(outer)));
        }
        // P ⋊ R  ⟹  P + Q ⋊ R + Q
        (Some(Frame::Choice(Side::Left)), Form::Choice(p, q)) => {
            Form::Choice(inside(p)?, q.clone())
        }
        // Q ⋊ S  ⟹  P + Q ⋊ P + S
        (Some(Frame::Choice(Side::Right)), Form::Choice(p, q)) => {
            Form::Choice(p.clone(), inside(q)?)
        }
        // P ⋊ R  ⟹  P | Q ⋊ R | Q
        (Some(Frame::Par(Side::Left)), Form::Par(p, q)) => Form::Par(inside(p)?, q.clone()),
        // Q ⋊ S  ⟹  P | Q ⋊ P | S
        (Some(Frame::Par(Side::Right)), Form::Par(p, q)) => Form::Par(p.clone(), inside(q)?),
        // P ⋊ R  ⟹  νP ⋊ νR
        (Some(Frame::Restrict), Form::Restrict(p)) => Form::Restrict(inside(p)?),
        // P ⋊ R  ⟹  !P ⋊ !R
        (Some(Frame::Replicate), Form::Replicate(p)) => Form::Replicate(inside(p)?),
        _ => return Err(ConcurError::BraidMisfit),
    }))
}

/// Follows the two restrictions at `frames` through `t`, as a residual follows a prefix. `moved`
/// is the way to the target of `t`.
fn carry(mut moved: Vec<Frame>, frames: &[Frame], t: &Transition, left: &mut Vec<Braid>) {
    use Rule::*;
    let mut keep = |moved: &[Frame]| left.push(Braid::Bound(BoundBraid([moved, frames].concat())));
    let Some((&frame, rest)) = frames.split_first() else {
        // If either binder is extruded, the two orders leave the same process.
        let extrudes = |t: &Transition| matches!(t.rule(), Extrude(_));
        if !extrudes(t) && !t.rule().premises().any(extrudes) {
            keep(&moved);
        }
        return;
    };
    let premise = match (t.rule(), frame) {
        (Choice(side, t), Frame::Choice(way)) if *side == way => t,
        (Extrude(t), _) => t,
        (Restrict(t) | RestrictBound(t), _) => {
            moved.push(frame);
            t
        }
        (rule, Frame::Par(way)) => {
            moved.extend(matches!(rule, Close(..)).then_some(Frame::Restrict));
            let Some(t) = operand(rule, way) else { return keep(&moved) };
            moved.push(frame);
            t
        }
        // !φ unfolds to φ | !φ, which is two braids.
        (Replicate(t), _) => {
            for (side, frames) in [(Side::Left, rest), (Side::Right, frames)] {
                let frames = [&[Frame::Par(side)], frames].concat();
                recurse(|| carry(moved.clone(), &frames, t, left));
            }
            return;
        }
        // The braid was in the operand not chosen.
        _ => return,
    };
    recurse(|| carry(moved, rest, premise, left));
}

impl fmt::Display for Braid {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Braid::Free(Name::ZERO) => f.write_str("swap"),
            Braid::Free(x) => write!(f, "swap + {x}"),
            Braid::Bound(phi) => phi.fmt(f),
        }
    }
}

/// The paper's term notation, as in `ν(νν-swap | ·)`.
impl fmt::Display for BoundBraid {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let text = |frame: &Frame| match frame {
            Frame::Choice(Side::Left) => ("(", " + ·)"),
            Frame::Choice(Side::Right) => ("(· + ", ")"),
            Frame::Par(Side::Left) => ("(", " | ·)"),
            Frame::Par(Side::Right) => ("(· | ", ")"),
            Frame::Restrict => ("ν(", ")"),
            Frame::Replicate => ("!(", ")"),
        };
        self.0.iter().try_for_each(|frame| f.write_str(text(frame).0))?;
        f.write_str("νν-swap")?;
        self.0.iter().rev().try_for_each(|frame| f.write_str(text(frame).1))
    }
}
