//! `docs/companion.md` names only items, laws and tests that exist, and leaves none of the
//! laws or the paper's statements out.

use std::fs;
use std::path::{Path, PathBuf};

const COMPANION: &str = include_str!("../../../docs/companion.md");

fn crates() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../crates")
}

/// The text of every file under a directory.
fn sources(path: &Path) -> String {
    match fs::read_dir(path) {
        Ok(entries) => entries.map(|entry| sources(&entry.unwrap().path())).collect(),
        Err(_) => fs::read_to_string(path).unwrap_or_default(),
    }
}

fn code_spans(text: &str) -> impl Iterator<Item = &str> {
    text.lines().flat_map(|line| line.split('`').skip(1).step_by(2))
}

/// The code spans in every table column with this heading.
fn column(heading: &str) -> Vec<String> {
    let (mut spans, mut index) = (Vec::new(), None);
    for line in COMPANION.replace("\\|", "/").lines() {
        let cells: Vec<&str> = line.split('|').map(str::trim).collect();
        match index.filter(|_| line.starts_with('|')) {
            Some(index) => spans.extend(code_spans(cells[index]).map(str::to_owned)),
            None => index = cells.iter().position(|&cell| cell == heading),
        }
    }
    spans
}

fn has_word(text: &str, word: &str) -> bool {
    text.split(|c: char| !c.is_alphanumeric() && c != '_').any(|found| found == word)
}

/// Whether `crate::Item` is exported and, for `crate::Item::member`, has that method or variant.
fn exists(path: &str) -> bool {
    let segments: Vec<&str> = path.split("::").collect();
    let lib = sources(&crates().join(segments[0].replace('_', "-")).join("src/lib.rs"));
    let exports = lib.split("pub use").skip(1).filter_map(|rest| rest.split(';').next());
    let exported = exports.into_iter().any(|names| has_word(names, segments[1]));
    let Some(member) = segments.get(2) else { return exported };
    let (item, source) = (segments[1], sources(&crates()));
    let declares = |line: &str| match line.trim_start().split_once("fn ") {
        Some((_, rest)) => rest.split(['(', '<']).next() == Some(member),
        None => line.trim_start().split(['(', ',', ' ']).next() == Some(member),
    };
    let heads = ["impl", "pub enum", "pub trait"].map(|keyword| format!("\n{keyword} {item} {{"));
    let bodies = heads.iter().flat_map(|head| source.split(head).skip(1));
    let mut lines = bodies.flat_map(|rest| rest.lines().take_while(|&line| line != "}"));
    exported && lines.any(declares)
}

#[test]
fn its_items_exist() {
    let items: Vec<&str> = code_spans(COMPANION).filter(|span| span.starts_with("pi_")).collect();
    let gone: Vec<&&str> = items.iter().filter(|path| !exists(path)).collect();
    assert!(items.len() > 50 && gone.is_empty(), "{gone:?}");
    for made_up in ["pi_slice::stride", "pi_slice::Forward", "pi_syntax::Renaming::derive"] {
        assert!(!exists(made_up), "{made_up}");
    }
}

#[test]
fn its_laws_exist_and_none_is_left_out() {
    let (named, all) = (column("Law"), super::laws());
    for name in &named {
        assert!(all.iter().any(|law| law.name == name), "there is no law `{name}`");
    }
    for law in &all {
        assert!(named.iter().any(|name| name == law.name), "`{}` is left out", law.name);
    }
}

#[test]
fn its_tests_exist() {
    let (named, tests) = (column("Test"), sources(&crates().join("pi-slice/tests")));
    assert!(!named.is_empty());
    for name in named {
        assert!(tests.contains(&format!("#[test]\nfn {name}()")), "there is no test `{name}`");
    }
}

#[test]
fn it_covers_every_statement_and_figure() {
    let statements = [
        ("Definition", &[1, 2, 3, 5, 7, 9, 11, 12, 14][..]),
        ("Lemma", &[4, 6, 13, 15]),
        ("Theorem", &[8, 10, 16]),
        ("Figure", &[1, 2, 3, 4, 5]),
    ];
    let rows: Vec<&str> = COMPANION.lines().filter_map(|line| line.split('|').nth(1)).collect();
    for (kind, numbers) in statements {
        for statement in numbers.iter().map(|number| format!("{kind} {number}")) {
            let mut cited = rows.iter().flat_map(|row| row.split(',')).map(str::trim);
            assert!(cited.any(|cited| cited == statement), "{statement} has no row");
        }
    }
}

#[allow(dead_code, reason = "the example has a `main`")]
#[path = "../../../crates/pi-slice/examples/derivations.rs"]
mod derivations;

#[test]
fn its_worked_example_is_what_the_code_prints() {
    for figure in derivations::figures().unwrap() {
        assert!(COMPANION.contains(&format!("```text\n{figure}\n```")), "it lacks\n{figure}");
    }
}
