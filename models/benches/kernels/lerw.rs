//! The loop-erased walk, per curve. Curves vary widely in cost, so each timing takes a batch.

use divan::Bencher;
use slelab_models::Simd;

use crate::jobs::{draw, rows, sampler, study};

const TEN_DT: &str = "0.0002,0.0005,0.001,0.002,0.003,0.005,0.01,0.02,0.03,0.04";

fn curves(bencher: Bencher, job: &str, batch: u64) {
    let mut sampler = sampler(&format!("model=lerw {job}"), Simd::best());
    let mut seed = 0;
    bencher.counter(batch).bench_local(|| {
        seed += 1;
        draw(&mut sampler, seed, 0..batch)
    });
}

#[divan::bench(args = [400, 4000], sample_count = 10)]
fn midpoint(bencher: Bencher, radius: u64) {
    curves(bencher, &format!("measure=midpoint radius={radius}"), 200_000 / radius);
}

#[divan::bench(sample_count = 10)]
fn midpoint_by_the_papers_rule(bencher: Bencher) {
    curves(bencher, "measure=midpoint steps=1e5 rho=0.4", 10);
}

#[divan::bench(sample_count = 10)]
fn fvar_one_long_chord(bencher: Bencher) {
    curves(bencher, "measure=fvar steps=1e5 dt=1", 10);
}

#[divan::bench(sample_count = 10)]
fn fvar_ten_dt(bencher: Bencher) {
    curves(bencher, &format!("measure=fvar steps=1e5 dt={TEN_DT}"), 10);
}

/// Neighbourhoods of ten steps.
#[divan::bench(sample_count = 10)]
fn content(bencher: Bencher) {
    let study = study("model=lerw measure=content steps=1e5 epsilon=0.001");
    let mut seed = 0;
    bencher.counter(10u64).bench_local(|| {
        seed += 1;
        rows(&study, study.runner(&Simd::best()).unwrap(), seed, 10)
    });
}
