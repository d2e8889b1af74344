//! The `html`, `dot` and `latex` formats. `cargo xtask check-page` tries the page in a browser.

use std::collections::BTreeSet;
use std::process::Command;

use serde_json::Value;

use crate::{Desk, FIGURE_1, RACE, RACED};

const HOSTILE: &str = "# </script><!-- \"\\N\" 100% \u{1b}[2J
Über_1(名前) = 名前(x_y).x_y<имя>
new α, s'. (Über_1(α)
| α<s'>.s'(v).v  # </b>&\\end{x}%$^~\"\u{1b}
)";
const HOSTILE_NAME: &str = "<!--<script>\"\\G_%&{\u{1b}[31m\u{202e}é.pi";

fn hostile(desk: &Desk, format: &str) -> String {
    let name = shlex::try_quote(HOSTILE_NAME).unwrap();
    desk.write(HOSTILE_NAME, HOSTILE).ok(&format!("slice {name} --closed --format {format}"))
}

fn exported(page: &str) -> Value {
    let json = page.split("application/json\">").nth(1).unwrap().split("</script>").next();
    serde_json::from_str(json.unwrap()).unwrap()
}

fn edges(dot: &str) -> BTreeSet<(usize, usize)> {
    let edge = |line: &str| {
        let (cause, effect) = line.trim().split(" [").next()?.split_once(" -> ")?;
        Some((cause.parse().ok()?, effect.parse().ok()?))
    };
    dot.lines().filter_map(edge).collect()
}

/// Runs Graphviz or TeX on a file, where that is installed.
fn accepted_by(desk: &Desk, line: &str) {
    let (program, arguments) = line.split_once(' ').unwrap();
    match Command::new(program).args(arguments.split(' ')).current_dir(desk.path("")).output() {
        Ok(ran) => assert!(ran.status.success() && ran.stderr.is_empty(), "{line}: {ran:?}"),
        Err(_) => eprintln!("{program} is not installed, so `{line}` was not tried"),
    }
}

#[test]
fn the_extension_picks_the_format() {
    let desk = Desk::new();
    for (file, format) in
        [("a.html", "html"), ("a.dot", "dot"), ("a.GV", "dot"), ("a.tex", "latex")]
    {
        assert_eq!(desk.ok(&format!("slice {FIGURE_1} -o {file}")), "");
        assert_eq!(desk.read(file), desk.ok(&format!("slice {FIGURE_1} --format {format}")));
    }
    desk.ok(&format!("slice {FIGURE_1} -o a.html --format dot"));
    assert!(desk.read("a.html").starts_with("digraph"));
}

#[test]
fn find_draws_its_run_as_slice_would() {
    let (desk, find) = (Desk::new(), "find docs/models/scheduler.pi");
    for (format, file) in [("html", "a.html"), ("dot", "a.dot"), ("latex", "a.tex")] {
        let piped = desk.run(&format!("{find} --format {format} -o a.run"));
        let sliced = desk.ok(&format!("slice a.run --format {format}"));
        assert_eq!(piped.out, sliced.replace("a.run", "docs/models/scheduler.pi"));
        let written = desk.run(&format!("{find} -o {file}"));
        assert_eq!((written.status, desk.read(file)), (1, piped.out));
        assert!(written.out.contains("stuck after 7 steps") && written.out.contains(file));
    }
    assert_eq!(desk.json(&format!("{find} -o b.html"))["steps"], 7);
    assert_eq!(desk.read("b.html"), desk.read("a.html"));
}

#[test]
fn find_reports_even_if_it_cannot_draw() {
    let desk = Desk::new();
    desk.write("old.html", "kept").write("long.pi", format!("new a. {}a", "tau.".repeat(41)));
    let none = "find docs/models/scheduler-correct.pi";
    assert!(desk.ok(&format!("{none} -o old.html")).contains("no run to show"));
    assert_eq!(desk.read("old.html"), "kept");
    let piped = desk.run(&format!("{none} --format dot"));
    assert!(piped.out.is_empty() && piped.err.contains("no run gets stuck"), "{piped:?}");
    let long = desk.run("find long.pi -o a.tex");
    assert!(long.status == 2 && long.out.contains("stuck after 41 steps"), "{long:?}");
}

