//! Random planar curves and their fractal variation.
//!
//! A *model* ([`MODELS`]) turns a job's parameters into an [`Experiment`]. An experiment makes a
//! [`Kernel`], which draws curves and measures each into a [`Sample`]. Samples depend on a [`Key`]
//! and the parameters alone: not on the CPU, its vector width, or how the work is cut up.
//!
//! The crate does no I/O and starts no threads.

mod experiment;
pub mod fvar;
pub mod ising;
pub mod lattice;
pub mod lerw;
pub mod percolation;
mod point;
mod registry;
mod rng;
mod rows;
mod sample;
pub mod saw;
mod settings;
mod simd;
pub mod sle;

pub use experiment::{
    BadCheckpoint, Chain, Domain, Experiment, Facts, Kernel, Measure, Sampler, Schedule, Sink,
};
pub use point::Point;
pub use registry::{MODELS, Model, Prepared, prepare};
pub use rng::{Key, Stream};
pub use rows::Rows;
pub use sample::{Curve, Midpoint, Observation, Sample};
pub use settings::{Invalid, Parameters, Settings, Value};
pub use simd::Simd;
