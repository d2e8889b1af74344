//! Workbench scripts and CAAL projects.

use pi_import::Comparison::{Safety, Strong, Traces, Weak};
use pi_import::{Comparison, Import, Notation, Question, Reader};

fn read(text: &str) -> Import {
    Reader::default().read(text.as_bytes()).unwrap_or_else(|errors| panic!("{text}\n{errors}"))
}

fn deadlock(process: &str) -> Question {
    Question::Deadlock(process.to_owned())
}

fn compare(model: &str, spec: &str, by: Comparison) -> Question {
    Question::Compare(model.to_owned(), spec.to_owned(), by)
}

#[test]
fn no_command_becomes_the_main_process() {
    for command in ["quit;", "clear;", "size(A);", "size A;", "eq(A, A);", "echo \"a; * b\";"] {
        for (keyword, extension) in [("agent ", "pi"), ("", "cwb"), ("", "txt")] {
            let text = format!("{keyword}A = a.A;\n{command}\n");
            let import = Reader::default().extension(extension).read(text.as_bytes()).unwrap();
            assert_eq!(import.model.text(), format!("A = a.A;\n# {command}\nA\n"));
        }
    }
    assert_eq!(
        read("agent A(a) = a(x).A a\nquit").model.text(),
        "A(a) = a(x).A(a)\n# quit\nA(a)\n"
    );
    for text in ["agent A = a.A;\nfrobnicate;", "frobnicate;\nagent A = a.A;"] {
        assert!(read(text).warnings[0].message.contains("skipped"));
    }
    assert_eq!(read("agent A = a.A;\ninput.A").model.text(), "A = a.A;\ninput.A");
}

#[test]
fn a_script_of_the_concurrency_workbench_has_its_questions() {
    let import = read(
        "agent Cell(i, o) = i.'o.Cell(i, o);
         agent One = Cell(a, b);
         agent Two = (Cell(a, m) | Cell(m, b))\\m;
         relabel R = [tau/b];
         agent Sink = (Two \\ {c})[R];
         eq(One, Two); strongeq(One,
             Cell(a, b));
         mayeq(Cell(i, o), Cell(i, o)); maypre(One, Two);
         deadlocks Sink; deadlocks((One | 'a.0)\\{a});
         min(Small, Two); eq(Small, Two);
         checkprop(Two, max(X. <->T
             & [-]X));",
    );
    let expected = [
        compare("One", "Two", Weak),
        compare("One", "Cell(a, b)", Strong),
        compare("Cell", "Cell", Traces),
        compare("One", "Two", Safety),
        deadlock("Sink"),
        deadlock("(One | 'a.0)\\{a}"),
    ];
    assert_eq!((&import.questions[..], import.skipped), (&expected[..], 3));
}

#[test]
fn a_script_of_the_mobility_workbench_has_its_questions() {
    let import = read(
        "agent A(i, o) = i(x).'o<x>.A i o
         agent B = (\\i, o)(^m)(A i m | \\ \t
             i.(\\x)'o.[x]0)
         weq A(i, o) B<i, o>
         eqd (i, o) A i o \\
             B o i
         time deadlocks B",
    );
    let expected = [compare("A", "B", Weak), compare("A i o", "B o i", Strong), deadlock("B")];
    assert_eq!((import.notation, &import.questions[..]), (Notation::Mwb, &expected[..]));
    let lines: Vec<_> = import.model.text().lines().map(str::trim).take(3).collect();
    assert_eq!(
        lines,
        ["A(i, o) = i(x).'o<x>.A(i, o)", "B(i, o) = new m. (A(i, m) |", "i(x).'o<x>.0)"]
    );
}

#[test]
fn a_process_or_other_names_can_be_asked_for() {
    let text = b"Cell(i, o) = i.m.'o.0; Two = Cell(a, b) \\ {m};";
    let last_line = |reader: Reader| {
        let import = reader.read(text).unwrap();
        (import.model.text().lines().last().unwrap().to_owned(), import.parameters.join(" "))
    };
    let main = |main| Reader::default().main(main);
    let renamed = main("Cell").arguments(vec!["p".into(), "q".into()]);
    assert_eq!(last_line(main("Cell")), ("Cell(i, o, m)".into(), "i o".into()));
    assert_eq!(last_line(renamed), ("Cell(p, q, m)".into(), "p q".into()));
    assert_eq!(last_line(main("Cell(b, a)\\{a}")), ("new a. Cell(b, a, m)".into(), "".into()));
}

#[test]
fn a_project_is_read_with_its_properties() {
    let property = |class, kind| {
        let options = format!(r#"{{"type":"{kind}","firstProcess":"B","secondProcess":"A"}}"#);
        format!(r#"{{"className":"{class}","options":{options}}}"#)
    };
    let classes = ["Bisimulation", "TraceEquivalence", "TraceInclusion", "HML"];
    let all = classes.map(|class| ["strong", "weak"].map(|kind| property(class, kind))).concat();
    let project =
        |ccs| format!(r#"{{"title":"t","ccs":"{ccs}","properties":[{}]}}"#, all.join(","));

    let import = read(&project(r"A = a.0;\r\nB = a.0 | b.0 + c.0;"));
    assert_eq!(import.model.text(), "A = a.0;\nB = (a.0 | b.0) + c.0;\nB\n");
    let expected = [Strong, Weak, Traces, Safety].map(|by| compare("B", "A", by));
    assert_eq!((&import.questions[..], import.skipped), (&expected[..], 4));

    for (text, error) in [
        (&*project(r"A = a.0;\nB = a.C;"), "2:7: the process `C` is not defined"),
        (&project("A = 0;")[..20], "1:20: this is not a whole CAAL project"),
        ("{\"name\": 1}", "1:1: this is JSON, but not a CAAL project"),
    ] {
        let errors = Reader::default().read(text.as_bytes()).unwrap_err();
        assert!(errors.to_string().starts_with(error), "{errors}");
    }
}
