//! From evidence to the two runs that a caller gets, each with the criterion that explains its part.

use itertools::Itertools;
use pi_syntax::model::{GlobalId, Use};

use super::SideError;
use super::action::{Action, Base, Lexicon, Polarity, Term};
use super::answer::{Difference, LoneName, Side};
use super::evidence::Evidence;
use super::explorer::Explorer;
use super::mover::Common;
use super::retrace::Retraced;
use crate::blocked::Withdrawal;
use crate::error::Error;
use crate::exec::ports::Direction;
use crate::future::act::Act;
use crate::ids::{Instance, Name, StepId};
use crate::record::run::{Demand, Outcome, Run};
use crate::slicing::Criterion;

/// The runs of some evidence. The caller says whether it is shortest, and what else holds.
pub(super) fn difference(
    evidence: &Evidence,
    explorers: &mut [Explorer; 2],
    common: &mut Common,
) -> Result<Difference, SideError> {
    let mut retrace = |side: Side| {
        let hops = evidence.ways[side.index()].iter();
        let steps = hops.map(|hop| (hop.from, Some(hop.edge), Some(hop.action)));
        explorers[side.index()].retrace(steps, common).map_err(side.blame())
    };
    let side = evidence.side;
    let (mut own, mut other) = (retrace(side)?, retrace(side.other())?);
    let critical = evidence.withdrawal.and_then(|(step, hop)| {
        let given_up = explorers[side.other().index()].prefix(hop, common)?;
        Some(Withdrawal { step: StepId(step as u32), given_up, failed_match: None })
    });
    let last = own.run.steps().next_back().map(|step| Demand::of_step(&own.run.log, step.id()));
    (own.run.sought, own.run.outcome) = (last, Outcome::Reached);
    let missing = evidence.ways[side.index()].last().map_or(Action::SILENT, |hop| hop.action);
    let withdrawals =
        other.explain(missing, critical, &common.lexicon).map_err(side.other().blame())?;

    let lexicon = &common.lexicon;
    let terms = evidence.ways[side.index()].iter().flat_map(|hop| lexicon.terms(hop.action).1);
    let lone = |base| {
        let Base::Word(word) = base else { return None };
        let has = |side: &Side| common.alphabet.free[side.index()].binary_search(&word).is_ok();
        let owner = Side::BOTH.into_iter().filter(has).exactly_one().ok()?;
        let spelling = lexicon.spelling(word).to_owned();
        let guest_of = if owner == side { &other } else { &own };
        let stand_in = guest_of.names.get(&base).copied();
        // Either side can compute a scalar that it does not spell.
        let is_scalar = spelling.parse::<i64>().is_ok() || spelling.parse::<bool>().is_ok();
        (!is_scalar).then_some(LoneName { spelling, side: owner, stand_in })
    };
    let instead = general(&evidence.instead, lexicon).map(|action| written(action, &own, lexicon));
    Ok(Difference {
        side,
        instead: instead.unique().collect(),
        play: evidence.play.clone(),
        withdrawals,
        shortest: false,
        same_by: None,
        lone_names: terms.map(|term| term.base).unique().filter_map(lone).collect(),
        run: own.run,
        other: other.run,
    })
}

impl Retraced {
    /// Has the run remember why it cannot match an action, and returns its withdrawals: the critical
    /// step of a play, and the steps that gave up such a prefix for good.
    fn explain(
        &mut self,
        missing: Action,
        critical: Option<Withdrawal>,
        lexicon: &Lexicon,
    ) -> Result<Vec<Withdrawal>, Error> {
        let ((kind, arity), terms) = lexicon.terms(missing);
        let direction = if kind == Polarity::Input { Direction::Receive } else { Direction::Send };
        let channel = terms.first().and_then(|&term| self.name(term, lexicon));
        let mut criterion = Criterion::new(&self.run);
        let for_good =
            channel.map(|name| criterion.keep_given_up(name, Act::new(direction, arity as u32)));
        match critical {
            Some(it) => criterion.demand.add(&Demand::of_step(&self.run.log, it.step)),
            None => keep_offers(&mut criterion),
        }
        self.run = Run { outcome: Outcome::Reached, ..criterion.remembered()? };
        let all = for_good.into_iter().flatten().chain(critical);
        Ok(all.unique_by(|it| it.step).sorted_by_key(|it| it.step).collect())
    }

    /// The run's name for a term in lasting slots, if it has one.
    fn name(&self, term: Term, lexicon: &Lexicon) -> Option<Name> {
        let code = self.run.code();
        let free = || {
            let Base::Word(word) = term.base else { return None };
            let id = code.model.globals().position(|it| it == lexicon.spelling(word))?;
            Some(Name::global(GlobalId(id as u32))).filter(|&it| self.run.log.names.is_known(it))
        };
        let (root, path) = code.values.split(self.names.get(&term.base).copied().or_else(free)?);
        let path = [code.values.path_text(path), lexicon.spelling(term.path)].concat();
        Some(code.values.join(root, code.values.read_path(&path)?))
    }
}

/// Keeps the visible steps of a run, and what its threads then offer the environment.
fn keep_offers(criterion: &mut Criterion) {
    let run = criterion.run;
    let steps = run.log.entries().filter(|step| step.sides.count() == 1 && !step.passed.is_empty());
    criterion.demand.steps.extend(steps.map(|step| step.id));
    for thread in run.threads() {
        for (port, offer) in thread.ports().zip(thread.offers()) {
            if offer.channel.is_some_and(|name| run.log.names.is_known(name)) {
                let site = criterion.unfoldings.offered(thread, port);
                let payload =
                    |it: Use| Instance { unfolding: site.unfolding, part: it.id().into() };
                criterion
                    .demand
                    .instances
                    .extend(offer.prefix.passed().map(payload).chain([site.into()]));
            }
        }
    }
}

/// Leaves out an input of some names if the same input of new ones is there, since that takes any.
fn general<'a>(actions: &'a [Action], lexicon: &'a Lexicon) -> impl Iterator<Item = Action> + 'a {
    let is_new = |term: &Term| matches!(term.base, Base::New(_) | Base::Any);
    let key = move |action| {
        let (head, terms) = lexicon.terms(action);
        let new = terms.iter().filter(|&term| is_new(term)).map(|term| term.base).unique().count();
        ((head, terms.first()), new)
    };
    let most_new = actions.iter().map(|&action| key(action)).into_grouping_map().max();
    actions.iter().copied().filter(move |&action| {
        let (key, new) = key(action);
        key.0.0 != Polarity::Input || most_new[&key] == new
    })
}

/// An action as [`Machine::follow`](crate::Machine::follow) takes it.
fn written(action: Action, names: &Retraced, lexicon: &Lexicon) -> String {
    let ((kind, arity), terms) = lexicon.terms(action);
    let mut texts = terms.iter().take(arity + 1).map(|term| {
        let base = match (term.base, names.names.get(&term.base)) {
            (Base::Word(word), _) => lexicon.spelling(word).to_owned(),
            (Base::Old(_), Some(&name)) => names.run.label(name).to_string(),
            (Base::Old(_) | Base::New(_) | Base::Any, _) => "new".to_owned(),
        };
        base + lexicon.spelling(term.path)
    });
    let channel = texts.next().unwrap_or("tau".to_owned());
    let mark = if kind == Polarity::Output { "'" } else { "" };
    if arity == 0 {
        format!("{mark}{channel}")
    } else {
        format!("{mark}{channel}<{}>", texts.join(","))
    }
}
