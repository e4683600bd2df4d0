//! SLE: its exact laws, its kernel against the plain twin, and its jobs.

mod exact;
mod job;
mod kernel;
mod rational;
mod variants;

use slelab_models::sle::{Scheme, Sle, Trace};
use slelab_models::{Domain, Key, Simd};

const SCHEMES: [Scheme; 2] = [Scheme::Vertical, Scheme::Tilted];

fn traces(sle: Sle, seed: u64, count: u64) -> impl Iterator<Item = Trace> {
    (0..count).map(move |index| sle.trace(Key::from_seed(seed).stream(index), Simd::best()))
}

fn rational_traces(sle: Sle, seed: u64, count: u64) -> impl Iterator<Item = Trace> {
    let stream = move |index| Key::from_seed(seed).stream(index);
    (0..count).map(move |index| sle.trace_rational(stream(index), Simd::best()))
}

/// Curves in the half plane that run far out in few steps, as their `dx` is measured in the strip.
fn whole_curves(kappa: f64, dx: f64, seed: u64, count: u64) -> impl Iterator<Item = Trace> {
    traces(Sle { domain: Domain::Strip, ..Sle::new(kappa, dx) }, seed, count)
}
