//! Matches a process with holes against final threads.

use itertools::{EitherOrBoth, Itertools};
use pi_syntax::model::{BinderId, Binders, Node, Pattern, Referent, Role, Term, Use, Uses};
use rustc_hash::FxHashMap;

use super::unfoldings::Unfoldings;
use crate::exec::ports::GateId;
use crate::exec::values::Values;
use crate::ids::{Instance, Part, Site, UnfoldingId};
use crate::record::names::Label;
use crate::record::run::Run;
use crate::view::Thread;

/// Each is tried only if the one before matches no thread.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Strictness {
    Exact,
    /// Also single offers, prefixes without their names, and names as the source spells them.
    Loose,
    /// Also the offers of replications.
    Servers,
}

/// What the pattern keeps, if each of its parallel parts matches a thread.
pub(super) fn matches(
    run: &Run,
    unfoldings: &mut Unfoldings,
    pattern: &Pattern,
) -> Option<Vec<Instance>> {
    let mut kept = Vec::new();
    let mut parts = vec![pattern.root()];
    while let Some(part) = parts.pop() {
        if let Term::Par(operands) = part.term() {
            parts.extend(operands);
            continue;
        }
        [Strictness::Exact, Strictness::Loose, Strictness::Servers].into_iter().find(
            |&reading| {
                let matched = run.threads().filter(|&thread| {
                    let binders = FxHashMap::default();
                    let mut matcher = Matcher {
                        thread,
                        gate: None,
                        reading,
                        unfoldings,
                        kept: &mut kept,
                        binders,
                    };
                    matcher.thread(part)
                });
                matched.count() > 0
            },
        )?;
    }
    Some(kept)
}

struct Matcher<'a, 'r> {
    thread: Thread<'r>,
    /// The last gate between the thread and the offer being matched.
    gate: Option<GateId>,
    reading: Strictness,
    unfoldings: &'a mut Unfoldings,
    kept: &'a mut Vec<Instance>,
    /// From the pattern's binders to the model's.
    binders: FxHashMap<BinderId, BinderId>,
}

type Pairs<'p, 'r> = Vec<(Node<'p>, Node<'r>, UnfoldingId)>;

