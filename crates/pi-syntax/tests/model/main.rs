//! The model language, through its public interface.

mod core;
mod diagnostics;
mod encodings;
mod idle;
mod limits;
mod notations;
mod random;
mod reading;
mod sliced;
mod value_errors;
mod values;

use pi_syntax::model::Model;

fn model(text: &str) -> Model {
    Model::parse(text).unwrap_or_else(|errors| panic!("{text}\n{errors}"))
}

fn printed(text: &str) -> String {
    model(text).to_string().trim_end().to_owned()
}
