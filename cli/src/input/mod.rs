//! The flags of the commands that read a user's own curves.

mod domain;
mod fields;
mod numbers;
mod outputs;

use std::fs::File;
use std::io::{self, IsTerminal, Read};
use std::path::{Path, PathBuf};

use anyhow::Result;
use clap::ValueEnum;
use slelab_curves::field::{self, Field};
use slelab_curves::{Column, Decimal, Options, Reading};

pub use self::domain::{DomainArgs, ThreadsArgs};
pub use self::fields::FieldArgs;
pub use self::numbers::{aspect, dimension, length, level, size, turn, value};
pub use self::outputs::OutputArgs;
use crate::failure::wrong;
use crate::note::note;

#[derive(clap::Args)]
pub struct InputArgs {
    /// Files of points: text, .npy, .npz or Parquet, perhaps packed by gzip [default: standard input, as with -]
    #[arg(value_name = "FILE")]
    pub files: Vec<PathBuf>,

    /// The columns to read, by name or by number from 1. CURVE and ORDER may be `none` [default: as
    /// the file shows]
    #[arg(long, value_name = "X,Y[,CURVE[,ORDER]]", value_delimiter = ',')]
    columns: Vec<Column>,

    #[command(flatten)]
    decimal: DecimalArgs,
}

#[derive(clap::Args)]
pub struct DecimalArgs {
    /// The decimal mark, where numbers such as 1,234 leave it open
    #[arg(long, value_enum, ignore_case = true, value_name = "MARK")]
    decimal: Option<Mark>,
}

#[derive(Clone, Copy, ValueEnum)]
enum Mark {
    Point,
    Comma,
}

impl InputArgs {
    /// What the curves are called in messages.
    pub fn name(&self) -> String {
        match &self.files[..] {
            [] => name_of(Path::new("-")),
            [only] => name_of(only),
            [first, rest @ ..] => format!("{} and {} more", name_of(first), rest.len()),
        }
    }

    /// An error about these curves.
    pub fn blame(&self, error: slelab_curves::Error) -> anyhow::Error {
        blame(&self.name(), error)
    }

    /// The same for an error of any kind, which is left alone unless it is about them.
    pub fn blame_for(&self, error: anyhow::Error) -> anyhow::Error {
        error.downcast().map_or_else(|other| other, |error| self.blame(error))
    }

    /// The curves of all the files, one file after another.
    pub fn read(&self) -> Result<Reading> {
        let options = Options { columns: self.columns.clone(), decimal: self.decimal.mark() };
        let mut all: Option<Reading> = None;
        each_file(&self.files, |name, source| {
            let mut reading = slelab_curves::read(source, &options)?;
            if self.files.len() > 1 {
                reading
                    .warnings
                    .iter_mut()
                    .for_each(|warning| *warning = format!("{name}: {warning}"));
            }
            Ok(reading.add_to(&mut all)?)
        })?;
        Ok(all.expect("there is standard input, if no file"))
    }

    /// Visits the fields of all the files.
    pub fn fields(&self, visit: impl FnMut(Field) -> Result<()>) -> Result<()> {
        if !self.columns.is_empty() {
            return Err(wrong("a field has no --columns to choose"));
        }
        fields(&self.files, &self.decimal, visit)
    }
}

impl DecimalArgs {
    fn mark(&self) -> Option<Decimal> {
        self.decimal.map(|mark| match mark {
            Mark::Point => Decimal::Point,
            Mark::Comma => Decimal::Comma,
        })
    }
}

/// Visits the fields of these files, or of standard input.
pub fn fields(
    files: &[PathBuf],
    decimal: &DecimalArgs,
    mut visit: impl FnMut(Field) -> Result<()>,
) -> Result<()> {
    each_file(files, |_, source| field::read(source, decimal.mark(), &mut visit))
}

/// Opens each file, or else standard input, and puts its name before any error about it.
fn each_file(
    files: &[PathBuf],
    mut visit: impl FnMut(&str, &mut dyn Read) -> Result<()>,
) -> Result<()> {
    let standard = [PathBuf::from("-")];
    for path in if files.is_empty() { &standard } else { files } {
        let name = name_of(path);
        let outcome = if *path == standard[0] {
            if io::stdin().is_terminal() {
                note("reading from the terminal: Ctrl-D ends it");
            }
            visit(&name, &mut io::stdin().lock())
        } else {
            let unreadable = |cause| wrong(format!("{name}: it cannot be read: {cause}"));
            visit(&name, &mut File::open(path).map_err(unreadable)?)
        };
        outcome.map_err(|error| {
            error.downcast().map_or_else(|other| other, |error| blame(&name, error))
        })?;
    }
    Ok(())
}

/// Refuses to write over one of the files.
pub fn keep_safe(files: &[PathBuf], out: Option<&Path>) -> Result<()> {
    match out.and_then(|out| Some((out, out.canonicalize().ok()?))) {
        Some((out, real))
            if files.iter().any(|file| file.canonicalize().is_ok_and(|file| file == real)) =>
        {
            Err(wrong(format!("writing {} would overwrite the input", out.display())))
        }
        _ => Ok(()),
    }
}

fn name_of(path: &Path) -> String {
    if path == Path::new("-") { "standard input".to_owned() } else { path.display().to_string() }
}

fn blame(name: &str, error: slelab_curves::Error) -> anyhow::Error {
    match error {
        slelab_curves::Error::Temporary(_) => error.into(),
        _ => wrong(format!("{name}: {error}")),
    }
}
