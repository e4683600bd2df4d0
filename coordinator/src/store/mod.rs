//! The store: [`Record`]s in sled, written in atomic batches and checked whenever they are read.

pub mod backup;
pub mod directory;
mod key;
mod lock;

use std::collections::HashSet;
use std::fs::File;
use std::ops::Range;
use std::panic::catch_unwind;
use std::path::Path;
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use slelab_models::Sample;
use slelab_shared::unit::JobId;

use crate::Error;
use crate::record::{Change, Record};

/// sled's default is 1 GiB. Samples are read in order, so a cache does little for them.
const CACHE_BYTES: u64 = 16 << 20;
/// sled's threads keep its lock for a moment after it is closed.
const LOCK_PATIENCE: Duration = Duration::from_secs(5);

pub struct Store {
    db: sled::Db,
    /// sled's own file. Its `flush` does not empty the disk's cache, nor record the file's length.
    file: File,
    /// The number of commits. It is locked throughout one, so whoever holds it sees whole commits.
    sequence: Mutex<u64>,
}

impl Store {
    /// Opens sled's directory, or makes it.
    pub fn open(path: &Path) -> Result<Self, Error> {
        let config = sled::Config::new().path(path).cache_capacity(CACHE_BYTES);
        let started = Instant::now();
        let db = loop {
            let opened = catch_unwind(std::panic::AssertUnwindSafe(|| config.open()));
            match opened.map_err(|_| Error::Damaged("sled cannot make sense of it".to_owned()))? {
                Err(sled::Error::Io(cause))
                    if cause.to_string().contains("could not acquire lock")
                        && started.elapsed() < LOCK_PATIENCE =>
                {
                    std::thread::sleep(Duration::from_millis(10));
                }
                opened => break opened?,
            }
        };
        let file = File::open(path.join("db")).map_err(Error::io("open", path))?;
        let store = Self { db, file, sequence: Mutex::new(0) };
        if let Some(Record::Sequence(sequence)) = store.scan(&[key::SEQUENCE]).next().transpose()? {
            *store.hold() = sequence;
        }
        Ok(store)
    }

    pub fn sequence(&self) -> u64 {
        *self.hold()
    }

    /// Makes all of the changes or none, and returns once they are on disk.
    pub fn commit(&self, changes: Vec<Change>) -> Result<(), Error> {
        if changes.is_empty() {
            return Ok(());
        }
        let mut sequence = self.hold();
        let (mut batch, mut swept) = (sled::Batch::default(), Vec::new());
        for change in changes.into_iter().chain([Change::Put(Record::Sequence(*sequence + 1))]) {
            match change {
                Change::Put(record) => batch.insert(key::of(&record), key::seal(&record)),
                Change::Remove(record) => batch.remove(key::of(&record)),
                Change::Sweep(job) => swept.push(job),
            }
        }
        self.db.apply_batch(batch)?;
        self.sync()?;
        *sequence += 1;
        // These may be too many for a batch. What a crash leaves of them goes at the next `load`.
        swept.into_iter().try_for_each(|job| self.sweep(job))
    }

    fn sync(&self) -> Result<(), Error> {
        self.db.flush()?;
        Ok(self.file.sync_data().map_err(sled::Error::Io)?)
    }

    /// The effort goes last, as it is how `load` finds what is left.
    fn sweep(&self, job: JobId) -> Result<(), Error> {
        for letter in key::OF_A_JOB.into_iter().rev() {
            for key in self.db.scan_prefix(key::with_id(letter, job)).keys() {
                self.db.remove(key?)?;
            }
        }
        Ok(())
    }

    /// Every record but the samples and the checkpoints, in the order that the ledger takes them.
    pub fn load(&self) -> Result<Vec<Record>, Error> {
        let mut records = self.catalogue()?;
        let jobs: HashSet<_> = job_records(&records).map(|job| job.id).collect();
        for key in self.db.scan_prefix([key::EFFORT]).keys().collect::<Result<Vec<_>, _>>()? {
            key::id_in(&key)
                .filter(|job| !jobs.contains(job))
                .map(|job| self.sweep(job))
                .transpose()?;
        }
        for letter in [key::EFFORT, key::DONE] {
            records.extend(self.scan(&[letter]).collect::<Result<Vec<_>, _>>()?);
        }
        Ok(records)
    }

    fn catalogue(&self) -> Result<Vec<Record>, Error> {
        let _whole_commits = self.hold();
        key::CATALOGUE.iter().flat_map(|&letter| self.scan(&[letter])).collect()
    }

    /// Visits these samples of a lane, in order. All of them must be there.
    pub fn samples(
        &self,
        job: JobId,
        lane: u32,
        numbers: Range<u64>,
        mut visit: impl FnMut(Sample),
    ) -> Result<(), Error> {
        self.blocks(job, lane, numbers.clone(), |block| {
            if let Record::Block { first, samples, .. } = block {
                let wanted = (first..).zip(samples).filter(|(number, _)| numbers.contains(number));
                wanted.for_each(|(_, sample)| visit(sample.into()));
            }
            Ok(())
        })
    }

    /// Visits the blocks that hold these samples.
    fn blocks(
        &self,
        job: JobId,
        lane: u32,
        numbers: Range<u64>,
        mut visit: impl FnMut(Record) -> Result<(), Error>,
    ) -> Result<(), Error> {
        if numbers.is_empty() {
            return Ok(());
        }
        let at = |number| key::with_place(key::BLOCK, job, lane, number);
        let from = self.db.range(at(0)..=at(numbers.start)).keys().next_back().transpose()?;
        let from = from.map_or_else(|| at(numbers.start), |key| key.to_vec());
        let mut reached = None;
        for entry in self.db.range(from..at(numbers.end)) {
            let block = key::read(entry)?;
            match block {
                Record::Block { first, ref samples, .. }
                    if reached.map_or(first <= numbers.start, |at| first == at) =>
                {
                    reached = Some(first + samples.len() as u64);
                }
                _ => break,
            }
            visit(block)?;
        }
        match reached.unwrap_or(numbers.start) {
            reached if reached >= numbers.end => Ok(()),
            reached => {
                Err(Error::Damaged(format!("sample {reached} of lane {lane} of a job is missing")))
            }
        }
    }

    /// A chain's sealed checkpoint. Empty if it has none yet.
    pub fn checkpoint(&self, job: JobId, lane: u32) -> Result<Vec<u8>, Error> {
        self.checkpoint_while(&self.hold(), job, lane)
    }

    fn checkpoint_while(
        &self,
        _held: &MutexGuard<'_, u64>,
        job: JobId,
        lane: u32,
    ) -> Result<Vec<u8>, Error> {
        let mut whole = Vec::new();
        // Pieces past the last are left from a longer checkpoint.
        for (expected, record) in (1..).zip(self.scan(&key::with_lane(key::CHECKPOINT, job, lane)))
        {
            if let Record::Checkpoint { pieces, bytes, .. } = record? {
                whole.extend(bytes);
                if expected == pieces {
                    break;
                }
            }
        }
        Ok(whole)
    }

    fn scan(&self, prefix: &[u8]) -> impl Iterator<Item = Result<Record, Error>> + use<> {
        self.db.scan_prefix(prefix).map(key::read)
    }

    fn hold(&self) -> MutexGuard<'_, u64> {
        self.sequence.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

fn job_records(records: &[Record]) -> impl Iterator<Item = &crate::record::JobRecord> {
    records.iter().filter_map(|record| if let Record::Job(job) = record { Some(job) } else { None })
}
