//! The backup that a store keeps of itself.

use std::io::{self, Write};
use std::path::PathBuf;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex};
use std::time::SystemTime;

use tracing::warn;

use super::Head;
use crate::record::FORMAT;
use crate::store::contents::Contents;
use crate::store::directory::{self, Directory, Draft};
use crate::store::layout;
use crate::store::reader::Store;
use crate::store::survey::{Depth, Survey};
use crate::{Error, hold};

pub struct Automatic {
    directory: Arc<Directory>,
    store: Arc<Store>,
    /// Held while a new one is written, so that there is only one.
    renewing: Mutex<()>,
    /// Held while the file is replaced, and while a campaign is deleted. It has the file that is on
    /// disk, once that has been read or written whole.
    placing: Mutex<Option<Known>>,
    abandoned: AtomicBool,
}

/// A backup that is whole, and holds nothing that the store lacks.
#[derive(Clone, Copy)]
struct Known {
    stamp: Option<u32>,
    outside: Outside,
}

/// A file's length and the time of its last change.
type Outside = (u64, SystemTime);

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
    /// until the new one is whole, and for good if it knows more than the store.
    pub fn renew(&self) -> Result<bool, Error> {
        let _renewing = hold(&self.renewing);
        let contents = self.store.contents();
        let stamp = contents.stamp();
        if contents.plans.is_empty() || is_unsettled(&contents) {
            return Ok(false);
        }
        drop(contents);
        if self.look(&mut hold(&self.placing))? == Some(stamp) {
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
        let mut known = hold(&self.placing);
        self.store.check()?;
        // A write may have failed meanwhile, and the store been read afresh.
        if is_unsettled(&self.store.contents()) {
            return Ok(false);
        }
        self.look(&mut known)?;
        if campaigns.iter().all(|id| self.store.contents().plans.contains_key(id)) {
            self.directory.place(staged.path(), &self.path())?;
            directory::sync(self.directory.path())?;
            *known = self.outside().map(|outside| Known { stamp: Some(stamp), outside });
        }
        Ok(true)
    }

    /// Whether something else has removed or changed it since it was known to be whole.
    pub fn is_disturbed(&self) -> bool {
        let Ok(known) = self.placing.try_lock() else { return false };
        known.is_some_and(|known| Some(known.outside) != self.outside())
    }

    /// Makes a renewal that is under way end at once, and any later one.
    pub fn abandon(&self) {
        self.abandoned.store(true, Ordering::Relaxed);
    }

    /// Removes it, and lets no other take its place until `change` is made. In a damaged store it
    /// may be the only whole copy of something, and is set aside instead.
    pub fn remove_and_then(&self, change: impl FnOnce() -> Result<(), Error>) -> Result<(), Error> {
        let mut known = hold(&self.placing);
        *known = None;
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

    /// The stamp of the file on disk, if that is whole. It is an error if it knows more than the store.
    fn look(&self, known: &mut Option<Known>) -> Result<Option<u32>, Error> {
        let outside = self.outside();
        if let Some(known) = known.filter(|known| Some(known.outside) == outside) {
            return Ok(known.stamp);
        }
        let was_known = known.take().is_some();
        let Some(outside) = outside else {
            if was_known {
                warn!("{} was removed, and is written again", self.path().display());
            }
            return Ok(None);
        };
        let read = Head::read(&self.path()).and_then(|mut head| {
            let plans = head.excess_of_plans(&self.store.contents());
            let excess = match plans {
                None if head.format == FORMAT => {
                    head.excess_of_records(|label| self.store.contents().lacks(label))?
                }
                excess => excess,
            };
            Ok((head.stamp, excess))
        });
        match read {
            Ok((stamp, None)) => Ok(known.insert(Known { stamp, outside }).stamp),
            Ok((_, Some(excess))) => Err(self.store.damaged(excess)),
            // It may still have whole records that the store lacks, which the mending looks for.
            Err(error @ (Error::BadBackup { .. } | Error::Newer { .. })) => {
                Err(self.store.damaged(error.to_string()))
            }
            Err(error) => Err(error),
        }
    }

    fn outside(&self) -> Option<Outside> {
        let found = self.path().metadata().ok()?;
        Some((found.len(), found.modified().ok()?))
    }

    fn path(&self) -> PathBuf {
        self.directory.path().join(layout::BACKUP)
    }
}

/// A sled that is no longer open may hold results that never reached the disk.
fn is_unsettled(contents: &Contents) -> bool {
    contents.files.values().any(|found| found.file.campaign.is_none() && found.file.sled.is_none())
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
