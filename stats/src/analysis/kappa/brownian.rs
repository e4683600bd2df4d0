//! Tests that the driving function is a Brownian motion.
//!
//! Each statistic has the mean 0 for SLE, at any stopping times. On a lattice it does not, but what
//! a lattice does fades as the scale grows. So a statistic is taken at a large scale, and is allowed
//! a share of what it is at a sixteenth of that time. Only the rest counts against SLE.

use std::f64::consts::SQRT_2;

use slelab_models::kappa::{Increments, Record};

use super::driving::{correlation, kappa};
use super::means::Means;
use super::{Outcome, Test};

pub const NAMES: [&str; 5] = ["gaussian", "independent", "steady", "linear", "centred"];
pub const KURTOSIS: &str = "the excess kurtosis of increments";
pub const CORRELATION: &str = "the correlation of neighbouring increments";
pub const CLUSTERING: &str = "the excess variance after a large increment";
pub const DRIFT: &str = "the mean of the last W, over its deviation";

const FADING: f64 = 0.5;
/// The correlation falls steadily, and by a factor of three or more.
const FADING_CORRELATION: f64 = 0.35;
/// The points that an increment needs, for the lattice to be fading by then.
const FEWEST_POINTS: f64 = 24.0;
/// A boundary may be displaced by this many steps.
const DISPLACEMENT: f64 = 2.0;

/// From the martingale ΔW⁴ − 6κ·ΔW²·Δt + 3κ²·Δt².
pub fn kurtosis(sums: &Increments, kappa: f64) -> f64 {
    (sums.w4 - 6.0 * kappa * sums.w2_t) / (kappa * kappa * sums.t2) + 3.0
}

/// How much faster than usual the driving function moves after a large increment.
pub fn clustering(sums: &Increments, kappa: f64) -> f64 {
    sums.w2_w2 / sums.w2_next_t / kappa - 1.0
}

/// The exponent of W² against t, less 1, from a sixteenth of a time up to that time.
fn excess_exponent(mean: &Record, level: usize) -> f64 {
    let [late, early] = [level, level + 4].map(|level| mean.moments[level]);
    libm::log(late.w2 / early.w2) / libm::log(late.t / early.t) - 1.0
}

pub fn tests(means: &Means) -> [Outcome; 5] {
    // Curves that are still smooth at a scale, but less so than below it, cannot be tested there.
    let is_testable = |&level: &usize| {
        let [coarse, fine] = [level, level + 2].map(|level| correlation(&means.all, level));
        means.points(level) >= FEWEST_POINTS && !(coarse > 0.25 && fine > coarse + 0.1)
    };
    let Some(finest) = (0..3).take_while(is_testable).last() else {
        let reason = "the curves are too short, or too smooth, to test their driving function";
        return NAMES.map(|name| Outcome::new(name, Err(reason.to_owned())));
    };
    let level = finest.min(1);
    let test = |name, statistic: &str, function: &dyn Fn(&Record) -> f64, allowance: f64| {
        let found = means.of(function);
        let value = found.value;
        let error = means.error(&found);
        let p_value = libm::erfc((value.abs() - allowance).max(0.0) / error / SQRT_2);
        Outcome::new(name, Ok(Test::new(name, statistic, (value, error), allowance, p_value)))
    };
    let fading = |name, statistic, function: fn(&Increments, f64) -> f64| {
        let function =
            |mean: &Record, level: usize| function(&mean.increments[level], kappa(mean, level));
        let [fine, finer] = [1, 2].map(|down| function(&means.all, level + down).abs());
        let allowance = FADING * fine.max(finer) + 1.0 / means.points(level);
        test(name, statistic, &|mean| function(mean, level), allowance)
    };
    let smoothing =
        FADING_CORRELATION * correlation(&means.all, finest + 2).abs() + 0.5 / means.points(finest);
    let displacement = |time: f64| DISPLACEMENT * means.step() / time.sqrt();
    let bent = FADING * excess_exponent(&means.all, 4).abs()
        + displacement(Record::time(4)) / libm::log(16.0);
    let drift = |mean: &Record| mean.w / mean.increments[level].w2.sqrt();
    [
        fading("gaussian", KURTOSIS, kurtosis),
        test("independent", CORRELATION, &|mean| correlation(mean, finest), smoothing),
        fading("steady", CLUSTERING, clustering),
        test(
            "linear",
            "the exponent of variance against time, less 1",
            &|mean| excess_exponent(mean, 0),
            bent,
        ),
        test("centred", DRIFT, &drift, displacement(means.all.t)),
    ]
}
