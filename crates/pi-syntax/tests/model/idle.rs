use pi_syntax::model::{Model, NodeId, Part};

use crate::{model, printed};

fn places(model: &Model, nodes: impl IntoIterator<Item = NodeId>) -> String {
    let place = |id| model.position(model.node(id).unwrap().span().start).to_string();
    nodes.into_iter().map(place).collect::<Vec<_>>().join(" ")
}

fn marked(model: &Model) -> String {
    places(model, model.nodes().map(|node| node.id()).filter(|&id| model.is_idle(id)))
}

#[test]
fn a_mark_adds_no_node_and_leaves_the_prefix_its_place() {
    let text = "@idle a(x).@idle tau + b | (@idle'c)";
    assert_eq!(model(text), model("a(x).tau + b | 'c"));
    assert_eq!(marked(&model(text)), "1:7 1:18 1:34");
    assert_eq!(printed(text), "@idle a(x).@idle tau + b | @idle 'c");
}

#[test]
fn a_mark_stays_or_goes_with_its_prefix() {
    let model = model("@idle a.@idle b | @idle c");
    let without = |node| model.sliced_text(|part| part != Part::Node(NodeId(node)));
    assert_eq!(without(2), "@idle a._ | @idle c");
    assert_eq!(without(1), "_ | @idle c");
}

#[test]
fn a_mark_on_anything_else_is_an_error() {
    for (text, error) in [
        ("@idle !a", "1:1: `@idle` marks a prefix, not a replication"),
        ("A = a; @idle A", "1:8: `@idle` marks a prefix, not a call"),
        ("@idle A = a; A", "1:1: `@idle` marks a prefix, not a definition"),
        ("@idle (a + b)", "1:1: `@idle` marks a prefix, not a parenthesis"),
        ("@idle new a. a", "1:1: `@idle` marks a prefix, not a restriction"),
        ("@idle [a = b]a", "1:1: `@idle` marks a prefix, not a match"),
        ("a.@idle 0", "1:3: `@idle` marks a prefix, not a process that does nothing"),
        ("@idle @idle a", "1:7: expected a prefix after `@idle`, found `@idle`"),
        ("a@idle.b", "1:7: expected a prefix after `@idle`, found `.`"),
        ("@Idle a", "1:1: `@Idle` is not a mark"),
    ] {
        assert_eq!(Model::parse(text).unwrap_err().to_string(), error);
    }
}

const SERVER: &str =
    "Server = new k. (a<k>.b + [k = k]c | !d | Both)\nBoth = Server | Server\nBoth";

#[test]
fn a_place_stands_for_prefixes() {
    let model = model(SERVER);
    let at = |place| places(&model, model.prefixes_at(place).unwrap());
    assert_eq!(at("Server"), "1:18 1:34 1:39");
    assert_eq!(at("1:3"), at("Server"));
    assert_eq!([at("1:18"), at("1:20"), at("1:23")], ["1:18", "1:18", "1:23"]);
}

#[test]
fn a_place_with_no_prefix_gets_help() {
    let model = model(SERVER);
    for (place, message, help) in [
        ("Sever", "the model does not define `Sever`", "did you mean `Server`?"),
        ("d", "the model does not define `d`", "such as `d` at 1:39"),
        ("Both", "`Both` has no prefix of its own", "that it calls: `Server`"),
        ("1:10", "there is no prefix at 1:10", "line 1 has `a<k>.b` at 1:18, `b` at 1:23"),
        ("2:8", "there is no prefix at 2:8", "line 2 has no prefix"),
        ("9:1", "there is no prefix at 9:1", "the model ends at line 3"),
        ("1:x", "`1:x` is not a place", "LINE:COL"),
    ] {
        let error = model.prefixes_at(place).unwrap_err();
        assert_eq!(error.message, message);
        assert!(error.help.as_ref().unwrap().contains(help), "{error:?}");
    }
}

#[test]
fn only_prefixes_can_be_marked_afterwards() {
    let written = model("@idle a | b | c");
    let more = written.clone().with_idle(&[NodeId(5), NodeId(1), NodeId(5)]).unwrap();
    assert_eq!((&*marked(&more), more.added_idle()), ("1:7 1:15", &[NodeId(5)][..]));
    assert_eq!(more, written);
    for wrong in [0, 2, 99] {
        assert!(written.clone().with_idle(&[NodeId(wrong)]).is_err());
    }
}
