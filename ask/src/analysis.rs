//! Fetching a campaign's statistics.

use anyhow::Result;
use serde_json::{Value, json};
use slelab_proto::{CampaignStatus, CompareRequest, GapsRequest, JobName, JobStatus, State};
use slelab_report::{FitResults, PairResults};
use slelab_shared::campaign::EXTRAPOLATED_KEY;
use slelab_stats::{Analysis, Gaps};

use crate::client::{Client, document};
use crate::failure::{WrongInput, wrong};
use crate::fits;
use crate::note::{note, warn};

/// All that a campaign's file asks for.
#[derive(Default)]
pub struct Results {
    /// One for each job.
    pub analyses: Vec<Analysis>,
    pub pairs: Vec<PairResults>,
    pub fits: Vec<FitResults>,
}

impl Results {
    pub async fn fetch(client: &Client, campaign: &CampaignStatus) -> Result<Self> {
        let analyses = analyses(client, campaign).await?;
        let pairs = pairs(client, campaign, &[]).await?;
        Ok(Self { fits: fits::own(client, campaign, &analyses).await?, analyses, pairs })
    }

    pub fn json(&self, campaign: &CampaignStatus) -> Value {
        json!({
            "campaign": campaign.name,
            "jobs": jobs_json(campaign, &self.analyses),
            "compare": pairs_json(&self.pairs),
            "fits": fits::answer_json(&self.fits, false),
        })
    }
}

/// A job as it was when its status was taken, so that all that is said of it fits together.
pub fn name_of(campaign: &CampaignStatus, job: &JobStatus) -> JobName {
    JobName { campaign: campaign.name.clone(), job: job.name.clone(), samples: Some(job.samples) }
}

pub fn note_if_unfinished(job @ JobStatus { name, samples, .. }: &JobStatus) {
    if job.state != State::Finished.name() {
        note(format!("job {name:?} is not finished: these are its first {samples} samples"));
    }
}

/// Of every job, in order.
pub async fn analyses(client: &Client, campaign: &CampaignStatus) -> Result<Vec<Analysis>> {
    let mut all = Vec::new();
    for job in &campaign.jobs {
        all.push(document(client.tables().analyse(name_of(campaign, job)).await)?);
    }
    Ok(all)
}

/// Compares these observables or, without any, the main ones.
async fn pair(
    client: &Client,
    campaign: &str,
    [a, b]: [String; 2],
    observables: &[String],
) -> Result<PairResults> {
    let jobs = Some(CompareRequest { campaign: campaign.to_owned(), a: a.clone(), b: b.clone() });
    let request = GapsRequest { jobs, observables: observables.to_vec() };
    Ok(pair_of([a, b], document(client.tables().gaps(request).await)?))
}

/// It passes on the warnings about a limit.
pub(crate) fn pair_of([a, b]: [String; 2], gaps: Gaps) -> PairResults {
    for warning in gaps.limit.iter().flat_map(|limit| &limit.warnings) {
        warn(format!("{b} (dx → 0): {warning}"));
    }
    PairResults::new(a, b, gaps)
}

/// The campaign's own comparisons. One that cannot be made yet is mentioned, and left out.
pub async fn pairs(
    client: &Client,
    campaign: &CampaignStatus,
    observables: &[String],
) -> Result<Vec<PairResults>> {
    let mut pairs = Vec::new();
    for slelab_proto::Pair { a, b, .. } in campaign.compare.iter().cloned() {
        let what = format!("comparison of {a:?} with {b:?}");
        pairs.extend(if_possible(pair(client, &campaign.name, [a, b], observables).await, &what)?);
    }
    Ok(pairs)
}

/// Compares two jobs, either of which may be a sweep over dx, or else makes the campaign's own comparisons.
pub async fn compare(
    client: &Client,
    campaign: &CampaignStatus,
    jobs: Option<[String; 2]>,
    observables: &[String],
) -> Result<Vec<PairResults>> {
    match jobs {
        None if campaign.compare.is_empty() => Err(wrong(format!(
            "campaign {:?} has no [[compare]] table: name two of its jobs",
            campaign.name
        ))),
        None => pairs(client, campaign, observables).await,
        Some(mut jobs) => {
            if campaign.jobs.iter().any(|job| dx_family(job) == Some(&jobs[0])) {
                jobs.reverse();
            }
            Ok(vec![pair(client, &campaign.name, jobs, observables).await?])
        }
    }
}

/// The name of the sweep over dx that a job belongs to.
pub fn dx_family(job: &JobStatus) -> Option<&str> {
    job.sweep
        .as_ref()
        .filter(|sweep| sweep.key == EXTRAPOLATED_KEY)
        .map(|sweep| sweep.family.as_str())
}

/// None, with a note, where the samples do not allow `what`.
pub fn if_possible<T>(outcome: Result<T>, what: &str) -> Result<Option<T>> {
    match outcome {
        Err(error) if error.is::<WrongInput>() => {
            note(format!("no {what}: {error}"));
            Ok(None)
        }
        outcome => outcome.map(Some),
    }
}

/// A job's results as JSON, and what it takes to repeat them.
pub fn job_json(campaign: &CampaignStatus, job: &JobStatus, analysis: &Analysis) -> Value {
    let mut value = analysis.document();
    value["job"] = json!(job.name);
    value["seed"] = json!(campaign.seed);
    value["parameters"] = json!(job.parameters);
    value["kernel_version"] = json!(job.kernel_version);
    value
}

/// Those of all of a campaign's jobs.
pub fn jobs_json(campaign: &CampaignStatus, analyses: &[Analysis]) -> Value {
    campaign
        .jobs
        .iter()
        .zip(analyses)
        .map(|(job, analysis)| job_json(campaign, job, analysis))
        .collect()
}

/// Comparisons as JSON, each with its two names.
pub fn pairs_json(pairs: &[PairResults]) -> Value {
    let named = |pair: &PairResults| {
        let mut value = pair.gaps.document(false);
        (value["a"], value["b"], value["extrapolated"]) =
            (json!(pair.a), json!(pair.b), json!(pair.extrapolated));
        value
    };
    pairs.iter().map(named).collect()
}
