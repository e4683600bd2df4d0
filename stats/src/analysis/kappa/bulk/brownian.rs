//! Tests that the arms' driving function is a Brownian motion, and that the lines have no lattice's
//! symmetry.
//!
//! What a lattice does fades as the disc grows. So a statistic is taken at the two largest discs, and
//! is allowed half of what it is at a quarter of their radius. Only the rest counts against SLE.

use slelab_models::bulk::Disc;

use super::estimates::{by_increments, correlation, driving_at};
use super::scales::{Scales, sums};
use crate::analysis::kappa::{Outcome, Test, brownian};
use crate::noisy::Noisy;

/// The radius of a disc that can be tested, in steps. In a smaller one the lattice is not yet fading.
const SMALLEST: f64 = 32.0;
const FADING: f64 = 0.5;
/// Discs are left out from the top until one of the two gives the correlation with this error.
const PRECISE: f64 = 0.015;

/// What a lattice may give a statistic, where it is not yet seen to fade.
struct Lattice {
    /// So many steps over the radius.
    steps: f64,
    /// And always this, for the finite disc and for corrections that fade slowly.
    least: f64,
}

/// Some functions of the sums, at the largest discs together, and what they are allowed.
fn pooled<const N: usize>(
    scales: &Scales,
    parts: impl Fn(&Disc) -> [f64; N],
    lattice: Lattice,
) -> Result<([Noisy; N], f64), String> {
    let is_precise = |&disc: &usize| scales.groups.error(&scales.of(disc, correlation)) <= PRECISE;
    let discs = scales.from(SMALLEST);
    let end = discs.clone().rfind(is_precise).map_or(discs.start + 2, |top| top + 2).min(discs.end);
    let discs = discs.start.max(end.saturating_sub(2)).max(1)..end;
    let at = |disc| {
        (disc, std::array::from_fn::<_, N, _>(|part| scales.of(disc, |sums| parts(sums)[part])))
    };
    let found: Vec<_> = discs.map(at).collect();
    if found.is_empty() {
        return Err(scales.too_coarse(SMALLEST));
    }
    let precision = |parts: &[Noisy; N]| {
        1.0 / parts.iter().map(|part| libm::pow(scales.groups.error(part), 2.0)).sum::<f64>()
    };
    let total: f64 = found.iter().map(|(_, parts)| precision(parts)).sum();
    let weighted = || found.iter().map(|(disc, parts)| (precision(parts) / total, *disc, parts));
    let allowance = |disc: usize| {
        let fine = disc.saturating_sub(2);
        let size = parts(&sums(&scales.groups.all, fine)).into_iter().fold(0.0, libm::hypot);
        let fading = libm::pow(FADING, 0.5 * (disc - fine) as f64);
        (fading * size).max(lattice.steps / scales.steps(disc)) + lattice.least
    };
    Ok((
        std::array::from_fn(|part| {
            Noisy::sum(weighted().map(|(weight, _, parts)| (weight, &parts[part])))
        }),
        weighted().map(|(weight, disc, _)| weight * allowance(disc)).sum(),
    ))
}

/// A test that a number is within its allowance of 0.
fn within(
    scales: &Scales,
    name: &'static str,
    statistic: &str,
    found: Result<(Noisy, f64), String>,
) -> Outcome {
    let test = found.map(|(found, allowance)| {
        let p_value = scales.groups.chance(&found, found.value.abs() - allowance);
        Test::new(name, statistic, (found.value, scales.groups.error(&found)), allowance, p_value)
    });
    Outcome::new(name, test)
}

pub fn tests(scales: &Scales) -> Vec<Outcome> {
    let test = |name, statistic, function: fn(&Disc) -> f64, steps, least| {
        let found = pooled(scales, |sums| [function(sums)], Lattice { steps, least });
        within(scales, name, statistic, found.map(|([found], allowance)| (found, allowance)))
    };
    let kurtosis =
        |sums: &Disc| brownian::kurtosis(&sums.driving.increments[1], by_increments(sums, 1));
    let clustering =
        |sums: &Disc| brownian::clustering(&sums.driving.increments[1], by_increments(sums, 1));
    let drift =
        |sums: &Disc| sums.driving.w / (sums.driving.increments[1].w2 * sums.driving.arms).sqrt();
    vec![
        test("gaussian", brownian::KURTOSIS, kurtosis, 80.0, 0.1),
        test("independent", brownian::CORRELATION, correlation, 5.0, 0.01),
        test("steady", brownian::CLUSTERING, clustering, 16.0, 0.02),
        within(scales, "linear", "the exponent of κ against the disc's radius", running(scales)),
        test("centred", brownian::DRIFT, drift, 0.0, 0.02),
    ]
}

/// How κ changes over the largest two octaves.
fn running(scales: &Scales) -> Result<(Noisy, f64), String> {
    const LATTICE: Lattice = Lattice { steps: 3.0, least: 0.01 };
    let discs = scales.from(SMALLEST / 2.0);
    if discs.len() < 2 {
        return Err(scales.too_coarse(SMALLEST));
    }
    let top = discs.end - 1;
    let low = discs.start.max(discs.end.saturating_sub(3));
    let large = driving_at(scales, top);
    let small = driving_at(scales, low);
    let span = libm::log(scales.steps(top) / scales.steps(low));
    let change =
        Noisy::sum([(1.0 / (span * large.value), &large), (-1.0 / (span * small.value), &small)]);
    let value = libm::log(large.value / small.value) / span;
    Ok((Noisy { value, ..change }, LATTICE.steps / scales.steps(low) + LATTICE.least))
}

/// A stretch is not the only way to favour some directions.
pub fn fourfold(scales: &Scales) -> Outcome {
    let parts = |sums: &Disc| [1, 2].map(|part| sums.fourfold[part] / sums.fourfold[0]);
    let found = pooled(scales, parts, Lattice { steps: 1.0, least: 0.01 });
    let test = found.map(|(parts, allowance)| {
        let value = libm::hypot(parts[0].value, parts[1].value);
        let error = scales.groups.error(&parts[0]).max(scales.groups.error(&parts[1]));
        let p_value = scales.groups.chance_in_plane(&parts, value - allowance);
        Test::new("round", "the fourfold alignment of chords", (value, error), allowance, p_value)
    });
    Outcome::new("round", test)
}
