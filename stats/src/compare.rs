//! The gaps between two midpoint laws, and whether sampling alone explains them.

use std::f64::consts::{PI, TAU};
use std::fmt;

use serde::{Deserialize, Serialize};

use crate::distance::distances;
use crate::grid::{Grid, KNOT_RISE, comparable};
use crate::law::{Law, REPLICAS};
use crate::{Coordinates, Error, Source};

/// The mean of Kolmogorov's law, √(π/2)·ln 2, and its standard deviation.
const KOLMOGOROV_MEAN: f64 = 0.868_731_160_636_159;
const KOLMOGOROV_DEVIATION: f64 = 0.260_332_871_462_413;

/// Two midpoint laws, a and b, side by side.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Comparison {
    /// The gap in each coordinate.
    #[serde(flatten)]
    pub gaps: Coordinates<Gap>,
    /// What the four gaps say together.
    pub verdict: Verdict,
}

/// The gap between two laws of one observable.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Gap {
    /// The largest gap between the two CDFs.
    pub distance: f64,
    /// The mean distance that sampling alone gives: 0.8687·√(1/n_a + 1/n_b) for independent
    /// samples, and found by resampling for chains and limits.
    pub noise: f64,
    /// The chance of so large a distance if the laws are the same.
    pub p_value: f64,
    /// The mean of a less that of b.
    pub mean_difference: f64,
    /// Its standard error.
    pub mean_difference_error: f64,
    /// The two CDFs, for a figure.
    pub cdfs: Difference,
}

/// Two CDFs at a few hundred points.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Difference {
    /// The points, ascending.
    pub at: Vec<f64>,
    /// The CDF of a.
    pub a: Vec<f64>,
    /// The CDF of b.
    pub b: Vec<f64>,
    /// The standard error of a − b.
    pub noise: Vec<f64>,
}

/// Whether two laws differ, by the least of the four p-values times four.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Verdict {
    /// 0.05 or more: sampling explains the gaps.
    Agree,
    /// In between: more samples would tell.
    Borderline,
    /// Under 0.001: a gap is real, though it may be small.
    Differ,
}

impl fmt::Display for Verdict {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Agree => "agree within noise",
            Self::Borderline => "borderline",
            Self::Differ => "differ",
        })
    }
}

/// Compares the midpoints of two jobs in one domain.
pub fn compare(a: &dyn Source, b: &dyn Source) -> Result<Comparison, Error> {
    let jobs = comparable([a, b])?;
    let (a, b) = (&jobs[0], &jobs[1]);
    let grids = Grid::tally(&[a, b])?;
    let distances = distances([a, b], &grids)?;
    let laws = (Law::gather(a, &grids, 0)?, Law::gather(b, &grids, 1)?);
    Ok(Comparison::new(Coordinates::from_fn(|i| {
        let (law_a, law_b) = (&laws.0[i], &laws.1[i]);
        let scale = (1.0 / a.measured as f64 + 1.0 / b.measured as f64).sqrt();
        let null = if a.correlated() || b.correlated() {
            // Between knots the gap is a Brownian motion that correlation does not roughen. Its
            // maximum exceeds that at the knots by 0.5826 of a step (Siegmund, 1979).
            let at_knots = Null::resample(law_a, law_b);
            Null { mean: at_knots.mean + 0.5826 * scale * KNOT_RISE.sqrt(), ..at_knots }
        } else {
            Null { mean: KOLMOGOROV_MEAN * scale, deviation: KOLMOGOROV_DEVIATION * scale }
        };
        Gap::new(&grids[i], law_a, law_b, distances[i], null)
    })))
}

impl Comparison {
    pub(crate) fn new(gaps: Coordinates<Gap>) -> Self {
        let least = gaps.each().iter().map(|gap| gap.p_value).fold(1.0, f64::min);
        let verdict = match 4.0 * least {
            ..0.001 => Verdict::Differ,
            0.001..0.05 => Verdict::Borderline,
            _ => Verdict::Agree,
        };
        Self { gaps, verdict }
    }
}

impl Gap {
    pub(crate) fn new(grid: &Grid, a: &Law, b: &Law, distance: f64, null: Null) -> Self {
        let knots = a.knots();
        let error = |k: usize| libm::hypot(a.errors[k], b.errors[k]);
        Self {
            distance,
            noise: null.mean,
            p_value: null.p_value(distance),
            mean_difference: a.mean() - b.mean(),
            mean_difference_error: error(knots),
            cdfs: Difference {
                at: grid.points(),
                a: a.values[..knots].to_vec(),
                b: b.values[..knots].to_vec(),
                noise: (0..knots).map(error).collect(),
            },
        }
    }
}

/// The law of the distance between equal laws: Kolmogorov's, moved to this mean and deviation.
#[derive(Clone, Copy)]
pub(crate) struct Null {
    mean: f64,
    deviation: f64,
}

impl Null {
    /// That of the largest gap at the knots.
    pub fn resample(a: &Law, b: &Law) -> Self {
        let pairs = a.replicas.iter().zip(&b.replicas);
        let gaps: Vec<_> = pairs.map(|(a, b)| largest_gap(a, b)).collect();
        let mean = gaps.iter().sum::<f64>() / REPLICAS as f64;
        let squares: f64 = gaps.iter().map(|gap| (gap - mean) * (gap - mean)).sum();
        Self { mean, deviation: (squares / (REPLICAS - 1) as f64).sqrt() }
    }

    fn p_value(self, distance: f64) -> f64 {
        if distance == 0.0 {
            return 1.0;
        }
        let excess = (distance - self.mean) / self.deviation.max(f64::MIN_POSITIVE);
        kolmogorov_tail(KOLMOGOROV_MEAN + KOLMOGOROV_DEVIATION * excess)
    }
}

/// The largest gap between the CDFs in two laws' values, or in replicas of them.
pub(crate) fn largest_gap(a: &[f64], b: &[f64]) -> f64 {
    a[..a.len() - 1].iter().zip(b).map(|(a, b)| (a - b).abs()).fold(0.0, f64::max)
}

/// The chance that a Brownian bridge strays as far as `x`, by whichever series converges faster.
fn kolmogorov_tail(x: f64) -> f64 {
    let terms = (1..6).map(f64::from);
    if x < 0.1 {
        1.0
    } else if x < 1.0 {
        let term = |k: f64| libm::exp(-libm::pow((2.0 * k - 1.0) * PI / x, 2.0) / 8.0);
        1.0 - TAU.sqrt() / x * terms.map(term).sum::<f64>()
    } else {
        2.0 * terms.rev().fold(0.0, |rest, k| libm::exp(-2.0 * k * k * x * x) - rest)
    }
}
