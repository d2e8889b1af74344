//! Vectors against the specification crates.

use std::fmt::Debug;

use anyhow::{Context, Result, bail, ensure};
use pi_concur::{Pentagon, Verdict, compare, concurrent};
use pi_slice::{map, replay, rewind, unmap};
use pi_syntax::Process;

use super::tokens::Tokens;
use super::vector::{self, Equivalence, Residual, Slicing, actions};

fn same<T: PartialEq + Debug + ?Sized>(what: &str, got: &T, expected: &T) -> Result<()> {
    ensure!(got == expected, "{what}: expected {expected:?}, got {got:?}");
    Ok(())
}

fn given<'a, T>(field: &str, value: &'a Option<Tokens<T>>) -> Result<&'a T> {
    Ok(&value.as_ref().with_context(|| format!("`{field}` is missing"))?.0)
}

fn source(Tokens(process): &Tokens<Process>, free: u32) -> Result<&Process> {
    ensure!(process.context() <= free, "the process has more than {free} free names");
    Ok(process)
}

pub fn slicing(vector: &Slicing) -> Result<()> {
    let trace = vector::trace(source(&vector.process, vector.free)?, &vector.trace)?;
    let deps = vector.deps.0;
    same("actions", &trace.actions(), &actions(&vector.actions))?;
    same("target", trace.target(), &vector.target.0)?;
    for (i, query) in vector.forward.iter().enumerate() {
        let what = format!("forward[{i}]");
        let slice = replay(deps, &trace, &query.slice.0).context(what.clone())?;
        same(&format!("{what}.actions"), slice.actions(), &actions(&query.actions))?;
        same(&format!("{what}.target"), slice.target(), &query.target.0)?;
    }
    for (i, query) in vector.backward.iter().enumerate() {
        let what = format!("backward[{i}]");
        let slice = rewind(deps, &trace, &actions(&query.actions), &query.target.0);
        same(&format!("{what}.slice"), slice.context(what)?.source(), &query.slice.0)?;
    }
    Ok(())
}

pub fn residual(vector: &Residual) -> Result<()> {
    let source = source(&vector.process, vector.free)?;
    let (t, u) = (vector.t.0.of(source).context("t")?, vector.u.0.of(source).context("u")?);
    same("concurrent", &concurrent(&t, &u), &vector.concurrent)?;
    if !vector.concurrent {
        ensure!(Pentagon::new(&t, &u).is_err(), "conflicting transitions have residuals");
        return Ok(());
    }
    let pentagon = Pentagon::new(&t, &u)?;
    let u_after_t = given("u_after_t", &vector.u_after_t)?.of(t.target()).context("u_after_t")?;
    let t_after_u = given("t_after_u", &vector.t_after_u)?.of(u.target()).context("t_after_u")?;
    let (tu, ut) = (given("target_tu", &vector.target_tu)?, given("target_ut", &vector.target_ut)?);
    same("u_after_t", pentagon.u_after_t(), &u_after_t)?;
    same("t_after_u", pentagon.t_after_u(), &t_after_u)?;
    same("target_tu", u_after_t.target(), tu)?;
    same("target_ut", t_after_u.target(), ut)?;
    same("target_tu, braided", &map(pentagon.braiding(), tu)?, ut)
}

pub fn equivalence(vector: &Equivalence) -> Result<()> {
    let source = source(&vector.process, vector.free)?;
    let trace = vector::trace(source, &vector.trace).context("trace")?;
    let other = vector::trace(source, &vector.other).context("other")?;
    let alpha = match (compare(&trace, &other)?, vector.equivalent) {
        (Verdict::Equivalent(alpha), true) => alpha,
        (Verdict::Unmatched { .. }, false) => return Ok(()),
        (_, expected) => bail!("equivalent: expected {expected}, got {}", !expected),
    };
    same("order", &alpha.order(), vector.order.as_ref().context("`order` is missing")?)?;
    same("the witness's target", alpha.target(), &other)?;
    let slice = given("target_slice", &vector.target_slice)?;
    let other_slice = given("other_target_slice", &vector.other_target_slice)?;
    same("other_target_slice", &map(alpha.braiding(), slice)?, other_slice)?;
    same("target_slice", &unmap(alpha.braiding(), other_slice)?, slice)
}
