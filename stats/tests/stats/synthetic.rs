//! Jobs whose laws are known.

use std::f64::consts::TAU;

use slelab_models::{
    Domain, Facts, Key, Measure, Midpoint, Observation, Point, Sample, Schedule, Stream,
};
use slelab_stats::{Estimates, FvarSummary, InMemory, MidpointSummary, Summary};

pub fn stream(seed: u64) -> Stream {
    Key::from_seed(seed).stream(0)
}

pub fn normal(stream: &mut Stream) -> f64 {
    (-2.0 * libm::log(stream.uniform())).sqrt() * libm::cos(TAU * stream.uniform())
}

/// A stationary AR(1) series of standard normals. Its autocorrelation time is (1 + φ)/(1 − φ).
pub fn ar1(stream: &mut Stream, phi: f64, length: usize) -> Vec<f64> {
    let mut value = normal(stream);
    let mut next = |_| {
        value = phi * value + (1.0 - phi * phi).sqrt() * normal(stream);
        value
    };
    (0..length).map(&mut next).collect()
}

pub fn midpoint(x: f64, y: f64) -> Sample {
    Observation::Midpoint(Midpoint { point: Point::new(x, y), exit_theta: None, length: 1.0 })
        .into()
}

pub fn independent(measure: Measure, samples: Vec<Sample>) -> InMemory {
    let facts = Facts {
        measure,
        kappa: 2.0,
        domain: Domain::HalfPlane,
        resolution: 1e-4,
        schedule: None,
        memory: 0,
        warnings: Vec::new(),
    };
    InMemory { facts, chains: vec![samples] }
}

pub fn chains(measure: Measure, chains: Vec<Vec<Sample>>) -> InMemory {
    let schedule = Some(Schedule { chains: chains.len() as u32, burn_in: 0, every: 1 });
    InMemory { facts: Facts { schedule, ..independent(measure, Vec::new()).facts }, chains }
}

/// Independent midpoints, normal about (0, `height`) with deviation 0.1.
pub fn cloud(stream: &mut Stream, height: f64, samples: usize) -> InMemory {
    let draw = |_| midpoint(0.1 * normal(stream), height + 0.1 * normal(stream));
    independent(Measure::Midpoint, (0..samples).map(draw).collect())
}

/// Chains of AR(1) midpoints with the law of a [`cloud`] at height 0.5, plus `offset(chain, step)`.
pub fn wandering(
    stream: &mut Stream,
    (phi, count, length): (f64, usize, usize),
    offset: impl Fn(usize, usize) -> f64,
) -> InMemory {
    let chain = |chain| {
        let (xs, ys) = (ar1(stream, phi, length), ar1(stream, phi, length));
        (0..length).map(|t| midpoint(0.1 * xs[t], 0.5 + 0.1 * ys[t] + offset(chain, t))).collect()
    };
    chains(Measure::Midpoint, (0..count).map(chain).collect())
}

pub fn of_midpoint(summary: &Summary) -> &MidpointSummary {
    let Estimates::Midpoint(midpoint) = &summary.estimates else { panic!("an fvar job") };
    midpoint
}

pub fn of_fvar(summary: &Summary) -> &FvarSummary {
    let Estimates::Fvar(fvar) = &summary.estimates else { panic!("a midpoint job") };
    fvar
}

/// Checks that 95% of these deviations, in standard errors, are within 1.96: to 3.3 binomial
/// deviations, and one point for the approximation.
#[track_caller]
pub fn assert_covers(what: &str, scores: &[f64]) {
    let trials = scores.len() as f64;
    let share = scores.iter().filter(|score| score.abs() < 1.96).count() as f64 / trials;
    let size = (scores.iter().map(|score| score * score).sum::<f64>() / trials).sqrt();
    println!("{what}: covers {share:.3}, rms score {size:.2}");
    assert!((share - 0.95).abs() < 0.01 + 3.3 * (0.05 * 0.95 / trials).sqrt(), "{what}: {share}");
    // The scores' size also shows errors that are too large, and says more when trials are few.
    assert!((size - 1.0).abs() < 0.05 + 3.3 / (2.0 * trials).sqrt(), "{what}: {size}");
}
