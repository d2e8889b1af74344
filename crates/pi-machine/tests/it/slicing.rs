use pi_machine::model::{Model, Part};
use pi_machine::{Criterion, Dependence, Error, Run, StepId};

use crate::{FIGURE_1, REPLY, SCHEDULER, closed, follow, kept, of_pattern, of_step, random, step};

fn causal(criterion: &Criterion) -> String {
    criterion.slice(Dependence::Causal).text()
}

/// The eight threads of the scheduler's slice, and its steps.
fn scheduler(pattern: &str, dependence: Dependence) -> (Vec<String>, Vec<usize>) {
    let run = follow(SCHEDULER, FIGURE_1);
    let slice = of_pattern(&run, pattern).slice(dependence);
    let text = slice.text();
    let lines =
        text.lines().skip(2).take(8).map(|line| line[1..].split('#').next().unwrap().trim().into());
    (lines.collect(), kept(&slice))
}

#[test]
fn figure_1() {
    let (lines, steps) = scheduler("a1._", Dependence::Causal);
    let threads = [
        "a1.c1.(b1.'c2.'r1._ + _)",
        "'c1.a2.c2._",
        "'a1._",
        "'a2.'b1._",
        "!r1.a1._",
        "_",
        "_",
        "_",
    ];
    assert_eq!((lines, steps), (threads.map(String::from).into(), vec![1, 2, 3, 4, 6, 7]));
}

#[test]
fn the_derivation_below_figure_1() {
    let (lines, steps) = scheduler("'a2._", Dependence::Causal);
    let threads =
        ["a1.c1.(b1._ + _)", "'c1.a2._", "'a1._", "'a2.'b1.'p2._", "_", "_", "_", "!p2.'a2._"];
    assert_eq!((lines, steps), (threads.map(String::from).into(), vec![1, 2, 3, 4, 5]));
}

#[test]
fn data_dependence_keeps_only_the_server() {
    assert_eq!(
        scheduler("a1._", Dependence::Data).0,
        ["_", "_", "_", "_", "!r1.a1._", "_", "_", "_"]
    );
}

#[test]
fn the_wrong_reply_is_explained_through_calls_and_matches() {
    let run = follow(REPLY, "tick req<inbox,ann> tick req<news,bob> tick ann wrong");
    let (slice, model) = (of_step(&run, 7).slice(Dependence::Causal), run.model());
    let at = |offset| model.position(offset).to_string();
    let prefixes = model.nodes().filter(|node| node.is_prefix() && slice.keeps(node.id()));
    let names = model.uses().filter(|name| slice.keeps(name.id()));
    assert_eq!(kept(&slice), [2, 4, 6, 7]);
    assert_eq!(
        prefixes.map(|node| at(node.span().start)).collect::<Vec<_>>().join(" "),
        "2:28 2:45 2:94 3:28 3:46"
    );
    assert_eq!(
        names.map(|name| at(name.span().start)).collect::<Vec<_>>().join(" "),
        "2:32 2:38 2:100 3:51 3:65 3:70 8:10 8:15 8:22 9:10 9:15 10:9"
    );
}

#[test]
fn a_use_by_the_environment_needs_the_first_leak() {
    let run = follow("new s. (a<b, s, s> | c<s> | s.'bad)", "a c s bad");
    assert_eq!(causal(&of_step(&run, 4)), "new s. (a<_, s, _>._ | _ | s.'bad._)");
    assert_eq!(of_step(&run, 4).slice(Dependence::Data).text(), "new s. (_ | _ | s.'bad._)");
    let lost = |name: usize| {
        let name = run.model().uses().nth(name).unwrap().id();
        run.impact([name.into()], Dependence::Causal).unwrap().lost_step_count()
    };
    assert_eq!([1, 2, 3, 5].map(lost), [0, 2, 0, 0]);
}

#[test]
fn the_default_criterion_is_what_blocked_threads_wait_on() {
    let run = random("A(x, y) = x.y\n(A(a, b) + [a = b]c + d<e>) | !f", &closed(), 0);
    assert_eq!(causal(&Criterion::outcome(&run)), "A(x, y) = x._\n(A(a, _) + _ + d<_>._) | _");
}

