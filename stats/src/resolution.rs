//! Whether a finite step may be why two laws differ.

use slelab_models::{Bias, Description, Maker};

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
        job.abilities.is_place && (job.geometry.kappa - other.geometry.kappa).abs() < 0.01
    };
    if gaps.verdict == Verdict::Agree || !jobs.iter().all(|(_, job)| should_agree(job)) {
        return Vec::new();
    }
    if let Some(note) =
        jobs.iter().find_map(|(_, job)| job.geometry.differs_in_kind(&other.geometry))
    {
        return vec![note];
    }
    let excess =
        gaps.observables.iter().map(|(_, gap)| gap.distance - gap.noise).fold(0.0, f64::max);
    jobs.iter().filter_map(|(name, job)| note(name, job, excess)).collect()
}

fn note(name: &str, job: &Description, excess: f64) -> Option<String> {
    let Some(Bias { gap, remedy, .. }) = job.geometry.bias() else {
        return (job.geometry.maker == Maker::Program).then(|| {
            format!("the resolution of {name} is not known: see whether larger curves come nearer")
        });
    };
    let cause = "resolution is a likely cause";
    (gap >= WORTH_MENTIONING * excess).then(|| {
        format!("{cause}, as that of {name} alone gives a gap of about {gap:.4}: {remedy}")
    })
}
