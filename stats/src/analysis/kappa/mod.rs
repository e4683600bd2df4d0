//! Whether curves are SLE, and with which κ.
//!
//! Each method gives a κ at a ladder of scales. The lattice biases the smallest, and the curves'
//! finite size the largest, so the estimate is a fit of those biases. Its error is the statistical
//! one and, in quadrature, how far it moves under other reasonable fits. Nothing is calibrated on
//! a model's known κ.

mod boundary;
mod brownian;
pub mod bulk;
mod driving;
mod means;
mod passage;
mod shape;
mod verdict;

use serde::{Deserialize, Serialize};

use self::bulk::BulkFindings;
use self::means::Means;
pub use self::verdict::SleVerdict;
use crate::Error;
use crate::tally::Tally;

/// With fewer curves than this, their scatter says too little of the errors.
const FEWEST_CURVES: u64 = 20;
/// The same for clusters of curves.
const FEWEST_CLUSTERS: usize = 8;
const NO_VARIATION: &str = "the curves do not vary";

/// A value with its error, at some abscissa: (x, y, error of y).
pub type Plotted = (f64, f64, f64);

/// What curves say of κ. Lengths are in units of the radius, and times of its square.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct KappaSummary {
    /// `driving`, `passage`, `winding` and `dimension`.
    pub methods: Vec<Method>,
    /// Those that the curves are long enough for.
    pub tests: Vec<Test>,
    /// The name of each other test, and why it could not run.
    #[serde(default)]
    pub untested: Vec<(String, String)>,
    /// The largest stretch that the curves may have, in any direction, if a test bounds it.
    #[serde(default)]
    pub largest_stretch: Option<f64>,
    /// What they say together.
    pub verdict: SleVerdict,
    /// Why, in a sentence.
    pub reason: String,
    /// What is likely to be behind a verdict that is not "consistent", and what mends it.
    #[serde(default)]
    pub causes: Vec<String>,
    /// The mean of W² against the mean of t, each at the first point after some time.
    pub variance: Vec<Plotted>,
    /// The density of increments of the driving function, over their own deviation.
    pub increments: Vec<Plotted>,
    /// The chance of passing left of a point, against its angle. In the bulk, the density of θ.
    pub passage: Vec<Plotted>,
    /// The law of that for the κ of `passage`, against the angle.
    pub schramm: Vec<(f64, f64)>,
    /// The variance of the winding angle from the smallest circle that is used, against the radius.
    pub winding: Vec<Plotted>,
    /// What is found beside that, if the lines were taken in the bulk.
    #[serde(default)]
    pub bulk: Option<BulkFindings>,
}

/// One way to κ.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Method {
    /// Its name.
    pub name: String,
    /// Its result, or why it has none.
    pub estimate: Result<Estimate, String>,
    /// The κ that it finds at each length, with the statistical error.
    pub by_scale: Vec<Plotted>,
}

/// A value of κ.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Estimate {
    /// The value.
    pub value: f64,
    /// One standard error, with the biases of the lattice and of the finite size.
    pub error: f64,
    /// The part of that which more curves would make smaller.
    pub statistical_error: f64,
}

/// A test of something that holds for SLE.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Test {
    /// Its name.
    pub name: String,
    /// What is measured, in words.
    pub statistic: String,
    /// Its value.
    pub value: f64,
    /// Its standard error.
    pub error: f64,
    /// How far from 0 the lattice may put it.
    pub allowance: f64,
    /// The chance that SLE on a lattice does as badly, or less than that chance.
    pub p_value: f64,
}

