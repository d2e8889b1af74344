//! Running, saving and slicing models with values.

use pi_machine::model::{Grammar, Model};
use pi_machine::{Criterion, Dependence, Error, Machine, Options, Outcome, Run, StepId};

use crate::{follow, kept, machine, model, of_step, random, saved, shown};

// This must go on opening, so it is never written again.
const VERSION_3: &str = include_str!("../data/version-3.run");

/// The message of a model's fault, and the expression that it is in.
fn fault(text: &str) -> String {
    let run = random(text, &Options::default(), 100);
    assert_eq!(run.outcome(), Outcome::Failed, "{text}");
    let fault = run.fault().unwrap();
    format!("{}: {fault}", fault.expression().name())
}

#[test]
fn arithmetic_is_euclidean_and_has_64_bits() {
    let text = "P(a, b) = out<a / b, a % b, (a * 1000000007 * 1000000007), (a < b and not a = 0)>  P(-7, 2)";
    assert_eq!(shown(&follow(text, "out")), "out<-4,1,-7000000098000000343,true>");
}

#[test]
fn each_kind_of_fault_ends_the_run() {
    assert_eq!(fault("C(n) = tau.C(n * n)  C(2)"), "n * n: the result does not fit in 64 bits");
    assert_eq!(fault("C(n) = out<6 / n>.C(n - 1)  C(2)"), "6 / n: division by zero");
    assert_eq!(fault("C(n) = tau.C(n + 1)  C(ann)"), "n + 1: ann is not a number");
    assert_eq!(fault("C(n) = tau.if n then tau  C(3)"), "n: 3 is not true or false");
    assert_eq!(fault("C(n) = assert(n > 3, \"small\")  a + C(3)"), "n > 3: small");
    assert_eq!(fault("global m = Mutex\n m:unlock"), "false: unlock of a free mutex");
}

#[test]
fn what_a_test_shuts_off_is_not_evaluated() {
    let text = "P(n) = [n != 0]a<6 / n> + [n = 0 or 6 / n > 1]'b + if n > 0 then c<6 / n>  P(0)";
    let run = random(text, &Options::default(), 100);
    assert_eq!((shown(&run).as_str(), run.outcome()), ("b", Outcome::Finished));
}

#[test]
fn a_loop_runs_at_once_up_to_a_limit() {
    let sum = "Sum(n, s) = if n = 0 then out<s> else Sum(n - 1, s + n)\n";
    for main in ["Sum(100, 0)", "a + Sum(100, 0)", "!Sum(100, 0)"] {
        assert_eq!(shown(&follow(&format!("{sum}{main}"), "out")), "out<5050>");
    }
    let endless = Machine::new(model(&format!("{sum}Sum(-1, 0)")), &Options::default());
    assert!(matches!(endless, Err(Error::EndlessLoop { call }) if call.line == 1));
}

#[test]
fn the_environment_sends_the_numbers_of_a_range_and_no_others() {
    let start = machine("in(x in -1..2, y).out<x + 1>");
    let typed: Vec<_> = start.plain_moves().filter_map(|step| start.describe(&step)).collect();
    assert_eq!(typed, ["in<-1,env#1>"]);
    assert!(start.clone().follow("in<1,new> out<2>").is_ok());
    assert!(
        start.clone().follow("in<2,new>").is_err() && start.clone().follow("in<new,new>").is_err()
    );

    let error = machine("P(n) = out<n + 1>  in(x).tau.P(x)").follow("in tau").unwrap_err();
    assert!(matches!(error, Error::NoRange { input, .. } if input.column == 23), "{error}");
}

#[test]
fn a_derived_name_leaks_alone_and_its_root_leaks_them_all() {
    let text = "global fork\n a<fork[1]>.b<fork> | 'fork[1]:x | 'fork[2]:x";
    assert!(machine(text).follow("a fork[2]:x").is_err());
    let run = follow(text, "a b fork[1]:x fork[2]:x");
    let slices = [3, 4].map(|step| kept(&of_step(&run, step).slice(Dependence::Causal)));
    assert_eq!(slices, [vec![1, 3], vec![1, 2, 4]]);
}

#[test]
fn a_value_from_a_queue_comes_from_its_own_send() {
    let text =
        "global q = Queue(3)\nq:send<a>.q:send<b>.q:send<c> | q:recv(x).q:recv(y).out<x, y>.got<y>";
    let run = follow(text, "q:send q:send q:recv q:send q:recv out got");
    let slice = of_step(&run, 7).slice(Dependence::Data).text();
    assert!(
        slice.ends_with("q:send<_>.q:send<b>._ | q:recv(x).q:recv(y).out<_, _>.got<y>._"),
        "{slice}"
    );
}

#[test]
fn a_lost_update_comes_through_one_write_and_not_the_other() {
    let text = "global x = Var(0), done = WaitGroup(2)
                Worker = x:get(v).x:set<v + 1>.done:done
                Worker | Worker | done:wait.x:get(total).assert(total = 2)";
    let run = follow(text, "x:get/1 x:get x:set/1 x:set done:done/1 done:done done:wait x:get");
    let total = &run.fault().unwrap().values()[0];
    let through: Vec<_> = total.through.iter().copied().map(StepId::number).collect();
    assert_eq!((run.label(total.value).to_string(), &through[1..]), ("1".to_owned(), &[4, 8][..]));
    assert_eq!(Criterion::outcome(&run).slice(Dependence::Causal).step_count(), 8);
    for seed in 0..8 {
        let other = run.reorder(seed).unwrap();
        assert!(other.outcome() == Outcome::Failed && shown(&other).ends_with("x:get<1>"));
    }
}

#[test]
fn a_saved_run_remembers_its_constants() {
    let text = "const N = 1\nnew k. (out<k[N]> | in(x in 0..100, y).[y = k[5]]assert(x < N))";
    let model = Model::parse_with(text, Grammar::Third, &[("N".into(), "5".into())]);
    let mut machine = Machine::new(model.unwrap(), &Options::default()).unwrap();
    assert_eq!(machine.follow("out in<42,k[5]>"), Ok(Outcome::Failed));
    let file = saved(&machine.finish().unwrap());
    assert!(file.starts_with("pislice run 3\n") && file.contains("\nset N=5\n"), "{file}");
    let run = Run::load(file.as_bytes()).unwrap();
    assert_eq!((shown(&run).as_str(), run.outcome()), ("out<k[5]> in<42,k[5]>", Outcome::Failed));
    assert_eq!(file, VERSION_3);
}
