//! Jobs whose laws are known.

use std::f64::consts::TAU;

use slelab_models::{Description, Geometry, Key, Maker, Meter, Rows, Schedule, Stream};
use slelab_stats::{Analysis, Error, Findings, FvarSummary, Moments, RowSource, analyse};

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

/// Rows, chain by chain.
#[derive(Clone)]
pub struct Job {
    pub description: Description,
    pub chains: Vec<Vec<Vec<f64>>>,
}

impl RowSource for Job {
    fn description(&self) -> &Description {
        &self.description
    }

    fn scan_rows(&self, visit: &mut dyn FnMut(u32, &[f64])) -> Result<(), Error> {
        for (chain, rows) in (0..).zip(&self.chains) {
            rows.iter().for_each(|row| visit(chain, row));
        }
        Ok(())
    }
}

pub fn midpoint(x: f64, y: f64) -> Vec<f64> {
    vec![x, y, 1.0, 1.0, 0.0]
}

/// The row of a midpoint job for a curve that ends too soon.
pub fn short() -> Vec<f64> {
    [&[Rows::ABSENT; 4][..], &[0.0]].concat()
}

pub fn chords(counts: impl IntoIterator<Item = u32>) -> Vec<f64> {
    counts.into_iter().chain([0]).map(f64::from).collect()
}

/// That of a lattice curve with κ = 2.
fn geometry() -> Geometry {
    let mut geometry = Geometry::of_data(1.25, 1e-4);
    geometry.maker = Maker::Lattice;
    geometry
}

pub fn of_midpoints() -> Description {
    Meter::midpoint(&geometry().within(1.0), None).description()
}

pub fn of_chords(dts: &[f64]) -> Description {
    Meter::fvar(&geometry(), dts).description()
}

pub fn independent(description: Description, rows: Vec<Vec<f64>>) -> Job {
    Job { description, chains: vec![rows] }
}

pub fn chains(mut description: Description, chains: Vec<Vec<Vec<f64>>>) -> Job {
    description.schedule = Some(Schedule { chains: chains.len() as u32, burn_in: 0, every: 1 });
    Job { description, chains }
}

/// Independent midpoints, normal about (0, `height`) with deviation 0.1.
pub fn cloud(stream: &mut Stream, height: f64, samples: usize) -> Job {
    let draw = |_| midpoint(0.1 * normal(stream), height + 0.1 * normal(stream));
    independent(of_midpoints(), (0..samples).map(draw).collect())
}

/// Chains of AR(1) midpoints with the law of a [`cloud`] at height 0.5, plus `offset(chain, step)`.
pub fn wandering(
    stream: &mut Stream,
    (phi, count, length): (f64, usize, usize),
    offset: impl Fn(usize, usize) -> f64,
) -> Job {
    let chain = |chain| {
        let xs = ar1(stream, phi, length);
        let ys = ar1(stream, phi, length);
        (0..length).map(|t| midpoint(0.1 * xs[t], 0.5 + 0.1 * ys[t] + offset(chain, t))).collect()
    };
    chains(of_midpoints(), (0..count).map(chain).collect())
}

pub fn moments(job: &Job, observable: &str) -> Moments {
    analyse(job).unwrap().observable(observable).unwrap().clone()
}

pub fn of_fvar(analysis: &Analysis) -> &FvarSummary {
    let Findings::Fvar(fvar) = &analysis.findings else { panic!("no fvar job") };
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

pub fn compare(a: &Job, b: &Job) -> slelab_stats::Gaps {
    slelab_stats::gaps(a, b, &[]).unwrap()
}
