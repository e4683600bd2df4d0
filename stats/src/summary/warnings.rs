//! Reasons to doubt a job's numbers.

use statrs::distribution::{ContinuousCDF, FisherSnedecor};

use super::moments::Moments;
use crate::batches::Layout;
use crate::census::Census;

/// The chance that one test of sound chains fails, over all observables.
const FALSE_ALARM: f64 = 1e-3;

/// An error with fewer degrees of freedom is itself uncertain by more than a fifth.
const LEAST_FREEDOM: f64 = 12.0;

pub(super) fn about_curves(census: &Census<'_>) -> Vec<String> {
    let mut warnings = Vec::new();
    let (samples, short) = (census.samples, census.samples - census.measured);
    // Leaving out a share s of the curves moves a CDF by at most s. Its error is up to 0.5/√n.
    let share = short as f64 / samples as f64;
    if short > 0 && share > 0.25 / (samples as f64).sqrt() {
        warnings.push(format!(
            "{short} of {samples} curves ({:.2}%) ended too soon to be measured, enough to bias \
             the result: lower `rho`",
            100.0 * share
        ));
    }
    if census.floored_steps > 0 {
        warnings.push(format!(
            "{} steps, in {} of {samples} curves, could not be refined down to `dx`",
            census.floored_steps, census.floored_curves
        ));
    }
    warnings
}

pub(super) fn about_chains(moments: &Moments, names: &[String]) -> Vec<String> {
    let layout = &moments.layout;
    if !layout.correlated || layout.samples() < 2.0 {
        return Vec::new();
    }
    let level = FALSE_ALARM / names.len() as f64;
    let sums = |i| moments.deviations.column(i);
    let first = |fails: &dyn Fn(usize) -> bool| (0..names.len()).find(|&i| fails(i));
    let disagree = first(&|i| agreement(layout, &sums(i)).is_some_and(|p| p < level)).map(|i| {
        format!("the chains disagree on the mean of {}: raise `burn_in` or `every`", names[i])
    });
    let drift = first(&|i| steadiness(moments, i).is_some_and(|p| p < level))
        .map(|i| format!("{} still drifts at the start of the chains: raise `burn_in`", names[i]));
    let short = first(&|i| layout.spread(&sums(i)).freedom < LEAST_FREEDOM).map(|i| {
        format!(
            "the chains are too short to judge the autocorrelation of {}, so errors are rough: \
             raise `samples` or `every`",
            names[i]
        )
    });
    [disagree, drift, short].into_iter().flatten().collect()
}

/// The p-value of the scatter of the chains' means, given the correlation within chains.
fn agreement(layout: &Layout, deviations: &[f64]) -> Option<f64> {
    let chains = layout.runs.len();
    // A few batches cannot tell a chain's own correlation from an offset.
    if chains < 2 || deviations.len() < 8 * chains {
        return None;
    }
    let squares = layout.runs.iter().map(|run| {
        let sum: f64 = deviations[run.clone()].iter().sum();
        sum * sum / layout.sizes[run.clone()].iter().sum::<f64>()
    });
    let freedom = chains as f64 - 1.0;
    let between = squares.sum::<f64>() / freedom / layout.samples();
    let within = layout.spread_about_means(deviations, &layout.runs);
    // A chain only a few times as long as its memory hides part of that memory in its mean.
    let allowance = 1.0 + 2.0 * chains as f64 / within.freedom;
    tail(between / (within.variance * allowance), freedom, within.freedom)
}

/// The p-value of the step from the chains' first tenth to their last half (Geweke, 1992).
/// The noise is judged on the last half alone, which a drift at the start does not inflate.
fn steadiness(moments: &Moments, observable: usize) -> Option<f64> {
    let ends = moments.ends.as_ref()?;
    let (late, late_samples) = (ends.late.column(observable), ends.late_layout.samples());
    if ends.early_samples == 0.0 || late_samples < 8.0 {
        return None;
    }
    let step =
        ends.early[observable] / ends.early_samples - late.iter().sum::<f64>() / late_samples;
    let spread = ends.late_layout.spread(&late);
    let variance = spread.variance * (1.0 + late_samples / ends.early_samples);
    tail(step * step / variance, 1.0, spread.freedom)
}

/// The chance that a ratio of variances with these degrees of freedom is this large.
fn tail(ratio: f64, above: f64, below: f64) -> Option<f64> {
    let law = FisherSnedecor::new(above, below).ok()?;
    (!ratio.is_nan()).then(|| law.sf(ratio.min(1e100)))
}