#[test]
fn patterns_match_held_names_first_and_then_more_loosely() {
    let run = random("A(x) = x(y).y<k>  A(a) | (b.c + d) | !e.f | e.g", &closed(), 0);
    let sliced = |pattern| causal(&of_pattern(&run, pattern));
    assert_eq!(sliced("a(z).z<k>"), "A(x) = x(y).y<k>._  A(a) | _ | _ | _");
    assert_eq!(sliced("x"), "A(x) = x(y)._  A(a) | _ | _ | _");
    assert_eq!(sliced("b.c | e"), "A(x) = _  _ | (b.c._ + _) | _ | e._");
    assert_eq!(sliced("!e.f.0"), "A(x) = _  _ | _ | !e.f | _");
    let mut criterion = Criterion::new(&run);
    let error = criterion.keep_matching(&run.model().pattern("e | c").unwrap()).unwrap_err();
    assert_eq!((error, criterion.is_empty()), (Error::NoMatch, true));
}

#[test]
fn criteria_outside_the_run_are_errors() {
    let (run, other) = (follow("tau.a<b>", "tau"), follow("tau.a<b>", "tau"));
    let mut criterion = Criterion::new(&run);
    let error = criterion.keep_step(step(2)).unwrap_err();
    assert_eq!(error, Error::NoSuchStep { step: step(2), steps: 1 });
    let thread = other.threads().next().unwrap();
    assert_eq!(criterion.keep_in(thread, thread.node().id()).unwrap_err(), Error::NoSuchPart);
    let channel = Part::Use(run.model().uses().next().unwrap().id());
    assert_eq!(run.impact([channel], Dependence::Data).unwrap_err(), Error::NoSuchPart);
}

fn parts(model: &Model) -> impl Iterator<Item = Part> {
    let names = |node: pi_machine::model::Node<'_>| {
        node.passed().map(|name| name.id().into()).collect::<Vec<Part>>()
    };
    model.nodes().flat_map(move |node| [vec![node.id().into()], names(node)].concat())
}

/// A part is in the slice exactly when erasing it alone loses some of the criterion.
fn is_adjoint(run: &Run, criterion: &Criterion) {
    for dependence in [Dependence::Causal, Dependence::Data] {
        let slice = criterion.slice(dependence);
        for part in parts(run.model()) {
            let covered = run.impact([part], dependence).unwrap().covers(criterion);
            assert_eq!(slice.keeps(part), !covered, "{part:?} under {dependence:?}");
        }
    }
}

#[test]
fn forward_and_backward_slices_agree_for_bodies_of_every_size() {
    for (width, padding) in [(3, 0), (40, 0), (3, 40), (3, 600)] {
        let names = |from: usize| {
            (0..width).map(|i| format!("x{}", (from + i) % width)).collect::<Vec<_>>().join(",")
        };
        let (own, turned, idle) = (names(0), names(1), "z.".repeat(padding));
        let text = format!(
            "P({own}) = c<x0>.(P({turned}) | new z. {idle}0)  Q(o) = c(y).!y.o<y>.Q(o)
             new c, {own}. (P({own}) | Q(out) | 'x0 | 'x1 | c(u).c(v).[u != v]v<u>)"
        );
        let run = random(&text, &pi_machine::Options::default().seed(width as u64), 30);
        is_adjoint(&run, &Criterion::outcome(&run));
        is_adjoint(&run, &of_step(&run, run.steps().len()));
    }
}

#[test]
fn erasing_a_payload_stops_what_would_use_it_as_a_channel() {
    let run = follow("new a, b. (a<b>.tau | a(x).'x | b)", "a tau b");
    let payload = Part::Use(run.model().uses().nth(1).unwrap().id());
    let lost = |dependence| -> Vec<_> {
        run.impact([payload], dependence).unwrap().lost_steps().map(StepId::number).collect()
    };
    assert_eq!((lost(Dependence::Causal), lost(Dependence::Data)), (vec![3], vec![]));
}
