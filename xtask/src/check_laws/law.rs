//! A law, its cases, and the search for a small counterexample.

use std::cell::{Cell, RefCell};
use std::fmt::Display;
use std::mem::discriminant;
use std::panic::{self, AssertUnwindSafe};
use std::sync::Once;

use anyhow::{Result, anyhow};
use pi_machine::{Error, SideError};

use super::coverage::{Coverage, Kinds, Reach};
use super::dice::Dice;

/// What a law is tried on. `Display` prints it in the model language.
pub trait Case: Display + Sized + 'static {
    fn generate(dice: &mut Dice) -> Self;

    /// Simpler cases, the simplest first.
    fn shrink(&self) -> impl Iterator<Item = Self>;

    /// Every case up to this size, the smallest first. With none, `--exhaustive` skips the law.
    fn exhaustive(_size: usize) -> impl Iterator<Item = Self> {
        std::iter::empty()
    }
}

#[derive(Clone, Copy)]
pub enum Plan {
    Random { seed: u64, cases: u64 },
    Exhaustive { size: usize },
}

impl Plan {
    pub fn with_later_seed(self, by: u64) -> Plan {
        match self {
            Plan::Random { seed, cases } => Plan::Random { seed: seed.wrapping_add(by), cases },
            Plan::Exhaustive { .. } => self,
        }
    }
}

pub struct Law {
    pub name: &'static str,
    /// Where the paper states it.
    pub stated: &'static str,
    /// How many cases a default run tries. `cargo test` tries a hundredth of them.
    pub cases: u64,
    /// The kind of case that it is there for, if some checked cases would not do.
    pub central: Option<&'static str>,
    pub covers: Vec<&'static Kinds>,
    search: Box<dyn Fn(Plan) -> Outcome + Send + Sync>,
}

#[derive(Default)]
pub struct Outcome {
    pub tried: u64,
    /// How many of those were checked, and how many of those were central.
    pub checked: u64,
    pub central: u64,
    pub coverage: Coverage,
    /// At most one for each seed.
    pub failures: Vec<Failure>,
}

impl Outcome {
    pub fn and(mut self, other: Outcome) -> Outcome {
        self.tried += other.tried;
        self.checked += other.checked;
        self.central += other.central;
        self.coverage.add(other.coverage);
        self.failures.extend(other.failures);
        self
    }
}

pub struct Failure {
    /// The case, shrunk.
    pub case: String,
    pub error: anyhow::Error,
    /// The command that fails in the same way.
    pub command: String,
}

impl Law {
    /// A law that holds of a case unless `holds` returns an error or panics.
    pub fn new<C: Case>(
        name: &'static str,
        stated: &'static str,
        cases: u64,
        holds: fn(&C, &mut Coverage) -> Result<()>,
    ) -> Law {
        let search = Box::new(move |plan| search(name, holds, plan));
        Law { name, stated, cases, central: None, covers: Vec::new(), search }
    }

    /// Has a run fail unless [`Coverage::checked_with`] meets the case that these words describe.
    pub fn central(mut self, case: &'static str) -> Law {
        self.central = Some(case);
        self
    }

    /// Has a default run fail unless each of these kinds is counted.
    pub fn covering(mut self, kinds: &'static Kinds) -> Law {
        self.covers.push(kinds);
        self
    }

    pub fn check(&self, plan: Plan) -> Outcome {
        // A case that panics is caught in `search`. This is for a generator or shrinker that does.
        guarded(|| Ok((self.search)(plan))).unwrap_or_else(|error| {
            let (case, command) = ("(none could be made)".to_owned(), command(self.name, plan));
            Outcome { failures: vec![Failure { case, error, command }], ..Outcome::default() }
        })
    }
}

fn search<C: Case>(name: &str, holds: fn(&C, &mut Coverage) -> Result<()>, plan: Plan) -> Outcome {
    let cases: Box<dyn Iterator<Item = C>> = match plan {
        Plan::Exhaustive { size } => Box::new(C::exhaustive(size)),
        Plan::Random { seed, cases } => {
            // Each law has a stream of its own, the same whichever other laws run.
            let seed =
                name.bytes().fold(seed, |seed, byte| seed.wrapping_mul(257) ^ u64::from(byte));
            let mut dice = Dice::new(seed);
            Box::new((0..cases).map(move |_| C::generate(&mut dice)))
        }
    };
    let mut outcome = Outcome::default();
    for case in cases {
        let mut held = guarded(|| holds(&case, &mut outcome.coverage));
        if held.as_ref().is_err_and(lacks_range) {
            outcome.coverage.gave_up();
            held = Ok(());
        }
        let reach = outcome.coverage.end_case();
        outcome.tried += 1;
        outcome.checked += u64::from(reach >= Reach::Checked);
        outcome.central += u64::from(reach == Reach::Central);
        if let Err(error) = held {
            let fails = |case: &C| guarded(|| holds(case, &mut Coverage::default())).err();
            let (case, error) = shrink(case, error, fails);
            let plan = match plan {
                Plan::Random { seed, .. } => Plan::Random { seed, cases: outcome.tried },
                exhaustive => exhaustive,
            };
            let (case, command) = (case.to_string(), command(name, plan));
            outcome.failures.push(Failure { case, error, command });
            break;
        }
    }
    outcome
}

/// Now and then a random model lets the environment send a name to an input that computes. It is
/// rightly refused, and has no run or verdict for a law to speak of.
fn lacks_range(error: &anyhow::Error) -> bool {
    let cause = error.downcast_ref::<SideError>().map(|it| &it.error).or(error.downcast_ref());
    matches!(cause, Some(Error::NoRange { .. }))
}

fn shrink<C: Case>(
    mut case: C,
    mut error: anyhow::Error,
    fails: impl Fn(&C) -> Option<anyhow::Error>,
) -> (C, anyhow::Error) {
    // A bound, so that a shrinker that goes round in circles still reports.
    const TRIES: usize = 20_000;
    // A cut can make a model that the machine rightly refuses, which is another failure.
    let refusal = |error: &anyhow::Error| error.downcast_ref::<Error>().map(discriminant);
    let mut tries = 0..TRIES;
    loop {
        let alike =
            |case| fails(&case).filter(|it| refusal(it) == refusal(&error)).map(|it| (case, it));
        let simpler = case.shrink().zip(&mut tries).find_map(|(case, _)| alike(case));
        let Some(simpler) = simpler else { break };
        (case, error) = simpler;
    }
    (case, error)
}

fn command(name: &str, plan: Plan) -> String {
    let options = match plan {
        Plan::Random { seed, cases } => format!("--seed {seed} --cases {cases}"),
        Plan::Exhaustive { size } => format!("--exhaustive {size}"),
    };
    format!("cargo xtask check-laws {name} {options}")
}

/// Turns a panic into an error, and keeps it off standard error, where shrinking would repeat it.
fn guarded<T>(attempt: impl FnOnce() -> Result<T>) -> Result<T> {
    thread_local! {
        static GUARDED: Cell<bool> = const { Cell::new(false) };
        static MESSAGE: RefCell<String> = const { RefCell::new(String::new()) };
    }
    static HOOK: Once = Once::new();
    HOOK.call_once(|| {
        let usual = panic::take_hook();
        panic::set_hook(Box::new(move |info| match GUARDED.get() {
            true => MESSAGE.set(info.to_string()),
            false => usual(info),
        }));
    });
    let before = GUARDED.replace(true);
    let result = panic::catch_unwind(AssertUnwindSafe(attempt));
    GUARDED.set(before);
    result.unwrap_or_else(|_| Err(anyhow!(MESSAGE.take())))
}
