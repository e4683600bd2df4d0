//! Reading samples and checkpoints, which are checked each time.

use std::ops::{Range, RangeInclusive};
use std::os::unix::fs::FileExt;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard};
use std::{fs, io};

use slelab_models::Rows;
use slelab_shared::unit::JobId;

use super::contents::{Contents, JobContents, Location};
use super::survey::{Depth, Survey, is_gone};
use super::{frame, layout};
use crate::record::{CampaignId, ChainState, Entry, Record, Saved};
use crate::{Error, hold};

/// A store as its readers see it. They hold nothing that would keep its writer waiting.
pub struct Store {
    path: PathBuf,
    contents: Mutex<Contents>,
    /// What the last survey found wrong.
    damage: Mutex<Option<String>>,
    /// Whether a writer in this process keeps `contents` current.
    is_written_here: bool,
    /// What a read has come upon since this was last asked.
    suspicion: Mutex<Option<String>>,
}

/// Reads records, and keeps the last file open for the next.
pub struct Cursor<'a> {
    store: &'a Store,
    open: Option<(PathBuf, fs::File)>,
}

impl Store {
    /// Reads a store that another process may be writing.
    pub fn read(path: &Path) -> Result<Arc<Self>, Error> {
        let store = Self::empty(path, false);
        store.take_up(Survey::take(path, Depth::Indexes)?);
        Ok(store)
    }

    pub(super) fn empty(path: &Path, is_written_here: bool) -> Arc<Self> {
        let (contents, damage, suspicion) = Default::default();
        Arc::new(Self { path: path.to_owned(), contents, damage, is_written_here, suspicion })
    }

    pub(super) fn take_up(&self, survey: Survey) {
        (*hold(&self.damage), *hold(&self.suspicion)) = (survey.damage(), None);
        *self.contents() = survey.contents;
    }

    pub(super) fn contents(&self) -> MutexGuard<'_, Contents> {
        hold(&self.contents)
    }

    pub fn saved(&self) -> Saved {
        self.contents().saved()
    }

    /// An error if it was found damaged when it was opened.
    pub fn check(&self) -> Result<(), Error> {
        hold(&self.damage).clone().map_or(Ok(()), |damage| Err(Error::Damaged(damage)))
    }

    /// Reads all of it from the disk, and gives an error if anything is wrong or missing. A writer in
    /// this process is told so.
    pub fn audit(&self) -> Result<(), Error> {
        let remembers =
            || if self.is_written_here { self.contents().all_progress() } else { Vec::new() };
        let survey = Survey::take_knowing(&self.path, Depth::Everything, remembers)?;
        survey.damage().map_or(Ok(()), |damage| Err(self.damaged(damage)))
    }

    pub fn set_damage(&self, damage: String) {
        *hold(&self.damage) = Some(damage);
    }

    /// A number that changes with the plans and the samples.
    pub fn stamp(&self) -> u32 {
        self.contents().stamp()
    }

    /// The bytes of a campaign's files, and of its records in sled.
    pub fn room_of(&self, campaign: CampaignId) -> u64 {
        let contents = self.contents();
        let is_its = |entry: &&Entry| {
            contents.jobs.get(&entry.label.job).is_some_and(|job| job.campaign == campaign)
        };
        let sleds = contents.files.values().filter(|found| found.file.campaign.is_none());
        let recent: u64 = sleds
            .flat_map(|found| &found.entries)
            .filter(is_its)
            .map(|entry| u64::from(entry.length))
            .sum();
        drop(contents);
        recent + layout::size(&layout::campaign(&self.path, campaign))
    }

    /// The damage that a read has come upon since the last call.
    pub fn take_suspicion(&self) -> Option<String> {
        hold(&self.suspicion).take()
    }

    pub fn cursor(&self) -> Cursor<'_> {
        Cursor { store: self, open: None }
    }

    pub(super) fn look_at<T>(
        &self,
        job: JobId,
        look: impl FnOnce(&JobContents) -> T,
    ) -> Result<T, Error> {
        self.contents().jobs.get(&job).map(look).ok_or_else(Error::deleted)
    }

    pub(super) fn damaged(&self, what: String) -> Error {
        *hold(&self.suspicion) = Some(what.clone());
        Error::Damaged(what)
    }
}

