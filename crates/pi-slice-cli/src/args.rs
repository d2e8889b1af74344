//! The command line, as clap reads it.

use std::path::{Path, PathBuf};
use std::time::Duration;

use clap::{Args, Parser, Subcommand, ValueEnum, ValueHint};
use pi_machine::model::Position;
use pi_machine::{Dependence, Relation, StepId, World};

use crate::failure::Failure;
use crate::input;
use crate::literals::{count, position, positive, seconds, setting, step};

/// Explains a run of a π-calculus model: the least part of the model, and of the run, behind it
#[derive(Parser)]
#[command(name = "pislice", version, propagate_version = true, max_term_width = 100)]
#[command(after_help = "\
Examples:
  pislice find model.pi --blocked        can a thread wait for ever, and why?
  pislice find model.pi                  can everything stop?
  pislice find model.pi --emits leaked   how can it come to output on `leaked`?
  pislice compare model.pi spec.pi       does it behave as its specification does?
  pislice slice model.pi --seed 7        explain where one random run ends

Exit status: 0 success; 1 `find` has a run to show, or the two given to `compare` or `equiv` differ; \
2 an error; 3 inconclusive.")]
pub struct Cli {
    #[command(subcommand)]
    pub command: Command,
}

#[derive(Subcommand)]
pub enum Command {
    /// Report a model's errors and warnings
    #[command(after_help = "Example:\n  pislice check docs/models/reply.pi")]
    Check(Check),
    /// Run a model, at random or by the steps given
    #[command(after_help = "Examples:
  pislice run docs/models/reply.pi --until wrong --seed 1 -o wrong.run
  pislice run docs/models/scheduler.pi --follow 'a1 c1 a2 b1@6'")]
    Run(Run),
    /// Search for a run that blocks a thread, gets stuck or outputs on a channel, and explain it
    #[command(after_help = "Examples:
  pislice find docs/models/lock-order.pi --blocked
  pislice find docs/models/philosophers.pi
  pislice find docs/models/leak.pi --emits wiped -o leak.run")]
    Find(Find),
    /// Say whether a model behaves as its specification does, and explain any difference
    #[command(after_help = "Examples:
  pislice compare docs/models/resend.pi --spec Spec
  pislice compare docs/models/vending.pi --main Machine --spec Spec --by strong -o vending.html

This compares two models. To compare two runs of one model, use `pislice equiv`.")]
    Compare(Compare),
    /// Show the parts of the model, and the steps, that explain how a run ends
    #[command(after_help = "Examples:
  pislice slice docs/models/scheduler.pi --follow 'a1 c1 a2 b1@6 p2 c2 r1' --keep 'a1._'
  pislice slice wrong.run --step 2 -o sliced.pi
  pislice slice wrong.run -o wrong.html")]
    Slice(Slice),
    /// Show what a run loses if parts of its model are erased
    #[command(after_help = "Example:\n  pislice impact wrong.run --erase 8:15")]
    Impact(Impact),
    /// Write the run made of the kept steps alone
    #[command(
        after_help = "Examples:\n  pislice shrink wrong.run -o short.run\n  pislice shrink wrong.run --shorten -o short.run"
    )]
    Shrink(Shrink),
    /// Write a random causally equivalent run
    #[command(after_help = "Example:\n  pislice reorder wrong.run --seed 1 -o other.run")]
    Reorder(Reorder),
    /// Say whether two runs are causally equivalent
    #[command(after_help = "Example:
  pislice equiv wrong.run other.run

This compares two runs. To compare two models, use `pislice compare`.")]
    Equiv(Equiv),
    /// Step through a model, ask why, and undo steps
    #[command(after_help = "Example:\n  pislice debug docs/models/scheduler.pi")]
    Debug(Debug),
    /// Translate a CCS, pseuCo or Mobility Workbench file into the model language
    #[command(after_help = "Example:\n  pislice import docs/models/reply.pi")]
    Import(Import),
    /// Print a script that completes commands and flags in a shell
    #[command(after_help = "Example:\n  pislice completions bash")]
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
}

#[derive(Args)]
pub struct Check {
    /// A model or a run file, or - for standard input
    pub model: PathBuf,
    #[command(flatten)]
    pub output: Output,
    #[command(flatten)]
    pub reading: Reading,
}

#[derive(Args)]
pub struct Run {
    /// A model, or - for standard input
    pub model: PathBuf,
    /// Save the run in this file
    #[arg(short = 'o', long = "output", value_name = "RUN")]
    pub save: Option<PathBuf>,
    #[command(flatten)]
    pub output: Output,
    #[command(flatten)]
    pub running: Running,
    #[command(flatten)]
    pub reading: Reading,
}

