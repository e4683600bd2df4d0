//! What the lattice models share: the keys that say how far a walk goes.
//!
//! Lengths here are in lattice units, in which one step of the curve is 1.

use std::ops::RangeInclusive;

#[allow(deprecated)]
pub use crate::released::lattice::{Clock, Variation};
use crate::source::Extent;
use crate::{End, Geometry, Invalid, Maker, Settings};

/// In a smaller semicircle, lattice effects on a midpoint's law are of several percent.
const SMALL_RADIUS: f64 = 20.0;

/// The semicircle of a midpoint job, and the most steps that a walk may take to reach it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Semicircle {
    /// Its radius.
    pub radius: f64,
    /// `steps` and `rho`, where the job gave these in place of `radius`.
    pub finite: Option<(u64, f64)>,
}

impl Semicircle {
    /// Reads `radius`, or else `steps` and `rho`.
    pub fn read(
        settings: &mut Settings<'_>,
        dimension: f64,
        radii: RangeInclusive<f64>,
        steps: RangeInclusive<u64>,
    ) -> Result<Self, Invalid> {
        match (settings.has("radius"), settings.has("steps") || settings.has("rho")) {
            (true, true) => Err(Invalid::new("radius", "cannot be given with `steps` or `rho`")),
            (false, false) => {
                Err(Invalid::new("radius", "is missing: give it, or `steps` and `rho`"))
            }
            (true, false) => {
                Ok(Self { radius: settings.number("radius", radii, None)?, finite: None })
            }
            (false, true) => Self::read_finite(settings, dimension, radii, steps),
        }
    }

    /// Reads `steps` = N and `rho`, which mean the radius ρ·N^(1/d).
    pub fn read_finite(
        settings: &mut Settings<'_>,
        dimension: f64,
        radii: RangeInclusive<f64>,
        steps: RangeInclusive<u64>,
    ) -> Result<Self, Invalid> {
        let steps = settings.whole("steps", steps, None)?;
        let rho = read_rho(settings)?;
        let radius = rho * extent(steps, dimension);
        if !radii.contains(&radius) {
            let (least, most) = radii.into_inner();
            let problem =
                format!("gives a radius of {radius:.1}, which must be from {least} to {most}");
            return Err(Invalid::new("rho", problem));
        }
        Ok(Self { radius, finite: Some((steps, rho)) })
    }

    /// A warning if `rho` is above the model's `safe` value.
    pub fn warning(self, safe: f64) -> Option<String> {
        let (_, rho) = self.finite.filter(|&(_, rho)| rho > safe)?;
        Some(format!(
            "`rho` = {rho} is large: above {safe}, the walk's finite length shows inside the semicircle"
        ))
    }
}

/// A lattice model's κ and dimension, and the sizes that it can take.
#[derive(Debug)]
pub(crate) struct Limits {
    pub kappa: f64,
    pub dimension: f64,
    pub radii: RangeInclusive<f64>,
    pub steps: RangeInclusive<u64>,
    /// Up to here, a walk's finite length does not show inside the semicircle.
    pub safe_rho: f64,
}

/// How far a walk goes.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Reach {
    pub geometry: Geometry,
    pub semicircle: Option<Semicircle>,
    safe_rho: f64,
}

impl Limits {
    /// Reads `radius`, `steps` and `rho`, as far as they apply.
    pub fn read(&self, settings: &mut Settings<'_>, extent: Extent) -> Result<Reach, Invalid> {
        let radii = self.radii.clone();
        let steps = self.steps.clone();
        Ok(match extent {
            Extent::ToBoundary => {
                self.up_to(Semicircle::read(settings, self.dimension, radii, steps)?)
            }
            Extent::FixedSteps => {
                let geometry = self.geometry().first(settings.whole("steps", steps, None)?);
                Reach { geometry, semicircle: None, safe_rho: self.safe_rho }
            }
        })
    }

    pub fn up_to(&self, semicircle: Semicircle) -> Reach {
        let geometry = self.geometry().within(semicircle.radius);
        Reach { geometry, semicircle: Some(semicircle), safe_rho: self.safe_rho }
    }

    fn geometry(&self) -> Geometry {
        Geometry::new(Maker::Lattice, self.kappa, self.dimension, 1.0)
    }
}

impl Reach {
    /// The number of steps at which the walk ends, if it does.
    pub fn steps(&self) -> Option<u64> {
        match self.geometry.end {
            End::Steps(steps) => Some(steps),
            _ => self.semicircle?.finite.map(|(steps, _)| steps),
        }
    }

    /// The radius beyond which the walk is not measured. It may be infinite.
    pub fn radius(&self) -> f64 {
        self.semicircle.map_or(f64::INFINITY, |semicircle| semicircle.radius)
    }

    pub fn warnings(&self) -> Vec<String> {
        let radius = self.radius();
        let small = (radius < SMALL_RADIUS).then(|| {
            format!(
                "a radius of {radius:.1} lattice steps measures the lattice rather than the curve"
            )
        });
        let finite = self.semicircle.and_then(|semicircle| semicircle.warning(self.safe_rho));
        small.into_iter().chain(finite).collect()
    }
}

pub(crate) fn read_rho(settings: &mut Settings<'_>) -> Result<f64, Invalid> {
    settings.number("rho", 1e-6..=10.0, None)
}

/// N^(1/d): how far a walk of N steps goes, up to a constant.
pub fn extent(steps: u64, dimension: f64) -> f64 {
    libm::pow(steps as f64, 1.0 / dimension)
}
