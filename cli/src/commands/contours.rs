//! `slelab contours`.

use std::path::PathBuf;

use anyhow::Result;
use slelab_report::draw::FieldPicture;

use crate::input::{self, DecimalArgs, keep_safe};
use crate::note::note;
use crate::output;
use crate::show::levels;
use crate::table::{self, Column, Format};

/// Write the level lines of fields
///
/// A field is a matrix as text, .npy or .npz, or a grey PNG or TIFF image. An array may be a stack, and
/// a TIFF may have many pages. The columns are curve, x and y, where x counts the field's columns and y
/// its rows, from 0. A closed line ends at its first point. For kappa, use `slelab kappa --field`, as
/// these lines do not start from a boundary.
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  slelab contours heights.npy --level 0 --out lines.csv --picture lines.png
  slelab contours film.tif | slelab measure")]
pub struct Args {
    /// Files of fields [default: standard input, as with -]
    #[arg(value_name = "FILE")]
    files: Vec<PathBuf>,

    /// The level [default: each field's median]
    #[arg(long, value_name = "L", value_parser = input::level, allow_hyphen_values = true)]
    level: Option<f64>,

    /// The file to write, ending in .csv, .npy or .parquet [default: CSV on standard output]
    #[arg(long, value_name = "FILE")]
    out: Option<PathBuf>,

    /// Draw the first field and its lines, as PNG
    #[arg(long, value_name = "FILE")]
    picture: Option<PathBuf>,

    #[command(flatten)]
    decimal: DecimalArgs,
}

pub fn run(args: &Args) -> Result<()> {
    let out = args.out.as_deref();
    [out, args.picture.as_deref()].into_iter().try_for_each(|path| keep_safe(&args.files, path))?;
    let (format, mut writer) = (Format::of_path(out)?, None);
    let (mut used, mut number) = (Vec::new(), 0.0);
    input::fields(&args.files, &args.decimal, |field| {
        let level = args.level.unwrap_or_else(|| field.median());
        let path = args.picture.as_deref().filter(|_| used.is_empty());
        let mut picture =
            path.map(|_| FieldPicture::new(field.values(), field.width(), level)).transpose()?;
        used.push(level);
        // Not before a field has been read, so that an error comes with no header.
        let writer = match &mut writer {
            Some(writer) => writer,
            none => none.insert(table::open(
                out,
                format,
                vec![Column::whole("curve"), Column::real("x"), Column::real("y")],
            )?),
        };
        field.lines(level).each(|line| -> Result<()> {
            picture.iter_mut().for_each(|picture| picture.add(line));
            line.iter().try_for_each(|point| writer.row(&[number, point.x, point.y].map(Some)))?;
            number += 1.0;
            Ok(())
        })?;
        picture.map_or(Ok(()), |picture| output::save(path, &picture.png()?))
    })?;
    writer.map(|writer| writer.finish()).transpose()?;
    note(format!("{number} lines of {}", levels(&used, args.level.is_none())));
    Ok(())
}
