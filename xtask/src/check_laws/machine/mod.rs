//! The laws of the machine: on core models against the specification, and on the whole language.

pub mod agreement;
mod blocked;
mod compare;
mod core;
mod equivalent;
mod find;
mod follow;
mod forms;
mod galois;
mod generate;
mod kinds;
pub mod leaks;
mod places;
mod programs;
mod progress;
mod protocols;
mod reduction;
mod reference;
mod rerun;
mod runs;
mod scenario;
mod shapes;
mod sharing;
mod shorten;
mod states;
mod sweeps;
mod threads;
mod undo;
mod values;
mod wanted;
mod written_out;

use self::scenario::{Leaky, Linear, Protocol, Sharing, Small, SmallValues, Values, Whole};
use super::law::Law;

pub fn laws() -> Vec<Law> {
    vec![
        Law::new("machine-steps", "Figure 3", 3_000, core::steps).central("a communication"),
        Law::new("machine-forward", "Figure 4", 10_000, core::forward)
            .central("a step lost with the leak that it needs")
            .covering(&core::CORE),
        Law::new("machine-backward", "Figure 5", 10_000, core::backward)
            .central("a slice that keeps some of the steps"),
        Law::new("machine-equivalence", "section 3", 4_000, core::equivalence)
            .central("a run with another interleaving"),
        Law::new("machine-galois", "Theorem 10", 12_000, galois::connection::<Whole>)
            .central("a slice that keeps some of the steps")
            .covering(&kinds::STEPS),
        Law::new("machine-sweeps", "not stated", 4_000, sweeps::follow_the_rules::<Whole>)
            .central("a slice that keeps some of the steps"),
        Law::new("slice-replays", "section 1", 8_000, programs::replays::<Whole>)
            .central("a slice that keeps some of the steps")
            .covering(&programs::TEXTS),
        Law::new("slice-minimal", "section 1", 8_000, programs::minimal::<Linear>)
            .central("a slice that keeps a step"),
        Law::new("reorder", "Theorem 16", 6_000, runs::reordering::<Whole>)
            .central("another order")
            .covering(&runs::RUNS),
        Law::new("equivalent-runs", "Theorem 16", 6_000, equivalent::same_slices::<Leaky>)
            .central("causal slices that keep different leaks")
            .covering(&equivalent::LEAKS),
        Law::new("shrink", "not stated", 2_500, runs::shrinking::<Whole>)
            .central("a run that loses some of its steps"),
        Law::new("shorten", "not stated", 2_000, shorten::ends_alike::<Whole>)
            .central("a run that gets shorter")
            .covering(&shorten::ENDINGS),
        Law::new("undo", "not stated", 1_500, undo::undoing::<Whole>)
            .central("a later step goes with it, and another stays")
            .covering(&undo::UNDOS),
        Law::new("find", "not stated", 2_500, find::agrees::<Small>)
            .central("both find none")
            .covering(&find::SEARCHES),
        Law::new("find-reduced", "not stated", 4_000, reduction::agrees::<Protocol>)
            .central("a search that leaves out states")
            .covering(&reduction::VERDICTS),
        Law::new("find-blocked", "not stated", 2_000, blocked::decides::<Protocol>)
            .central("a blocked thread, though no run gets stuck")
            .covering(&blocked::ANSWERS),
        Law::new("find-progress", "not stated", 1_000, progress::agrees::<Protocol>)
            .central("a state that is doomed by a step")
            .covering(&progress::DOOMS),
        Law::new("values-progress", "not stated", 500, progress::agrees::<SmallValues>)
            .central("a state that is doomed by a step"),
        Law::new("find-threads", "not stated", 200, threads::agree::<Protocol>)
            .central("a search of thousands of states"),
        Law::new("blocked-sure", "not stated", 1_500, blocked::never_move::<Protocol>)
            .central("a blocked thread beside others that move"),
        Law::new("blocked-reorder", "not stated", 4_000, blocked::reordering::<Protocol>)
            .central("another order, with a withdrawal"),
        Law::new("compare", "not stated", 800, compare::agrees)
            .central("the same traces, and not weakly bisimilar")
            .covering(&compare::VERDICTS),
        Law::new("compare-equations", "not stated", 500, compare::equations::<Small>)
            .central("two sides that are searched in full"),
        Law::new("follow", "not stated", 3_000, follow::listed::<Small>)
            .central("a step that needs more than its names")
            .covering(&follow::TYPED),
        Law::new("print-parse", "not stated", 2_000, runs::printing::<Whole>)
            .central("a model with a definition"),
        Law::new("save-load", "not stated", 2_000, runs::files::<Whole>)
            .central("a run with a communication"),
    ]
}

