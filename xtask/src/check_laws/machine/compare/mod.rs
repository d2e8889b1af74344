//! `compare` agrees with the definitions, and keeps the laws of the calculus.

mod definition;
mod pairs;

use std::collections::HashMap;

use anyhow::{Result, bail, ensure};
use itertools::Itertools;
use pi_machine::{Comparison, Difference, Error, Likeness, Query, Relation, Run, Side};
use pi_syntax::model::Model;

use self::definition::{Label, System, labels, round_that_parts, shortest_lacking};
use self::pairs::{FREE, Pair};
use super::runs::{is_valid, loads_back};
use super::scenario::Scenario;
use crate::check_laws::coverage::{Coverage, Kinds};

pub static VERDICTS: Kinds = Kinds {
    title: "comparison",
    names: &[
        "strongly bisimilar, and written differently",
        "weakly bisimilar, and not strongly",
        "the same traces, and not weakly bisimilar",
        "safe, with other traces",
        "not safe",
        "a difference that takes a name which is not free",
        "a difference that takes a free name of the other side",
        "a play of three rounds or more",
    ],
};

/// From the finest to the coarsest.
const RELATIONS: [Relation; 4] =
    [Relation::Strong, Relation::Weak, Relation::Traces, Relation::Safety];
const STATES: usize = 2_000;

fn compare([model, spec]: [&str; 2], by: Relation) -> Result<Comparison> {
    let query = Query::default().max_states(STATES);
    Ok(query.compare(Model::parse(model)?, Model::parse(spec)?, by)?)
}

pub fn agrees(pair: &Pair, coverage: &mut Coverage) -> Result<()> {
    // A definition that is never called gives both machines all the free names to send.
    let system =
        |side| System::of(format!("Free = {};\n{}", FREE.join("."), pair.text(side)).parse()?);
    let (Some(p), Some(q)) = (system(0)?, system(1)?) else { return Ok(()) };
    let (systems, is_cut) = ([&p, &q], p.is_cut || q.is_cut);
    let rounds = [System::strongly, System::weakly].map(|it| round_that_parts(systems, it));
    let lacking = [shortest_lacking([&p, &q]), shortest_lacking([&q, &p])];
    let shortest = lacking.into_iter().flatten().min();
    let holds = [rounds[0], rounds[1], shortest, lacking[0]].map(|parting| parting.is_none());

    let mut verdicts = Vec::new();
    let answers = RELATIONS.iter().map(|&by| compare([&pair.text(0), &pair.text(1)], by));
    let answers: Vec<_> = answers.try_collect()?;
    // An answer also says how short it is and which relations hold. It need not know either if some
    // relation meets the limit, or if values were left untried.
    let is_limited = answers.iter().any(|it| {
        matches!(it.likeness, Likeness::Inconclusive(_)) || it.untried.iter().any(Option::is_some)
    });
    for ((by, should_hold), answer) in RELATIONS.into_iter().zip(holds).zip(answers) {
        let difference = match answer.likeness {
            Likeness::Same => None,
            Likeness::Different(difference) => Some(difference),
            Likeness::Inconclusive(_) => {
                coverage.gave_up();
                return Ok(());
            }
            Likeness::Failed(_, run) if run.fault().is_some() => return loads_back(&run),
            other => bail!("by {by}: {other:?}"),
        };
        verdicts.push(difference.is_none());
        let Some(difference) = difference else {
            ensure!(should_hold, "by {by} they are called the same");
            continue;
        };
        let ([own, other], known) = both_labels(&difference);
        ensure!(is_cut || !should_hold, "by {by} they are called different: {own:?}");
        for run in [&difference.run, &difference.other] {
            ensure!(is_valid(run, coverage)?, "by {by}, a run does not replay");
            loads_back(run)?;
        }
        let visible = |labels: &[Label]| labels.iter().flatten().cloned().collect_vec();
        let shared = &own[..own.len() - 1];
        ensure!(visible(shared) == visible(&other), "by {by}, {own:?} is answered with {other:?}");
        let is_true = |same_by| RELATIONS.into_iter().zip(holds).contains(&(same_by, true));
        ensure!(
            difference.same_by.is_none_or(is_true),
            "by {by}, {:?} is untrue",
            difference.same_by
        );
        if is_cut || is_limited {
            continue;
        }

        // A sequence is shown whenever there is one, and it is a shortest one.
        let (side, shortest) =
            (difference.side, if by == Relation::Safety { lacking[0] } else { shortest });
        let length = difference.play.is_empty().then(|| visible(&own).len());
        ensure!(length == shortest, "by {by}, {own:?} is shown, but the shortest is {shortest:?}");
        ensure!(difference.shortest == length.is_some(), "by {by}, it does not know that");
        ensure!(systems[side.index()].has(&own), "by {by}, the {side} lacks {own:?}");
        ensure!(systems[side.other().index()].has(&own) == length.is_none(), "by {by}, {own:?}");
        if by == Relation::Strong && length.is_none() {
            ensure!(
                Some(difference.play.len()) == rounds[0],
                "the play is not of {:?} rounds",
                rounds[0]
            );
        }
        if by == Relation::Weak && length.is_none() {
            ensure!(!difference.withdrawals.is_empty(), "no step gives up the last of {own:?}");
        }
        let finest = RELATIONS.into_iter().zip(holds).find(|it| it.1).map(|it| it.0);
        ensure!(
            difference.same_by == finest,
            "by {by}, they are the same by {:?}",
            difference.same_by
        );
        count_difference(&difference, known, coverage);
    }
    ensure!(verdicts.is_sorted(), "a relation holds, and a coarser one does not: {verdicts:?}");
    let finest = verdicts.iter().take_while(|&&holds| !holds).count();
    if finest > 0 || pair.mains[0] != pair.mains[1] {
        coverage.count(&VERDICTS, VERDICTS.names[finest]);
    }
    // A graph that is cut checks only that no difference is missed.
    coverage.checked_with(!is_cut && !is_limited && finest == 2);
    Ok(())
}

