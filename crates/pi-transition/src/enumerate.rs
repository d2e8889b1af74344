//! Listing what a process can do.

use pi_syntax::{Action, Form, Process, recurse};

use crate::transition::unpush;
use crate::{Move, Redex, Side, Transition, TransitionError};

/// The transitions of `p`: those of a left operand, then of the right, then between the two.
///
/// `!P` has a derivation for every copy of `P`. Only those that use the first copy, by itself or
/// with the second, are listed. [`Transition::derive`] builds the others.
///
/// # Errors
/// If `p`, a derivation or a target is past a limit.
pub fn transitions(p: &Process) -> Result<Vec<Transition>, TransitionError> {
    let derive = |(redex, _)| Transition::derive(p, &redex);
    redexes(p)?.into_iter().map(derive).collect()
}

/// The redex and action of each of [`transitions`], without the cost of building their targets.
///
/// # Errors
/// If `p` is past a limit.
pub fn redexes(p: &Process) -> Result<Vec<(Redex, Action)>, TransitionError> {
    p.check_limits()?;
    let finish = |Partial { mut paths, action }| {
        paths.iter_mut().for_each(|path| path.reverse());
        (Redex::of(paths), action)
    };
    Ok(offers(p).into_iter().map(finish).collect())
}

/// A transition of a subterm. Its paths run outwards, so that each level appends.
#[derive(Clone)]
struct Partial {
    paths: Vec<Vec<Move>>,
    action: Action,
}

fn offers(p: &Process) -> Vec<Partial> {
    use Side::{Left, Right};
    let prefix = |action| {
        let paths = vec![Vec::new()];
        vec![Partial { paths, action }]
    };
    recurse(|| match p.form() {
        Form::Hole | Form::Nil => Vec::new(),
        Form::Input(x, _) => prefix(Action::Input(*x)),
        Form::Output(x, z, _) => prefix(Action::Output(*x, *z)),
        Form::Choice(p, q) => {
            let mut all = through(&[Move::Choice(Left)], offers(p));
            all.extend(through(&[Move::Choice(Right)], offers(q)));
            all
        }
        Form::Par(p, q) => {
            let mut all = through(&[Move::Par(Left)], offers(p));
            let right = through(&[Move::Par(Right)], offers(q));
            let together = meetings(&all, &right);
            all.extend(right.into_iter().chain(together));
            all
        }
        Form::Restrict(p) => {
            let mut all = through(&[Move::Restrict], offers(p));
            all.retain_mut(|offer| unpush(offer.action).map(|a| offer.action = a).is_ok());
            all
        }
        Form::Replicate(p) => {
            let mut first = through(&[Move::Par(Left)], offers(p));
            let visible = first.iter().filter(|offer| offer.action != Action::Tau);
            let skip = [Move::Replicate, Move::Par(Right)];
            let second = through(&skip, visible.cloned().collect());
            first.extend(meetings(&first, &second));
            through(&[Move::Replicate], first)
        }
    })
}

fn through(outwards: &[Move], mut offers: Vec<Partial>) -> Vec<Partial> {
    let paths = offers.iter_mut().flat_map(|offer| &mut offer.paths);
    paths.for_each(|path| path.extend(outwards));
    offers
}

fn meetings(left: &[Partial], right: &[Partial]) -> Vec<Partial> {
    let is_input = |offer: &Partial| matches!(offer.action, Action::Input(_));
    let mut meetings = Vec::new();
    for l in left.iter().filter(|l| l.action != Action::Tau) {
        let on_channel = |r: &&Partial| r.action.channel() == l.action.channel();
        for r in right.iter().filter(on_channel) {
            if is_input(l) != is_input(r) {
                let paths = [&l.paths[..], &r.paths[..]].concat();
                let action = Action::Tau;
                meetings.push(Partial { paths, action });
            }
        }
    }
    meetings
}
