//! What a source says of its curves, which is all that a measurement may know of them.

use std::ops::RangeInclusive;

use crate::specimen::Output;
use crate::{Bias, Failure, Value};

/// A length of fewer lattice steps than this sees the lattice, not the scaling limit.
const FEW_STEPS: f64 = 4.0;
/// The values that a key may take in a user's own units: the limits of coordinates, squared.
const ANY_SIZE: RangeInclusive<f64> = 1e-60..=1e60;

/// Where a curve lives.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Domain {
    /// y > 0, from the origin to infinity.
    HalfPlane,
    /// 0 < y < 1, from the origin to i.
    Strip,
}

/// Where a source's curves or fields live. A [`Domain`] is a view of it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Region {
    /// As [`Domain::HalfPlane`].
    HalfPlane,
    /// As [`Domain::Strip`].
    Strip,
    /// No boundary is known. Its [`Domain`] is the half plane.
    Plane,
    /// |z| < 1, from 1 to the origin. Its [`Domain`] is the half plane.
    Disc,
    /// Each side of a field joins the opposite one. Its [`Domain`] is the half plane.
    Torus,
}

impl Region {
    /// For a sentence: "in the …".
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::HalfPlane => "half plane",
            Self::Strip => "strip",
            Self::Plane => "plane",
            Self::Disc => "disc",
            Self::Torus => "torus",
        }
    }
}

/// Which SLE a source's curves are, or tend to.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Variant {
    Chordal,
    /// To the centre of a disc.
    Radial,
    /// To anywhere on the far side of a strip.
    Dipolar,
    /// SLE(κ; ρ), with these weights on the left and on the right of the start.
    Forced([f64; 2]),
}

/// Where the measured part of a curve ends. A curve that does not get there is *short*.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum End {
    /// Where it first crosses the circle of radius [`Geometry::unit`] about the origin.
    Circle,
    /// After so many steps.
    Steps(u64),
    /// At its last point.
    Last,
}

/// What kind of thing makes the curves.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Maker {
    /// A lattice model. Its steps have length 1, and count as its time.
    Lattice,
    /// A continuous curve, cut into segments whose number means nothing.
    Continuum,
    /// A user's program. Its steps may have any length.
    Program,
    /// A user's file or array. Its steps may have any length, and keys are in its own units.
    Data,
}

/// The domain, sizes and dimension of a source's curves. Lengths are in the source's own units.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Geometry {
    /// What makes the curves.
    pub maker: Maker,
    /// Where they live.
    pub domain: Domain,
    /// The κ of the SLE that they are, or are believed to tend to.
    pub kappa: f64,
    /// Their fractal dimension d.
    pub dimension: f64,
    /// Where their measured part ends.
    pub end: End,
    /// The length that results are scaled to 1: the radius, the strip's height, or N^(1/d).
    pub unit: f64,
    /// The length of a step, or zero if that is not known.
    pub step: f64,
    /// Whether the first and last steps are half as long as the others, and count as one together.
    pub(crate) has_half_steps: bool,
    /// None if it is that of a lattice.
    pub(crate) bias: Option<Bias>,
    /// If `domain` does not say it.
    pub(crate) region: Option<Region>,
    pub(crate) variant: Variant,
    pub(crate) output: Output,
    pub(crate) label: Option<f64>,
}

impl Geometry {
    /// Curves in the half plane that end at their last point, and are not scaled.
    pub(crate) fn new(maker: Maker, kappa: f64, dimension: f64, step: f64) -> Self {
        Self {
            maker,
            domain: Domain::HalfPlane,
            kappa,
            dimension,
            end: End::Last,
            unit: 1.0,
            step,
            has_half_steps: false,
            bias: None,
            region: None,
            variant: Variant::Chordal,
            output: Output::Curves,
            label: None,
        }
    }

    /// A user's curves of this dimension and mean step, whole and in their own units.
    pub fn of_data(dimension: f64, step: f64) -> Self {
        Self::of_dimension(Maker::Data, dimension, step)
    }

    /// With the κ of an SLE of this dimension.
    pub(crate) fn of_dimension(maker: Maker, dimension: f64, step: f64) -> Self {
        Self::new(maker, 8.0 * (dimension - 1.0), dimension, step)
    }

    /// The same curves, up to a circle of this radius.
    pub fn within(self, radius: f64) -> Self {
        Self { end: End::Circle, unit: radius, ..self }
    }

    /// The same curves, across a strip of this height.
    pub fn across(self, height: f64) -> Self {
        Self { domain: Domain::Strip, end: End::Last, unit: height, ..self }
    }

