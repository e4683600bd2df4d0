//! Unzipping loop-erased walks, and tracing them again, per point.

use divan::Bencher;
use slelab_models::loewner::{self, Setting};
use slelab_models::{Key, Point, Simd};

use crate::jobs::sampler;

fn walk(radius: u32) -> Vec<Point> {
    let job = format!("model=lerw measure=midpoint radius={radius}");
    sampler(&job, Simd::best()).curve(&Key::from_seed(1), 0).unwrap().points
}

#[divan::bench(args = [1500, 15_000], sample_count = 5)]
fn unzip(bencher: Bencher, radius: u32) {
    let curve = walk(radius);
    bencher.counter(curve.len()).bench(|| loewner::unzip(&curve, Setting::default(), Simd::best()));
}

#[divan::bench(sample_count = 5)]
fn trace(bencher: Bencher) {
    let driving = loewner::unzip(&walk(15_000), Setting::default(), Simd::best()).driving;
    bencher.counter(driving.t.len()).bench(|| loewner::trace(&driving, Simd::best()));
}
