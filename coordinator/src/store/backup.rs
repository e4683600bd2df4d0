//! Backups: a store's records in a file that owes nothing to sled.
//!
//! The file is `slelab backup\n`, the format version, and frames. A frame is a length and that many
//! bytes: a record and its CRC-32. An empty frame ends the file, followed by the CRC-32 of every
//! byte before it. Numbers are four bytes, little-endian.

use std::fs::File;
use std::io::{self, BufReader, Read, Write};
use std::path::{Path, PathBuf};

use slelab_shared::job_key;
use slelab_shared::unit::{Checkpoint, Layout};

use super::{Store, job_records, key};
use crate::Error;
use crate::record::{FORMAT, JobRecord, Record};

const MAGIC: &[u8; 14] = b"slelab backup\n";
const LONGEST_FRAME: u32 = 1 << 20;

impl Store {
    /// Writes a backup, and on the way checks that all that is marked as done is there and whole.
    ///
    /// Commits go on meanwhile. Each lane is taken as it is at one moment, which is all that it
    /// takes to resume it.
    pub fn back_up(&self, out: &mut dyn Write) -> Result<(), Error> {
        let mut writer = Writer { out, hasher: crc32fast::Hasher::new() };
        writer.bytes(MAGIC)?;
        writer.bytes(&FORMAT.to_le_bytes())?;
        let catalogue = self.catalogue()?;
        catalogue.iter().try_for_each(|record| writer.record(record))?;
        for job in job_records(&catalogue) {
            let seed = catalogue.iter().find_map(|record| match record {
                Record::Campaign(campaign) if campaign.id == job.campaign => Some(campaign.seed),
                _ => None,
            });
            let seed =
                seed.ok_or_else(|| Error::Damaged(format!("job {:?} has no campaign", job.name)))?;
            match self.back_up_job(job, seed, &mut writer) {
                Err(Error::Damaged(_))
                    if !self.db.contains_key(key::with_id(key::JOB, job.id))? =>
                {
                    return Err(Error::system(
                        "finish the backup",
                        "a campaign was deleted meanwhile",
                    ));
                }
                outcome => outcome?,
            }
        }
        writer.bytes(&0u32.to_le_bytes())?;
        writer.bytes(&writer.hasher.clone().finalize().to_le_bytes())
    }

    fn back_up_job(
        &self,
        job: &JobRecord,
        seed: u64,
        writer: &mut Writer<'_>,
    ) -> Result<(), Error> {
        let damaged = |what: String| Error::Damaged(format!("job {:?}: {what}", job.name));
        let layout = Layout::of(&job.prepare()?.facts);
        self.scan(&key::with_id(key::EFFORT, job.id))
            .try_for_each(|effort| writer.record(&effort?))?;
        for lane in 0..layout.lanes() {
            let held = self.hold();
            let marks: Vec<_> =
                self.scan(&key::with_lane(key::DONE, job.id, lane)).collect::<Result<_, _>>()?;
            let checkpoint = self.checkpoint_while(&held, job.id, lane)?;
            drop(held);
            for mark in &marks {
                let &Record::Done { start, end, .. } = mark else { continue };
                if layout.is_chained() {
                    let key = job_key(seed, &job.name);
                    Checkpoint::unseal_at(&checkpoint, &key, lane, end)
                        .map_err(|e| damaged(e.to_string()))?;
                }
                writer.record(mark)?;
                self.blocks(job.id, lane, layout.samples_in(&(start..end)), |block| {
                    writer.record(&block)
                })?;
            }
            Record::checkpoint(job.id, lane, &checkpoint)
                .try_for_each(|piece| writer.record(&piece))?;
        }
        Ok(())
    }

    /// Fills an empty store from a backup.
    pub(super) fn fill(&self, reader: &mut Reader) -> Result<(), Error> {
        while let Some(record) = reader.next()? {
            self.db.insert(key::of(&record), key::seal(&record))?;
        }
        self.sync()
    }
}

struct Writer<'a> {
    out: &'a mut dyn Write,
    hasher: crc32fast::Hasher,
}

impl Writer<'_> {
    fn record(&mut self, record: &Record) -> Result<(), Error> {
        let sealed = key::seal(record);
        self.bytes(&(sealed.len() as u32).to_le_bytes())?;
        self.bytes(&sealed)
    }

    fn bytes(&mut self, bytes: &[u8]) -> Result<(), Error> {
        self.hasher.update(bytes);
        self.out
            .write_all(bytes)
            .map_err(|cause| Error::Io { action: "write the backup".to_owned(), cause })
    }
}

/// Reads a backup, a record at a time.
pub struct Reader {
    path: PathBuf,
    file: BufReader<File>,
    hasher: crc32fast::Hasher,
}

impl Reader {
    pub fn open(path: &Path) -> Result<Self, Error> {
        let bad = |cause: io::Error| Error::BadBackup {
            path: path.to_owned(),
            problem: cause.to_string(),
        };
        let file = BufReader::new(File::open(path).map_err(bad)?);
        let mut reader = Self { path: path.to_owned(), file, hasher: crc32fast::Hasher::new() };
        if reader.bytes(MAGIC.len()).ok().is_none_or(|start| start != MAGIC) {
            return Err(reader.bad("it does not start like one"));
        }
        match reader.number()? {
            FORMAT => Ok(reader),
            0 => Err(reader.bad("it has no format version")),
            found => Err(Error::Newer { path: path.to_owned(), found }),
        }
    }

    /// The next record. None only at the end of a file that is whole.
    pub fn next(&mut self) -> Result<Option<Record>, Error> {
        match self.number()? {
            0 => {
                let sum = self.hasher.clone().finalize();
                let whole = self.number()? == sum && self.bytes(1).is_err();
                if whole { Ok(None) } else { Err(self.bad("the file's checksum is wrong")) }
            }
            length @ ..=LONGEST_FRAME => {
                let record = key::unseal(&self.bytes(length as usize)?);
                record.map(Some).ok_or_else(|| self.bad("a record's checksum is wrong"))
            }
            _ => Err(self.bad("a record is impossibly long")),
        }
    }

    fn number(&mut self) -> Result<u32, Error> {
        Ok(self.bytes(4)?.iter().rfold(0, |number, &byte| number << 8 | u32::from(byte)))
    }

    fn bytes(&mut self, count: usize) -> Result<Vec<u8>, Error> {
        let mut bytes = vec![0; count];
        match self.file.read_exact(&mut bytes) {
            Ok(()) => self.hasher.update(&bytes),
            Err(cause) if cause.kind() == io::ErrorKind::UnexpectedEof => {
                return Err(self.bad("it is cut short"));
            }
            Err(cause) => return Err(Error::io("read", &self.path)(cause)),
        }
        Ok(bytes)
    }

    fn bad(&self, problem: &str) -> Error {
        Error::BadBackup { path: self.path.clone(), problem: problem.to_owned() }
    }
}
