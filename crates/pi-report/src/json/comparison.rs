//! A comparison: the report of one side, with that of the other inside it.

use std::io;

use pi_machine::{Criterion, Dependence, Difference, Likeness, Run, Side, Turn};
use serde::Serialize;

use super::object::Object;
use super::{backward, not_found, searched};
use crate::compared::{self, Compared, Half};
use crate::contents::Subject;

/// One round of a play. The steps count from 1.
#[derive(Serialize)]
struct TurnRecord {
    side: String,
    model_steps: Vec<usize>,
    spec_steps: Vec<usize>,
}

#[derive(Serialize)]
struct LoneNameRecord<'a> {
    name: &'a str,
    side: String,
    message: String,
}

pub(super) fn fields(json: &mut Object<'_>, compared: Compared<'_>) -> io::Result<()> {
    let comparison = compared.comparison;
    json.field("by", comparison.by.to_string())?;
    match &comparison.likeness {
        Likeness::Same => {
            json.field("outcome", "same")?;
            json.field("steps", 0)?;
        }
        Likeness::Different(difference) => different(json, difference)?,
        Likeness::Failed(side, run) => {
            backward(json, &Criterion::outcome(run).slice(Dependence::Causal))?;
            whose(json, *side, run)?;
        }
        Likeness::Inconclusive(limit) => {
            not_found(json, Some(*limit))?;
            let side = |json: &mut Object<'_>, side| {
                searched(json, &compared.search(side), Subject::NotFound(Some(*limit)))
            };
            side(json, Side::Model)?;
            return json.object("other", |json| side(json, Side::Spec));
        }
        _ => json.field("outcome", "limit")?,
    }
    json.field("states", comparison.progress.states)?;
    json.field("truncated", comparison.progress.truncated)
}

fn whose(json: &mut Object<'_>, side: Side, run: &Run) -> io::Result<()> {
    json.field("side", side.to_string())?;
    json.list("actions", compared::actions(run))
}

fn different(json: &mut Object<'_>, difference: &Difference) -> io::Result<()> {
    let [own, other] = Half::both(difference);
    let half = |json: &mut Object<'_>, half: &Half<'_>, withdrawals: &[_]| {
        json.field("outcome", "different")?;
        whose(json, half.side, half.run)?;
        json.steps("withdrawals", withdrawals.iter().copied())?;
        json.without(&["outcome", "withdrawals"], |json| backward(json, &half.slice()))
    };
    half(json, &own, &[])?;
    json.object("other", |json| {
        half(json, &other, &Vec::from_iter(difference.withdrawals.iter().map(|it| it.step)))?;
        json.field("possible", &difference.instead)
    })?;
    let turn = |Turn { side, steps, .. }: &Turn| {
        let [model_steps, spec_steps] = steps.clone().map(|steps| steps.map(|it| it + 1).collect());
        TurnRecord { side: side.to_string(), model_steps, spec_steps }
    };
    json.list("play", difference.play.iter().map(turn))?;
    let lone = difference.lone_names.iter().zip(compared::lone_names(difference));
    let lone = lone.map(|(it, message)| LoneNameRecord {
        name: &it.spelling,
        side: it.side.to_string(),
        message,
    });
    json.list("warnings", lone)?;
    json.field("same_by", difference.same_by.map(|by| by.to_string()))?;
    json.field("shortest", difference.shortest)
}
