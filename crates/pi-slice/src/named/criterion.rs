//! From a pattern to a slice of a state.

use pi_lattice::Lattice;
use pi_syntax::model::{Context, Diagnostics, Model};
use pi_syntax::{Form, Name, Process, Renaming, recurse};

use super::scope::{Scope, as_printed};

/// The least slice of `state` that has the pattern wherever it matches, unless that is nowhere.
pub(super) fn matches(
    context: &Context,
    state: &Process,
    pattern: &str,
) -> Result<Option<Process>, Diagnostics> {
    let names: Context = Model::parse(pattern)?.globals().collect();
    let pattern = Pattern { process: names.parse(pattern)?, names };
    Ok(pattern.within(&mut Scope::new(context), &as_printed(context, state)))
}

struct Pattern {
    process: Process,
    names: Context,
}

impl Pattern {
    /// A pattern of holes alone, such as `_ | _`, matches at every level, so matches are joined.
    fn within<'a>(&self, scope: &mut Scope<'a>, part: &'a Process) -> Option<Process> {
        let inside = recurse(|| match part.form() {
            Form::Par(p, q) => match (self.within(scope, p), self.within(scope, q)) {
                (None, None) => None,
                (r, s) => Some(Process::par(r.unwrap_or_default(), s.unwrap_or_default())),
            },
            Form::Restrict(p) => {
                scope.enter(part);
                let r = self.within(scope, p);
                scope.leave();
                r.map(Process::restrict)
            }
            _ => None,
        });
        match (self.at(scope, part), inside) {
            (Some(here), Some(inside)) => here.join(&inside).ok(),
            (here, inside) => here.or(inside),
        }
    }

    fn at(&self, scope: &Scope<'_>, part: &Process) -> Option<Process> {
        let meaning = |(spelling, x)| Some((Name::new(x), scope.name(spelling)?.into()));
        let rho: Renaming = self.names.spellings().zip(0..).map(meaning).collect::<Option<_>>()?;
        Some(rho.process(&self.process)).filter(|slice| slice.leq(part))
    }
}
