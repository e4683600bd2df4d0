//! The loop-erased random walk in the half plane, which tends to SLE(2).
//!
//! The *excursion* is the simple random walk on the square lattice, conditioned to stay above the
//! real axis: from height y it steps up with probability (y + 1)/4y and down with (y − 1)/4y. Its
//! loops are erased in the order in which they close. There are two ways to end it:
//!
//! - With `steps`, as in the paper, it stops when the erased path first has that many steps.
//! - With `radius` it goes on for ever, so no later loop is missed. Far from the semicircle it
//!   leaps, and escapes with the exact probability; this changes no probability by more than 10⁻¹⁰.
//!
//! The fast kernels erase many steps at a time, by following last exits. They give the same
//! samples as [`plain`].
//!
//! ```
//! use slelab_models::{Key, lerw::plain};
//!
//! let stream = Key::from_seed(1).stream(0);
//! assert_eq!(plain::finite(stream.clone(), 100).len(), 101);
//! assert!((30.0..31.0).contains(&plain::infinite(stream, 30.0).last().unwrap().norm()));
//! ```
//!
//! Source: T. Kennedy, "The Length of an SLE - Monte Carlo Studies".

mod binomial;
mod excursion;
mod exits;
mod finite;
mod infinite;
mod journal;
mod outside;
pub mod plain;
mod square;

use std::ops::Range;
use std::sync::Arc;

use fearless_simd::dispatch;

use self::finite::Finite;
use self::infinite::Infinite;
use self::square::Site;
use crate::lattice::{Limits, Reach};
use crate::source::{CurveSource, Generator};
use crate::{
    CurveSink, Failure, Geometry, Host, Independent, Key, KeySpec, Point, Simd, SourceKind, Stream,
    keys,
};

const LIMITS: Limits = Limits {
    kappa: 2.0,
    dimension: 1.25,
    radii: 2.0..=100_000.0,
    steps: 1..=2_000_000,
    safe_rho: 0.4,
};
/// For each site of the path: the site with room to grow, and two copies of its point.
const SITE_BYTES: u64 = 48;

const KEYS: [KeySpec; 3] = [KeySpec::STEPS, KeySpec::RADIUS, KeySpec::RHO];

pub(crate) const KIND: SourceKind = SourceKind {
    name: "lerw",
    kernel_version: 1,
    keys: &keys::names(&KEYS),
    declared: &KEYS,
    title: |_| "Loop-erased walk".to_owned(),
    picture: &[("radius", 2000.0, &["steps", "rho"])],
    read: |settings, extent| Ok(Arc::new(Lerw(LIMITS.read(settings, extent)?))),
};

#[derive(Debug)]
struct Lerw(Reach);

impl CurveSource for Lerw {
    fn geometry(&self) -> Geometry {
        self.0.geometry
    }

    fn memory(&self) -> u64 {
        // A path to the semicircle has about R^d steps, and hardly ever four times as many.
        let radius = self.0.radius();
        let infinite = || {
            4 * SITE_BYTES * libm::pow(radius, LIMITS.dimension) as u64 + Infinite::bytes(radius)
        };
        self.0.steps().map_or_else(infinite, |steps| SITE_BYTES * steps) + (1 << 20)
    }

    fn warnings(&self) -> Vec<String> {
        self.0.warnings()
    }

    fn generator(&self, host: &dyn Host) -> Result<Generator, Failure> {
        let walk = match self.0.steps() {
            Some(steps) => Walk::Finite(Finite::new(steps, self.0.radius())),
            None => Walk::Infinite(Infinite::new(self.0.radius())),
        };
        Ok(Generator::Independent(Box::new(Walker { simd: host.simd(), walk })))
    }
}

enum Walk {
    Finite(Finite),
    Infinite(Infinite),
}

struct Walker {
    simd: Simd,
    walk: Walk,
}

impl Walker {
    fn sites(&mut self, mut stream: Stream) -> Vec<Point> {
        let points = |path: &[Site]| path.iter().map(|site| site.point()).collect();
        match &mut self.walk {
            Walk::Finite(walk) => dispatch!(self.simd.level(), _ => points(walk.walk(&mut stream))),
            Walk::Infinite(walk) => {
                dispatch!(self.simd.level(), simd => points(walk.walk(simd, &mut stream)))
            }
        }
    }
}

impl Independent for Walker {
    fn draw(
        &mut self,
        key: &Key,
        mut indices: Range<u64>,
        sink: &mut CurveSink<'_>,
    ) -> Result<(), Failure> {
        let _ = indices.try_for_each(|index| sink(Some(self.sites(key.stream(index))[..].into())));
        Ok(())
    }
}

/// The words that the infinite walk takes between two looks at whether it is far outside.
fn stretch_words(radius: f64) -> usize {
    ((radius * radius / 256.0) as usize).clamp(2, excursion::LONGEST)
}
