//! The self-avoiding walk at the paper's 10⁶ steps.

use std::sync::LazyLock;

use divan::Bencher;
use divan::counter::ItemsCount;
use slelab_models::{Key, RowChain, Simd};

use crate::jobs;

const MIDPOINT: &str = "measure=midpoint rho=0.2";
const ATTEMPTS: u64 = 100_000;

/// A walk after 5·10⁷ attempts, by when the time of an attempt has settled.
static WARM: LazyLock<Vec<u8>> = LazyLock::new(|| {
    let mut chain = jobs::chain("model=saw steps=1e6 measure=fvar dt=1", Simd::best());
    chain.advance(50_000_000, &mut Key::from_seed(1).stream(0));
    chain.save()
});

fn warm(keys: &str, simd: Simd) -> RowChain {
    let mut chain = jobs::chain(&format!("model=saw steps=1e6 burn_in=0 {keys}"), simd);
    chain.restore(&WARM).unwrap();
    chain
}

fn attempts(bencher: Bencher, pivots: &str, simd: Simd) {
    let mut chain = warm(&format!("{MIDPOINT} pivots={pivots}"), simd);
    let mut stream = Key::from_seed(1).stream(1);
    bencher.counter(ItemsCount::new(ATTEMPTS)).bench_local(|| chain.advance(ATTEMPTS, &mut stream));
}

#[divan::bench(args = Simd::available().into_iter().map(Simd::name), sample_count = 20)]
fn uniform_attempts(bencher: Bencher, simd: &str) {
    attempts(bencher, "uniform", simd.parse().unwrap());
}

#[divan::bench(sample_count = 20)]
fn start_attempts(bencher: Bencher) {
    attempts(bencher, "start", Simd::best());
}

#[divan::bench(args = [MIDPOINT, "measure=fvar dt=1e-2,1e-3,1e-4"])]
fn measure(bencher: Bencher, keys: &str) {
    let mut chain = warm(keys, Simd::best());
    bencher.bench_local(|| chain.row());
}

#[divan::bench(sample_count = 20)]
fn save_and_restore(bencher: Bencher) {
    let mut chain = warm(MIDPOINT, Simd::best());
    bencher.bench_local(|| {
        let saved = chain.save();
        chain.restore(&saved)
    });
}
