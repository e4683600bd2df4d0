//! The fractal variation of each curve, in the curves' own units.

use slelab_models::Meter;
use slelab_models::fvar::chord_length;

use crate::chord::check_chord;
use crate::{Curves, Result, Shape, Table, rough};

/// A chord of fewer of the curve's steps than this measures the steps rather than the curve.
pub(crate) const FEW_STEPS: f64 = 4.0;
/// The shortest default chord, in the curves' steps.
const SHORTEST_STEPS: f64 = 8.0;
/// The longest default chord is at most this share of the curves' mean reach.
const LONGEST_SHARE: f64 = 0.25;

/// From three to eight round values, largest first, with chords between the curves' step and their
/// size as far as there is room.
pub fn default_dts(shape: &Shape, dimension: f64) -> Vec<f64> {
    let largest = (LONGEST_SHARE * shape.reach()).powf(dimension);
    let smallest = (SHORTEST_STEPS * shape.step()).powf(dimension);
    let round = (-300..=largest.log10().ceil() as i32).rev().flat_map(|power| {
        [5, 2, 1].into_iter().filter_map(move |digit| format!("{digit}e{power}").parse().ok())
    });
    let mut dts: Vec<f64> = round.filter(|&dt| dt <= largest).take(8).collect();
    dts.truncate(dts.partition_point(|&dt| dt >= smallest).max(3));
    dts
}

/// Counts each curve's chords for each `dt`. The samples' facts hold the warnings.
#[deprecated(since = "0.1.2", note = "use `table`")]
#[allow(deprecated)]
pub fn measure(curves: &Curves, dimension: f64, dts: &[f64]) -> Result<crate::Samples> {
    crate::Samples::of(table(curves, dimension, dts)?)
}

/// The same as a table, whose description holds the warnings.
pub fn table(curves: &Curves, dimension: f64, dts: &[f64]) -> Result<Table> {
    let mut table = counts(curves, dimension, dts, 1)?;
    let shape = curves.shape();
    if shape.most_points as f64 > 1.1 * shape.fewest_points as f64 {
        table.description.warnings.push(format!(
            "the curves have from {} to {} points: any spread in their lengths adds to the \
             variance at every dt, and lowers the slope",
            shape.fewest_points, shape.most_points
        ));
    }
    Ok(table)
}

/// The same on up to this many threads, with no warnings but those about each curve's own value.
pub fn counts(curves: &Curves, dimension: f64, dts: &[f64], threads: usize) -> Result<Table> {
    let shape = curves.shape();
    let chords: Vec<_> = dts.iter().map(|&dt| chord_length(dt, dimension)).collect();
    dts.iter().zip(&chords).try_for_each(|(&dt, &chord)| check_chord(dt, chord, shape))?;
    let mut table = Table::measure(curves, &Meter::fvar(&shape.geometry(dimension), dts), threads)?;

    let mut without_chords = vec![0; dts.len()];
    for row in table.rows() {
        for (curves, count) in without_chords.iter_mut().zip(row?) {
            *curves += u64::from(count == 0.0);
        }
    }
    let warnings = &mut table.description.warnings;
    warnings.clear();
    for ((&dt, &chord), without) in dts.iter().zip(&chords).zip(without_chords) {
        warnings.extend(chord_warning(dt, chord, without, shape));
    }
    Ok(table)
}

fn chord_warning(dt: f64, chord: f64, without_chords: u64, shape: &Shape) -> Option<String> {
    let dt = rough(dt);
    let steps = chord / shape.step();
    if without_chords > 0 {
        return Some(format!(
            "dt = {dt} gives a chord of {}, longer than {without_chords} of the {} curves reach: \
             their fvar is 0",
            rough(chord),
            shape.curves
        ));
    }
    (steps < FEW_STEPS).then(|| {
        format!(
            "dt = {dt} gives a chord of {} of the curves' steps, which measures the steps rather \
             than the curve",
            rough(steps)
        )
    })
}
