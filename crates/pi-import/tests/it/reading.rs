use pi_import::{Notation, Reader};

fn ccs() -> Reader {
    Reader::default().from(Notation::Ccs)
}

fn pi() -> Reader {
    Reader::default().extension("pi")
}

fn translated(reader: &Reader, text: &str) -> String {
    let import = reader.read(text.as_bytes()).unwrap_or_else(|errors| panic!("{text}\n{errors}"));
    import.model.text().to_owned()
}

#[test]
fn a_file_is_recognised_and_keeps_its_lines() {
    for (text, translation) in [
        ("A = a.0; agent B = b.A;", "A = a.0; B = b.A;\nB\n"),
        ("A := a!.0 | b?.0 + 0 \\ {}", "A = 'a.0 | b.0 + 0\nA\n"),
        ("A := 'a.0 | a.0 + 0;", "A = ('a.0 | a.0) + 0;\nA\n"),
        ("A := a!.A; B := b?.i.B; A | B", "A = 'a.A; B = b.tau.B; A | B"),
        ("A-1 = a.0 | b.0 + c.0", "A_1 = (a.0 | b.0) + c.0\nA_1\n# Respelled: A_1 is A-1\n"),
        ("agent A = a.A", "A = a.A\nA\n"),
        (
            "* Tea\nset L = {pay};\nagent Urn-2 = pay.'tea.Urn-2; * hot\nS = Urn-2 \\ L;\nprop p = <a>T;\n",
            "# Tea\n# set L = {pay};\nUrn_2(pay) = pay.'tea.Urn_2(pay); # hot\nS = new pay. Urn_2(pay);\n\
             # prop p = <a>T;\nS\n# Respelled: Urn_2 is Urn-2\n",
        ),
        ("agent A = a.0 | b.0 + c.nil;", "A = (a.0 | b.0) + c.0;\nA\n"),
        ("A = ((a.0 | b.0) \\ {a})[a/b];", "A = (new a_2. (a_2.0 | a.0));\nA\n"),
        ("C = a.'b.C; A = C[c/a, c/b];", "C(a, b) = a.'b.C(a, b); A = C(c, c);\nA\n"),
        ("A := a!.i.A\n(A | a?.0) \\ {a}", "A(a) = 'a.tau.A(a)\nnew a. (A(a) | a.0)"),
        (
            "(* relay *)\nagent R(i, o) = i(x).t.'o<x>.R<i, o>\nagent S(i, o) = (^m)(R(i, m) | R<m, o>)\ndeadlocks S",
            "/* relay */\nR(i, o) = i(x).tau.'o<x>.R(i, o)\nS(i, o) = new m. (R(i, m) | R(m, o))\n# deadlocks S\nS(i, o)\n",
        ),
    ] {
        assert_eq!(translated(&Reader::default(), text), translation);
    }
}

#[test]
fn a_model_keeps_its_meaning_unless_ccs_is_asked_for() {
    let text = "U = pay.'tea.U; A(x) = 'pay.x; new pay. (U | A(b))";
    assert_eq!(translated(&Reader::default().extension("ccs"), text), text);
    let scoped = "U(pay) = pay.'tea.U(pay); A(x, pay) = 'pay.x; new pay. (U(pay) | A(b, pay))";
    assert_eq!(translated(&ccs(), text), scoped);
}

#[test]
fn any_definition_can_be_the_main_process() {
    assert_eq!(
        translated(&Reader::default().main("A"), "A(x) = 'x\n(A(a) | a)"),
        "A(x) = 'x\n\nA(x)\n"
    );
    assert_eq!(translated(&Reader::default().main("A"), "A(x) = 'x"), "A(x) = 'x\nA(x)\n");
    assert_eq!(translated(&ccs().main("B"), "A = a.B; B = b.A;\nA"), "A = a.B; B = b.A;\n# A\nB\n");
    let objects = "const N = 1\nglobal m = Mutex\nA = m:lock.B.m:unlock\nB = x<N>\n";
    let import = pi().main("A").set("N", "2").read(format!("{objects}par i in 0..N. B").as_bytes());
    let model = import.unwrap().model;
    assert_eq!((model.text(), model.settings().len()), (&*format!("{objects}\nA\n"), 1));
    let named = Reader::default().extension("ccs").main("A");
    assert_eq!(translated(&named, "A = a.0 | b.0 + c.0;"), "A = (a.0 | b.0) + c.0;\nA\n");
    let errors = ccs().read(b"A = a.C; B = b.B; C = 0;").unwrap_err();
    assert_eq!(errors.errors()[0].help.as_deref(), Some("give `--main` one of `A`, `B`"));
}

