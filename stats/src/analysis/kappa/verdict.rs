//! What the estimates and the tests say together.

use std::fmt;

use serde::{Deserialize, Serialize};
use statrs::distribution::{ChiSquared, ContinuousCDF};

use super::{Estimate, KappaSummary, Method, Outcome, Test, is_finite};

/// The least p-value, times the number of tests, is grounds for "not SLE" below the first of
/// these, and for doubt below the second.
const REJECTED: f64 = 0.002;
const DOUBTFUL: f64 = 0.02;
/// Agreement means something once the driving function gives κ to this share.
const LARGEST_ERROR: f64 = 0.1;
/// It also takes a test that could see a correlation of this size.
const LARGEST_CORRELATION_ERROR: f64 = 0.03;
/// And one that would have seen this stretch.
pub const STRETCH: f64 = 1.3;
/// Estimates are not said to agree below this p-value, or if two are so many errors apart.
const AGREEING: f64 = 0.05;
const APART: f64 = 2.5;
/// A field whose contrast may grow with a larger exponent than this may be a rough surface.
const ROUGH: f64 = 0.25;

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

/// The scatter of the estimates about their weighted mean.
pub(super) fn agreement(methods: &[Method]) -> Outcome {
    let estimates = || methods.iter().filter_map(|method| method.estimate.as_ref().ok());
    let weighted = || estimates().map(|each| (1.0 / (each.error * each.error), each.value));
    let total: f64 = weighted().map(|(weight, _)| weight).sum();
    let mean: f64 = weighted().map(|(weight, value)| weight * value / total).sum();
    let misfit: f64 =
        weighted().map(|(weight, value)| weight * (value - mean) * (value - mean)).sum();
    let freedom = estimates().count() as f64 - 1.0;
    let law = ChiSquared::new(freedom).ok().filter(|_| misfit.is_finite());
    let test = law.map(|law| {
        let found = (misfit - freedom, (2.0 * freedom).sqrt());
        Test::new("agreement", "χ² of the estimates, less its mean", found, 0.0, law.sf(misfit))
    });
    Outcome::new("agreement", test.ok_or("it takes two estimates of κ".to_owned()))
}

impl Estimate {
    /// How many errors it is from another.
    pub(super) fn distance(&self, other: &Self) -> f64 {
        (self.value - other.value).abs() / libm::hypot(self.error, other.error)
    }
}

impl KappaSummary {
    /// Sets the verdict and its reason by the estimates, the tests and the causes.
    pub(super) fn conclude(&mut self) {
        for plot in [&mut self.variance, &mut self.increments, &mut self.passage, &mut self.winding]
        {
            plot.retain(is_finite);
        }
        let (verdict, reason) = self.judge();
        self.declare(verdict, reason);
    }

    pub(super) fn declare(&mut self, verdict: SleVerdict, reason: String) {
        self.verdict = verdict;
        self.reason = reason;
        if !self.causes.is_empty() {
            self.reason += &format!(". The likely cause is {}", self.causes.join(". Another is "));
        }
    }

    /// Says "cannot tell", as something that any verdict rests on does not hold.
    #[doc(hidden)]
    pub fn withhold(&mut self, reason: String) {
        self.causes.clear();
        self.declare(SleVerdict::CannotTell, reason);
    }

    /// Whether the test of this name ran, and is grounds for doubt.
    pub(super) fn is_in_doubt(&self, name: &str) -> bool {
        self.test(name).is_some_and(|test| self.chance(test) < DOUBTFUL)
    }

    /// Whether a test is of what the method rests on, so that its failure does not speak against SLE.
    fn is_a_condition(&self, test: &Test) -> bool {
        matches!(&*test.name, "critical" | "flat" | "uniform" | "boundary")
            || (test.name == "linear" && self.bulk.is_some())
    }

    fn chance(&self, test: &Test) -> f64 {
        test.p_value
            * self.tests.iter().filter(|test| !self.is_a_condition(test)).count().max(1) as f64
    }

