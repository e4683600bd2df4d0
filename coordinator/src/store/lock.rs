//! One writer at a time on a store.
//!
//! The lock file is held with `flock`, and says who holds it. Some cluster file systems grant a lock
//! on each host separately, so the holder also touches the file every few seconds, and a fresh file
//! that names another host counts as held. A holder that stalls can therefore lose the lock without
//! knowing, and must [confirm](Lock::confirm) it before it acknowledges anything.

use std::fs::{self, File, OpenOptions, TryLockError};
use std::io;
use std::os::unix::fs::{FileExt, MetadataExt};
use std::path::{Path, PathBuf};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread::sleep;
use std::time::{Duration, SystemTime};

use tracing::info;

use super::layout::LOCK;
use crate::{Error, threads};

const TOUCH_EVERY: Duration = Duration::from_secs(5);
const STALE_AFTER: Duration = Duration::from_secs(30);
const POLL: Duration = Duration::from_millis(100);

/// What a store is opened for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    /// Waits for a command to finish, but not for another coordinator.
    Coordinator,
    /// Never waits.
    Command,
}

pub struct Lock {
    path: PathBuf,
    file: File,
    /// What this process wrote in the file.
    name: String,
    _stops_touching: mpsc::Sender<()>,
}

/// Another process that has the lock.
pub struct Holder {
    pub name: String,
    /// Whether it has the `flock`, and is not only named in the file.
    locked: bool,
    touched: Option<SystemTime>,
}

impl Lock {
    pub fn take(store: &Path, role: Role) -> Result<Self, Error> {
        let mut first_seen: Option<Holder> = None;
        loop {
            let holder = match Self::try_take(store, role)? {
                Ok(lock) => return Ok(lock),
                Err(holder) => holder,
            };
            let store = store.to_owned();
            if role == Role::Command {
                return Err(Error::Busy { store, holder: holder.name });
            }
            let Some(before) = first_seen.as_ref().filter(|before| before.name == holder.name)
            else {
                info!("waiting for the store, which is held by {}", holder.name);
                first_seen = Some(holder);
                sleep(5 * POLL);
                continue;
            };
            // Seen twice, it is not what a dead one left and the present holder is about to replace.
            if holder.is_coordinator() && (holder.locked || holder.touched != before.touched) {
                return Err(Error::SecondCoordinator { store, holder: holder.name });
            }
            sleep(POLL);
        }
    }

    pub fn try_take(store: &Path, role: Role) -> Result<Result<Self, Holder>, Error> {
        let path = store.join(LOCK);
        let opened =
            OpenOptions::new().read(true).write(true).create(true).truncate(false).open(&path);
        let file = opened.map_err(Error::io("write", &path))?;
        if let Some(holder) = Holder::of(&path, held_by_another(file.try_lock(), store)?)? {
            return Ok(Err(holder));
        }

        let mut name = format!("{}, process {}{}\n", role.name(), std::process::id(), here());
        let named = file
            .write_all_at(name.as_bytes(), 0)
            .and_then(|()| file.set_len(name.len() as u64))
            .and_then(|()| file.sync_data());
        if let Err(cause) = named {
            // Over quota the name cannot be written, and `delete` must still work.
            let emptied = file.set_len(0);
            let error = Error::io("write", &path)(cause);
            if role == Role::Coordinator || !error.is_out_of_room() || emptied.is_err() {
                return Err(error);
            }
            name.clear();
        }
        let (stops_touching, stopped) = mpsc::channel();
        let lock = Self { path, file, name, _stops_touching: stops_touching };
        let path = lock.path.clone();
        let name = lock.name.clone();
        threads::spawn("lock", move || {
            while stopped.recv_timeout(TOUCH_EVERY) == Err(RecvTimeoutError::Timeout) {
                if fs::read(&path).is_ok_and(|found| found == name.as_bytes()) {
                    let _ = File::open(&path).and_then(|file| file.set_modified(SystemTime::now()));
                }
            }
        })?;
        Ok(Ok(lock))
    }

    /// Whether nobody else has had the store since it was locked, and it is still at its path.
    pub fn confirm(&self) -> io::Result<bool> {
        let same_file = match self.path.metadata() {
            Err(cause) if cause.kind() == io::ErrorKind::NotFound => false,
            found => found?.ino() == self.file.metadata()?.ino(),
        };
        Ok(same_file && fs::read(&self.path)? == self.name.as_bytes())
    }
}

