//! What the forms with values are elaborated to, and what stays as it was without them.

use pi_syntax::model::{
    Binary, Expression, GlobalId, Grammar, Model, Node, Part, Position, Referent, Role, Scalar,
    Term, Undefined,
};

use crate::{model, printed};

/// Each body of the elaborated tree in order, as its nodes in preorder.
fn bodies(text: &str) -> Vec<String> {
    let model = model(text);
    let word = |node: Node| match node.term() {
        Term::Hole => "_".to_owned(),
        Term::Nil => "0".to_owned(),
        Term::Input(channel, ..) => format!("{}?", channel.name()),
        Term::Output(channel, ..) => format!("{}!", channel.name()),
        Term::Call(callee, arguments) => {
            format!(
                "#{}({})",
                callee.id().0,
                Vec::from_iter(arguments.map(|it| it.name())).join(",")
            )
        }
        Term::Par(operands) => format!("|{}", operands.count()),
        Term::Sum(operands) => format!("+{}", operands.count()),
        other => format!("{other:?}").split('(').next().unwrap().to_lowercase(),
    };
    let body = |root: Node| {
        let nodes = model.nodes().filter(|node| (root.id()..root.end()).contains(&node.id()));
        Vec::from_iter(nodes.map(word)).join(" ")
    };
    model.nodes().filter(|node| node.parent().is_none()).map(body).collect()
}

fn set(text: &str, name: &str, value: &str) -> Result<Model, pi_syntax::model::Diagnostics> {
    Model::parse_with(text, Grammar::Third, &[(name.to_owned(), value.to_owned())])
}

// Run files store these numbers, so a change to what this test expects is a change of format.
#[test]
fn the_elaborated_tree_keeps_its_numbering() {
    for (text, expected) in [
        ("par i in 0..3. a<i>", &["|3 a! 0 a! 0 a! 0"][..]),
        ("sum i in 1..=1. a<i> | par i in 0..0. b", &["|2 +2 a! 0 0 0"]),
        ("a(x).if x = b then assert(x != c)", &["a? if assert 0 0"]),
        ("(a + b).c", &["+2 a? #0() b? #0()", "c? 0"]),
        ("(a | b).c", &["|2 a? 0 b? #0()", "c? 0"]),
        ("(!a).c", &["|2 replicate a? 0 #0()", "c? 0"]),
        ("(par i in 0..1. a).c", &["|2 a? 0 #0()", "c? 0"]),
        ("(sum i in 0..0. a).c", &["0", "c? 0"]),
        ("(if true then a).c", &["if a? #0() #0()", "c? 0"]),
        ("A = a.A; A.b", &["a? #0()", "#0()", "b? 0"]),
        ("A(y) = y; c(x).A(c).x; B = 0", &["y? 0", "c? #3(c,x)", "0", "x? 0", "y? #2(x)"]),
        ("A = a; par i in 0..2. A.b", &["a? 0", "|2 #2() #2()", "b? 0", "a? #1()"]),
        (
            "T(t) = 't:tick.T(t); global g[0..2] = T; new t = T. t:tick",
            &["t:tick! #0(t)", "|3 #1(g[0]) #1(g[1]) new |2 #1(t) t:tick? 0", "t:tick! #1(t)"],
        ),
    ] {
        assert_eq!(bodies(text), expected, "{text}");
    }
}

#[test]
fn the_built_in_definitions_keep_their_numbering() {
    let text = "global v = Var(0), m = Mutex, s = Semaphore(1), g = WaitGroup(1), e = Event, \
                l = RwLock, c = Cond, q = Queue(1); WriteLock(l).Wait(c, m)";
    let model = model(text);
    let first = model.definitions().map(|it| format!("{} {}", it.name(), it.body().id().0));
    assert_eq!(
        Vec::from_iter(first).join(", "),
        "Var 10, Mutex 17, Semaphore 23, WaitGroup 32, Event 41, RwLock 46, Cond 47, Queue 48, \
         main 50, WriteLock 51, Locked 54, Fired 59, Shared 64, Waiting 80, Open 90, Wait 105, \
         Exclusive 110, Waking 116, Closed 120"
    );
    let hash = bodies(text)
        .concat()
        .bytes()
        .fold(0_u32, |hash, byte| hash.wrapping_mul(31).wrapping_add(byte.into()));
    assert_eq!(hash, 1_885_274_399);
}

#[test]
fn a_text_that_parsed_without_values_keeps_its_meaning() {
    for text in [
        "if<1> | if(then).then | else",
        "a(const).const<global> | global",
        "const\nN = a.N",
        "A = a.const B = 0; A",
        "par | sum(i).in",
        "assert(x).x",
        "a(x).assert(x) | assert<b>",
        "new assert. a(x).assert(x)",
        "assert(x) = x; a(x).assert(x)",
        "Fork(i) = i; Fork[i]",
        "a.fork[i]",
        "Mutex(m) = m; Wait.Mutex(a)",
        "a(n).out!n+1",
        "a<007, 1, true> | 1(x).[x = 1]not",
        "_.a",
    ] {
        let (now, then) = (model(text), Model::parse_in(text, Grammar::Second).unwrap());
        assert!(now == then && !now.has_values(), "{text}");
        // The same words mean the same beside forms that are new, but for an undefined `name[…]`.
        let beside = model(&format!("{text}\nconst Z = 0"));
        assert_eq!(
            beside.main().to_string() == now.main().to_string(),
            text != "a.fork[i]",
            "{text}"
        );
    }
    assert_eq!(model("a(n).out!n+1").warnings().len(), 1);
}