    fn judge(&self) -> (SleVerdict, String) {
        // With few increments, the statistics are far from normal.
        let is_enough =
            self.test("independent").is_some_and(|test| test.error <= LARGEST_CORRELATION_ERROR);
        let least = if is_enough { REJECTED } else { REJECTED * REJECTED * REJECTED };
        let mut failed: Vec<_> =
            self.tests.iter().filter(|test| self.chance(test) < DOUBTFUL).collect();
        // A stretch makes other tests fail too.
        failed.sort_by(|a, b| {
            (b.name == "isotropic")
                .cmp(&(a.name == "isotropic"))
                .then(a.p_value.total_cmp(&b.p_value))
        });
        if let Some(test) =
            failed.iter().find(|test| !self.is_a_condition(test) && self.chance(test) < least)
        {
            return (SleVerdict::NotSle, self.fault(test));
        }
        let reason = match failed.iter().find(|test| self.is_a_condition(test)) {
            Some(test) => Some(self.fault(test)),
            None if !is_enough => Some(
                self.why_untested("independent")
                    .unwrap_or("there are too few curves for the tests to have much power")
                    .to_owned(),
            ),
            None => {
                failed.first().map(|test| format!("{}, but that may be chance", self.fault(test)))
            }
        };
        match reason.or_else(|| self.shortfall()) {
            Some(reason) => (SleVerdict::CannotTell, reason),
            None => {
                let count = self.estimates().count();
                let reason = format!(
                    "the driving function passes for a Brownian motion, and {count} estimates of κ agree"
                );
                (SleVerdict::Consistent, reason)
            }
        }
    }

    fn estimates(&self) -> impl Iterator<Item = &Estimate> {
        self.methods.iter().filter_map(|method| method.estimate.as_ref().ok())
    }

    fn why_untested(&self, name: &str) -> Option<&str> {
        self.untested.iter().find(|(untested, _)| untested == name).map(|(_, reason)| &**reason)
    }

    /// Why curves that fail no test are not yet called consistent.
    fn shortfall(&self) -> Option<String> {
        let driving = self.estimate("driving");
        if driving.is_some_and(|kappa| kappa.value - 2.0 * kappa.error > 8.0) {
            return Some(
                "κ is above 8, where an SLE fills the plane and is no simple curve".to_owned(),
            );
        }
        let is_precise = driving.is_some_and(|kappa| kappa.error <= LARGEST_ERROR * kappa.value);
        let Some(agreement) = self.test("agreement").filter(|_| is_precise) else {
            return Some("no test fails, but the curves are too few or too short for two good estimates of κ".to_owned());
        };
        let are_apart = self.estimates().any(|a| self.estimates().any(|b| a.distance(b) > APART));
        if are_apart || agreement.p_value < AGREEING {
            return Some(self.fault(agreement));
        }
        if self.largest_stretch.is_none_or(|largest| largest >= STRETCH) {
            let why = match (self.largest_stretch, self.why_untested("isotropic")) {
                (Some(largest), _) => format!("they may be stretched by up to {largest:.2}"),
                (None, Some(reason)) => reason.to_owned(),
                (None, None) => "they are aligned at large scales".to_owned(),
            };
            return Some(format!(
                "no test fails, but the curves are not shown to be isotropic: {why}"
            ));
        }
        let flat = self.test("flat").filter(|test| test.value + 2.0 * test.error > ROUGH);
        flat.map(|test| format!("{}, but that may be chance", self.fault(test)))
    }

    fn fault(&self, test: &Test) -> String {
        let what = match test.name.as_str() {
            "gaussian" => "the driving function's increments are not Gaussian",
            "independent" => "the driving function's increments are correlated",
            "steady" => "the sizes of the driving function's increments are correlated",
            "linear" if self.bulk.is_some() => "κ changes with the scale, as in a crossover",
            "linear" => "the driving function's variance is not linear in time",
            "isotropic" => "the curves favour one direction, as if they were stretched",
            "round" => "the curves favour two directions at right angles",
            "centred" => "the driving function drifts",
            "critical" => "the lines do not get as far as a critical field's do",
            "flat" => {
                "the field is like a rough surface, whose lines are not conformally invariant"
            }
            "uniform" => "the fields or curves are not all of one kind",
            "boundary" => "κ from the boundary is not that of the bulk",
            _ => {
                let value = |method: &Method| {
                    Some(format!("{:.2} by {}", method.estimate.as_ref().ok()?.value, method.name))
                };
                let values: Vec<_> = self.methods.iter().filter_map(value).collect();
                return format!("the estimates of κ disagree: {}", values.join(", "));
            }
        };
        format!("{what}: {} is {:.3} ± {:.3}", test.statistic, test.value, test.error)
    }
}
