//! Reading fields from files. What a file says of itself is honoured, what is ambiguous is refused
//! with a way to settle it, and what is decided is said.

mod arrays;
mod axes;
mod frames;
mod image;
mod ruler;
mod sink;
mod surfer;
mod table;
mod text;

use std::io::Read;

pub use self::sink::Notes;
use self::sink::Sink;
use super::Field;
use crate::archive::{Archive, Entry, Format};
use crate::file::{self, Input, Opened, unfit};
use crate::read::Choice;
use crate::{Decimal, Error, Result};

/// Visits each field of a file, which may be packed by gzip: text, NumPy's arrays, HDF5, NetCDF,
/// MATLAB, a Parquet table, Surfer's grid, PNG, TIFF or JPEG. Stacks are read a field at a time.
pub fn read<E: From<Error>>(
    source: &mut dyn Read,
    decimal: Option<Decimal>,
    visit: impl FnMut(Field) -> std::result::Result<(), E>,
) -> std::result::Result<(), E> {
    read_as(Input::Stream(source), &Choice { decimal, ..Choice::default() }, visit).map(drop)
}

/// The same with all that the user can choose. It tells what was read, and what was left out.
#[doc(hidden)]
pub fn read_as<E: From<Error>>(
    input: Input<'_>,
    choice: &Choice,
    mut visit: impl FnMut(Field) -> std::result::Result<(), E>,
) -> std::result::Result<Notes, E> {
    let mut refusal = None;
    let mut visit = |field| {
        visit(field).map_err(|error| {
            refusal = Some(error);
            unfit("stopped")
        })
    };
    let mut sink = Sink::new(choice, &mut visit);
    let outcome = dispatch(input, &mut sink).and_then(|format| sink.finish(format));
    refusal.map_or_else(|| Ok(outcome?), Err)
}

/// Where the fields are in an array.
#[doc(hidden)]
pub struct Layout {
    /// The axis along which they lie, if there are several, and those of their rows and columns.
    pub axes: Vec<usize>,
    /// Their place along each other axis.
    pub corner: Vec<u64>,
    /// Signs that the array was meant otherwise.
    pub warnings: Vec<String>,
}

impl Layout {
    /// That which a NumPy file of this shape would be taken to have.
    pub fn of(shape: Vec<u64>, choice: &Choice) -> Result<Self> {
        let mut visit = |_| Ok(());
        let mut sink = Sink::new(choice, &mut visit);
        let cut = axes::cut(&Entry { shape, ..Entry::default() }, Format::Numpy, &mut sink)?;
        let axes = cut.stack.into_iter().chain([cut.rows, cut.columns]).collect();
        Ok(Self { axes, corner: cut.corner, warnings: sink.into_warnings() })
    }
}

/// Gives the name of the format.
fn dispatch(input: Input<'_>, sink: &mut Sink<'_>) -> Result<&'static str> {
    let opened = file::open(input)?;
    check_choice(&opened, sink.choice)?;
    match opened {
        Opened::Text(_, mut source) => text::read(&mut source, sink),
        Opened::Numpy(arrays) => arrays::read(Archive::of_numpy(arrays)?, sink),
        Opened::Archive(archive) => arrays::read(archive, sink),
        Opened::Parquet(file) => table::of_parquet(&file, sink).map(|()| "Parquet"),
        Opened::Png(file) => image::png::read(&file, sink).map(|()| "PNG"),
        Opened::Tiff(file) => image::tiff::read(&file, sink).map(|()| "TIFF"),
        Opened::Jpeg(file) => image::jpeg::read(&file, sink).map(|()| "JPEG"),
        Opened::Surfer(file) => surfer::read(&file, sink).map(|()| "Surfer's grid"),
        Opened::Outlines(_) => {
            Err(unfit("it holds ImageJ's outlines, which are curves and no field"))
        }
    }
}

/// An option that would do nothing is a sign that the file is not what the user thinks.
fn check_choice(opened: &Opened<'_>, choice: &Choice) -> Result<()> {
    let has_arrays = matches!(opened, Opened::Numpy(_) | Opened::Archive(_));
    let is_image = matches!(opened, Opened::Png(_) | Opened::Tiff(_) | Opened::Jpeg(_));
    let has_layers = has_arrays || is_image;
    let idle = [
        (!choice.arrays.is_empty() && !has_arrays, "no named arrays: leave out --array"),
        (choice.band.is_some_and(|band| band > 1) && !has_layers, "no bands: leave out --band"),
        (
            choice.stack_axis.is_some() && !has_layers,
            "no axes to choose from: leave out --stack-axis",
        ),
        (!choice.columns.is_empty() && is_image, "no columns to choose from: leave out --columns"),
    ];
    match idle.into_iter().find(|(is_idle, _)| *is_idle) {
        Some((_, lack)) => Err(unfit(format!("it has {lack}"))),
        None => Ok(()),
    }
}
