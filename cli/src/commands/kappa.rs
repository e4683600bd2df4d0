//! `slelab kappa`.

use std::sync::Arc;

use anyhow::Result;
use slelab_ask::Place;
use slelab_ask::answer::Answer;
use slelab_ask::failure::wrong;
use slelab_ask::fields::{Fields, Plan, Task};
use slelab_ask::numbers::LENGTH;
use slelab_ask::verdict::{self, StoredJob};

use crate::args::MachineArgs;
use crate::input::{DomainArgs, FieldArgs, InputArgs, OutputArgs};

/// Say whether curves are SLE, and with which kappa
///
/// Kappa is estimated from the driving function, from passage, from the winding angle and from the
/// dimension. Each error includes the bias of the lattice. The verdict is "consistent with SLE",
/// "not SLE" or "cannot tell". The curves are those of files, which are read as by `measure`, of
/// fields, or of a stored job. Closed curves and level lines are taken in the bulk, which needs no
/// boundary. Curves that start on a boundary are taken both from there and in the bulk.
#[derive(clap::Args)]
#[command(
    mut_group("meaning", |group| group.requires("field")),
    override_usage = "slelab kappa [OPTIONS] [FILE]...\n       slelab kappa [OPTIONS] --field [FILE]...\n       slelab kappa [OPTIONS] CAMPAIGN JOB",
    after_help = "\
Examples:
  slelab kappa walks.csv --report walks-report
  slelab kappa coastlines.csv --bulk
  slelab kappa --field vorticity*.npy --level 0 --periodic --picture lines.png
  slelab kappa --field potts.npy --label 0
  slelab kappa quick lerw --json
  slelab curves percolation --radius 350 --count 1000 | slelab kappa"
)]
pub struct Args {
    #[command(flatten)]
    input: InputArgs,

    /// The files are fields, as for `contours`
    #[arg(long, conflicts_with_all = ["boundary", "strip", "height", "end", "disc", "count"])]
    field: bool,

    /// The curves have no boundary, or an unknown one. Closed curves need no flag
    #[arg(long, conflicts_with_all = ["boundary", "strip", "height", "end", "disc", "lines"])]
    bulk: bool,

    /// Follow each curve up to this distance from its first point [default: their median reach].
    /// In the bulk, the most that a disc's radius may be
    #[arg(long, value_name = "R", value_parser = LENGTH.parser(), conflicts_with_all = ["strip", "height", "end", "disc"])]
    radius: Option<f64>,

    #[command(flatten)]
    domain: DomainArgs,

    /// Of a stored job, take only this many curves
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u64).range(1..))]
    count: Option<u64>,

    #[command(flatten)]
    machine: MachineArgs,

    #[command(flatten)]
    fields: FieldArgs,

    /// Which lines of a field to take [default: bulk]
    #[arg(long, value_enum, ignore_case = true, requires = "field", help_heading = "Fields")]
    lines: Option<Lines>,

    /// Cut each field into N by N pieces, and take those for independent fields
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1000), requires = "field", help_heading = "Fields")]
    tiles: Option<u16>,

    #[command(flatten)]
    output: OutputArgs,
}

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum Lines {
    /// The field's own level lines
    Bulk,
    /// Lines that are forced in from its long sides. They are right only for short correlations
    Forced,
}

pub async fn run(args: Args, store: &Place) -> Result<()> {
    if args.field {
        return args.output.give(of_fields(&args)?);
    }
    let job = match args.input.stored_job(store, args.count, false).await {
        Some(job) => job?,
        None => match of_files(&args) {
            Ok(answer) => return args.output.give(answer),
            // Files that hold no curves may only share their names with a campaign and its job.
            Err(error) => {
                args.input.stored_job(store, args.count, true).await.unwrap_or(Err(error))?
            }
        },
    };
    args.output.give(of_job(job, &args)?)
}

fn of_files(args: &Args) -> Result<Answer> {
    if args.count.is_some() {
        return Err(wrong("--count is for a stored job"));
    }
    let saved = args.output.start(&args.input.files, false)?;
    let reading = args.input.read()?;
    let mut domain = args.domain.domain();
    domain.radius = args.radius;
    let found =
        verdict::of_curves(&reading.curves, &domain, args.bulk, saved, args.domain.threads());
    let found = found.map_err(|error| args.input.blame_for(error))?;
    Ok(Answer::of(args.input.name(), found).read_as(reading.columns, reading.warnings))
}

fn of_fields(args: &Args) -> Result<Answer> {
    let plan = Plan {
        options: args.fields.options()?,
        task: if args.lines == Some(Lines::Forced) { Task::Forced } else { Task::Bulk },
        radius: args.radius,
        tiles: args.tiles.map(usize::from),
        is_drawn: args.output.is_drawn(),
        threads: args.domain.threads(),
    };
    let mut fields = Fields::new(plan, args.output.start(&args.input.files, true)?);
    let notes = args.input.fields(&args.fields, |field| fields.add(field))?;
    Ok(verdict::of_fields(args.input.name(), fields)?.read_as(notes.read, notes.warnings))
}

fn of_job(job: StoredJob, args: &Args) -> Result<Answer> {
    if args.domain.is_placed() || args.radius.is_some() {
        return Err(wrong(
            "a stored job has a domain of its own: --radius, --boundary, --strip, --height and --disc are for files",
        ));
    }
    if args.output.save_lines.is_some() {
        return Err(wrong("--save-lines is for files: `slelab curves` writes the curves of a job"));
    }
    job.find(
        args.machine.machine()?,
        args.bulk,
        args.domain.domain().is_end_free,
        args.domain.threads(),
        Arc::default(),
    )
}
