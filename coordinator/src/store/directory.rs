//! A store's directory: its format version, its lock, its automatic backup, and putting a damaged
//! store aside.

use std::fs::{self, DirBuilder};
use std::io::{self, ErrorKind};
use std::os::unix::fs::DirBuilderExt;
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use slelab_shared::files::{self, Replacement};
use tracing::warn;

use super::Store;
use super::backup::Reader;
use super::lock::Lock;
pub use super::lock::Role;
use crate::Error;
use crate::ledger::{Ledger, Policy};
use crate::record::{FORMAT, Record};

const FORMAT_FILE: &str = "format";
const FORMAT_WORDS: &str = "slelab store format ";
const SLED: &str = "sled";
const BACKUP: &str = "automatic.backup";

/// A store's directory, locked.
pub struct Directory {
    path: PathBuf,
    _lock: Lock,
}

impl Directory {
    /// Whether there is a store at `path`.
    pub fn exists(path: &Path) -> bool {
        [FORMAT_FILE, SLED].iter().any(|name| path.join(name).exists())
    }

    /// Locks the directory, making it first if need be.
    pub fn lock(path: &Path, role: Role) -> Result<Self, Error> {
        DirBuilder::new()
            .recursive(true)
            .mode(0o700)
            .create(path)
            .map_err(Error::io("make the store", path))?;
        // Before the lock, so that a newer release's store is left as it is.
        let versioned = check_format(path)?;
        let directory = Self { path: path.to_owned(), _lock: Lock::take(path, role)? };
        if !versioned {
            let file = path.join(FORMAT_FILE);
            files::replace(&file, format!("{FORMAT_WORDS}{FORMAT}\n").as_bytes())
                .map_err(Error::io("write", &file))?;
        }
        if role == Role::Coordinator {
            directory.remove_partial_files();
        }
        Ok(directory)
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    pub fn backup_path(&self) -> PathBuf {
        self.path.join(BACKUP)
    }

    /// The number of commits in the automatic backup.
    pub fn backup_sequence(&self) -> Option<u64> {
        match Reader::open(&self.backup_path()).ok()?.next() {
            Ok(Some(Record::Sequence(sequence))) => Some(sequence),
            _ => None,
        }
    }

    /// Opens the store and takes up its ledger.
    pub fn open(&self, policy: Policy) -> Result<(Store, Ledger), Error> {
        // A second try tells damage from a passing shortage, of threads for one.
        let path = self.path.join(SLED);
        let store = Store::open(&path).or_else(|error| match error {
            Error::Damaged(_) => Store::open(&path),
            error => Err(error),
        })?;
        // sled may open a damaged file without complaint, as an older store or an empty one.
        if self.backup_sequence().is_some_and(|backed_up| backed_up > store.sequence()) {
            return Err(Error::Damaged("it holds less than its own backup".to_owned()));
        }
        let ledger = Ledger::load(policy, crate::random()?, store.load()?)?;
        Ok((store, ledger))
    }

    /// Opens the store and checks all of it. If it is damaged, goes back to the automatic backup.
    pub fn open_or_recover(&self, policy: Policy) -> Result<(Store, Ledger), Error> {
        let checked =
            self.open(policy).and_then(|opened| opened.0.back_up(&mut io::sink()).map(|()| opened));
        let Err(Error::Damaged(damage)) = checked else { return checked };
        if !self.backup_path().exists() {
            return Err(Error::BeyondRepair(damage));
        }
        let aside = self.replace_from(&self.backup_path(), &[SLED], "damaged")?;
        warn!(
            "the store was damaged: {damage}. It is kept in {}, and the automatic backup has taken \
             its place; the samples since that backup will be drawn again, and what was submitted, \
             cancelled or deleted since then must be so again",
            aside.display()
        );
        self.open(policy)
    }

    /// Replaces the store by a backup, and says where the old one is kept, if it held anything.
    pub fn restore(&self, backup: &Path, replace: bool) -> Result<Option<PathBuf>, Error> {
        let empty = match self.open(Policy::default()) {
            Ok((_, ledger)) if ledger.is_empty() => !self.backup_path().exists(),
            Ok(_) if !replace => return Err(Error::Occupied(self.path.clone())),
            Ok(_) | Err(Error::Damaged(_)) => false,
            Err(error) => return Err(error),
        };
        // An automatic backup that is newer than the restored store would make it look damaged.
        let aside = self.replace_from(backup, &[BACKUP, SLED], "replaced")?;
        if empty {
            fs::remove_dir_all(&aside).map_err(Error::io("remove", &aside))?;
        }
        Ok((!empty).then_some(aside))
    }

    /// Builds a whole new store first, and only then moves `old` aside.
    fn replace_from(&self, backup: &Path, old: &[&str], why: &str) -> Result<PathBuf, Error> {
        let mut reader = Reader::open(backup)?;
        let new = tempfile::Builder::new().prefix(Replacement::PREFIX).tempdir_in(&self.path);
        let new = new.map_err(Error::io("write in", &self.path))?;
        let store = Store::open(&new.path().join(SLED))?;
        store.fill(&mut reader)?;
        let loaded = Ledger::load(Policy::default(), 0, store.load()?);
        match loaded.and_then(|_| store.back_up(&mut io::sink())) {
            Err(Error::Damaged(problem)) => {
                return Err(Error::BadBackup { path: backup.to_owned(), problem });
            }
            outcome => outcome?,
        }
        drop(store);

        let seconds = SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default().as_secs();
        let aside =
            tempfile::Builder::new().prefix(&format!("{why}-{seconds}-")).tempdir_in(&self.path);
        let aside = aside.map_err(Error::io("write in", &self.path))?.keep();
        for name in old.iter().filter(|name| self.path.join(name).exists()) {
            fs::rename(self.path.join(name), aside.join(name))
                .map_err(Error::io("move aside", &self.path))?;
        }
        fs::rename(new.path().join(SLED), self.path.join(SLED))
            .map_err(Error::io("restore", &self.path))?;
        files::sync_directory(&self.path);
        Ok(aside)
    }

    /// Removes what a process that was killed had been writing.
    fn remove_partial_files(&self) {
        for entry in fs::read_dir(&self.path).into_iter().flatten().flatten() {
            if entry.file_name().to_string_lossy().starts_with(Replacement::PREFIX) {
                let _ = fs::remove_file(entry.path()).or_else(|_| fs::remove_dir_all(entry.path()));
            }
        }
    }

    /// The bytes that are free on its file system, and the size of that.
    pub fn space(&self) -> Option<(u64, u64)> {
        let found = rustix::fs::statvfs(&self.path).ok().filter(|found| found.f_blocks > 0)?;
        Some((
            found.f_bavail.saturating_mul(found.f_frsize),
            found.f_blocks.saturating_mul(found.f_frsize),
        ))
    }
}

/// Says whether the store has a version yet. One that is empty or garbled is written anew.
fn check_format(store: &Path) -> Result<bool, Error> {
    let path = store.join(FORMAT_FILE);
    let text = match files::read_at_most(&path, 1 << 16) {
        Err(cause) if cause.kind() == ErrorKind::NotFound => return Ok(false),
        bytes => String::from_utf8_lossy(&bytes.map_err(Error::io("read", &path))?).into_owned(),
    };
    match text.trim().strip_prefix(FORMAT_WORDS).and_then(|version| version.parse().ok()) {
        Some(found) if found > FORMAT => Err(Error::Newer { path: store.to_owned(), found }),
        Some(_) => Ok(true),
        None if store.join(SLED).exists() => Ok(false),
        None => Err(Error::Foreign(store.to_owned())),
    }
}
