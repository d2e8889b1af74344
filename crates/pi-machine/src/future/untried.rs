//! The inputs at which the environment is not tried with every value that could matter.
//!
//! To an input with no range, the environment sends each name that it knows and one new name, which
//! stands for all other values. That is exact unless the model tests what it received for equality
//! with an **unlisted** value: one that the environment could make by itself, but does not know. Those
//! are the numbers that the model does not write, and the names derived from public ones. In
//! `in(x).[x = eat[1]]'bad`, no message that is tried passes the match.
//!
//! Values are followed from each argument to its parameter, and from each payload to all inputs on
//! channels of its [sort](super::sorts). So there may be too many such inputs, and never too few.

use fixedbitset::FixedBitSet;
use pi_syntax::model::{Binary, Binder, Expression, Node, Term, Use};

use super::sorts::{Carrier, Sorts};
use crate::exec::code::Code;
use crate::ids::Name;
use crate::record::groups::Groups;
use crate::record::run::World;

/// What the value of an expression may come from.
#[derive(Default)]
struct Sources {
    carriers: Vec<Carrier>,
    /// The expression itself may make an unlisted value.
    is_unlisted: bool,
}

struct Passages<'c> {
    code: &'c Code,
    sorts: Sorts<'c>,
    public: Vec<bool>,
    /// Each way for a value to get into a variable, or into a place of a message.
    passages: Vec<(Sources, Carrier)>,
    /// The two sides of each test for equality, in both orders.
    tests: Vec<[Sources; 2]>,
}

/// The variables with no range whose value may be compared with an unlisted one, by their numbers.
pub(crate) fn untried_variables(code: &Code) -> FixedBitSet {
    let mut sorts = Sorts::infer(&code.model);
    let public = sorts.public(World::Open);
    let mut all = Passages { code, sorts, public, passages: Vec::new(), tests: Vec::new() };
    code.model.nodes().for_each(|node| all.add_node(node));
    code.model.uses().filter_map(Use::expression).for_each(|it| all.add_tests(it));

    let Passages { sorts, passages, tests, .. } = all;
    let edges =
        || passages.iter().flat_map(|(from, to)| from.carriers.iter().map(|from| (*from, *to)));
    let onward = Groups::new(sorts.len(), || edges().map(|(from, to)| (from.0, to)));
    let back = Groups::new(sorts.len(), || edges().map(|(from, to)| (to.0, from)));
    let made = passages.iter().filter(|(from, _)| from.is_unlisted).map(|&(_, to)| to);
    let unlisted = reached(&onward, made.collect(), sorts.len());
    let is_unlisted = |it: &Sources| it.is_unlisted || it.carriers.iter().any(|it| unlisted[it.0]);
    let compared = tests.iter().filter(|[_, other]| is_unlisted(other));
    let compared = compared.flat_map(|[side, _]| side.carriers.iter().copied());
    let tested = reached(&back, compared.collect(), sorts.len());
    let untried = code.model.binders().filter(|binder| binder.range().is_none());
    untried.map(|binder| binder.id().index()).filter(|&binder| tested[binder]).collect()
}

fn reached(edges: &Groups<Carrier>, mut work: Vec<Carrier>, carriers: usize) -> FixedBitSet {
    let mut seen = FixedBitSet::with_capacity(carriers);
    while let Some(carrier) = work.pop() {
        if !seen.put(carrier.0) {
            work.extend(edges.get(carrier.0));
        }
    }
    seen
}

impl Passages<'_> {
    fn add_node(&mut self, node: Node) {
        let carrier = |binder: Binder| Carrier(binder.id().index());
        match node.term() {
            Term::Input(channel, binders, _) => {
                for (place, binder) in self.places(channel, binders.len()).into_iter().zip(binders)
                {
                    let mut numbers = binder.range().into_iter().flatten();
                    let is_unlisted = numbers.any(|it| !self.code.values.of_integer(it).is_plain());
                    let sources = Sources { carriers: vec![place], is_unlisted };
                    self.passages.push((sources, carrier(binder)));
                }
            }
            Term::Output(channel, payloads, _) => {
                let places = self.places(channel, payloads.len());
                payloads.zip(places).for_each(|(payload, place)| self.pass(payload, place));
            }
            Term::Call(definition, arguments) => {
                let parameters = definition.parameters().map(carrier);
                arguments.zip(parameters).for_each(|(argument, to)| self.pass(argument, to));
            }
            Term::Match(left, _, right, _) => self.add_test([&whole(left), &whole(right)]),
            // No other construct binds or compares a value, except in an expression.
            _ => {}
        }
    }

    fn places(&mut self, channel: Use, arity: usize) -> Vec<Carrier> {
        let places = self.sorts.of(channel).map(|sort| self.sorts.places(sort, arity));
        places.into_iter().flatten().collect()
    }

    fn pass(&mut self, value: Use, to: Carrier) {
        let sources = self.sources(&whole(value));
        self.passages.push((sources, to));
    }

    fn add_tests(&mut self, expression: &Expression) {
        if let Expression::Binary(Binary::Equal | Binary::Different, left, right) = expression {
            self.add_test([left, right]);
        }
        expression.operands().for_each(|operand| self.add_tests(operand));
    }

    fn add_test(&mut self, [left, right]: [&Expression; 2]) {
        for sides in [[left, right], [right, left]] {
            let sides = sides.map(|side| self.sources(side));
            self.tests.push(sides);
        }
    }

    fn sources(&mut self, expression: &Expression) -> Sources {
        match expression {
            Expression::Name(referent) => {
                let carriers = Vec::from_iter(Carrier::of(&self.code.model, *referent));
                Sources { carriers, is_unlisted: false }
            }
            Expression::Index(base, _) | Expression::Label(base, _) => {
                // A sort that only a test mentions is newer than `public`, and is that of a base
                // which is itself derived.
                let sort = self.sorts.of_expression(base).map(|sort| self.sorts.find(sort));
                let is_public = sort.is_some_and(|sort| self.public.get(sort.0) == Some(&true));
                let Sources { carriers, is_unlisted } = self.sources(base);
                Sources { carriers, is_unlisted: is_unlisted || is_public }
            }
            Expression::Items(_) => {
                expression.operands().fold(Sources::default(), |mut all, operand| {
                    let Sources { carriers, is_unlisted } = self.sources(operand);
                    all.carriers.extend(carriers);
                    Sources { is_unlisted: all.is_unlisted || is_unlisted, ..all }
                })
            }
            Expression::Integer(_)
            | Expression::Truth(_)
            | Expression::Unary(..)
            | Expression::Binary(..) => {
                // With holes for its variables, only a constant has a value.
                let value = self.code.values.evaluate(expression, &|_| Name::ERASED);
                let is_listed = value.is_ok_and(|value| value != Name::ERASED && value.is_plain());
                Sources { carriers: Vec::new(), is_unlisted: !is_listed }
            }
        }
    }
}

/// A use as an expression, even if it is a plain name.
fn whole(name: Use) -> Expression {
    name.expression().cloned().unwrap_or(Expression::Name(name.referent()))
}
