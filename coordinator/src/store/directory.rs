//! Writing in a store's directory, so that neither a crash nor a second writer does harm.
//!
//! Nothing is changed in place. A file is *staged* under a name of its own, synced, and renamed once
//! the lock is confirmed. Whoever takes the lock first removes all that is staged, and only then
//! reads the store. So a writer that has stalled and lost the lock either renamed its file before
//! its successor looked, or finds nothing to rename.

use std::fs::{self, DirBuilder, File, OpenOptions};
use std::io::{self, BufWriter, ErrorKind, Write};
use std::os::unix::fs::{DirBuilderExt, OpenOptionsExt};
use std::path::{Path, PathBuf};
use std::sync::Mutex;
use std::time::SystemTime;

use slelab_shared::files::Replacement;

use super::layout::{self, STAGED};
use super::lock::{Lock, Role};
use crate::{Error, hold};

/// A store's directory, in which this process may write.
pub struct Directory {
    path: PathBuf,
    /// None in a directory that no other process knows of.
    lock: Option<(Role, Mutex<Option<Lock>>)>,
}

/// A file or a directory that is removed unless it is put in its place.
pub struct Staged {
    path: PathBuf,
}

/// A staged file that is being written.
pub struct Draft {
    staged: Staged,
    file: BufWriter<File>,
}

impl Directory {
    /// Locks the directory, making it first if need be.
    pub fn lock(path: &Path, role: Role) -> Result<Self, Error> {
        make(path)?;
        // Before the lock, so that a newer release's store is left as it is.
        layout::format(path)?;
        let lock = Mutex::new(Some(Lock::take(path, role)?));
        let directory = Self { path: path.to_owned(), lock: Some((role, lock)) };
        directory.remove_staged(role)?;
        Ok(directory)
    }

    /// One that needs no lock, as only this process knows of it.
    pub fn private(path: &Path) -> Self {
        Self { path: path.to_owned(), lock: None }
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    /// An error unless this process has had the store to itself since it was locked.
    pub fn confirm(&self) -> Result<(), Error> {
        if self.is_ours()? {
            return Ok(());
        }
        let cause = "another process took it over while this one stood still, or it was moved";
        Err(Error::system(&format!("write to {}", self.path.display()), cause))
    }

    fn is_ours(&self) -> Result<bool, Error> {
        let Some((_, lock)) = &self.lock else { return Ok(true) };
        let confirmed = hold(lock).as_ref().map_or(Ok(false), Lock::confirm);
        confirmed.map_err(Error::io("read the lock of", &self.path))
    }

    /// Takes the lock again if it was lost, without waiting.
    pub fn regain(&self) -> Result<(), Error> {
        let Some((role, lock)) = &self.lock else { return Ok(()) };
        if self.is_ours()? {
            return Ok(());
        }
        *hold(lock) = None;
        let store = self.path.clone();
        if layout::format(&store)?.is_none() {
            return Err(Error::NoStore(store));
        }
        match Lock::try_take(&store, *role)? {
            Ok(taken) => {
                self.remove_staged(*role)?;
                *hold(lock) = Some(taken);
                Ok(())
            }
            Err(holder) if holder.is_coordinator() => {
                Err(Error::SecondCoordinator { store, holder: holder.name })
            }
            Err(holder) => Err(Error::Busy { store, holder: holder.name }),
        }
    }

    pub fn unlock(&self) {
        self.lock.iter().for_each(|(_, lock)| *hold(lock) = None);
    }

    fn remove_staged(&self, role: Role) -> Result<(), Error> {
        for path in layout::list(&self.path)? {
            let name = path.file_name().unwrap_or_default().to_string_lossy();
            if name.starts_with(STAGED)
                || (role == Role::Coordinator && name.starts_with(Replacement::PREFIX))
            {
                remove(&path)?;
            }
        }
        Ok(())
    }

    /// A name to stage something under.
    pub fn stage(&self) -> Result<Staged, Error> {
        Ok(Staged { path: self.path.join(format!("{STAGED}{}", layout::fresh_name()?)) })
    }

    pub fn stage_directory(&self) -> Result<Staged, Error> {
        let staged = self.stage()?;
        fs::create_dir(&staged.path).map_err(self.cannot_write())?;
        Ok(staged)
    }

    /// Starts a file with these permissions, less the umask.
    pub fn draft(&self, mode: u32) -> Result<Draft, Error> {
        let staged = self.stage()?;
        let file = OpenOptions::new().write(true).create_new(true).mode(mode).open(&staged.path);
        let file = BufWriter::with_capacity(1 << 18, file.map_err(self.cannot_write())?);
        Ok(Draft { staged, file })
    }

    /// Syncs a draft, which is then ready for its place.
    pub fn finish(&self, Draft { staged, file }: Draft) -> Result<Staged, Error> {
        let file = file.into_inner().map_err(io::Error::from);
        file.and_then(|file| file.sync_all()).map_err(self.cannot_write())?;
        Ok(staged)
    }

    /// Renames what was staged. The new name lasts once its directory is [synced](sync).
    pub fn place(&self, staged: &Path, to: &Path) -> Result<(), Error> {
        self.confirm()?;
        fs::rename(staged, to).map_err(Error::io("write", to))
    }

    /// Removes a file or a directory of the store, unless another writer has taken over meanwhile.
    pub fn discard(&self, path: &Path) -> Result<(), Error> {
        if !layout::exists(path)? {
            return Ok(());
        }
        let staged = self.stage()?;
        match self.place(path, &staged.path) {
            // On some file systems even a new name takes room.
            Err(error) if error.is_out_of_room() => return remove(path),
            placed => placed?,
        }
        self.confirm().inspect_err(|_| drop(fs::rename(&staged.path, path)))?;
        remove(&staged.path)
    }

    /// Makes `to` a file of these bytes, likewise.
    pub fn write(&self, to: &Path, bytes: &[u8]) -> Result<(), Error> {
        let mut draft = self.draft(0o666)?;
        draft.write_all(bytes).map_err(self.cannot_write())?;
        self.place(self.finish(draft)?.path(), to)
    }

    /// Makes a directory for things that are taken out of the store, but not thrown away.
    pub fn make_aside(&self, why: &str) -> Result<PathBuf, Error> {
        let seconds = SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default().as_secs();
        let aside = self.path.join(format!("{why}-{seconds}-{}", &layout::fresh_name()?[..6]));
        fs::create_dir(&aside).map_err(self.cannot_write())?;
        Ok(aside)
    }

    pub fn cannot_write(&self) -> impl FnOnce(io::Error) -> Error {
        Error::io("write to", &self.path)
    }

    /// The bytes that are free on its file system, and the size of that. A quota does not show.
    pub fn space(&self) -> Option<(u64, u64)> {
        let found = rustix::fs::statvfs(&self.path).ok().filter(|found| found.f_blocks > 0)?;
        Some((
            found.f_bavail.saturating_mul(found.f_frsize),
            found.f_blocks.saturating_mul(found.f_frsize),
        ))
    }
}

impl Staged {
    pub fn path(&self) -> &Path {
        &self.path
    }
}

impl Drop for Staged {
    fn drop(&mut self) {
        // What stays is removed by whoever next takes the lock.
        let _ = remove(&self.path);
    }
}

impl Write for Draft {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.file.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.file.flush()
    }
}