    /// The same curves, to the centre of a disc of this radius.
    pub(crate) fn in_disc(self, radius: f64) -> Self {
        Self { region: Some(Region::Disc), variant: Variant::Radial, unit: radius, ..self }
    }

    /// The first N steps of the same curves, scaled by N^(−1/d).
    pub(crate) fn first(self, steps: u64) -> Self {
        let unit = crate::lattice::extent(steps, self.dimension);
        Self { end: End::Steps(steps), unit, ..self }
    }

    /// Where the curves live.
    pub fn region(&self) -> Region {
        self.region.unwrap_or(match self.domain {
            Domain::HalfPlane => Region::HalfPlane,
            Domain::Strip => Region::Strip,
        })
    }

    /// Whether force points give the curves' driving function a drift.
    #[doc(hidden)]
    pub fn is_forced(&self) -> bool {
        matches!(self.variant, Variant::Forced(weights) if weights != [0.0; 2])
    }

    /// A sentence if both sources are known to tend to different kinds of SLE, whatever their κ.
    #[doc(hidden)]
    pub fn differs_in_kind(&self, other: &Self) -> Option<String> {
        let kind = |geometry: &Self| match geometry.variant {
            _ if geometry.is_foreign() => None,
            Variant::Radial => Some("radial".to_owned()),
            Variant::Dipolar => Some("dipolar".to_owned()),
            Variant::Forced([left, right]) if geometry.is_forced() => {
                Some(format!("forced, with the weights {left} and {right}"))
            }
            _ => Some("chordal".to_owned()),
        };
        let (one, another) = (kind(self)?, kind(other)?);
        (one != another)
            .then(|| format!("their laws should differ: one job is {one}, and the other {another}"))
    }

    /// What the source yields.
    #[doc(hidden)]
    pub fn output(&self) -> Output {
        self.output
    }

    /// If a field's values are labels: the one that is taken against the others.
    #[doc(hidden)]
    pub fn label(&self) -> Option<f64> {
        self.label
    }

    /// An error unless it is this.
    #[doc(hidden)]
    pub fn check_has(&self, wanted: Output) -> Result<(), Failure> {
        if self.output == wanted {
            return Ok(());
        }
        let [has, wanted] = [self.output, wanted].map(Output::name);
        Err(Failure::for_good(format!("the job has {has}, and no {wanted}")))
    }

    /// A step, in the units of results.
    pub fn resolution(&self) -> f64 {
        self.step / self.unit
    }

    /// How the curves differ from their scaling limit. None if the length of a step is not known.
    pub fn bias(&self) -> Option<Bias> {
        let remedy = match (self.is_foreign(), self.domain) {
            (true, _) => "draw larger curves",
            (false, Domain::HalfPlane) => "raise `radius`, or `steps`",
            (false, Domain::Strip) => "raise `rows` and `columns`",
        };
        let of_lattice = || Bias::of_lattice(self.resolution(), self.dimension, remedy);
        self.bias.or((self.step > 0.0).then(of_lattice))
    }

    /// Whether the curves come from outside, so that nothing is known of their steps.
    pub(crate) fn is_foreign(&self) -> bool {
        matches!(self.maker, Maker::Program | Maker::Data)
    }

    /// The length that a key such as `dt` takes for 1.
    pub(crate) fn unit_of_keys(&self) -> f64 {
        if self.maker == Maker::Data { 1.0 } else { self.unit }
    }

    /// The values that a key may take here, given those that it may take in a job.
    pub(crate) fn range(&self, in_a_job: RangeInclusive<f64>) -> RangeInclusive<f64> {
        if self.maker == Maker::Data { ANY_SIZE } else { in_a_job }
    }

    /// A warning if this value of a key gives a `what`, such as "chord", of a length that is too
    /// near the curve's own step.
    pub(crate) fn too_fine(&self, key: (&str, f64), what: &str, length: f64) -> Option<String> {
        let subject = format!("`{}` = {} gives a {what} of", key.0, Value::Number(key.1));
        let steps = length / self.step;
        let dx = self.step;
        match self.maker {
            Maker::Lattice | Maker::Program if steps < FEW_STEPS => Some(format!(
                "{subject} {steps:.1} lattice steps, which measures the lattice rather than the curve"
            )),
            Maker::Data if steps < FEW_STEPS => Some(format!(
                "{subject} {steps:.1} of the curves' steps, which measures the steps rather than the curve"
            )),
            // The slack lets a key that was rounded to three digits stand for a length of dx.
            Maker::Continuum if steps < 0.99 => Some(format!(
                "{subject} {length:.2e}, below `dx` = {dx}, which measures the straight segments rather than the curve"
            )),
            _ => None,
        }
    }
}
