#![no_main]

mod laws;

use pi_machine::Run;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let _ = Run::load(bytes);
    // Hardly any mutant has the right checksum, and the checks behind it are the ones to reach.
    let body = &bytes[..bytes.windows(5).rposition(|w| w == b"\nend ").map_or(0, |at| at + 1)];
    let mended = [body, format!("end {:08x}\n", crc32fast::hash(body)).as_bytes()].concat();
    if let Ok(run) = Run::load(&mended) {
        laws::exercise(&run);
    }
});