/// Makes a directory, and those above it, for their owner alone.
fn make(path: &Path) -> Result<(), Error> {
    let made = DirBuilder::new().recursive(true).mode(0o700).create(path);
    made.map_err(Error::io("make the store", path))
}

/// Makes the names that lead to a new store last.
pub fn sync_ancestors(store: &Path) -> Result<(), Error> {
    let whole = store.canonicalize().map_err(Error::io("find", store))?;
    whole.ancestors().skip(1).for_each(slelab_shared::files::sync_directory);
    Ok(())
}

/// Makes a file, or the names in a directory, last on the file systems that can.
pub fn sync(directory: &Path) -> Result<(), Error> {
    use ErrorKind::{InvalidInput, PermissionDenied, Unsupported};
    match File::open(directory).and_then(|directory| directory.sync_all()) {
        Err(cause) if matches!(cause.kind(), InvalidInput | PermissionDenied | Unsupported) => {
            Ok(())
        }
        outcome => outcome.map_err(Error::io("write to", directory)),
    }
}

/// Removes a file or a directory, if it is there.
pub fn remove(path: &Path) -> Result<(), Error> {
    let removed = path.symlink_metadata().and_then(|found| {
        if found.is_dir() { fs::remove_dir_all(path) } else { fs::remove_file(path) }
    });
    match removed {
        Err(cause) if cause.kind() == ErrorKind::NotFound => Ok(()),
        outcome => outcome.map_err(Error::io("remove", path)),
    }
}

/// Removes all that a directory holds, if it is there.
pub fn empty(directory: &Path) -> Result<(), Error> {
    layout::list(directory)?.iter().try_for_each(|path| remove(path))
}

/// Moves a file or a directory into `directory`, if it is there.
pub fn move_into(path: &Path, directory: &Path) -> Result<(), Error> {
    match fs::rename(path, directory.join(path.file_name().unwrap_or_default())) {
        Err(cause) if cause.kind() == ErrorKind::NotFound && !layout::exists(path)? => Ok(()),
        outcome => outcome.map_err(Error::io("move", path)),
    }
}