#[derive(Args)]
pub struct Find {
    /// A model, or - for standard input
    pub model: PathBuf,
    /// Seek a thread that is blocked for good, even while others go on, and not a stuck state
    #[arg(long, group = "goal")]
    pub blocked: bool,
    /// With --blocked: take no definition as a server, so that only idle threads may wait for ever
    #[arg(long, requires = "blocked", conflicts_with_all = ["emits", "fails", "misses", "starves"])]
    pub strict: bool,
    /// Seek only a fault, such as a failed assertion, and a shortest run to it
    #[arg(long, group = "goal")]
    pub fails: bool,
    /// Seek an output on this channel, and not a stuck state
    #[arg(long, group = "goal", value_name = "CHANNEL", value_hint = ValueHint::Other)]
    pub emits: Option<String>,
    /// Can it fail to finish? Seek a run with no output on this channel, after which none is possible
    #[arg(long, group = "goal", value_name = "CHANNEL", value_hint = ValueHint::Other)]
    pub misses: Option<String>,
    /// Can it stop serving? Seek any run after which no output on this channel is possible
    #[arg(long, group = "goal", value_name = "CHANNEL", value_hint = ValueHint::Other)]
    pub starves: Option<String>,
    /// Leave out the environment: threads talk only to each other
    #[arg(long)]
    pub closed: bool,
    /// Try every interleaving, and not just one of each causal class
    #[arg(long)]
    pub no_reduction: bool,
    /// Search on this many cores, which changes nothing but the time [default: all]
    #[arg(long, value_name = "N", value_parser = positive)]
    pub threads: Option<usize>,
    #[command(flatten)]
    pub limits: Limits,
    /// How to write the slice of the run that is found [default: text]
    #[arg(long, value_enum)]
    pub format: Option<SliceFormat>,
    /// Save the run that is found in this file, or its figure if this is a .html, .dot or .tex
    #[arg(short = 'o', long = "output", value_name = "FILE")]
    pub file: Option<PathBuf>,
    #[command(flatten)]
    pub reading: Reading,
}

#[derive(Args)]
pub struct Limits {
    /// Give up after this many states, and not sooner [default: 10000000]
    #[arg(long, value_name = "N", value_parser = positive)]
    pub max_states: Option<usize>,
    /// Give up after this long [default: no limit]
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    pub max_time: Option<Duration>,
    /// Give up when the states fill this many MiB
    #[arg(long, value_name = "MIB", default_value = "1536", value_parser = positive)]
    pub max_memory: usize,
}

#[derive(Args)]
pub struct Compare {
    /// A model, or - for standard input
    pub model: PathBuf,
    /// Its specification, unless that is in the same file
    pub spec_model: Option<PathBuf>,
    /// Take this definition as the specification
    #[arg(long, value_name = "NAME", value_hint = ValueHint::Other)]
    pub spec: Option<String>,
    /// When the two count as the same
    #[arg(long, value_enum, default_value_t)]
    pub by: By,
    #[command(flatten)]
    pub limits: Limits,
    /// How to write a difference [default: text]
    #[arg(long, value_enum)]
    pub format: Option<SliceFormat>,
    /// Save the run that is shown first in this file, or a figure if this is a .html, .dot or .tex
    #[arg(short = 'o', long = "output", value_name = "FILE")]
    pub file: Option<PathBuf>,
    #[command(flatten)]
    pub reading: Reading,
}

#[derive(Clone, Copy, Default, ValueEnum)]
pub enum By {
    /// Each can match every step of the other, with any silent steps around it
    #[default]
    Weak,
    /// Each can match every step of the other, silent ones too, one for one
    Strong,
    /// They have the same sequences of visible actions
    Traces,
    /// Every such sequence of the model is one of the specification's
    Safety,
}

impl From<By> for Relation {
    fn from(by: By) -> Self {
        match by {
            By::Weak => Self::Weak,
            By::Strong => Self::Strong,
            By::Traces => Self::Traces,
            By::Safety => Self::Safety,
        }
    }
}

#[derive(Args)]
pub struct Slice {
    /// A model to run, a run file, or - for standard input
    #[arg(value_name = "MODEL|RUN")]
    pub input: PathBuf,
    #[command(flatten)]
    pub keeping: Keeping,
    /// What a part of the run depends on
    #[arg(long, value_enum, default_value_t)]
    pub deps: Deps,
    /// How to write the slice [default: by the extension of -o, or text]
    #[arg(long, value_enum)]
    pub format: Option<SliceFormat>,
    /// Write to this file
    #[arg(short = 'o', long = "output", value_name = "FILE")]
    pub file: Option<PathBuf>,
    #[command(flatten)]
    pub running: Running,
    #[command(flatten)]
    pub reading: Reading,
}

