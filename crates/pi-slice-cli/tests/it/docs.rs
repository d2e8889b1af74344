//! The commands in the docs, in the gallery and in `--help` do what they say.
//!
//! In a `console` block, a line `...` stands for any lines. With `UPDATE_DOCS=1`, each output that
//! has no such line is rewritten.

use std::fs;

use pi_machine::model::Model;

use crate::{Desk, docs, gallery};

fn fits(expected: &[&str], actual: &[&str]) -> bool {
    match expected.split_first() {
        None => actual.is_empty(),
        Some((&"...", rest)) => (0..=actual.len()).any(|skip| fits(rest, &actual[skip..])),
        Some((line, rest)) => actual.first() == Some(line) && fits(rest, &actual[1..]),
    }
}

fn shell(desk: &Desk, line: &str, status: &mut i32) -> String {
    let line = line.replace("cargo run -q --release --bin pislice --", "pislice");
    match line.split_once(' ').unwrap() {
        ("pislice", arguments) => {
            let ran = desk.run(arguments);
            *status = ran.status;
            ran.err + &ran.out
        }
        ("echo", "$?") => format!("{status}\n"),
        ("cat", file) => desk.read(file),
        ("cmp", files) => {
            let (first, second) = files.split_once(' ').unwrap();
            if desk.read(first) == desk.read(second) { "" } else { "they differ\n" }.to_owned()
        }
        _ => panic!("unknown command: {line}"),
    }
}

fn check_page(name: &str) {
    let (desk, path) = (Desk::new(), docs().join(name));
    let (text, update) =
        (fs::read_to_string(&path).unwrap(), std::env::var_os("UPDATE_DOCS").is_some());
    let (mut lines, mut rewritten) = (text.lines().peekable(), String::new());
    let (mut inside, mut status, mut commands) = (false, 0, 0);
    while let Some(line) = lines.next() {
        rewritten.extend([line, "\n"]);
        inside = if line.starts_with("```") { line == "```console" } else { inside };
        let Some(command) = line.strip_prefix("$ ").filter(|_| inside) else { continue };
        let output = |line: &&str| !line.starts_with("$ ") && !line.starts_with("```");
        let mut expected: Vec<_> = std::iter::from_fn(|| lines.next_if(output)).collect();
        let printed = shell(&desk, command, &mut status);
        let actual: Vec<_> = printed.lines().collect();
        if update && !expected.contains(&"...") {
            expected.clone_from(&actual);
        }
        assert!(fits(&expected, &actual), "{name}: `{command}` prints\n{printed}");
        assert!(status != 2 || expected.iter().any(|line| line.starts_with("error")), "{printed}");
        rewritten.extend(expected.iter().flat_map(|line| [*line, "\n"]));
        commands += 1;
    }
    assert!(commands > 0, "{name} has no commands");
    if update {
        fs::write(path, rewritten).unwrap();
    }
}

#[test]
fn the_pages_show_what_their_commands_print() {
    ["../README.md", "tutorial.md", "commands.md", "formats.md", "models/README.md"]
        .into_iter()
        .for_each(check_page);
}

#[test]
fn each_gallery_model_shows_the_fault_that_its_row_gives() {
    let (desk, table) = (Desk::new(), fs::read_to_string(docs().join("models/README.md")).unwrap());
    for path in gallery() {
        let (text, name) =
            (fs::read_to_string(&path).unwrap(), path.file_name().unwrap().to_str().unwrap());
        let mut header = text.lines().take_while(|line| line.starts_with('#'));
        let (_, command) = header.find_map(|line| line.split_once("$ pislice ")).expect(name);
        assert!(command.contains(name));
        let (ran, json) = (desk.run(command), desk.json(command));
        let (status, ending) = match json["outcome"].as_str().unwrap() {
            "none" => (0, "| stuck | none |".to_owned()),
            goal @ ("stuck" | "blocked" | "failed" | "doomed") => {
                (1, format!("| {goal} | {} steps |", json["steps"]))
            }
            _ => (
                1,
                format!("| `{}` | {} steps |", command.rsplit(' ').next().unwrap(), json["steps"]),
            ),
        };
        assert_eq!((ran.status, &*ran.err), (status, ""), "{name}");
        let row = table.lines().find(|row| row.starts_with(&format!("| [`{name}`]"))).expect(name);
        assert!(row.ends_with(&ending), "{row} should end {ending}");
    }
}

