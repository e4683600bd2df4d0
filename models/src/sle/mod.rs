//! SLE(κ): chordal in the half plane and in a strip, and in a job also radial, dipolar and forced.
//!
//! **Definition.** The curve whose Loewner maps obey ∂g/∂t = 2/(g − √κ·B), for a Brownian motion B.
//! It runs from 0 to the unit semicircle or, mapped by ln((1 + z)/(1 − z))/π, from 0 to i.
//!
//! **Method.** Time is cut into steps, each with an explicit slit map ([`Scheme`]), and the tip
//! after step n is f₁ ∘ … ∘ fₙ(0). A step whose ends lie more than `dx` apart is bisected by a
//! Brownian bridge. Eight tips at a time go through a binary tree of series that stand for blocks
//! of maps, so that N steps cost about N log N. The scheme `"rational"` has rational functions in
//! place of the series, and also draws the other variants: each is a chordal curve with a drift.
//!
//! **Source.** T. Kennedy, "The Length of an SLE - Monte Carlo Studies", for the bisection, the
//! tilted slits and the idea of a series for a block.
//!
//! ```
//! use slelab_models::{Key, Simd, sle::Sle};
//!
//! let tips = Sle::new(6.0, 0.02).trace(Key::from_seed(1).stream(0), Simd::best()).tips;
//! assert!(tips.windows(2).all(|step| (step[1] - step[0]).norm() <= 0.02));
//! assert!(tips[tips.len() - 1].norm() >= 1.0);
//! ```

mod curves;
mod driving;
pub(crate) mod hull;
mod job;
pub(crate) mod lanes;
pub mod plain;
mod pockets;
pub(crate) mod rational;
pub(crate) mod series;
pub(crate) mod slit;
mod tracer;
mod yardstick;

pub use driving::Step;
pub(crate) use job::KIND;
pub use yardstick::to_strip;

use self::rational::Rational;
use self::slit::{Tilted, Vertical};
use self::tracer::{Adaptive, Tracer};
use crate::geometry::Variant;
#[allow(deprecated)]
pub use crate::released::models::SLE as MODEL;
use crate::{Domain, Point, Simd, Stream};

/// How the driving function goes from one end of a step to the other.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Scheme {
    /// By one jump, halfway through. The maps are vertical slits, and need only square roots.
    Vertical,
    /// As the square root of time. The maps are tilted slits, as in the paper.
    Tilted,
}

/// Which steps are bisected.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Refine {
    /// Those whose ends are more than `dx` apart, as in the paper.
    Ends,
    /// Also shorter ones that may close a pocket of many earlier steps. For κ > 4, this finds most
    /// of the long excursions into fjords that the ends of a step do not show.
    Pockets,
}

/// A law of discretised curves.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Sle {
    /// The driving function's variance per unit of time, between 0 and 8.
    pub kappa: f64,
    /// The longest segment of the curve, measured in its domain. It must be positive.
    pub dx: f64,
    /// Where lengths are measured, and where the curve ends.
    pub domain: Domain,
    /// The map of one step.
    pub scheme: Scheme,
    /// Which steps are bisected.
    pub refine: Refine,
}

impl Sle {
    /// In the half plane, with vertical slits and the paper's bisection.
    pub fn new(kappa: f64, dx: f64) -> Self {
        Self {
            kappa,
            dx,
            domain: Domain::HalfPlane,
            scheme: Scheme::Vertical,
            refine: Refine::Ends,
        }
    }

    /// The curve's fractal dimension, 1 + κ/8.
    pub fn dimension(&self) -> f64 {
        1.0 + self.kappa / 8.0
    }

    /// The curve that `stream` drives.
    pub fn trace(&self, stream: Stream, simd: Simd) -> Trace {
        self.tracer(simd).trace_one(stream)
    }

    /// The curve that `stream` drives by the scheme `"rational"`, whatever `self.scheme` is.
    ///
    /// Its maps are those of [`Scheme::Vertical`]. They are composed about three times as fast, and
    /// only to about `dx`/100. A stream gives one driving function at every `dx`.
    pub fn trace_rational(&self, stream: Stream, simd: Simd) -> Trace {
        Rational::new(self, Variant::Chordal, simd, 1).trace_one(stream)
    }

    fn tracer(&self, simd: Simd) -> Box<dyn Tracer> {
        match self.scheme {
            Scheme::Vertical => Box::new(Adaptive::<Vertical>::new(self, simd)),
            Scheme::Tilted => Box::new(Adaptive::<Tilted>::new(self, simd)),
        }
    }
}

/// A curve with its driving function.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Trace {
    /// The driving function.
    pub steps: Vec<Step>,
    /// The origin, then the tip after each step: in the half plane, whatever the domain.
    pub tips: Vec<Point>,
    /// How many steps were too long, but could be halved no further in time.
    pub floored: u32,
}

impl Trace {
    fn restart(&mut self) {
        self.steps.clear();
        self.tips.clear();
        self.tips.push(Point::ORIGIN);
        self.floored = 0;
    }

    #[inline]
    fn push(&mut self, step: Step, tip: Point, floored: bool) {
        self.steps.push(step);
        self.tips.push(tip);
        self.floored = self.floored.saturating_add(floored.into());
    }

    /// The last step's time, and its tip.
    #[inline]
    fn last(&self) -> (f64, Point) {
        (self.steps.last().map_or(0.0, |step| step.dt), self.tips[self.steps.len()])
    }
}
