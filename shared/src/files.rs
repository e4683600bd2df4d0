//! Small files, read within a limit, and written so that a crash leaves the old one or the new.

use std::fs::{File, Permissions};
use std::io::{self, BufWriter, Read, Write};
use std::os::unix::fs::{FileExt, PermissionsExt};
use std::path::{Path, PathBuf};

use tempfile::NamedTempFile;

/// A file that takes its name only once it is whole and on disk.
#[derive(Debug)]
pub struct Replacement {
    path: PathBuf,
    file: BufWriter<NamedTempFile>,
}

impl Replacement {
    /// The start of the name of a file that is still being written.
    pub const PREFIX: &str = ".slelab-partial-";

    /// Starts a new version of `path`, which only its owner can read.
    pub fn private(path: &Path) -> io::Result<Self> {
        Self::new(path, 0o600)
    }

    /// Starts a new version of `path`, with its present permissions or those of the umask.
    pub fn public(path: &Path) -> io::Result<Self> {
        Self::new(path, path.metadata().map_or(0o666, |metadata| metadata.permissions().mode()))
    }

    fn new(path: &Path, mode: u32) -> io::Result<Self> {
        let mut builder = tempfile::Builder::new();
        let file = builder
            .prefix(Self::PREFIX)
            .permissions(Permissions::from_mode(mode))
            .tempfile_in(parent(path))
            .map_err(without_path)?;
        Ok(Self { path: path.to_owned(), file: BufWriter::with_capacity(1 << 16, file) })
    }

    /// Writes over its first bytes, as for a header that says how much follows.
    pub fn overwrite_start(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.file.flush()?;
        self.file.get_ref().as_file().write_all_at(bytes, 0)
    }

    /// Puts the file in its place.
    pub fn commit(self) -> io::Result<()> {
        let file = self.file.into_inner()?;
        file.as_file().sync_all()?;
        file.persist(&self.path)?;
        sync_directory(parent(&self.path));
        Ok(())
    }
}

impl Write for Replacement {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.file.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.file.flush()
    }
}

/// Replaces `path` by an owner-only file of these bytes.
pub fn replace(path: &Path, bytes: &[u8]) -> io::Result<()> {
    let mut file = Replacement::private(path)?;
    file.write_all(bytes)?;
    file.commit()
}

/// Reads a whole file, unless it is longer than `most` bytes.
pub fn read_at_most(path: &Path, most: usize) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    File::open(path)?.take(most as u64 + 1).read_to_end(&mut bytes)?;
    if bytes.len() > most {
        let message = format!("it is longer than the limit of {most} bytes");
        return Err(io::Error::new(io::ErrorKind::FileTooLarge, message));
    }
    Ok(bytes)
}

/// Makes renames in a directory durable, on the file systems that allow it.
pub fn sync_directory(directory: &Path) {
    let _ = File::open(directory).and_then(|directory| directory.sync_all());
}

/// What "cannot" goes on with, where the directory for temporary files is at fault.
pub fn temporary_use() -> String {
    format!("use a temporary file in {}, which TMPDIR can change", std::env::temp_dir().display())
}

/// tempfile's error without the made-up name that it adds, which would only confuse.
pub fn without_path(error: io::Error) -> io::Error {
    let text = error.to_string();
    let code =
        text.split_once("(os error ").and_then(|(_, rest)| rest.split(')').next()?.parse().ok());
    code.map_or(error, io::Error::from_raw_os_error)
}

fn parent(path: &Path) -> &Path {
    path.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."))
}
