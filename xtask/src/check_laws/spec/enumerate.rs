//! Every small process, trace and slice.

use itertools::iproduct;
use pi_syntax::{Action, Form, Name, Payload, Process};
use pi_transition::{Trace, transitions};

type Processes = Box<dyn Iterator<Item = Process>>;

/// The free names of an enumerated process. Two tell a channel from a payload.
pub const FREE: u32 = 2;

/// The processes without holes that have up to `size` constructors other than `0`.
pub fn processes(size: usize) -> impl Iterator<Item = Process> {
    (0..=size).flat_map(|size| exactly(size, FREE))
}

fn exactly(size: usize, free: u32) -> Processes {
    let Some(rest) = size.checked_sub(1) else { return Box::new([Process::nil()].into_iter()) };
    let names = move || (0..free).map(Name::new);
    let binding = exactly(rest, free + 1).flat_map(move |p| {
        [Process::restrict(p.clone())]
            .into_iter()
            .chain(names().map(move |x| Process::input(x, p.clone())))
    });
    let unary = exactly(rest, free).flat_map(move |p| {
        let replicated = Process::replicate(p.clone());
        iproduct!(names(), names())
            .map(move |(x, z)| Process::output(x, z, p.clone()))
            .chain([replicated])
    });
    let binary = (0..=rest).flat_map(move |left| {
        exactly(left, free).flat_map(move |p| {
            let both = move |q: Process| {
                [Process::choice(p.clone(), q.clone()), Process::par(p.clone(), q)]
            };
            exactly(rest - left, free).flat_map(both)
        })
    });
    Box::new(binding.chain(unary).chain(binary))
}

/// The traces from `source` of up to `length` steps.
pub fn traces(source: Process, length: usize) -> Vec<Trace> {
    let mut all = vec![Trace::new(source)];
    let mut next = 0;
    while let Some(trace) = all.get(next).filter(|trace| trace.steps().len() < length).cloned() {
        for t in transitions(trace.target()).expect("a small term is within the limits") {
            let mut longer = trace.clone();
            longer.push(t).expect("the transition starts from the target");
            all.push(longer);
        }
        next += 1;
    }
    all
}

pub fn payload_slices(z: Payload) -> Vec<Payload> {
    [Payload::Erased].into_iter().chain(z.name().map(Payload::from)).collect()
}

pub fn action_slices(a: Action) -> Vec<Action> {
    let with = |z| match a {
        Action::Output(x, _) => Action::Output(x, z),
        Action::BoundOutput(x, _) => Action::BoundOutput(x, z),
        _ => a,
    };
    [Action::Hole].into_iter().chain(payload_slices(a.payload()).into_iter().map(with)).collect()
}

/// How many slices the process has.
pub fn count_slices(p: &Process) -> usize {
    let kept = match p.form() {
        Form::Hole => 0,
        Form::Nil => 1,
        Form::Output(_, Payload::Name(_), p) => count_slices(p).saturating_mul(2),
        Form::Input(_, p) | Form::Output(_, _, p) | Form::Restrict(p) | Form::Replicate(p) => {
            count_slices(p)
        }
        Form::Choice(p, q) | Form::Par(p, q) => count_slices(p).saturating_mul(count_slices(q)),
    };
    kept.saturating_add(1)
}

/// `↓P`, with every slice before those above it.
pub fn slices(whole: &Process) -> Vec<Process> {
    use Form::*;
    let kept: Vec<Form> = match whole.form() {
        Hole => Vec::new(),
        Nil => vec![Nil],
        Input(x, p) => slices(p).into_iter().map(|r| Input(*x, r)).collect(),
        Output(x, z, p) => {
            iproduct!(payload_slices(*z), slices(p)).map(|(z, r)| Output(*x, z, r)).collect()
        }
        Choice(p, q) => iproduct!(slices(p), slices(q)).map(|(r, s)| Choice(r, s)).collect(),
        Par(p, q) => iproduct!(slices(p), slices(q)).map(|(r, s)| Par(r, s)).collect(),
        Restrict(p) => slices(p).into_iter().map(Restrict).collect(),
        Replicate(p) => slices(p).into_iter().map(Replicate).collect(),
    };
    [Hole].into_iter().chain(kept).map(|form| whole.rebuild(form)).collect()
}

