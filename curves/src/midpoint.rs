//! The midpoint of each curve, with warnings that suit a user's data.

use slelab_models::fvar::chord_length;
use slelab_models::{Description, Domain, Geometry, Meter};

use crate::chord::check_chord;
use crate::variation::FEW_STEPS;
use crate::{Curves, Error, Result, Shape, Table, rough};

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
#[deprecated(since = "0.1.2", note = "use `table`")]
#[allow(deprecated)]
pub fn measure(
    curves: &Curves,
    dimension: f64,
    radius: f64,
    clock: Clock,
) -> Result<crate::Samples> {
    let geometry = curves.shape().geometry(dimension).within(radius);
    crate::Samples::of(table(curves, &clock.meter(&geometry, curves.shape())?)?)
}

impl Clock {
    /// What finds midpoints by this clock, on curves of this geometry and shape.
    pub fn meter(self, geometry: &Geometry, shape: &Shape) -> Result<Meter> {
        let chord = match self {
            Self::Steps => None,
            Self::Fvar(dt) => Some(chord(dt, geometry.dimension, shape)?),
        };
        Ok(Meter::midpoint(geometry, chord))
    }
}

/// The midpoints that a meter finds. The table's description holds the warnings.
pub fn table(curves: &Curves, meter: &Meter) -> Result<Table> {
    let mut table = Table::measure(curves, meter, 1)?;
    let shape = curves.shape();
    let geometry = table.description.geometry;
    let mut short = 0;
    let mut below = 0;
    for row in table.rows() {
        let row = row?;
        short += u64::from(Description::is_short(&row));
        below += u64::from(row[1] < -2.0 * geometry.resolution());
    }
    if short == shape.curves {
        return Err(Error::Unfit(format!(
            "no curve reaches the radius {}: the furthest gets {} from its first point",
            rough(geometry.unit),
            rough(shape.largest_reach)
        )));
    }
    let chord = meter.halving_chord();
    // The default chord is as short as is sensible, and rounding must not make it look shorter.
    table.description.warnings.retain(|_| chord.is_none());
    table.description.warnings.extend(warnings(shape, &geometry, chord, short, below));
    Ok(table)
}

fn chord(dt: Option<f64>, dimension: f64, shape: &Shape) -> Result<f64> {
    let chord = dt.map_or(FEW_STEPS * shape.step(), |dt| chord_length(dt, dimension));
    let dt = chord.powf(dimension);
    let shortest = shape.step() / MOST_CHORDS_A_STEP;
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

fn warnings(
    shape: &Shape,
    geometry: &Geometry,
    chord: Option<f64>,
    short: u64,
    below: u64,
) -> Vec<String> {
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
    if geometry.unit < COARSE * unit {
        let count = rough(geometry.unit / unit);
        let size = if geometry.domain == Domain::Strip { "height" } else { "radius" };
        warnings
            .push(format!("the {size} is only {count} {name} long, so the midpoints are coarse"));
    }
    warnings
}
