//! The exponent of a power law, with corrections to scaling.
//!
//! The law is fitted from each least size on. Each fit has the weight exp(f − χ²/2), for f degrees of
//! freedom: Akaike's criterion, with a parameter counted for each point that is left out (Jay and
//! Neil, 2021). The heaviest gives the exponent. Its error is the distance from it that holds 68% of
//! the weight of those fits and of those with one more correction, each a normal law. So it includes
//! the choice of the least size, and what the next term may do.

mod solve;

use std::f64::consts::SQRT_2;

use serde::{Deserialize, Serialize};
use statrs::distribution::{ChiSquared, ContinuousCDF};

use crate::{Error, Estimate, Plotted};

/// A fit whose χ² has less than this chance does not hold.
const REJECTED: f64 = 1e-3;
/// A mean that has no error is taken to be this precise, as a share of itself.
const EXACT: f64 = 1e-6;
/// A mean must be so many errors away from 0.
const CLEAR: f64 = 3.0;
/// One more correction is wanted if it moves the exponent by so many times what chance would.
const MOVED: f64 = 3.0;

/// The limit that a power law holds in.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Towards {
    /// That of a size: a·size^exponent·(1 + Σ b/size^p).
    Infinity,
    /// That of a step: a·step^exponent·(1 + Σ b·step^p).
    Zero,
}

/// What the means of a sweep say of a power law.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct PowerLaw {
    /// None if the means follow no such law. Its `statistical_error` is that of the chosen fit alone.
    pub exponent: Option<Estimate>,
    /// The least size of that fit.
    pub least: Option<f64>,
    /// The powers p.
    pub corrections: Vec<f64>,
    /// The limit that it holds in.
    pub towards: Towards,
    /// One for each least size, from all points to the fewest.
    pub fits: Vec<PowerFit>,
    /// Each size, with its mean and that mean's error.
    pub points: Vec<Plotted>,
    /// Reasons to doubt it, a sentence for each.
    pub warnings: Vec<String>,
}

/// The fit from one least size on.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct PowerFit {
    /// That size or, towards zero, the greatest step.
    pub least: f64,
    /// The exponent.
    pub exponent: f64,
    /// Its statistical error.
    pub error: f64,
    /// The factor a.
    pub amplitude: f64,
    /// Each b.
    pub coefficients: Vec<f64>,
    /// χ².
    pub chi_squared: f64,
    /// The points, less the parameters.
    pub degrees_of_freedom: u32,
    /// The chance of so large a χ².
    pub p_value: f64,
}

impl Towards {
    /// 1 or −1: the power of the key that tends to infinity.
    fn sign(self) -> f64 {
        if self == Self::Zero { -1.0 } else { 1.0 }
    }
}

impl PowerFit {
    fn log_weight(&self) -> f64 {
        f64::from(self.degrees_of_freedom) - self.chi_squared / 2.0
    }

    fn holds(&self) -> bool {
        self.p_value >= REJECTED
    }
}

impl PowerLaw {
    /// Fits points (size, mean, error), which are independent.
    pub fn fit(points: &[Plotted], corrections: &[f64], towards: Towards) -> Result<Self, Error> {
        let mut points = points.to_vec();
        points.sort_by(|a, b| (towards.sign() * a.0).total_cmp(&(towards.sign() * b.0)));
        check(&points, corrections)?;
        let mut law = Self {
            exponent: None,
            least: None,
            corrections: corrections.to_vec(),
            towards,
            fits: Vec::new(),
            points,
            warnings: Vec::new(),
        };
        law.fits = law.fits_with(corrections);
        let next = corrections.iter().copied().fold(0.0, f64::max) + 1.0;
        let richer = law.fits_with(&[corrections, &[next]].concat());
        law.conclude(&richer, next);
        Ok(law)
    }

    /// The fit that gives the exponent.
    pub fn chosen(&self) -> Option<&PowerFit> {
        self.fits.iter().find(|fit| Some(fit.least) == self.least)
    }

    /// What one of its fits gives at a size.
    pub fn value(&self, fit: &PowerFit, size: f64) -> f64 {
        let terms = self.corrections.iter().zip(&fit.coefficients);
        let terms = terms.map(|(power, b)| b * libm::pow(size, -self.towards.sign() * power));
        fit.amplitude * libm::pow(size, fit.exponent) * (1.0 + terms.sum::<f64>())
    }

    /// Each has a degree of freedom, unless the points allow only one fit, which has none.
    fn fits_with(&self, powers: &[f64]) -> Vec<PowerFit> {
        let sign = self.towards.sign();
        let side = self.points[0].1.signum();
        let unit = self.points[self.points.len() / 2].0;
        let scaled = |&(size, mean, error): &Plotted| {
            (
                libm::pow(size / unit, sign),
                mean.abs(),
                if error > 0.0 { error } else { EXACT * mean.abs() },
            )
        };
        let scaled: Vec<_> = self.points.iter().map(scaled).collect();
        let most_freedom = scaled.len() - powers.len() - 2;
        let fit = |first: usize| {
            let found = solve::solve(&scaled[first..], powers)?;
            let freedom = most_freedom - first;
            let coefficients = found.coefficients.iter().zip(powers);
            Some(PowerFit {
                least: self.points[first].0,
                exponent: sign * found.exponent,
                error: found.error,
                amplitude: side * found.amplitude * libm::pow(unit, -sign * found.exponent),
                coefficients: coefficients
                    .map(|(b, power)| b * libm::pow(unit, sign * power))
                    .collect(),
                chi_squared: found.chi_squared,
                degrees_of_freedom: freedom as u32,
                p_value: ChiSquared::new(freedom as f64)
                    .map_or(0.0, |law| law.sf(found.chi_squared)),
            })
        };
        let is_finite =
            |fit: &PowerFit| (fit.amplitude + fit.coefficients.iter().sum::<f64>()).is_finite();
        (0..most_freedom.max(1)).filter_map(fit).filter(is_finite).collect()
    }

