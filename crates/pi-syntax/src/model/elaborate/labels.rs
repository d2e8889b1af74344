use crate::model::{Diagnostics, Model};
pub(super) fn check(model: Model) -> Result<Model, Diagnostics> {
    Ok(model)
}
