//! sled, which takes in the results as they come: one sync for many small units.
//!
//! sled gives no room back, cannot be opened without writing, and drops a damaged tail of its log
//! without a word. So each sled is new, and is used only until its file has a few megabytes, which
//! are then moved into packs. It is never opened again: its values are frames, which lie whole in its
//! file, and any other process [finds](super::frame::find_all) them there.

use std::collections::BTreeMap;
use std::fs::File;
use std::os::unix::fs::{FileExt, MetadataExt};
use std::path::{Path, PathBuf};
use std::sync::Mutex;

use slelab_shared::unit::JobId;

use super::directory::{self, Directory};
use super::{frame, layout};
use crate::record::{Entry, Progress, Record};
use crate::{Error, hold, threads};

/// sled overwrites no part of its first segment, and keeps a page in it, and not in a file of its
/// own, up to a quarter of this size. That is more than its 17 values can have.
const SEGMENT_BYTES: usize = 8 << 20;
const FULL_BYTES: u64 = 5 << 20;

pub struct Recent {
    db: sled::Db,
    path: PathBuf,
    /// sled's file, which it does not sync itself.
    file: File,
    /// Its bytes after the last write.
    length: u64,
    records: u64,
    /// There are two, so that a loss shows even if one is lost with it.
    notes: Vec<File>,
    /// Of the jobs that have had results since it was made.
    progress: BTreeMap<JobId, Progress>,
}

impl Recent {
    pub fn start(directory: &Directory) -> Result<Self, Error> {
        let staged = directory.stage_directory()?;
        let config = sled::Config::new().path(staged.path()).segment_size(SEGMENT_BYTES);
        let db = open_sled(config)?.map_err(|cause| failure(directory.path(), &cause))?;
        // Once it is open, sled needs nothing of its directory but this file.
        let path = directory.path().join(layout::fresh_name()?).with_extension(layout::SLED);
        let file = File::open(staged.path().join("db")).map_err(directory.cannot_write())?;
        directory.place(&staged.path().join("db"), &path)?;
        let mut notes = Vec::new();
        for name in [path.clone(), directory.path().join(layout::fresh_name()?)] {
            let note = staged.path().join(layout::PROGRESS);
            notes.push(File::create_new(&note).map_err(directory.cannot_write())?);
            directory.place(&note, &progress_path(&name))?;
        }
        directory::sync(directory.path())?;
        Ok(Self { db, path, file, length: 0, records: 0, notes, progress: BTreeMap::new() })
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    pub fn db(&self) -> &sled::Db {
        &self.db
    }

    /// Stores blocks and checkpoints, and returns once they are on disk. Their offsets are their keys.
    pub fn add(&mut self, records: &[Record]) -> Result<Vec<Entry>, Error> {
        if let Some(path) = self.disturbed_file() {
            return Err(Error::Damaged(format!(
                "{} was removed or changed by something else",
                path.display()
            )));
        }
        let mut entries = Vec::new();
        for record in records {
            let frame = frame::frame(record);
            let offset = self.records;
            let length = (frame.len() - frame::HEAD) as u32;
            entries.extend(record.label().map(|label| Entry { label, offset, length }));
            self.db.insert(offset.to_be_bytes(), frame).map_err(|e| failure(&self.path, &e))?;
            self.records += 1;
        }
        self.db.flush().map_err(|cause| failure(&self.path, &cause))?;
        self.file.sync_data().map_err(Error::io("write", &self.path))?;
        self.length = self.file.metadata().map_err(Error::io("write", &self.path))?.len();
        Ok(entries)
    }

    /// Its file, if something else has removed, replaced or shortened that.
    pub fn disturbed_file(&self) -> Option<PathBuf> {
        let is_disturbed = match (self.path.metadata(), self.file.metadata()) {
            (Ok(there), Ok(open)) => there.ino() != open.ino() || open.len() < self.length,
            (Err(cause), _) | (_, Err(cause)) => super::survey::is_gone(&cause),
        };
        is_disturbed.then(|| self.path.clone())
    }

    /// Notes how far jobs have got on disk. It is not synced: an older note is still true.
    pub fn note(&mut self, progress: impl IntoIterator<Item = Progress>) -> Result<(), Error> {
        self.progress.extend(progress.into_iter().map(|progress| (progress.job, progress)));
        let frame = frame::frame(&Record::Progress(self.progress.values().copied().collect()));
        let written = self.notes.iter().try_for_each(|note| note.write_all_at(&frame, 0));
        written.map_err(Error::io("write", &progress_path(&self.path)))
    }

    /// Whether it is time for a new one. Results that went straight to packs do not count.
    pub fn is_full(&self) -> bool {
        self.file.metadata().is_ok_and(|metadata| metadata.len() >= FULL_BYTES)
    }
}

fn progress_path(sled: &Path) -> PathBuf {
    sled.with_extension(layout::PROGRESS)
}

/// Opens a sled that does not sync, and removes its directory when it is dropped. One that syncs
/// panics if that fails.
pub fn open_sled(config: sled::Config) -> Result<sled::Result<sled::Db>, Error> {
    /// sled starts this many threads at its first write, and hangs if it gets none.
    const THREADS: usize = 7;
    static HAS_THREADS: Mutex<bool> = Mutex::new(false);
    let mut has_threads = hold(&HAS_THREADS);
    if !*has_threads {
        threads::require(THREADS + threads::SPARE)?;
    }
    let opened = config.temporary(true).flush_every_ms(None).cache_capacity(16 << 20).open();
    let flushed = opened.and_then(|db| db.flush().map(|_| db));
    *has_threads |= flushed.is_ok();
    Ok(flushed)
}

/// The error for a failure of sled at `path`.
pub fn failure(path: &Path, error: &sled::Error) -> Error {
    // sled passes an error between its threads as its `Debug` text, with the system's code inside.
    let text = format!("{error:?}");
    let after = text.split_once("code: ").map_or("", |(_, after)| after);
    let code = after.split(|c: char| !c.is_ascii_digit()).next().and_then(|code| code.parse().ok());
    let cause = code.map_or_else(|| std::io::Error::other(text), std::io::Error::from_raw_os_error);
    Error::io("write", path)(cause)
}