/// The labels of both runs, and how many names the environment comes to know in the first.
fn both_labels(difference: &Difference) -> ([Vec<Label>; 2], usize) {
    let of = |run: &Run, side: Side| {
        let foreign = difference.lone_names.iter().filter(|name| name.side != side);
        let guests: HashMap<_, _> =
            foreign.filter_map(|it| Some((it.stand_in?, &*it.spelling))).collect();
        labels(run, &guests)
    };
    let (own, known) = of(&difference.run, difference.side);
    ([own, of(&difference.other, difference.side.other()).0], known.len())
}

fn count_difference(difference: &Difference, known: usize, coverage: &mut Coverage) {
    let has_guest = difference.lone_names.iter().any(|name| name.stand_in.is_some());
    let kinds =
        [known > 0, has_guest, difference.play.len() >= 3].into_iter().zip(&VERDICTS.names[5..]);
    kinds.filter(|kind| kind.0).for_each(|(_, name)| coverage.count(&VERDICTS, name));
}

/// A law of the calculus: two ways to write a process from the main process `P` of any model, and
/// the finest relation that always holds between them.
const EQUATIONS: [(&str, &str, Relation); 5] = [
    ("(P) | a(w).'w", "a(w).'w | (P)", Relation::Strong),
    ("new w. ((P) | b<w>.w)", "(P) | new w. b<w>.w", Relation::Strong),
    ("(P) + (P)", "(P)", Relation::Strong),
    ("tau.(P)", "(P)", Relation::Weak),
    ("new w. ('w | w.(P))", "(P)", Relation::Weak),
];

pub fn equations<L>(case: &Scenario<L>, coverage: &mut Coverage) -> Result<()> {
    let (text, (left, right, by)) = (case.model.text(), case.dice().pick(&EQUATIONS));
    // The generators write the main process last, and start it on a line of its own.
    let start = case.model.main().span().start as usize;
    let (before, main) = text.split_at(text[..start].rfind('\n').map_or(0, |end| end + 1));
    let [left, right] =
        [left, right].map(|it| format!("{before}{}", it.replace('P', &format!("{main}\n"))));
    let (Ok(model), Ok(spec)) = (Model::parse(&left), Model::parse(&right)) else { return Ok(()) };
    match Query::default().max_states(STATES / 4).compare(model, spec, by).map(|it| it.likeness) {
        Ok(Likeness::Same) => coverage.checked_with(true),
        Ok(Likeness::Failed(_, run)) => {
            ensure!(run.fault().is_some(), "the run to a fault has none");
            loads_back(&run)?;
            coverage.checked();
        }
        Ok(Likeness::Inconclusive(_)) => coverage.gave_up(),
        Err(error) if matches!(error.error, Error::NoRange { .. }) => coverage.gave_up(),
        other => bail!("by {by},\n{left}\n# against\n{right}\n{other:?}"),
    }
    Ok(())
}
