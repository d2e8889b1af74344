//! The slices of every sort of term form a lattice.

use anyhow::{Context, Result, ensure};
use itertools::iproduct;
use pi_lattice::{Down, Lattice};

use super::Term;
use super::enumerate::{action_slices, payload_slices};
use super::show::{Names, Show};
use crate::check_laws::coverage::Coverage;

pub fn lattices(case: &Term, coverage: &mut Coverage) -> Result<()> {
    let (p, mut pick) = (&case.process, case.picks.start());
    let slices = pick.slices(p);
    coverage.checked_with(iproduct!(&slices, &slices).any(|(r, s)| !r.leq(s) && !s.leq(r)));
    lattice(p, &slices).context("on processes")?;
    let actions: Vec<_> = pick.transitions(p).iter().take(2).map(|t| t.action()).collect();
    lattice(&actions, &pick.action_slices(&actions)).context("on sequences of actions")?;
    for a in actions {
        let (z, zs) = (a.payload(), payload_slices(a.payload()));
        lattice(&z, &zs).context("on payloads")?;
        lattice(&a, &action_slices(a)).context("on actions")?;
        lattice(&(a, z), &pick.pairs(action_slices(a), zs)).context("on products")?;
    }
    for rho in pick.renamings() {
        lattice(&rho, &pick.renaming_slices(&rho, p.context())).context("on renamings")?;
    }
    Ok(())
}

fn lattice<T: Lattice + Show>(top: &T, slices: &[T]) -> Result<()> {
    let show = |x: &T| Names::START.show(x);
    let down = Down(top.clone());
    for x in slices {
        let bounded = down.bottom().leq(x) && down.contains(x);
        let units = down.meet([x])? == *x && down.join([x])? == *x;
        ensure!(bounded && units, "top or bottom fails for {}", show(x));
    }
    for (x, y) in iproduct!(slices, slices) {
        let (meet, join) = (x.meet(y)?, x.join(y)?);
        let fail = |law| format!("{law} fails for {} and {}", show(x), show(y));
        ensure!(meet == y.meet(x)? && join == y.join(x)?, fail("commutativity"));
        ensure!(x.join(&meet)? == *x && x.meet(&join)? == *x, fail("absorption"));
        ensure!((x.leq(y) && y.leq(x)) == (x == y), fail("antisymmetry"));
        ensure!(x.leq(y) == (meet == *x) && x.leq(y) == (join == *y), fail("the order"));
        for z in slices {
            let fail = |law| format!("{}, with {}", fail(law), show(z));
            ensure!(meet.meet(z)? == x.meet(&y.meet(z)?)?, fail("associativity of meet"));
            ensure!(join.join(z)? == x.join(&y.join(z)?)?, fail("associativity of join"));
            ensure!(z.leq(&meet) == (z.leq(x) && z.leq(y)), fail("greatest lower bound"));
            ensure!(join.leq(z) == (x.leq(z) && y.leq(z)), fail("least upper bound"));
        }
    }
    Ok(())
}
