//! `slelab export`.

use std::path::PathBuf;

use anyhow::Result;
use slelab_ask::Place;
use slelab_ask::client::{Client, each, job_of, with_client};
use slelab_ask::table::{self, Column, Format, Samples};
use slelab_ask::{analysis, recompute};
use slelab_proto::Bins;

/// Write a job's samples, or the histogram of an fvar job, with every digit
#[derive(clap::Args)]
#[command(after_help = "\
Columns:
  midpoint  sample,chain,x,y,r,theta,exit_theta,length
  fvar      dt,n,fvar,count
  others    sample,chain, and one for each observable, such as content@epsilon=0.01

Examples:
  slelab export quick lerw | head
  slelab export quick lerw --out lerw.parquet")]
pub struct Args {
    /// The campaign's name
    campaign: String,

    /// The job's name
    job: String,

    /// Of an fvar job too, write a row for each sample
    #[arg(long)]
    samples: bool,

    /// The format [default: that of the file's extension, or csv]
    #[arg(long, value_enum, ignore_case = true)]
    format: Option<FormatArg>,

    /// The same as --format json
    #[arg(long, conflicts_with = "format")]
    json: bool,

    /// The file to write [default: standard output]
    #[arg(long, value_name = "FILE")]
    out: Option<PathBuf>,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum FormatArg {
    Csv,
    Json,
    Parquet,
    Npy,
}

impl From<FormatArg> for Format {
    fn from(format: FormatArg) -> Self {
        match format {
            FormatArg::Csv => Self::Csv,
            FormatArg::Json => Self::Json,
            FormatArg::Parquet => Self::Parquet,
            FormatArg::Npy => Self::Npy,
        }
    }
}

pub async fn run(args: Args, store: &Place) -> Result<()> {
    with_client(store, async |client| export(client, &args).await).await
}

async fn export(client: &Client, args: &Args) -> Result<()> {
    let out = args.out.as_deref();
    let format = args.format.map(Format::from).unwrap_or(if args.json {
        Format::Json
    } else {
        Format::or_csv(out)
    });
    let campaign = client.campaign(&args.campaign).await?;
    let job = job_of(&campaign, &args.job)?;
    let description = recompute::study(job)?.description;
    analysis::note_if_unfinished(job);

    if description.abilities.counts_chords && !args.samples {
        let columns = vec![
            Column::real("dt"),
            Column::whole("n"),
            Column::real("fvar"),
            Column::whole("count"),
        ];
        let mut writer = table::open(out, format, columns)?;
        let write = |Bins { bins }| {
            bins.iter().try_for_each(|bin| {
                writer.row(&[bin.dt, bin.n as f64, bin.fvar, bin.count as f64].map(Some))
            })
        };
        each(client.rpc().histogram(analysis::name_of(&campaign, job)).await, write).await?;
        return writer.finish();
    }
    let mut samples = Samples::start(&description, |columns| table::open(out, format, columns))?;
    let write = |_, rows: slelab_models::Rows| rows.iter().try_for_each(|row| samples.push(row));
    client.rows((&campaign.name, &job.name), 0..job.samples, write).await?;
    samples.finish()
}
