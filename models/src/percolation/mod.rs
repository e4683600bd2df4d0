//! The exploration process of critical site percolation, which tends to SLE(6).
//!
//! The hexagons of the upper half plane are white or black with probability ½, except that those
//! on the real axis are white left of the origin and black right of it. The curve runs along
//! hexagons' edges with white on its left. An edge has length 1; the first step is the upper half
//! of the edge through the origin.
//!
//! Source: T. Kennedy, "The Length of an SLE - Monte Carlo Studies".

mod colours;
pub mod plain;

use std::ops::{Range, RangeInclusive};
use std::sync::Arc;

use crate::lattice::{Clock, Semicircle, Task, Variation};
use crate::{Curve, Experiment, Facts, Kernel, Key, Model, Point, Sampler, Simd, Sink};

const KAPPA: f64 = 6.0;
const DIMENSION: f64 = 1.75;
const RADII: RangeInclusive<f64> = 2.0..=30_000.0;
const STEPS: RangeInclusive<u64> = 1..=100_000_000;
const SAFE_RHO: f64 = 0.3;

pub(crate) const MODEL: Model = Model {
    name: "percolation",
    kernel_version: 1,
    keys: &["radius", "steps", "rho", "clock", "dt"],
    midpoint: |settings| {
        let semicircle = Semicircle::read(settings, DIMENSION, RADII, STEPS)?;
        Ok(Arc::new(Percolation(Task::Midpoint(semicircle, Clock::read(settings, DIMENSION)?))))
    },
    fvar: |settings| {
        let steps = settings.whole("steps", STEPS, None)?;
        Ok(Arc::new(Percolation(Task::Fvar(Variation::read(settings, steps, DIMENSION)?))))
    },
};

#[derive(Clone, Debug)]
struct Percolation(Task);

impl Percolation {
    fn sites(&self, key: &Key, index: u64) -> Vec<Point> {
        let (radius, steps) = (self.0.radius(), self.0.steps());
        plain::explore(key.stream(index), radius.unwrap_or(f64::MAX), steps.unwrap_or(u64::MAX))
    }
}

impl Experiment for Percolation {
    fn facts(&self) -> Facts {
        self.0.facts(KAPPA, SAFE_RHO, (100.0 * libm::pow(self.0.size(), DIMENSION)) as u64)
    }

    fn kernel(&self, _: Simd) -> Kernel {
        Kernel::Independent(Box::new(self.clone()))
    }
}

impl Sampler for Percolation {
    fn run(&mut self, key: &Key, mut indices: Range<u64>, sink: &mut Sink<'_>) {
        let _ = indices.try_for_each(|index| sink(self.0.measure(&self.sites(key, index)).into()));
    }

    fn curve(&mut self, key: &Key, index: u64) -> Curve {
        self.0.curve(self.sites(key, index))
    }
}

/// The vertex x half-widths of a hexagon to the right of the origin, and y half-edges above it.
#[inline]
fn position(x: i32, y: i32) -> Point {
    Point::new(f64::from(x) * 0.75f64.sqrt(), f64::from(y) * 0.5)
}
