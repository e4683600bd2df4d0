//! What goes wrong, and when. The file `rules` has a rule on each line:
//!
//! | rule | |
//! |---|---|
//! | `trap ID CALLS SKIP COUNT ERRNO` | After SKIP of these calls, COUNT fail. Error 0 kills the process |
//! | `quota BYTES ERRNO` | The store's files may have this many bytes |
//! | `unreadable NAME ERRNO` | A file of this name cannot be opened |
//! | `threads COUNT` | A process may have this many |
//! | `local-locks` | `flock` keeps nobody out, like one that is held on another host |
//! | `shadow` | Keep a [copy](crate::shadow) of all that is synced |
//!
//! CALLS are `any` that change the store, its `writes`, its `syncs`, or any of a thread that renews
//! the `backup`. Each rule that strikes adds its line to the file `struck`.

use std::ffi::c_int;
use std::fs::{self, OpenOptions};
use std::io::Write;
use std::path::{Path, PathBuf};
use std::sync::Mutex;

use crate::shadow::Shadow;

unsafe extern "C" {
    safe fn raise(signal: c_int) -> c_int;
}

const SIGKILL: c_int = 9;

#[derive(Clone, Copy, PartialEq)]
pub enum Call {
    Create,
    Write,
    Sync,
    /// Any other, which takes no room.
    Change,
}

pub struct Rules {
    text: String,
    store: PathBuf,
    control: PathBuf,
}

impl Rules {
    pub fn read() -> Self {
        let path = |name| PathBuf::from(std::env::var_os(name).unwrap_or_default());
        let (store, control) = (path("SHIM_STORE"), path("SHIM_CONTROL"));
        Self { text: fs::read_to_string(control.join("rules")).unwrap_or_default(), store, control }
    }

    pub fn has(&self, name: &str) -> bool {
        self.rule(name).is_some()
    }

    /// Whether a call on this path may go ahead.
    pub fn judge(&self, path: &Path, call: Call) -> Result<(), c_int> {
        if !path.starts_with(&self.store) {
            return Ok(());
        }
        if call == Call::Create {
            self.room()?;
        }
        match self.trap(call) {
            Some((true, 0)) => Err(raise(SIGKILL)),
            Some((true, errno)) => Err(errno),
            _ => Ok(()),
        }
    }

    /// How many of these bytes get written. The write before a fault is short, and so is torn by it.
    pub fn judge_write(&self, path: &Path, at: Option<u64>, count: usize) -> Result<usize, c_int> {
        if !path.starts_with(&self.store) {
            return Ok(count);
        }
        let count = match self.trap(Call::Write) {
            Some((true, 0)) => return Err(raise(SIGKILL)),
            Some((true, errno)) => return Err(errno),
            Some((false, _)) => count.div_ceil(2),
            None => count,
        };
        let in_place = at.map_or(0, |at| size(path).saturating_sub(at));
        let room = if in_place >= count as u64 { 0 } else { self.room()? };
        Ok((count as u64).min(room.saturating_add(in_place)) as usize)
    }

    pub fn judge_reading(&self, path: &Path) -> Result<(), c_int> {
        match self.rule("unreadable").as_deref() {
            Some([name, errno]) if path.ends_with(name) => {
                self.strike("unreadable");
                Err(number(errno) as c_int)
            }
            _ => Ok(()),
        }
    }

    pub fn sync(&self, path: &Path, real: impl FnOnce() -> c_int) -> Result<c_int, c_int> {
        self.judge(path, Call::Sync)?;
        if !(self.has("shadow") && path.starts_with(&self.store)) {
            return Ok(real());
        }
        // The copy stands for the disk, so the real one need not be waited for.
        Shadow::within(&self.control).remember(path);
        Ok(0)
    }

    /// Takes an empty directory out of the store, but keeps its number from being used again.
    pub fn bury(&self, directory: &Path) -> bool {
        self.has("shadow")
            && directory.starts_with(&self.store)
            && Shadow::within(&self.control).bury(directory)
    }

    pub fn allows_a_thread(&self) -> bool {
        let threads = || fs::read_dir("/proc/self/task").map_or(0, Iterator::count) as u64;
        self.rule("threads").is_none_or(|most| threads() < number(most[0]))
    }

    /// The bytes that are left of the quota, if any are.
    fn room(&self) -> Result<u64, c_int> {
        let Some(quota) = self.rule("quota") else { return Ok(u64::MAX) };
        match number(quota[0]).saturating_sub(size(&self.store)) {
            0 => {
                self.strike("quota");
                Err(number(quota[1]) as c_int)
            }
            room => Ok(room),
        }
    }

    /// The trap's error, with true if it strikes this call and false if it will strike the next.
    fn trap(&self, call: Call) -> Option<(bool, c_int)> {
        static SEEN: Mutex<(u64, u64)> = Mutex::new((0, 0));
        let [id, calls, skip, count, errno] = self.rule("trap")?[..] else { return None };
        let is_among = match calls {
            "writes" => call == Call::Write,
            "syncs" => call == Call::Sync,
            "backup" => fs::read("/proc/thread-self/comm").is_ok_and(|name| name == b"backup\n"),
            _ => true,
        };
        let mut seen = SEEN.lock().ok().filter(|_| is_among)?;
        *seen = (number(id), if seen.0 == number(id) { seen.1 + 1 } else { 1 });
        let strikes = seen.1 > number(skip) && seen.1 - number(skip) <= number(count);
        if strikes {
            self.strike("trap");
        }
        (strikes || seen.1 == number(skip)).then(|| (strikes, number(errno) as c_int))
    }

    /// The words after its name.
    fn rule(&self, name: &str) -> Option<Vec<&str>> {
        self.line(name).map(|line| line.split(' ').skip(1).collect())
    }

    fn line(&self, name: &str) -> Option<&str> {
        self.text.lines().find(|line| line.split(' ').next() == Some(name))
    }

    fn strike(&self, name: &str) {
        let line = format!("{}\n", self.line(name).unwrap_or_default());
        let file = OpenOptions::new().create(true).append(true).open(self.control.join("struck"));
        let _ = file.and_then(|mut file| file.write_all(line.as_bytes()));
    }
}

fn number(word: &str) -> u64 {
    word.parse().expect("a rule has a number here")
}

fn size(path: &Path) -> u64 {
    match path.read_dir() {
        Ok(entries) => entries.flatten().map(|entry| size(&entry.path())).sum(),
        Err(_) => path.metadata().map_or(0, |metadata| metadata.len()),
    }
}
