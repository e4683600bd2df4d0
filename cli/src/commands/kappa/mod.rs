//! `slelab kappa`.

mod fields;
mod stored;

use std::path::{Path, PathBuf};

use anyhow::Result;
use serde_json::json;
use slelab_curves::loewner;
use slelab_stats::{Analysis, analyse};

use crate::args::{MachineArgs, StoreArgs};
use crate::failure::wrong;
use crate::input::{DomainArgs, InputArgs, number};
use crate::note::note;
use crate::output::{print, print_json};
use crate::show;

/// Say whether curves are SLE, and with which kappa
///
/// Kappa is estimated from the driving function, from left passage, from the winding angle and from
/// the dimension. Each error includes the bias of the lattice. The verdict is "consistent with SLE",
/// "not SLE" or "cannot tell". The curves are those of files, which are read as by `measure`, of
/// fields, or of a stored job.
#[derive(clap::Args)]
#[command(
    override_usage = "slelab kappa [OPTIONS] [FILE]...\n       slelab kappa [OPTIONS] --field [FILE]...\n       slelab kappa [OPTIONS] CAMPAIGN JOB",
    after_help = "\
Examples:
  slelab kappa walks.csv --report walks-report
  slelab kappa --field vorticity*.npy --level 0 --picture lines.png
  slelab kappa quick lerw --json
  slelab curves percolation --radius 350 --count 1000 | slelab kappa"
)]
pub struct Args {
    #[command(flatten)]
    input: InputArgs,

    /// Follow each curve up to this distance from its first point [default: their median reach]
    #[arg(long, value_name = "R", value_parser = |text: &str| number(text, 1e-30..=1e30), conflicts_with_all = ["strip", "height", "end"])]
    radius: Option<f64>,

    #[command(flatten)]
    domain: DomainArgs,

    #[command(flatten)]
    fields: fields::Args,

    /// Of a stored job, take only this many curves
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u64).range(1..))]
    count: Option<u64>,

    /// Write a page with the plots into this directory
    #[arg(long, value_name = "DIR", visible_alias = "out")]
    report: Option<PathBuf>,

    /// Print JSON
    #[arg(long)]
    json: bool,

    #[command(flatten)]
    machine: MachineArgs,
}

/// What is found of some curves.
struct Found {
    name: String,
    /// Which curves they are, and how they were taken.
    subject: String,
    analysis: Analysis,
    /// What `--json` has beside the analysis.
    details: serde_json::Value,
    /// The PNG of a field.
    picture: Option<Vec<u8>>,
}

impl Found {
    fn new(name: String, subject: String, analysis: Analysis) -> Self {
        Self { name, subject, analysis, details: json!({}), picture: None }
    }
}

pub async fn run(args: Args, store: &StoreArgs) -> Result<()> {
    let Found { name, subject, analysis, details, picture } = match args.stored_job() {
        _ if args.fields.field => fields::find(&args)?,
        Some(names) => stored::find(names, &args, store).await?,
        None => of_files(&args)?,
    };
    if args.json {
        let mut document = analysis.document();
        document["curves"] = json!(subject);
        details
            .as_object()
            .into_iter()
            .flatten()
            .for_each(|(key, value)| document[key] = value.clone());
        print_json(&document)?;
    } else {
        let warnings = analysis.warnings.iter().map(|warning| format!("warning: {warning}\n"));
        let estimates = show::summary::estimates(&analysis);
        print(format!("{name}: {subject}\n{estimates}{}", warnings.collect::<String>()))?;
    }
    if let Some(directory) = &args.report {
        let files = slelab_report::kappa_files(&name, &subject, analysis, picture)?;
        note(format!("The report is {}", super::report::save(&files, directory)?.display()));
    }
    Ok(())
}

impl Args {
    /// Two words, of which neither is a file, are a campaign and a job.
    fn stored_job(&self) -> Option<[&str; 2]> {
        let is_file = |path: &PathBuf| path == Path::new("-") || (path.exists() && !path.is_dir());
        match &self.input.files[..] {
            [campaign, job] if !is_file(campaign) && !is_file(job) => {
                Some([campaign.to_str()?, job.to_str()?])
            }
            _ => None,
        }
    }
}

fn of_files(args: &Args) -> Result<Found> {
    if args.count.is_some() {
        return Err(wrong("--count is for a stored job"));
    }
    let reading = args.input.read()?;
    let mut domain = args.domain.domain();
    domain.radius = args.radius;
    let measured = loewner::kappa(&reading.curves, &domain, args.domain.threads())
        .map_err(|error| args.input.blame(error))?;
    let mut analysis = analyse(&measured.table)?;
    // These name the curves, where the analysis only counts them.
    analysis.warnings = [reading.warnings, measured.warnings].concat();
    let subject = format!("{} points, in {}", reading.curves.shape().points, measured.domain);
    let found = Found::new(args.input.name(), format!("{subject}; {}", reading.columns), analysis);
    Ok(Found { details: json!({ "read": reading.columns }), ..found })
}
