//! SLE midpoints at the paper's resolutions. Curves differ severalfold in length, so each timing
//! covers the same batch of them.

use divan::Bencher;
use divan::counter::ItemsCount;
use slelab_models::{Key, Simd};

use crate::jobs::{draw, sampler};

fn curves(bencher: Bencher, keys: &str, count: u64, simd: Simd) {
    let mut sampler = sampler(&format!("model=sle measure=midpoint {keys}"), simd);
    bencher.counter(ItemsCount::new(count)).bench_local(|| draw(&mut sampler, 1, 0..count));
}

#[divan::bench(sample_count = 5, args = [
    "kappa=2 dx=0.002",
    "kappa=8/3 dx=0.002",
    "kappa=6 dx=0.005",
    "kappa=3 dx=0.005 domain=strip",
    "kappa=6 dx=0.02 refine=pockets",
])]
fn hundred_midpoints(bencher: Bencher, keys: &str) {
    curves(bencher, keys, 100, Simd::best());
}

#[divan::bench(sample_count = 5, args = [
    "kappa=2 dx=0.002",
    "kappa=8/3 dx=0.002",
    "kappa=6 dx=0.005",
    "kappa=3 dx=0.005 domain=strip",
    "kappa=6 dx=0.04 refine=pockets",
])]
fn hundred_rational_midpoints(bencher: Bencher, keys: &str) {
    curves(bencher, &format!("scheme=rational {keys}"), 100, Simd::best());
}

/// The items are points.
#[divan::bench(sample_count = 5, args = [
    "kappa=3 dx=0.004",
    "kappa=3 dx=0.004 domain=disc",
    "kappa=3 dx=0.004 domain=strip end=free",
    "kappa=3 dx=0.004 rho_right=-1",
    "kappa=3 dx=0.004 rho_right=-1.9",
    "kappa=3 dx=0.004 rho_left=-1.5 rho_right=-1.5",
    "kappa=6 dx=0.04 refine=pockets",
    "kappa=6 dx=0.04 domain=disc",
    "kappa=6 dx=0.04 domain=strip end=free",
    "kappa=6 dx=0.04 rho_left=2 rho_right=-1",
])]
fn variants(bencher: Bencher, keys: &str) {
    let job = format!("model=sle measure=midpoint scheme=rational {keys}");
    let mut sampler = sampler(&job, Simd::best());
    let points = |index| sampler.curve(&Key::from_seed(1), index).unwrap().points.len();
    let points: usize = (0..100).map(points).sum();
    bencher.counter(ItemsCount::new(points)).bench_local(|| draw(&mut sampler, 1, 0..100));
}

/// Each `dx` gives ten times the points of the one before.
#[divan::bench(sample_count = 3, args = [0.002, 0.000317, 0.0000502])]
fn twenty_longer_curves(bencher: Bencher, dx: f64) {
    curves(bencher, &format!("scheme=rational kappa=2 dx={dx}"), 20, Simd::best());
}

#[divan::bench(sample_count = 3)]
fn twenty_tilted_curves(bencher: Bencher) {
    curves(bencher, "kappa=2 dx=0.002 scheme=tilted", 20, Simd::best());
}

#[divan::bench(sample_count = 3, args = Simd::available().into_iter().map(Simd::name))]
fn twenty_curves_by_vector_width(bencher: Bencher, simd: &str) {
    curves(bencher, "scheme=rational kappa=2 dx=0.002", 20, simd.parse().unwrap());
}
