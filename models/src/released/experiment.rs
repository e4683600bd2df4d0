//! A midpoint or fvar job, as traits that give [`Sample`]s.

use std::fmt::Debug;
use std::ops::{ControlFlow, Range};

use super::sample::Sample;
use crate::{BadCheckpoint, Curve, Domain, Key, Schedule, Simd, Stream};

/// A model with valid parameters.
pub trait Experiment: Debug + Send + Sync {
    /// What the runner and the report need to know.
    fn facts(&self) -> Facts;

    /// Allocates what one thread needs to draw samples.
    fn kernel(&self, simd: Simd) -> Kernel;
}

/// The description of an experiment.
#[derive(Clone, Debug, PartialEq)]
pub struct Facts {
    /// What is measured on each curve.
    pub measure: Measure,
    /// The κ of the SLE that the curve is, or is believed to tend to.
    pub kappa: f64,
    /// Where the curve lives.
    pub domain: Domain,
    /// The curve's own step, in the units of its measurement: a lattice edge, or `dx`.
    pub resolution: f64,
    /// When to sample, for a Markov chain.
    pub schedule: Option<Schedule>,
    /// A bound on the bytes that one kernel holds in ordinary use.
    pub memory: u64,
    /// Settings that are allowed but would give misleading numbers, a sentence for each.
    pub warnings: Vec<String>,
}

impl Facts {
    /// The curve's fractal dimension, 1 + κ/8.
    pub fn dimension(&self) -> f64 {
        1.0 + self.kappa / 8.0
    }
}

/// What is measured on each curve.
#[derive(Clone, Debug, PartialEq)]
pub enum Measure {
    /// Its midpoint.
    Midpoint,
    /// Its fractal variation at each of these `dt`.
    Fvar(Vec<f64>),
}

/// One thread's means of drawing samples.
pub enum Kernel {
    /// Each sample stands alone.
    Independent(Box<dyn Sampler>),
    /// Samples are taken along a Markov chain.
    Chain(Box<dyn Chain>),
}

/// Takes each finished sample, and says whether to go on.
pub type Sink<'a> = dyn FnMut(Sample) -> ControlFlow<()> + 'a;

/// Draws independent samples. Sample i depends on `key.stream(i)` and on nothing else.
pub trait Sampler: Send {
    /// Hands `sink` the samples of these indices, in order, until it breaks.
    fn run(&mut self, key: &Key, indices: Range<u64>, sink: &mut Sink<'_>);

    /// The curve that sample `index` is measured on.
    fn curve(&mut self, key: &Key, index: u64) -> Curve;
}

/// A Markov chain of curves.
///
/// Its course depends on the stream alone. Splitting an `advance` in two changes nothing, nor does
/// a `measure`, a `curve`, or a `save` followed by a `restore` in another kernel.
pub trait Chain: Send {
    /// Goes to the starting state.
    fn reset(&mut self);

    /// Makes this many updates.
    fn advance(&mut self, updates: u64, stream: &mut Stream);

    /// Measures the present state.
    fn measure(&mut self) -> Sample;

    /// The curve that [`measure`](Self::measure) sees.
    fn curve(&mut self) -> Curve;

    /// The state, compactly. Equal histories give equal bytes.
    fn save(&self) -> Vec<u8>;

    /// Goes to a saved state. After an error the state is valid but unspecified.
    fn restore(&mut self, saved: &[u8]) -> Result<(), BadCheckpoint>;
}
