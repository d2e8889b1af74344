//! The two extrusions of the paper's section 3, and a slice that goes round their pentagon.
//!
//! Run it with `cargo run -p pi-slice --example pentagon`.

use std::error::Error;

use pi_slice::concur::Pentagon;
use pi_slice::{Dependence, Run, bwd, fwd, map};

/// `P₀ | Q₀`, with continuations that use the names received.
const START: &str = "new y, z. (x<y>.'p | x<z>.'q) | x(u).r<u> | x(v).s<v>";

fn main() -> Result<(), Box<dyn Error>> {
    // `s` gives y to the first receiver, and `s′` gives z to the second.
    let (mut top, mut bottom) = (Run::parse(START)?, Run::parse(START)?);
    top.follow("x<y>/1")?;
    bottom.follow("x<z>/2")?;
    let pentagon = Pentagon::new(&top.trace().steps()[0], &bottom.trace().steps()[0])?;
    let gamma = pentagon.braiding();

    println!("P₀ | Q₀      {START}\n");
    for (run, first, second, residual) in [
        (&mut top, "s ", "s′/s", pentagon.u_after_t()),
        (&mut bottom, "s′", "s/s′", pentagon.t_after_u()),
    ] {
        println!("after {first}     {run}");
        run.fire(&residual.redex())?;
        println!("then {second}    {run}\n");
    }
    for braid in gamma.braids() {
        println!("The two ends differ by the braid {braid}:");
        println!("    {}\n  ⋊ {}\n", gamma.source(), gamma.target());
    }

    let criterion = top.criterion("r<y>._")?;
    let moved = map(gamma, &criterion)?;
    let slices = [
        bwd(Dependence::Causal, top.trace(), &criterion)?,
        bwd(Dependence::Causal, bottom.trace(), &moved)?,
    ];
    println!("criterion             {}", top.show(2, &criterion)?);
    println!("  back by s · s′/s    {}", top.show(0, &slices[0])?);
    println!("through the braid     {}", bottom.show(2, &moved)?);
    println!("  back by s′ · s/s′   {}\n", bottom.show(0, &slices[1])?);
    assert_eq!(slices[0], slices[1], "Theorem 16, backward");

    let ends = [
        fwd(Dependence::Causal, top.trace(), &slices[0])?,
        fwd(Dependence::Causal, bottom.trace(), &slices[0])?,
    ];
    println!("forward by s · s′/s   {}", top.show(2, &ends[0])?);
    println!("forward by s′ · s/s′  {}", bottom.show(2, &ends[1])?);
    assert_eq!(map(gamma, &ends[0])?, ends[1], "Theorem 16, forward");
    Ok(())
}

#[test]
fn the_pentagon_commutes() {
    main().unwrap();
}
