//! Which jobs belong to a sweep: those that the last campaign file to have it named.

use slelab_models::Parameters;
use slelab_shared::campaign::{EXTRAPOLATED_KEY, Sweep};

use super::job::Job;
use super::{Ledger, Refusal, View};

impl Ledger {
    /// The jobs of a sweep over dx, each with its dx. Empty if there is no such sweep.
    pub fn sweep_over_dx(&self, campaign: &str, name: &str) -> Result<Vec<(f64, View)>, Refusal> {
        let members: Vec<_> = self
            .jobs_of(self.campaign(campaign)?)
            .filter(|job| !job.record.is_superseded())
            .filter_map(|job| Some((job.dx_in(name)?, job)))
            .collect();
        let all = members.iter().map(|(_, job)| &job.record.parameters);
        if let Some(key) = Sweep::unlike(all, EXTRAPOLATED_KEY) {
            return Err(Refusal::Invalid(format!(
                "the stored jobs of the sweep {name:?} differ in `{key}`: submit a campaign file that has those that belong together"
            )));
        }
        Ok(members.into_iter().map(|(dx, job)| (dx, View::of(job))).collect())
    }
}

/// Whether `name` is that of a sweep which a swept job is in: its own name without one swept key, or
/// without the last few.
pub(super) fn is_among(job: &str, parameters: &Parameters, name: &str) -> bool {
    if !job.starts_with(stem(name)) {
        return false;
    }
    let mut stem = job;
    Sweep::all_of(job, parameters).iter().any(|sweep| {
        stem = stem.rsplit_once('@').map_or(stem, |(before, _)| before);
        sweep.family == name || stem == name
    })
}

impl Job {
    /// Its dx, if it is of a sweep over that.
    pub(super) fn dx_in(&self, name: &str) -> Option<f64> {
        let (family, key, dx) = self.record.sweep.as_ref()?;
        (family == name && key == EXTRAPOLATED_KEY).then_some(*dx)
    }
}

/// A name without the values of any swept key.
pub(super) fn stem(name: &str) -> &str {
    name.split('@').next().unwrap_or_default()
}
