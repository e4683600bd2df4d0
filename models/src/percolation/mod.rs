//! The exploration process of critical site percolation, which tends to SLE(6).
//!
//! The hexagons of the upper half plane are white or black with probability ½, except that those
//! on the real axis are white left of the origin and black right of it. The curve runs along
//! hexagons' edges with white on its left. An edge has length 1; the first step is the upper half
//! of the edge through the origin.
//!
//! The fast kernel takes about six steps a look-up in a table of 4 × 4 hexagons, draws eight curves
//! side by side, and measures them as they go. It gives the same samples as [`plain`].
//!
//! ```
//! use slelab_models::{Key, percolation::plain};
//!
//! let sites = plain::explore(Key::from_seed(1).stream(0), 50.0, u64::MAX);
//! assert!(sites.iter().all(|site| site.y >= 0.0));
//! assert!((50.0..51.0).contains(&sites.last().unwrap().norm()));
//! ```
//!
//! Source: T. Kennedy, "The Length of an SLE - Monte Carlo Studies".

mod circles;
mod colours;
mod grid;
mod lanes;
pub mod plain;
mod walker;
mod window;

use std::ops::RangeInclusive;
use std::sync::Arc;

use self::lanes::{LANES, Lanes};
use crate::lattice::{Clock, Semicircle, Task, Variation};
use crate::{Experiment, Facts, Kernel, Model, Point, Simd};

const KAPPA: f64 = 6.0;
const DIMENSION: f64 = 1.75;
const RADII: RangeInclusive<f64> = 2.0..=100_000.0;
const STEPS: RangeInclusive<u64> = 1..=400_000_000;
/// Up to here, all but about one walk in 10⁴ reach the semicircle.
const SAFE_RHO: f64 = 0.8;

/// The look-ups that a curve makes between two measurements.
const STRIDE: usize = 16;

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

#[derive(Debug)]
struct Percolation(Task);

impl Experiment for Percolation {
    fn facts(&self) -> Facts {
        self.0.facts(KAPPA, SAFE_RHO, (2 << 20) + LANES as u64 * self.0.clock_bytes())
    }

    fn kernel(&self, simd: Simd) -> Kernel {
        Kernel::Independent(Box::new(Lanes::new(&self.0, simd)))
    }
}

/// The vertex x half-widths of a hexagon to the right of the origin, and y half-edges above it.
#[inline]
fn position(x: i32, y: i32) -> Point {
    Point::new(f64::from(x) * 0.75f64.sqrt(), f64::from(y) * 0.5)
}
