#![no_main]

use pi_import::{Notation, Reader};
use pi_report::{Style, render_diagnostics};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let any = Reader::default;
    let named = [Notation::Ccs, Notation::Mwb, Notation::Pseuco].map(|it| any().from(it));
    for reader in named.into_iter().chain([
        any(),
        any().extension("ccs"),
        any().main("A(a)"),
        any().main("A"),
    ]) {
        let (diagnostics, text) = match reader.read(bytes) {
            Ok(import) => (import.warnings, import.original),
            Err(errors) => (errors.errors().to_vec(), errors.text().to_owned()),
        };
        assert!(diagnostics.iter().all(|found| text.get(found.span.range()).is_some()));
        render_diagnostics(&diagnostics, &text, "m", Style::default());
    }
});
