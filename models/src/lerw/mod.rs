//! The loop-erased random walk in the half plane, which tends to SLE(2).
//!
//! Source: T. Kennedy, "The Length of an SLE - Monte Carlo Studies".

mod binomial;
mod outside;
pub mod plain;
mod square;

use std::ops::{Range, RangeInclusive};
use std::sync::Arc;

use crate::lattice::{Clock, Semicircle, Task, Variation};
use crate::{Curve, Experiment, Facts, Kernel, Key, Model, Point, Sampler, Simd, Sink};

const KAPPA: f64 = 2.0;
const DIMENSION: f64 = 1.25;
const RADII: RangeInclusive<f64> = 2.0..=100_000.0;
const STEPS: RangeInclusive<u64> = 1..=2_000_000;
const SAFE_RHO: f64 = 0.4;

pub(crate) const MODEL: Model = Model {
    name: "lerw",
    kernel_version: 1,
    keys: &["radius", "steps", "rho", "clock", "dt"],
    midpoint: |settings| {
        let semicircle = Semicircle::read(settings, DIMENSION, RADII, STEPS)?;
        Ok(Arc::new(Lerw(Task::Midpoint(semicircle, Clock::read(settings, DIMENSION)?))))
    },
    fvar: |settings| {
        let steps = settings.whole("steps", STEPS, None)?;
        Ok(Arc::new(Lerw(Task::Fvar(Variation::read(settings, steps, DIMENSION)?))))
    },
};

#[derive(Clone, Debug)]
struct Lerw(Task);

impl Lerw {
    fn sites(&self, key: &Key, index: u64) -> Vec<Point> {
        match self.0.steps() {
            Some(steps) => plain::finite(key.stream(index), steps),
            None => plain::infinite(key.stream(index), self.0.size()),
        }
    }
}

impl Experiment for Lerw {
    fn facts(&self) -> Facts {
        let steps = self.0.steps().unwrap_or(4 * libm::pow(self.0.size(), DIMENSION) as u64);
        self.0.facts(KAPPA, SAFE_RHO, 100 * steps)
    }

    fn kernel(&self, _: Simd) -> Kernel {
        Kernel::Independent(Box::new(self.clone()))
    }
}

impl Sampler for Lerw {
    fn run(&mut self, key: &Key, mut indices: Range<u64>, sink: &mut Sink<'_>) {
        let _ = indices.try_for_each(|index| sink(self.0.measure(&self.sites(key, index)).into()));
    }

    fn curve(&mut self, key: &Key, index: u64) -> Curve {
        self.0.curve(self.sites(key, index))
    }
}

/// The words that the infinite walk takes between two looks at whether it is far outside.
fn stretch_words(radius: f64) -> usize {
    ((radius * radius / 256.0) as usize).clamp(2, 256)
}
