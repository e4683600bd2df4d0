//! `slelab measure`.

mod findings;

use std::fs::File;
use std::io::{self, IsTerminal};
use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};

use anyhow::Result;
use clap::ValueEnum;
use slelab_curves::{Column, Decimal, Options, Reading, Samples, dimension, midpoint, variation};
use slelab_models::{Domain, Measure, Settings, Value};
use slelab_proto::SamplesRequest;
use slelab_report::Row;
use slelab_stats::{Source, Summary, summarise};

use self::findings::Findings;
use super::export;
use crate::args::Place;
use crate::client::{Client, job_of, with_client};
use crate::failure::wrong;
use crate::output::{Sink, note, print, print_json};
use crate::recompute;

/// Of a `dt` or a radius: the coordinates' limits, squared.
const SIZES: RangeInclusive<f64> = 1e-60..=1e60;

/// Measure your own curves: fractal variation, dimension and midpoints
///
/// The file has a point on each line: x, y and perhaps the curve's id. Without ids, blank lines end
/// curves. Commas, semicolons, tabs or spaces may stand between columns, and # starts a comment.
/// A header that names x, y and curve may give them in any order, among other columns.
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  slelab measure walks.csv                            estimates the dimension, and chooses dt
  slelab measure walks.csv --dimension 4/3 --dt 400,200,100 --json
  zcat walks.dat.gz | slelab measure --columns 2,3,1
  slelab measure walks.csv --radius 200 --compare quick sle2")]
pub struct Args {
    /// The file of points [default: standard input, as with -]
    file: Option<PathBuf>,

    /// The curves' fractal dimension, such as 1.25 or 4/3 [default: estimated from them]
    #[arg(long, value_name = "D", value_parser = |text: &str| number(text, 1.0..=2.0))]
    dimension: Option<f64>,

    /// In the file's units: a chord of length dt^(1/D) counts for dt [default: to suit the curves]
    #[arg(long, value_name = "DT[,DT…]", value_delimiter = ',', value_parser = size)]
    dt: Vec<f64>,

    /// Also find midpoints, of each curve up to this distance from its first point, scaled to 1
    #[arg(long, value_name = "R", value_parser = size)]
    radius: Option<f64>,

    /// What to halve a curve by
    #[arg(long, value_enum, ignore_case = true, default_value = "steps", requires = "radius")]
    clock: Clock,

    /// Halve by fvar at this dt [default with --clock fvar: that of a chord of four steps]
    #[arg(long, value_name = "DT", value_parser = size, requires = "radius")]
    clock_dt: Option<f64>,

    /// Write the midpoints as CSV, in the columns of `export`
    #[arg(long, value_name = "FILE", requires = "radius")]
    out: Option<PathBuf>,

    /// Compare the midpoints with those of a stored job
    #[arg(long, num_args = 2, value_names = ["CAMPAIGN", "JOB"], action = clap::ArgAction::Set, requires = "radius")]
    compare: Vec<String>,

    /// The columns to read, by name or by number from 1 [default: as the file shows]
    #[arg(long, value_name = "X,Y[,CURVE]", value_delimiter = ',')]
    columns: Vec<Column>,

    /// The decimal mark, where numbers such as 1,234 leave it open
    #[arg(long, value_enum, ignore_case = true, value_name = "MARK")]
    decimal: Option<Mark>,

    /// Print JSON
    #[arg(long)]
    json: bool,
}

#[derive(Clone, Copy, ValueEnum)]
enum Clock {
    Steps,
    Fvar,
}

#[derive(Clone, Copy, ValueEnum)]
enum Mark {
    Point,
    Comma,
}

