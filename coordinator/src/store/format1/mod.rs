//! Stores of format 1, which kept every record in one sled.
//!
//! Such a store is never written to. A query reads a temporary copy in the present format. A writer
//! builds the new store beside the old one, and then changes the file `format`.
#![allow(deprecated, reason = "its records hold the samples of release 0.1.0")]

mod convert;
mod database;
mod records;
mod salvage;

use std::fs::OpenOptions;
use std::os::unix::fs::FileExt;
use std::path::Path;

use slelab_shared::files;
use tempfile::TempDir;
use tracing::{info, warn};

pub use self::convert::Converter;
pub use self::database::judge as judge_sled;
use self::salvage::salvage;
use super::directory::{self, Directory};
use super::lock::Role;
use super::reader::Store;
use super::writer::write_format;
use super::{layout, restore};
use crate::Error;
use crate::record::FORMAT;

/// A temporary copy of a format-1 store, in the present format.
pub struct Upgraded {
    pub directory: TempDir,
    /// What was wrong with the original.
    pub damage: Option<String>,
}

impl Upgraded {
    pub fn of(store: &Path) -> Result<Self, Error> {
        let directory = temporary()?;
        let damage = salvage(store, directory.path(), &directory.path().join("copy"), None);
        Ok(Self { damage: damage.map_err(|error| in_temporary(error, store))?, directory })
    }
}

/// Makes a locked store one of the present format, and leaves out the campaign `without`.
pub fn upgrade(directory: &Directory, without: Option<&str>) -> Result<(), Error> {
    let store = directory.path();
    // What an upgrade that was killed has left.
    [layout::CAMPAIGNS, layout::PROGRESS]
        .iter()
        .try_for_each(|name| directory.discard(&store.join(name)))?;
    let mut staged = directory.stage_directory()?;
    let damage = match salvage(store, staged.path(), &staged.path().join("copy"), without) {
        Err(error) if error.is_out_of_room() => {
            drop(staged);
            staged = directory.stage_directory()?;
            salvage(store, staged.path(), &temporary()?.path().join("copy"), without)?
        }
        outcome => outcome?,
    };
    restore::install(directory, staged.path())?;
    if let Some(damage) = damage {
        warn!("the store was damaged: {damage}");
        // Under this name it outlasts the upgrade, wherever that is interrupted.
        directory.write(&store.join(layout::OLD_SLED).join(KEEP), b"")?;
        directory::sync(&store.join(layout::OLD_SLED))?;
    }
    switch_format(directory, 1)?;
    clear_away(directory)
}

/// Deletes a campaign of a format-1 store that has no room to be upgraded whole, by upgrading the
/// rest. Says whether the store was of that format, and had the campaign.
pub fn upgrade_without(store: &Path, campaign: &str) -> Result<bool, Error> {
    let directory = Directory::lock(store, Role::Command)?;
    if layout::format(store)? != Some(1) {
        return Ok(false);
    }
    let copy = Upgraded::of(store)?;
    let plans = Store::read(copy.directory.path())?.saved().plans;
    if plans.iter().all(|plan| plan.campaign.name != campaign) {
        return Ok(false);
    }
    // The backup holds the campaign too, and its room is about what the others need.
    if copy.damage.is_none() {
        directory.discard(&store.join(layout::BACKUP))?;
    }
    drop(copy);
    upgrade(&directory, Some(campaign)).map(|()| true)
}

/// A file in sled's directory which says that it was found damaged.
const KEEP: &str = "damaged";

/// Removes the old records of a store that is upgraded, or sets them aside if they were damaged.
pub fn clear_away(directory: &Directory) -> Result<(), Error> {
    let old = directory.path().join(layout::OLD_SLED);
    if !layout::exists(&old)? {
        return Ok(());
    }
    // If a power cut brought back the old format, the next upgrade would undo all that follows.
    directory::sync(&directory.path().join(layout::FORMAT_FILE))
        .or_else(|_| write_format(directory, directory.path()))?;
    directory::sync(directory.path())?;
    let clear = || {
        write_format(directory, directory.path())?;
        if !layout::exists(&old.join(KEEP))? {
            return directory::remove(&old);
        }
        let aside = directory.make_aside("damaged")?;
        warn!("the damaged files are kept in {}, which you may remove", aside.display());
        directory::move_into(&old, &aside)
    };
    clear().unwrap_or_else(|error: Error| warn!("the records of format 1 stay for now: {error}"));
    Ok(())
}

/// Changes the one digit in place where it can, which takes no room.
pub fn switch_format(directory: &Directory, from: u32) -> Result<(), Error> {
    let path = directory.path().join(layout::FORMAT_FILE);
    if std::fs::read(&path)
        .is_ok_and(|text| text == format!("{}{from}\n", layout::FORMAT_WORDS).as_bytes())
    {
        directory.confirm()?;
        let file = OpenOptions::new().write(true).open(&path);
        let at = layout::FORMAT_WORDS.len() as u64;
        let written = file.and_then(|file| {
            file.write_all_at(FORMAT.to_string().as_bytes(), at).and_then(|()| file.sync_all())
        });
        written.map_err(Error::io("write", &path))?;
    } else {
        write_format(directory, directory.path())?;
    }
    info!("the store now has format {FORMAT}, which earlier releases cannot read");
    Ok(())
}

fn temporary() -> Result<TempDir, Error> {
    let made = tempfile::Builder::new().prefix("slelab-").tempdir();
    made.map_err(|cause| Error::Io {
        action: files::temporary_use(),
        cause: files::without_path(cause),
    })
}

fn in_temporary(error: Error, store: &Path) -> Error {
    match error {
        Error::Io { cause, .. } if error.is_out_of_room() => {
            let action = format!(
                "read {}, which has format 1 until it is next written to, and cannot {}",
                store.display(),
                files::temporary_use()
            );
            Error::Io { action, cause }
        }
        error => error,
    }
}
