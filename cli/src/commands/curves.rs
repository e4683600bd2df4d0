//! `slelab curves`.

use std::path::PathBuf;

use anyhow::Result;
use slelab_ask::Place;
use slelab_ask::table::{self, Column, Format};
use slelab_models::Maker;
use slelab_models::specimen::Output;
use slelab_shared::campaign::MOST_SAMPLES;

use crate::subject::SubjectArgs;

/// Write the points of a job's curves, or of fresh curves of a model
///
/// The columns are curve, x and y, and for SLE the Loewner time t. A curve's number is that of its
/// sample. Lengths are in the units of the job's results: the radius of the semicircle or
/// the disc, or the strip's height, is 1, and a walk of N steps is scaled by N^(-1/d).
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  slelab curves quick lerw --count 100 --out lerw.npy
  slelab curves sle --kappa 8/3 --dx 0.005 --count 10 > sle.csv
  slelab curves quick lerw | slelab measure --dimension 5/4 --radius 1")]
pub struct Args {
    /// How many [default: all that a job has, or one of a model]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u64).range(1..=MOST_SAMPLES))]
    count: Option<u64>,

    /// The number of the first. A chain is run from its start to get there
    #[arg(long, value_name = "I", default_value_t = 0, value_parser = clap::value_parser!(u64).range(..MOST_SAMPLES))]
    first: u64,

    /// The file to write, ending in .csv, .npy or .parquet [default: CSV on standard output]
    #[arg(long, value_name = "FILE")]
    out: Option<PathBuf>,

    #[command(flatten)]
    subject: SubjectArgs,
}

pub async fn run(Args { count, first, out, subject }: Args, store: &Place) -> Result<()> {
    let subject = subject.find(store).await?;
    subject.check_has(Output::Curves)?;
    let samples = subject.samples(first, count)?;
    let mut columns = vec![Column::whole("curve"), Column::real("x"), Column::real("y")];
    let has_time = subject.recipe.study.description.geometry.maker == Maker::Continuum;
    columns.extend(has_time.then(|| Column::real("t")));
    let width = columns.len();

    let mut writer = table::open(out.as_deref(), Format::of_path(out.as_deref())?, columns)?;
    let mut number = first as f64;
    subject.announce(&samples);
    subject.curves(samples, |curve| {
        for (index, point) in curve.points.iter().enumerate() {
            let time = curve.capacity.as_ref().map(|times| times[index]);
            writer.row(&[Some(number), Some(point.x), Some(point.y), time][..width])?;
        }
        number += 1.0;
        Ok(())
    })?;
    writer.finish()
}
