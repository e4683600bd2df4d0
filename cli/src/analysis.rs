//! Fetching a campaign's statistics.

use anyhow::Result;
use serde_json::{Value, json};
use slelab_proto::{CampaignStatus, CompareRequest, JobName, JobStatus, Pair};
use slelab_report::Row;
use slelab_stats::{Extrapolated, Summary};

use crate::client::{Client, document};
use crate::failure::WrongInput;
use crate::output::note;

/// A job as it was when its status was taken, so that all that is said of it fits together.
pub fn name_of(campaign: &CampaignStatus, job: &JobStatus) -> JobName {
    JobName { campaign: campaign.name.clone(), job: job.name.clone(), samples: Some(job.samples) }
}

pub async fn summary(
    client: &Client,
    campaign: &CampaignStatus,
    job: &JobStatus,
) -> Result<Summary> {
    document(client.rpc().results(name_of(campaign, job)).await)
}

/// Of every job, in order.
pub async fn summaries(client: &Client, campaign: &CampaignStatus) -> Result<Vec<Summary>> {
    let mut all = Vec::new();
    for job in &campaign.jobs {
        all.push(summary(client, campaign, job).await?);
    }
    Ok(all)
}

pub async fn row(
    client: &Client,
    campaign: &str,
    Pair { a, b, extrapolated }: Pair,
) -> Result<Row> {
    let request = CompareRequest { campaign: campaign.to_owned(), a: a.clone(), b: b.clone() };
    let response = client.rpc().compare(request).await;
    let comparison = if extrapolated {
        let Extrapolated { comparison, limit } = document(response)?;
        limit.warnings.iter().for_each(|warning| note(format!("warning: {b} (dx → 0): {warning}")));
        comparison
    } else {
        document(response)?
    };
    Ok(Row { a, b, extrapolated, comparison })
}

/// The campaign's own comparisons. One that cannot be made yet is mentioned, and left out.
pub async fn rows(client: &Client, campaign: &CampaignStatus) -> Result<Vec<Row>> {
    let mut rows = Vec::new();
    for pair in &campaign.compare {
        let what = format!("comparison of {:?} with {:?}", pair.a, pair.b);
        rows.extend(if_possible(row(client, &campaign.name, pair.clone()).await, &what)?);
    }
    Ok(rows)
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

/// A job's results as JSON: its summary, and what it takes to repeat them.
pub fn job_json(campaign: &CampaignStatus, job: &JobStatus, summary: &Summary) -> Result<Value> {
    let mut value = serde_json::to_value(summary)?;
    value["job"] = json!(job.name);
    value["seed"] = json!(campaign.seed);
    value["parameters"] = json!(job.parameters);
    value["kernel_version"] = json!(job.kernel_version);
    Ok(value)
}

/// Those of all of a campaign's jobs.
pub fn jobs_json(campaign: &CampaignStatus, summaries: &[Summary]) -> Result<Value> {
    campaign
        .jobs
        .iter()
        .zip(summaries)
        .map(|(job, summary)| job_json(campaign, job, summary))
        .collect()
}

/// A comparison as JSON, without the CDFs, which are for figures.
pub fn row_json(row: &Row) -> Result<Value> {
    let mut value = serde_json::to_value(&row.comparison)?;
    for gap in value.as_object_mut().into_iter().flat_map(|gaps| gaps.values_mut()) {
        gap.as_object_mut().map(|gap| gap.remove("cdfs"));
    }
    Ok(value)
}

/// Several, each with its two names.
pub fn rows_json(rows: &[Row]) -> Result<Value> {
    let named = |row: &Row| {
        let mut value = row_json(row)?;
        (value["a"], value["b"], value["extrapolated"]) =
            (json!(row.a), json!(row.b), json!(row.extrapolated));
        Ok(value)
    };
    rows.iter().map(named).collect()
}
