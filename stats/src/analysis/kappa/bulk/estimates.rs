//! The four estimates of κ. Each has a value at every disc, and the lattice's bias is fitted away.

use std::f64::consts::LN_2;

use slelab_models::bulk::{BLOCKS, Disc, DrivingSums, Record};

use super::scales::{Scales, roughness, sums};
use crate::analysis::kappa::{Estimate, Method};
use crate::ladder::{self, Rung};
use crate::noisy::Noisy;

/// The smallest disc of a fit, in steps, and the same if there would be only one.
const SMALLEST: f64 = 20.0;
const SMALLEST_IF_NEED_BE: f64 = 14.0;
/// The lattice's bias falls as a power of the radius: the slower one for what the driving function
/// gives.
const SLOW: f64 = -0.8;
const FAST: f64 = -1.0;
/// A disc's κ may stray from that law by so many steps over its radius, as a share.
const STRAY: f64 = 0.4;
/// Within one disc, the driving function's bias falls as this power of an increment's length.
const INCREMENT_POWER: f64 = -4.0 / 3.0;
/// That fit may be off by this share of what κ loses between two intervals, which is as if the
/// power were −1.1 or −1.7.
const INCREMENT_DOUBT: f64 = 0.2;
/// From a disc of so many steps on, the third interval is long enough to be used.
const THIRD_INTERVAL: f64 = 96.0;
/// Longer increments than those that are used must be less correlated than this.
const MOST_CORRELATION: f64 = 0.2;
/// The other estimates may be off by so many steps over the radius, as a share, and by a share for
/// the finite size of a disc and of the specimen.
const LATTICE: f64 = 1.5;
const FINITE_SIZE: f64 = 0.02;
/// The least doubt of what the driving function gives, as a share, for corrections that fade slowly.
const RESIDUE: f64 = 0.016;
/// An open curve's ends may move a disc's κ by this times an arm's share of its length.
const ENDS: f64 = 0.25;

pub fn by_increments(sums: &Disc, level: usize) -> f64 {
    sums.driving.increments[level].w2 / sums.driving.t
}

/// That of neighbouring increments of the second interval.
pub fn correlation(sums: &Disc) -> f64 {
    sums.driving.increments[1].w_w / sums.driving.increments[1].w2
}

/// From E cos 2θ = −4/(4 + κ).
fn by_angle(sums: &Disc) -> f64 {
    -4.0 * sums.driving.angles.iter().sum::<f64>() / sums.driving.cosine - 4.0
}

/// The variance that the winding angle gains in an octave is κ·ln(2)/4.
fn by_winding(sums: &Disc) -> f64 {
    (sums.windings[2] - sums.windings[1]) / sums.length * 4.0 / LN_2
}

/// What one disc's increments give, as they become long.
pub fn driving_at(scales: &Scales, disc: usize) -> Noisy {
    let rung = |level: usize| {
        // Errors are as the root of the interval, and weights that follow that have no noise.
        let length = DrivingSums::interval(level).sqrt();
        Rung {
            length,
            found: scales.of(disc, |sums| by_increments(sums, level)),
            error: length,
            stray: 0.0,
        }
    };
    let levels = if scales.steps(disc) >= THIRD_INTERVAL { 3 } else { 2 };
    ladder::fit(&Vec::from_iter((0..levels).map(rung)), &[INCREMENT_POWER])
}

/// `unsettled` is a share by which all of them may be off, for reasons of the data's own.
pub fn methods(scales: &Scales, unsettled: f64) -> Vec<Method> {
    let doubt = |disc: usize, kappa: f64| {
        let sums = sums(&scales.groups.all, disc);
        let loss = by_increments(&sums, 1) - by_increments(&sums, 2);
        libm::hypot((INCREMENT_DOUBT * loss.abs()).max(RESIDUE * kappa), unsettled * kappa)
    };
    let mut driving = method(scales, "driving", SLOW, |disc| driving_at(scales, disc), doubt);
    if driving.estimate.is_ok()
        && correlation(&sums(&scales.groups.all, scales.discs - 1)).abs() > MOST_CORRELATION
    {
        driving.estimate =
            Err("the driving function's increments are correlated at all scales".to_owned());
    }
    let other = |name, power, function: fn(&Disc) -> f64| {
        let doubt = |disc, kappa: f64| {
            kappa
                * [LATTICE / scales.steps(disc), FINITE_SIZE, unsettled]
                    .into_iter()
                    .fold(0.0, libm::hypot)
        };
        method(scales, name, power, |disc| scales.of(disc, function), doubt)
    };
    vec![
        driving,
        other("passage", SLOW, by_angle),
        other("winding", FAST, by_winding),
        other("dimension", FAST, |sums| roughness(sums, 2)),
    ]
}

/// `doubt` is what the largest disc may be off by beyond the fit, given κ.
fn method(
    scales: &Scales,
    name: &str,
    power: f64,
    at: impl Fn(usize) -> Noisy,
    doubt: impl Fn(usize, f64) -> f64,
) -> Method {
    let rung = |disc| {
        let rung = scales.groups.rung(Record::radius(disc), at(disc));
        let all = sums(&scales.groups.all, disc);
        let ends =
            if scales.are_open() { ENDS * all.overlap / all.length / BLOCKS as f64 } else { 0.0 };
        Rung { stray: rung.found.value * libm::hypot(STRAY / scales.steps(disc), ends), ..rung }
    };
    let rungs: Vec<_> = (0..scales.discs).map(rung).collect();
    let by_scale = rungs.iter().map(Rung::plotted).collect();
    let first = scales.from(SMALLEST).start.min(scales.discs.saturating_sub(2));
    if scales.discs < 2 || scales.steps(first) < SMALLEST_IF_NEED_BE {
        return Method::new(name, Err(scales.too_coarse(2.0 * SMALLEST_IF_NEED_BE)), by_scale);
    }
    let limit = scales.groups.limit(&rungs[first..], power);
    if limit.value <= 0.0 {
        return Method::new(name, Err("no positive κ fits the lines".to_owned()), by_scale);
    }
    let doubts = [limit.doubts[0], limit.doubts[1], doubt(first + limit.largest, limit.value)];
    Method::new(name, Ok(Estimate::new(limit.value, limit.statistical_error, &doubts)), by_scale)
}
