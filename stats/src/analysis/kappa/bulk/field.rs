//! Tests that a field is critical at its level, and the causes if it is not.

use slelab_models::bulk::Record;

use super::scales::{Scales, roughness, share, sums};
use crate::analysis::kappa::{Outcome, Test};
use crate::noisy::Noisy;

/// The share of the lines that may be missing at a disc, and at the largest that a field holds,
/// whose size it feels.
const MISSING: f64 = 0.12;
const MISSING_AT_TOP: f64 = 0.5;
/// The contrast is taken at the largest disc that gives it this error, and has so many steps.
const CONTRAST_ERROR: f64 = 0.03;
const CONTRAST_STEPS: f64 = 48.0;
/// Below this exponent, correlations are too short to change κ.
const SHORT_RANGED: f64 = -1.5;
/// The exponent may rise by this in an octave. This share of any more is a doubt of κ.
const SETTLED: f64 = 0.04;
const UNSETTLED: f64 = 0.4;
/// A tilt gives a linear function so many times the weight of a quadratic one, and at least this
/// share of the variance.
const TILT_RATIO: f64 = 12.0;
const TILT_SHARE: f64 = 1e-4;

/// Of a critical field's lines that get some way, the share 2^(d − 2) gets twice as far. Off the
/// critical level they die out. Gives the disc at which most are missing, too.
pub fn critical(scales: &Scales) -> (Outcome, usize) {
    let all = &scales.groups.all;
    let discs = all.discs.iter().take_while(|sums| sums.area > 0.0).count();
    let test = |disc: usize| {
        let inner = sums(all, disc - 1);
        let expected = libm::exp2(roughness(&inner, 2).clamp(0.0, 8.0) / 8.0 - 1.0);
        let missing = scales.groups.of(|record| 1.0 - share(record, disc) / expected);
        let allowance = if disc + 1 == discs { MISSING_AT_TOP } else { MISSING };
        // Where no line gets so far there is no scatter, but about this many might have.
        let due = inner.length * expected * sums(all, disc).area
            / inner.area
            / (20.0 * inner.arms[3] / inner.length);
        let due = due * scales.groups.basis.worth(all.fields as u64) / all.fields;
        let error = scales.groups.error(&missing).max(1.0 / due.sqrt());
        let p_value =
            libm::erfc((missing.value - allowance).max(0.0) / error / std::f64::consts::SQRT_2);
        (
            Test::new(
                "critical",
                "the share of long lines that is missing",
                (missing.value, error),
                allowance,
                p_value,
            ),
            disc,
        )
    };
    let tests = (1..discs).map(test).filter(|(test, _)| (test.value + test.p_value).is_finite());
    let worst = tests.min_by(|(a, _), (b, _)| {
        a.p_value
            .total_cmp(&b.p_value)
            .then((b.value - b.allowance).total_cmp(&(a.value - a.allowance)))
    });
    let disc = worst.as_ref().map_or(0, |worst| worst.1);
    let reason = if discs < 2 { "the fields are too small" } else { "no line is long enough" };
    (Outcome::new("critical", worst.map(|worst| worst.0).ok_or(reason.to_owned())), disc)
}

/// The exponent of the wavelets' variance against their size, of being above the level, between two
/// discs. It is −2 for noise, and at most 0 for any conformal field. For a surface with the Hurst
/// exponent H it is about H.
fn contrast(scales: &Scales, low: usize, top: usize) -> Noisy {
    let variance =
        |record: &Record, disc| sums(record, disc).contrast[1] / sums(record, disc).contrast[0];
    scales
        .groups
        .of(|record| libm::log2(variance(record, top) / variance(record, low)) / (top - low) as f64)
}

/// The disc up to which the contrast is taken. The largest sizes have few squares, and at the
/// smallest any smooth field has a rising contrast.
fn contrast_disc(scales: &Scales) -> Option<usize> {
    let discs = scales.groups.all.discs.iter().take_while(|sums| sums.contrast[0] > 0.0).count();
    let least =
        (1..discs).find(|&disc| scales.steps(disc) >= CONTRAST_STEPS).or((1..discs).last())?;
    let is_precise = |&top: &usize| {
        scales.groups.error(&contrast(scales, top.saturating_sub(2), top)) <= CONTRAST_ERROR
    };
    Some((least..discs).rfind(is_precise).unwrap_or(least))
}

pub fn flat(scales: &Scales) -> Outcome {
    let test = contrast_disc(scales).map(|top| {
        let found = contrast(scales, top.saturating_sub(2), top);
        let p_value = scales.groups.chance(&found, found.value);
        let statistic = "the exponent of the field's contrast against size";
        Test::new("flat", statistic, (found.value, scales.groups.error(&found)), 0.0, p_value)
    });
    Outcome::new("flat", test.ok_or("the fields are too small".to_owned()))
}

/// The share of κ that is in doubt because the field's correlations still grow longer with the
/// scale. Noise on top of a field does that, and raises κ alike at all the scales that it has.
pub fn unsettled(scales: &Scales) -> f64 {
    let Some(top) = contrast_disc(scales).filter(|&top| top >= 2) else { return 0.0 };
    let large = contrast(scales, top - 1, top);
    let small = contrast(scales, top - 2, top - 1);
    let rise = Noisy::sum([(1.0, &large), (-1.0, &small)]);
    let excess = rise.value - scales.groups.error(&rise) - SETTLED;
    if large.value > SHORT_RANGED && excess > 0.0 { (UNSETTLED * excess).min(0.1) } else { 0.0 }
}

pub fn is_tilted(all: &Record) -> bool {
    let [linear, quadratic] = all.trends;
    // Chance gives a few fields a larger ratio than it gives many.
    linear > TILT_RATIO * (1.0 + 2.0 / all.fields) * quadratic && linear > TILT_SHARE * all.fields
}
