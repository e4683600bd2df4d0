//! `slelab contours`.

use std::path::PathBuf;

use anyhow::Result;
use slelab_ask::contours::Contours;
use slelab_ask::files::keep_safe;
use slelab_ask::note::{note, warn};
use slelab_ask::output;
use slelab_ask::table::Format;
use slelab_models::field::Remark;
use slelab_report::draw::FieldPicture;
use slelab_stats::specimens::Remarks;

use crate::input::{ChoiceArgs, FieldArgs, ThreadsArgs};

/// Write the level lines of fields
///
/// A field is a matrix or a table of pixels as text, an array of NumPy, HDF5, NetCDF or MATLAB, or a
/// PNG, TIFF or JPEG image. A file may hold a stack of them. The columns written are curve, x and y,
/// where x counts the field's columns and y its rows, from 0. Several levels add the column level. A
/// closed line ends at its first point, and in a periodic field a line goes on beyond the sides.
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  slelab contours heights.npy --level 0 --out lines.csv --picture lines.png
  slelab contours ocean.nc --array sst --out lines.parquet
  slelab contours piv.txt --columns x,y,vorticity --level 0
  slelab contours film.tif | slelab measure")]
pub struct Args {
    /// Files of fields [default: standard input, as with -]
    #[arg(value_name = "FILE")]
    files: Vec<PathBuf>,

    /// The file to write, ending in .csv, .npy or .parquet [default: CSV on standard output]
    #[arg(long, value_name = "FILE")]
    out: Option<PathBuf>,

    /// Draw the first field and its lines, as PNG
    #[arg(long, value_name = "FILE")]
    picture: Option<PathBuf>,

    /// In a table with a row for each pixel, the columns to read, by name or by number from 1. With
    /// `none` the file is a plain matrix [default: as the file shows]
    #[arg(long, value_name = "X,Y,VALUE", value_delimiter = ',')]
    columns: Vec<slelab_curves::Column>,

    #[command(flatten)]
    choice: ChoiceArgs,

    #[command(flatten)]
    fields: FieldArgs,

    #[command(flatten)]
    threads: ThreadsArgs,
}

pub fn run(args: &Args) -> Result<()> {
    let out = args.out.as_deref();
    [out, args.picture.as_deref()].into_iter().try_for_each(|path| keep_safe(&args.files, path))?;
    let format = Format::of_path(out)?;
    let options = args.fields.options()?;
    let levels = options.each_level();
    let mut all: Vec<_> =
        levels.iter().map(|&asked| (Remarks::new(asked, options.treatment.label), 0u64)).collect();
    let mut writer = None;
    let choice = args.fields.added_to(args.choice.with(&args.columns));
    let notes = slelab_ask::files::fields(&args.files, &choice, |field| {
        let field = field.treated(&options.treatment)?;
        let path = args.picture.as_deref().filter(|_| writer.is_none());
        let mut picture = None;
        // Not before a field has been read, so that an error comes with no header.
        let writer = match &mut writer {
            Some(writer) => writer,
            none => {
                none.insert(Contours::open(out, format, levels.len() > 1, args.threads.count())?)
            }
        };
        for (&asked, (remarks, count)) in levels.iter().zip(&mut all) {
            let remark = Remark::of(&field, asked);
            let level = remark.level;
            remarks.add(remark);
            if path.is_some() && picture.is_none() {
                picture = Some(FieldPicture::of(
                    field.values(),
                    field.width(),
                    level,
                    field.is_periodic(),
                )?);
            }
            *count += writer.add(&field, level, picture.as_mut())?;
        }
        picture.map_or(Ok(()), |picture| output::save(path, &picture.png()?))
    })?;
    writer.map(Contours::finish).transpose()?;
    note(format!("read {}", notes.read));
    notes.warnings.iter().for_each(warn);
    for (remarks, count) in all {
        note(format!("{count} lines of {}", remarks.subject()));
        remarks.warnings().iter().for_each(warn);
    }
    Ok(())
}
