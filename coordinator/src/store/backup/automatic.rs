//! The backup that a store keeps of itself.

use std::io::{self, Write};
use std::path::PathBuf;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex};

use tracing::warn;

use super::Reader;
use crate::record::Record;
use crate::store::directory::{self, Directory, Draft};
use crate::store::layout;
use crate::store::reader::Store;
use crate::store::survey::{Depth, Survey};
use crate::{Error, hold};

pub struct Automatic {
    directory: Arc<Directory>,
    store: Arc<Store>,
    /// Held while a new one is written, so that there is only one. It has the stamp of the one on
    /// disk, once that has been read or written whole.
    renewing: Mutex<Option<u32>>,
    /// Held while the file is replaced, and while a campaign is deleted.
    placing: Mutex<()>,
    abandoned: AtomicBool,
}

impl Automatic {
    pub fn new(directory: Arc<Directory>, store: Arc<Store>) -> Self {
        let (renewing, placing, abandoned) = Default::default();
        Self { directory, store, renewing, placing, abandoned }
    }

    /// Its bytes.
    pub fn size(&self) -> u64 {
        layout::size(&self.path())
    }

    /// About the bytes that a new one would have.
    pub fn next_size(&self) -> u64 {
        self.store.contents().files.values().map(|file| file.bytes).sum()
    }

    /// Writes it anew unless it is whole and current, and says whether it did. The old one stays
    /// until the new one is whole.
    pub fn renew(&self) -> Result<bool, Error> {
        let mut on_disk = hold(&self.renewing);
        let contents = self.store.contents();
        let (stamp, is_empty) = (contents.stamp(), contents.plans.is_empty());
        drop(contents);
        if is_empty || self.is_whole_with(stamp, *on_disk) {
            *on_disk = Some(stamp);
            return Ok(false);
        }
        // Filling the disk, even for a moment, would make the store's own writes fail.
        if self.directory.space().is_some_and(|(free, _)| free / 2 < self.next_size()) {
            return Err(Error::io("make room in", self.directory.path())(
                io::ErrorKind::StorageFull.into(),
            ));
        }
        let mut out =
            Abandonable { draft: self.directory.draft(0o600)?, abandoned: &self.abandoned };
        let campaigns = self.store.back_up(&mut out)?;
        let staged = self.directory.finish(out.draft)?;
        let _placing = hold(&self.placing);
        self.store.check()?;
        if campaigns.iter().all(|id| self.store.contents().plans.contains_key(id)) {
            self.directory.place(staged.path(), &self.path())?;
            directory::sync(self.directory.path())?;
            *on_disk = Some(stamp);
        }
        Ok(true)
    }

    /// Makes a renewal that is under way end at once, and any later one.
    pub fn abandon(&self) {
        self.abandoned.store(true, Ordering::Relaxed);
    }

    /// Removes it, and lets no other take its place until `change` is made. In a damaged store it
    /// may be the only whole copy of something, and is set aside instead.
    pub fn remove_and_then(&self, change: impl FnOnce() -> Result<(), Error>) -> Result<(), Error> {
        let _placing = hold(&self.placing);
        if layout::exists(&self.path())?
            && let Some(damage) = Survey::take(self.directory.path(), Depth::Everything)?.damage()
        {
            let aside = format!("damaged-{}.backup", layout::fresh_name()?);
            let aside = self.directory.path().join(aside);
            self.directory.place(&self.path(), &aside)?;
            warn!(
                "the store is damaged: {damage}. Its automatic backup is kept as {}, which \
                 `slelab restore` reads and you may remove",
                aside.display()
            );
        }
        directory::remove(&self.path())?;
        directory::sync(self.directory.path())?;
        change()
    }

    fn is_whole_with(&self, stamp: u32, known: Option<u32>) -> bool {
        let Ok(mut reader) = Reader::open(&self.path()) else { return false };
        matches!(reader.next(), Some(Ok(Record::Stamp(found))) if found == stamp)
            && (known == Some(stamp) || reader.all(|record| record.is_ok()))
    }

    fn path(&self) -> PathBuf {
        self.directory.path().join(layout::BACKUP)
    }
}

struct Abandonable<'a> {
    draft: Draft,
    abandoned: &'a AtomicBool,
}

impl Write for Abandonable<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if self.abandoned.load(Ordering::Relaxed) {
            return Err(io::Error::other("the coordinator is stopping"));
        }
        self.draft.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.draft.flush()
    }
}
