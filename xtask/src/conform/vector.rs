//! One line of a vectors file.

use anyhow::{Context, Result};
use pi_lattice::Dependence;
use pi_syntax::{Action, Process};
use pi_transition::Trace;
use serde::Deserialize;

use super::tokens::{Derivation, Tokens};

#[derive(Deserialize)]
#[serde(tag = "kind", rename_all = "lowercase")]
pub enum Vector {
    Slicing(Slicing),
    Residual(Residual),
    Equivalence(Equivalence),
}

#[derive(Deserialize)]
pub struct Slicing {
    pub free: u32,
    pub process: Tokens<Process>,
    pub deps: Tokens<Dependence>,
    pub trace: Vec<Tokens<Derivation>>,
    pub actions: Vec<Tokens<Action>>,
    pub target: Tokens<Process>,
    #[serde(default)]
    pub uses_extruded_channel: bool,
    pub forward: Vec<Query>,
    pub backward: Vec<Query>,
}

/// A slice of the first state, and the slices of the actions and last state that go with it.
#[derive(Deserialize)]
pub struct Query {
    pub slice: Tokens<Process>,
    pub actions: Vec<Tokens<Action>>,
    pub target: Tokens<Process>,
}

#[derive(Deserialize)]
pub struct Residual {
    pub free: u32,
    pub process: Tokens<Process>,
    pub t: Tokens<Derivation>,
    pub u: Tokens<Derivation>,
    pub concurrent: bool,
    pub u_after_t: Option<Tokens<Derivation>>,
    pub t_after_u: Option<Tokens<Derivation>>,
    pub target_tu: Option<Tokens<Process>>,
    pub target_ut: Option<Tokens<Process>>,
}

#[derive(Deserialize)]
pub struct Equivalence {
    pub free: u32,
    pub process: Tokens<Process>,
    pub trace: Vec<Tokens<Derivation>>,
    pub other: Vec<Tokens<Derivation>>,
    pub equivalent: bool,
    pub order: Option<Vec<usize>>,
    pub target_slice: Option<Tokens<Process>>,
    pub other_target_slice: Option<Tokens<Process>>,
}

pub fn actions(actions: &[Tokens<Action>]) -> Vec<Action> {
    actions.iter().map(|a| a.0).collect()
}

pub fn trace(source: &Process, steps: &[Tokens<Derivation>]) -> Result<Trace> {
    let mut trace = Trace::new(source.clone());
    for (Tokens(step), number) in steps.iter().zip(1..) {
        trace.push(step.of(trace.target()).with_context(|| format!("step {number}"))?)?;
    }
    Ok(trace)
}
