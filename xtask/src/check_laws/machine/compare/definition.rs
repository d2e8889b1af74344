//! The four relations as the textbooks define them, on graphs made with [`Machine::moves`] alone.
//!
//! Nothing here matches names between the sides. The environment never forgets a name, and calls
//! each by the order in which it came to know it: `#0`, `#1`. Early bisimilarity is then the plain
//! one. To keep a graph finite, a step is left out if the environment would know too many names
//! after it. That cuts both sides alike, so it can hide a difference and cannot make one.

use std::collections::{BTreeSet, HashMap, HashSet};

use anyhow::Result;
use itertools::{Itertools, iproduct};
use pi_machine::{Machine, Name, Options, Origin, Run, Step};
use pi_syntax::model::Model;

/// The most states of a graph, and the most names that the environment comes to know.
const STATES: usize = 120;
const NAMES: usize = 3;

/// What the environment sees of a step: nothing, if it is silent.
pub type Label = Option<String>;
pub type States = BTreeSet<usize>;

/// What the environment sees of each step of a run, and the names that it has come to know.
/// `guests` are new names of the run that stand for free names of another model.
pub fn labels(run: &Run, guests: &HashMap<Name, &str>) -> (Vec<Label>, Vec<Name>) {
    let mut known = Vec::new();
    let mut call = |name| match (run.origin(name), guests.get(&name)) {
        (_, Some(spelling)) => spelling.to_string(),
        (Origin::Restricted(_) | Origin::Environment, None) => {
            if !known.contains(&name) {
                known.push(name);
            }
            format!("#{}", known.iter().take_while(|&&other| other != name).count())
        }
        _ => run.label(name).to_string(),
    };
    let label = |step: Step| {
        let channel =
            step.channel().filter(|_| step.sender().is_none() || step.receiver().is_none())?;
        let (mark, channel) = (if step.sender().is_some() { "!" } else { "?" }, call(channel));
        Some(format!("{channel}{mark}{}", step.payloads().iter().map(|&name| call(name)).join(",")))
    };
    (run.steps().map(label).collect(), known)
}

/// A state, up to the names that are still private.
fn key(run: &Run, known: &[Name]) -> String {
    let mut names = known.to_vec();
    let mut call = |name| match run.origin(name) {
        Origin::Restricted(_) | Origin::Environment => {
            names.push(name);
            format!("#{}", names.iter().unique().take_while(|&&other| other != name).count())
        }
        _ => run.label(name).to_string(),
    };
    let threads = run.threads().sorted_by_key(|thread| thread.node().id()).map(|thread| {
        let values = run.model().binders().map(|binder| thread.value(binder).map(&mut call));
        (thread.node().id(), values.collect_vec())
    });
    format!("{} {:?}", known.len(), threads.collect_vec())
}

/// A labelled transition system. Its first state is 0.
pub struct System {
    steps: Vec<Vec<(Label, usize)>>,
    /// Some step was left out for its names.
    pub is_cut: bool,
}

impl System {
    /// None if it has too many states.
    pub fn of(model: Model) -> Result<Option<System>> {
        let mut machines = vec![Machine::new(model, &Options::default())?];
        let mut numbers = HashMap::from([(key(machines[0].so_far()?, &[]), 0)]);
        let mut system = System { steps: Vec::new(), is_cut: false };
        while let Some(machine) = machines.get(system.steps.len()).cloned() {
            let mut steps = Vec::new();
            for step in machine.moves() {
                let mut next = machine.clone();
                next.take(&step)?;
                let (mut labels, known) = labels(next.so_far()?, &HashMap::new());
                if known.len() > NAMES {
                    system.is_cut = true;
                    continue;
                }
                let to = *numbers.entry(key(next.so_far()?, &known)).or_insert(machines.len());
                machines.extend((to == machines.len()).then_some(next));
                steps.push((labels.pop().flatten(), to));
            }
            system.steps.push(steps.into_iter().unique().collect());
            if machines.len() > STATES {
                return Ok(None);
            }
        }
        Ok(Some(system))
    }

    /// Where one step with this label leads.
    pub fn strongly(&self, from: &States, label: &Label) -> States {
        let steps = from.iter().flat_map(|&state| &self.steps[state]);
        steps.filter(|step| step.0 == *label).map(|step| step.1).collect()
    }

    /// Where any number of silent steps lead.
    fn silently(&self, from: &States) -> States {
        let more = from | &self.strongly(from, &None);
        if more == *from { more } else { self.silently(&more) }
    }

    /// Where the label leads with any silent steps around it. A silent label needs no step.
    pub fn weakly(&self, from: &States, label: &Label) -> States {
        let before = self.silently(from);
        if label.is_none() { before } else { self.silently(&self.strongly(&before, label)) }
    }

    /// Whether some run has the visible ones of these labels.
    pub fn has(&self, labels: &[Label]) -> bool {
        !labels.iter().fold(States::from([0]), |from, label| self.weakly(&from, label)).is_empty()
    }
}

pub type Answers = fn(&System, &States, &Label) -> States;

/// Bisimilarity is the greatest relation in which each step of either state of a pair has an answer
/// from the other that leads to a pair again. So start from all pairs, and strike out those that
/// fail, round by round. Returns the round that strikes out the first states, if one does.
pub fn round_that_parts([p, q]: [&System; 2], answers: Answers) -> Option<usize> {
    let mut pairs: HashSet<_> = iproduct!(0..p.steps.len(), 0..q.steps.len()).collect();
    for round in 1.. {
        let is_answered = |&&(s, t): &&(usize, usize)| {
            let by_q = |(label, s2): &(Label, usize)| {
                answers(q, &[t].into(), label).iter().any(|&t2| pairs.contains(&(*s2, t2)))
            };
            let by_p = |(label, t2): &(Label, usize)| {
                answers(p, &[s].into(), label).iter().any(|&s2| pairs.contains(&(s2, *t2)))
            };
            p.steps[s].iter().all(by_q) && q.steps[t].iter().all(by_p)
        };
        let kept: HashSet<_> = pairs.iter().filter(is_answered).copied().collect();
        if !kept.contains(&(0, 0)) {
            return Some(round);
        } else if kept == pairs {
            break;
        }
        pairs = kept;
    }
    None
}

/// The length of the shortest sequence of visible labels that `p` has and `q` lacks, if there is one.
pub fn shortest_lacking([p, q]: [&System; 2]) -> Option<usize> {
    let labels = p
        .steps
        .iter()
        .flatten()
        .map(|step| &step.0)
        .filter(|it| it.is_some())
        .unique()
        .collect_vec();
    let (mut level, mut seen) = (vec![(States::from([0]), States::from([0]))], HashSet::new());
    for length in 1.. {
        let after =
            iproduct!(&level, &labels).map(|((s, t), it)| (p.weakly(s, it), q.weakly(t, it)));
        level = after.filter(|pair| !pair.0.is_empty() && seen.insert(pair.clone())).collect();
        if level.iter().any(|(_, t)| t.is_empty()) {
            return Some(length);
        } else if level.is_empty() {
            break;
        }
    }
    None
}
