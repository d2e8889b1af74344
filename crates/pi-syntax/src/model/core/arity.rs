//! Whether a prefix with a name could meet one without.
//!
//! In a model the two never meet. In the core every prefix has one name, so there they would.
//!
//! A *variable* is a free name or a binder. The analysis finds the variables whose name each one can
//! come to hold, taking every prefix to fire, in any order. So it errs only towards a clash.

use std::collections::HashSet;

use super::lower::live_nodes;
use crate::model::diagnostic::quoted;
use crate::model::{Diagnostic, Model, Node, Referent, Term, Use};

/// The most facts and pairs that are looked at. The analysis is cubic at worst.
const BUDGET: usize = 5_000_000;

/// An error at two prefixes of different arities that may meet, if a core model has any.
pub(super) fn clash(model: &Model) -> Option<Diagnostic> {
    let prefixes: Vec<Prefix> = live_nodes(model).filter_map(Prefix::of).collect();
    let kinds: HashSet<_> = prefixes.iter().map(|prefix| (prefix.sends, prefix.bare)).collect();
    let first = prefixes.iter().find(|prefix| kinds.contains(&(!prefix.sends, !prefix.bare)))?;
    let error = match Flow::new(model, &prefixes).clash() {
        Ok(None) => return None,
        Ok(Some((bare, named))) => {
            let channel = quoted(bare.channel.name());
            let message =
                format!("the core calculus has one arity, and {channel} may be used at two");
            Diagnostic::error(bare.channel.span(), message)
                .note(named.channel.span(), "this prefix has a name, and could meet it there")
        }
        Err(TooLarge) => {
            let message = "the core calculus has one arity, and this model is too large to tell \
                           whether its two are kept apart";
            Diagnostic::error(first.channel.span(), message.to_owned())
        }
    };
    Some(error.help("give every prefix a name, or use separate channels"))
}

#[derive(Clone, Copy)]
struct Prefix<'m> {
    node: Node<'m>,
    channel: Use<'m>,
    sends: bool,
    /// Whether it was written without a name.
    bare: bool,
    /// The variable that it sends or binds.
    passes: Option<usize>,
}

impl<'m> Prefix<'m> {
    fn of(node: Node<'m>) -> Option<Prefix<'m>> {
        let (channel, sends, bare, passes) = match node.term() {
            Term::Input(x, mut ys, _) => {
                (x, false, ys.len() == 0, ys.next().map(|y| y.id().index()))
            }
            Term::Output(x, mut zs, _) => (x, true, zs.len() == 0, zs.next().and_then(variable)),
            _ => return None,
        };
        Some(Prefix { node, channel, sends, bare, passes })
    }
}

/// Binders are numbered first, and then free names.
fn variable(name: Use<'_>) -> Option<usize> {
    match name.referent() {
        Referent::Hole => None,
        Referent::Bound(id) => Some(id.index()),
        Referent::Global(id) => Some(name.node().model().binders.len() + id.index()),
    }
}

struct TooLarge;

/// Names flowing between *cells*: one for each variable, and then one for what each name carries.
struct Flow<'p, 'm> {
    /// For each variable, the prefixes that have it as their channel.
    users: Vec<Vec<&'p Prefix<'m>>>,
    /// For each name, the prefixes whose channel it can be, by whether they send and are bare.
    on: Vec<[[Vec<&'p Prefix<'m>>; 2]; 2]>,
    holds: Vec<Vec<usize>>,
    feeds: Vec<Vec<usize>>,
    /// The pairs of a cell and a name that were found, and those whose results are still to find.
    found: HashSet<(usize, usize)>,
    pending: Vec<(usize, usize)>,
    work: usize,
}

impl<'p, 'm> Flow<'p, 'm> {
    fn new(model: &Model, prefixes: &'p [Prefix<'m>]) -> Self {
        let variables = model.binders.len() + model.globals.len();
        let mut users = vec![Vec::new(); variables];
        for prefix in prefixes {
            variable(prefix.channel).into_iter().for_each(|x| users[x].push(prefix));
        }
        // An input's binder holds a name of its own too: the new one that the environment sends.
        let pending: Vec<_> = (0..variables).map(|x| (x, x)).collect();
        Flow {
            users,
            on: vec![Default::default(); variables],
            holds: vec![Vec::new(); 2 * variables],
            feeds: vec![Vec::new(); 2 * variables],
            found: pending.iter().copied().collect(),
            pending,
            work: 0,
        }
    }

    /// A prefix without a name, and one with a name that it may meet.
    fn clash(mut self) -> Result<Option<(Prefix<'m>, Prefix<'m>)>, TooLarge> {
        while let Some((cell, name)) = self.pending.pop() {
            self.holds[cell].push(name);
            for next in self.feeds[cell].clone() {
                self.add(next, name)?;
            }
            for prefix in self.users.get(cell).cloned().unwrap_or_default() {
                if let Some(other) = self.partner(prefix, name)? {
                    return Ok(Some(if prefix.bare { (*prefix, other) } else { (other, *prefix) }));
                }
                self.on[name][usize::from(prefix.sends)][usize::from(prefix.bare)].push(prefix);
                let carried = self.users.len() + name;
                match prefix.passes {
                    Some(z) if prefix.sends => self.connect(z, carried)?,
                    Some(y) => self.connect(carried, y)?,
                    None => {}
                }
            }
        }
        Ok(None)
    }

    /// A prefix of the other direction and arity, already found on this name, that can run beside it.
    fn partner(&mut self, prefix: &Prefix, name: usize) -> Result<Option<Prefix<'m>>, TooLarge> {
        self.spend()?;
        for other in self.on[name][usize::from(!prefix.sends)][usize::from(!prefix.bare)].clone() {
            if self.are_parallel(prefix.node, other.node)? {
                return Ok(Some(*other));
            }
        }
        Ok(None)
    }

    /// Whether two nodes part at a `|`, or can lie in two copies of a replication.
    fn are_parallel(&mut self, one: Node, other: Node) -> Result<bool, TooLarge> {
        let mut common = false;
        for node in std::iter::successors(Some(one), |node| node.parent()) {
            self.spend()?;
            if (node.id()..node.end()).contains(&other.id()) {
                match node.term() {
                    Term::Par(_) if !common => return Ok(true),
                    Term::Replicate(_) => return Ok(true),
                    _ => common = true,
                }
            }
        }
        Ok(false)
    }

    fn connect(&mut self, from: usize, to: usize) -> Result<(), TooLarge> {
        self.feeds[from].push(to);
        self.holds[from].clone().into_iter().try_for_each(|name| self.add(to, name))
    }

    fn add(&mut self, cell: usize, name: usize) -> Result<(), TooLarge> {
        if self.found.insert((cell, name)) {
            self.pending.push((cell, name));
        }
        self.spend()
    }

    fn spend(&mut self) -> Result<(), TooLarge> {
        self.work += 1;
        if self.work > BUDGET { Err(TooLarge) } else { Ok(()) }
    }
}
