//! The sled of a format-1 store, opened as a copy, since sled writes whenever it is opened.

use std::fs::{self, File};
use std::io::{self, Read};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::{Path, PathBuf};

use super::records::Record;
use crate::Error;
use crate::store::recent::{failure, open_sled};
use crate::store::{frame, layout};

pub struct Database {
    db: sled::Db,
    copy: PathBuf,
}

impl Database {
    /// Copies sled's directory to `copy`, and opens that.
    pub fn open(original: &Path, copy: &Path) -> Result<Self, Error> {
        copy_directory(original, copy)?;
        let opened = guarded(copy, || open_sled(sled::Config::new().path(copy)))??;
        Ok(Self { db: opened.map_err(|error| judge(copy, &error))?, copy: copy.to_owned() })
    }

    /// The records whose keys start with this letter, with None for one that is damaged.
    pub fn records(&self, letter: u8) -> impl Iterator<Item = Result<Option<Record>, Error>> {
        let mut entries = self.db.scan_prefix([letter]);
        std::iter::from_fn(move || match guarded(&self.copy, || entries.next()) {
            Ok(entry) => Some(
                entry?.map(|(_, value)| frame::unseal(&value)).map_err(|e| judge(&self.copy, &e)),
            ),
            Err(error) => Some(Err(error)),
        })
    }
}

/// Whether sled's file holds a trace of one of the commits after number `commits`. sled drops the
/// end of its log in silence if it is damaged.
pub fn has_later_commit(original: &Path, commits: u64) -> Result<bool, Error> {
    const CHUNK: u64 = 1 << 22;
    const OVERLAP: usize = 32;
    let traces = [1, 2].map(|later| frame::seal(&Record::Sequence(commits.saturating_add(later))));
    let path = original.join("db");
    let search = || {
        let (mut file, mut bytes) = (File::open(&path)?, Vec::new());
        while file.by_ref().take(CHUNK).read_to_end(&mut bytes)? > 0 {
            if traces.iter().any(|trace| memchr::memmem::find(&bytes, trace).is_some()) {
                return Ok(true);
            }
            bytes.drain(..bytes.len().saturating_sub(OVERLAP));
        }
        Ok(false)
    };
    if layout::exists(&path)? { search().map_err(Error::io("read", &path)) } else { Ok(false) }
}

/// Leaves out a snapshot that sled was still writing, which it would take for its newest.
fn copy_directory(from: &Path, to: &Path) -> Result<(), Error> {
    fs::create_dir(to).map_err(Error::io("write", to))?;
    for path in layout::list(from)? {
        let target = to.join(path.file_name().unwrap_or_default());
        if path.is_dir() {
            copy_directory(&path, &target)?;
        } else if path.extension().is_none_or(|extension| extension != "generating") {
            let mut file = File::open(&path).map_err(Error::io("read", &path))?;
            let copied =
                File::create_new(&target).and_then(|mut new| io::copy(&mut file, &mut new));
            copied.map_err(Error::io(&format!("copy {} to", path.display()), to))?;
        }
    }
    Ok(())
}

/// sled panics on some damage, and on some of the system's errors.
fn guarded<T>(path: &Path, call: impl FnOnce() -> T) -> Result<T, Error> {
    catch_unwind(AssertUnwindSafe(call)).map_err(|panic| {
        let message = panic.downcast_ref::<String>().cloned().unwrap_or_default();
        judge(path, &sled::Error::ReportableBug(message))
    })
}

/// An error that the system gave is a shortage, and says nothing about the bytes.
pub fn judge(path: &Path, error: &sled::Error) -> Error {
    match failure(path, error) {
        Error::Io { cause, .. } if cause.raw_os_error().is_none() => {
            Error::Damaged("sled cannot make sense of its file".to_owned())
        }
        shortage => shortage,
    }
}