#[test]
fn two_readings_are_corrected() {
    for text in ["const N = 3", "global m = Mutex"] {
        assert!(Model::parse(text).unwrap_err().to_string().contains("no main process"));
    }
    assert!(Model::parse_in("const N = 3", Grammar::Second).is_ok());
    for text in ["assert(true)", "assert(false).a", "a(x).assert(x)"] {
        let asserts =
            |model: Model| model.nodes().any(|node| matches!(node.term(), Term::Assert(..)));
        assert!(asserts(model(text)), "{text}");
        let old = Model::parse_in(text, Grammar::First).unwrap();
        for again in [old.to_string(), old.sliced_text(|_| true)] {
            assert!(model(&again) == old && !asserts(model(&again)), "{again}");
        }
    }
}

#[test]
fn a_comparison_is_not_taken_for_a_definition() {
    for (text, definitions) in [
        ("a(x).if (x) = 1 then b", 0),
        ("a(x).assert(x or (x) = 1, \"so\") | or(y).b", 0),
        ("a(x).[x = 1 and\n  x = 2]b", 0),
        ("or(x, y) = x<1, -2>\nnot(x) = or(x, x)\nnot(a)", 2),
    ] {
        assert_eq!(model(text).definitions().len(), definitions, "{text}");
    }
}

#[test]
fn operators_bind_as_in_arithmetic() {
    for (text, value) in [
        ("1 + 2 * 3 - 4", "3"),
        ("10 - 3 - 2", "5"),
        ("-7 / 2", "-4"),
        ("-7 % 2", "1"),
        ("7 / -2", "-3"),
        ("-(2 + 3) * 2", "-10"),
        ("-9223372036854775808 % -1", "0"),
        ("not 1 > 2 and 2 <= 2", "true"),
        ("true or true and false", "true"),
        ("false and 1 / 0 == 1", "false"),
        ("(1 != 2) = true", "true"),
    ] {
        let model = model(&format!("const C = {text}\n*a"));
        assert_eq!(model.constants().next().unwrap().1.to_string(), value, "{text}");
    }
    assert_eq!(Binary::Divide.apply(i64::MIN, -1), Err(Undefined::Overflow));
}

#[test]
fn a_setting_overrides_a_constant_and_those_made_from_it() {
    let text = "const N = 2 * 1, M = N + 1  # sizes\npar i in 0..M. a";
    let model = set(text, "N", "4").unwrap();
    assert_eq!(
        Vec::from_iter(model.constants()),
        [("N", Scalar::Integer(4)), ("M", Scalar::Integer(5))]
    );
    assert_eq!(model.main().children().count(), 5);
    assert_eq!(model.settings(), [("N".to_owned(), "4".to_owned())]);
    assert_eq!(model.sliced_text(|_| true), text.replace("2 * 1", "4"));
    for (name, value, message) in [
        ("K", "1", "1:1: the model has no constant `K` to set"),
        ("N", "true", "1:7: `N` cannot be set to `true`"),
        ("N", "9223372036854775807", "1:22: the result does not fit in 64 bits"),
    ] {
        assert_eq!(set(text, name, value).unwrap_err().to_string(), message);
    }
    assert!(set("a", "N", "1").is_err());
}

#[test]
fn the_environment_knows_the_numbers_that_are_passed_or_compared_with() {
    let model =
        model("const N = 3, K = 9; global g; in(x in 0..K).if x = N - 4 then g[7]<N, 5, x + 6>");
    assert_eq!(Vec::from_iter(model.globals()), ["g", "in", "-1", "3", "5"]);
    assert_eq!([0, 1].map(|id| model.is_private(GlobalId(id))), [true, false]);
    assert_eq!([1, 2].map(|id| model.numeral(GlobalId(id))), [None, Some(-1)]);
    assert_eq!(model.binders().next().unwrap().range(), Some(0..=8));
    let passed = Vec::from_iter(model.nodes().flat_map(Node::passed));
    assert_eq!((passed[0].expression(), passed[0].name()), (Some(&Expression::Integer(3)), "N"));
    assert_eq!(
        (passed[1].expression(), passed[1].referent()),
        (None, Referent::Global(GlobalId(4)))
    );
}

#[test]
fn only_what_an_object_runs_is_idle() {
    let model =
        model("Tick(t) = 't:tick.Tick(t); global t = Tick, l = RwLock; WriteLock(l).Tick(u)");
    for node in model.nodes().filter(|node| node.is_prefix()) {
        let definition = node.definition().unwrap();
        let is_object =
            !matches!(definition.role(), Role::Written) && definition.name() != "WriteLock";
        assert_eq!(
            (model.is_idle(node.id()), node.is_object_code()),
            (is_object, is_object),
            "{node}"
        );
        assert_eq!(node.is_built_in(), definition.name() != "Tick");
    }
    assert_eq!(Vec::from_iter(model.nodes().filter_map(Node::object)), ["Tick", "RwLock"]);
}

