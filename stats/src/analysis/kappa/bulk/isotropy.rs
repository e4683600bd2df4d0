//! Whether the lines are stretched, in any direction.
//!
//! Take the chord z between two points that are a fixed length apart along a line. The *alignment*
//! is E z²/E |z|². A stretch by s gives it the size (s² − 1)/(s² + 1) at large scales, whatever κ
//! is, and its angle is twice that of the stretch. What a lattice or a boundary gives changes with the
//! scale, and so two scales are compared.

use slelab_models::bulk::Record;

use super::scales::Scales;
use crate::Plotted;
use crate::analysis::kappa::{Outcome, Test};
use crate::noisy::Noisy;

/// The largest disc that is used has no more error than this, if any has.
const PRECISE: f64 = 0.02;
/// What the two scales may have in common by chance of the lattice.
const LEAST: f64 = 0.015;
/// Where lines are smooth, a stretch by s gives them only the alignment 3/4·ln s, and at a few
/// pixels as little as this times ln s.
const LEAST_RESPONSE: f64 = 0.6;
/// The share by which the fading of an open curve's memory may be off.
const DOUBT: f64 = 0.3;
/// An alignment with a smaller p-value is plain.
const PLAIN: f64 = 0.002;
/// Lines that have no ends, and are aligned by more than this at large scales alone, are in doubt.
const LARGE_SCALES: f64 = 0.08;
/// A grain at the scale of the pixels, as when those are not square, aligns a free field's chords far
/// beyond it. That fades at least as this power of the radius from so many steps on, and less below.
const GRAIN_POWER: f64 = 0.2;
const GRAIN_STEPS: f64 = 12.0;

pub struct Isotropy {
    pub outcome: Outcome,
    /// The stretch that the lines show, and its angle from the x axis in degrees.
    pub stretch: (f64, f64),
    /// Whether they are plainly aligned, and that is not seen to fade.
    pub is_lasting: bool,
    /// The largest stretch that they may have.
    pub largest: Option<f64>,
    /// The two parts of the alignment, against the radius.
    pub plots: [Vec<Plotted>; 2],
}

/// That which gives this alignment.
fn stretch(alignment: f64) -> f64 {
    ((1.0 + alignment) / (1.0 - alignment).max(1e-4)).sqrt()
}

fn size(parts: &[Noisy; 2]) -> f64 {
    libm::hypot(parts[0].value, parts[1].value)
}

/// `kappa` says how fast an open curve forgets the direction in which it set out.
pub fn isotropy(scales: &Scales, kappa: f64) -> Isotropy {
    let at = |disc| [1, 2].map(|part| scales.of(disc, |sums| sums.twofold[part] / sums.twofold[0]));
    let found: Vec<_> = (0..scales.discs).map(at).collect();
    let plot = |part: usize| {
        let point = |(disc, parts): (usize, &[Noisy; 2])| {
            scales.groups.plotted(Record::radius(disc), &parts[part])
        };
        found.iter().enumerate().map(point).collect()
    };
    let plots = [plot(0), plot(1)];
    if scales.discs < 2 {
        let outcome =
            Outcome::new("isotropic", Err(scales.too_coarse(Record::radius(1) / scales.step)));
        return Isotropy { outcome, stretch: (1.0, 0.0), is_lasting: false, largest: None, plots };
    }
    let error =
        |parts: &[Noisy; 2]| scales.groups.error(&parts[0]).max(scales.groups.error(&parts[1]));
    let top = (1..scales.discs).rfind(|&disc| error(&found[disc]) <= PRECISE).unwrap_or(1);
    let low = top.saturating_sub(2);
    let coarse = &found[top];
    let fine = &found[low];
    let ratio = Record::radius(low) / Record::radius(top);
    let mixed = |of_fine: f64, of_coarse: f64| {
        [0, 1].map(|part| Noisy::sum([(of_fine, &fine[part]), (of_coarse, &coarse[part])]))
    };

    let mut allowance = size(&mixed(1.0, -1.0)) / (1.0 - ratio) + LEAST;
    let mut p_value = scales.groups.chance_in_plane(fine, size(fine) - allowance);
    let mut is_lasting = false;
    if !scales.are_open() {
        let along = |parts: [Noisy; 2]| {
            Noisy::sum([0, 1].map(|part| (fine[part].value / size(fine), &parts[part])))
        };
        let fall = along(mixed(1.0, -1.0));
        is_lasting = p_value < PLAIN && fall.value < 2.0 * scales.groups.error(&fall);
        let kept = libm::pow(ratio, GRAIN_POWER * (scales.steps(low) / GRAIN_STEPS).min(1.0));
        let limit = along(mixed(-kept / (1.0 - kept), 1.0 / (1.0 - kept)));
        allowance = allowance.max(fall.value / (1.0 - kept) + LEAST);
        p_value = p_value.max(scales.groups.chance(&limit, limit.value - LEAST));
    }
    let test = Test::new(
        "isotropic",
        "the alignment of chords",
        (size(fine), error(fine)),
        allowance,
        p_value,
    );

    let bound = |parts: &[Noisy; 2]| size(parts) + 3.0 * error(parts);
    let largest = if !scales.are_open() {
        let is_clear = size(coarse) - 3.0 * error(coarse) < LARGE_SCALES;
        is_clear.then(|| bound(fine).max(bound(coarse)))
    } else {
        let kept = libm::pow(ratio, kappa.max(0.5) / 2.0);
        let memory = kept / (1.0 - kept);
        Some(bound(&mixed(1.0 + memory, -memory)) + DOUBT * memory * size(&mixed(1.0, -1.0)))
    };
    let limit = if scales.are_open() {
        mixed(1.0, 0.0)
    } else {
        mixed(-ratio / (1.0 - ratio), 1.0 / (1.0 - ratio))
    };
    Isotropy {
        outcome: Outcome::new("isotropic", Ok(test)),
        stretch: (
            stretch(size(&limit)),
            0.5 * libm::atan2(fine[1].value, fine[0].value).to_degrees(),
        ),
        is_lasting,
        largest: largest
            .map(|alignment| libm::exp(alignment / LEAST_RESPONSE))
            .filter(|largest| largest.is_finite()),
        plots,
    }
}
