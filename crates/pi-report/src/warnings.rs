//! What to say beside an answer that is true, but is probably not to the question that was meant.

use std::collections::HashSet;

use pi_machine::{Goal, World, two_way_channels};
use pi_syntax::model::Referent;
use serde::Serialize;

use crate::contents::Search;
use crate::words::{clip, listed};

/// How many channels a warning names in its message.
const CHANNELS: usize = 12;

/// In JSON it has the fields of a diagnostic, and the channels.
#[derive(Serialize)]
pub(crate) struct Warning<'m> {
    /// Where one of the channels is first written.
    at: String,
    pub message: String,
    pub help: &'static str,
    channels: Vec<&'m str>,
}

/// For a search that says "none": the environment may have answered in the model's place.
pub(crate) fn of_none<'m>(search: &Search<'m>) -> Option<Warning<'m>> {
    // Closing a model takes runs away, so it never brings an output or a fault to light.
    let depends_on_answers = !matches!(search.goal, Goal::Emits(_) | Goal::Fails);
    let model = search.model.filter(|_| search.world == World::Open && depends_on_answers)?;
    let channels = two_way_channels(model);
    let spellings: HashSet<_> = channels.iter().collect();
    let is_one = |referent| match referent {
        Referent::Global(id) => model.global(id).is_some_and(|name| spellings.contains(&name)),
        Referent::Bound(_) | Referent::Hole => false,
    };
    let uses = model.uses().filter(|name| name.referents().any(is_one));
    let first = uses.min_by_key(|name| name.span().start)?;
    let names = listed(channels.iter().map(|name| clip(name, 40)), CHANNELS, channels.len());
    let which = if channels.len() == 1 { "is free" } else { "are free" };
    Some(Warning {
        at: model.position(first.span().start).to_string(),
        message: format!(
            "the model both sends and receives on {names}, which {which}. The environment answers \
             there too, so no thread can wait there in vain."
        ),
        help: "If only the model's own threads should answer, use --closed or restrict with `new`.",
        channels,
    })
}
