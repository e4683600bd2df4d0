//! Points that are equally spaced along a curve, by some clock.

use crate::fvar::Chords;
use crate::{Failure, Point};

/// The default chord, in the steps that a typical point lies on. It is about 2·`dx` for an SLE.
const CHORD_IN_STEPS: f64 = 3.0;
/// The most chords that are laid.
const MOST_CHORDS: f64 = 1e8;

/// What runs evenly.
#[derive(Clone, Copy, Debug)]
pub enum Pace {
    /// The number of steps.
    Steps,
    /// Fractal variation. Within a chord it runs as the polyline's length does.
    Fvar {
        dimension: f64,
        /// By default a few steps.
        chord: Option<f64>,
    },
}

/// `count` points of the polyline, from its first to its last. There must be two or more.
pub fn resample(curve: &[Point], count: usize, pace: Pace) -> Result<Vec<Point>, Failure> {
    let last = *curve.last().ok_or_else(|| Failure::new("the curve has no points"))?;
    let mut along = vec![0.0];
    for step in curve.windows(2) {
        let length = if matches!(pace, Pace::Steps) { 1.0 } else { (step[1] - step[0]).norm() };
        along.push(along[along.len() - 1] + length);
    }
    let length = along[curve.len() - 1];
    if length == 0.0 {
        return Ok(vec![last; count]);
    }
    let (ends, time) = match pace {
        Pace::Steps => (vec![0.0, length], 1.0),
        Pace::Fvar { dimension, chord } => chord_ends(curve, &along, dimension, chord)?,
    };
    let point = |number: usize| {
        let now = time * number as f64 / (count - 1) as f64;
        let chord = (now as usize).min(ends.len() - 2);
        let share = (now - chord as f64) / (time - chord as f64).min(1.0);
        let place = ends[chord] + share * (ends[chord + 1] - ends[chord]);
        match along.partition_point(|&along| along <= place) {
            after if after == curve.len() => last,
            after => {
                let share = (place - along[after - 1]) / (along[after] - along[after - 1]);
                curve[after - 1].towards(curve[after], share)
            }
        }
    };
    Ok((0..count - 1).map(point).chain([last]).collect())
}

/// The length up to each chord's end, from 0 to the whole, and the number of chords. The unfinished
/// one counts for a part.
fn chord_ends(
    curve: &[Point],
    along: &[f64],
    dimension: f64,
    chord: Option<f64>,
) -> Result<(Vec<f64>, f64), Failure> {
    let length = along[curve.len() - 1];
    let squares: f64 = along.windows(2).map(|pair| (pair[1] - pair[0]) * (pair[1] - pair[0])).sum();
    let chord = chord.unwrap_or(CHORD_IN_STEPS * squares / length);
    let furthest = curve.iter().map(|point| point.norm()).fold(0.0, f64::max);
    if length > MOST_CHORDS * chord || furthest > 1e13 * chord {
        return Err(Failure::new("the chords are too short for this curve: give a larger dt"));
    }
    let mut chords = Chords::new(curve[0], chord);
    let mut ends = vec![0.0];
    for (step, before) in curve.windows(2).zip(along) {
        chords.follow(step[0], step[1], |end| ends.push(before + (end - step[0]).norm()));
    }
    let time = chords.count() as f64 + chords.unfinished(curve[curve.len() - 1], dimension);
    // A last chord that takes no time is part of the one before.
    ends.truncate((time.ceil() as usize).max(1));
    ends.push(length);
    Ok((ends, if time > 0.0 { time } else { 1.0 }))
}