/// A test's name, and the test or why it could not run.
struct Outcome(&'static str, Result<Test, String>);

impl Outcome {
    fn new(name: &'static str, test: Result<Test, String>) -> Self {
        let is_sound = |test: &Test| {
            (test.value + test.allowance + test.error + test.p_value).is_finite()
                && test.error > 1e-12
        };
        Self(name, test.and_then(|test| Some(test).filter(is_sound).ok_or(NO_VARIATION.to_owned())))
    }
}

impl KappaSummary {
    /// With no test and no plot yet.
    fn new(methods: Vec<Method>) -> Self {
        Self {
            methods,
            tests: Vec::new(),
            untested: Vec::new(),
            largest_stretch: None,
            verdict: SleVerdict::CannotTell,
            reason: String::new(),
            causes: Vec::new(),
            variance: Vec::new(),
            increments: Vec::new(),
            passage: Vec::new(),
            schramm: Vec::new(),
            winding: Vec::new(),
            bulk: None,
        }
    }

    fn note(&mut self, outcomes: impl IntoIterator<Item = Outcome>) {
        for Outcome(name, test) in outcomes {
            match test {
                Ok(test) => self.tests.push(test),
                Err(reason) => self.untested.push((name.to_owned(), reason)),
            }
        }
    }

    /// The tests that could not run, with the names of those that have one reason joined.
    #[doc(hidden)]
    pub fn untested_by_reason(&self) -> Vec<(String, &str)> {
        let mut all: Vec<(String, &str)> = Vec::new();
        for (name, reason) in &self.untested {
            match all.iter_mut().find(|(_, known)| known == reason) {
                Some((names, _)) => *names += &format!(", {name}"),
                None => all.push((name.clone(), reason)),
            }
        }
        all
    }

    /// The test of this name, if it could run.
    pub fn test(&self, name: &str) -> Option<&Test> {
        self.tests.iter().find(|test| test.name == name)
    }

    /// The result of the method of this name, if it has one.
    pub fn estimate(&self, method: &str) -> Option<Estimate> {
        self.methods.iter().find(|each| each.name == method)?.estimate.clone().ok()
    }
}

impl Estimate {
    pub(super) fn new(value: f64, statistical_error: f64, biases: &[f64]) -> Self {
        let error = biases.iter().copied().fold(statistical_error, libm::hypot);
        Self { value, error, statistical_error }
    }
}

impl Test {
    fn new(
        name: &str,
        statistic: &str,
        (value, error): (f64, f64),
        allowance: f64,
        p_value: f64,
    ) -> Self {
        let name = name.to_owned();
        let statistic = statistic.to_owned();
        Self { name, statistic, value, error, allowance, p_value }
    }
}

impl Method {
    pub(super) fn new(
        name: &str,
        estimate: Result<Estimate, String>,
        mut by_scale: Vec<Plotted>,
    ) -> Self {
        let estimate = estimate.and_then(|estimate| {
            let is_sound =
                estimate.value.is_finite() && (1e-12..f64::MAX).contains(&estimate.error);
            is_sound.then_some(estimate).ok_or_else(|| NO_VARIATION.to_owned())
        });
        by_scale.retain(is_finite);
        Self { name: name.to_owned(), estimate, by_scale }
    }
}

pub(super) fn is_finite(&(x, y, error): &Plotted) -> bool {
    (x + y + error).is_finite()
}

/// The findings of a kappa job, and the warnings that its rows call for.
pub(super) fn summarise(tally: &Tally<'_>) -> Result<(KappaSummary, Vec<String>), Error> {
    let curves = tally.measured;
    let fields = tally.lengths.len();
    let has_few_fields = tally.source.is_clustered() && fields < FEWEST_CLUSTERS;
    let few = if has_few_fields {
        format!(
            "errors go by field, which takes {FEWEST_CLUSTERS} or more, and there are only {fields}"
        )
    } else {
        format!("it takes {FEWEST_CURVES} curves or more, and there are only {curves}")
    };
    if curves < FEWEST_CURVES || has_few_fields {
        let absent = |name| Method::new(name, Err(few.clone()), Vec::new());
        let mut summary =
            KappaSummary::new(["driving", "passage", "winding", "dimension"].map(absent).into());
        let tests = brownian::NAMES.into_iter().chain(["isotropic", "agreement"]);
        summary.note(tests.map(|name| Outcome::new(name, Err(few.clone()))));
        summary.reason = few;
        return Ok((summary, Vec::new()));
    }
    let means = Means::gather(tally)?;
    let passage = passage::fit(tally, &means)?;
    let (winding, winding_variance) = shape::winding(&means);
    let mut summary = KappaSummary::new(vec![
        driving::method(&means),
        passage.method,
        winding,
        shape::dimension(&means),
    ]);
    let (isotropy, largest_stretch) = shape::isotropy(&means);
    summary.note(brownian::tests(&means));
    summary.note([isotropy, verdict::agreement(&summary.methods)]);
    summary.largest_stretch = largest_stretch;
    summary.variance = driving::variance(&means);
    summary.increments = driving::increments(tally)?;
    (summary.passage, summary.schramm) = (passage.measured, passage.law);
    summary.winding = winding_variance;
    summary.conclude();
    Ok((summary, warnings(&means)))
}

fn warnings(means: &Means) -> Vec<String> {
    let mean = &means.all;
    let curves = means.batching.samples();
    let crossing = (mean.crosses > 0.0)
        .then(|| format!("{:.0} of {curves} curves cross themselves", mean.crosses * curves));
    let outside = (mean.outside > 0.0).then(|| {
        format!("{:.0} points lie beyond the boundary, and are left out", mean.outside * curves)
    });
    crossing.into_iter().chain(outside).collect()
}
