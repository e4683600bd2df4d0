//! The self-avoiding walk.

mod checkpoints;
mod exact;
mod limit;
mod measuring;
mod settings;

use slelab_models::{Key, RowChain, Simd, Stream};

use crate::jobs;

/// A job's first chain after its burn-in, and its stream.
fn burnt_in(job: &str, seed: u64) -> (RowChain, Stream) {
    let schedule = jobs::study(job).description.schedule.unwrap();
    let mut chain = jobs::chain(job, Simd::best());
    let mut stream = Key::from_seed(seed).stream(0);
    chain.advance(schedule.burn_in, &mut stream);
    (chain, stream)
}

/// The bytes of a checkpoint that come before the steps.
const HEADER: usize = 8;

/// The checkpoint of a walk that is written as `"NNEES"`.
fn checkpoint(walk: &str) -> Vec<u8> {
    let code = |step: &u8| b"ENWS".iter().position(|name| name == step).unwrap() as u8;
    let pack = |steps: &[u8]| steps.iter().rev().fold(0, |byte, step| byte << 2 | code(step));
    [0; HEADER].into_iter().chain(walk.as_bytes().chunks(4).map(pack)).collect()
}

/// The sites of the walk in a checkpoint.
fn sites(saved: &[u8], steps: usize) -> Vec<(i32, i32)> {
    let mut sites = vec![(0, 0)];
    for i in 0..steps {
        let code = saved[HEADER + i / 4] >> (i % 4 * 2) & 3;
        let (dx, dy) = [(1, 0), (0, 1), (-1, 0), (0, -1)][usize::from(code)];
        sites.push((sites[i].0 + dx, sites[i].1 + dy));
    }
    sites
}
