//! The slices of every sort of term form a lattice.

use anyhow::{Context, Result};
use itertools::iproduct;
use pi_lattice::Lattice;

use super::Term;
use super::enumerate::{action_slices, payload_slices};
use super::galois::lattice;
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