pub async fn run(args: Args, place: &Place) -> Result<()> {
    let file = args.file.as_deref().filter(|path| *path != Path::new("-"));
    args.check(file)?;
    // What can be wrong with the call is found before a long file is read.
    let out = args.out.as_deref().map(|path| Sink::open(Some(path))).transpose()?;
    let stored = match &args.compare[..] {
        [campaign, job] => Some((
            job,
            with_client(place, async |client| fetch(client, campaign, job).await).await?,
        )),
        _ => None,
    };
    let name = file.map_or("standard input".to_owned(), |path| path.display().to_string());
    let blame = |error| match error {
        slelab_curves::Error::Temporary(_) => anyhow::Error::from(error),
        _ => wrong(format!("{name}: {error}")),
    };

    let reading = read(file, &args.options()).map_err(blame)?;
    let curves = &reading.curves;
    let (dimension, estimate) = match args.dimension {
        Some(given) => (given, None),
        None => dimension::estimate(curves).map(|e| (e.dimension, Some(e))).map_err(blame)?,
    };
    let dts = match &args.dt[..] {
        [] => variation::default_dts(curves.shape(), dimension),
        given => given.to_vec(),
    };
    let counts = variation::measure(curves, dimension, &dts).map_err(blame)?;
    let mut fvar = summarise(&counts)?;
    fvar.warnings.splice(..0, reading.warnings.iter().chain(&counts.facts().warnings).cloned());

    let (mut midpoints, mut comparison) = (None, None);
    if let Some(radius) = args.radius {
        let samples = midpoint::measure(curves, dimension, radius, args.clock()).map_err(blame)?;
        // The summary's own warning of short curves is about a job's keys.
        let warnings = samples.facts().warnings.clone();
        fvar.warnings.extend_from_slice(&warnings);
        midpoints = Some((radius, Summary { warnings, ..summarise(&samples)? }));
        comparison =
            stored.map(|(job, stored)| compare(&name, &samples, job, &stored)).transpose()?;
        if let Some(sink) = out {
            export::write_midpoints(sink, samples.iter().map(|sample| Ok(sample?)))?;
        }
    }
    let findings = Findings { reading, dimension, estimate, fvar, midpoints, comparison };
    if args.json { print_json(&findings.json()?) } else { print(findings.text()) }
}

impl Args {
    fn check(&self, file: Option<&Path>) -> Result<()> {
        let real = |path: Option<&Path>| path?.canonicalize().ok();
        let out = self.out.as_deref();
        Err(wrong(if self.dt.len() > Settings::LONGEST_LIST {
            format!("--dt takes at most {} values", Settings::LONGEST_LIST)
        } else if out == Some(Path::new("-")) {
            "--out takes a file, as the results go to standard output".to_owned()
        } else if real(out).is_some() && real(out) == real(file) {
            "--out would overwrite the curves".to_owned()
        } else {
            return Ok(());
        }))
    }

    fn options(&self) -> Options {
        let decimal = self.decimal.map(|mark| match mark {
            Mark::Point => Decimal::Point,
            Mark::Comma => Decimal::Comma,
        });
        Options { columns: self.columns.clone(), decimal }
    }

    fn clock(&self) -> midpoint::Clock {
        match (self.clock, self.clock_dt) {
            (Clock::Steps, None) => midpoint::Clock::Steps,
            (_, dt) => midpoint::Clock::Fvar(dt),
        }
    }
}

fn number(text: &str, range: RangeInclusive<f64>) -> Result<f64, String> {
    let number = Value::Text(text.to_owned()).number().filter(|number| range.contains(number));
    let (least, most) = (Value::Number(*range.start()), Value::Number(*range.end()));
    number.ok_or_else(|| format!("it must be a number or a fraction from {least} to {most}"))
}

fn size(text: &str) -> Result<f64, String> {
    number(text, SIZES)
}

fn read(file: Option<&Path>, options: &Options) -> Result<Reading, slelab_curves::Error> {
    let Some(path) = file else {
        if io::stdin().is_terminal() {
            note("reading points from the terminal: Ctrl-D ends them");
        }
        return slelab_curves::read(&mut io::stdin().lock(), options);
    };
    let unreadable = |cause| slelab_curves::Error::Unfit(format!("it cannot be read: {cause}"));
    slelab_curves::read(&mut File::open(path).map_err(unreadable)?, options)
}

/// The midpoints that a stored job has so far.
async fn fetch(client: &Client, campaign: &str, job: &str) -> Result<Samples> {
    let campaign = client.campaign(campaign).await?;
    let job = job_of(&campaign, job)?;
    let facts = recompute::prepare(job)?.facts;
    if facts.measure != Measure::Midpoint || facts.domain != Domain::HalfPlane {
        let name = &job.name;
        return Err(wrong(format!("job {name:?} does not measure midpoints in the half plane")));
    }
    let request = SamplesRequest {
        campaign: campaign.name.clone(),
        job: job.name.clone(),
        start: 0,
        end: Some(job.samples),
    };
    let mut samples = Samples::new(facts);
    let keep = |_, batch: Vec<slelab_models::Sample>| {
        Ok(batch.iter().try_for_each(|sample| samples.push(&sample.observation))?)
    };
    client.samples(request, keep).await?;
    Ok(samples)
}

fn compare(name: &str, own: &Samples, job: &str, stored: &Samples) -> Result<Row> {
    let comparison = slelab_stats::compare(own, stored).map_err(|error| match error {
        slelab_stats::Error::Unfit(cause) => {
            wrong(format!("cannot compare {name} with {job:?}: {cause}"))
        }
        other => other.into(),
    })?;
    Ok(Row { a: name.to_owned(), b: job.to_owned(), comparison, extrapolated: false })
}
