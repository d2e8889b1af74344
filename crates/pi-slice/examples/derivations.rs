//! One small model through `ren`, `step`, `unstep` and the pentagon, as the companion shows it.
//!
//! Run it with `cargo run -p pi-slice --example derivations`, and add `-- --latex` for the
//! backward derivation as a LaTeX document.

use std::error::Error;

use pi_slice::concur::Pentagon;
use pi_slice::lattice::{ren, unren};
use pi_slice::syntax::model::Context;
use pi_slice::syntax::{Name, Renaming};
use pi_slice::{Dependence, Run, bwd, map};

type Result<T> = std::result::Result<T, Box<dyn Error>>;

const DEPS: Dependence = Dependence::Causal;

fn main() -> Result<()> {
    if std::env::args().any(|argument| argument == "--latex") {
        print!("{}", handover()?.backward(DEPS, "c<k>._")?.derivation(0)?.latex());
    } else {
        println!("{}", figures()?.join("\n\n\n"));
    }
    Ok(())
}

/// What the companion prints, in its order.
///
/// # Errors
/// Only if the example is wrong.
pub fn figures() -> Result<[String; 5]> {
    let run = handover()?;
    Ok([
        run.derivation(0)?.to_string(),
        renaming()?,
        run.forward(DEPS, "new k. a<_> | a(x).c<x>")?.derivation(0)?.to_string(),
        run.backward(DEPS, "c<k>._")?.derivation(0)?.to_string(),
        pentagon()?,
    ])
}

fn handover() -> Result<Run> {
    let mut run = Run::parse("new k. a<k> | a(x).c<x>")?;
    run.follow("a")?;
    Ok(run)
}

/// The substitution of `k` for `x` in the receiver.
fn renaming() -> Result<String> {
    let inner: Context = ["x", "k", "c"].into_iter().collect();
    let outer: Context = ["k", "c"].into_iter().collect();
    let (rho, p) = (Renaming::pop(Name::ZERO), inner.parse("c<x>")?);
    let forward = |sigma| ren(DEPS, &rho, &p, sigma, &p).map(|r| outer.show(&r));
    let (sigma, r) = unren(DEPS, &rho, &p, &outer.parse("c<k>._")?)?;
    Ok(format!(
        "ren (pop k, c<x>) = {}\nren (pop □, c<x>) = {}\nunren c<k>._      = ({sigma}, {})",
        forward(&rho)?,
        forward(&Renaming::pop(None))?,
        inner.show(&r),
    ))
}

/// With a second handover beside the first, the two can go in either order.
fn pentagon() -> Result<String> {
    let mut top = Run::parse("new k, l. (a<k> | b<l>) | a(x).c<x> | b(y).d<y>")?;
    let mut bottom = top.clone();
    top.follow("a b")?;
    bottom.follow("b a")?;
    let pentagon = Pentagon::new(&top.trace().steps()[0], &bottom.trace().steps()[0])?;
    let criterion = top.criterion("c<k>._")?;
    let moved = map(pentagon.braiding(), &criterion)?;
    let mut lines = vec![format!("braid      {}", pentagon.braiding().braids()[0])];
    for (order, run, criterion) in [("a then b", &top, criterion), ("b then a", &bottom, moved)] {
        lines.push(format!("\n{order}   {run}"));
        lines.push(format!("criterion  {}", run.show(2, &criterion)?));
        lines.push(format!("slice      {}", run.show(0, &bwd(DEPS, run.trace(), &criterion)?)?));
    }
    Ok(lines.join("\n"))
}
