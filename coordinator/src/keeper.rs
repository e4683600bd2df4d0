//! Renewing the automatic backup now and then.

use std::pin::pin;
use std::sync::Arc;
use std::time::{Duration, Instant};

use tokio_util::sync::CancellationToken;
use tracing::{debug, warn};

use crate::store::backup::Automatic;
use crate::{Error, threads};

/// The first backup comes this soon, and the gaps double up to the interval.
const FIRST_GAP: Duration = Duration::from_secs(5);
/// The time between two looks at whether the backup is still there.
const LOOK: Duration = Duration::from_secs(2);
/// Between backups of a large store, there is this many times the time that one takes.
const REST_FACTOR: u32 = 10;
/// How long a coordinator that is told to stop goes on with a last backup, and then waits for it to
/// clear up after itself.
const LAST_BACKUP: Duration = Duration::from_secs(3);

/// Backs up whenever there is something new, until `shutdown`.
pub async fn keep(automatic: Arc<Automatic>, interval: Duration, shutdown: CancellationToken) {
    let mut gap = FIRST_GAP.min(interval);
    let mut took = Duration::ZERO;
    let mut last = false;
    let mut has_failed = false;
    while !last {
        let due = if has_failed { FIRST_GAP.min(gap) } else { gap };
        let rest = rest(&automatic, due.max(REST_FACTOR * took));
        last = shutdown.run_until_cancelled(rest).await.is_none();
        gap = interval.min(2 * gap);
        let started = Instant::now();
        let renewing = automatic.clone();
        let mut renewal = pin!(threads::detached("backup", move || renewing.renew()));
        let out_of_time = async {
            shutdown.cancelled().await;
            tokio::time::sleep(LAST_BACKUP).await;
        };
        tokio::select! {
            () = out_of_time => {
                automatic.abandon();
                let _ = tokio::time::timeout(LAST_BACKUP / 3, renewal).await;
                return;
            }
            renewed = &mut renewal => {
                // The store is about to be mended, and should not then be without a backup for long.
                has_failed = matches!(renewed, Err(Error::Damaged(_))) && !has_failed;
                match renewed {
                    Ok(true) => {
                        took = started.elapsed();
                        debug!("backed up in {took:?}");
                    }
                    Ok(false) => {}
                    Err(error) => warn!("the automatic backup was not renewed: {error}"),
                }
            }
        }
    }
}

/// It ends early if the backup is taken away or changed.
async fn rest(automatic: &Arc<Automatic>, length: Duration) {
    let watching = async {
        loop {
            tokio::time::sleep(LOOK).await;
            let automatic = automatic.clone();
            if threads::detached("look", move || Ok(automatic.is_disturbed()))
                .await
                .unwrap_or(false)
            {
                return;
            }
        }
    };
    let _ = tokio::time::timeout(length, watching).await;
}