impl Cursor<'_> {
    /// Visits these samples of a lane, a block at a time, with the number of its first. All of them
    /// must be there.
    pub fn rows(
        &mut self,
        job: JobId,
        lane: u32,
        numbers: Range<u64>,
        mut visit: impl FnMut(u64, &Rows) -> Result<(), Error>,
    ) -> Result<(), Error> {
        let widths = self.store.look_at(job, |job| job.widths.clone())?;
        let mut next = numbers.start;
        while next < numbers.end {
            let (sealed, end) = self.sealed_block(job, lane, next)?;
            let wanted = next..end.min(numbers.end);
            next = wanted.end;
            visit(wanted.start, &self.decode_rows(&sealed, (job, lane), &widths, wanted)?)?;
        }
        Ok(())
    }

    /// A chain's latest checkpoint, if it has one.
    pub fn checkpoint(&mut self, job: JobId, lane: u32) -> Result<Option<ChainState>, Error> {
        let Some(sealed) = self.sealed_checkpoint(job, lane)? else { return Ok(None) };
        match frame::unseal(&sealed) {
            Some(Record::Checkpoint(state)) if (state.job, state.lane) == (job, lane) => {
                Ok(Some(state))
            }
            _ => Err(self.store.damaged(format!("the checkpoint of chain {lane} is out of place"))),
        }
    }

    pub(super) fn sealed_checkpoint(
        &mut self,
        job: JobId,
        lane: u32,
    ) -> Result<Option<Vec<u8>>, Error> {
        let found = self.fetch(job, |job| job.checkpoint(lane).cloned())?;
        Ok(found.map(|(_, sealed)| sealed))
    }

    /// The sealed block with this sample, and the first sample for which it is not the one to read.
    pub(super) fn sealed_block(
        &mut self,
        job: JobId,
        lane: u32,
        number: u64,
    ) -> Result<(Vec<u8>, u64), Error> {
        let find = |job: &JobContents| {
            job.block(lane, number).map(|(end, location)| (end, location.clone()))
        };
        match self.fetch(job, find)? {
            Some((end, sealed)) => Ok((sealed, end)),
            None => Err(self
                .store
                .damaged(format!("sample {number} of lane {lane} of a job is missing"))),
        }
    }

    fn decode_rows(
        &self,
        sealed: &[u8],
        lane: (JobId, u32),
        widths: &RangeInclusive<usize>,
        wanted: Range<u64>,
    ) -> Result<Rows, Error> {
        let rows = match frame::unseal(sealed) {
            Some(Record::Block(block)) if (block.job, block.lane) == lane => {
                let has = block.numbers();
                let is_within = has.start <= wanted.start && wanted.end <= has.end;
                is_within.then(|| block.rows(block.width_among(widths), wanted)).flatten()
            }
            _ => None,
        };
        rows.ok_or_else(|| self.store.damaged("a block of samples is out of place".to_owned()))
    }

    /// The sealed record at a job's location. If it is not there, the writer may have moved it.
    fn fetch<T>(
        &mut self,
        job: JobId,
        find: impl Fn(&JobContents) -> Option<(T, Location)>,
    ) -> Result<Option<(T, Vec<u8>)>, Error> {
        let mut failed_at = None;
        loop {
            let Some((extra, location)) = self.store.look_at(job, &find)? else { return Ok(None) };
            let problem = match self.read(&location) {
                Ok(sealed) if frame::check(&sealed).is_some() => return Ok(Some((extra, sealed))),
                Ok(_) => "fails its checksum",
                Err(cause) if cause.kind() == io::ErrorKind::UnexpectedEof => "is cut short",
                Err(cause) if is_gone(&cause) => "is missing",
                Err(cause) => return Err(Error::io("read", &location.file.path)(cause)),
            };
            if failed_at.as_ref() == Some(&location) {
                return Err(self
                    .store
                    .damaged(format!("{} {problem}", location.file.path.display())));
            }
            (failed_at, self.open) = (Some(location), None);
            if !self.store.is_written_here {
                self.store.take_up(Survey::take(&self.store.path, Depth::Indexes)?);
            }
        }
    }

    fn read(&mut self, Location { file, offset, length }: &Location) -> io::Result<Vec<u8>> {
        if let Some(sled) = &file.sled {
            let frame = sled.get(offset.to_be_bytes()).map_err(io::Error::other)?;
            return Ok(frame
                .and_then(|frame| Some(frame.get(frame::HEAD..)?.to_vec()))
                .unwrap_or_default());
        }
        let open = match &mut self.open {
            Some((path, open)) if *path == file.path => open,
            other => &mut other.insert((file.path.clone(), fs::File::open(&file.path)?)).1,
        };
        let mut sealed = vec![0; *length as usize];
        open.read_exact_at(&mut sealed, *offset)?;
        Ok(sealed)
    }
}
