//! Runs whose copies of replications can be paired in many ways.

use itertools::Itertools;
use pi_machine::{Options, Parting, Run, Verdict};

use crate::{closed, random, saved};

const NESTED: &str = "new a. (!!a | !!'a)";

/// For a run of [`NESTED`], the outer copies that send and receive in each step.
fn edges(run: &Run) -> Vec<[usize; 2]> {
    let file = saved(run);
    let section = |name| file.lines().skip_while(move |line| !line.starts_with(name)).skip(1);
    let number = |side: &str| side.split(':').next()?.parse::<isize>().ok();
    let distances = section("unfoldings ").map_while(number).collect_vec();
    let mut copy = 0;
    let sides = section("steps ").take(run.steps().len()).flat_map(|line| line.split(' '));
    let outer = sides.map(|side| {
        copy += number(side).unwrap();
        (copy - distances[copy as usize - 1]) as usize
    });
    outer.tuples().map(|(sender, receiver)| [sender, receiver]).collect()
}

/// The least list of edges over all orders, with copies numbered as they appear.
fn canonical(edges: &[[usize; 2]]) -> Vec<usize> {
    let renumbered = |order: Vec<&[usize; 2]>| {
        let ends = order.into_iter().flatten().collect_vec();
        ends.iter().map(|end| ends.iter().position(|other| other == end).unwrap()).collect_vec()
    };
    edges.iter().permutations(edges.len()).map(renumbered).min().unwrap()
}

#[test]
fn nested_copies_are_equivalent_just_when_their_graphs_are_isomorphic() {
    for steps in 4..=6 {
        let runs = (0..50).map(|seed| random(NESTED, &closed().seed(seed), steps));
        let runs = runs.map(|run| (canonical(&edges(&run)), run)).collect_vec();
        let mut equivalent = 0;
        for ((graph, run), (other_graph, other)) in runs.iter().tuple_combinations() {
            match run.equivalence(other) {
                Verdict::Equivalent(_) if graph == other_graph => equivalent += 1,
                Verdict::Different(parting) if graph != other_graph => {
                    assert!(matches!(parting, Parting::First { instead: None, .. }), "{parting:?}");
                }
                verdict => panic!("{verdict:?} for\n{}\n{}", saved(run), saved(other)),
            }
        }
        assert!(equivalent > 0, "no two runs of {steps} steps are equivalent");
    }
}

#[test]
fn the_verdict_on_short_runs_is_an_equivalence_relation() {
    for text in ["!!(a(x).'x | new n. a<n>)", "!a(x, y)", "new k. !(!k | !'k)", "!new n. a<n>.!n"] {
        let runs =
            (0..40).map(|seed| random(text, &Options::default().seed(seed), 4)).collect_vec();
        let is_equivalent = |one: &Run, other| match one.equivalence(other) {
            Verdict::Equivalent(_) => true,
            Verdict::Different(_) => false,
            verdict => panic!("{verdict:?} for\n{}\n{}", saved(one), saved(other)),
        };
        let class = |one| runs.iter().positions(|other| is_equivalent(one, other)).collect_vec();
        let classes = runs.iter().map(class).collect_vec();
        for (i, class) in classes.iter().enumerate() {
            assert!(class.contains(&i) && class.iter().all(|&j| classes[j] == *class), "{text}");
        }
    }
}

/// Each message joins two of the environment's names, so that the messages make up circles.
fn circles(lengths: &[usize]) -> Run {
    let (mut steps, mut first) = (Vec::new(), 1);
    for &length in lengths {
        let name = |i| first + i % length;
        steps.extend((0..length).map(|i| format!("a<env#{},env#{}>", name(i), name(i + 1))));
        first += length;
    }
    crate::follow("!a(x, y)", &steps.join(" "))
}

#[test]
fn copies_that_all_look_alike_are_told_apart_by_trying() {
    let verdict = |ours: &[usize], theirs: &[usize]| circles(ours).equivalence(&circles(theirs));
    assert!(matches!(verdict(&[3, 6, 3, 4], &[4, 3, 3, 6]), Verdict::Equivalent(_)));
    assert!(matches!(verdict(&[3, 3, 4], &[6, 4]), Verdict::Different(_)));
    assert!(matches!(verdict(&[6, 4], &[3, 3, 4]), Verdict::Different(_)));
    assert!(matches!(verdict(&[90, 100, 110], &[110, 90, 100]), Verdict::Equivalent(_)));
}

#[test]
fn long_runs_of_nested_copies_are_decided() {
    let [run, other, shorter] = [(1, 5_000), (2, 5_000), (1, 4_999)]
        .map(|(seed, n)| random(NESTED, &closed().seed(seed), n));
    assert!(matches!(run.equivalence(&run.reorder(1).unwrap()), Verdict::Equivalent(_)));
    assert!(matches!(run.equivalence(&other), Verdict::Different(_)));
    assert!(matches!(shorter.equivalence(&run), Verdict::Different(Parting::Second(_))));
}
