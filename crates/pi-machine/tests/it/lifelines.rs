//! Threads are strung into the lifelines that a reader sees.

use itertools::Itertools;
use pi_machine::{Lifeline, Options, Run};

use crate::{REPLY, RING, SCHEDULER, closed, random};

const CONSTRUCTS: &str = "
    Cell(get, v) = get<v>.Cell(get, v) + tau.get(w).(tau | Cell(get, w) | Cell(w, w))
    Spawn(c) = c(x).[x != c]x<c> | Spawn(c)
    Either(a, b) = a(z).z<z> + !b(y).(y<b> | !'y)
    new g, k, s, t. (Cell(g, k) | g(u).p<u>.u(m).s<m> | Spawn(s) | Either(s, t) | t<k>.t<g>
        | !(tau | tau.(a | b)) | g<s>)";

fn runs() -> impl Iterator<Item = Run> {
    let cases = [REPLY, RING, SCHEDULER, CONSTRUCTS].into_iter().cartesian_product(0..10);
    cases.map(|(text, seed)| random(text, &Options::default().seed(seed), 60))
}

fn index(lifeline: Option<Lifeline>) -> Option<usize> {
    lifeline.map(|lifeline| lifeline.index.unwrap())
}

#[test]
fn no_two_threads_share_a_lifeline_and_a_thread_moves_on_its_own() {
    for run in runs() {
        let (lifelines, mut playback) = (run.lifelines(), run.playback().unwrap());
        while let Some(step) = playback.next_step() {
            assert!(playback.threads().map(|thread| index(lifelines.thread(thread))).all_unique());
            if let Some(sender) = playback.sender().filter(|thread| thread.node().is_prefix()) {
                assert_eq!(index(lifelines.thread(sender)), index(lifelines.sender(step)));
            }
            playback.advance().unwrap();
        }
    }
}

#[test]
fn reordering_a_run_changes_no_lifeline() {
    let sides = |run: &Run| {
        let lifelines = run.lifelines();
        let sides = |step| [lifelines.sender(step), lifelines.receiver(step)].map(index);
        run.steps().map(sides).sorted().collect_vec()
    };
    for run in runs() {
        assert_eq!(sides(&run), sides(&run.reorder(1).unwrap()));
    }
}

#[test]
fn a_loop_is_one_lifeline_and_what_it_starts_are_others() {
    for (text, count) in [
        ("A = tau.B  B = tau.A  A | A", 2),
        ("Job(c) = c  A(c) = tau.(Job(c) | B(c))  B(c) = tau.A(c)  new c. A(c)", 1 + 5),
        ("A(c) = tau.(c.c.c.c | A(c))  new c. A(c)", 1 + 10),
        ("new c. !tau.c", 1 + 10),
    ] {
        assert_eq!(random(text, &closed(), 10).lifelines().starts().len(), count, "{text}");
    }
}

#[test]
fn a_thread_of_another_run_has_no_lifeline() {
    let [ours, theirs] = ["a", "A = tau.A  A"].map(|text| random(text, &closed(), 10));
    assert!(theirs.threads().all(|thread| ours.lifelines().thread(thread).is_none()));
}
