//! What a job's samples say, in a few numbers.

mod fvar;
mod moments;
mod warnings;

use serde::{Deserialize, Serialize};
use slelab_models::Measure;

pub use self::fvar::{Fit, FvarRow, FvarSummary};
use self::moments::Moments;
use crate::census::Census;
use crate::coordinates::NAMES;
use crate::{Coordinates, Error, Source};

/// A job's results. Every error is one standard error.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Summary {
    /// The number of curves, short ones included.
    pub samples: u64,
    /// How many independent curves the measured ones are worth, for the slowest observable.
    pub effective_samples: f64,
    /// Curves that ended too soon to be measured.
    pub short_curves: u64,
    /// SLE steps that were accepted only because they could be refined no further.
    pub floored_steps: u64,
    /// The estimates.
    #[serde(flatten)]
    pub estimates: Estimates,
    /// Reasons to doubt them that show in the samples, a sentence for each.
    pub warnings: Vec<String>,
}

/// The estimates of either kind of job.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(tag = "measure", rename_all = "lowercase")]
pub enum Estimates {
    /// Those of a midpoint job.
    Midpoint(Box<MidpointSummary>),
    /// Those of an fvar job.
    Fvar(FvarSummary),
}

/// The moments of a midpoint. Means take one sample, and all else two.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct MidpointSummary {
    /// The means.
    pub mean: Coordinates<Option<f64>>,
    /// Their errors.
    pub error: Coordinates<Option<f64>>,
    /// The variances.
    pub variance: Coordinates<Option<f64>>,
    /// Their errors.
    pub variance_error: Coordinates<Option<f64>>,
    /// 1 + 2 Σ ρ(t), in samples: 1 if they are independent.
    pub autocorrelation_time: Coordinates<Option<f64>>,
    /// The number of measured curves over the autocorrelation time.
    pub effective_size: Coordinates<Option<f64>>,
}

impl Summary {
    /// The largest error of a mean. It has the same bits on every platform.
    pub fn largest_error(&self) -> Option<f64> {
        match &self.estimates {
            Estimates::Midpoint(midpoint) => {
                midpoint.error.each().into_iter().flatten().copied().reduce(f64::max)
            }
            Estimates::Fvar(summary) => {
                summary.fvar.iter().filter_map(|row| row.mean_error).reduce(f64::max)
            }
        }
    }
}

/// Estimates a job's means and variances, and looks for reasons to doubt them.
pub fn summarise(source: &dyn Source) -> Result<Summary, Error> {
    let census = Census::take(source)?;
    let moments = Moments::gather(&census)?;
    let mut warnings = warnings::about_curves(&census);
    let (estimates, names): (_, Vec<_>) = match &source.facts().measure {
        Measure::Midpoint => (midpoint(&moments), NAMES.map(String::from).into()),
        Measure::Fvar(dts) => {
            let summary = fvar::summarise(source.facts(), dts, &moments);
            warnings.extend(summary.warning());
            (Estimates::Fvar(summary), dts.iter().map(|dt| format!("fvar at dt = {dt}")).collect())
        }
    };
    warnings.extend(warnings::about_chains(&moments, &names));
    let sizes = moments.observables.iter().filter_map(|each| each.effective_size);
    Ok(Summary {
        samples: census.samples,
        effective_samples: sizes.fold(census.measured as f64, f64::min),
        short_curves: census.samples - census.measured,
        floored_steps: census.floored_steps,
        estimates,
        warnings,
    })
}

fn midpoint(moments: &Moments) -> Estimates {
    let each = &moments.observables;
    Estimates::Midpoint(Box::new(MidpointSummary {
        mean: Coordinates::from_fn(|i| each[i].mean),
        error: Coordinates::from_fn(|i| each[i].error),
        variance: Coordinates::from_fn(|i| each[i].variance),
        variance_error: Coordinates::from_fn(|i| each[i].variance_error),
        autocorrelation_time: Coordinates::from_fn(|i| each[i].autocorrelation_time),
        effective_size: Coordinates::from_fn(|i| each[i].effective_size),
    }))
}
