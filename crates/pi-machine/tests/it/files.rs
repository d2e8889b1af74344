use pi_machine::model::Model;
use pi_machine::{Criterion, Dependence, Error, FileError, Machine, Options, Outcome, Run, World};

use crate::{kept, saved, shown};

// These must go on opening, so they are never written again.
const VERSION_1: &str = include_str!("../data/version-1.run");
const VERSION_2: &str = include_str!("../data/version-2.run");
const FIRST_GRAMMAR: &str = include_str!("../data/version-1-first-grammar.run");

fn refusal(text: &str) -> Error {
    Run::load(text.as_bytes()).unwrap_err()
}

/// Edits the file and gives it the right checksum.
fn forged(from: &str, to: &str) -> String {
    assert!(VERSION_1.contains(from), "{from}");
    sealed(&VERSION_1.replacen(from, to, 1))
}

fn sealed(text: &str) -> String {
    let body = &text[..text.rfind("end ").unwrap()];
    format!("{body}end {:08x}\n", crc32fast::hash(body.as_bytes()))
}

#[test]
fn a_version_1_file_opens_whole() {
    let run = Run::load(VERSION_1.as_bytes()).unwrap();
    assert_eq!(shown(&run), "tau c<key> out<key> in<key,env#1,out> bad<env#1>");
    assert_eq!((run.outcome(), run.world()), (Outcome::Reached, World::Open));
    let slice = Criterion::outcome(&run).slice(Dependence::Causal);
    assert_eq!(kept(&slice), [1, 2, 3, 4, 5]);
    assert!(slice.text().contains("[x = k]bad<y>.!idle._"));
    assert_eq!(saved(&run), VERSION_1);
}

#[test]
fn a_version_2_file_opens_whole() {
    let run = Run::load(VERSION_2.as_bytes()).unwrap();
    assert_eq!((shown(&run).as_str(), run.outcome()), ("p", Outcome::Blocked));
    assert_eq!(run.threads().map(|thread| thread.is_idle()).collect::<Vec<_>>(), [false, true]);
    assert_eq!(run.blocked().threads().count(), 1);
    assert_eq!(saved(&run), VERSION_2);
    for (from, to) in [("idle 4", "idle 0"), ("blocked 0:2", "blocked 0:4")] {
        let error = refusal(&sealed(&VERSION_2.replace(from, to)));
        assert!(error.to_string().contains("is malformed"), "{error}");
    }
}

#[test]
fn a_version_1_model_keeps_the_meaning_that_it_was_saved_with() {
    // Today `Cell<x>` would be a call, and `stop!tick` an output.
    let run = Run::load(FIRST_GRAMMAR.as_bytes()).unwrap();
    assert_eq!(shown(&run), "tick get<a> Cell<a> stop");
    assert_eq!(saved(&run), FIRST_GRAMMAR);
    let text = run.model().sliced_text(|_| true);
    assert_eq!(Model::parse(&text).unwrap(), *run.model(), "{text}");

    let idle = run.model().prefixes_at("Cell").unwrap();
    let marked = saved(&run.with_idle(&idle).unwrap());
    assert!(marked.starts_with("pislice run 2"));
    assert_eq!(shown(&Run::load(marked.as_bytes()).unwrap()), "tick get<a> Cell<a> stop");
}

#[test]
fn a_model_in_the_second_grammar_is_saved_as_one() {
    for text in ["Cell(x) = get<x>.Cell<x>; Cell<a>", "*get!a"] {
        let mut machine = Machine::new(Model::parse(text).unwrap(), &Options::default()).unwrap();
        machine.run(2).unwrap();
        let file = saved(&machine.finish().unwrap());
        assert!(file.starts_with("pislice run 2") && file.contains("\ngrammar 2\n"), "{file}");
        assert_eq!(shown(&Run::load(file.as_bytes()).unwrap()), "get<a> get<a>");
    }
}

#[test]
fn line_ends_and_a_byte_order_mark_make_no_difference() {
    let windows = format!("\u{feff}{}\r\n", VERSION_1.replace('\n', "\r\n"));
    assert_eq!(saved(&Run::load(windows.as_bytes()).unwrap()), VERSION_1);
}

#[test]
fn a_damaged_file_says_how() {
    assert_eq!(refusal("a | 'a"), FileError::NotARun.into());
    assert_eq!(refusal("pislice run 4\nanything"), FileError::Newer(4).into());
    assert_eq!(refusal(&VERSION_1.replace("open", "closed")), FileError::Checksum.into());
    for end in "pislice run ".len()..VERSION_1.len() - 1 {
        if let Some(text) = VERSION_1.get(..end) {
            assert_eq!(refusal(text), FileError::Truncated.into(), "{text}");
        }
    }
}

#[test]
fn a_file_with_the_right_checksum_is_still_checked_step_by_step() {
    let reason = |from, to| refusal(&forged(from, to)).to_string();
    assert_eq!(
        reason("open", "closed"),
        "step 3 is not possible: the environment takes no part in a closed run"
    );
    assert_eq!(reason("[x = k]", "[x = z]"), "step 5 is not possible: no thread offers its prefix");
    assert_eq!(
        reason("out<m>", "out<c>"),
        "step 4 is not possible: the environment does not know a name that it uses"
    );
    assert_eq!(
        reason("c<k>", "k<k>"),
        "step 2 is not possible: its prefixes are not on one channel"
    );
    assert!(reason("steps 5", "steps 4294967295").contains("is malformed"));
    assert!(reason("Guard(c) |", "Guard |").contains("does not parse"));
}

#[test]
fn no_change_to_a_number_makes_it_panic() {
    let start = VERSION_1.find("unfoldings").unwrap();
    let digits = VERSION_1.char_indices().filter(|&(at, c)| at > start && c.is_ascii_digit());
    let mut opened = 0;
    for (at, _) in digits.take_while(|&(at, _)| at < VERSION_1.rfind("end ").unwrap()) {
        for number in (0..24).chain([u32::MAX]) {
            let text = format!("{}{number}{}", &VERSION_1[..at], &VERSION_1[at + 1..]);
            if let Ok(run) = Run::load(sealed(&text).as_bytes()) {
                opened += 1;
                assert!(Criterion::outcome(&run).slice(Dependence::Causal).step_count() <= 5);
            }
        }
    }
    assert!(opened > 20);
}
