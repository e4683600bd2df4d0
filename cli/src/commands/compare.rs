//! `slelab compare`.

use anyhow::Result;
use slelab_proto::Pair;
use slelab_report::{Row, tables};

use crate::args::{Format, Place, Tabular};
use crate::client::{Client, with_client};
use crate::failure::wrong;
use crate::output::{print, print_json};
use crate::{analysis, show};

/// Print the largest gaps between two jobs' midpoint CDFs, beside their sampling noise
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  slelab compare quick                    the campaign's own [[compare]] rows
  slelab compare quick lerw sle2 --json
  slelab compare kappa6 perc sle6         with sle6 a sweep over dx: its limit dx → 0")]
pub struct Args {
    /// The campaign's name
    campaign: String,

    /// A midpoint job
    #[arg(requires = "job_b")]
    job_a: Option<String>,

    /// Another, or a sweep over dx
    job_b: Option<String>,

    #[command(flatten)]
    tabular: Tabular,
}

pub async fn run(args: Args, place: &Place) -> Result<()> {
    let rows = with_client(place, async |client| rows(client, &args).await).await?;
    match args.tabular.format() {
        Format::Text => print(show::comparison::comparisons(&rows)),
        Format::Json if args.job_a.is_some() => print_json(&analysis::row_json(&rows[0])?),
        Format::Json => print_json(&analysis::rows_json(&rows)?),
        Format::Csv => print(tables::comparisons(&rows, tables::Format::Csv)),
        Format::Latex => print(tables::comparisons(&rows, tables::Format::Latex)),
    }
}

async fn rows(client: &Client, args: &Args) -> Result<Vec<Row>> {
    let campaign = client.campaign(&args.campaign).await?;
    let (Some(mut a), Some(mut b)) = (args.job_a.clone(), args.job_b.clone()) else {
        if campaign.compare.is_empty() {
            return Err(wrong(format!(
                "campaign {:?} has no [[compare]] table: name two of its jobs",
                campaign.name
            )));
        }
        return analysis::rows(client, &campaign).await;
    };
    let is_family = |name: &str| {
        campaign
            .jobs
            .iter()
            .filter_map(|job| job.sweep.as_ref())
            .any(|sweep| sweep.family == name && sweep.key == "dx")
    };
    if is_family(&a) {
        std::mem::swap(&mut a, &mut b);
    }
    let extrapolated = is_family(&b);
    Ok(vec![analysis::row(client, &campaign.name, Pair { a, b, extrapolated }).await?])
}
