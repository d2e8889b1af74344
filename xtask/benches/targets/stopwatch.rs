//! Times a routine with criterion, and reads the result back.

use std::fs;
use std::time::Duration;

use anyhow::{Context, Result};
use criterion::{BatchSize, Criterion, SamplingMode};
use tempfile::TempDir;

use crate::Scale;

pub struct Stopwatch {
    criterion: Criterion,
    directory: TempDir,
}

#[derive(serde::Deserialize)]
struct Samples {
    iters: Vec<f64>,
    times: Vec<f64>,
}

impl Stopwatch {
    pub fn new(scale: Scale) -> Result<Stopwatch> {
        let directory = TempDir::new()?;
        let criterion = Criterion::default()
            .output_directory(directory.path())
            .sample_size(10)
            .nresamples(1_001)
            .warm_up_time(Duration::from_millis(scale.of(200) as u64))
            .measurement_time(Duration::from_millis(scale.of(2_000) as u64));
        Ok(Stopwatch { criterion, directory })
    }

    /// Nanoseconds a step in the fastest of ten samples: other load on the machine only ever adds time.
    pub fn time<T>(
        &mut self,
        group: &str,
        name: &str,
        steps: usize,
        mut routine: impl FnMut() -> Result<T>,
    ) -> Result<f64> {
        routine().with_context(|| format!("{group}: {name}"))?;
        let mut benchmarks = self.criterion.benchmark_group(group);
        benchmarks.sampling_mode(SamplingMode::Flat);
        benchmarks.bench_function(name, |bencher| {
            bencher.iter_batched(|| (), |()| routine(), BatchSize::PerIteration)
        });
        benchmarks.finish();

        let path = self.directory.path().join(group).join(name).join("new/sample.json");
        let samples: Samples =
            serde_json::from_slice(&fs::read(&path).with_context(|| path.display().to_string())?)?;
        let each =
            samples.times.iter().zip(&samples.iters).map(|(time, iterations)| time / iterations);
        Ok(each.fold(f64::INFINITY, f64::min) / steps as f64)
    }
}
