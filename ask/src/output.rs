//! Where results are written: to standard output, or to a file.

use std::fmt::Display;
use std::fs::{self, File};
use std::io::{self, BufWriter, Stdout, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use serde::Serialize;
use slelab_shared::files::Replacement;

use crate::failure;
use crate::note::note;

/// Writes a result, and ends its last line.
pub fn print(text: impl Display) -> Result<()> {
    writeln!(io::stdout().lock(), "{}", text.to_string().trim_end()).map_err(failure::of_stdout)
}

/// Writes a table that has no room for its caveats, and those to standard error.
pub fn print_beside(table: String, caveats: String) -> Result<()> {
    caveats.lines().for_each(note);
    print(table)
}

pub fn print_json(value: &impl Serialize) -> Result<()> {
    print(serde_json::to_string_pretty(value)?)
}

/// Where a long result goes.
pub enum Sink {
    Stdout(BufWriter<Stdout>),
    /// A regular file, which keeps its old contents unless the new ones are whole.
    File(Replacement, PathBuf),
    /// A pipe or a device.
    Special(BufWriter<File>, PathBuf),
}

impl Sink {
    /// Standard output without a path, or for `-`.
    pub fn open(path: Option<&Path>) -> Result<Self> {
        let Some(path) = path.filter(|path| *path != Path::new("-")) else {
            return Ok(Self::Stdout(BufWriter::with_capacity(1 << 16, io::stdout())));
        };
        let sink = if path.exists() && !path.is_file() {
            File::create(path).map(|file| Self::Special(BufWriter::new(file), path.to_owned()))
        } else {
            let target = fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
            Replacement::public(&target).map(|file| Self::File(file, path.to_owned()))
        };
        sink.map_err(|cause| failure::wrong(format!("cannot write {}: {}", path.display(), cause)))
    }

    /// Writes, with an error that names the destination.
    pub fn put(&mut self, bytes: &[u8]) -> Result<()> {
        match self {
            Self::Stdout(out) => out.write_all(bytes).map_err(failure::of_stdout),
            Self::File(out, path) => out.write_all(bytes).with_context(|| cannot_write(path)),
            Self::Special(out, path) => out.write_all(bytes).with_context(|| cannot_write(path)),
        }
    }

    /// Writes over the first bytes of a regular file.
    pub fn put_at_start(&mut self, bytes: &[u8]) -> Result<()> {
        let Self::File(out, path) = self else { anyhow::bail!("the output is not a regular file") };
        out.overwrite_start(bytes).with_context(|| cannot_write(path))
    }

    pub fn finish(self) -> Result<()> {
        match self {
            Self::Stdout(mut out) => out.flush().map_err(failure::of_stdout),
            Self::File(out, path) => out.commit().with_context(|| cannot_write(&path)),
            Self::Special(mut out, path) => out.flush().with_context(|| cannot_write(&path)),
        }
    }
}

/// Writes a whole result.
pub fn save(path: Option<&Path>, bytes: &[u8]) -> Result<()> {
    let mut sink = Sink::open(path)?;
    sink.put(bytes)?;
    sink.finish()
}

/// Whether a path ends in this extension, in any letter case.
pub fn has_extension(path: Option<&Path>, extension: &str) -> bool {
    path.and_then(Path::extension).is_some_and(|found| found.eq_ignore_ascii_case(extension))
}

fn cannot_write(path: &Path) -> String {
    format!("cannot write {}", path.display())
}
