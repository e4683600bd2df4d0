//! What the curves' shape says: κ by winding and by dimension, and whether they have a grain.

use std::f64::consts::{LN_2, SQRT_2};

use slelab_models::kappa::Record;

use super::means::{Means, roughness};
use super::{Estimate, Method, Outcome, Plotted, Test};
use crate::ladder::{self, Rung};
use crate::noisy::Noisy;

/// The smallest circle that is used, and the shortest chord, in steps.
const SMALLEST_CIRCLE: f64 = 4.0;
const SHORTEST_CHORD: f64 = 3.0;
/// The share of the winding that may be missed, as correlations are followed for only two octaves
/// and the boundary is a few discs away.
const MISSED_WINDING: f64 = 0.06;

/// The variance that the winding angle gains in an octave is κ·ln(2)/4.
fn winding_rungs(means: &Means) -> Vec<Rung> {
    let rung = |level: usize| {
        let kappa = means.of(|mean| {
            let sums = &mean.windings[level];
            (sums.squares[1] - sums.squares[0]) / sums.count * 4.0 / LN_2
        });
        means.rung(Record::disc(level) / 4.0, kappa, 0.01)
    };
    let is_wide = |&level: &usize| Record::disc(level) / 4.0 >= SMALLEST_CIRCLE * means.step();
    (0..Record::DISCS).filter(is_wide).map(rung).filter(|rung| rung.error.is_finite()).collect()
}

/// The method, and the variance of the angle against the radius.
pub fn winding(means: &Means) -> (Method, Vec<Plotted>) {
    let rungs = winding_rungs(means);
    let estimate = if rungs.len() < 2 {
        Err(too_coarse(means, SMALLEST_CIRCLE / (Record::disc(1) / 4.0)))
    } else {
        let kappa = ladder::fit(&rungs, &[-1.0]);
        let doubt = ladder::doubt(&rungs, kappa.value, &[&[-0.65], &[-1.5]]);
        Ok(Estimate::new(kappa.value, means.error(&kappa), &[doubt, MISSED_WINDING * kappa.value]))
    };
    let method = Method::new("winding", estimate, rungs.iter().map(Rung::plotted).collect());
    (method, winding_variance(means, &rungs))
}

/// The gains of the octaves, added up from the smallest.
fn winding_variance(means: &Means, rungs: &[Rung]) -> Vec<Plotted> {
    let up_to = |top: usize| {
        let sum = Noisy::sum(rungs[top..].iter().map(|rung| (LN_2 / 4.0, &rung.found)));
        means.plotted(2.0 * rungs[top].length, &sum)
    };
    let start = rungs.last().map(|rung| (rung.length, 0.0, 0.0));
    start.into_iter().chain((0..rungs.len()).rev().map(up_to)).collect()
}

/// κ = 8(d − 1), where halving the chord multiplies the number of chords by 2^d. A step lowers d by
/// a multiple of step/chord, and the curve's ends by a multiple of the chord.
pub fn dimension(means: &Means) -> Method {
    let typical = roughness(&means.all, 1);
    // The rougher the curve, the longer a chord must be before it stops feeling single sites.
    let shortest = SHORTEST_CHORD.max(typical);
    let rung = |level: usize| {
        let kappa = means.of(|mean| roughness(mean, level));
        // Short chords meet a lattice's sites in a way that depends on their exact length, and more so
        // on a rougher curve.
        let length = Record::chord(level + 1);
        let steps = Record::chord(level + 1) / means.step();
        means.rung(length, kappa, 0.003 + 0.25 * (typical / steps) * (typical / steps))
    };
    let is_long = |&level: &usize| Record::chord(level + 2) >= shortest * means.step();
    let rungs: Vec<_> = (1..Record::CHORDS - 2).filter(is_long).map(rung).collect();
    let estimate = if rungs.len() < 5 {
        Err(too_coarse(means, shortest / Record::chord(7)))
    } else {
        let kappa = ladder::fit(&rungs, &[-1.0, 1.0]);
        let doubt =
            ladder::doubt(&rungs, kappa.value, &[&[-0.8, 1.0], &[-1.3, 1.0], &[-1.0, SQRT_2]]);
        // The two biases overlap on a short ladder, and the fit then misses a part of each.
        let overlap = kappa.value * means.step() / rungs[0].length;
        Ok(Estimate::new(
            kappa.value,
            means.error(&kappa),
            &[doubt, overlap, ladder::stray_error(&rungs, &[-1.0, 1.0])],
        ))
    };
    Method::new("dimension", estimate, rungs.iter().map(Rung::plotted).collect())
}

