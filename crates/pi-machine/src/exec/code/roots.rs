//! The variables that serve only as names, and so are given no numeral by the environment.
//!
//! Nothing can be derived from a number. Without this, `ask(reply).reply:ok<1>` would go wrong
//! merely because it mentions a number, which the environment could then send as `reply`.

use pi_syntax::model::{BinderId, Expression, Referent, Term, Use};

use super::Code;

#[derive(Clone, Copy, Default, PartialEq, Eq)]
struct Uses {
    /// A name is derived from it.
    as_root: bool,
    /// It is tested, computed with or sent, so that a number may matter.
    as_value: bool,
}

/// For each binder, whether a name is derived from it, and it is otherwise at most a channel. An
/// argument is used as its parameter is.
pub(super) fn only_roots(code: &Code) -> Vec<bool> {
    let model = &code.model;
    let mut uses = vec![Uses::default(); model.binders().len()];
    let mut arguments: Vec<Vec<BinderId>> = vec![Vec::new(); uses.len()];
    for name in model.uses() {
        let is_channel = code.op(name.node().id()).subject().is_some_and(|(it, _)| it == name.id());
        for (nth, referent) in name.referents().enumerate() {
            let Referent::Bound(variable) = referent else { continue };
            match (name.expression(), parameter(code, name)) {
                (Some(expression), _) if nth == 0 && is_derived(expression) => {
                    uses[variable.index()].as_root = true;
                }
                (None, Some(parameter)) => arguments[parameter.index()].push(variable),
                (None, None) if is_channel => {}
                _ => uses[variable.index()].as_value = true,
            }
        }
    }
    let mut changed = Vec::from_iter(0..uses.len());
    while let Some(parameter) = changed.pop() {
        for argument in arguments[parameter].iter().map(|variable| variable.index()) {
            let both = Uses {
                as_root: uses[argument].as_root || uses[parameter].as_root,
                as_value: uses[argument].as_value || uses[parameter].as_value,
            };
            changed
                .extend((std::mem::replace(&mut uses[argument], both) != both).then_some(argument));
        }
    }
    uses.into_iter().map(|uses| uses.as_root && !uses.as_value).collect()
}

/// Whether it derives a name from the first name in it.
fn is_derived(expression: &Expression) -> bool {
    let (Expression::Index(base, _) | Expression::Label(base, _)) = expression else {
        return false;
    };
    matches!(**base, Expression::Name(_)) || is_derived(base)
}

/// The parameter that an argument is for.
fn parameter(code: &Code, argument: Use) -> Option<BinderId> {
    let Term::Call(callee, _) = argument.node().term() else { return None };
    let (first, _) = code.op(argument.node().id()).passed()?;
    Some(BinderId(callee.parameters().next()?.id().0 + (argument.id().0 - first.0)))
}
