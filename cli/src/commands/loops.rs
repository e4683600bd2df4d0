//! `slelab loops`.

use anyhow::Result;
use slelab_ask::Place;
use slelab_ask::answer::Answer;
use slelab_ask::failure::wrong;
use slelab_ask::fields::{Fields, Plan, Task};
use slelab_ask::loops;

use crate::input::{FieldArgs, InputArgs, OutputArgs, ThreadsArgs};

/// Measure closed loops: their dimensions, their number by area, and their winding
///
/// The loops are closed curves, which are read as by `measure`, or the level lines of fields. The
/// dimension is the power of the perimeter against the radius of gyration. The accessible perimeter
/// leaves out fjords. For each unit of area, C/A loops enclose more than A, where C is the area
/// coefficient. Each error includes the bias of the lattice.
#[derive(clap::Args)]
#[command(
    mut_group("meaning", |group| group.requires("field")),
    after_help = "\
Examples:
  slelab loops outlines.csv
  slelab loops --field spins.npy --periodic --report loops-report
  slelab loops --field heights.tif --level 0,100,200 --json
  slelab loops fields ising                 a stored job with measure = \"loops\""
)]
pub struct Args {
    #[command(flatten)]
    input: InputArgs,

    /// The files are fields, as for `contours`
    #[arg(long)]
    field: bool,

    #[command(flatten)]
    threads: ThreadsArgs,

    #[command(flatten)]
    fields: FieldArgs,

    #[command(flatten)]
    output: OutputArgs,
}

pub async fn run(args: &Args, store: &Place) -> Result<()> {
    if !args.field
        && let Some(job) = args.input.stored_job(store, None, false).await
    {
        if args.output.save_lines.is_some() {
            return Err(wrong("--save-lines is for files"));
        }
        return args.output.give(job?.loops()?);
    }
    let name = args.input.name();
    let threads = args.threads.count();
    let saved = args.output.start(&args.input.files, args.field)?;
    let answer = if args.field {
        let options = args.fields.options()?;
        let is_drawn = args.output.is_drawn();
        let plan =
            Plan { options, task: Task::Loops, radius: None, tiles: None, is_drawn, threads };
        let mut fields = Fields::new(plan, saved);
        let notes = args.input.fields(&args.fields, |field| fields.add(field))?;
        loops::of_fields(name, fields)?.read_as(notes.read, notes.warnings)
    } else {
        let reading = args.input.read()?;
        let found = loops::of_curves(&reading.curves, saved, threads)
            .map_err(|error| args.input.blame_for(error))?;
        Answer::of(name, found).read_as(reading.columns, reading.warnings)
    };
    args.output.give(answer)
}
