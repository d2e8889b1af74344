//! A comparison of two models, and what every format says of it.

use itertools::Itertools;
use pi_machine::{
    Comparison, Criterion, Dependence, Difference, Goal, Likeness, LoneName, Relation, Run, Side,
    Slice, Step, Turn, Withdrawal, World,
};
use pi_syntax::model::Model;

use crate::blocking::Blocking;
use crate::contents::Search;
use crate::notation::{self, head};
use crate::style::Tone;
use crate::thread_names::ThreadNames;
use crate::words::{clip, counted, listed, number};

/// A sequence of more actions than this is shown by its last ones. A list of actions is cut sooner.
const SEQUENCE: usize = 24;
const LIST: usize = 10;
const WITHDRAWALS: usize = 3;

/// The result of [`Query::compare`](pi_machine::Query::compare), ready to be shown.
///
/// ```
/// use pi_machine::{Query, Relation, model::Model};
/// use pi_report::{Compared, Report, Style};
///
/// let (model, spec) = (Model::parse("a.'b.'b")?, Model::parse("a.'b")?);
/// let comparison = Query::default().compare(model.clone(), spec.clone(), Relation::Weak)?;
/// let compared = Compared::new(&comparison, [("twice", &model), ("once", &spec)]);
/// assert!(Report::comparison(compared).text(Style::default()).contains("a 'b 'b"));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Copy, Debug)]
#[must_use]
pub struct Compared<'a> {
    pub(crate) comparison: &'a Comparison,
    sides: [(&'a str, &'a Model); 2],
}

/// One of the two runs of a difference.
pub(crate) struct Half<'a> {
    pub side: Side,
    pub run: &'a Run,
    /// What it is sliced for, in words that follow "for".
    pub criterion: String,
}

impl<'a> Half<'a> {
    pub fn both(difference: &'a Difference) -> [Half<'a>; 2] {
        let Difference { side, run, other, .. } = difference;
        let is_withdrawn = !difference.withdrawals.is_empty();
        let criterion =
            if is_withdrawn && (!difference.play.is_empty() || difference.instead.is_empty()) {
                format!("giving up `{}`", last_action(difference))
            } else if difference.instead.is_empty() {
                "getting this far".to_owned()
            } else {
                "what it offers instead".to_owned()
            };
        [
            Half { side: *side, run, criterion: format!("`{}`", last_action(difference)) },
            Half { side: side.other(), run: other, criterion },
        ]
    }

    pub fn slice(&self) -> Slice<'a> {
        Criterion::outcome(self.run).slice(Dependence::Causal)
    }
}

impl<'a> Compared<'a> {
    /// Takes what to call the model and the specification, each with the model that was compared.
    pub fn new(comparison: &'a Comparison, sides: [(&'a str, &'a Model); 2]) -> Self {
        Self { comparison, sides }
    }

    pub(crate) fn name(self, side: Side) -> String {
        clip(self.sides[side.index()].0, 100)
    }

    /// How far the search of one side got, and what grew in it.
    pub(crate) fn search(self, side: Side) -> Search<'a> {
        let Comparison { progress, growing, counters, untried, .. } = self.comparison;
        Search {
            goal: Goal::Fails,
            world: World::Open,
            strict: false,
            progress: *progress,
            shortest: false,
            model: Some(self.sides[side.index()].1),
            growing: &growing[side.index()],
            counters: &counters[side.index()],
            untried: untried[side.index()],
            instead: None,
        }
    }

    /// The verdict, in one line.
    pub(crate) fn title(self) -> String {
        let Comparison { by, likeness, progress, .. } = self.comparison;
        let pair = format!("{} against {}", self.name(Side::Model), self.name(Side::Spec));
        let states = counted(progress.states, "state");
        match likeness {
            Likeness::Same => {
                format!("{pair}: the same. {} ({states}, searched in full).", holds(*by))
            }
            Likeness::Different(_) => format!("{pair}: different. {}.", fails(*by)),
            Likeness::Failed(side, run) => format!("{pair}: the {side} {}", notation::outcome(run)),
            Likeness::Inconclusive(limit) => {
                format!("{pair}: inconclusive after {states}, because {limit}.")
            }
            _ => format!("{pair}: inconclusive."),
        }
    }

    /// The paragraphs that say how the sides differ. One in a strong tone is a sequence of actions.
    pub(crate) fn story(self, difference: &Difference) -> Vec<(Tone, String)> {
        let (side, other, last) =
            (difference.side, difference.side.other(), last_action(difference));
        let mut story = lone_names(difference).map(|it| (Tone::Alarm, it)).collect_vec();
        let mut say = |tone, text| story.push((tone, text));
        let instead = match &difference.instead[..] {
            [] => "nothing visible".to_owned(),
            all => format!("only {}", listed(all.iter().map(|it| clip(it, 60)), LIST, all.len())),
        };
        if difference.play.is_empty() {
            let shortest =
                if difference.shortest { "None is shorter" } else { "A shorter one may exist" };
            say(
                Tone::Plain,
                format!(
                    "The {side} has a sequence of visible actions that the {other} lacks. {shortest}:"
                ),
            );
            say(Tone::Strong, sequence(&actions(&difference.run).collect_vec()));
            say(
                Tone::Plain,
                format!(
                    "In place of the last, {last}, the {other} can do {instead}.{}",
                    withdrawals(difference)
                ),
            );
        } else {
            say(
                Tone::Plain,
                format!(
                    "They differ in what they can refuse. In this play the {other} is left with no answer:"
                ),
            );
            let skipped = difference.play.len().saturating_sub(SEQUENCE);
            if skipped > 0 {
                say(Tone::Strong, format!("… {} …", counted(skipped, "round")));
            }
            for (nth, turn) in difference.play.iter().enumerate().skip(skipped) {
                say(Tone::Strong, round(difference, turn, nth));
            }
            say(
                Tone::Plain,
                format!("There the {other} can do {instead}.{}", withdrawals(difference)),
            );
        }
        match difference.same_by {
            Some(Relation::Safety) => {
                say(Tone::Plain, format!("{}, so `--by safety` holds.", holds(Relation::Safety)))
            }
            Some(by) => {
                say(Tone::Plain, format!("{}, so they are the same with `--by {by}`.", holds(by)))
            }
            None => {}
        }
        story
    }
}

