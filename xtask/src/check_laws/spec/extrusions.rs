//! Every small term in which two private names are sent, in every context of Definition 11.
//!
//! A bound braid takes nine constructors, far past where all terms can be listed. This family has
//! two senders and two receivers, in every order on the two sides of one `|`, on one channel or two,
//! with the binders in every place.

use itertools::{Itertools, iproduct};
use pi_syntax::Process;
use pi_syntax::model::Context;

/// The congruence rules of Definition 11. A restriction binds a bystander, or a channel.
pub const CONTEXTS: [&str; 7] =
    ["(@) + 0", "0 + (@)", "(@) | 0", "0 | (@)", "new c. (@)", "new a. (@)", "!(@)"];

/// The family, under up to this many contexts.
pub fn processes(depth: usize) -> impl Iterator<Item = Process> {
    let nestings =
        (0..=depth).flat_map(|n| vec![CONTEXTS; n].into_iter().multi_cartesian_product());
    nestings.flat_map(|nesting| within(&nesting))
}

/// The family under these contexts, the innermost first.
pub fn within(nesting: &[&str]) -> Vec<Process> {
    let names = Context::from_iter(["a", "b", "c"]);
    let wrap = |core| nesting.iter().fold(core, |term: String, around| around.replace('@', &term));
    cores().into_iter().map(|core| names.parse(&wrap(core)).expect("it is a core term")).collect()
}

fn cores() -> Vec<String> {
    let mut cores = Vec::new();
    for b in ["a", "b"] {
        let (on_a, on_b) = ("a(u).u<c>", &format!("{b}(v).c<v>"));
        // Both senders on one side, with one binder or two.
        for senders in [
            format!("new y. (a<y> | {b}<y>)"),
            format!("new y, z. (a<y> | {b}<z>)"),
            format!("(new y. a<y> | new z. {b}<z>)"),
        ] {
            cores.push(format!("{senders} | ({on_a} | {on_b})"));
            cores.push(format!("({on_a} | {on_b}) | {senders}"));
        }
        // A sender on each side, so that the two closes go in opposite directions.
        let sides = iproduct!(sides("y", "a<y>", on_b), sides("z", &format!("{b}<z>"), on_a));
        cores.extend(sides.map(|(left, right)| format!("{left} | {right}")));
    }
    cores
}

/// A sender and a receiver in either order, with the binder round the sender or round both.
fn sides(name: &str, sender: &str, receiver: &str) -> [String; 4] {
    [
        format!("(new {name}. {sender} | {receiver})"),
        format!("({receiver} | new {name}. {sender})"),
        format!("new {name}. ({sender} | {receiver})"),
        format!("new {name}. ({receiver} | {sender})"),
    ]
}

#[test]
fn every_context_has_bound_braids_and_shared_extrusions() {
    use pi_concur::ConcurrentActions::{Closes, SameBinder};
    for context in CONTEXTS {
        let mut met = Vec::new();
        for p in within(&[context]) {
            let all = pi_transition::transitions(&p).unwrap();
            let pairs = all.iter().tuple_combinations();
            let pentagons = pairs.filter_map(|(t, u)| pi_concur::Pentagon::new(t, u).ok());
            met.extend(pentagons.map(|pentagon| pentagon.actions()));
        }
        // Nothing is extruded on a restricted channel.
        let shared = met.contains(&SameBinder) || context.starts_with("new a");
        assert!(met.contains(&Closes) && shared, "{context}");
    }
    assert_eq!(processes(1).unique().count(), 44 * (1 + CONTEXTS.len()));
}