#[derive(Args)]
pub struct Impact {
    /// A model to run, a run file, or - for standard input
    #[arg(value_name = "MODEL|RUN")]
    input: PathBuf,
    /// Erase the process, payload or argument here. Can be repeated
    #[arg(long, value_name = "LINE:COL", required = true, value_delimiter = ',')]
    #[arg(value_parser = position)]
    erase: Vec<Position>,
    /// Lets one `--erase` take several places without swallowing a file name after it.
    #[arg(hide = true, value_name = "LINE:COL")]
    more: Vec<PathBuf>,
    /// What a part of the run depends on
    #[arg(long, value_enum, default_value_t)]
    pub deps: Deps,
    #[command(flatten)]
    pub output: Output,
    #[command(flatten)]
    pub running: Running,
    #[command(flatten)]
    pub reading: Reading,
}

impl Impact {
    /// The file can stand before or after the places: it is the first word that is not one.
    pub fn file_and_places(&self) -> Result<(&Path, Vec<Position>), Failure> {
        let place = |word: &Path| position(&word.to_string_lossy());
        let mut words: Vec<_> = [&self.input].into_iter().chain(&self.more).collect();
        let file = words.remove(words.iter().position(|word| place(word).is_err()).unwrap_or(0));
        let mut places = self.erase.clone();
        for word in words {
            places.push(place(word).map_err(|why| Failure::about(&input::name(word), why))?);
        }
        Ok((file, places))
    }
}

#[derive(Args)]
pub struct Shrink {
    /// A run file, or - for standard input
    pub run: PathBuf,
    #[command(flatten)]
    pub keeping: Keeping,
    /// Look for any short run that ends the same way, and not only for a part of this one
    #[arg(long)]
    pub shorten: bool,
    /// Let a thread wait for ever at this prefix, or at the top of this definition. Can be repeated
    #[arg(long, value_name = "NAME|LINE:COL", value_delimiter = ',')]
    #[arg(value_hint = ValueHint::Other)]
    pub idle: Vec<String>,
    /// Save the shorter run in this file
    #[arg(short = 'o', long = "output", value_name = "RUN")]
    pub save: PathBuf,
    #[command(flatten)]
    pub output: Output,
}

#[derive(Args)]
pub struct Reorder {
    /// A run file, or - for standard input
    pub run: PathBuf,
    /// Picks the new order
    #[arg(long, value_name = "N", default_value_t = 0)]
    pub seed: u64,
    /// Save the reordered run in this file
    #[arg(short = 'o', long = "output", value_name = "RUN")]
    pub save: PathBuf,
    #[command(flatten)]
    pub output: Output,
}

#[derive(Args)]
pub struct Debug {
    /// A model to start, or a run file to go on from
    #[arg(value_name = "MODEL|RUN")]
    pub input: PathBuf,
    /// Leave out the environment: threads talk only to each other
    #[arg(long)]
    pub closed: bool,
    /// Picks the random steps
    #[arg(long, value_name = "N", default_value_t = 0)]
    pub seed: u64,
    #[command(flatten)]
    pub reading: Reading,
}

#[derive(Args)]
pub struct Equiv {
    /// A run file, or - for standard input
    #[arg(value_name = "RUN")]
    pub first: PathBuf,
    /// Another run file
    #[arg(value_name = "RUN")]
    pub second: PathBuf,
    #[command(flatten)]
    pub output: Output,
}

#[derive(Args, Default)]
#[command(next_help_heading = "Model options")]
pub struct Reading {
    /// Let a thread wait for ever at this prefix, or at the top of this definition. Can be repeated
    #[arg(long, value_name = "NAME|LINE:COL", value_delimiter = ',')]
    #[arg(value_hint = ValueHint::Other)]
    pub idle: Vec<String>,
    #[command(flatten)]
    pub importing: Importing,
}

