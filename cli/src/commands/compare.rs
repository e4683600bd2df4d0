//! `slelab compare`.

use std::path::PathBuf;

use anyhow::Result;
use slelab_ask::Place;
use slelab_ask::across::Other;
use slelab_ask::client::with_client;
use slelab_ask::known::Cdf;
use slelab_ask::output::{print, print_beside, print_json};
use slelab_ask::{analysis, show};
use slelab_report::tables;

use crate::args::{Format, Tabular};

/// Print the largest gaps between two jobs' CDFs, or to a known one, beside their noise
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  slelab compare quick                    the campaign's own [[compare]] rows
  slelab compare quick lerw sle2 --json
  slelab compare kappa6 perc sle6         with sle6 a sweep over dx: its limit dx → 0
  slelab compare mine walk sle2 --other quick
  slelab compare quick lerw --cdf law.csv --columns exit_theta")]
pub struct Args {
    /// The campaign's name
    campaign: String,

    /// A job
    #[arg(requires = "second")]
    job_a: Option<String>,

    /// Another, or a sweep over dx
    #[arg(group = "second")]
    job_b: Option<String>,

    /// Or a law that is known: lines of x and F(x), which are joined by straight lines
    #[arg(long, value_name = "FILE", group = "second", requires = "job_a")]
    cdf: Option<PathBuf>,

    /// The second job is of this campaign
    #[arg(long, value_name = "CAMPAIGN", requires = "job_b")]
    other: Option<String>,

    /// That campaign is in this store, which may also be given by an access file
    #[arg(long, value_name = "DIR", requires = "job_b")]
    other_store: Option<PathBuf>,

    /// Compare these columns of `export --samples` [default: x, y, r and theta, or each scale that both have]
    #[arg(long, value_name = "NAME[,NAME…]", value_delimiter = ',')]
    columns: Vec<String>,

    #[command(flatten)]
    tabular: Tabular,
}

pub async fn run(args: Args, store: &Place) -> Result<()> {
    let jobs = args.job_a.clone().zip(args.job_b).map(<[String; 2]>::from);
    let known = args.cdf.as_deref().map(Cdf::read).transpose()?;
    let other = Other::new(&args.campaign, args.other, args.other_store.as_deref());
    let pairs = with_client(store, async |client| {
        let campaign = client.campaign(&args.campaign).await?;
        if let Some((other, jobs)) = other.zip(jobs.as_ref()) {
            return Ok(vec![other.compare(client, &campaign, jobs, &args.columns).await?]);
        }
        match known.zip(args.job_a.as_deref()) {
            Some((known, job)) => {
                Ok(vec![known.compare(client, &campaign, job, &args.columns).await?])
            }
            None => analysis::compare(client, &campaign, jobs, &args.columns).await,
        }
    });
    let pairs = pairs.await?;
    let caveats = || show::comparison::notes(&pairs);
    match args.tabular.format() {
        Format::Text => print(show::comparison::comparisons(&pairs)),
        Format::Json if args.job_a.is_some() => print_json(&pairs[0].gaps.document(false)),
        Format::Json => print_json(&analysis::pairs_json(&pairs)),
        Format::Csv => print_beside(tables::gaps(&pairs, tables::Format::Csv), caveats()),
        Format::Latex => print_beside(tables::gaps(&pairs, tables::Format::Latex), caveats()),
    }
}
