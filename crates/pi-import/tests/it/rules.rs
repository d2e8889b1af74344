//! The translation against the rules of CCS, on random terms: both must offer the same tree of steps.

use std::collections::{BTreeSet, HashMap};

use pi_import::model::{BinderId, Node, Referent, Term, Use};
use pi_import::{Notation, Reader};
use quickcheck::Gen;

const DEPTH: usize = 3;
const NAMES: [&str; 4] = ["a", "b", "c", "d"];

/// A channel and whether it is an output, or none for `tau`.
type Action = Option<(String, bool)>;

#[derive(Clone)]
enum Ccs {
    Nil,
    /// Each definition has the one parameter `x`.
    Call(usize, String),
    Prefix(Action, Box<Ccs>),
    Sum(Box<Ccs>, Box<Ccs>),
    Par(Box<Ccs>, Box<Ccs>),
    Restrict(Box<Ccs>, String),
    /// A new name can be `tau`.
    Relabel(Box<Ccs>, Vec<(String, String)>),
}
use Ccs::{Call, Nil, Par, Prefix, Relabel, Restrict, Sum};

/// As a workbench passes an argument, with no care for what may capture it.
fn substituted(term: &Ccs, argument: &str) -> Ccs {
    let name = |name: &String| if name == "x" { argument.to_owned() } else { name.clone() };
    let of = |term| Box::new(substituted(term, argument));
    match term {
        Nil => Nil,
        Call(index, x) => Call(*index, name(x)),
        Prefix(action, p) => Prefix(action.as_ref().map(|(x, sends)| (name(x), *sends)), of(p)),
        Sum(p, q) => Sum(of(p), of(q)),
        Par(p, q) => Par(of(p), of(q)),
        Restrict(p, x) => Restrict(of(p), x.clone()),
        Relabel(p, map) => Relabel(of(p), map.iter().map(|(x, y)| (name(x), y.clone())).collect()),
    }
}

fn steps(term: &Ccs, bodies: &[Ccs]) -> Vec<(Action, Ccs)> {
    let of = |term| steps(term, bodies).into_iter();
    match term {
        Nil => Vec::new(),
        Call(index, x) => steps(&substituted(&bodies[*index], x), bodies),
        Prefix(action, then) => vec![(action.clone(), *then.clone())],
        Sum(p, q) => of(p).chain(of(q)).collect(),
        Par(p, q) => {
            let (left, right) = (of(p), of(q));
            let mut all: Vec<_> =
                left.clone().map(|(x, p)| (x, Par(p.into(), q.clone()))).collect();
            all.extend(right.clone().map(|(x, q)| (x, Par(p.clone(), q.into()))));
            for (x, p) in left {
                let partner = x.map(|(name, sends)| (name, !sends));
                let answers = right.clone().filter(|(y, _)| y.is_some() && *y == partner);
                all.extend(answers.map(|(_, q)| (None, Par(p.clone().into(), q.into()))));
            }
            all
        }
        Restrict(p, name) => of(p)
            .filter(|(x, _)| x.as_ref().is_none_or(|(channel, _)| channel != name))
            .map(|(x, p)| (x, Restrict(p.into(), name.clone())))
            .collect(),
        Relabel(p, map) => {
            let new =
                |name| map.iter().find(|(_, old)| *old == name).map_or(name, |it| it.0.clone());
            let action =
                |x: Action| x.map(|(name, sends)| (new(name), sends)).filter(|x| x.0 != "tau");
            of(p).map(|(x, p)| (action(x), Relabel(p.into(), map.clone()))).collect()
        }
    }
}

/// Equal for two terms just if they are bisimilar to this depth.
#[derive(Debug, PartialEq, Eq, PartialOrd, Ord)]
struct Behaviour(BTreeSet<(Action, Behaviour)>);

fn behaviour(term: &Ccs, bodies: &[Ccs], depth: usize) -> Behaviour {
    let steps = if depth == 0 { Vec::new() } else { steps(term, bodies) };
    Behaviour(steps.into_iter().map(|(x, then)| (x, behaviour(&then, bodies, depth - 1))).collect())
}

/// A process of the model, unfolded to a depth, with a name of its own for each restriction.
fn unfold(
    node: Node<'_>,
    mut names: HashMap<BinderId, String>,
    depth: usize,
    made: &mut u32,
) -> Ccs {
    let name = |name: Use<'_>| match name.referent() {
        Referent::Bound(binder) => names[&binder].clone(),
        _ => name.name().to_owned(),
    };
    let (action, then) = match node.term() {
        _ if depth == 0 => return Nil,
        Term::Nil => return Nil,
        Term::Input(channel, _, then) => (Some((name(channel), false)), then),
        Term::Output(channel, _, then) => (Some((name(channel), true)), then),
        Term::Tau(then) => (None, then),
        Term::Call(callee, arguments) => {
            let names = callee.parameters().map(|it| it.id()).zip(arguments.map(name)).collect();
            return unfold(callee.body(), names, depth, made);
        }
        Term::New(binders, body) => {
            *made += 1;
            let fresh: Vec<_> =
                binders.map(|it| (it.id(), format!("{}#{made}", it.name()))).collect();
            names.extend(fresh.clone());
            let body = unfold(body, names, depth, made);
            return fresh.into_iter().fold(body, |body, (_, name)| Restrict(body.into(), name));
        }
        term => {
            let join = if matches!(term, Term::Sum(_)) { Sum } else { Par };
            let parts = node.children().map(|part| unfold(part, names.clone(), depth, made));
            return parts.reduce(|p, q| join(p.into(), q.into())).unwrap();
        }
    };
    Prefix(action, unfold(then, names, depth - 1, made).into())
}