/// The whole, `□`, and for each node or payload the greatest slice without it and the least with it.
///
/// Every slice is a meet of the first sort and a join of the second. Forward slicing keeps meets and
/// backward slicing joins, so two ways to slice that agree on these agree on all.
pub fn irreducible(whole: &Process) -> Vec<Process> {
    let (without, with): (Vec<_>, Vec<_>) = parts(whole).into_iter().unzip();
    [whole.clone()].into_iter().chain(without).chain(with).collect()
}

/// For each node and payload, the greatest slice without it and the least with it.
fn parts(whole: &Process) -> Vec<(Process, Process)> {
    use Form::*;
    const HOLE: Process = Process::HOLE;
    const ERASED: Payload = Payload::Erased;
    let under = |p, without: &dyn Fn(Process) -> Form, with: &dyn Fn(Process) -> Form| {
        parts(p).into_iter().map(|(r, s)| (without(r), with(s))).collect::<Vec<_>>()
    };
    let operands = |form: fn(Process, Process) -> Form, p: &Process, q: &Process| {
        let left = parts(p).into_iter().map(|(r, s)| (form(r, q.clone()), form(s, HOLE)));
        let right = parts(q).into_iter().map(|(r, s)| (form(p.clone(), r), form(HOLE, s)));
        (form(HOLE, HOLE), left.chain(right).collect())
    };
    let (root, inside) = match whole.form() {
        Hole => return Vec::new(),
        Nil => (Nil, Vec::new()),
        Input(x, p) => (Input(*x, HOLE), under(p, &|r| Input(*x, r), &|s| Input(*x, s))),
        Output(x, z, p) => {
            let mut inside = under(p, &|r| Output(*x, *z, r), &|s| Output(*x, ERASED, s));
            inside.extend(z.name().map(|_| (Output(*x, ERASED, p.clone()), Output(*x, *z, HOLE))));
            (Output(*x, ERASED, HOLE), inside)
        }
        Choice(p, q) => operands(Choice, p, q),
        Par(p, q) => operands(Par, p, q),
        Restrict(p) => (Restrict(HOLE), under(p, &Restrict, &Restrict)),
        Replicate(p) => (Replicate(HOLE), under(p, &Replicate, &Replicate)),
    };
    let all = [(Hole, root)].into_iter().chain(inside);
    all.map(|(without, with)| (whole.rebuild(without), whole.rebuild(with))).collect()
}

#[test]
fn every_slice_is_a_meet_and_a_join_of_irreducible_ones() {
    use pi_lattice::{Down, Lattice};
    for p in processes(2) {
        let (down, (without, with)): (_, (Vec<_>, Vec<_>)) =
            (Down(p.clone()), parts(&p).into_iter().unzip());
        for r in slices(&p) {
            assert_eq!(down.meet(without.iter().filter(|s| r.leq(s))), Ok(r.clone()));
            assert_eq!(down.join(with.iter().filter(|s| s.leq(&r))), Ok(r.clone()));
        }
    }
}

/// The slices just below the process: each lacks one leaf or one payload.
pub fn one_less(whole: &Process) -> Vec<Process> {
    use Form::*;
    let inside = |p, build: &dyn Fn(Process) -> Form| one_less(p).into_iter().map(build).collect();
    let less: Vec<Vec<Form>> = match whole.form() {
        Hole => return Vec::new(),
        Nil => Vec::new(),
        Input(x, p) => vec![inside(p, &|r| Input(*x, r))],
        Output(x, z, p) => {
            let erased = z.name().map(|_| Output(*x, Payload::Erased, p.clone()));
            vec![erased.into_iter().collect(), inside(p, &|r| Output(*x, *z, r))]
        }
        Choice(p, q) => {
            vec![inside(p, &|r| Choice(r, q.clone())), inside(q, &|s| Choice(p.clone(), s))]
        }
        Par(p, q) => vec![inside(p, &|r| Par(r, q.clone())), inside(q, &|s| Par(p.clone(), s))],
        Restrict(p) => vec![inside(p, &Restrict)],
        Replicate(p) => vec![inside(p, &Replicate)],
    };
    let less: Vec<Process> = less.concat().into_iter().map(Process::from).collect();
    if less.is_empty() { vec![Process::HOLE] } else { less }
}
