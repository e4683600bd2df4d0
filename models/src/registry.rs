//! The list of models, and the way from parameters to an experiment.

use std::sync::Arc;

use crate::{Experiment, Facts, Invalid, Parameters, Settings};

/// Every model. A new one is a module and a line here.
pub const MODELS: &[&Model] = &[
    &crate::percolation::MODEL,
    // -
    &crate::lerw::MODEL,
    // -
    &crate::saw::MODEL,
    // -
    &crate::ising::MODEL,
    // -
    &crate::sle::MODEL,
];

/// A family of random curves.
#[derive(Debug)]
pub struct Model {
    /// The value of `model` that selects it.
    pub name: &'static str,
    /// Raised whenever its numbers for a given key change.
    pub kernel_version: u32,
    /// Every key that it can take, besides `model` and `measure`.
    pub keys: &'static [&'static str],
    /// Reads the parameters of a `midpoint` job. It must not allocate by their size.
    pub midpoint: Build,
    /// Reads the parameters of an `fvar` job, likewise.
    pub fvar: Build,
}

type Build = fn(&mut Settings<'_>) -> Result<Arc<dyn Experiment>, Invalid>;

/// Parameters that have been checked.
#[derive(Clone, Debug)]
pub struct Prepared {
    /// The model that they name.
    pub model: &'static Model,
    /// The parameters in canonical form, with every default filled in.
    pub parameters: Parameters,
    /// The experiment's description.
    pub facts: Facts,
    /// The experiment.
    pub experiment: Arc<dyn Experiment>,
}

/// Checks a job's parameters, and makes its experiment.
pub fn prepare(given: &Parameters) -> Result<Prepared, Invalid> {
    let mut settings = Settings::new(given);
    let models: Vec<_> = MODELS.iter().map(|&model| (model.name, model)).collect();
    let model = settings.choice("model", &models, None)?;
    let measures = [("midpoint", model.midpoint), ("fvar", model.fvar)];
    let build = settings.choice("measure", &measures, None)?;
    let experiment = build(&mut settings)?;
    let parameters = settings.finish(model.name)?;
    Ok(Prepared { model, parameters, facts: experiment.facts(), experiment })
}