/// SLE forgets the direction in which it set out: the mean of exp(2iφ), over the directions φ of its
/// chords, falls as chord^(κ/2). What is left as the chord tends to 0 is a grain, as from stretching.
///
/// Gives the largest stretch that the curves may have, too.
pub fn isotropy(means: &Means) -> (Outcome, Option<f64>) {
    /// The smallest circle, in steps, and the same if that leaves a stretch unseen.
    const SMALLEST: f64 = 6.0;
    const SMALLEST_IF_NEED_BE: f64 = 2.0;
    let last = |steps: f64| {
        (1..Record::DISCS).take_while(|&level| inner_radius(level) >= steps * means.step()).last()
    };
    let Some(finest) = last(SMALLEST_IF_NEED_BE) else {
        let reason = means.too_coarse(SMALLEST_IF_NEED_BE / inner_radius(1));
        return (Outcome::new("isotropic", Err(reason)), None);
    };
    let found: Vec<_> =
        (last(SMALLEST).unwrap_or(1)..=finest).map(|fine| grain(means, fine)).collect();
    let first_with_power = found.iter().position(|(_, largest)| *largest < super::verdict::STRETCH);
    let (test, largest) = found[first_with_power.unwrap_or(0)].clone();
    (Outcome::new("isotropic", Ok(test)), Some(largest).filter(|largest| largest.is_finite()))
}

fn inner_radius(level: usize) -> f64 {
    Record::disc(level) / 4.0
}

/// The test at one level, and the largest stretch that it allows.
fn grain(means: &Means, fine: usize) -> (Test, f64) {
    /// The grain that a lattice may give a circle, for each step over its radius.
    const LATTICE: f64 = 0.15;
    /// The share by which the power may be off.
    const DOUBT: f64 = 0.2;
    /// A stretch by s gives a straight line the grain 3/4·ln s, and a rough one more.
    const RESPONSE: f64 = 0.75;
    let coarse = fine.saturating_sub(2);
    let kappa = super::driving::kappa(&means.all, 1).max(0.2);
    let kept = libm::pow(inner_radius(fine) / inner_radius(coarse), kappa / 2.0);
    let grain = |mean: &Record, level: usize, part: usize| {
        mean.windings[level].grain[part] / mean.windings[level].count
    };
    let [cosine, sine] = [0, 1].map(|part| {
        means.of(|mean| (grain(mean, fine, part) - kept * grain(mean, coarse, part)) / (1.0 - kept))
    });
    let memory = libm::hypot(grain(&means.all, coarse, 0), grain(&means.all, coarse, 1));
    let allowance =
        DOUBT * memory * kept / (1.0 - kept) + LATTICE * means.step() / inner_radius(fine);
    let value = libm::hypot(cosine.value, sine.value);
    let error = means.error(&cosine).max(means.error(&sine));
    let excess = (value - allowance).max(0.0) / error;
    let p_value = libm::exp(-0.5 * excess * excess);
    let test =
        Test::new("isotropic", "the alignment of short chords", (value, error), allowance, p_value);
    (test, libm::exp((value + allowance + 3.0 * error) / RESPONSE))
}

fn too_coarse(means: &Means, needed: f64) -> String {
    if 1.0 / means.step() > needed {
        return "too few of the curves' points are far from the boundary".to_owned();
    }
    means.too_coarse(needed)
}
