//! Percolation, per curve. Curves are drawn in batches, since the kernel walks several at once.

use divan::Bencher;
use slelab_models::Simd;

use crate::jobs::{draw, sampler};

const TEN_DT: &str = "0.0005,0.001,0.002,0.003,0.005,0.01,0.02,0.03,0.04,0.05";

fn curves(bencher: Bencher, job: &str, batch: u64) {
    let mut sampler = sampler(&format!("model=percolation {job}"), Simd::best());
    let mut seed = 0;
    bencher.counter(batch).bench_local(|| {
        seed += 1;
        draw(&mut sampler, seed, 0..batch)
    });
}

#[divan::bench(args = [1185, 11850], sample_count = 10)]
fn midpoint(bencher: Bencher, radius: u64) {
    curves(bencher, &format!("measure=midpoint radius={radius}"), 1_185_000 / radius);
}

#[divan::bench(sample_count = 10)]
fn fvar_one_long_chord(bencher: Bencher) {
    curves(bencher, "measure=fvar steps=4e6 dt=1", 16);
}

#[divan::bench(sample_count = 10)]
fn fvar_ten_dt(bencher: Bencher) {
    curves(bencher, &format!("measure=fvar steps=4e6 dt={TEN_DT}"), 16);
}