    fn conclude(&mut self, richer: &[PowerFit], next: f64) {
        let all = || self.fits.iter().chain(richer);
        let powers: Vec<_> = self.corrections.iter().chain([&next]).map(f64::to_string).collect();
        let remedy = format!("try the corrections [{}]", powers.join(", "));
        let what = if self.corrections.is_empty() { "a plain power law" } else { "this law" };
        let Some(chosen) = heaviest(&self.fits).filter(|_| all().any(PowerFit::holds)) else {
            self.warnings.push(format!(
                "{what} does not fit the means from any least size on, so there is no exponent: {remedy}, \
                 or go further towards the limit. The means may follow no power at all"
            ));
            return;
        };
        let mut error = half_width(&Vec::from_iter(all()), chosen.exponent).max(chosen.error);
        // Hardly any law is plain, and its first correction biases it well before χ² shows that.
        if self.corrections.is_empty() {
            error = error.max(half_width(&Vec::from_iter(richer), chosen.exponent));
        }

        let first = &self.fits[0];
        let better = heaviest(richer).filter(|fit| {
            // Of two nested fits, the difference has the difference of their variances.
            let noise = (fit.error * fit.error - chosen.error * chosen.error).max(0.0).sqrt();
            (fit.exponent - chosen.exponent).abs() > MOVED * noise.max(chosen.error)
                && fit.log_weight() > chosen.log_weight()
        });
        let mut warnings = Vec::new();
        let has_lost_most = 2 * chosen.degrees_of_freedom < first.degrees_of_freedom;
        let is_in_doubt = has_lost_most || !chosen.holds() || better.is_some();
        if !first.holds() && (self.corrections.is_empty() || is_in_doubt) {
            warnings.push(format!(
                "{what} does not fit all of the means: χ² is {:.0} for {} degrees of freedom. {}",
                first.chi_squared,
                first.degrees_of_freedom,
                if chosen.holds() {
                    format!("It is taken from {} on: {remedy}", chosen.least)
                } else {
                    format!("Nor does it from a later one on: {remedy}")
                }
            ));
        }
        warnings.extend(better.map(|fit| {
            format!(
                "the exponent still drifts: one more correction, with the power {next}, moves it by {:.0} \
                 statistical errors, which its error allows for",
                (fit.exponent - chosen.exponent).abs() / chosen.error
            )
        }));
        self.exponent =
            Some(Estimate { value: chosen.exponent, error, statistical_error: chosen.error });
        self.least = Some(chosen.least);
        self.warnings = warnings;
    }
}

/// How far from `centre` one must go to hold as much of the fits' weighted normal laws as one standard
/// error would. Their variance would be ruled by the lightest fits, which have the fewest points.
fn half_width(fits: &[&PowerFit], centre: f64) -> f64 {
    let most = fits.iter().map(|fit| fit.log_weight()).fold(f64::NEG_INFINITY, f64::max);
    let excess = |width: f64| -> f64 {
        let of_one = |fit: &&PowerFit| {
            let up_to = |end: f64| libm::erf((centre + end - fit.exponent) / (SQRT_2 * fit.error));
            let held = (up_to(width) - up_to(-width)) / 2.0;
            libm::exp(fit.log_weight() - most) * (held - libm::erf(1.0 / SQRT_2))
        };
        fits.iter().map(of_one).sum()
    };
    let mut short = 0.0;
    let mut enough =
        fits.iter().map(|fit| (fit.exponent - centre).abs() + fit.error).fold(0.0, f64::max);
    for _ in 0..100 {
        let middle = f64::midpoint(short, enough);
        if excess(middle) < 0.0 { short = middle } else { enough = middle }
    }
    enough
}

fn heaviest(fits: &[PowerFit]) -> Option<&PowerFit> {
    fits.iter().max_by(|a, b| a.log_weight().total_cmp(&b.log_weight()))
}

fn check(points: &[Plotted], corrections: &[f64]) -> Result<(), Error> {
    let fewest = corrections.len() + 3;
    let is_size = |&(size, ..): &Plotted| size > 0.0 && size.is_finite();
    let is_clear = |&&(_, mean, error): &&Plotted| {
        mean * points[0].1.signum() > CLEAR * error && mean.is_finite()
    };
    let cause = if points.len() < fewest {
        format!(
            "this fit takes {fewest} values of the sweep to be checked, and there are {}",
            points.len()
        )
    } else if !points.iter().all(is_size) || points.windows(2).any(|pair| pair[0].0 == pair[1].0) {
        "a power law takes a sweep over different positive values".to_owned()
    } else if let Some((size, mean, error)) = points.iter().find(|point| !is_clear(point)) {
        format!(
            "the means of a power law are all clearly on one side of 0, and that at {size} is {mean:.2e} ± {error:.1e}"
        )
    } else {
        return Ok(());
    };
    Err(Error::Unfit(cause))
}
