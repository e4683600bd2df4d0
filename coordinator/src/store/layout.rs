//! The names of a store's files, and its format version.

use std::ffi::OsStr;
use std::fs;
use std::io::ErrorKind;
use std::path::{Path, PathBuf};

use slelab_shared::files;

use crate::Error;
use crate::record::{CampaignId, FORMAT, OLDEST_ALIKE};

pub const FORMAT_FILE: &str = "format";
pub const FORMAT_WORDS: &str = "slelab store format ";
pub const LOCK: &str = "lock";
pub const BACKUP: &str = "automatic.backup";
pub const PROGRESS: &str = "progress";
/// A copy of it, with a name by which earlier releases take it for one of sled's notes.
pub const PROGRESS_COPY: &str = "0000000000000000.progress";
pub const CAMPAIGNS: &str = "campaigns";
/// In a campaign's directory: two copies of its plan, and files with the extension [`PACK`].
pub const PLANS: [&str; 2] = ["plan", "plan.copy"];
pub const PACK: &str = "pack";
/// The extension of a campaign's directory from its deletion until nothing else names its jobs.
pub const TOMBSTONE: &str = "deleted";
/// Among the campaigns: the ids of those that are being imported, one to a line.
pub const IMPORTING: &str = "importing";
/// The extension of sled's file. Beside it are two with the extension [`PROGRESS`].
pub const SLED: &str = "sled";
/// The directory that holds the records of format 1.
pub const OLD_SLED: &str = "sled";
/// The start of the name of whatever is not yet, or no longer, part of the store.
pub const STAGED: &str = ".slelab-staged-";

pub fn campaign(store: &Path, id: CampaignId) -> PathBuf {
    store.join(CAMPAIGNS).join(format!("{id:016x}"))
}

/// The id in the name of a campaign's directory.
pub fn campaign_id(directory: &Path) -> Option<CampaignId> {
    number_in(directory.file_name()?)
}

pub fn tombstones(store: &Path) -> Result<Vec<PathBuf>, Error> {
    files_of_kind(&store.join(CAMPAIGNS), TOMBSTONE)
}

/// The campaigns of an import that is under way, or was cut off.
pub fn importing(store: &Path) -> Result<Option<Vec<CampaignId>>, Error> {
    let path = store.join(CAMPAIGNS).join(IMPORTING);
    match fs::read(&path) {
        Err(cause) if cause.kind() == ErrorKind::NotFound => Ok(None),
        read => {
            let bytes = read.map_err(Error::io("read", &path))?;
            let text = String::from_utf8_lossy(&bytes);
            Ok(Some(text.lines().filter_map(|line| number_in(line.as_ref())).collect()))
        }
    }
}

/// The number that a name of sixteen hexadecimal digits spells.
fn number_in(name: &OsStr) -> Option<u64> {
    u64::from_str_radix(name.to_str().filter(|name| name.len() == 16)?, 16).ok()
}

/// A name that no other process will choose.
pub fn fresh_name() -> Result<String, Error> {
    Ok(format!("{:016x}", crate::random()?))
}

/// The files in `directory` with a [`fresh_name`] and this extension.
pub fn files_of_kind(directory: &Path, extension: &str) -> Result<Vec<PathBuf>, Error> {
    let mut paths = list(directory)?;
    paths.retain(|path| {
        path.extension().is_some_and(|found| found == extension)
            && path.file_stem().and_then(number_in).is_some()
    });
    Ok(paths)
}

/// What a directory holds, in order. One that does not exist holds nothing.
pub fn list(directory: &Path) -> Result<Vec<PathBuf>, Error> {
    let paths = fs::read_dir(directory)
        .and_then(|entries| entries.map(|entry| Ok(entry?.path())).collect::<Result<Vec<_>, _>>());
    match paths {
        Err(cause) if cause.kind() == ErrorKind::NotFound => Ok(Vec::new()),
        paths => {
            let mut paths = paths.map_err(Error::io("read", directory))?;
            paths.sort();
            Ok(paths)
        }
    }
}

/// The bytes of a file, or of all files under a directory.
pub fn size(path: &Path) -> u64 {
    match path.symlink_metadata() {
        Ok(found) if found.is_dir() => list(path).unwrap_or_default().iter().map(|p| size(p)).sum(),
        found => found.map_or(0, |found| found.len()),
    }
}

pub fn exists(path: &Path) -> Result<bool, Error> {
    match path.try_exists() {
        Err(cause) if cause.kind() == ErrorKind::NotADirectory => Ok(false),
        found => found.map_err(Error::io("look for", path)),
    }
}

/// The format of the store, if there is one. Where the file that says it is missing or garbled, the
/// other files do. One that is read as it is counts as the present one.
pub fn format(store: &Path) -> Result<Option<u32>, Error> {
    let has_file = exists(&store.join(FORMAT_FILE))?;
    match stated_format(store)? {
        Some(found) if found > FORMAT => Err(Error::Newer { path: store.to_owned(), found }),
        Some(1) if exists(&store.join(OLD_SLED))? => Ok(Some(1)),
        Some(OLDEST_ALIKE..=FORMAT) => Ok(Some(FORMAT)),
        _ if has_plan(&list(&store.join(CAMPAIGNS))?) => Ok(Some(FORMAT)),
        Some(found) => Ok(Some(found)),
        None if exists(&store.join(OLD_SLED))? => Ok(Some(1)),
        None if has_records(store)? => Ok(Some(FORMAT)),
        None if has_file => Err(Error::Foreign(store.to_owned())),
        None => Ok(None),
    }
}

/// What the file [`FORMAT_FILE`] says.
pub fn stated_format(store: &Path) -> Result<Option<u32>, Error> {
    let path = store.join(FORMAT_FILE);
    if !exists(&path)? {
        return Ok(None);
    }
    let bytes = files::read_at_most(&path, 1 << 16).map_err(Error::io("read", &path))?;
    let text = String::from_utf8_lossy(&bytes);
    let version = text.trim().strip_prefix(FORMAT_WORDS).and_then(|version| version.parse().ok());
    Ok(version.filter(|&version| version > 0))
}

/// Whether a directory without plans has an automatic backup, or files of samples.
fn has_records(store: &Path) -> Result<bool, Error> {
    for campaign in list(&store.join(CAMPAIGNS))? {
        if campaign_id(&campaign).is_some() && !files_of_kind(&campaign, PACK)?.is_empty() {
            return Ok(true);
        }
    }
    let backup = super::backup::Reader::open(&store.join(BACKUP));
    Ok(backup.is_ok_and(|backup| backup.format() == FORMAT))
}

fn has_plan(directories: &[PathBuf]) -> bool {
    directories.iter().any(|directory| PLANS.iter().any(|name| directory.join(name).exists()))
}
