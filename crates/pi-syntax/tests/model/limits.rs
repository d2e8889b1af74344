use pi_syntax::MAX_DEPTH;
use pi_syntax::model::{Model, Part};

use crate::model;

/// Far too little stack for anything that recurses over the tree.
fn on_a_small_stack(work: impl FnOnce() + Send + 'static) {
    let thread = std::thread::Builder::new().stack_size(128 << 10);
    thread.spawn(work).unwrap().join().unwrap();
}

#[test]
fn nesting_is_limited_on_both_sides() {
    on_a_small_stack(|| {
        for (open, close) in [("a.", ""), ("(", ")"), ("!", ""), ("$x.", ""), ("(a | ", ")")] {
            let nested = |depth: usize| open.repeat(depth) + "0" + &close.repeat(depth);
            let deepest = model(&nested(Model::MAX_NESTING));
            assert!(model(&deepest.to_string()) == deepest, "{open}");
            let last = Part::Node(deepest.nodes().next_back().unwrap().id());
            assert!(deepest.sliced_text(|part| part != last).contains('_'));
            let error = Model::parse(&nested(Model::MAX_NESTING + 1)).unwrap_err();
            assert!(error.to_string().contains("limit of 10,000"), "{open}");
        }
    });
}

#[test]
fn width_is_not_nesting() {
    on_a_small_stack(|| {
        let wide = model(&["a + b"; 50_000].join(" | "));
        assert_eq!(wide.main().children().count(), 50_000);
        assert!(model(&wide.to_string()) == wide);
    });
}

#[test]
fn size_is_limited_on_both_sides() {
    let padded = |bytes: usize| format!("a #{}", "-".repeat(bytes - 3));
    assert_eq!(model(&padded(Model::MAX_BYTES)), model("a"));
    let error = Model::parse(&padded(Model::MAX_BYTES + 1)).unwrap_err();
    assert!(error.to_string().contains("limit of 16 MiB"));
}

#[test]
fn lowering_keeps_to_the_depth_of_the_core() {
    let chain = |operands: u32| model(&vec!["0"; operands as usize].join("|")).lower();
    let deepest = chain(MAX_DEPTH).unwrap();
    assert_eq!(deepest.process.depth(), MAX_DEPTH);
    assert_eq!(deepest.context.show(&deepest.process).len(), 4 * MAX_DEPTH as usize - 3);
    assert!(chain(MAX_DEPTH + 1).unwrap_err().to_string().contains("limit"));
}