/// The same laws on models with values. Each has a stream of cases of its own.
pub fn laws_with_values() -> Vec<Law> {
    vec![
        Law::new("values-reference", "not stated", 2_000, reference::agrees)
            .central("a program that sends three numbers and comes to its end"),
        Law::new("values-objects", "not stated", 400, written_out::behave_alike::<Values>)
            .central("a step of a queue that holds several values"),
        Law::new("values-galois", "Theorem 10", 1_000, galois::connection::<Values>)
            .central("a slice that keeps some of the steps")
            .covering(&forms::FORMS)
            .covering(&forms::OPERATORS)
            .covering(&forms::OBJECTS)
            .covering(&forms::FAULTS),
        Law::new("values-sweeps", "not stated", 600, sweeps::follow_the_rules::<Values>)
            .central("a slice that keeps some of the steps"),
        Law::new("values-replays", "section 1", 1_500, programs::replays::<Values>)
            .central("a slice that keeps some of the steps"),
        Law::new("values-minimal", "section 1", 1_000, programs::minimal::<Values>)
            .central("a slice that keeps a step"),
        Law::new("values-reorder", "Theorem 16", 1_000, runs::reordering::<Values>)
            .central("another order"),
        Law::new("values-equivalent", "Theorem 16", 1_000, equivalent::same_slices::<SmallValues>),
        Law::new("values-shrink", "not stated", 600, runs::shrinking::<Values>)
            .central("a run that loses some of its steps"),
        Law::new("values-compare", "not stated", 300, compare::equations::<SmallValues>)
            .central("two sides that are searched in full"),
        Law::new("values-shorten", "not stated", 300, shorten::ends_alike::<Values>)
            .central("a run that gets shorter"),
        Law::new("values-undo", "not stated", 200, undo::undoing::<Values>)
            .central("a later step goes with it, and another stays"),
        Law::new("values-find", "not stated", 300, find::agrees::<SmallValues>)
            .central("both find none")
            .covering(&find::FAULTS),
        Law::new("values-reduced", "not stated", 400, reduction::agrees::<SmallValues>)
            .central("a search that leaves out states"),
        Law::new("values-blocked", "not stated", 200, blocked::decides::<SmallValues>)
            .central("a blocked thread, though no run gets stuck"),
        Law::new("values-blocked-sure", "not stated", 400, blocked::never_move::<SmallValues>)
            .central("a blocked thread beside others that move"),
        Law::new("values-blocked-reorder", "not stated", 1_000, blocked::reordering::<SmallValues>)
            .central("another order, with a withdrawal"),
        Law::new("values-follow", "not stated", 1_000, follow::listed::<SmallValues>)
            .central("a step that needs more than its names"),
        Law::new("values-threads", "not stated", 200, threads::agree::<SmallValues>)
            .central("a search of thousands of states"),
        Law::new("sharing-reduced", "not stated", 500, reduction::agrees::<Sharing>)
            .central("a search that leaves out states"),
        Law::new("sharing-progress", "not stated", 200, progress::agrees::<Sharing>)
            .central("a state that is doomed by a step"),
        Law::new("values-print-parse", "not stated", 400, runs::printing::<Values>)
            .central("a model with a definition"),
        Law::new("values-save-load", "not stated", 400, runs::files::<Values>)
            .central("a run with a communication"),
    ]
}
