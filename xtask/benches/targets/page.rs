//! What the page of a long run costs, against its slice.

use std::path::Path;
use std::process::Command;

use anyhow::Result;

use crate::Scale;
use crate::commands::{cost, model};
use crate::tables::Target::AtMost;
use crate::tables::judge;

const ROUNDS: usize = 3;

pub fn print(pislice: &Path, scale: Scale) -> Result<()> {
    let steps = scale.of(10_000_000).to_string();
    let (mut seconds, mut bytes) = ([f64::INFINITY; 2], [0.0; 2]);
    for _ in 0..ROUNDS {
        for (i, format) in ["text", "html"].into_iter().enumerate() {
            let mut slice = Command::new(pislice);
            slice
                .arg("slice")
                .arg(model("ring-8.pi"))
                .args(["--steps", &steps, "--format", format]);
            let cost = cost(&mut slice)?;
            (seconds[i], bytes[i]) = (seconds[i].min(cost.seconds), cost.peak_bytes);
        }
    }
    let targets = [("time", seconds), ("peak memory", bytes)].map(|(what, [slice, page])| {
        (format!("A page for {steps} steps against its slice, {what}"), page / slice, AtMost(3.0))
    });
    judge("The page", targets.into(), scale);
    Ok(())
}
