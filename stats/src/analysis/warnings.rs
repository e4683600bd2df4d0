//! Reasons to doubt a job's numbers.

use slelab_models::Maker;
use statrs::distribution::{ContinuousCDF, FisherSnedecor};

use super::moments::{Moments, Sums};
use crate::batches::Batching;
use crate::tally::Tally;

/// The chance that one test of sound chains fails, over all observables.
const FALSE_ALARM: f64 = 1e-3;

/// An error with fewer degrees of freedom is itself uncertain by more than a fifth.
const LEAST_FREEDOM: f64 = 12.0;

/// With so many samples, a variance that rests on few of them is a sign of tails that no error bar
/// can be put on. Few is the cube root of their number, within these bounds: without a variance, the
/// count stays small however many there are.
const MANY_SAMPLES: u64 = 200;
const FEWEST_IN_VARIANCE: (f64, f64) = (8.0, 30.0);

/// An event that n samples lack is rarer than this over n, with 95% confidence.
pub(super) const UNSEEN: f64 = 3.0;

/// The tests of agreement and of drift take so many batches of each chain.
const FEWEST_BATCHES: usize = 8;

/// A lattice curve may dip a step below the axis, which is less than this share of the radius.
const BELOW_THE_AXIS: f64 = 0.05;

pub(super) fn about_curves(tally: &Tally<'_>) -> Vec<String> {
    let mut warnings = Vec::new();
    let samples = tally.samples;
    let short = tally.samples - tally.measured;
    let is_program = tally.source.description().geometry.maker == Maker::Program;
    let key = if is_program { "`radius`, `rho` or `steps`" } else { "`rho`" };
    // Leaving out a share s of the curves moves a CDF by at most s. Its error is up to 0.5/√n.
    let share = short as f64 / samples as f64;
    if short > 0 && share > 0.25 / (samples as f64).sqrt() {
        warnings.push(format!(
            "{short} of {samples} curves ({:.2}%) ended too soon to be measured, enough to bias \
             the result: lower {key}",
            100.0 * share
        ));
    }
    warnings.extend(about_floored_steps(tally));
    if is_program {
        warnings.extend(about_a_program(tally));
    }
    warnings
}

/// Losing a share s of the length moves the midpoint's mean by about s/4, and its error is about
/// 0.18/√n. The loss is mentioned once it is half of that.
fn about_floored_steps(tally: &Tally<'_>) -> Option<String> {
    let samples = tally.samples as f64;
    let bias = tally.source.description().geometry.bias()?;
    let lost = tally.floored_steps as f64 / samples * bias.floored_share;
    (lost > 0.36 / samples.sqrt()).then(|| {
        format!(
            "steps that 64-bit numbers cannot refine hide about {:.2}% of the curves' length, which \
             no `dx` mends: allow {:.1e} for it in the means of Y and R, beside their errors",
            100.0 * lost,
            lost / 4.0
        )
    })
}

fn about_a_program(tally: &Tally<'_>) -> impl Iterator<Item = String> {
    let is_constant = tally.measured > 1
        && !tally.ranges.is_empty()
        && tally.ranges.iter().all(|(least, most)| least == most);
    let heights = tally.observables.iter().zip(&tally.ranges).find(|(each, _)| each.name == "y");
    let is_place = tally.source.description().abilities.is_place;
    let is_below = is_place && heights.is_some_and(|(_, (least, _))| *least < -BELOW_THE_AXIS);
    let signs = [
        (is_constant, "every sample is the same: the program may ignore its seed"),
        (
            is_below,
            "some midpoints lie below their curve's first point, where SLE never goes: the curves should go up from the x axis",
        ),
    ];
    signs.into_iter().filter(|(is_seen, _)| *is_seen).map(|(_, sign)| sign.to_owned())
}

/// Nothing is known of the laws of the user's own. Each warning starts with a name and a colon.
pub(super) fn about_observables(tally: &Tally<'_>, sums: &Sums) -> Vec<String> {
    let mut warnings = Vec::new();
    let fewest =
        libm::cbrt(tally.measured as f64).clamp(FEWEST_IN_VARIANCE.0, FEWEST_IN_VARIANCE.1);
    for (place, (observable, (least, most))) in
        tally.observables.iter().zip(&tally.ranges).enumerate()
    {
        let name = &observable.name;
        let squares: f64 = sums.squares.column(place).iter().sum();
        let carriers = squares * squares / sums.fourths[place];
        if most == least && tally.measured >= MANY_SAMPLES {
            warnings.push(format!(
                "{name}: it is the same in all samples, so its error is 0, though an event rarer than {:.0e} may be hidden",
                UNSEEN / tally.measured as f64
            ));
        } else if most > least && most - least < 1e-70 {
            warnings.push(format!("{name}: it varies by less than 1e-70, too little for its errors to be worked out: scale it"));
        } else if tally.measured >= MANY_SAMPLES && carriers < fewest {
            warnings.push(format!(
                "{name}: about {carriers:.0} of the samples carry its variance, as with a rare event or a heavy \
                 tail, so its error may be far too small"
            ));
        }
    }
    warnings
}

