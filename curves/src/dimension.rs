//! The fractal dimension of curves, from how the number N of chords falls with their length l.
//!
//! Chords are laid at lengths that rise by factors of √2, and fitted by ln N = a − d·ln l + b/l.
//! The last term takes up the effect of the curve's own step.
//!
//! Its error has two parts, added in quadrature. The statistical one is a jackknife over stretches
//! of the points, so that one long curve is enough, or the scatter about the fit if that is larger.
//! The systematic one is the most that d moves under other reasonable fits.

use std::f64::consts::SQRT_2;

use slelab_models::Ruler;

use crate::chord::FINEST;
use crate::{Curves, Error, Result};

/// The shortest chord, in the curves' steps.
const SHORTEST: f64 = 3.0;
/// The jackknife leaves out each of this many stretches in turn.
const STRETCHES: usize = 16;
/// A length counts only if it lays this many chords in all, and this many on the mean curve.
const FEWEST_CHORDS: f64 = 16.0;
const FEWEST_A_CURVE: f64 = 5.0;
/// Enough to fit three parameters with an octave left out.
const FEWEST_LENGTHS: usize = 6;

/// The unfinished chord counts as a half. That is right for a smooth curve, and about this much
/// too much for a rough one.
const END_DOUBT: f64 = 0.2;

/// A dimension, with its error.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Estimate {
    /// From 1 to 2.
    pub dimension: f64,
    /// One standard error, statistical and systematic together.
    pub error: f64,
    /// The shortest and the longest chord that it rests on.
    pub chords: (f64, f64),
}

/// The chords of one length.
struct Rung {
    length: f64,
    /// How many end in each stretch. A curve's unfinished chord counts as half.
    counts: [f64; STRETCHES],
}

/// A point of the fit.
struct Level {
    /// In units of the shortest chord.
    length: f64,
    log_count: f64,
    weight: f64,
}

/// Estimates the dimension that the curves share.
pub fn estimate(curves: &Curves) -> Result<Estimate> {
    let count = curves.shape().curves as f64;
    let mut rungs = ladder(curves)?;
    let enough = |rung: &&Rung| rung.total(None) >= FEWEST_CHORDS.max(FEWEST_A_CURVE * count);
    rungs.truncate(rungs.iter().take_while(enough).count());
    if rungs.len() < FEWEST_LENGTHS {
        return Err(Error::Unfit(
            "the curves have too few points to estimate their dimension: give --dimension".into(),
        ));
    }

    let all = levels(&rungs, count, None);
    let (dimension, scatter) = fit(&all, 1.0);
    let without = |stretch| fit(&levels(&rungs, count, Some(stretch)), 1.0).0;
    let replicas: [f64; STRETCHES] = std::array::from_fn(without);
    let mean = replicas.iter().sum::<f64>() / STRETCHES as f64;
    let squares: f64 = replicas.iter().map(|replica| (replica - mean).powi(2)).sum();
    let jackknife = (squares * (1.0 - 1.0 / STRETCHES as f64)).sqrt();

    let trim = |(level, rung): (&Level, &Rung)| Level {
        log_count: (rung.total(None) - END_DOUBT * count).ln(),
        ..*level
    };
    let trimmed: Vec<_> = all.iter().zip(&rungs).map(trim).collect();
    // A slower correction, less for each curve's end, and an octave left out at either side.
    let others =
        [(&all[..], 0.6), (&trimmed[..], 1.0), (&all[2..], 1.0), (&all[..all.len() - 2], 1.0)];
    let shifts = others.map(|(levels, decay)| (fit(levels, decay).0 - dimension).abs());
    let error = jackknife.max(scatter).hypot(shifts.into_iter().fold(0.0, f64::max));
    Ok(Estimate {
        dimension: dimension.clamp(1.0, 2.0),
        error: error.min(1.0),
        chords: (rungs[0].length, rungs[rungs.len() - 1].length),
    })
}

fn ladder(curves: &Curves) -> Result<Vec<Rung>> {
    let shape = curves.shape();
    let shortest = (SHORTEST * shape.step()).max(FINEST * shape.largest_reach);
    let mut rungs: Vec<_> = std::iter::successors(Some(shortest), |length| Some(length * SQRT_2))
        .take_while(|&length| length < shape.largest_reach)
        .map(|length| Rung { length, counts: [0.0; STRETCHES] })
        .collect();
    let fresh: Vec<_> = rungs.iter().map(|rung| Ruler::new(rung.length)).collect();
    let (stretch_points, mut passed) = (shape.points.div_ceil(STRETCHES as u64), 0u64);
    curves.each(|curve| {
        let (mut rulers, mut credited) = (fresh.clone(), vec![0; fresh.len()]);
        let mut credit = |rulers: &[Ruler], point: u64, unfinished: f64| {
            for ((rung, ruler), credited) in rungs.iter_mut().zip(rulers).zip(&mut credited) {
                let new = ruler.count() - std::mem::replace(credited, ruler.count());
                rung.counts[(point / stretch_points) as usize] += new as f64 + unfinished;
            }
        };
        curve.follow(curve.points() - 1, |from, to| {
            passed += 1;
            if passed.is_multiple_of(stretch_points) {
                credit(&rulers, passed - 1, 0.0);
            }
            rulers.iter_mut().for_each(|ruler| ruler.follow(from, to));
        })?;
        credit(&rulers, passed, 0.5);
        passed += 1;
        Ok(())
    })?;
    Ok(rungs)
}

impl Rung {
    fn total(&self, without: Option<usize>) -> f64 {
        self.counts.iter().sum::<f64>() - without.map_or(0.0, |stretch| self.counts[stretch])
    }
}

fn levels(rungs: &[Rung], curves: f64, without: Option<usize>) -> Vec<Level> {
    let level = |rung: &Rung| {
        let (chords, length) = (rung.total(None), rung.length / rungs[0].length);
        // ln N strays from the fit by chance, by part of a chord at each curve's end, where chords
        // meet a lattice's sites, and a little at every length.
        let strays = [(0.3 / chords).sqrt(), END_DOUBT * curves / chords, 0.1 / length, 0.005];
        let variance: f64 = strays.iter().map(|stray| stray * stray).sum();
        Level { length, log_count: rung.total(without).max(0.5).ln(), weight: 1.0 / variance }
    };
    rungs.iter().map(level).collect()
}

/// The d of ln N = a − d·ln l + b·l^−decay, and its error by the scatter about that curve.
fn fit(levels: &[Level], decay: f64) -> (f64, f64) {
    let column = |of: &dyn Fn(&Level) -> f64| -> Vec<f64> {
        levels.iter().map(|level| level.weight.sqrt() * of(level)).collect()
    };
    let dot = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f64>();
    // Least squares by Gram-Schmidt: what is left of `a` once `b` has explained what it can.
    let rest = |a: &[f64], b: &[f64]| -> Vec<f64> {
        let share = dot(a, b) / dot(b, b);
        a.iter().zip(b).map(|(a, b)| a - share * b).collect()
    };
    let constant = column(&|_| 1.0);
    let correction = rest(&column(&|level| level.length.powf(-decay)), &constant);
    let unexplained = |column: Vec<f64>| rest(&rest(&column, &constant), &correction);
    let x = unexplained(column(&|level| -level.length.ln()));
    let y = unexplained(column(&|level| level.log_count));
    let (residuals, freedom) = (rest(&y, &x), levels.len() as f64 - 3.0);
    (dot(&x, &y) / dot(&x, &x), (dot(&residuals, &residuals) / freedom / dot(&x, &x)).sqrt())
}
