//! Replacing a store by what a backup holds.

use std::path::{Path, PathBuf};

use super::backup::Reader;
use super::directory::{self, Directory};
use super::lock::Role;
use super::reader::Store;
use super::survey::{Depth, Survey};
use super::writer::{Writer, write_format};
use super::{format1, layout};
use crate::Error;
use crate::record::{FORMAT, Record};

/// Makes `store` what `backup` holds. A store that is damaged is set aside, and with `replace` so is
/// one that holds campaigns; the answer is where.
pub fn restore(store: &Path, backup: &Path, replace: bool) -> Result<Option<PathBuf>, Error> {
    // A file that is no backup at all should leave no empty store behind.
    let reader = Reader::open(backup)?;
    let directory = Directory::lock(store, Role::Command)?;
    let format = layout::format(store)?;
    if format.is_none() {
        directory::sync_ancestors(store)?;
    }
    let is_empty = match holds_campaigns(store, format) {
        Ok(true) if !replace => return Err(Error::Occupied(store.to_owned())),
        Ok(holds_any) => !holds_any,
        Err(Error::Damaged(_) | Error::BeyondRepair(_)) => false,
        Err(error) => return Err(error),
    };

    let staged = directory.stage_directory()?;
    fill(staged.path(), reader, backup)?;
    let aside = directory.make_aside("replaced")?;
    if format == Some(FORMAT) {
        write_format(&directory, &aside)?;
    }
    // What says how much there should be goes out first, and comes in last.
    let mut old = vec![store.join(layout::BACKUP), store.join(layout::PROGRESS)];
    old.extend(layout::files_of_kind(store, layout::PROGRESS)?);
    old.extend([layout::CAMPAIGNS, layout::OLD_SLED].map(|name| store.join(name)));
    old.extend(layout::files_of_kind(store, layout::SLED)?);
    old.iter().try_for_each(|path| directory::move_into(path, &aside))?;
    directory::sync(&aside)?;
    write_format(&directory, store)?;
    install(&directory, staged.path())?;
    let is_gone = match format {
        // In a directory that was no store, whatever had those names is the user's.
        None => std::fs::remove_dir(&aside).is_ok(),
        Some(_) if is_empty => directory::remove(&aside).map(|()| true)?,
        Some(_) => false,
    };
    Ok((!is_gone).then_some(aside))
}

/// An error if the store is damaged.
fn holds_campaigns(store: &Path, format: Option<u32>) -> Result<bool, Error> {
    let copy;
    let store = match format {
        None => return Ok(false),
        Some(FORMAT) => store,
        Some(_) => {
            copy = format1::Upgraded::of(store)?;
            copy.damage.clone().map_or(Ok(()), |damage| Err(Error::Damaged(damage)))?;
            copy.directory.path()
        }
    };
    let survey = Survey::take(store, Depth::Everything)?;
    survey
        .damage()
        .map_or(Ok(!survey.contents.plans.is_empty()), |damage| Err(Error::Damaged(damage)))
}

/// Makes a store of the records of a whole backup, in a directory that nobody else knows of.
pub(super) fn fill(
    path: &Path,
    records: impl Iterator<Item = Result<Record, Error>>,
    backup: &Path,
) -> Result<(), Error> {
    let writer = Writer::new(Directory::private(path));
    let written = writer.absorb(records).and_then(|progress| writer.write_progress(progress?));
    match written.and_then(|()| Store::read(path)?.check()) {
        Err(Error::Damaged(problem)) => Err(Error::BadBackup { path: backup.to_owned(), problem }),
        outcome => outcome,
    }
}

/// Moves the records of a store that was staged into `directory`, which has none.
pub(super) fn install(directory: &Directory, staged: &Path) -> Result<(), Error> {
    for name in [layout::CAMPAIGNS, layout::PROGRESS] {
        if layout::exists(&staged.join(name))? {
            directory.place(&staged.join(name), &directory.path().join(name))?;
            directory::sync(directory.path())?;
        }
    }
    Ok(())
}
