//! Ising updates and measurements in the paper's box, 2000 × 1000.

use divan::Bencher;
use divan::counter::ItemsCount;
use slelab_models::{Key, RowChain, Simd, Stream};

use crate::jobs;

const BOX: &str = "model=ising rows=1000 columns=2000";

/// A chain in equilibrium, which sweeps reach sooner than Wolff's update does.
fn warm(job: &str, simd: Simd) -> (RowChain, Stream) {
    let mut stream = Key::from_seed(1).stream(0);
    let mut sweeps = jobs::chain(&format!("{BOX} measure=midpoint"), Simd::best());
    sweeps.advance(300, &mut stream);
    let mut chain = jobs::chain(&format!("{BOX} {job}"), simd);
    chain.restore(&sweeps.save()).unwrap();
    (chain, stream)
}

/// Items are sites.
#[divan::bench(args = Simd::available().into_iter().map(Simd::name))]
fn swendsen_wang_sweep(bencher: Bencher, simd: &str) {
    let (mut chain, mut stream) = warm("measure=midpoint", simd.parse().unwrap());
    bencher.counter(ItemsCount::new(2000 * 999usize)).bench_local(|| chain.advance(1, &mut stream));
}

#[divan::bench(sample_count = 20, sample_size = 5)]
fn wolff_update(bencher: Bencher) {
    let (mut chain, mut stream) = warm("measure=midpoint update=wolff", Simd::best());
    bencher.bench_local(|| chain.advance(1, &mut stream));
}

#[divan::bench(args = ["measure=midpoint", "measure=fvar rho=0.3 dt=0.01,0.005,0.002,0.001,0.0005"])]
fn measure(bencher: Bencher, job: &str) {
    let (mut chain, _) = warm(job, Simd::best());
    bencher.bench_local(|| chain.row());
}
