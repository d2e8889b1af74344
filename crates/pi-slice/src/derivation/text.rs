//! A proof tree in a fixed-width font, with two premises side by side.

use std::fmt;
use std::iter::zip;

use pi_syntax::recurse;
use unicode_width::UnicodeWidthStr;

use super::{Derivation, Heading, Judgement, Terms};

/// The columns between two premises.
const GAP: usize = 3;

impl fmt::Display for Derivation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&tree(&self.root, self.direction).0.join("\n"))
    }
}

/// The lines of a tree, and how wide its conclusion is.
fn tree(judgement: &Judgement, direction: Option<Heading>) -> (Vec<String>, usize) {
    let (mut lines, mut above) = (Vec::new(), 0);
    for premise in &judgement.premises {
        let (right, conclusion) = recurse(|| tree(premise, direction));
        let column = if lines.is_empty() { 0 } else { width(&lines) + GAP };
        (lines, above) = (beside(lines, column, right), column + conclusion);
    }
    let conclusion = rows(judgement, direction);
    let below = width(&conclusion);
    lines.push(format!("{} {}", "─".repeat(above.max(below)), judgement.rule_name()));
    lines.extend(conclusion);
    (lines, below)
}

/// Two blocks that end on one line, the right one starting at this column.
fn beside(left: Vec<String>, column: usize, right: Vec<String>) -> Vec<String> {
    let height = left.len().max(right.len());
    let lowered =
        |lines: Vec<String>| vec![String::new(); height - lines.len()].into_iter().chain(lines);
    let join = |(left, right): (String, String)| match right.is_empty() {
        true => left,
        false => padded(&left, column, " ") + &right,
    };
    zip(lowered(left), lowered(right)).map(join).collect()
}

/// The judgement, and its slice under it with the arrows aligned.
fn rows(judgement: &Judgement, direction: Option<Heading>) -> Vec<String> {
    let Judgement { t, before, after, slice, .. } = judgement;
    let show = |Terms { source, action, target }: &Terms| {
        [before.show(source), t.show_action(before, *action), after.show(target)]
    };
    let mut rows = vec![(show(&Terms::of(t)), "──", "──▸")];
    rows.extend(direction.map(|direction| match direction {
        Heading::Forward => (show(slice), "──", "──⇁"),
        Heading::Backward => (show(slice), "↽─", "───"),
    }));
    let widest = |i: usize| rows.iter().map(|row| row.0[i].width()).max().unwrap_or(0);
    let row = |([source, action, target], tail, head): &([String; 3], &str, &str)| {
        let (source, action) = (padded(source, widest(0), " "), padded(action, widest(1), "─"));
        format!("{source} {tail}{action}{head} {target}")
    };
    rows.iter().map(row).collect()
}

fn width(lines: &[String]) -> usize {
    lines.iter().map(|line| line.width()).max().unwrap_or(0)
}

fn padded(text: &str, width: usize, filler: &str) -> String {
    text.to_owned() + &filler.repeat(width.saturating_sub(text.width()))
}