#[test]
fn the_graph_of_figure_1_has_its_order_and_its_kept_steps() {
    let dot = Desk::new().ok(&format!("slice {FIGURE_1} --keep a1._ --format dot"));
    // Step 4 also needs step 2, and step 6 step 3, but those follow from the others.
    assert_eq!(edges(&dot), [(1, 2), (2, 3), (3, 4), (4, 5), (4, 6), (6, 7)].into());
    let kept = dot.lines().filter(|line| line.contains("class=kept"));
    let kept: Vec<_> = kept.filter_map(|line| line.split_whitespace().next()).collect();
    assert_eq!(kept, ["1", "2", "3", "4", "6", "7"]);
    assert!(dot.contains("from task 2, 6:7") && dot.contains("to scheduler thread 1, 3:10"));
}

#[test]
fn a_graph_has_the_causal_order_and_no_edge_that_others_imply() {
    let desk = Desk::new();
    desk.ok("run docs/models/leak.pi --steps 60 -o a.run");
    let edges = edges(&desk.ok("slice a.run --format dot"));
    let mut before = vec![BTreeSet::new(); 61];
    for step in 1..=60 {
        let causes = edges.iter().filter(|edge| edge.1 == step).map(|edge| edge.0);
        let implied: BTreeSet<_> = causes.clone().flat_map(|cause| before[cause].clone()).collect();
        assert!(causes.clone().all(|cause| !implied.contains(&cause)), "step {step}");
        before[step] = causes.chain(implied).collect();
    }
    for step in [20, 41, 60] {
        let kept: Vec<_> = before[step].iter().copied().chain([step]).collect();
        assert_eq!(
            desk.json(&format!("slice a.run --step {step}"))["kept_steps"],
            Value::from(kept)
        );
    }
}

#[test]
fn a_long_run_gets_a_window_round_its_last_kept_step() {
    let (desk, long) = (Desk::new(), "slice docs/models/scheduler-correct.pi --steps 20000");
    let dot = desk.ok(&format!("{long} --step 5000 --format dot"));
    assert_eq!(dot.matches("class=").count(), 300);
    assert!(dot.contains("Steps 4,711 to 5,010 are shown. Left out: 19,700 steps"), "{dot}");

    let page = desk.ok(&format!("{long} --step 5000 --format html"));
    assert!(page.contains("Steps 4,011 to 5,010 are shown. Left out: 19,000 steps"));
    assert!(page.len() < 2_000_000 && exported(&page)["causal"]["cut"].is_null());
}

#[test]
fn a_page_stays_small_whatever_the_model() {
    let desk = Desk::new();
    let doubling: String = (0..15).map(|i| format!("D{i} = D{0} | D{0}\n", i + 1)).collect();
    let names = format!("P = {}.P\nP", vec!["n".repeat(10_000); 300].join("."));
    for (model, note) in [
        (doubling + "D15 = a.b\nD0", "Of 32,768 threads at the end"),
        (format!("a.b # {}", "<".repeat(6_000_000)), "Of the model&#39;s 6,000,006 bytes"),
        (names, "For the whole slice, use --format model."),
    ] {
        let closed = if model.starts_with('D') { "--closed" } else { "" };
        let page =
            desk.write("m.pi", model).ok(&format!("slice m.pi --steps 300 {closed} --format html"));
        assert!(page.len() < 5_000_000 && page.contains(note), "{note}: {} bytes", page.len());
    }
}

#[test]
fn the_table_is_figure_1() {
    let desk = Desk::new();
    desk.ok(&format!("slice {FIGURE_1} --keep a1._ -o a.tex"));
    let table =
        desk.read("a.tex").replace(r"\allowbreak ", "").replace(r"\(", "").replace(r"\)", "");
    let rows: Vec<_> = table.split(r"\midrule").nth(1).unwrap().split(r"\\").collect();
    assert_eq!(rows.len(), 8 + 1);
    for (row, cell) in [
        (
            0,
            r"& \redex{a_{1}.}c_{1}.(b_{1}.\overline{c_{2}}.\overline{r_{1}}{}+{}\erased{\overline{c_{2}}.b_{1}.\overline{r_{1}}})",
        ),
        (0, r"& \redex{\overline{a_{1}}.}\erased{\overline{b_{1}}.\overline{p_{1}}}"),
        (3, r"& \redex{\overline{b_{1}}.}\erased{\overline{p_{2}}}"),
        (4, r"& \erased{\redex{\overline{p_{2}}}}"),
        (5, r"\erased{{\scriptsize 5}\hfill\ \xrightarrow{p_{2}}}"),
        (6, r"& {!}\redex{r_{1}.}a_{1}.\erased{c_{1}."),
        (7, r"& a_{1}.\erased{c_{1}."),
    ] {
        assert!(rows[row].contains(cell), "{cell} is not in {}", rows[row]);
    }
    accepted_by(&desk, "pdflatex -interaction=nonstopmode -halt-on-error a.tex");
}

