//! What the estimates and the tests say together.

use std::fmt;

use serde::{Deserialize, Serialize};
use statrs::distribution::{ChiSquared, ContinuousCDF};

use super::{KappaSummary, Method, Test};

/// The least p-value, times the number of tests, is grounds for "not SLE" below the first of
/// these, and for doubt below the second.
const REJECTED: f64 = 0.002;
const DOUBTFUL: f64 = 0.02;
/// Agreement means something once the driving function gives κ to this share.
const LARGEST_ERROR: f64 = 0.1;
/// It also takes a test that could see a correlation of this size.
const LARGEST_CORRELATION_ERROR: f64 = 0.03;

/// Whether curves are SLE.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum SleVerdict {
    /// Tests that could have failed did not.
    #[serde(rename = "consistent with SLE")]
    Consistent,
    /// A test failed, by more than a lattice can explain.
    #[serde(rename = "not SLE")]
    NotSle,
    /// There is too little data, or a test is in between.
    #[serde(rename = "cannot tell")]
    CannotTell,
}

impl fmt::Display for SleVerdict {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Consistent => "consistent with SLE",
            Self::NotSle => "not SLE",
            Self::CannotTell => "cannot tell",
        })
    }
}

/// The scatter of the estimates about their weighted mean, if there are two or more.
pub fn agreement(methods: &[Method]) -> Option<Test> {
    let estimates = || methods.iter().filter_map(|method| method.estimate.as_ref().ok());
    let weighted = || estimates().map(|each| (1.0 / (each.error * each.error), each.value));
    let total: f64 = weighted().map(|(weight, _)| weight).sum();
    let mean: f64 = weighted().map(|(weight, value)| weight * value / total).sum();
    let misfit: f64 =
        weighted().map(|(weight, value)| weight * (value - mean) * (value - mean)).sum();
    let freedom = estimates().count() as f64 - 1.0;
    let law = ChiSquared::new(freedom).ok().filter(|_| misfit.is_finite())?;
    Some(Test {
        name: "agreement".to_owned(),
        statistic: "χ² of the estimates, less its mean".to_owned(),
        value: misfit - freedom,
        error: (2.0 * freedom).sqrt(),
        allowance: 0.0,
        p_value: law.sf(misfit),
    })
}

/// The verdict, and its reason.
pub fn of(summary: &KappaSummary) -> (SleVerdict, String) {
    let tests = &summary.tests;
    let cannot_tell = |reason: String| (SleVerdict::CannotTell, reason);
    let Some(independent) = tests.iter().find(|test| test.name == "independent") else {
        return cannot_tell(
            "the curves are too short, or too smooth, to test their driving function".to_owned(),
        );
    };
    // With few increments, the statistics are far from normal.
    let is_enough = independent.error <= LARGEST_CORRELATION_ERROR;
    let worst = tests.iter().min_by(|a, b| a.p_value.total_cmp(&b.p_value)).unwrap_or(independent);
    let chance = worst.p_value * tests.len() as f64;
    if chance < if is_enough { REJECTED } else { REJECTED * REJECTED * REJECTED } {
        return (SleVerdict::NotSle, fault(worst, summary));
    }
    let count = summary.methods.iter().filter(|method| method.estimate.is_ok()).count();
    match summary.estimate("driving") {
        _ if !is_enough => {
            cannot_tell("there are too few curves for the tests to have much power".to_owned())
        }
        _ if chance < DOUBTFUL => {
            cannot_tell(format!("{}, but that may be chance", fault(worst, summary)))
        }
        Some(kappa) if kappa.value - 2.0 * kappa.error > 8.0 => cannot_tell(
            "κ is above 8, where an SLE fills the plane and is no simple curve".to_owned(),
        ),
        Some(kappa) if kappa.error <= LARGEST_ERROR * kappa.value && count >= 2 => (
            SleVerdict::Consistent,
            format!(
                "the driving function passes for a Brownian motion, and {count} estimates of κ agree"
            ),
        ),
        _ => cannot_tell(
            "no test fails, but the curves are too short for two good estimates of κ".to_owned(),
        ),
    }
}

fn fault(test: &Test, summary: &KappaSummary) -> String {
    let what = match test.name.as_str() {
        "gaussian" => "the driving function's increments are not Gaussian",
        "independent" => "the driving function's increments are correlated",
        "steady" => "the sizes of the driving function's increments are correlated",
        "linear" => "the driving function's variance is not linear in time",
        "isotropic" => "the curves favour one direction, as if they were stretched",
        "centred" => "the driving function drifts",
        _ => {
            let value = |method: &Method| {
                Some(format!("{:.2} by {}", method.estimate.as_ref().ok()?.value, method.name))
            };
            let values: Vec<_> = summary.methods.iter().filter_map(value).collect();
            return format!("the estimates of κ disagree: {}", values.join(", "));
        }
    };
    format!("{what}: {} is {:.3} ± {:.3}", test.statistic, test.value, test.error)
}
