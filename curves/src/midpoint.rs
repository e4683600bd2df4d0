//! The midpoint of each curve, up to where it first gets a given radius away from its first point.
//!
//! The rules are those of [`slelab_models::lattice::Clock`], which needs the curve in memory.

use slelab_models::fvar::{Chords, chord_length};
use slelab_models::{Measure, Midpoint, Observation, Point};

use crate::ruler::check_chord;
use crate::variation::FEW_STEPS;
use crate::{Curve, Curves, Error, Result, Samples, Shape, rough};

/// The chords that halve a curve are laid one by one, so a step may hold only so many.
const MOST_CHORDS_A_STEP: f64 = 16.0;
/// With fewer steps, or chords, to the radius, a midpoint's law is off by several percent.
const COARSE: f64 = 20.0;

/// How a curve is halved.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Clock {
    /// By its number of points.
    Steps,
    /// By fractal variation at this `dt`, in the curves' units; by default, a chord of four steps.
    Fvar(Option<f64>),
}

/// The midpoints, scaled to radius 1. The samples' facts hold the warnings.
pub fn measure(curves: &Curves, dimension: f64, radius: f64, clock: Clock) -> Result<Samples> {
    let shape = curves.shape();
    let chord = match clock {
        Clock::Steps => None,
        Clock::Fvar(dt) => Some(chord(dt, dimension, shape)?),
    };
    let mut samples = Samples::of_curves(Measure::Midpoint, dimension, shape.step() / radius);
    let (mut short, mut below) = (0, 0);
    curves.each(|curve| {
        let Some(mut stopped) = Stopped::at(curve, radius)? else {
            short += 1;
            return samples.push(&Observation::Short);
        };
        let middle = match chord {
            None => stopped.halve_by_steps()?,
            Some(chord) => stopped.halve_by_fvar(chord, dimension)?,
        };
        below += u64::from(middle.y < -2.0 * shape.step());
        samples.push(&Observation::Midpoint(Midpoint {
            point: middle * (1.0 / radius),
            exit_theta: Some(stopped.exit.theta()),
            length: stopped.steps as f64,
        }))
    })?;
    if short == shape.curves {
        return Err(Error::Unfit(format!(
            "no curve reaches the radius {}: the furthest gets {} from its first point",
            rough(radius),
            rough(shape.largest_reach)
        )));
    }
    samples.facts.warnings = warnings(shape, radius, chord, short, below);
    Ok(samples)
}

fn chord(dt: Option<f64>, dimension: f64, shape: &Shape) -> Result<f64> {
    let chord = dt.map_or(FEW_STEPS * shape.step(), |dt| chord_length(dt, dimension));
    let (dt, shortest) = (chord.powf(dimension), shape.step() / MOST_CHORDS_A_STEP);
    if chord < shortest {
        return Err(Error::Unfit(format!(
            "dt = {} is too small to halve the curves by: its chord is under 1/{MOST_CHORDS_A_STEP} \
             of their step, {}",
            rough(dt),
            rough(shape.step())
        )));
    }
    check_chord(dt, chord, shape).map(|()| chord)
}

fn warnings(shape: &Shape, radius: f64, chord: Option<f64>, short: u64, below: u64) -> Vec<String> {
    let mut warnings = Vec::new();
    if short > 0 {
        warnings.push(format!(
            "{short} of the {} curves never reach the radius and have no midpoint, which biases \
             the rest: give a smaller radius",
            shape.curves
        ));
    }
    if below > 0 {
        warnings.push(format!(
            "{below} midpoints lie below their curve's first point, where SLE in the half plane \
             never goes"
        ));
    }
    let (unit, name) = match chord {
        Some(chord) if chord > shape.step() => (chord, "chords"),
        _ => (shape.step(), "steps"),
    };
    if radius < COARSE * unit {
        let count = rough(radius / unit);
        warnings
            .push(format!("the radius is only {count} {name} long, so the midpoints are coarse"));
    }
    warnings
}

/// A curve up to its first point on or beyond the circle.
struct Stopped<'a, 'b> {
    curve: &'a mut Curve<'b>,
    steps: u64,
    /// Where the last step crosses the circle.
    exit: Point,
}

impl<'a, 'b> Stopped<'a, 'b> {
    fn at(curve: &'a mut Curve<'b>, radius: f64) -> Result<Option<Self>> {
        // A curve that was cut at the circle, and then rounded for the file, may end just inside.
        let (last, nearly) = (curve.points() - 1, radius * (1.0 - 1e-6));
        for steps in 1..=last {
            let (point, enough) =
                (curve.point(steps)?, if steps == last { nearly } else { radius });
            if point.norm_squared() >= enough * enough {
                let exit = curve.point(steps - 1)?.exit(point, Point::ORIGIN, radius);
                return Ok(Some(Self { curve, steps, exit }));
            }
        }
        Ok(None)
    }

    fn halve_by_steps(&mut self) -> Result<Point> {
        let before = self.curve.point(self.steps / 2)?;
        Ok(before.towards(self.curve.point(self.steps.div_ceil(2))?, 0.5))
    }

    /// Lays the chords twice: to count them, and to find the ends of the middle one.
    fn halve_by_fvar(&mut self, chord: f64, dimension: f64) -> Result<Point> {
        let all = self.lay(chord, |_| ())?;
        let half = (all.count() as f64 + all.unfinished(self.exit, dimension)) / 2.0;
        let (mut ends, mut laid) = ([Point::ORIGIN, self.exit], 0u64);
        self.lay(chord, |end| {
            laid += 1;
            if let Some(place @ 0..2) = laid.checked_sub(half as u64) {
                ends[place as usize] = end;
            }
        })?;
        Ok(ends[0].towards(ends[1], if all.count() == 0 { 0.5 } else { half.fract() }))
    }

    fn lay(&mut self, chord: f64, mut ended: impl FnMut(Point)) -> Result<Chords> {
        let mut chords = Chords::new(Point::ORIGIN, chord);
        self.curve.follow(self.steps - 1, |from, to| chords.follow(from, to, &mut ended))?;
        chords.follow(self.curve.point(self.steps - 1)?, self.exit, ended);
        Ok(chords)
    }
}