#[test]
fn a_run_that_is_too_large_for_a_table_is_refused() {
    let desk = Desk::new();
    desk.write("old.tex", "kept").write("wide.pi", ["a"; 17].join(" | "));
    desk.ok("slice docs/models/reply.pi --steps 40 --format latex");
    desk.refuses(
        "slice docs/models/reply.pi --steps 41 -o old.tex",
        "41 steps, and a LaTeX table holds at most 40",
    );
    desk.refuses(
        "slice wide.pi --closed -o old.tex",
        "17 threads at once, and a LaTeX table holds at most 16",
    );
    assert_eq!(desk.read("old.tex"), "kept");
}

#[test]
fn hostile_text_stays_text() {
    let desk = Desk::new();
    let [page, dot, table] = ["html", "dot", "latex"].map(|format| hostile(&desk, format));
    for text in [&page, &dot, &table] {
        assert!(!text.contains(['\u{1b}', '\u{202e}']));
    }
    assert_eq!([page.matches("<script").count(), page.matches("</script").count()], [2, 2]);
    assert!(!page.contains("<!--") && !page.contains("</b>&"));
    assert_eq!(exported(&page)["lines"][0][2][0][0], "# </script><!-- \"\\N\" 100% ␛[2J");

    assert!(dot.contains(r"&lt;!--&lt;script&gt;&quot;\\G_%&amp;{␛[31m"), "{dot}");
    assert!(dot.contains(r"from &lt;/b&gt;&amp;\\end{x}%$^~&quot;␛,"), "{dot}");
    accepted_by(desk.write("a.dot", &dot), "dot -Tsvg a.dot");

    assert!(table.contains(r"\codepoint{0438}") && table.contains(r"\ensuremath{\alpha}"));
    assert!(
        table.contains(
            r"\&\texttt{\upshape\char92}end\texttt{\upshape\char123}x\texttt{\upshape\char125}\%"
        ),
        "{table}"
    );
    accepted_by(
        desk.write("a.tex", &table),
        "pdflatex -interaction=nonstopmode -halt-on-error a.tex",
    );
}

#[test]
fn every_letter_and_construct_compiles() {
    let desk = Desk::new();
    let letters: Vec<_> = ('ª'..='ӿ').filter(|c| c.is_alphabetic() && *c != 'ʼ').collect();
    let names = letters.chunks(24).map(|chunk| format!("x{}z(y)", String::from_iter(chunk)));
    let threads: Vec<_> =
        names.collect::<Vec<_>>().chunks(3).map(|chunk| chunk.join(".")).collect();
    for model in [
        threads.join(" | "),
        "0".to_owned(),
        "P(a) = new x1', y. [a != y](tau._ + !a<_, x1'>.P(y) + 'x1'.0) | P(a)\nnew b. (P(b) | !b(u, v).v)".to_owned(),
    ] {
        desk.write("m.pi", model).ok("slice m.pi --closed --steps 4 -o a.tex");
        accepted_by(&desk, "pdflatex -interaction=nonstopmode -halt-on-error a.tex");
    }
}

#[test]
fn a_figure_shows_objects_by_name_and_state_and_explains_a_fault() {
    let desk = Desk::new();
    desk.write("m.pi", RACE);
    let [page, dot, table] = ["html", "dot", "tex"].map(|extension| {
        desk.ok(&format!("slice m.pi --follow '{RACED}' -o a.{extension}"));
        desk.read(&format!("a.{extension}"))
    });
    let page = exported(&page);
    assert_eq!(page["fault"]["row"], 7);
    let threads = page["threads"].as_array().unwrap().iter();
    let states = threads.filter(|it| it["title"] == "count").map(|it| it["tokens"][0][0].as_str());
    assert_eq!(states.flatten().collect::<BTreeSet<_>>(), ["holding 0", "holding 1"].into());
    assert!(dot.contains("by Worker#2, 2:26") && dot.contains("8 -> fault"), "{dot}");
    assert!(table.contains(r"\textit{count}: Var") && table.contains(r"\text{holding 1}"));
    for text in [page.to_string(), dot, table] {
        assert!(text.contains("A lost update"), "{text}");
        for built_in in ["1:1<", "Locked", "negative count", ":add"] {
            assert!(!text.contains(built_in), "{built_in} is in {text}");
        }
    }
    accepted_by(&desk, "dot -Tsvg a.dot -o a.svg");
    accepted_by(&desk, "pdflatex -halt-on-error a.tex");
}
