//! `cargo xtask check-laws`: the paper's theorems, tested.
//!
//! To add a law, write a function from a [`Case`](law::Case) to a `Result`, and list it in
//! [`laws`] with [`Law::new`]:
//!
//! ```text
//! Law::new("lemma-13", "Lemma 13", 10_000, lemma_13).central("a braid that moves a name")
//!
//! fn lemma_13(case: &Term, coverage: &mut Coverage) -> Result<()> {
//!     for phi in bound_braids(&case.process) {
//!         coverage.checked_with(phi.apply(&case.process)? != case.process);
//!         ensure!(...);
//!     }
//!     Ok(())
//! }
//! ```
//!
//! A case counts only if the law tells its [`Coverage`](coverage::Coverage) that it checked it. A
//! law fails if it checked no case, or never met its *central case*: the kind that it is there
//! for. A law may bring its own type of case, and its own [`Kinds`](coverage::Kinds) of event to
//! count. It takes all its chances from [`Dice`](dice::Dice), so that a failure repeats anywhere.

mod coverage;
mod dice;
mod law;
mod machine;
mod report;
mod spec;

use std::io::{self, Write};
use std::process::ExitCode;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::mpsc;
use std::thread;

use anyhow::{Result, bail};
use itertools::Itertools;

use self::law::{Law, Outcome, Plan};
pub use self::machine::{agreement, leaks};
use self::report::Report;

/// Every law, in the order of the table.
fn laws() -> Vec<Law> {
    [spec::laws(), machine::laws(), machine::laws_with_values()].into_iter().flatten().collect()
}

#[derive(clap::Args)]
pub struct Args {
    /// The laws to check [default: all]
    #[arg(value_name = "LAW")]
    names: Vec<String>,
    /// What the random cases are drawn from
    #[arg(long, default_value_t = 0)]
    seed: u64,
    /// Try this many seeds, from --seed up, and add up the counts
    #[arg(long, value_name = "N", default_value_t = 1, value_parser = clap::value_parser!(u64).range(1..))]
    seeds: u64,
    /// How many cases to try for each law and seed [default: about two minutes' worth in all]
    #[arg(long, value_parser = clap::value_parser!(u64).range(1..))]
    cases: Option<u64>,
    /// Try every term with up to SIZE constructors other than 0, with all its transitions, slices
    /// and traces of two steps. The laws of braids also try a family of terms that extrude two names,
    /// under up to SIZE - 2 contexts
    #[arg(long, value_name = "SIZE", conflicts_with_all = ["seed", "seeds", "cases"])]
    exhaustive: Option<usize>,
    /// List the laws and their central cases, without checking them
    #[arg(long, exclusive = true)]
    list: bool,
}

pub fn run(args: &Args) -> Result<ExitCode> {
    let mut out = io::stdout().lock();
    let laws = select(laws(), &args.names)?;
    if args.list {
        report::list(&laws, &mut out)?;
        return Ok(ExitCode::SUCCESS);
    }
    let plan = |law: &Law| match args.exhaustive {
        Some(size) => Plan::Exhaustive { size },
        None => Plan::Random { seed: args.seed, cases: args.cases.unwrap_or(law.cases) },
    };
    // A narrower run cannot be expected to meet every kind of case.
    let complete = args.names.is_empty() && args.cases.is_none() && args.exhaustive.is_none();
    let held = check(&laws, plan, args.seeds, complete, &mut out)?;
    Ok(if held { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}

fn select(mut laws: Vec<Law>, names: &[String]) -> Result<Vec<Law>> {
    if let Some(name) = names.iter().find(|name| laws.iter().all(|law| law.name != *name)) {
        let known = laws.iter().map(|law| law.name).join(", ");
        bail!("there is no law `{name}`; the laws are {known}");
    }
    laws.retain(|law| names.is_empty() || names.iter().any(|name| name == law.name));
    Ok(laws)
}

/// Checks the laws for so many seeds on every core, and writes their rows in order as they finish. Returns whether
/// all held and met their central cases and, if the run is `complete`, every kind of case occurred.
fn check(
    laws: &[Law],
    plan: impl Fn(&Law) -> Plan + Sync,
    seeds: u64,
    complete: bool,
    out: &mut dyn Write,
) -> io::Result<bool> {
    let mut report = Report::start(laws, out)?;
    let (senders, receivers): (Vec<_>, Vec<_>) = laws.iter().map(|_| mpsc::channel()).unzip();
    let next = AtomicU64::new(0);
    let work = || {
        loop {
            let task = next.fetch_add(1, Ordering::Relaxed);
            let (i, nth) = ((task / seeds) as usize, task % seeds);
            let Some(law) = laws.get(i) else { return };
            if senders[i].send((nth, law.check(plan(law).with_later_seed(nth)))).is_err() {
                return;
            }
        }
    };
    thread::scope(|scope| {
        for _ in 0..thread::available_parallelism().map_or(1, usize::from) {
            scope.spawn(work);
        }
        for (law, outcomes) in laws.iter().zip(receivers) {
            let outcomes = outcomes.iter().take(seeds as usize).sorted_by_key(|&(nth, _)| nth);
            report.row(
                law,
                outcomes.map(|(_, outcome)| outcome).fold(Outcome::default(), Outcome::and),
            )?;
        }
        report.finish(complete)
    })
}

#[cfg(test)]
mod companion;
#[cfg(test)]
mod tests;
