//! The flags of the commands that read a user's own curves.

mod choice;
mod domain;
mod fields;
mod numbers;
mod outputs;

use std::fs::File;
use std::io::{self, IsTerminal};
use std::path::{Path, PathBuf};

use anyhow::Result;
use slelab_curves::field::{self, Field, Notes};
use slelab_curves::{Choice, Column, Input, Reading};

pub use self::choice::ChoiceArgs;
pub use self::domain::{DomainArgs, ThreadsArgs};
pub use self::fields::FieldArgs;
pub use self::numbers::{aspect, dimension, length, level, size, turn, value};
pub use self::outputs::OutputArgs;
use crate::failure::wrong;
use crate::note::note;

#[derive(clap::Args)]
pub struct InputArgs {
    /// Files of points: text, NumPy, Parquet, HDF5, MATLAB, GeoJSON, ImageJ and more [default: standard
    /// input, as with -]
    #[arg(value_name = "FILE")]
    pub files: Vec<PathBuf>,

    /// The columns to read, by name or by number from 1. CURVE and ORDER may be `none`. For fields they
    /// are X,Y,VALUE [default: as the file shows]
    #[arg(long, value_name = "X,Y[,CURVE[,ORDER]]", value_delimiter = ',')]
    columns: Vec<Column>,

    #[command(flatten)]
    choice: ChoiceArgs,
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
        let choice = self.choice.with(&self.columns);
        let mut all: Option<Reading> = None;
        each_file(&self.files, |name, input| {
            let mut reading = slelab_curves::read_as(input, &choice)?;
            name_warnings(&mut reading.warnings, name, &self.files);
            Ok(reading.add_to(&mut all)?)
        })?;
        Ok(all.expect("there is standard input, if no file"))
    }

    /// Visits the fields of all the files.
    pub fn fields(
        &self,
        args: &FieldArgs,
        visit: impl FnMut(Field) -> Result<()>,
    ) -> Result<Notes> {
        fields(&self.files, &args.added_to(self.choice.with(&self.columns)), visit)
    }
}

/// Visits the fields of these files, or of standard input, and tells how they were read.
pub fn fields(
    files: &[PathBuf],
    choice: &Choice,
    mut visit: impl FnMut(Field) -> Result<()>,
) -> Result<Notes> {
    let mut all = Notes::default();
    each_file(files, |name, input| {
        let mut notes = field::read_as(input, choice, &mut visit)?;
        // A thousand files of one form have one warning.
        notes.warnings.retain(|new| !all.warnings.iter().any(|old| old.ends_with(new)));
        name_warnings(&mut notes.warnings, name, files);
        all.append(notes);
        Ok(())
    })?;
    Ok(all)
}

fn name_warnings(warnings: &mut [String], name: &str, files: &[PathBuf]) {
    if files.len() > 1 {
        warnings.iter_mut().for_each(|warning| *warning = format!("{name}: {warning}"));
    }
}

/// Opens each file, or else standard input, and puts its name before any error about it.
fn each_file(
    files: &[PathBuf],
    mut visit: impl FnMut(&str, Input<'_>) -> Result<()>,
) -> Result<()> {
    let standard = [PathBuf::from("-")];
    for path in if files.is_empty() { &standard } else { files } {
        let name = name_of(path);
        let outcome = if *path == standard[0] {
            if io::stdin().is_terminal() {
                note("reading from the terminal: Ctrl-D ends it");
            }
            visit(&name, Input::Stream(&mut io::stdin().lock()))
        } else {
            let unreadable = |cause| wrong(format!("{name}: it cannot be read: {cause}"));
            visit(&name, Input::File(File::open(path).map_err(unreadable)?))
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