#[test]
fn every_command_has_examples_that_work() {
    let desk = Desk::new();
    for command in "check run find compare slice impact shrink reorder equiv completions".split(' ')
    {
        let help = desk.ok(&format!("{command} --help"));
        let examples: Vec<_> =
            help.lines().filter_map(|line| line.strip_prefix("  pislice ")).collect();
        assert!(!examples.is_empty(), "{help}");
        for example in examples {
            let ran = desk.run(example);
            assert!(
                example.starts_with(command)
                    && ran.status == i32::from(matches!(command, "find" | "compare")),
                "{example}: {ran:?}"
            );
        }
    }
}

/// The rows of the table whose header starts so, each as the code in its cells.
fn table(page: &str, header: &str) -> Vec<Vec<String>> {
    let rows = page.lines().skip_while(|line| !line.starts_with(header)).skip(2);
    let code = |cell: &str| cell.split('`').nth(1).unwrap_or_default().to_owned();
    let cells = |row: &str| row.split(" | ").map(|cell| code(cell).replace("\\|", "|")).collect();
    let rows: Vec<_> = rows.take_while(|line| line.starts_with('|')).map(cells).collect();
    assert!(!rows.is_empty(), "{header}");
    rows
}

#[test]
fn the_language_page_is_right_about_its_examples() {
    let page = fs::read_to_string(docs().join("language.md")).unwrap();
    let blocks = page.split("```pi\n").skip(1).map(|rest| rest.split("```").next().unwrap());
    let [counter, echo, ticket] = Vec::from_iter(blocks)[..] else { panic!("three models") };
    assert_eq!(
        Desk::new()
            .write("m.pi", counter)
            .json("run m.pi --closed --follow 'count:get/1 count:get count:set/1 count:set done:done/1 done:done done:wait count:get'")["outcome"],
        "failed"
    );
    assert_eq!(Desk::new().write("m.pi", echo).json("find m.pi --emits ok")["steps"], 3);
    assert_eq!(Desk::new().write("m.pi", ticket).json("run m.pi")["outcome"], "finished");
    let mut kind = String::new();
    for row in table(&page, "| Object |") {
        kind = if row[0].is_empty() { kind } else { row[0].clone() };
        let text = format!("const n = 1, v = 1, d = 1; global m = Mutex, x = {kind}; {}", row[1]);
        assert_eq!(Model::parse(&text).unwrap().warnings(), [], "{text}");
    }
    for row in table(&page, "| From |") {
        assert_eq!(Model::parse(&row[1]).unwrap(), Model::parse(&row[2]).unwrap(), "{row:?}");
    }
    for row in table(&page, "| Error |") {
        assert_eq!(Model::parse(&row[1]).unwrap_err().errors().len(), 1, "{row:?}");
    }
    for row in table(&page, "| Warning |") {
        assert_eq!(Model::parse(&row[1]).unwrap().warnings().len(), 1, "{row:?}");
    }
}

#[test]
fn the_reference_names_every_json_field() {
    let (desk, page) = (Desk::new(), fs::read_to_string(docs().join("commands.md")).unwrap());
    desk.write("m.pi", "new x. 'x | x");
    for line in [
        "check m.pi",
        "run docs/models/reply.pi --steps 9 -o a.run",
        "find docs/models/reply.pi --emits wrong -o b.run",
        "find docs/models/reply.pi --max-states 1",
        "find docs/models/timeout.pi --blocked",
        "find docs/models/scheduler.pi",
        "impact a.run --erase 8:15",
        "shrink a.run -o c.run",
        "equiv a.run a.run",
        "equiv a.run b.run",
    ] {
        let mut values = vec![desk.json(line)];
        while let Some(value) = values.pop() {
            values.extend(value.as_array().into_iter().flatten().cloned());
            for (key, inner) in value.as_object().into_iter().flatten() {
                assert!(page.contains(&format!("`{key}`")), "{line}: {key}");
                values.push(inner.clone());
            }
        }
    }
}
