//! Whether a prefix with a name could meet one without.
//!
//! In a model the two never meet. In the core every prefix has one name, so there they would.
//!
//! A *variable* is a free name or a binder. The analysis finds the variables whose name each one can
//! come to hold. Two prefixes on one name *clash*, unless one is never reached, or the code keeps them
//! apart, or a handshake that one waits for uses the other up. It errs only towards a clash.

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
    let error = match find_clash(model, &prefixes) {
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

type Clash<'m> = (Prefix<'m>, Prefix<'m>);

/// Takes every prefix to fire, which is quick. If that gives a clash, it looks again with only
/// those that can be reached, adding what lies under each prefix that has a partner.
fn find_clash<'m>(model: &Model, all: &[Prefix<'m>]) -> Result<Option<Clash<'m>>, TooLarge> {
    let Some(clash) = Flow::new(model, all, 0)?.clash()? else { return Ok(None) };
    let (mut fired, mut work) = (HashSet::new(), 0);
    let mut look_again = || loop {
        let is_reached = |prefix: &&Prefix| {
            prefix.guards().next().is_none_or(|it| fired.contains(&it.node.id()))
        };
        let reached: Vec<Prefix> = all.iter().filter(is_reached).copied().collect();
        let (mut flow, before) = (Flow::new(model, &reached, work + all.len())?, fired.len());
        for prefix in &reached {
            if flow.has_partner(prefix, |flow, it| flow.are_parallel(it, prefix.node))? {
                fired.insert(prefix.node.id());
            }
        }
        if fired.len() == before {
            return flow.clash();
        }
        work = flow.work;
    };
    Ok(look_again().unwrap_or(Some(clash)))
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

    /// The prefixes above it, nearest first.
    fn guards(&self) -> impl Iterator<Item = Prefix<'m>> {
        std::iter::successors(self.node.parent(), |node| node.parent()).filter_map(Prefix::of)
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
    /// For each name, whether the environment may know it.
    known: Vec<bool>,
    work: usize,
}

impl<'p, 'm> Flow<'p, 'm> {
    /// Finds where the names flow. `work` is what has been spent already.
    fn new(model: &Model, prefixes: &'p [Prefix<'m>], work: usize) -> Result<Self, TooLarge> {
        let variables = model.binders.len() + model.globals.len();
        let mut users = vec![Vec::new(); variables];
        for prefix in prefixes {
            variable(prefix.channel).into_iter().for_each(|x| users[x].push(prefix));
        }
        // An input's binder holds a name of its own too: the new one that the environment sends.
        let pending: Vec<_> = (0..variables).map(|x| (x, x)).collect();
        let mut flow = Flow {
            users,
            on: vec![Default::default(); variables],
            holds: vec![Vec::new(); 2 * variables],
            feeds: vec![Vec::new(); 2 * variables],
            found: pending.iter().copied().collect(),
            pending,
            known: (0..variables).map(|x| x >= model.binders.len()).collect(),
            work: work + variables,
        };
        flow.spread_names()?;
        flow.spread_knowledge();
        Ok(flow)
    }

    /// A prefix without a name, and one with a name that it may meet.
    fn clash(mut self) -> Result<Option<Clash<'m>>, TooLarge> {
        for name in 0..self.on.len() {
            for sends in [true, false] {
                for bare in self.on(name, sends, true) {
                    for named in self.on(name, !sends, false) {
                        if self.are_parallel(bare.node, named.node)?
                            && !self.is_gone_before(bare, named)?
                            && !self.is_gone_before(named, bare)?
                        {
                            return Ok(Some((*bare, *named)));
                        }
                    }
                }
            }
        }
        Ok(None)
    }

    fn on(&self, name: usize, sends: bool, bare: bool) -> Vec<&'p Prefix<'m>> {
        self.on[name][usize::from(sends)][usize::from(bare)].clone()
    }

    /// The cell for what a name carries.
    fn carried(&self, name: usize) -> usize {
        self.users.len() + name
    }

    fn spread_names(&mut self) -> Result<(), TooLarge> {
        while let Some((cell, name)) = self.pending.pop() {
            self.holds[cell].push(name);
            for next in self.feeds[cell].clone() {
                self.add(next, name)?;
            }
            for prefix in self.users.get(cell).cloned().unwrap_or_default() {
                self.spend()?;
                self.on[name][usize::from(prefix.sends)][usize::from(prefix.bare)].push(prefix);
                match prefix.passes {
                    Some(z) if prefix.sends => self.connect(z, self.carried(name))?,
                    Some(y) => self.connect(self.carried(name), y)?,
                    None => {}
                }
            }
        }
        Ok(())
    }

    /// The environment learns what is sent on a name that it knows, and makes what is received there.
    fn spread_knowledge(&mut self) {
        let mut learned: Vec<usize> = (0..self.known.len()).filter(|&x| self.known[x]).collect();
        while let Some(name) = learned.pop() {
            let made = self.on(name, false, false).into_iter().filter_map(|input| input.passes);
            for other in self.holds[self.carried(name)].iter().copied().chain(made) {
                learned.extend((!std::mem::replace(&mut self.known[other], true)).then_some(other));
            }
        }
    }

    /// Whether `later` is under a prefix that cannot fire while `earlier` is still there.
    fn is_gone_before(&mut self, earlier: &Prefix, later: &Prefix) -> Result<bool, TooLarge> {
        let node = earlier.node;
        // Any other partner is that prefix, or under it, or in a rival branch of a choice.
        let leaves_it = |flow: &mut Self, partner: Node| {
            let is_above = partner.id() < node.id() && node.id() < partner.end();
            Ok(is_above || flow.are_parallel(partner, node)?)
        };
        for guard in later.guards() {
            if !self.has_partner(&guard, leaves_it)? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Whether a prefix may be answered by the environment, or by another prefix that `counts`.
    fn has_partner(
        &mut self,
        prefix: &Prefix,
        counts: impl Fn(&mut Self, Node) -> Result<bool, TooLarge>,
    ) -> Result<bool, TooLarge> {
        for name in variable(prefix.channel).map_or(Vec::new(), |x| self.holds[x].clone()) {
            self.spend()?;
            if self.known[name] {
                return Ok(true);
            }
            for partner in self.on(name, !prefix.sends, prefix.bare) {
                if counts(self, partner.node)? {
                    return Ok(true);
                }
            }
        }
        Ok(false)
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
