//! `slelab unzip`.

use std::path::PathBuf;

use anyhow::Result;
use slelab_ask::files::keep_safe;
use slelab_ask::note::{note, warn};
use slelab_ask::table::{self, Column, Format};
use slelab_curves::loewner;

use crate::input::{DomainArgs, InputArgs};

/// Write the Loewner driving function of each of your curves
///
/// The columns are curve, t and w, with a row for each point. Curves count from 0. Each is moved so
/// that it starts at the origin. Loewner's equation is dg/dt = 2/(g - w), so SLE has Var w = kappa t.
/// With a free end it is the dipolar equation, and in a disc the radial one, whose w is an angle.
/// A point that is left out repeats the row before it. The files are read as by `measure`.
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  slelab unzip walks.csv --out driving.csv
  slelab curves lerw --radius 1000 | slelab unzip
  slelab unzip cracks.csv --boundary left --strip
  slelab curves sle --kappa 2 --domain disc | slelab unzip --disc")]
pub struct Args {
    #[command(flatten)]
    input: InputArgs,

    #[command(flatten)]
    domain: DomainArgs,

    /// The file to write, ending in .csv, .npy or .parquet [default: CSV on standard output]
    #[arg(long, value_name = "FILE")]
    out: Option<PathBuf>,
}

pub fn run(Args { input, domain, out }: &Args) -> Result<()> {
    let (out, format) = (out.as_deref(), Format::of_path(out.as_deref())?);
    keep_safe(&input.files, out)?;
    let reading = input.read()?;
    let setting = domain.domain().setting(&reading.curves).map_err(|error| input.blame(error))?;
    let columns = vec![Column::whole("curve"), Column::real("t"), Column::real("w")];
    let mut writer = table::open(out, format, columns)?;
    let mut number = 0.0;
    let warnings =
        loewner::unzip(&reading.curves, setting, domain.threads(), |unzipped| -> Result<()> {
            for (&t, &w) in unzipped.driving.t.iter().zip(&unzipped.driving.w) {
                writer.row(&[number, t, w].map(Some))?;
            }
            number += 1.0;
            Ok(())
        })?;
    writer.finish()?;
    note(&reading.columns);
    reading.warnings.iter().chain(&warnings).for_each(warn);
    Ok(())
}
