//! What the lattice models share: their parameters, and the plain way to measure a list of sites.
//!
//! Lengths here are in lattice units, in which one step of the curve is 1. The fast kernels measure
//! as they walk, and are tested against these functions.

use std::ops::RangeInclusive;

use crate::fvar::{self, DT_RANGE};
use crate::{
    Curve, Domain, Facts, Invalid, Measure, Midpoint, Observation, Point, Settings, Value,
};

/// A chord of fewer steps than this sees the lattice, not the scaling limit.
const FEW_STEPS: f64 = 4.0;

/// In a smaller semicircle, lattice effects on a midpoint's law are of several percent.
const SMALL_RADIUS: f64 = 20.0;

/// A clock keeps some 1/dt points, which rules out the smallest `dt` that an fvar job may take.
const CLOCK_DT_RANGE: RangeInclusive<f64> = 1e-6..=1.0;

/// How a curve is halved.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Clock {
    /// By its steps.
    Steps,
    /// By fractal variation, with chords of this length when the radius or height is 1.
    Fvar {
        /// dt^(1/d).
        chord: f64,
        /// d.
        dimension: f64,
    },
}

impl Clock {
    /// Reads `clock`, and with `clock = "fvar"` its one `dt`.
    pub fn read(settings: &mut Settings<'_>, dimension: f64) -> Result<Self, Invalid> {
        if settings.choice("clock", &[("steps", false), ("fvar", true)], Some("steps"))? {
            let dt = settings.number("dt", CLOCK_DT_RANGE, None)?;
            Ok(Self::Fvar { chord: fvar::chord_length(dt, dimension), dimension })
        } else if settings.has("dt") {
            Err(Invalid::new("dt", "applies to a lattice midpoint job only with clock = \"fvar\""))
        } else {
            Ok(Self::Steps)
        }
    }

    /// A warning if the chord is a few steps long, when the radius or height is `size` steps.
    pub fn warning(self, size: f64) -> Option<String> {
        match self {
            Self::Steps => None,
            Self::Fvar { chord, .. } => short_chord_warning("`dt`", chord * size),
        }
    }

    /// The midpoint of a walk stopped at its first site on or beyond the semicircle.
    ///
    /// The step that crosses counts as a whole step; chords are laid up to the crossing itself.
    pub fn midpoint_in_semicircle(self, sites: &[Point], radius: f64) -> Observation {
        let crosses = |step: &[Point]| step[1].norm_squared() >= radius * radius;
        let Some(last) = sites.windows(2).position(crosses).map(|step| step + 1) else {
            return Observation::Short;
        };
        let exit = sites[last - 1].exit(sites[last], Point::ORIGIN, radius);
        let point = match self {
            Self::Steps => self.halve(&sites[..=last], radius),
            Self::Fvar { .. } => self.halve(&[&sites[..last], &[exit]].concat(), radius),
        };
        Observation::Midpoint(Midpoint {
            point,
            exit_theta: Some(exit.theta()),
            length: last as f64,
        })
    }

    /// The midpoint of a whole walk across a strip of this height.
    pub fn midpoint_in_strip(self, sites: &[Point], height: f64) -> Observation {
        if sites.is_empty() {
            return Observation::Short;
        }
        Observation::Midpoint(Midpoint {
            point: self.halve(sites, height),
            exit_theta: None,
            length: (sites.len() - 1) as f64,
        })
    }

    fn halve(self, sites: &[Point], size: f64) -> Point {
        let middle = match self {
            Self::Steps => sites[(sites.len() - 1) / 2].towards(sites[sites.len() / 2], 0.5),
            Self::Fvar { chord, dimension } => {
                fvar::Clock::new(sites, chord * size, dimension).midpoint()
            }
        };
        middle * (1.0 / size)
    }
}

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
        let rho = settings.number("rho", 1e-6..=10.0, None)?;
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

/// The fractal variation of a walk's first N steps, scaled by N^(−1/d).
#[derive(Clone, Debug, PartialEq)]
pub struct Variation {
    /// N.
    pub steps: u64,
    /// N^(1/d).
    pub extent: f64,
    /// The job's `dt`.
    pub dt: Vec<f64>,
    /// The chord for each `dt` in lattice units, (N·dt)^(1/d).
    pub chords: Vec<f64>,
}

