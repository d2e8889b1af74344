//! From a pattern to a slice of a state.

use pi_lattice::Lattice;
use pi_syntax::model::{Context, Diagnostics, Model, Node, Part, Term};
use pi_syntax::{Form, Hint, Name, Process, Renaming, recurse};

/// Where a pattern is looked for. Each takes in the one before.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Reach {
    /// Under `|` and `ν`.
    Threads,
    /// Under `+`.
    Offers,
    /// Under `!`.
    Servers,
}

/// The least slice of `state` that has the pattern wherever it matches, unless that is nowhere.
pub(super) fn matches(
    context: &Context,
    state: &Process,
    pattern: &str,
) -> Result<Option<Process>, Diagnostics> {
    let state = context.respell(state);
    if let Some(exact) = Pattern::parse(pattern)?.find(context, &state, Reach::Threads) {
        return Ok(Some(exact));
    }
    let model = Model::parse(pattern)?;
    let (mut kept, mut parts) = (Process::HOLE, vec![model.main()]);
    while let Some(part) = parts.pop() {
        if let Term::Par(operands) = part.term() {
            parts.extend(operands);
            continue;
        }
        let pattern = Pattern::parse(&left_open(part))?;
        let reaches = [Reach::Threads, Reach::Offers, Reach::Servers].into_iter();
        let mut reaches = reaches.filter(|&reach| reach == Reach::Threads || part.is_prefix());
        let found = reaches.find_map(|reach| pattern.find(context, &state, reach));
        let Some(more) = found.and_then(|found| kept.join(&found).ok()) else { return Ok(None) };
        kept = more;
    }
    Ok(Some(kept))
}

/// The pattern with `_` for each continuation that is not written.
fn left_open(pattern: Node<'_>) -> String {
    let written = |part| match part {
        Part::Node(id) => !pattern.model().node(id).is_some_and(Node::is_implicit),
        Part::Use(_) => true,
    };
    pattern.printer().slice(written).to_string()
}

struct Pattern {
    process: Process,
    names: Context,
}

impl Pattern {
    fn parse(text: &str) -> Result<Pattern, Diagnostics> {
        let names: Context = Model::parse(text)?.globals().collect();
        Ok(Pattern { process: names.parse(text)?, names })
    }

    fn find(&self, context: &Context, state: &Process, reach: Reach) -> Option<Process> {
        let mut scope: Vec<&str> = context.spellings().collect();
        scope.reverse();
        self.within(&mut scope, state, reach)
    }

    /// `scope` has the spellings, with that of index 0 last.
    ///
    /// A pattern of holes alone, such as `_ | _`, matches at every level, so matches are joined.
    fn within<'a>(
        &self,
        scope: &mut Vec<&'a str>,
        part: &'a Process,
        reach: Reach,
    ) -> Option<Process> {
        let mut either = |p, q| match (self.within(scope, p, reach), self.within(scope, q, reach)) {
            (None, None) => None,
            (r, s) => Some((r.unwrap_or_default(), s.unwrap_or_default())),
        };
        let inside = match part.form() {
            Form::Par(p, q) => recurse(|| either(p, q)).map(|(r, s)| Process::par(r, s)),
            Form::Choice(p, q) if reach >= Reach::Offers => {
                recurse(|| either(p, q)).map(|(r, s)| Process::choice(r, s))
            }
            Form::Replicate(p) if reach == Reach::Servers => {
                recurse(|| self.within(scope, p, reach)).map(Process::replicate)
            }
            Form::Restrict(p) => {
                scope.push(if let Hint::Binder(spelling) = part.hint() { spelling } else { "" });
                let r = recurse(|| self.within(scope, p, reach));
                scope.pop();
                r.map(Process::restrict)
            }
            _ => None,
        };
        match (self.at(scope, part), inside) {
            (Some(here), Some(inside)) => here.join(&inside).ok(),
            (here, inside) => here.or(inside),
        }
    }

    fn at(&self, scope: &[&str], part: &Process) -> Option<Process> {
        let meaning = |(spelling, x)| {
            let index = scope.iter().rev().position(|&known| known == spelling)?;
            Some((Name::new(x), Name::new(u32::try_from(index).ok()?).into()))
        };
        let rho: Renaming = self.names.spellings().zip(0..).map(meaning).collect::<Option<_>>()?;
        Some(rho.process(&self.process)).filter(|slice| slice.leq(part))
    }
}
