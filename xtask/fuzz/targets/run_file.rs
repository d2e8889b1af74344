#![no_main]

use pi_machine::{Criterion, Dependence, Run};
use pi_report::{Report, Style};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let _ = Run::load(bytes);
    // Hardly any mutant has the right checksum, and the checks behind it are the ones to reach.
    let body = &bytes[..bytes.windows(5).rposition(|w| w == b"\nend ").map_or(0, |at| at + 1)];
    let mended = [body, format!("end {:08x}\n", crc32fast::hash(body)).as_bytes()].concat();
    let Ok(run) = Run::load(&mended) else { return };

    let slice = Criterion::outcome(&run).slice(Dependence::Causal);
    let report = Report::slice(&slice);
    report.text(Style::default().colour(bytes.len() % 2 == 0));
    report.write_json(std::io::sink()).unwrap();
    let mut saved = Vec::new();
    run.save(&mut saved).unwrap();
    assert_eq!(Run::load(&saved).unwrap().steps().len(), run.steps().len());
});
