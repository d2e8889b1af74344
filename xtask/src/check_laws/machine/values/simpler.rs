//! Simpler models, made by cutting the text: the elaborated tree is not the author's.

use itertools::Itertools;
use pi_syntax::model::{Grammar, Model};

/// The model without a stretch of its text, or with `0` or the inside of a bracket in its place.
/// Whatever still parses will do, the shortest first.
pub fn simpler(model: &Model) -> impl Iterator<Item = Model> {
    let text = model.text();
    // The places where a stretch can start or end, for each bracket that is open.
    let (mut open, mut cuts) = (vec![vec![0]], Vec::new());
    for (at, letter) in text.char_indices().chain([(text.len(), '\n')]) {
        let Some(places) = open.last_mut() else { break };
        if "().|+\n,[]<>%".contains(letter) {
            let after = text.len().min(at + 1);
            for &start in places.iter() {
                cuts.extend([(start..at, ""), (start..at, "0"), (start..after, "")]);
            }
            places.extend([at, after]);
        }
        if letter == '(' {
            open.push(vec![at + 1]);
        } else if letter == ')' {
            let start = open.pop().map_or(0, |places| places[0]);
            cuts.push((start - 1..at + 1, &text[start..at]));
            open.last_mut().into_iter().for_each(|places| places.push(at + 1));
        }
    }
    cuts.retain(|(range, new)| new.len() < range.len());
    cuts.sort_by_key(|(range, new)| text.len() + new.len() - range.len());
    cuts.into_iter().dedup().filter_map(move |(range, new)| {
        let text = format!("{}{new}{}", &text[..range.start], &text[range.end..]);
        Model::parse_with(&text, Grammar::Third, model.settings()).ok().filter(Model::has_values)
    })
}
