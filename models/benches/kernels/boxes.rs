//! The models of the square lattice. Items are sites.

use divan::Bencher;
use divan::counter::ItemsCount;
use slelab_models::{Key, Simd};

use crate::jobs;

#[divan::bench(args = [256, 1024], sample_count = 50)]
fn potts_sweep(bencher: Bencher, side: usize) {
    let job = format!("model=potts q=3 measure=loops domain=torus rows={side}");
    let (mut chain, mut stream) = (jobs::chain(&job, Simd::best()), Key::from_seed(1).stream(0));
    chain.advance(300, &mut stream);
    bencher.counter(ItemsCount::new(side * side)).bench_local(|| chain.advance(1, &mut stream));
}

fn midpoints(bencher: Bencher, model: &str, [rows, columns]: [u64; 2], count: u64) {
    let job = format!("model={model} measure=midpoint rows={rows} columns={columns}");
    let mut sampler = jobs::sampler(&job, Simd::best());
    let sites = ItemsCount::new(count * (rows - 1) * (columns - 2));
    bencher.counter(sites).bench_local(|| jobs::draw(&mut sampler, 1, 0..count));
}

#[divan::bench(args = [256, 2000, 2048], sample_count = 10)]
fn free_field(bencher: Bencher, rows: u64) {
    midpoints(bencher, "free-field", [rows, rows + 2], 1);
}

#[divan::bench(args = [128, 512, 2048], sample_count = 3)]
fn twenty_watersheds(bencher: Bencher, rows: u64) {
    midpoints(bencher, "watershed", [rows, 2 * rows], 20);
}
