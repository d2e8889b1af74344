//! Prints the figures as Markdown tables, and judges each target.

use itertools::Itertools;

use crate::commands::Cost;
use crate::workloads::Workload;
use crate::{Scale, commands, machine, spec};

const MB: f64 = 1e6;

pub enum Target {
    AtLeast(f64),
    AtMost(f64),
}

use Target::{AtLeast, AtMost};

pub fn table(title: &str, header: &[&str], rows: Vec<Vec<String>>) {
    let width = |column: usize| {
        rows.iter()
            .map(|row| row[column].chars().count())
            .fold(header[column].chars().count(), usize::max)
    };
    let line = |cells: &mut dyn Iterator<Item = &str>| {
        println!(
            "| {} |",
            cells.enumerate().map(|(i, cell)| format!("{cell:0$}", width(i))).join(" | ")
        );
    };
    println!("\n{title}\n");
    line(&mut header.iter().copied());
    line(&mut header.iter().map(|_| "---"));
    rows.iter().for_each(|row| line(&mut row.iter().map(String::as_str)));
}

fn row(name: &str, figures: impl IntoIterator<Item = f64>) -> Vec<String> {
    std::iter::once(name.to_owned())
        .chain(figures.into_iter().map(|figure| format!("{figure:.0}")))
        .collect()
}

pub fn programs(commands: &commands::Figures, scale: Scale) {
    let mut programs = Vec::new();
    let mut program = |name: String, cost: Option<Cost>| {
        programs.extend(cost.map(|cost| {
            vec![name, format!("{:.2}", cost.seconds), format!("{:.0}", cost.peak_bytes / MB)]
        }));
    };
    let [ours, theirs] = commands.steps;
    program(
        format!("`pislice slice ring-8.pi --steps {ours} --format json`"),
        Some(commands.slice.0),
    );
    program(format!("`spin -n1 -u{theirs} ring-8.pml`"), commands.slice.1);
    program(
        "`pislice find philosophers-12.pi --no-reduction --threads 1`".into(),
        commands.find.map(|duel| duel.0),
    );
    program(
        "`pan -m1000000` for `philosophers-12.pml`".into(),
        commands.find.and_then(|duel| duel.1),
    );
    program(
        format!("Specification: {} steps, run and sliced both ways", scale.of(spec::STEPS)),
        Some(commands.spec),
    );
    table("Whole programs", &["Command", "Seconds", "Peak MB"], programs);
    judge("Their targets", program_targets(commands, scale), scale);
}

pub fn libraries(machine: &machine::Figures, spec: &spec::Figures, scale: Scale) {
    let phases = machine.phases.iter().map(|(workload, p)| {
        row(
            workload.name(),
            [p.run, p.backward, p.forward, p.reorder, p.equivalence, p.save, p.load],
        )
    });
    table(
        &format!("The machine, in nanoseconds a step over {} steps", scale.of(1_000_000)),
        &["Workload", "Run", "Backward", "Forward", "Reorder", "Equiv", "Save", "Load"],
        phases.collect(),
    );

    let phases = spec.phases.iter().map(|(workload, p)| {
        let lead = (p.run + p.backward + p.forward) / p.machine;
        row(
            workload.name(),
            [p.run, p.backward, p.forward, p.reorder]
                .map(|time| time / 1e3)
                .into_iter()
                .chain([lead]),
        )
    });
    table(
        &format!("The specification, in microseconds a step over {} steps", scale.of(spec::STEPS)),
        &["Workload", "Run", "Backward", "Forward", "Reorder", "Machine's lead, times"],
        phases.collect(),
    );

    judge("Their targets", library_targets(machine, scale), scale);
}

/// Prints each figure beside its target.
pub fn judge(title: &str, targets: Vec<(String, f64, Target)>, scale: Scale) {
    let judged = targets.into_iter().map(|(what, figure, target)| {
        let (target, met) = match target {
            AtLeast(least) => (format!("≥ {least}"), figure >= least),
            AtMost(most) => (format!("≤ {most}"), figure <= most),
        };
        let verdict = if scale.quick {
            "not judged"
        } else if met {
            "met"
        } else {
            "MISSED"
        };
        vec![what, format!("{figure:.2}"), target, verdict.to_owned()]
    });
    table(title, &["What", "Measured", "Target", "Result"], judged.collect());
}

fn program_targets(commands: &commands::Figures, scale: Scale) -> Vec<(String, f64, Target)> {
    let mut targets = Vec::new();
    let ((ours, spin), [our_steps, their_steps]) =
        (commands.slice, commands.steps.map(|steps| steps as f64));
    if let Some(spin) = spin {
        let ratio = (our_steps / ours.seconds) / (their_steps / spin.seconds);
        targets.push((
            "`slice` against Spin's simulation, steps a second".into(),
            ratio,
            AtLeast(15.0),
        ));
    }
    targets.push(("`slice`, peak bytes a step".into(), ours.peak_bytes / our_steps, AtMost(40.0)));
    if let Some((ours, Some(pan))) = commands.find {
        targets.push((
            "`find --no-reduction` against `pan`, time".into(),
            ours.seconds / pan.seconds,
            AtMost(1.0),
        ));
        targets.push((
            "`find --no-reduction` against `pan`, peak memory".into(),
            ours.peak_bytes / pan.peak_bytes,
            AtMost(1.0),
        ));
    }
    let what = format!("Specification, {} steps, peak MB", scale.of(spec::STEPS));
    targets.push((what, commands.spec.peak_bytes / MB, AtMost(1000.0)));
    targets
}

fn library_targets(machine: &machine::Figures, scale: Scale) -> Vec<(String, f64, Target)> {
    let mut targets = Vec::new();
    for &(workload, growth) in &machine.growth {
        let [short, long] = machine::SHORT_AND_LONG.map(|steps| scale.of(steps));
        let what = format!("Time a step at {long} steps against {short}: {}", workload.name());
        targets.push((what, growth, AtMost(1.5)));
    }
    for &(workload, [usual, widest]) in &machine.widths {
        let [few, many] = workload.widths();
        let unit = match workload {
            Workload::Server => "clients",
            Workload::Pipeline => "stages",
            Workload::Dialogue => "pairs",
            Workload::Scheduler | Workload::PaperScheduler => "tasks",
        };
        let what = format!("Time a step with {many} {unit} against {few}: {}", workload.name());
        targets.push((what, widest / usual, AtMost(3.0)));
    }
    for (workload, phases) in &machine.phases {
        let what = format!("The slower direction of slicing against running: {}", workload.name());
        targets.push((what, phases.backward.max(phases.forward) / phases.run, AtMost(1.0)));
    }
    targets
}