#[test]
fn a_definition_hides_a_built_in_one_from_the_text_alone() {
    let model = model("Locked(m) = mine; Wait(c) = c; global m = Mutex; Wait(m).Locked(m)");
    let locked = model.definitions().filter(|it| it.name() == "Locked");
    let bodies = Vec::from_iter(locked.map(|it| it.body().to_string()));
    assert_eq!(bodies, ["mine", "'m:unlock.Mutex(m) + 'm:busy.Locked(m)"]);
}

#[test]
fn a_thread_is_printed_with_all_that_follows_it() {
    let model = model(
        "const ON = 1; Add(d) = get(v).set<v + d>
         Work(n) = (if ON = 1 then lock.Add(n).unlock else Add(2)).done<n>; par i in 4..6. Work(i)",
    );
    assert_eq!(model.main().to_string(), "Work(4) | Work(5)");
    let live = |node: Node| {
        let variables = |_: pi_syntax::model::Use<'_>, _| Some("7".to_owned());
        node.printer()
            .spell(|name| (name.name() == "n").then(|| "4".to_owned()))
            .variables(variables)
            .to_string()
    };
    let work = model.definitions().nth(1).unwrap().body();
    assert_eq!(live(work), "(if ON = 1 then lock.Add(4).unlock else Add(2)).done<4>");
    let sets = model
        .nodes()
        .filter(|node| matches!(node.term(), Term::Output(set, ..) if set.name() == "set"));
    assert_eq!(
        Vec::from_iter(sets.map(live)),
        ["set<7 + 7>", "set<7 + 7>.unlock.done<4>", "set<7 + 7>.done<4>"]
    );
}

#[test]
fn a_model_is_printed_in_its_own_forms() {
    let text = "const N = 2;\nglobal c, f[0..N] = Semaphore(N - 1);\n\
                A(x) = in(y in 0..=N).[(x = y)]assert(not y < 1, \"# no\").c<(x > y), -(1)>\n\
                new q = Queue(1). par i in 0..N. A(i).(if i = 0 then if true then a else 0 else b).q:close";
    assert_eq!(printed(text), text);
}

#[test]
fn erasing_all_copies_of_a_part_erases_its_text() {
    let text = "global m = Var(1)\nA = a\npar i in 0..2. (if i = 0 then if i < 1 then A).b<i + 1>";
    let model = model(text);
    let without = |erased: Vec<Part>| model.sliced_text(|part| !erased.contains(&part));
    for ((line, column), from, to) in [
        ((1, 12), "Var(1)", "_"),
        ((1, 16), "Var(1)", "Var(_)"),
        ((2, 5), "= a", "= _"),
        ((3, 48), "b<i + 1>", "_"),
        ((3, 52), "i + 1", "_"),
        ((3, 17), "(if i = 0 then if i < 1 then A).b<i + 1>", "_"),
    ] {
        let copies = model.copies(model.part_at(Position { line, column }).unwrap());
        assert!(copies.iter().all(|&copy| model.original(copy) == copies[0]));
        assert_eq!(without(copies[1..].to_vec()), text);
        assert_eq!(without(copies), text.replace(from, to));
    }
    let outer = model.main().children().nth(1).unwrap().children().next().unwrap();
    let otherwise = model.copies(outer.children().nth(1).unwrap().id().into());
    assert_eq!(without(otherwise), text.replace("then A", "then A else 0 else _"));
    assert_eq!(model.prefixes_at("A").unwrap().len(), 3);
}

#[test]
fn a_slice_still_shows_that_it_has_values() {
    for (text, column, sliced) in [
        ("a.c[1] | b<-1>", 10, "a.c[1] | _\nglobal _\n"),
        ("a(l).WriteLock(l) | new l = RwLock. a<l>", 21, "a(l).WriteLock(l) | _\nglobal _ = _\n"),
    ] {
        let model = model(text);
        let erased = model.copies(model.part_at(Position { line: 1, column }).unwrap());
        assert_eq!(model.sliced_text(|part| !erased.contains(&part)), sliced);
    }
}

#[test]
fn the_core_calculus_refuses_each_form_by_name() {
    for (text, form) in [
        ("const N = 1; a", "constants"),
        ("global c; a", "`global`"),
        ("a<-1>", "expressions"),
        ("a:b", "derived names"),
        ("if true then a", "`if`"),
        ("[true]a", "tests"),
        ("assert(true)", "assertions"),
        ("(a).b", "sequences"),
        ("par i in 0..2. a", "`par`"),
        ("sum i in 0..2. a", "`sum`"),
        ("a(x in 0..2)", "ranges"),
        ("new m = Mutex. a", "objects"),
    ] {
        let errors = model(text).lower().unwrap_err();
        assert_eq!(errors.errors()[0].message, format!("the core calculus has no {form}"));
    }
}