impl<'r> Matcher<'_, 'r> {
    fn thread(&mut self, pattern: Node) -> bool {
        let thread = self.thread;
        if self.process(pattern, thread.site()) {
            return true;
        }
        if self.reading == Strictness::Exact || !pattern.is_prefix() {
            return false;
        }
        let servers = self.reading == Strictness::Servers;
        let matched = thread.ports().filter(|port| servers || !port.replicated).filter(|port| {
            self.gate = port.gate;
            let site = self.unfoldings.offered(thread, *port);
            self.process(pattern, site)
        });
        matched.count() > 0
    }

    fn process(&mut self, pattern: Node, site: Site) -> bool {
        let before = self.kept.len();
        let mut pairs = vec![(pattern, self.thread.run.code().node(site.node), site.unfolding)];
        while let Some((pattern, node, unfolding)) = pairs.pop() {
            if matches!(pattern.term(), Term::Hole) || pattern.is_implicit() {
                continue;
            }
            self.kept.push(Instance { unfolding, part: Part::Node(node.id()) });
            if !self.node(pattern, node, unfolding, &mut pairs) {
                self.kept.truncate(before);
                return false;
            }
        }
        true
    }

    /// Compares the outermost constructs, and queues what is under them.
    fn node<'p>(
        &mut self,
        pattern: Node<'p>,
        node: Node<'r>,
        mut unfolding: UnfoldingId,
        pairs: &mut Pairs<'p, 'r>,
    ) -> bool {
        let loose = self.reading != Strictness::Exact;
        let alike = match (pattern.term(), node.term()) {
            (Term::Nil, Term::Nil) | (Term::Tau(_), Term::Tau(_)) => true,
            (Term::Nil, Term::Call(then, _)) => matches!(then.role(), Role::Continuation(_)),
            (Term::Input(x, ys, _), Term::Input(a, bs, _)) => {
                self.name(x, a) && (loose && ys.len() == 0 || self.bind(ys, bs))
            }
            (Term::Output(x, ys, _), Term::Output(a, bs, _)) => {
                self.name(x, a) && (loose && ys.len() == 0 || self.pass(ys, bs, unfolding))
            }
            (Term::Match(x, wanted, y, _), Term::Match(a, test, b, _)) => {
                wanted == test && self.name(x, a) && self.name(y, b)
            }
            (Term::Guard(x, _), Term::Guard(a, _))
            | (Term::If(x, ..), Term::If(a, ..))
            | (Term::Assert(x, ..), Term::Assert(a, ..)) => self.name(x, a),
            (Term::New(ys, _), Term::New(bs, _)) => self.bind(ys, bs),
            (Term::Replicate(_), Term::Replicate(_)) => {
                unfolding = self.unfoldings.enter(Site { node: node.id(), unfolding });
                true
            }
            (Term::Call(wanted, ys), Term::Call(definition, bs)) => {
                let is_named = !matches!(definition.role(), Role::Continuation(_));
                is_named && wanted.name() == definition.name() && self.pass(ys, bs, unfolding)
            }
            (Term::Sum(_), Term::Sum(_)) | (Term::Par(_), Term::Par(_)) => {
                let (wanted, found) = (operands(pattern), operands(node));
                // `a + _` stands for `a + (b + c)` too.
                let open = wanted.last().is_some_and(|last| matches!(last.term(), Term::Hole));
                let fits = wanted.len() == found.len() || open && wanted.len() < found.len();
                pairs.extend(wanted.into_iter().zip(found).map(|(p, q)| (p, q, unfolding)));
                return fits;
            }
            _ => false,
        };
        pairs.extend(pattern.children().zip(node.children()).map(|(p, q)| (p, q, unfolding)));
        alike
    }

    fn bind(&mut self, wanted: Binders, found: Binders) -> bool {
        let fits = wanted.len() == found.len();
        self.binders.extend(wanted.zip(found).map(|(y, b)| (y.id(), b.id())));
        fits
    }

    fn pass(&mut self, wanted: Uses, found: Uses, unfolding: UnfoldingId) -> bool {
        wanted.zip_longest(found.filter(|name| name.is_written())).all(|pair| {
            let EitherOrBoth::Both(y, b) = pair else { return false };
            if y.referent() != Referent::Hole || y.expression().is_some() {
                self.kept.push(Instance { unfolding, part: Part::Use(b.id()) });
            }
            self.name(y, b)
        })
    }

    fn name(&self, wanted: Use, found: Use) -> bool {
        match wanted.referent() {
            Referent::Hole if wanted.expression().is_none() => true,
            Referent::Bound(id) => {
                self.binders.get(&id).is_some_and(|&id| found.referent() == Referent::Bound(id))
            }
            // An expression is matched by its text, as a free name is.
            Referent::Global(_) | Referent::Hole => {
                self.held(found).is_some_and(|label| is_called(label, wanted.name()))
                    || self.reading != Strictness::Exact && unspaced(found).eq(unspaced(wanted))
            }
        }
    }

    /// The label of the name that the thread has for a use.
    fn held(&self, name: Use) -> Option<Label<'r>> {
        let (thread, run) = (self.thread, self.thread.run);
        let value = match self.gate {
            None => thread.name(name),
            Some(last) => {
                // The use may lie under replications beyond the offer, which its symbol knows nothing of.
                let body = run.code().op(run.engine.ports.gate(last).node).unfolds()?;
                let beyond = run.code().body(run.code().body_of(name.node().id())).depth
                    - run.code().body(body).depth;
                thread.resolve(self.gate, name, beyond as u16)
            }
        };
        value.map(|value| run.label(value))
    }
}

fn unspaced<'m>(name: Use<'m>) -> impl Iterator<Item = &'m u8> {
    name.name().as_bytes().iter().filter(|byte| !byte.is_ascii_whitespace())
}

/// `x` stands for every name so spelled, and `x#2` for the second.
fn is_called(label: Label, wanted: &str) -> bool {
    let (root, path) = Values::divide(wanted);
    let is_root = match root.split_once('#') {
        Some((spelling, nth)) => {
            label.spelling == spelling && label.ordinal.unwrap_or(1) == nth.parse().unwrap_or(0)
        }
        None => label.spelling == root,
    };
    is_root && label.path == path
}

/// The operands of `+` or `|`, with those of a last operand of the same kind.
fn operands(mut node: Node<'_>) -> Vec<Node<'_>> {
    let kind = std::mem::discriminant(&node.term());
    let mut operands = Vec::new();
    loop {
        operands.extend(node.children());
        match operands.pop_if(|last| std::mem::discriminant(&last.term()) == kind) {
            Some(last) => node = last,
            None => return operands,
        }
    }
}
