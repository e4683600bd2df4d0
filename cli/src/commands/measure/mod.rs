//! `slelab measure`.

mod findings;
mod lengths;

use std::fs::File;
use std::io::{self, IsTerminal};
use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};

use anyhow::Result;
use clap::ValueEnum;
use slelab_curves::{Column, Decimal, Options, Reading, Table, dimension, midpoint, variation};
use slelab_models::{Domain, Geometry, Rows, Settings, Value};
use slelab_report::PairResults;
use slelab_stats::{Analysis, RowSource, analyse};

use self::findings::Findings;
use self::lengths::Lengths;
use crate::args::StoreArgs;
use crate::client::{Client, job_of, with_client};
use crate::failure::wrong;
use crate::note::note;
use crate::output::{Sink, print, print_json};
use crate::{recompute, table};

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
    #[arg(long, value_name = "R", value_parser = size, group = "bound")]
    radius: Option<f64>,

    /// Or find the midpoints of whole curves that cross a strip of this height, scaled to 1
    #[arg(long, value_name = "H", value_parser = size, group = "bound", visible_alias = "strip")]
    height: Option<f64>,

    #[command(flatten)]
    lengths: Lengths,

    /// Halve by fvar at this dt [default with --clock fvar: that of a chord of four steps]
    #[arg(long, value_name = "DT", value_parser = size, requires = "bound")]
    clock_dt: Option<f64>,

    /// Write the midpoints, in the columns of `export`
    #[arg(long, value_name = "FILE", requires = "bound")]
    out: Option<PathBuf>,

    /// Compare the midpoints with those of a stored job
    #[arg(long, num_args = 2, value_names = ["CAMPAIGN", "JOB"], action = clap::ArgAction::Set, requires = "bound")]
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
enum Mark {
    Point,
    Comma,
}

pub async fn run(args: Args, store: &StoreArgs) -> Result<()> {
    let file = args.file.as_deref().filter(|path| *path != Path::new("-"));
    args.check(file)?;
    // What can be wrong with the call is found before a long file is read.
    let out = args.out.as_deref().map(|path| Sink::open(Some(path))).transpose()?;
    let stored = match &args.compare[..] {
        [campaign, job] => Some((
            job,
            with_client(store, async |client| fetch(client, campaign, job, &args).await).await?,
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
    let mut fvar = with_warnings(&variation::table(curves, dimension, &dts).map_err(blame)?)?;
    fvar.warnings.splice(..0, reading.warnings.iter().cloned());
    let (whole, mut others) = (curves.shape().geometry(dimension), Vec::new());
    for meter in args.lengths.meters(&whole)? {
        others.push(with_warnings(&Table::measure(curves, &meter).map_err(blame)?)?);
    }
    fvar.warnings.extend(others.iter().flat_map(|other| other.warnings.clone()));

    let (mut midpoints, mut comparison) = (None, None);
    if let Some(geometry) = args.bounded(whole) {
        let meter = match args.lengths.halving(&geometry, args.clock_dt.is_some())? {
            Some(meter) => meter,
            None => args.clock().meter(&geometry, curves.shape()).map_err(blame)?,
        };
        let rows = midpoint::table(curves, &meter).map_err(blame)?;
        let mut analysis = analyse(&rows)?;
        // Its own warning of short curves is about a job's keys.
        analysis.warnings.clone_from(&rows.description().warnings);
        fvar.warnings.extend_from_slice(&analysis.warnings);
        midpoints = Some((geometry, analysis));
        comparison = stored.map(|(job, stored)| compare(&name, &rows, job, &stored)).transpose()?;
        if let Some(sink) = out {
            let format = table::Format::or_csv(args.out.as_deref());
            let mut samples = table::Samples::start(rows.description(), |columns| {
                table::start(sink, format, columns)
            })?;
            rows.rows().try_for_each(|row| samples.push(&row?))?;
            samples.finish()?;
        }
    }
    let findings = Findings { reading, dimension, estimate, fvar, others, midpoints, comparison };
    if args.json { print_json(&findings.json()) } else { print(findings.text()) }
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

    /// The curves as far as their midpoints are wanted, if they are.
    fn bounded(&self, whole: Geometry) -> Option<Geometry> {
        self.radius
            .map(|radius| whole.within(radius))
            .or(self.height.map(|height| whole.across(height)))
    }

    fn clock(&self) -> midpoint::Clock {
        match (self.lengths.halves_by_fvar, self.clock_dt) {
            (false, None) => midpoint::Clock::Steps,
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

/// An analysis that starts with the warnings about the measurement.
fn with_warnings(table: &Table) -> Result<Analysis> {
    let mut analysis = analyse(table)?;
    analysis.warnings.splice(..0, table.description().warnings.iter().cloned());
    Ok(analysis)
}

/// The midpoints that a stored job has so far.
async fn fetch(client: &Client, campaign: &str, job: &str, args: &Args) -> Result<Table> {
    let campaign = client.campaign(campaign).await?;
    let job = job_of(&campaign, job)?;
    let description = recompute::study(job)?.description;
    let (domain, name) = match args.height {
        Some(_) => (Domain::Strip, "strip"),
        None => (Domain::HalfPlane, "half plane"),
    };
    if description.measure != "midpoint" || description.geometry.domain != domain {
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
