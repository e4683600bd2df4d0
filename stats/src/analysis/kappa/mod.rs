//! Whether curves are SLE, and with which κ.
//!
//! Each method gives a κ at a ladder of scales. The lattice biases the smallest, and the curves'
//! finite size the largest, so the estimate is a fit of those biases. Its error is the statistical
//! one and, in quadrature, how far it moves under other reasonable fits. Nothing is calibrated on
//! a model's known κ.

mod brownian;
mod driving;
mod means;
mod passage;
mod shape;
mod verdict;

use serde::{Deserialize, Serialize};

use self::means::Means;
pub use self::verdict::SleVerdict;
use crate::Error;
use crate::tally::Tally;

/// With fewer curves than this, their scatter says too little of the errors.
const FEWEST_CURVES: u64 = 20;
/// The same for clusters of curves.
const FEWEST_CLUSTERS: usize = 8;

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
    /// What they say together.
    pub verdict: SleVerdict,
    /// Why, in a sentence.
    pub reason: String,
    /// The mean of W² against the mean of t, each at the first point after some time.
    pub variance: Vec<Plotted>,
    /// The density of increments of the driving function, over their own deviation.
    pub increments: Vec<Plotted>,
    /// The chance of passing left of a point, against its angle.
    pub passage: Vec<Plotted>,
    /// Schramm's formula for the κ of `passage`, against the angle.
    pub schramm: Vec<(f64, f64)>,
    /// The variance of the winding angle from the smallest circle that is used, against the radius.
    pub winding: Vec<Plotted>,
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

impl KappaSummary {
    /// The result of the method of this name, if it has one.
    pub fn estimate(&self, method: &str) -> Option<Estimate> {
        self.methods.iter().find(|each| each.name == method)?.estimate.clone().ok()
    }
}

impl Estimate {
    fn new(value: f64, statistical_error: f64, biases: &[f64]) -> Self {
        let error = biases.iter().copied().fold(statistical_error, libm::hypot);
        Self { value, error, statistical_error }
    }
}

impl Test {
    /// None if the curves give it no finite value, or do not vary.
    fn if_sound(self) -> Option<Self> {
        ((self.value + self.allowance + self.error).is_finite() && self.error > 1e-12)
            .then_some(self)
    }
}

impl Method {
    fn new(name: &str, estimate: Result<Estimate, String>, mut by_scale: Vec<Plotted>) -> Self {
        let estimate = estimate.and_then(|estimate| {
            let is_sound =
                estimate.value.is_finite() && (1e-12..f64::MAX).contains(&estimate.error);
            is_sound.then_some(estimate).ok_or_else(|| "the curves do not vary".to_owned())
        });
        by_scale.retain(is_finite);
        Self { name: name.to_owned(), estimate, by_scale }
    }
}

fn is_finite(&(x, y, error): &Plotted) -> bool {
    (x + y + error).is_finite()
}

/// The findings of a kappa job, and the warnings that its rows call for.
pub(super) fn summarise(tally: &Tally<'_>) -> Result<(KappaSummary, Vec<String>), Error> {
    let (curves, fields) = (tally.measured, tally.lengths.len());
    let has_few_fields = tally.source.is_clustered() && fields < FEWEST_CLUSTERS;
    let few = if has_few_fields {
        format!(
            "errors go by field, which takes {FEWEST_CLUSTERS} or more, and there are only {fields}"
        )
    } else {
        format!("it takes {FEWEST_CURVES} curves or more, and there are only {curves}")
    };
    let absent = |name| Method::new(name, Err(few.clone()), Vec::new());
    let mut summary = KappaSummary {
        methods: ["driving", "passage", "winding", "dimension"].map(absent).into(),
        tests: Vec::new(),
        verdict: SleVerdict::CannotTell,
        reason: few.clone(),
        variance: Vec::new(),
        increments: Vec::new(),
        passage: Vec::new(),
        schramm: Vec::new(),
        winding: Vec::new(),
    };
    if curves < FEWEST_CURVES || has_few_fields {
        return Ok((summary, Vec::new()));
    }
    let means = Means::gather(tally)?;
    let passage = passage::fit(tally, &means)?;
    let (winding, winding_variance) = shape::winding(&means);
    summary.methods =
        vec![driving::method(&means), passage.method, winding, shape::dimension(&means)];
    summary.tests = brownian::tests(&means);
    summary.tests.extend(shape::isotropy(&means));
    summary.tests.extend(verdict::agreement(&summary.methods));
    (summary.verdict, summary.reason) = verdict::of(&summary);
    summary.variance = driving::variance(&means);
    summary.increments = driving::increments(tally)?;
    (summary.passage, summary.schramm) = (passage.measured, passage.law);
    summary.winding = winding_variance;
    for plot in
        [&mut summary.variance, &mut summary.increments, &mut summary.passage, &mut summary.winding]
    {
        plot.retain(is_finite);
    }
    Ok((summary, warnings(&means)))
}

fn warnings(means: &Means) -> Vec<String> {
    let (mean, curves) = (&means.all, means.batching.samples());
    let crossing = (mean.crosses > 0.0)
        .then(|| format!("{:.0} of {curves} curves cross themselves", mean.crosses * curves));
    let outside = (mean.outside > 0.0).then(|| {
        format!("{:.0} points lie beyond the boundary, and are left out", mean.outside * curves)
    });
    crossing.into_iter().chain(outside).collect()
}
