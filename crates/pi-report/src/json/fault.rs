//! The fault of a run, for scripts.

use pi_machine::FaultValue;
use serde::Serialize;

use super::records::Place;
use crate::fault::Faulting;
use crate::thread_names::ThreadNames;

#[derive(Serialize)]
pub(super) struct FaultRecord<'r> {
    #[serde(flatten)]
    place: Place<'r>,
    message: String,
    values: Vec<ValueRecord<'r>>,
}

#[derive(Serialize)]
struct ValueRecord<'r> {
    name: &'r str,
    value: String,
    through: Vec<usize>,
    stale: Option<StaleRecord>,
}

#[derive(Serialize)]
struct StaleRecord {
    read: usize,
    overtaken: usize,
    write: Option<usize>,
}

impl<'r> FaultRecord<'r> {
    pub fn new(names: &ThreadNames<'r>, faulting: &Faulting<'r>) -> Self {
        let value = |value: &FaultValue<'r>| ValueRecord {
            name: value.variable.name(),
            value: names.run().label(value.value).to_string(),
            through: value.through.iter().map(|step| step.number()).collect(),
            stale: faulting.stale_read(value).map(|stale| StaleRecord {
                read: stale.read.id().number(),
                overtaken: stale.overtaken.id().number(),
                write: stale.write.map(|step| step.id().number()),
            }),
        };
        Self {
            place: Place::of_lifeline(names, faulting.culprit),
            message: faulting.fault.to_string(),
            values: faulting.values.iter().map(value).collect(),
        }
    }
}
