//! What it takes to repeat each job, and what it cost.

use maud::{Markup, html};
use slelab_models::Value;

use super::CAMPAIGN_FILE;
use super::parts::Sheet;
use crate::text::{count, duration, printable};
use crate::{CampaignResults, JobResults};

/// The jobs in one piece of the table.
const ROWS: usize = 100;

pub fn jobs(sheet: &Sheet<'_>, campaign: &CampaignResults) -> Markup {
    let piece = |jobs: &[JobResults]| {
        html! {
            div.table { table {
                thead { tr {
                    th { "job" } th { "parameters" }
                    @for title in ["kernel", "samples", "effective", "CPU time"] { th.number { (title) } }
                } }
                tbody { @for each in jobs { (job(each)) } }
            } }
        }
    };
    html! {
        @if campaign.jobs.is_empty() { p { "This campaign has no jobs." } }
        (sheet.pager.list("jobs", campaign.jobs.chunks(ROWS).map(piece)))
        @if let Some(file) = &campaign.file {
            p.note { "To repeat these numbers, give " a href=(CAMPAIGN_FILE) { (CAMPAIGN_FILE) } " to " code { "slelab run" } "." }
            details { summary { "That file" } (sheet.pager.list("of it", [html! { pre { (file) } }])) }
        }
    }
}

fn job(job: &JobResults) -> Markup {
    let mut parameters: Vec<(&String, &Value)> = job.parameters.iter().collect();
    parameters.sort_by_key(|(key, _)| (*key != "model", *key != "measure"));
    let summary = &job.analysis;
    html! {
        tr {
            td {
                (printable(&job.name))
                @if let Some(description) = &job.description { div.note { (printable(description)) } }
            }
            td { @for (key, value) in parameters { span.key { (key) " = " (value) } " " } }
            td.number { (job.kernel_version) }
            td.number {
                (count(summary.samples))
                @if summary.samples != job.wanted { " of " (count(job.wanted)) }
                @if !job.finished { br; "unfinished" }
                @if summary.short_curves > 0 { br; (count(summary.short_curves)) " too short" }
            }
            td.number { (count(summary.effective_samples.round() as u64)) }
            td.number { (duration(job.cpu_seconds)) }
        }
    }
}
