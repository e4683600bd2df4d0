//! `slelab results`.

use anyhow::Result;
use serde_json::json;
use slelab_ask::Place;
use slelab_ask::client::{job_of, with_client};
use slelab_ask::output::{print, print_beside, print_json};
use slelab_ask::{analysis, fits, show};
use slelab_report::tables;

use crate::args::{Format, Tabular};

/// Print means, variances and slopes with their errors, also while a campaign runs
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  slelab results quick
  slelab results quick lerw --json
  slelab results quick --format latex")]
pub struct Args {
    /// The campaign's name
    campaign: String,

    /// One of its jobs [default: all]
    job: Option<String>,

    #[command(flatten)]
    tabular: Tabular,
}

pub async fn run(args: Args, store: &Place) -> Result<()> {
    let (campaign, analyses, fits) = with_client(store, async |client| {
        let mut campaign = client.campaign(&args.campaign).await?;
        if let Some(name) = &args.job {
            campaign.jobs = vec![job_of(&campaign, name)?.clone()];
        }
        let analyses = analysis::analyses(client, &campaign).await?;
        let fits = if args.job.is_none() {
            fits::own(client, &campaign, &analyses).await?
        } else {
            Vec::new()
        };
        Ok((campaign, analyses, fits))
    })
    .await?;
    let named: Vec<_> = campaign.jobs.iter().map(|job| job.name.as_str()).zip(&analyses).collect();
    let caveats = || {
        campaign
            .jobs
            .iter()
            .zip(&analyses)
            .map(|(job, analysis)| show::summary::warnings(job, analysis))
            .collect()
    };
    match (args.tabular.format(), args.job) {
        (Format::Text, Some(_)) => print(show::summary::job(&campaign.jobs[0], &analyses[0])),
        (Format::Text, None) => {
            print(show::summary::jobs(&campaign.jobs, &analyses) + "\n" + &show::fits::fits(&fits))
        }
        (Format::Json, Some(_)) => {
            print_json(&analysis::job_json(&campaign, &campaign.jobs[0], &analyses[0]))
        }
        (Format::Json, None) => print_json(
            &json!({ "campaign": campaign.name, "jobs": analysis::jobs_json(&campaign, &analyses), "fits": fits::answer_json(&fits, false) }),
        ),
        (Format::Csv, _) => print_beside(tables::analyses(&named, tables::Format::Csv), caveats()),
        (Format::Latex, _) => {
            print_beside(tables::analyses(&named, tables::Format::Latex), caveats())
        }
    }
}
