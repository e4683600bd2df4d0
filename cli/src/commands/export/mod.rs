//! `slelab export`.

mod parquet;
mod text;

use std::io::IsTerminal;
use std::path::PathBuf;

use anyhow::Result;
use clap::ValueEnum;
use slelab_models::{Measure, Observation, Sample};
use slelab_proto::{Bins, SamplesRequest};

use crate::args::Place;
use crate::client::{Client, each, job_of, with_client};
use crate::failure::wrong;
use crate::output::{Sink, has_extension, note};
use crate::{analysis, recompute};

/// Write a job's samples (midpoint) or histogram (fvar), in a fixed order and with every digit
#[derive(clap::Args)]
#[command(after_help = "\
Columns:
  midpoint  sample,chain,x,y,r,theta,exit_theta,length
  fvar      dt,n,fvar,count

Examples:
  slelab export quick lerw | head
  slelab export quick lerw --out lerw.parquet")]
pub struct Args {
    /// The campaign's name
    campaign: String,

    /// The job's name
    job: String,

    /// The format [default: that of the file's extension, or csv]
    #[arg(long, value_enum, ignore_case = true)]
    format: Option<Format>,

    /// The same as --format json
    #[arg(long, conflicts_with = "format")]
    json: bool,

    /// The file to write [default: standard output]
    #[arg(long, value_name = "FILE")]
    out: Option<PathBuf>,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
enum Format {
    Csv,
    Json,
    Parquet,
}

/// A column's name, and whether it holds whole numbers.
type Column = (&'static str, bool);

const MIDPOINT: [Column; 8] = [
    ("sample", true),
    ("chain", true),
    ("x", false),
    ("y", false),
    ("r", false),
    ("theta", false),
    ("exit_theta", false),
    ("length", false),
];
const FVAR: [Column; 4] = [("dt", false), ("n", true), ("fvar", false), ("count", true)];

/// Takes rows of numbers, any of which may be absent. Every count is below 2⁵³, and so exact.
trait Writer {
    fn row(&mut self, cells: &[Option<f64>]) -> Result<()>;
    fn finish(self: Box<Self>) -> Result<()>;
}

pub async fn run(args: Args, place: &Place) -> Result<()> {
    let out = args.out.as_deref();
    let format = args.format.unwrap_or(match () {
        () if args.json || has_extension(out, "json") => Format::Json,
        () if has_extension(out, "parquet") => Format::Parquet,
        () => Format::Csv,
    });
    if format == Format::Parquet && out.is_none() && std::io::stdout().is_terminal() {
        return Err(wrong("Parquet is not for a terminal: give --out FILE"));
    }
    with_client(place, async |client| export(client, &args, format).await).await
}

async fn export(client: &Client, args: &Args, format: Format) -> Result<()> {
    let campaign = client.campaign(&args.campaign).await?;
    let job = job_of(&campaign, &args.job)?;
    let facts = recompute::prepare(job)?.facts;
    if job.state != slelab_proto::State::Finished.name() {
        note(format!(
            "job {:?} is not finished: these are its first {} samples",
            job.name, job.samples
        ));
    }
    let columns = if facts.measure == Measure::Midpoint { &MIDPOINT[..] } else { &FVAR };
    let sink = Sink::open(args.out.as_deref())?;
    let mut writer: Box<dyn Writer> = match format {
        Format::Csv => Box::new(text::Csv::start(sink, columns)?),
        Format::Json => Box::new(text::Json::start(sink, columns)?),
        Format::Parquet => Box::new(parquet::Parquet::start(sink, columns)?),
    };

    if facts.measure == Measure::Midpoint {
        let request = SamplesRequest {
            campaign: campaign.name.clone(),
            job: job.name.clone(),
            start: 0,
            end: Some(job.samples),
        };
        let chains = facts.schedule.map(|schedule| u64::from(schedule.chains));
        let write = |first: u64, samples: Vec<Sample>| {
            (first..)
                .zip(&samples)
                .try_for_each(|(index, sample)| writer.row(&midpoint_row(index, chains, sample)))
        };
        client.samples(request, write).await?;
    } else {
        let write = |Bins { bins }| {
            bins.iter().try_for_each(|bin| {
                writer.row(&[bin.dt, bin.n as f64, bin.fvar, bin.count as f64].map(Some))
            })
        };
        each(client.rpc().histogram(analysis::name_of(&campaign, job)).await, write).await?;
    }
    writer.finish()
}

/// Writes the midpoints of independent curves as CSV.
pub fn write_midpoints(sink: Sink, samples: impl Iterator<Item = Result<Sample>>) -> Result<()> {
    let mut writer = Box::new(text::Csv::start(sink, &MIDPOINT)?);
    for (index, sample) in (0..).zip(samples) {
        writer.row(&midpoint_row(index, None, &sample?))?;
    }
    writer.finish()
}

/// A curve that was too short keeps its row, with nothing measured in it.
fn midpoint_row(index: u64, chains: Option<u64>, sample: &Sample) -> [Option<f64>; 8] {
    let mut row = [None; 8];
    (row[0], row[1]) = (Some(index as f64), chains.map(|chains| (index % chains) as f64));
    if let Observation::Midpoint(midpoint) = sample.observation {
        let point = midpoint.point;
        row[2..6].copy_from_slice(&[point.x, point.y, point.norm(), point.theta()].map(Some));
        (row[6], row[7]) = (midpoint.exit_theta, Some(midpoint.length));
    }
    row
}
