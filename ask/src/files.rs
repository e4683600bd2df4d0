//! Reading a user's files of curves or fields.

use std::fs::File;
use std::io::{self, IsTerminal};
use std::path::{Path, PathBuf};

use anyhow::Result;
use slelab_curves::field::{self, Field, Notes};
use slelab_curves::{Choice, Input, Reading};

use crate::failure::wrong;
use crate::note::note;

/// The curves of these files, one file after another, or of standard input.
pub fn curves(files: &[PathBuf], choice: &Choice) -> Result<Reading> {
    let mut all: Option<Reading> = None;
    each_file(files, |name, input| {
        let mut reading = slelab_curves::read_as(input, choice)?;
        name_warnings(&mut reading.warnings, name, files);
        Ok(reading.add_to(&mut all)?)
    })?;
    Ok(all.expect("there is standard input, if no file"))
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

pub fn name_of(path: &Path) -> String {
    if path == Path::new("-") { "standard input".to_owned() } else { path.display().to_string() }
}

/// An error about the curves of this name.
pub fn blame(name: &str, error: slelab_curves::Error) -> anyhow::Error {
    match error {
        slelab_curves::Error::Temporary(_) => error.into(),
        _ => wrong(format!("{name}: {error}")),
    }
}
