//! A program's file, and its hash.

use std::fs::{self, File};
use std::io::{self, Read};
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};

use rustix::fs::{Access, access};
use sha2::{Digest, Sha256};
use slelab_models::Failure;

#[derive(Debug)]
pub struct ProgramFile {
    /// Absolute, so that it is never looked for along `PATH`.
    pub path: PathBuf,
    pub sha256: String,
    stamp: Stamp,
}

/// What changes whenever a file does: its inode, and the time of its last change.
type Stamp = (u64, i64, i64);

impl ProgramFile {
    pub fn open(given: &Path) -> Result<Self, Failure> {
        let unreadable =
            |cause| Failure::new(format!("cannot read the program {}: {cause}", given.display()));
        let path = std::path::absolute(given).map_err(unreadable)?;
        let stamp = stamp(&path).map_err(unreadable)?;
        if access(&path, Access::EXEC_OK).is_err() {
            return Err(Failure::new(format!(
                "{} is not executable: see `chmod +x`",
                given.display()
            )));
        }
        Ok(Self { sha256: hash(&path).map_err(unreadable)?, path, stamp })
    }

    /// An error if the file is no longer the one that was hashed.
    pub fn confirm(&self) -> Result<(), Failure> {
        let is_same = stamp(&self.path)
            .and_then(|now| Ok(now == self.stamp || hash(&self.path)? == self.sha256));
        match is_same {
            Ok(true) => Ok(()),
            Ok(false) => Err(Failure::new(format!(
                "{} has changed since the worker started: start the worker again",
                self.path.display()
            ))),
            Err(cause) => {
                Err(Failure::new(format!("cannot read {}: {cause}", self.path.display())))
            }
        }
    }
}

fn stamp(path: &Path) -> io::Result<Stamp> {
    let found = fs::metadata(path)?;
    if !found.is_file() {
        return Err(io::Error::other("it is not a file"));
    }
    Ok((found.ino(), found.ctime(), found.ctime_nsec()))
}

fn hash(path: &Path) -> io::Result<String> {
    let (mut file, mut hasher, mut chunk) = (File::open(path)?, Sha256::new(), Vec::new());
    while file.by_ref().take(1 << 20).read_to_end(&mut chunk)? > 0 {
        hasher.update(&chunk);
        chunk.clear();
    }
    Ok(hex::encode(hasher.finalize()))
}