/// What it means for a relation to hold.
fn holds(by: Relation) -> &'static str {
    match by {
        Relation::Strong => "They are strongly bisimilar",
        Relation::Traces => "They have the same sequences of visible actions",
        Relation::Safety => "Every sequence of visible actions of the model is one of the spec's",
        _ => "They are weakly bisimilar",
    }
}

fn fails(by: Relation) -> &'static str {
    match by {
        Relation::Strong => "They are not strongly bisimilar",
        Relation::Traces => "They do not have the same traces",
        Relation::Safety => "The model can do what the spec cannot",
        _ => "They are not weakly bisimilar",
    }
}

/// A step with the environment, as `--follow` takes it. An output starts with `'`.
fn action(run: &Run, step: Step<'_>) -> Option<String> {
    let channel =
        step.channel().filter(|_| step.sender().is_none() || step.receiver().is_none())?;
    let (mark, channel) = (if step.sender().is_some() { "'" } else { "" }, run.label(channel));
    Some(match step.payloads() {
        [] => format!("{mark}{channel}"),
        names => format!("{mark}{channel}<{}>", names.iter().map(|&it| run.label(it)).format(",")),
    })
}

/// The visible actions of a run.
pub(crate) fn actions(run: &Run) -> impl Iterator<Item = String> {
    run.steps().filter_map(move |step| action(run, step))
}

fn last_action(Difference { run, .. }: &Difference) -> String {
    let last = run.steps().next_back().and_then(|step| action(run, step));
    last.map_or("a silent step".to_owned(), |it| clip(&it, 60))
}

fn sequence(actions: &[String]) -> String {
    let skipped = actions.len().saturating_sub(SEQUENCE);
    let earlier = (skipped > 0).then(|| format!("… {} …", counted(skipped, "action")));
    earlier.into_iter().chain(actions[skipped..].iter().map(|it| clip(it, 60))).join(" ")
}

/// `2. The spec does a (step 3); the model does a (steps 2 to 5).`
fn round(difference: &Difference, turn: &Turn, nth: usize) -> String {
    let moves = |side: Side| {
        let run = if side == difference.side { &difference.run } else { &difference.other };
        let taken = turn.steps[side.index()].clone();
        let mut steps = run.steps().skip(taken.start).take(taken.len());
        let what = steps.find_map(|step| action(run, step));
        let what = what.map_or("moves silently".to_owned(), |it| format!("does {}", clip(&it, 60)));
        match taken.len() {
            0 if nth + 1 == difference.play.len() => "cannot".to_owned(),
            0 => "stays where it is".to_owned(),
            1 => format!("{what} (step {})", number(taken.end)),
            _ => format!("{what} (steps {} to {})", number(taken.start + 1), number(taken.end)),
        }
    };
    let (side, other) = (turn.side, turn.side.other());
    format!("{}. The {side} {}; the {other} {}.", nth + 1, moves(side), moves(other))
}

/// A sentence for each of the last few withdrawals, each after a space.
fn withdrawals(Difference { other, withdrawals, .. }: &Difference) -> String {
    let names = ThreadNames::new(other);
    let blocking = Blocking::new(&names);
    let sentence = |&it: &Withdrawal| {
        let test = it.failed_match.and_then(|id| other.model().node(id));
        let why =
            test.map(|test| format!(", as {} fails", clip(&head(test), 60))).unwrap_or_default();
        format!(" Its step {} {}{why}.", it.step, blocking.loss(it))
    };
    withdrawals[withdrawals.len().saturating_sub(WITHDRAWALS)..].iter().map(sentence).collect()
}

/// A sentence for each name that only one side has, and that the sides differ on.
pub(crate) fn lone_names(difference: &Difference) -> impl Iterator<Item = String> {
    difference.lone_names.iter().take(LIST).map(|LoneName { spelling, side, stand_in, .. }| {
        let (name, other) = (clip(spelling, 40), side.other());
        let run = if other == difference.side { &difference.run } else { &difference.other };
        let help = match stand_in {
            Some(guest) => format!("The {other}'s run has it as {}.", run.label(*guest)),
            None => "If it is meant to be private, a restriction is missing.".to_owned(),
        };
        format!("The name {name} is free in the {side} only, and the two differ on it. {help}")
    })
}