impl Variation {
    /// Reads `dt`, for walks of this many steps.
    pub fn read(settings: &mut Settings<'_>, steps: u64, dimension: f64) -> Result<Self, Invalid> {
        let dt = settings.numbers("dt", DT_RANGE)?;
        let chord = |dt: &f64| fvar::chord_length(steps as f64 * dt, dimension);
        let chords = dt.iter().map(chord).collect();
        Ok(Self { steps, extent: extent(steps, dimension), dt, chords })
    }

    /// A warning for each chord that is a few steps long.
    pub fn warnings(&self) -> Vec<String> {
        let warn =
            |(&dt, &chord)| short_chord_warning(&format!("`dt` = {}", Value::Number(dt)), chord);
        self.dt.iter().zip(&self.chords).filter_map(warn).collect()
    }

    /// Counts chords along the first N steps.
    pub fn measure(&self, sites: &[Point]) -> Observation {
        match sites.get(..=self.steps as usize) {
            Some(sites) => Observation::Chords(fvar::count(sites, &self.chords)),
            None => Observation::Short,
        }
    }
}

/// What a job measures on a walk that is drawn afresh for each sample.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Task {
    Midpoint(Semicircle, Clock),
    Fvar(Variation),
}

impl Task {
    /// The number of steps at which the walk ends, if it does.
    pub fn steps(&self) -> Option<u64> {
        match self {
            Self::Midpoint(semicircle, _) => semicircle.finite.map(|(steps, _)| steps),
            Self::Fvar(variation) => Some(variation.steps),
        }
    }

    /// The radius beyond which the walk is not measured, if there is one.
    pub fn radius(&self) -> Option<f64> {
        match self {
            Self::Midpoint(semicircle, _) => Some(semicircle.radius),
            Self::Fvar(_) => None,
        }
    }

    /// The unit of the measurement, in steps.
    pub fn size(&self) -> f64 {
        match self {
            Self::Midpoint(semicircle, _) => semicircle.radius,
            Self::Fvar(variation) => variation.extent,
        }
    }

    /// A bound on the bytes that the chords' ends take, if the curve is halved by them.
    pub fn clock_bytes(&self) -> u64 {
        let Self::Midpoint(semicircle, Clock::Fvar { chord, dimension }) = self else { return 0 };
        // A curve has some 1/dt chords, unless they are shorter than its steps.
        let by_steps = libm::pow(semicircle.radius, dimension - 1.0) / chord;
        (256.0 * libm::pow(*chord, -dimension).min(by_steps)) as u64
    }

    /// The facts of a model whose `rho` is harmless up to `safe_rho`.
    pub fn facts(&self, kappa: f64, safe_rho: f64, memory: u64) -> Facts {
        let (measure, warnings) = match self {
            Self::Midpoint(semicircle, clock) => {
                let radius = semicircle.radius;
                let small = (radius < SMALL_RADIUS).then(|| {
                    format!("a radius of {radius:.1} lattice steps measures the lattice rather than the curve")
                });
                let warnings = [small, semicircle.warning(safe_rho), clock.warning(radius)];
                (Measure::Midpoint, warnings.into_iter().flatten().collect())
            }
            Self::Fvar(variation) => (Measure::Fvar(variation.dt.clone()), variation.warnings()),
        };
        let (domain, resolution) = (Domain::HalfPlane, 1.0 / self.size());
        Facts { measure, kappa, domain, resolution, schedule: None, memory, warnings }
    }

    /// Measures a walk the plain way.
    pub fn measure(&self, sites: &[Point]) -> Observation {
        match self {
            Self::Midpoint(semicircle, clock) => {
                clock.midpoint_in_semicircle(sites, semicircle.radius)
            }
            Self::Fvar(variation) => variation.measure(sites),
        }
    }

    /// The part of a walk that is measured, scaled.
    pub fn curve(&self, mut sites: Vec<Point>) -> Curve {
        if let Some(radius) = self.radius()
            && let Some(last) = sites.iter().position(|site| site.norm_squared() >= radius * radius)
        {
            sites.truncate(last + 1);
            sites[last] = sites[last - 1].exit(sites[last], Point::ORIGIN, radius);
        }
        let scale = 1.0 / self.size();
        Curve { points: sites.into_iter().map(|site| site * scale).collect(), capacity: None }
    }
}

/// N^(1/d): how far a walk of N steps goes, up to a constant.
pub fn extent(steps: u64, dimension: f64) -> f64 {
    libm::pow(steps as f64, 1.0 / dimension)
}

fn short_chord_warning(subject: &str, chord: f64) -> Option<String> {
    (chord < FEW_STEPS).then(|| {
        format!("{subject} gives a chord of {chord:.1} lattice steps, which measures the lattice rather than the curve")
    })
}
