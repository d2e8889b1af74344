//! The machine's modules are a stack, in the order of the architecture page.

use std::fs;
use std::path::{Path, PathBuf};

use itertools::Itertools;

const PAGE: &str = include_str!("../../../docs/architecture.md");

fn sources() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../crates/pi-machine/src")
}

/// The modules of the page's table, from the bottom of the stack up.
fn stack() -> Vec<&'static str> {
    let rows = PAGE.lines().skip_while(|line| !line.starts_with("| Module |")).skip(2);
    rows.map_while(|row| row.strip_prefix("| `")?.split('`').next()).collect()
}

/// The Rust files at or under a path.
fn files(path: PathBuf) -> Vec<PathBuf> {
    match fs::read_dir(&path) {
        Ok(entries) => entries.flat_map(|entry| files(entry.unwrap().path())).collect(),
        Err(_) => Vec::from_iter(path.extension().is_some_and(|it| it == "rs").then_some(path)),
    }
}

/// The module that a file is in, and how far the file is below the crate's root.
fn place(file: &Path) -> (String, usize) {
    let path = file.strip_prefix(sources()).unwrap().with_extension("");
    let parts = path.iter().map(|part| part.to_str().unwrap()).filter(|&part| part != "mod");
    (parts.clone().next().unwrap().to_owned(), parts.count())
}

/// What follows each path to the crate's root, outside comments and unit tests.
fn imports(text: &str, depth: usize) -> Vec<String> {
    let lines = text.lines().take_while(|&line| line != "mod tests {");
    let code = lines.filter(|line| !line.trim_start().starts_with("//")).join("\n");
    let code = code.replace(&"super::".repeat(depth), "crate::");
    let word = |rest: &str| rest.chars().take_while(|&c| c.is_alphanumeric() || c == '_').collect();
    code.split("crate::").skip(1).map(word).collect()
}

#[test]
fn the_page_has_a_row_for_each_module() {
    let modules = files(sources()).into_iter().map(|file| place(&file).0);
    let modules = modules.filter(|module| module != "lib").sorted().dedup().collect_vec();
    assert_eq!(stack().into_iter().sorted().collect_vec(), modules, "docs/architecture.md");
}

#[test]
fn every_import_names_its_own_module_or_a_lower_one() {
    let (stack, mut wrong) = (stack(), Vec::new());
    for file in files(sources()) {
        let (module, depth) = place(&file);
        let Some(height) = stack.iter().position(|&row| row == module) else { continue };
        for import in imports(&fs::read_to_string(&file).unwrap(), depth) {
            if !stack[..=height].contains(&import.as_str()) {
                wrong.push(format!("{}: crate::{import}", file.display()));
            }
        }
    }
    assert!(wrong.is_empty(), "against the order in docs/architecture.md: {wrong:#?}");
}

#[test]
fn an_import_is_seen_however_it_reaches_the_root() {
    let text = "/// [`crate::Run`]\nuse crate::exec::code;\nuse crate::{Run, find};\n\
                use super::log;\nuse super::super::view;\nmod tests {\nuse crate::Machine;";
    assert_eq!(imports(text, 2), ["exec", "", "view"]);
}