pub(super) fn about_chains(tally: &Tally<'_>, sums: &Sums, observables: &[Moments]) -> Vec<String> {
    let batching = &sums.batching;
    let name = |each: &Moments| match &each.scale {
        Some((key, value)) => {
            format!("{} at {key} = {value}", each.name.split('@').next().unwrap_or_default())
        }
        None => each.name.clone(),
    };
    let names: Vec<_> = observables.iter().map(name).collect();
    if batching.samples() < 2.0 {
        return Vec::new();
    }
    let level = FALSE_ALARM / names.len() as f64;
    let deviations = |i| sums.deviations.column(i);
    let first = |fails: &dyn Fn(usize) -> bool| (0..names.len()).find(|&i| fails(i));
    let disagree =
        first(&|i| agreement(batching, &deviations(i)).is_some_and(|p| p < level)).map(|i| {
            format!("the chains disagree on the mean of {}: raise `burn_in` or `every`", names[i])
        });
    let drift = first(&|i| steadiness(sums, i).is_some_and(|p| p < level))
        .map(|i| format!("{} still drifts at the start of the chains: raise `burn_in`", names[i]));
    let short = first(&|i| batching.spread(&deviations(i)).freedom < LEAST_FREEDOM).map(|i| {
        format!(
            "the chains are too short to judge the autocorrelation of {}, so errors are rough: \
             raise `samples` or `every`",
            names[i]
        )
    });
    let same = are_the_same(sums, names.len()).then(|| {
        "the chains are all the same, so errors are too small: the program may ignore its seeds"
            .to_owned()
    });
    let found: Vec<_> = [same, disagree, drift, short].into_iter().flatten().collect();
    if found.is_empty() { about_burn_in(tally, observables).into_iter().collect() } else { found }
}

/// Many chains give small errors, even if none has moved from its start. Only a built-in model's burn-in
/// has been measured.
fn about_burn_in(tally: &Tally<'_>, observables: &[Moments]) -> Option<String> {
    let length = tally.measured as f64 / tally.lengths.len() as f64;
    let times = observables.iter().filter_map(|each| each.autocorrelation_time);
    let is_short = length < (FEWEST_BATCHES as f64).max(2.0 * times.fold(1.0, f64::max));
    (is_short && tally.source.description().geometry.maker != Maker::Lattice).then(|| {
        "each chain is too short to show whether it has forgotten its start: raise `samples` or `every`, or \
         lower `chains`"
            .to_owned()
    })
}

/// Whether the first two chains, which vary, have the same sums in every batch.
fn are_the_same(sums: &Sums, observables: usize) -> bool {
    let [first, second, ..] = &sums.batching.runs[..] else { return false };
    let rows: Vec<_> = sums.deviations.rows().map(|row| &row[..observables]).collect();
    let pairs =
        || first.clone().zip(second.clone()).take(first.len().min(second.len()).saturating_sub(1));
    let changes = pairs().filter(|&(own, _)| rows[own] != rows[own + 1]).count();
    changes >= 20 && pairs().all(|(a, b)| rows[a] == rows[b])
}

/// The p-value of the scatter of the chains' means, given the correlation within chains.
fn agreement(batching: &Batching, deviations: &[f64]) -> Option<f64> {
    let chains = batching.runs.len();
    // A few batches cannot tell a chain's own correlation from an offset.
    if chains < 2 || deviations.len() < FEWEST_BATCHES * chains {
        return None;
    }
    let squares = batching.runs.iter().map(|run| {
        let sum: f64 = deviations[run.clone()].iter().sum();
        sum * sum / batching.sizes[run.clone()].iter().sum::<f64>()
    });
    let freedom = chains as f64 - 1.0;
    let between = squares.sum::<f64>() / freedom / batching.samples();
    let within = batching.spread_about_means(deviations, &batching.runs);
    // A chain only a few times as long as its memory hides part of that memory in its mean.
    let allowance = 1.0 + 2.0 * chains as f64 / within.freedom;
    tail(between / (within.variance * allowance), freedom, within.freedom)
}

/// The p-value of the step from the chains' first tenth to their last half (Geweke, 1992).
/// The noise is judged on the last half alone, which a drift at the start does not inflate.
fn steadiness(sums: &Sums, observable: usize) -> Option<f64> {
    let ends = sums.ends.as_ref()?;
    let late = ends.late.column(observable);
    let late_samples = ends.late_batching.samples();
    if ends.early_samples == 0.0 || late_samples < 8.0 {
        return None;
    }
    let step =
        ends.early[observable] / ends.early_samples - late.iter().sum::<f64>() / late_samples;
    let spread = ends.late_batching.spread(&late);
    let variance = spread.variance * (1.0 + late_samples / ends.early_samples);
    tail(step * step / variance, 1.0, spread.freedom)
}

/// The chance that a ratio of variances with these degrees of freedom is this large.
fn tail(ratio: f64, above: f64, below: f64) -> Option<f64> {
    let law = FisherSnedecor::new(above, below).ok()?;
    (!ratio.is_nan()).then(|| law.sf(ratio.min(1e100)))
}
