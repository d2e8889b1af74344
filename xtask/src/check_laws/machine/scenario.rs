//! The case of every law of the machine: a model, and how to run it.

use std::fmt;
use std::marker::PhantomData;
use std::sync::Arc;

use anyhow::Result;
use itertools::Itertools;
use pi_machine::{Machine, Options, Run, World};
use pi_syntax::model::{Grammar, Model, Node, Term};

use super::generate::{self, Dialect};
use super::protocols;
use super::values::{self, Size};
use crate::check_laws::dice::Dice;
use crate::check_laws::law::Case;

/// A kind of random model, with the most steps that its runs take.
pub trait Language: 'static {
    const STEPS: usize;

    fn model(dice: &mut Dice) -> String;

    /// What `--set` gives its constants.
    fn settings(_: &mut Dice) -> Vec<(String, String)> {
        Vec::new()
    }
}

macro_rules! languages {
    ($($name:ident $steps:literal),*) => {$(
        pub struct $name;

        impl Language for $name {
            const STEPS: usize = $steps;

            fn model(dice: &mut Dice) -> String {
                generate::model(dice, Dialect::$name)
            }
        }
    )*};
}

languages!(Core 7, Linear 10, Whole 24, Small 8, Leaky 6);

/// Mostly the models of [`protocols`], and some small ones for the rest of the language.
pub struct Protocol;

impl Language for Protocol {
    const STEPS: usize = 12;

    fn model(dice: &mut Dice) -> String {
        if dice.one_in(3) { Small::model(dice) } else { protocols::model(dice) }
    }
}

/// Models with values, for runs and slices.
pub struct Values;

impl Language for Values {
    const STEPS: usize = 24;

    fn model(dice: &mut Dice) -> String {
        values::model(dice, Size::Large)
    }

    fn settings(dice: &mut Dice) -> Vec<(String, String)> {
        Vec::from_iter(dice.one_in(3).then(|| ("N".to_owned(), dice.below(4).to_string())))
    }
}

/// Models with values and few states, for searches.
pub struct SmallValues;

impl Language for SmallValues {
    const STEPS: usize = 10;

    fn model(dice: &mut Dice) -> String {
        values::model(dice, Size::Small)
    }
}

/// Threads that race for a few objects.
pub struct Sharing;

impl Language for Sharing {
    const STEPS: usize = 10;

    fn model(dice: &mut Dice) -> String {
        super::sharing::model(dice)
    }
}

pub struct Scenario<L> {
    pub model: Arc<Model>,
    pub world: World,
    pub seed: u64,
    pub steps: usize,
    language: PhantomData<L>,
}

impl<L> Scenario<L> {
    pub fn options(&self) -> Options {
        Options::default().seed(self.seed).world(self.world)
    }

    /// The machine after up to `steps` random steps.
    pub fn machine(&self, steps: usize) -> Result<Machine> {
        let mut machine = Machine::new(Arc::clone(&self.model), &self.options())?;
        machine.run(steps)?;
        Ok(machine)
    }

    pub fn run(&self) -> Result<Run> {
        Ok(self.machine(self.steps)?.finish()?)
    }

    /// For the law's own choices.
    pub fn dice(&self) -> Dice {
        Dice::new(!self.seed)
    }

    fn with(&self, model: &Arc<Model>, seed: u64, steps: usize) -> Self {
        Scenario { model: Arc::clone(model), seed, steps, ..*self }
    }
}

impl<L: Language> Case for Scenario<L> {
    fn generate(dice: &mut Dice) -> Self {
        let text = L::model(dice);
        let model = Model::parse_with(&text, Grammar::Third, &L::settings(dice));
        let model = model.unwrap_or_else(|errors| panic!("{errors} in\n{text}"));
        Scenario {
            model: Arc::new(model),
            world: dice.pick(&[World::Open, World::Closed]),
            seed: dice.seed() % 1_000_000,
            steps: 1 + dice.below(L::STEPS).max(dice.below(L::STEPS)),
            language: PhantomData,
        }
    }

    fn shrink(&self) -> impl Iterator<Item = Self> {
        // A simpler model runs differently, so it may take another seed to find the fault again.
        std::iter::once(self.seed).chain(0..12).flat_map(move |seed| {
            let models: Box<dyn Iterator<Item = Model>> = match self.model.has_values() {
                true => Box::new(values::simpler(&self.model)),
                false => Box::new(simpler(&self.model)),
            };
            let fewer = (0..self.steps).map(move |steps| self.with(&self.model, seed, steps));
            fewer.chain(models.map(move |model| self.with(&Arc::new(model), seed, self.steps)))
        })
    }
}

impl<L> fmt::Display for Scenario<L> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let closed = if self.world == World::Closed { " --closed" } else { "" };
        write!(f, "{}\n# --seed {} --steps {}{closed}", self.model.text(), self.seed, self.steps)?;
        self.model
            .settings()
            .iter()
            .try_for_each(|(name, value)| write!(f, " --set {name}={value}"))
    }
}

/// The model without a definition, or with a process cut down to `0`, to one of its operands or to
/// all but one of them.
fn simpler(model: &Model) -> impl Iterator<Item = Model> {
    let text = model.text();
    let edit = move |range: std::ops::Range<usize>, new: &str| {
        format!("{}{new}{}", &text[..range.start], &text[range.end..])
    };
    let printed = model.to_string();
    let length = printed.len();
    let without = model.definitions().map(move |definition| {
        let lines = printed.lines().filter(|line| !line.starts_with(definition.name()));
        let defines = |line: &&str| line.starts_with(definition.name()) && !line.contains(" = ");
        lines.chain(printed.lines().filter(defines)).join("\n")
    });
    let cut = model.nodes().filter(|node| !node.is_implicit()).flat_map(move |node| {
        replacements(node).map(move |new| edit(node.span().range(), &format!("({new})")))
    });
    let reprinted = |text: String| Model::parse(&Model::parse(&text).ok()?.to_string()).ok();
    without.chain(cut).filter_map(reprinted).filter(move |model| model.text().len() < length)
}

fn replacements(node: Node<'_>) -> impl Iterator<Item = String> {
    let children = node.children().map(|child| format!("({child})")).collect_vec();
    let operator = if matches!(node.term(), Term::Sum(_)) { " + " } else { " | " };
    let fewer = children.iter().combinations(children.len().max(3) - 1);
    let fewer = fewer.filter(|some| some.len() < children.len());
    let fewer = fewer.map(|some| some.iter().join(operator)).collect_vec();
    std::iter::once("0".to_owned()).chain(children).chain(fewer)
}
