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

use std::ops::{Range, RangeInclusive};
use std::sync::Arc;

use fearless_simd::dispatch;

use self::finite::Finite;
use self::infinite::Infinite;
use self::square::Site;
use crate::lattice::{Clock, Semicircle, Task, Variation};
use crate::{Curve, Experiment, Facts, Kernel, Key, Model, Point, Sampler, Simd, Sink, Stream};

const KAPPA: f64 = 2.0;
const DIMENSION: f64 = 1.25;
const RADII: RangeInclusive<f64> = 2.0..=100_000.0;
const STEPS: RangeInclusive<u64> = 1..=2_000_000;
const SAFE_RHO: f64 = 0.4;
/// For each site of the path: the site with room to grow, and two copies of its point.
const SITE_BYTES: u64 = 48;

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

#[derive(Debug)]
struct Lerw(Task);

impl Experiment for Lerw {
    fn facts(&self) -> Facts {
        // A path to the semicircle has about R^d steps, and hardly ever four times as many.
        let radius = self.0.size();
        let infinite =
            || 4 * SITE_BYTES * libm::pow(radius, DIMENSION) as u64 + Infinite::bytes(radius);
        let walk = self.0.steps().map_or_else(infinite, |steps| SITE_BYTES * steps);
        self.0.facts(KAPPA, SAFE_RHO, walk + self.0.clock_bytes() + (1 << 20))
    }

    fn kernel(&self, simd: Simd) -> Kernel {
        let radius = self.0.radius().unwrap_or(f64::INFINITY);
        let walk = match self.0.steps() {
            Some(steps) => Walk::Finite(Finite::new(steps, radius)),
            None => Walk::Infinite(Infinite::new(radius)),
        };
        Kernel::Independent(Box::new(Walker { task: self.0.clone(), simd, walk }))
    }
}

enum Walk {
    Finite(Finite),
    Infinite(Infinite),
}

struct Walker {
    task: Task,
    simd: Simd,
    walk: Walk,
}

impl Walker {
    fn sites(&mut self, mut stream: Stream) -> Vec<Point> {
        let points = |path: &[Site]| path.iter().map(|site| site.point()).collect();
        match &mut self.walk {
            Walk::Finite(walk) => dispatch!(self.simd.level(), _ => points(walk.walk(&mut stream))),
            Walk::Infinite(walk) => {
                dispatch!(self.simd.level(), _ => points(walk.walk(&mut stream)))
            }
        }
    }
}

impl Sampler for Walker {
    fn run(&mut self, key: &Key, indices: Range<u64>, sink: &mut Sink<'_>) {
        for index in indices {
            let sites = self.sites(key.stream(index));
            if sink(self.task.measure(&sites).into()).is_break() {
                return;
            }
        }
    }

    fn curve(&mut self, key: &Key, index: u64) -> Curve {
        let sites = self.sites(key.stream(index));
        self.task.curve(sites)
    }
}

/// The words that the infinite walk takes between two looks at whether it is far outside.
fn stretch_words(radius: f64) -> usize {
    ((radius * radius / 256.0) as usize).clamp(2, excursion::LONGEST)
}