#[derive(Args, Clone, Default)]
pub struct Importing {
    /// The notation of the model [default: by its extension and content]
    #[arg(long, value_enum)]
    pub from: Option<Notation>,
    /// Run this definition as the main process
    #[arg(long, value_name = "NAME", value_hint = ValueHint::Other)]
    pub main: Option<String>,
    /// Give a constant of the model another value. Can be repeated
    #[arg(long, value_name = "NAME=VALUE", value_parser = setting, value_hint = ValueHint::Other)]
    pub set: Vec<(String, String)>,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum Notation {
    /// The model language
    Pi,
    /// CCS, where a restriction reaches into the definitions that are called
    Ccs,
    /// The Mobility Workbench
    Mwb,
    /// The CCS of pseuCo, with values
    Pseuco,
}

#[derive(Args)]
pub struct Import {
    /// A model in any notation, or - for standard input
    pub file: PathBuf,
    /// Write the translation to this file
    #[arg(short = 'o', long = "output", value_name = "MODEL")]
    pub save: Option<PathBuf>,
    #[command(flatten)]
    pub importing: Importing,
}

#[derive(Args)]
#[command(next_help_heading = "Run options")]
pub struct Running {
    /// Picks the random run [default: 0]
    #[arg(long, value_name = "N")]
    pub seed: Option<u64>,
    /// Stop after this many steps [default: 10000]
    #[arg(long, value_name = "N", value_parser = count)]
    pub steps: Option<usize>,
    /// Take these steps and stop. Each is `CHANNEL[<NAMES>][@LINE]` or `tau[@LINE]`
    #[arg(long, value_name = "STEPS", value_hint = ValueHint::Other)]
    pub follow: Option<String>,
    /// Stop after the first output on this channel
    #[arg(long, value_name = "CHANNEL", value_hint = ValueHint::Other)]
    pub until: Option<String>,
    /// Leave out the environment: threads talk only to each other
    #[arg(long)]
    pub closed: bool,
    /// Stop in time to be reported within this many MiB [default: what is free]
    #[arg(long, value_name = "MIB", value_parser = positive)]
    pub max_memory: Option<usize>,
}

impl Running {
    /// The first of these options that was given.
    pub fn given(&self) -> Option<&'static str> {
        let all = [
            ("--seed", self.seed.is_some()),
            ("--steps", self.steps.is_some()),
            ("--follow", self.follow.is_some()),
            ("--until", self.until.is_some()),
            ("--closed", self.closed),
            ("--max-memory", self.max_memory.is_some()),
        ];
        all.into_iter().find_map(|(flag, given)| given.then_some(flag))
    }
}

pub fn world(closed: bool) -> World {
    if closed { World::Closed } else { World::Open }
}

#[derive(Args, Default)]
pub struct Keeping {
    /// Keep this much of each final thread that matches, as in 'a1._'. Can be repeated
    #[arg(long, value_name = "PATTERN", value_hint = ValueHint::Other)]
    pub keep: Vec<String>,
    /// Keep this step and the names that it passed. Can be repeated
    #[arg(long, value_name = "N", value_delimiter = ',', value_parser = step)]
    pub step: Vec<StepId>,
    /// Keep the threads that are blocked for good, and the steps in which their partners withdrew
    #[arg(long)]
    pub blocked: bool,
}

impl Keeping {
    pub fn is_given(&self) -> bool {
        !self.keep.is_empty() || !self.step.is_empty() || self.blocked
    }
}

#[derive(Args, Clone, Copy)]
pub struct Output {
    /// How to write the report
    #[arg(long, value_enum, default_value_t)]
    pub format: Format,
}

#[derive(Clone, Copy, Default, PartialEq, Eq, ValueEnum)]
pub enum Format {
    #[default]
    Text,
    Json,
}

/// To add a format: a variant here, its extensions below, and an arm in `drawing::draw`.
#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum SliceFormat {
    /// A report for people
    Text,
    /// A report for scripts (.json)
    Json,
    /// The model with _ for what is erased (.pi)
    Model,
    /// An interactive page with a sequence chart (.html)
    Html,
    /// The causal order of the steps, for Graphviz (.dot, .gv)
    Dot,
    /// A table of the states of a short run (.tex)
    Latex,
}

pub fn names_a_run(path: &Path) -> bool {
    path.extension().is_some_and(|end| end.eq_ignore_ascii_case("run"))
}

impl SliceFormat {
    /// The same format, if it is one that every report has.
    pub fn report(self) -> Option<Format> {
        match self {
            Self::Text => Some(Format::Text),
            Self::Json => Some(Format::Json),
            _ => None,
        }
    }

    pub fn of_file(path: &Path) -> Option<Self> {
        match path.extension()?.to_str()?.to_ascii_lowercase().as_str() {
            "json" => Some(Self::Json),
            "pi" => Some(Self::Model),
            "html" | "htm" => Some(Self::Html),
            "dot" | "gv" => Some(Self::Dot),
            "tex" => Some(Self::Latex),
            _ => None,
        }
    }
}

#[derive(Clone, Copy, Default, PartialEq, Eq, ValueEnum)]
pub enum Deps {
    /// All that it takes to get there: the slice can replay the kept steps
    #[default]
    Causal,
    /// Only where a part of the state came from
    Data,
}

impl From<Deps> for Dependence {
    fn from(deps: Deps) -> Self {
        match deps {
            Deps::Causal => Self::Causal,
            Deps::Data => Self::Data,
        }
    }
}
