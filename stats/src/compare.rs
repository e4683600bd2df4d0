//! The gaps between two jobs' laws, and whether sampling alone explains them.

use std::f64::consts::{PI, TAU};
use std::fmt;

use serde::{Deserialize, Serialize};
use slelab_models::Role;

use crate::distance::distances;
use crate::grid::{AT_ONCE, Grid, KNOT_RISE};
use crate::law::{Law, REPLICAS};
use crate::tally::Tally;
use crate::{Error, Limit, RowSource, resolution};

/// The mean of Kolmogorov's law, √(π/2)·ln 2, and its standard deviation.
const KOLMOGOROV_MEAN: f64 = 0.868_731_160_636_159;
const KOLMOGOROV_DEVIATION: f64 = 0.260_332_871_462_413;

/// Two jobs, a and b, side by side.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Gaps {
    /// The gap in each observable, by name.
    pub observables: Vec<(String, Gap)>,
    /// What the gaps say together.
    pub verdict: Verdict,
    /// The law that b is, if it is the limit of a sweep. Distances are then taken at the points of
    /// the CDFs.
    pub limit: Option<Limit>,
    /// What may explain a difference, a sentence for each.
    pub notes: Vec<String>,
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

/// Whether two laws differ, by the least of the p-values times their number.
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

impl Verdict {
    pub(crate) fn of(p_value: f64) -> Self {
        match p_value {
            ..0.001 => Self::Differ,
            0.001..0.05 => Self::Borderline,
            _ => Self::Agree,
        }
    }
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

/// Compares the observables of these names or, without any, the main ones that the jobs share.
pub fn gaps(a: &dyn RowSource, b: &dyn RowSource, names: &[String]) -> Result<Gaps, Error> {
    let shared = a.description().in_common(b.description()).map_err(Error::Unfit)?;
    let names = if names.is_empty() { &shared[..] } else { names };
    let mut gaps = Vec::new();
    for names in names.chunks(AT_ONCE) {
        gaps.extend(gaps_between(&counted(a, names)?, &counted(b, names)?)?);
    }
    let gaps = Gaps::new(names.iter().cloned().zip(gaps).collect());
    let (a, b) = (a.description(), b.description());
    let notes = resolution::notes(&gaps, b, &[("the first job", a), ("the second job", b)]);
    Ok(Gaps { notes, ..gaps })
}

/// Counts a job whose observables of these names are to be compared, or says why they cannot be.
pub(crate) fn counted<'a>(source: &'a dyn RowSource, names: &[String]) -> Result<Tally<'a>, Error> {
    if source.is_clustered() {
        return Err(Error::Unfit("rows that come in clusters cannot be compared".into()));
    }
    let all = [Role::Main, Role::Extra, Role::Raw]
        .map(|role| source.description().of_role(role))
        .concat();
    let find = |name: &String| {
        all.iter().find(|each| each.name == *name).cloned().ok_or_else(|| {
            let known: Vec<_> = all.iter().map(|each| each.name.as_str()).collect();
            Error::Unfit(format!("a job has no column {name:?}, only {}", known.join(", ")))
        })
    };
    let tally = Tally::take(source, names.iter().map(find).collect::<Result<_, _>>()?)?;
    if tally.measured < 2 {
        return Err(Error::Unfit("each job needs at least 2 measured curves".into()));
    }
    Ok(tally)
}

fn gaps_between(a: &Tally<'_>, b: &Tally<'_>) -> Result<Vec<Gap>, Error> {
    let grids = Grid::fill(&[a, b])?;
    let distances = distances([a, b], &grids)?;
    let is_resampled = a.correlated() || b.correlated();
    let gather = if is_resampled { Law::gather } else { Law::of_independent };
    let laws = [gather(a, &grids, 0)?, gather(b, &grids, 1)?];
    let gap = |i: usize| {
        let law_a = &laws[0][i];
        let law_b = &laws[1][i];
        let scale = (1.0 / a.measured as f64 + 1.0 / b.measured as f64).sqrt();
        let null = if is_resampled {
            Null::resample(law_a, law_b).between_knots(scale)
        } else {
            Null::kolmogorov(scale)
        };
        Gap::new(&grids[i], law_a, law_b, distances[i], null)
    };
    Ok((0..grids.len()).map(gap).collect())
}

impl Gaps {
    /// The gap in the observable of this name.
    pub fn gap(&self, name: &str) -> Option<&Gap> {
        self.observables.iter().find(|(found, _)| found == name).map(|(_, gap)| gap)
    }

    pub(crate) fn new(observables: Vec<(String, Gap)>) -> Self {
        let least = observables.iter().map(|(_, gap)| gap.p_value).fold(1.0, f64::min);
        let verdict = Verdict::of(observables.len() as f64 * least);
        Self { observables, verdict, limit: None, notes: Vec::new() }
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
    pub mean: f64,
    deviation: f64,
}

impl Null {
    /// That of the largest gap at the knots.
    pub fn resample(a: &Law, b: &Law) -> Self {
        let pairs = a.replicas.iter().zip(&b.replicas);
        Self::of_gaps(pairs.map(|(a, b)| largest_gap(a, b)).collect())
    }

    /// That of a job's distance from its own true law.
    pub fn against_exact(law: &Law, tally: &Tally<'_>) -> Self {
        let scale = (1.0 / tally.measured as f64).sqrt();
        let independent = Self::kolmogorov(scale);
        if !tally.correlated() {
            return independent;
        }
        let exact = vec![0.0; law.values.len()];
        let gaps = law.replicas.iter().map(|replica| largest_gap(replica, &exact));
        let Self { mean, deviation } = Self::of_gaps(gaps.collect()).between_knots(scale);
        Self { mean: mean.max(independent.mean), deviation: deviation.max(independent.deviation) }
    }

    fn kolmogorov(scale: f64) -> Self {
        Self { mean: KOLMOGOROV_MEAN * scale, deviation: KOLMOGOROV_DEVIATION * scale }
    }

    /// Between knots the gap is a Brownian motion that correlation does not roughen. Its maximum
    /// exceeds that at the knots by 0.5826 of a step (Siegmund, 1979).
    fn between_knots(self, scale: f64) -> Self {
        Self { mean: self.mean + 0.5826 * scale * KNOT_RISE.sqrt(), ..self }
    }

    fn of_gaps(gaps: Vec<f64>) -> Self {
        let mean = gaps.iter().sum::<f64>() / REPLICAS as f64;
        let squares: f64 = gaps.iter().map(|gap| (gap - mean) * (gap - mean)).sum();
        Self { mean, deviation: (squares / (REPLICAS - 1) as f64).sqrt() }
    }

    pub fn p_value(self, distance: f64) -> f64 {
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
