//! One process at a time on a store.
//!
//! The lock file is held with `flock`, and says who holds it. Some cluster file systems grant a lock
//! on each host separately, so the holder also touches the file every few seconds, and a fresh file
//! that names another host counts as held. That takes clocks that agree to within 20 seconds.

use std::fs::{self, File, OpenOptions, TryLockError};
use std::io::Write;
use std::path::Path;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread::{self, sleep};
use std::time::{Duration, SystemTime};

use tracing::{error, info};

use crate::Error;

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
    _stops_touching: mpsc::Sender<()>,
    file: File,
}

impl Lock {
    pub fn take(store: &Path, role: Role) -> Result<Self, Error> {
        let mut first_seen = None;
        loop {
            let (holder, touched) = match Self::try_take(store, role)? {
                Ok(lock) => return Ok(lock),
                Err(seen) => seen,
            };
            let store = store.to_owned();
            if role == Role::Command {
                return Err(Error::Busy { store, holder: holder.name });
            }
            // Seen twice, it is not what a dead one left and the present holder is about to replace.
            let alive = |(name, at): &(String, _)| {
                *name == holder.name && (holder.locked || *at != touched)
            };
            if holder.name.starts_with(Role::Coordinator.name())
                && first_seen.as_ref().is_some_and(alive)
            {
                return Err(Error::SecondCoordinator { store, holder: holder.name });
            }
            if first_seen.as_ref().is_some_and(|(name, _)| *name == holder.name) {
                sleep(POLL);
                continue;
            }
            info!("waiting for the store, which is held by {}", holder.name);
            first_seen = Some((holder.name, touched));
            sleep(5 * POLL);
        }
    }

    fn try_take(
        store: &Path,
        role: Role,
    ) -> Result<Result<Self, (Holder, Option<SystemTime>)>, Error> {
        let path = store.join("lock");
        let opened = OpenOptions::new().read(true).append(true).create(true).open(&path);
        let file = opened.map_err(Error::io("open", &path))?;
        let locked = held_by_another(file.try_lock(), store)?;
        let name = fs::read_to_string(&path).unwrap_or_default().trim().to_owned();
        let touched = file.metadata().and_then(|metadata| metadata.modified()).ok();
        let here = format!(" on {}", slelab_shared::host_name());
        let fresh = touched
            .is_some_and(|at| at.elapsed().unwrap_or_else(|ahead| ahead.duration()) < STALE_AFTER);
        if locked || (fresh && !name.is_empty() && !name.ends_with(&here)) {
            let name = if name.is_empty() { "another process".to_owned() } else { name };
            return Ok(Err((Holder { name, locked }, touched)));
        }

        // On a full disk the name cannot be written, and the store must still open to be read.
        let name = format!("{}, process {}{here}\n", role.name(), std::process::id());
        let _ = file.set_len(0).and_then(|()| (&file).write_all(name.as_bytes()));
        let (stops_touching, stopped) = mpsc::channel();
        let touch = move || {
            while stopped.recv_timeout(TOUCH_EVERY) == Err(RecvTimeoutError::Timeout) {
                let holder = fs::read_to_string(&path).unwrap_or_default();
                if holder.ends_with('\n')
                    && holder != name
                    && stopped.try_recv() == Err(mpsc::TryRecvError::Empty)
                {
                    error!("the store was taken over by {}: this process stops", holder.trim());
                    std::process::exit(1);
                }
                let _ = File::open(&path).and_then(|file| file.set_modified(SystemTime::now()));
            }
        };
        thread::Builder::new().spawn(touch).map_err(Error::io("lock", store))?;
        Ok(Ok(Self { file, _stops_touching: stops_touching }))
    }
}

impl Drop for Lock {
    fn drop(&mut self) {
        let _ = self.file.set_len(0);
    }
}

struct Holder {
    name: String,
    /// Whether it has the `flock`, and is not only named in the file.
    locked: bool,
}

impl Role {
    fn name(self) -> &'static str {
        match self {
            Self::Coordinator => "a coordinator",
            Self::Command => "a command",
        }
    }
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
}
