//! Whether a finite step may be why two laws differ.

use slelab_models::{Description, Maker};

use crate::{Gaps, Verdict};

/// A job's bias is mentioned if it is at least this share of what sampling leaves unexplained.
const WORTH_MENTIONING: f64 = 1.0 / 3.0;

/// A sentence for each of these jobs that is too coarse for the comparison, with what to change.
/// Each comes with the words that name it.
pub(crate) fn notes(
    gaps: &Gaps,
    other: &Description,
    jobs: &[(&str, &Description)],
) -> Vec<String> {
    let should_agree = |job: &Description| {
        job.measure == "midpoint" && (job.geometry.kappa - other.geometry.kappa).abs() < 0.01
    };
    if gaps.verdict == Verdict::Agree || !jobs.iter().all(|(_, job)| should_agree(job)) {
        return Vec::new();
    }
    let excess =
        gaps.observables.iter().map(|(_, gap)| gap.distance - gap.noise).fold(0.0, f64::max);
    let note = |(name, job): &(&str, &Description)| {
        match job.geometry.bias() {
        Some(bias) => (bias.gap >= WORTH_MENTIONING * excess).then(|| {
            format!(
                "resolution is a likely cause, as that of {name} alone gives a gap of about {:.4}: {}",
                bias.gap, bias.remedy
            )
        }),
        None => (job.geometry.maker == Maker::Program).then(|| {
            format!("the resolution of {name} is not known: see whether larger curves come nearer")
        }),
    }
    };
    jobs.iter().filter_map(note).collect()
}
