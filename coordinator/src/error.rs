//! What can go wrong with a store, or in starting a coordinator.

use std::io;
use std::path::{Path, PathBuf};

use crate::record::FORMAT;

/// What can go wrong with a store, or in starting a coordinator.
#[derive(Debug, thiserror::Error)]
#[allow(missing_docs, reason = "the messages are the documentation")]
pub enum Error {
    #[error("there is no store at {}: name one with --store, or start one with `slelab run` or `slelab submit`", .0.display())]
    NoStore(PathBuf),
    #[error("the store {} is in use by {holder}", store.display())]
    Busy { store: PathBuf, holder: String },
    #[error("another coordinator is already running on the store {} ({holder}): submit to it, or stop it first", store.display())]
    SecondCoordinator { store: PathBuf, holder: String },
    #[error(
        "the file system of {} does not support locks ({cause}), so nothing would keep two \
         processes from ruining the store: put it on a local disk, or on a mount with flock",
        store.display()
    )]
    NoLocks { store: PathBuf, cause: io::Error },
    #[error(
        "{} has format version {found}, from a newer release, and this release reads up to \
         version {FORMAT}: upgrade slelab",
        path.display()
    )]
    Newer { path: PathBuf, found: u32 },
    #[error(
        "the store is damaged: {0}. `slelab compact` mends it, and so does a coordinator that \
         starts. Samples that neither it nor its automatic backup still has are then drawn again"
    )]
    Damaged(String),
    #[error(
        "the store is damaged ({0}), and has no automatic backup: give `slelab restore` one of yours"
    )]
    BeyondRepair(String),
    #[error("{} is not a whole slelab backup: {problem}", path.display())]
    BadBackup { path: PathBuf, problem: String },
    #[error(
        "the store {} already holds campaigns: restore into another --store, or give --replace \
         to set this one aside",
        .0.display()
    )]
    Occupied(PathBuf),
    #[error("{} is not a slelab store: its file `format` is something else", .0.display())]
    Foreign(PathBuf),
    #[error("this release cannot read job {job:?} ({cause}): use the release that stored it")]
    Unsupported { job: String, cause: slelab_models::Invalid },
    #[error("cannot {action}: {cause}{}", slelab_shared::limits::advice(cause))]
    Io { action: String, cause: io::Error },
}

/// The cause of an [`Error::Io`] that is no failure.
#[derive(Debug, thiserror::Error)]
#[error("their job or their campaign was deleted meanwhile")]
struct Deleted;

impl Error {
    pub(crate) fn deleted() -> Self {
        Self::Io { action: "read the samples".to_owned(), cause: io::Error::other(Deleted) }
    }

    pub(crate) fn is_deleted(&self) -> bool {
        matches!(self, Self::Io { cause, .. } if cause.get_ref().is_some_and(|cause| cause.is::<Deleted>()))
    }

    /// For `map_err`: "cannot `verb` `path`: cause".
    pub(crate) fn io(verb: &str, path: &Path) -> impl FnOnce(io::Error) -> Self {
        move |cause| Self::Io { action: format!("{verb} {}", path.display()), cause }
    }

    pub(crate) fn system(action: &str, cause: impl ToString) -> Self {
        Self::Io { action: action.to_owned(), cause: io::Error::other(cause.to_string()) }
    }

    /// Whether a disk, a quota or a limit on a file's size was reached.
    pub fn is_out_of_room(&self) -> bool {
        use io::ErrorKind::{FileTooLarge, QuotaExceeded, StorageFull};
        matches!(self, Self::Io { cause, .. } if matches!(cause.kind(), StorageFull | QuotaExceeded | FileTooLarge))
    }

    /// Whether the user named the wrong thing, as opposed to something having failed.
    pub fn is_wrong_input(&self) -> bool {
        matches!(
            self,
            Self::NoStore(_) | Self::BadBackup { .. } | Self::Occupied(_) | Self::Foreign(..)
        )
    }
}
