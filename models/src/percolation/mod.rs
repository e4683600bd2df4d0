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
mod sites;
mod walker;
mod window;

use std::sync::Arc;

use self::lanes::{LANES, Lanes};
use self::sites::Sites;
use crate::lattice::{Limits, Reach};
use crate::source::{CurveSource, Generator, Shortcut, ShortcutSampler, Task};
use crate::{Failure, Geometry, Host, KeySpec, Point, Simd, SourceKind, keys};

/// Up to the safe `rho`, all but about one walk in 10⁴ reach the semicircle.
const LIMITS: Limits = Limits {
    kappa: 6.0,
    dimension: 1.75,
    radii: 2.0..=100_000.0,
    steps: 1..=400_000_000,
    safe_rho: 0.8,
};

/// The look-ups that a curve makes between two measurements.
const STRIDE: usize = 16;

const KEYS: [KeySpec; 3] = [KeySpec::STEPS, KeySpec::RADIUS, KeySpec::RHO];

pub(crate) const KIND: SourceKind = SourceKind {
    name: "percolation",
    kernel_version: 1,
    keys: &keys::names(&KEYS),
    declared: &KEYS,
    title: |_| "Percolation interface".to_owned(),
    picture: &[("radius", 300.0, &["steps", "rho"])],
    read: |settings, extent| Ok(Arc::new(Percolation(LIMITS.read(settings, extent)?))),
};

#[derive(Debug)]
struct Percolation(Reach);

impl CurveSource for Percolation {
    fn geometry(&self) -> Geometry {
        self.0.geometry
    }

    fn memory(&self) -> u64 {
        // A curve to the semicircle hardly ever has 4·R^d steps. Their list grows by doubling.
        let to_circle = 4.0 * libm::pow(self.0.radius(), LIMITS.dimension);
        let steps = (to_circle as u64).min(self.0.steps().unwrap_or(u64::MAX));
        2 * steps * size_of::<Point>() as u64 + (1 << 20)
    }

    fn warnings(&self) -> Vec<String> {
        self.0.warnings()
    }

    fn generator(&self, _: &dyn Host) -> Result<Generator, Failure> {
        Ok(Generator::Independent(Box::new(Sites::new(&self.0))))
    }

    fn shortcut(&self, task: &Task) -> Option<Arc<dyn Shortcut>> {
        Some(Arc::new(AsItWalks { reach: self.0, task: task.clone() }))
    }
}

/// Measures curves without keeping them.
#[derive(Debug)]
struct AsItWalks {
    reach: Reach,
    task: Task,
}

impl Shortcut for AsItWalks {
    fn memory(&self) -> u64 {
        let Task::MidpointByChords(chord) = self.task else { return 2 << 20 };
        // The chords' ends: a curve has some (R/chord)^d, unless they are shorter than its steps.
        let steps = libm::pow(self.reach.radius(), LIMITS.dimension);
        let ends = steps / libm::pow(chord, LIMITS.dimension).max(chord);
        (2 << 20) + LANES as u64 * (256.0 * ends) as u64
    }

    fn sampler(&self, simd: Simd) -> Box<dyn ShortcutSampler> {
        Box::new(Lanes::new(&self.reach, &self.task, simd))
    }
}

/// The vertex x half-widths of a hexagon to the right of the origin, and y half-edges above it.
#[inline]
fn position(x: i32, y: i32) -> Point {
    Point::new(f64::from(x) * 0.75f64.sqrt(), f64::from(y) * 0.5)
}