impl Drop for Lock {
    fn drop(&mut self) {
        if self.confirm().is_ok_and(|ours| ours) {
            let _ = self.file.set_len(0);
        }
    }
}

impl Holder {
    /// Who has the store, as far as can be told without writing.
    pub fn peek(store: &Path) -> Option<Self> {
        let path = store.join(LOCK);
        let attempt = File::open(&path).ok()?.try_lock_shared();
        Self::of(&path, matches!(attempt, Err(TryLockError::WouldBlock))).ok()?
    }

    fn of(path: &Path, locked: bool) -> Result<Option<Self>, Error> {
        let bytes = fs::read(path).map_err(Error::io("read", path))?;
        let name = crate::printable(String::from_utf8_lossy(&bytes).trim());
        let touched = path.metadata().and_then(|metadata| metadata.modified()).ok();
        let age = |at: SystemTime| at.elapsed().unwrap_or_else(|ahead| ahead.duration());
        // A name that is cut short is nobody's.
        let elsewhere = bytes.ends_with(b"\n") && !name.is_empty() && !name.ends_with(&here());
        if !(locked || (elsewhere && touched.is_some_and(|at| age(at) < STALE_AFTER))) {
            return Ok(None);
        }
        let name = if name.is_empty() { "another process".to_owned() } else { name };
        Ok(Some(Self { name, locked, touched }))
    }

    /// Whether it holds this very file, and not one of which this is a copy. On another host only
    /// its next touch can show that.
    pub fn is_present(&self, store: &Path) -> bool {
        let is_touched = |_| {
            sleep(POLL);
            Self::peek(store).is_some_and(|now| now.touched != self.touched)
        };
        self.locked || (0..2 * TOUCH_EVERY.as_millis() / POLL.as_millis()).any(is_touched)
    }

    pub fn is_coordinator(&self) -> bool {
        self.name.starts_with(Role::Coordinator.name())
    }
}

impl Role {
    fn name(self) -> &'static str {
        match self {
            Self::Coordinator => "a coordinator",
            Self::Command => "a command",
        }
    }
}

fn here() -> String {
    format!(" on {}", slelab_shared::host_name())
}

fn held_by_another(attempt: Result<(), TryLockError>, store: &Path) -> Result<bool, Error> {
    match attempt {
        Ok(()) => Ok(false),
        Err(TryLockError::WouldBlock) => Ok(true),
        Err(TryLockError::Error(cause)) => Err(Error::NoLocks { store: store.to_owned(), cause }),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_file_system_without_locks_is_told_from_a_lock_that_is_held() {
        let no_locks = TryLockError::Error(rustix::io::Errno::NOLCK.into());
        let message = held_by_another(Err(no_locks), Path::new("there")).unwrap_err().to_string();
        assert!(message.contains("there does not support locks"), "{message}");
    }

    #[test]
    fn a_holder_on_another_host_counts_until_it_stops_touching_the_file() {
        let store = tempfile::tempdir().unwrap();
        let path = store.path().join("lock");
        fs::write(&path, "a coordinator, process 7 on some-other-host\n").unwrap();
        let refusal = Lock::take(store.path(), Role::Command).err().unwrap().to_string();
        assert!(refusal.contains("some-other-host"), "{refusal}");

        File::open(&path).unwrap().set_modified(SystemTime::now() - 2 * STALE_AFTER).unwrap();
        let _lock = Lock::take(store.path(), Role::Command).unwrap();
        assert!(fs::read_to_string(&path).unwrap().starts_with("a command"));
    }

    #[test]
    fn a_lock_that_another_took_is_not_confirmed_and_is_left_to_them() {
        let store = tempfile::tempdir().unwrap();
        let path = store.path().join("lock");
        for theirs in ["", "a command, process 7 on some-other-host\n"] {
            let lock = Lock::take(store.path(), Role::Coordinator).unwrap();
            assert!(lock.confirm().unwrap());
            fs::write(&path, theirs).unwrap();
            assert!(!lock.confirm().unwrap());
            drop(lock);
            assert_eq!(fs::read_to_string(&path).unwrap(), theirs);
        }
    }
}