#[test]
fn a_reading_that_could_go_either_way_is_warned_of() {
    for (reader, text, message) in [
        (ccs(), "A = a!.0 | a?.0;", "never meet"),
        (ccs(), "A := 'a.0 | b.0 + c.0", "not in every tool"),
        (ccs(), "A := a!.0 | a.0[b/a]", "not pseuCo's"),
        (ccs(), "a!.0 | b!.0 \\ {a}", "early versions"),
        (ccs(), "A(x) = (x.0 | 'm.0) \\ {m}; B = A(m);", "also passed in as `x`"),
        (Reader::default(), "A = a.0 | b.0 + c.0;", "looks like CCS"),
        (Reader::default(), "A = a.0 | b.0 + c.0; A", "`+` binds tighter"),
        (pi().main("A"), "A = a.0 | b.0 + c.0;", "`+` binds tighter"),
        (pi(), "A = a.A;\nquit;", "as the main process"),
        (Reader::default(), "*buffer\nA = a.A;", "as the main process"),
        (Reader::default().main("A"), "A = a.0 | b.0 + c.0", "`+` binds tighter"),
        (pi(), "c?(2).0 | c!3.0", "something else in pseuCo"),
        (Reader::default().extension("ccs"), "A = a.0 | b.0 + c.0; A", "`+` binds tighter"),
    ] {
        let warnings = reader.read(text.as_bytes()).unwrap().warnings;
        assert!(warnings.len() == 1 && warnings[0].message.contains(message), "{warnings:?}");
    }
}

#[test]
fn errors_point_into_the_original() {
    for (text, place, message) in [
        ("agent A = a.3.A;", "3", "timed CCS"),
        ("agent A = (a.0 | 'b.0)[a/b];", "[a/b]", "merges two names"),
        ("agent A(t) = t.0", "t", "also has a name"),
        ("agent A = a.B;", "B", "not defined"),
        ("agent A = a.A \\ L;", "L", "the set `L`"),
        ("agent A = A[b/a, c/a];", "a", "relabelled twice"),
        ("agent A(x) = (^y)t.A<x, y>", "A<x, y>", "takes 1 argument"),
    ] {
        let errors = Reader::default().read(text.as_bytes()).unwrap_err();
        let error = &errors.errors()[0];
        assert_eq!(&text[error.span.range()], place, "{error}");
        assert!(error.message.contains(message), "{error}");
    }
}

#[test]
fn encodings_and_limits_are_those_of_a_model() {
    let text = "* café\r\nA = a.A \\ {b};\r\n";
    let latin: Vec<u8> = text.chars().map(|c| c as u8).collect();
    let wide: Vec<u8> = text.encode_utf16().flat_map(u16::to_le_bytes).collect();
    for bytes in [latin, wide] {
        let import = Reader::default().read(&bytes).unwrap();
        assert_eq!(import.model.text(), "# café\nA = a.new b. A;\nA\n");
    }
    for (open, close) in [("(", ")"), ("a.", "")] {
        let nested = |depth| format!("A = {}0{};", open.repeat(depth), close.repeat(depth));
        assert!(ccs().read(nested(10_000).as_bytes()).is_ok());
        let errors = ccs().read(nested(10_001).as_bytes()).unwrap_err();
        assert!(errors.to_string().contains("limit of 10,000"), "{errors}");
    }
}
