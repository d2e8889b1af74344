//! How `check` and `find` grow with the size of a CCS file.

use std::fs;
use std::path::Path;
use std::process::{Command, Stdio};

use anyhow::{Result, ensure};
use itertools::Itertools;
use tempfile::TempDir;
use wait4::Wait4;

use crate::Scale;
use crate::tables::Target::AtMost;
use crate::tables::judge;

const ROUNDS: usize = 5;

fn restricted(definitions: String, threads: &str, names: usize) -> String {
    let names = (0..names).map(|i| format!("c{i}")).join(", ");
    format!("{definitions}System = ({threads}) \\ {{{names}}};\n")
}

/// Two threads go round in step, and each definition can reach every name.
fn definitions(count: usize) -> String {
    let names = count / 2;
    let pair = |i| format!("A{i} = 'c{i}.A{0};\nB{i} = c{i}.B{0};\n", (i + 1) % names);
    restricted((0..names).map(pair).collect(), "A0 | B0", names)
}

/// One message goes down a row of cells.
fn cells(count: usize) -> String {
    let cell = |i| format!("C{i} = c{i}.'c{}.C{i};\n", i + 1);
    let row = (0..count).map(|i| format!("C{i}")).join(" | ");
    restricted((0..count).map(cell).collect(), &format!("'c0.0 | {row}"), count)
}

/// The least CPU time, in seconds, and the least peak memory, in bytes.
fn least_cost(pislice: &Path, command: &str, file: &Path) -> Result<[f64; 2]> {
    let mut least = [f64::INFINITY; 2];
    for _ in 0..ROUNDS {
        let mut child = Command::new(pislice);
        child.arg(command).arg(file).stdout(Stdio::null()).stderr(Stdio::null());
        let ended = child.spawn()?.wait4()?;
        ensure!(matches!(ended.status.code(), Some(0 | 1)), "{child:?}: {}", ended.status);
        let seconds = (ended.rusage.utime + ended.rusage.stime).as_secs_f64();
        least = [least[0].min(seconds), least[1].min(ended.rusage.maxrss as f64)];
    }
    Ok(least)
}

pub fn print(pislice: &Path, scale: Scale) -> Result<()> {
    let (scratch, mut targets) = (TempDir::new()?, Vec::new());
    let sizes = [scale.of(200), scale.of(2_000)];
    let files = sizes.map(|size| scratch.path().join(format!("{size}.ccs")));
    for (shape, text) in [("definitions", definitions as fn(usize) -> String), ("cells", cells)] {
        files.iter().zip(sizes).try_for_each(|(file, size)| fs::write(file, text(size)))?;
        for command in ["check", "find"] {
            let small = least_cost(pislice, command, &files[0])?;
            let large = least_cost(pislice, command, &files[1])?;
            for (i, what) in ["CPU time", "peak memory"].into_iter().enumerate() {
                let work = format!("`{command}` on {} {shape} against {}", sizes[1], sizes[0]);
                targets.push((format!("{work}, {what}"), large[i] / small[i], AtMost(20.0)));
            }
        }
    }
    judge("Imported files", targets, scale);
    Ok(())
}
