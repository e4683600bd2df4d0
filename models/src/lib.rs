//! Random planar curves, and what is measured on them.
//!
//! A *source* ([`SOURCES`]) yields curves. A *measurement* ([`MEASUREMENTS`]) turns a curve into a
//! row of named columns. A [`Study`] is one of each, read from a job's parameters, and its
//! [`Runner`] draws rows. Rows depend on a [`Key`] and the parameters alone: not on the CPU, its
//! vector width, or how the work is cut up. A [`Meter`] measures curves that come from elsewhere.
//!
//! The crate does no I/O and starts no threads.

mod bias;
#[doc(hidden)]
pub mod bulk;
mod columns;
#[cfg(test)]
mod directed;
#[doc(hidden)]
pub mod features;
#[doc(hidden)]
pub mod field;
mod frame;
mod free_field;
pub mod fvar;
#[doc(hidden)]
pub mod gauge;
mod geometry;
mod in_order;
pub mod ising;
mod keys;
pub mod lattice;
pub mod lerw;
pub mod loewner;
#[doc(hidden)]
pub mod loops;
mod measure;
mod normal;
mod parting;
pub mod percolation;
mod point;
mod polyline;
mod potts;
mod program;
pub mod released;
#[doc(hidden)]
pub mod resample;
mod rng;
mod rows;
mod runner;
mod runs;
pub mod saw;
mod settings;
mod simd;
pub mod sle;
mod source;
#[doc(hidden)]
pub mod specimen;
mod study;
mod watershed;

pub use bias::Bias;
pub use columns::{Abilities, Column, Description, Observable, Role};
pub use geometry::{Domain, End, Geometry, Maker, Region};
pub use keys::{Form, KeyKind, KeySpec};
#[doc(hidden)]
pub use measure::sums;
pub use measure::{MEASUREMENTS, MeasurementKind, Meter, Ruler, kappa};
pub use point::Point;
pub use polyline::{Curve, Polyline};
pub use program::Program;
#[allow(deprecated)]
pub use released::experiment::{Chain, Experiment, Facts, Kernel, Measure, Sampler, Sink};
#[allow(deprecated)]
pub use released::models::{MODELS, Model, Prepared, prepare};
#[allow(deprecated)]
pub use released::sample::{Midpoint, Observation, Sample};
pub use rng::{Key, Stream};
pub use rows::Rows;
pub use runner::{RowChain, RowSampler, RowSink, Runner};
pub use settings::{Invalid, Parameters, Settings, Value, rough};
pub use simd::Simd;
pub use source::{
    BadCheckpoint, CurveSink, Drawn, Failure, Host, Independent, Schedule, SourceKind,
};
pub use study::{SOURCES, Study};
