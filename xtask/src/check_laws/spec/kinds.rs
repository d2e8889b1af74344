//! The sections of the coverage table.

use pi_concur::{BoundBraid, Braid, Braiding, ConcurrentActions, Frame, Pentagon};
use pi_transition::{Rule, Side, Transition};

use crate::check_laws::coverage::{Coverage, Kinds};

pub static RULES: Kinds = Kinds {
    title: "transition rule",
    names: &[
        "input",
        "output",
        "choice, left",
        "choice, right",
        "parallel, left",
        "parallel, right",
        "parallel, bound, left",
        "parallel, bound, right",
        "communicate, receiver left",
        "communicate, receiver right",
        "extrude",
        "close, receiver left",
        "close, receiver right",
        "restrict",
        "restrict, bound",
        "replicate",
        "replicate, a later copy",
    ],
};

pub fn count_rules(t: &Transition, coverage: &mut Coverage) {
    let sided = |side: &Side, left, right| side.orient(left, right).0;
    let name = match t.rule() {
        Rule::Input => "input",
        Rule::Output => "output",
        Rule::Choice(side, _) => sided(side, "choice, left", "choice, right"),
        Rule::Par(side, _) => sided(side, "parallel, left", "parallel, right"),
        Rule::ParBound(side, _) => sided(side, "parallel, bound, left", "parallel, bound, right"),
        Rule::Communicate(side, ..) => {
            sided(side, "communicate, receiver left", "communicate, receiver right")
        }
        Rule::Extrude(_) => "extrude",
        Rule::Close(side, ..) => sided(side, "close, receiver left", "close, receiver right"),
        Rule::Restrict(_) => "restrict",
        Rule::RestrictBound(_) => "restrict, bound",
        Rule::Replicate(t) => match t.rule() {
            Rule::Par(Side::Right, _) | Rule::ParBound(Side::Right, _) => "replicate, a later copy",
            _ => "replicate",
        },
    };
    coverage.count(&RULES, name);
    t.rule().premises().for_each(|t| count_rules(t, coverage));
}

pub static PAIRS: Kinds = Kinds {
    title: "concurrent pair",
    names: &[
        "neither action bound",
        "first action bound",
        "second action bound",
        "both actions bound",
        "two extrusions of one binder",
        "two closes at one |",
        "a close becomes a communication",
        "within one summand",
        "within one replication",
    ],
};

pub static BRAIDS: Kinds = Kinds {
    title: "braid",
    names: &[
        "none: the targets are equal",
        "free",
        "bound, closes in one direction",
        "bound, closes in opposite directions",
        "bound, under |",
        "bound, under new",
    ],
};

pub static CARRIED: Kinds = Kinds {
    title: "braid carried through a step",
    names: &["free, unchanged", "free, lifted", "bound, kept", "bound, gone", "bound, copied"],
};

pub static FRAMES: Kinds = Kinds {
    title: "rule of Definition 11",
    names: &["νν-swap", "· + Q", "P + ·", "· | Q", "P | ·", "ν·", "!·"],
};

pub fn count_frames(phi: &BoundBraid, coverage: &mut Coverage) {
    let name = |frame: &Frame| match frame {
        Frame::Choice(side) => side.orient("· + Q", "P + ·").0,
        Frame::Par(side) => side.orient("· | Q", "P | ·").0,
        Frame::Restrict => "ν·",
        Frame::Replicate => "!·",
    };
    phi.0.iter().map(name).chain(["νν-swap"]).for_each(|name| coverage.count(&FRAMES, name));
}

pub static TRACES: Kinds = Kinds {
    title: "trace",
    names: &[
        "compared with one not equivalent",
        "reordered, with a free braid",
        "reordered, with a bound braid",
        "reordered, with several braids",
    ],
};

pub fn count_reordering(gamma: &Braiding, coverage: &mut Coverage) {
    match gamma.braids() {
        [] => {}
        [Braid::Free(_)] => coverage.count(&TRACES, "reordered, with a free braid"),
        [Braid::Bound(_)] => coverage.count(&TRACES, "reordered, with a bound braid"),
        _ => coverage.count(&TRACES, "reordered, with several braids"),
    }
}

/// The side that receives, if the transition is a close.
fn close(t: &Transition) -> Option<Side> {
    match t.rule() {
        Rule::Close(side, ..) => Some(*side),
        rule => rule.premises().find_map(close),
    }
}

pub fn count_pentagon(pentagon: &Pentagon, coverage: &mut Coverage) {
    let (t, u) = (pentagon.t(), pentagon.u());
    let actions = match pentagon.actions() {
        ConcurrentActions::NeitherBound => "neither action bound",
        ConcurrentActions::FirstBound => "first action bound",
        ConcurrentActions::SecondBound => "second action bound",
        ConcurrentActions::BothBound => "both actions bound",
        ConcurrentActions::SameBinder => "two extrusions of one binder",
        ConcurrentActions::Closes => "two closes at one |",
    };
    coverage.count(&PAIRS, actions);
    if close(u).is_some() && close(pentagon.u_after_t()).is_none() {
        coverage.count(&PAIRS, "a close becomes a communication");
    }
    match t.rule() {
        Rule::Choice(..) => coverage.count(&PAIRS, "within one summand"),
        Rule::Replicate(_) => coverage.count(&PAIRS, "within one replication"),
        _ => {}
    }
    let braid = match pentagon.braiding().braids() {
        [] => "none: the targets are equal",
        [Braid::Free(_), ..] => "free",
        [Braid::Bound(phi), ..] => {
            match phi.0.last() {
                Some(Frame::Par(_)) => coverage.count(&BRAIDS, "bound, under |"),
                Some(Frame::Restrict) => coverage.count(&BRAIDS, "bound, under new"),
                _ => {}
            }
            match close(t) == close(u) {
                true => "bound, closes in one direction",
                false => "bound, closes in opposite directions",
            }
        }
    };
    coverage.count(&BRAIDS, braid);
}
