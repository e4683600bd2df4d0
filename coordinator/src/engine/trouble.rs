//! What the engine does when the store fails: it pauses the work, reads the store again, goes on
//! answering from what is on disk, and tries now and then whether it can write.

use std::time::{Duration, Instant};

use bytesize::ByteSize;
use tonic::Status;
use tracing::{error, info};

use super::Engine;
use crate::Error;
use crate::ledger::Ledger;

/// A store that failed is tried again this soon, and then ever less often.
const FIRST_RETRY: Duration = Duration::from_millis(500);
const LONGEST_RETRY: Duration = Duration::from_secs(15);
/// The store's files are looked over this often, but for no more than this share of the time.
const INSPECT_EVERY: Duration = Duration::from_secs(1);
const INSPECTION_SHARE: u32 = 200;

pub struct Trouble {
    since: Instant,
    wait: Duration,
    /// The store could not be read again, so the ledger is ahead of the disk, and is shown to nobody.
    is_blind: bool,
}

impl Engine {
    /// Why nothing can be answered, if that is so.
    pub(super) fn blindness(&self) -> Option<String> {
        let is_blind = self.trouble.as_ref().is_some_and(|trouble| trouble.is_blind);
        self.ledger.paused().filter(|_| is_blind).map(str::to_owned)
    }

    /// Takes a failed commit, and gives the answer for those who waited for it.
    pub(super) fn refusal(&mut self, error: &Error) -> Status {
        self.fail(error);
        Status::unavailable(error.to_string())
    }

    pub(super) fn fail(&mut self, cause: &Error) {
        let reason = match cause {
            Error::Damaged(damage) => format!("work is paused while the store is mended: {damage}"),
            _ => {
                format!("work is paused: {cause}. It goes on by itself once the store works again")
            }
        };
        let reloaded = self.writer.as_mut().map_or(Ok(()), |writer| writer.reload());
        self.pause(match (self.store.check(), cause) {
            (Err(Error::Damaged(damage)), Error::Io { .. }) if reloaded.is_ok() => {
                format!("{reason}. It must then be mended: {damage}")
            }
            _ => reason,
        });
        let is_blind = reloaded.and_then(|()| self.load_ledger()).is_err();
        let wait =
            self.trouble.as_ref().map_or(FIRST_RETRY, |last| LONGEST_RETRY.min(2 * last.wait));
        self.trouble = Some(Trouble { since: Instant::now(), wait, is_blind });
    }

    /// Sends the workers away. They keep their results, and come back with them until they are let in.
    fn pause(&mut self, reason: String) {
        if self.serving.is_some() && self.ledger.paused() != Some(&reason) {
            error!("{reason}");
        }
        self.dismiss_all(&reason);
        self.ledger.set_paused(Some(reason));
    }

    fn dismiss_all(&mut self, reason: &str) {
        for (id, outlet) in self.outlets.drain() {
            outlet.hang_up(reason);
            self.ledger.dismiss(id);
        }
    }

    /// Starts the ledger afresh from the store. No worker may be in it.
    fn load_ledger(&mut self) -> Result<(), Error> {
        let paused = self.ledger.paused().map(str::to_owned);
        self.ledger = Ledger::load(self.ledger.policy(), crate::random()?, self.store.saved());
        self.ledger.set_paused(paused);
        Ok(())
    }

    pub(super) fn compact(&mut self) -> Result<(), Status> {
        let before = self.store.stamp();
        let compacted = self.writer().and_then(|writer| writer.compact()).and_then(|()| {
            if self.store.stamp() == before {
                return Ok(());
            }
            self.dismiss_all("the store has been mended");
            self.load_ledger()
        });
        compacted.map_err(|error| self.refusal(&error))
    }

    /// Pauses before the disk is full, and goes on when there is room and the store works.
    pub(super) fn watch(&mut self) -> Result<(), Error> {
        if self.serving.is_none() {
            return Ok(());
        }
        if let Some(damage) = self.store.take_suspicion().filter(|_| self.trouble.is_none()) {
            self.fail(&Error::Damaged(damage));
        }
        let outcome = match &self.trouble {
            Some(trouble) if trouble.since.elapsed() < trouble.wait => return Ok(()),
            Some(_) => self.resume(),
            None => self.writer()?.directory().confirm().and_then(|()| self.inspect()),
        };
        match outcome {
            Ok(()) => self.watch_room(),
            Err(second @ Error::SecondCoordinator { .. }) => return Err(second),
            Err(error) => self.fail(&error),
        }
        Ok(())
    }

    /// An error if files have been removed or changed from outside. The access files are just written again.
    fn inspect(&mut self) -> Result<(), Error> {
        let started = Instant::now();
        if started < self.next_inspection {
            return Ok(());
        }
        if let Some(damage) = self.writer()?.inspect()? {
            return Err(Error::Damaged(damage));
        }
        self.serving.as_ref().map_or(Ok(()), |(serving, _)| (serving.publish)())?;
        self.next_inspection = started + INSPECT_EVERY.max(INSPECTION_SHARE * started.elapsed());
        Ok(())
    }

    /// Leaves nothing that this process alone knows, and nothing in sled.
    pub(super) fn close(&mut self) -> Result<(), Error> {
        let is_in_trouble = self.trouble.is_some();
        let is_damaged = self.store.check().is_err() || self.store.take_suspicion().is_some();
        let writer = self.writer()?;
        writer.directory().confirm()?;
        if is_damaged || (!is_in_trouble && writer.inspect()?.is_some()) {
            writer.mend()
        } else if is_in_trouble {
            writer.reload()
        } else {
            writer.pack_recent()
        }
    }

    fn resume(&mut self) -> Result<(), Error> {
        self.writer()?.get_ready()?;
        self.serving.as_ref().map_or(Ok(()), |(serving, _)| (serving.publish)())?;
        self.load_ledger()?;
        self.trouble = None;
        Ok(())
    }

    fn watch_room(&mut self) {
        let (Some(writer), Some((serving, _))) = (&self.writer, &self.serving) else { return };
        let (free, size) = writer.directory().space().unwrap_or((u64::MAX, 0));
        let reserve = serving.settings.reserve.unwrap_or((size / 20).min(256 << 20));
        if free < reserve {
            self.pause(format!(
                "work is paused: the disk of {} is full, but for less than the {} that is kept in \
                 reserve. It goes on by itself once there is room",
                writer.directory().path().display(),
                ByteSize(reserve)
            ));
        } else if self.ledger.paused().is_some() {
            self.ledger.set_paused(None);
            info!("work goes on");
        }
    }
}
