//! Keeping a recent backup beside the store.

use std::sync::Arc;
use std::time::{Duration, Instant};

use slelab_shared::files::Replacement;
use tokio_util::sync::CancellationToken;
use tracing::{debug, warn};

use crate::Error;
use crate::engine::Handle;
use crate::store::Store;
use crate::store::directory::Directory;

/// The first backup comes this soon, and the gaps double up to the interval.
const FIRST_GAP: Duration = Duration::from_secs(5);
/// Between backups of a large store, there is this many times the time that one takes.
const REST_FACTOR: u32 = 10;
/// How long a coordinator that is told to stop goes on with a last backup.
const LAST_BACKUP: Duration = Duration::from_secs(3);

/// Backs up whenever there is something new, until `shutdown`.
pub async fn keep(
    directory: Arc<Directory>,
    engine: Handle,
    interval: Duration,
    shutdown: CancellationToken,
) {
    let (mut gap, mut took) = (FIRST_GAP.min(interval), Duration::ZERO);
    let mut last = false;
    while !last {
        last = shutdown
            .run_until_cancelled(tokio::time::sleep(gap.max(REST_FACTOR * took)))
            .await
            .is_none();
        gap = interval.min(2 * gap);
        let Ok(((), store)) = engine.ask(|_| ()).await else { continue };
        let (directory, used) = (directory.clone(), Arc::downgrade(&store));
        let out_of_time = async {
            shutdown.cancelled().await;
            tokio::time::sleep(LAST_BACKUP).await;
        };
        tokio::select! {
            () = out_of_time => return,
            refreshed = crate::detached(move || refresh(&directory, &store)) => match refreshed {
                Ok(duration) => took = duration.unwrap_or(took),
                // Going back to the last backup costs the less, the sooner it is done.
                Err(damage @ Error::Damaged(_)) => engine.failed(used, damage.to_string()).await,
                Err(error) => warn!("the automatic backup was not renewed: {error}"),
            },
        }
    }
}

/// How long it took, if it was needed. The old backup stays until the new one is whole.
fn refresh(directory: &Directory, store: &Store) -> Result<Option<Duration>, Error> {
    if directory.backup_sequence().unwrap_or(0) == store.sequence() {
        return Ok(None);
    }
    let (started, path) = (Instant::now(), directory.backup_path());
    let last_size = path.metadata().map_or(0, |metadata| metadata.len());
    // Filling the disk, even for a moment, would make the store's own writes fail.
    if directory.space().is_some_and(|(free, _)| free / 2 < last_size) {
        return Err(Error::system("make room for it", "the disk is nearly full"));
    }
    let mut file = Replacement::private(&path).map_err(Error::io("write", &path))?;
    store.back_up(&mut file)?;
    file.commit().map_err(Error::io("write", &path))?;
    debug!("backed up in {:?}", started.elapsed());
    Ok(Some(started.elapsed()))
}
