//! `slelab measure`.

use std::path::{Path, PathBuf};

use anyhow::Result;
use slelab_ask::Place;
use slelab_ask::client::{Client, job_of, with_client};
use slelab_ask::failure::wrong;
use slelab_ask::files::keep_safe;
use slelab_ask::output::{Sink, print, print_json};
use slelab_ask::{recompute, table};
use slelab_curves::Table;
use slelab_models::{Region, Rows};
use slelab_report::PairResults;
use slelab_stats::RowSource;

use crate::input::{InputArgs, MeasuringArgs};

/// Measure your own curves: fractal variation, dimension and midpoints
///
/// A file has a point in each row: x, y, and perhaps the curve's id and a frame or a time. Without
/// ids, blank lines end curves. Commas, semicolons, tabs or spaces may stand between columns, and #
/// starts a comment. The output says what was read, ignored and reordered.
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  slelab measure walks.csv                            estimates the dimension, and chooses dt
  slelab measure walks.csv --dimension 4/3 --dt 400,200,100 --json
  slelab measure run*.dat.gz --columns 2,3,1
  slelab measure walks.csv --radius 200 --compare quick sle2")]
pub struct Args {
    #[command(flatten)]
    input: InputArgs,

    #[command(flatten)]
    options: MeasuringArgs,

    /// Write the midpoints, in the columns of `export`
    #[arg(long, value_name = "FILE", requires = "bound")]
    out: Option<PathBuf>,

    /// Compare the midpoints with those of a stored job
    #[arg(long, num_args = 2, value_names = ["CAMPAIGN", "JOB"], action = clap::ArgAction::Set, requires = "bound")]
    compare: Vec<String>,

    /// Print JSON
    #[arg(long)]
    json: bool,
}

pub async fn run(args: Args, store: &Place) -> Result<()> {
    args.check()?;
    // What can be wrong with the call is found before a long file is read.
    let out = args.out.as_deref().map(|path| Sink::open(Some(path))).transpose()?;
    let stored = match &args.compare[..] {
        [campaign, job] => Some((
            job,
            with_client(store, async |client| fetch(client, campaign, job, &args).await).await?,
        )),
        _ => None,
    };
    let measured = args.options.options().measure(args.input.read()?);
    let (mut findings, midpoints) = measured.map_err(|error| args.input.blame_for(error))?;
    if let Some(rows) = midpoints {
        let name = args.input.name();
        findings.comparison =
            stored.map(|(job, stored)| compare(&name, &rows, job, &stored)).transpose()?;
        if let Some(sink) = out {
            let format = table::Format::or_csv(args.out.as_deref());
            let mut samples = table::Samples::start(rows.description(), |columns| {
                table::start(sink, format, columns)
            })?;
            rows.rows().try_for_each(|row| samples.push(&row?))?;
            samples.finish()?;
        }
    }
    if args.json { print_json(&findings.json()) } else { print(findings.text()) }
}

impl Args {
    fn check(&self) -> Result<()> {
        self.options.options().check()?;
        if self.out.as_deref() == Some(Path::new("-")) {
            return Err(wrong("--out takes a file, as the results go to standard output"));
        }
        keep_safe(&self.input.files, self.out.as_deref())
    }
}

/// The midpoints that a stored job has so far.
async fn fetch(client: &Client, campaign: &str, job: &str, args: &Args) -> Result<Table> {
    let campaign = client.campaign(campaign).await?;
    let job = job_of(&campaign, job)?;
    let description = recompute::study(job)?.description;
    let (region, name) = match args.options.height {
        Some(_) => (Region::Strip, "strip"),
        None => (Region::HalfPlane, "half plane"),
    };
    if !description.abilities.is_place || description.geometry.region() != region {
        return Err(wrong(format!("job {:?} does not measure midpoints in the {name}", job.name)));
    }
    let mut table = Table::new(description);
    let keep = |_, rows: Rows| Ok(rows.iter().try_for_each(|row| table.push(row))?);
    client.rows((&campaign.name, &job.name), 0..job.samples, keep).await?;
    Ok(table)
}

fn compare(name: &str, own: &Table, job: &str, stored: &Table) -> Result<PairResults> {
    let gaps = slelab_stats::gaps(own, stored, &[]).map_err(|error| match error {
        slelab_stats::Error::Unfit(cause) => {
            wrong(format!("cannot compare {name} with {job:?}: {cause}"))
        }
        other => other.into(),
    })?;
    Ok(PairResults::new(name.to_owned(), job.to_owned(), gaps))
}