/// With no prefix above it, a call goes to a definition from `first` on, so recursion is guarded.
fn random(g: &mut Gen, size: u32, first: usize) -> Ccs {
    let mut pick = |count: usize| *g.choose(&Vec::from_iter(0..count)).unwrap();
    let (form, callee, sends) = (pick(12), pick(3), pick(2) == 0);
    let [x, y, z, w] = [(); 4].map(|()| NAMES[pick(4)].to_owned());
    let x = if pick(5) == 0 { "x".to_owned() } else { x };
    let argument = ["x", "f", "g", &z][pick(4)].to_owned();
    let mut part = |first| Box::new(random(g, size - 1, first));
    match form {
        _ if size == 0 && callee >= first && form < 6 => Call(callee, argument),
        _ if size == 0 => Prefix(Some((x, sends)), Nil.into()),
        0 => Prefix(None, part(0)),
        1..=3 => Prefix(Some((x, sends)), part(0)),
        4 => Sum(part(first), part(first)),
        5..=7 => Par(part(first), part(first)),
        8 | 9 => Restrict(part(first), y),
        _ if y == w => Relabel(part(first), vec![(x, y)]),
        _ if callee == 0 => Relabel(part(first), vec![(x, y), ("tau".to_owned(), w)]),
        _ => Relabel(part(first), vec![(x, y), (z, w)]),
    }
}

/// With no more parentheses than it needs, where the context binds as tightly as `level`.
fn written(term: &Ccs, level: u8) -> String {
    let (own, text) = match term {
        Nil => (3, "0".to_owned()),
        Call(index, x) => (3, format!("P{index}({x})")),
        Sum(p, q) => (0, format!("{} + {}", written(p, 0), written(q, 0))),
        Par(p, q) => (1, format!("{} | {}", written(p, 1), written(q, 1))),
        Prefix(None, p) => (2, format!("tau.{}", written(p, 2))),
        Prefix(Some((name, sends)), p) => {
            (2, format!("{}{name}.{}", if *sends { "'" } else { "" }, written(p, 2)))
        }
        Restrict(p, name) => (3, format!("{} \\ {{{name}}}", written(p, 3))),
        Relabel(p, map) => {
            let pairs: Vec<_> = map.iter().map(|(new, old)| format!("{new}/{old}")).collect();
            (3, format!("{}[{}]", written(p, 3), pairs.join(", ")))
        }
    };
    if own < level { format!("({text})") } else { text }
}

/// Checks so many random files, each with `padding` after it, and returns their translations.
fn check(files: usize, padding: &str) -> Vec<String> {
    let seed = std::env::var("SEED").map_or(1, |seed| seed.parse().unwrap());
    let (mut g, mut checked) = (Gen::from_size_and_seed(10, seed), Vec::new());
    for _ in 0..files {
        let bodies = [random(&mut g, 3, 1), random(&mut g, 2, 2), random(&mut g, 2, 3)];
        let line = |index: usize| format!("P{index}(x) = {};\n", written(&bodies[index], 0));
        let text: String = (0..3).map(line).collect();
        let reader = Reader::default().from(Notation::Ccs).main("P0");
        let model = match reader.read(format!("{text}{padding}").as_bytes()) {
            Ok(import) if import.warnings.is_empty() => import.model,
            Ok(_) => continue,
            Err(errors) if errors.to_string().contains("merges two names") => continue,
            Err(errors) => panic!("{text}{errors}"),
        };
        let private = model.uses().filter(|name| match name.referent() {
            Referent::Global(id) => model.is_private(id),
            _ => false,
        });
        let private: BTreeSet<_> = private.map(|name| name.name().to_owned()).collect();
        let ours = unfold(model.main(), HashMap::new(), DEPTH, &mut 0);
        let ours = private.into_iter().fold(ours, |p, name| Restrict(p.into(), name));
        let theirs = behaviour(&Call(0, "x".to_owned()), &bodies, DEPTH);
        assert!(behaviour(&ours, &[], DEPTH) == theirs, "{text}\n{}", model.text());
        checked.push(model.text().to_owned());
    }
    checked
}

#[test]
fn the_translation_takes_the_steps_of_ccs() {
    let checked = check(600, "");
    let hiding = checked.iter().filter(|text| text.contains("Hide")).count();
    assert!(checked.len() > 300 && hiding > 40, "{} checked, {hiding} with hiding", checked.len());
}

#[test]
fn so_does_the_translation_of_a_large_file_with_globals() {
    let names: Vec<_> = (0..300).map(|n| format!("n{n}")).collect();
    let padding = format!("set L = {{{}}}; Unused = 0{};", names.join(","), " \\ L".repeat(200));
    let checked = check(40, &padding);
    let with_globals = checked.iter().filter(|text| text.contains("\nglobal ")).count();
    assert!(with_globals > 2, "{with_globals} of {} have globals", checked.len());
}
