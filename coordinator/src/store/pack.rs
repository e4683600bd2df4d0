//! Packs: files of blocks and checkpoints of one campaign, written once.
//!
//! A pack is frames, of which the last is an index of the others, and then the offset of that index
//! in eight bytes, little-endian.

use std::fs::File;
use std::io::{self, Write};
use std::os::unix::fs::FileExt;
use std::path::{Path, PathBuf};

use slelab_models::Rows;
use slelab_shared::unit::JobId;

use super::directory::{self, Directory, Draft};
use super::{frame, layout};
use crate::Error;
use crate::record::{Block, CampaignId, ChainState, Entry, Record};

/// A pack is closed at this size, so that writing one again never takes long.
const FULL_BYTES: u64 = 64 << 20;
/// A checkpoint of this size has a pack to itself, which is removed when the chain moves on.
pub const LARGE_CHECKPOINT: usize = 16 << 10;

/// A pack that is on disk.
pub struct Pack {
    pub campaign: CampaignId,
    pub path: PathBuf,
    pub entries: Vec<Entry>,
}

/// Writes packs, and joins consecutive rows into full blocks on the way.
pub struct Packer<'a> {
    directory: &'a Directory,
    /// Rows that wait for more.
    run: Option<Run>,
    open: Option<Open>,
    packs: Vec<Pack>,
}

struct Run {
    campaign: CampaignId,
    job: JobId,
    lane: u32,
    first: u64,
    rows: Rows,
}

struct Open {
    campaign: CampaignId,
    draft: Draft,
    length: u64,
    entries: Vec<Entry>,
}

impl<'a> Packer<'a> {
    pub fn new(directory: &'a Directory) -> Self {
        Self { directory, run: None, open: None, packs: Vec::new() }
    }

    /// Adds a lane's rows from sample `first` on.
    pub fn rows(
        &mut self,
        campaign: CampaignId,
        (job, lane): (JobId, u32),
        first: u64,
        rows: &Rows,
    ) -> Result<(), Error> {
        let mut taken = 0;
        while taken < rows.len() {
            let first = first + taken as u64;
            let capacity = Block::capacity(rows.width());
            let goes_on = |run: &Run| {
                (run.job, run.lane, run.first + run.rows.len() as u64) == (job, lane, first)
                    && run.rows.width() == rows.width()
                    && run.rows.len() < capacity
            };
            if !self.run.as_ref().is_some_and(goes_on) {
                self.end_run()?;
            }
            let new = || Run { campaign, job, lane, first, rows: Rows::new(rows.width()) };
            let run = self.run.get_or_insert_with(new);
            let end = rows.len().min(taken + capacity - run.rows.len());
            run.rows.push(rows.values(taken..end));
            taken = end;
        }
        Ok(())
    }

    pub fn checkpoint(&mut self, campaign: CampaignId, state: ChainState) -> Result<(), Error> {
        if state.checkpoint.len() < LARGE_CHECKPOINT {
            self.end_run()?;
            return self.append(campaign, &Record::Checkpoint(state));
        }
        let mut alone = Open::new(self.directory, campaign)?;
        alone.append(&Record::Checkpoint(state)).map_err(self.directory.cannot_write())?;
        self.packs.push(alone.close(self.directory)?);
        Ok(())
    }

    /// The packs, all on disk.
    pub fn finish(mut self) -> Result<Vec<Pack>, Error> {
        self.end_run()?;
        self.packs.extend(self.open.take().map(|open| open.close(self.directory)).transpose()?);
        let mut campaigns: Vec<_> = self.packs.iter().map(|pack| pack.campaign).collect();
        campaigns.sort_unstable();
        campaigns.dedup();
        for campaign in campaigns {
            directory::sync(&layout::campaign(self.directory.path(), campaign))?;
        }
        Ok(self.packs)
    }

    fn end_run(&mut self) -> Result<(), Error> {
        let Some(Run { campaign, job, lane, first, rows }) = self.run.take() else { return Ok(()) };
        Block::cut(job, lane, first, rows.width(), rows.values(0..rows.len()))
            .try_for_each(|block| self.append(campaign, &Record::Block(block)))
    }

    fn append(&mut self, campaign: CampaignId, record: &Record) -> Result<(), Error> {
        let is_over = |open: &mut Open| open.campaign != campaign || open.length >= FULL_BYTES;
        if let Some(open) = self.open.take_if(is_over) {
            self.packs.push(open.close(self.directory)?);
        }
        let open = match &mut self.open {
            Some(open) => open,
            none => none.insert(Open::new(self.directory, campaign)?),
        };
        open.append(record).map_err(self.directory.cannot_write())
    }
}

impl Open {
    fn new(directory: &Directory, campaign: CampaignId) -> Result<Self, Error> {
        Ok(Self { campaign, draft: directory.draft(0o666)?, length: 0, entries: Vec::new() })
    }

    fn append(&mut self, record: &Record) -> io::Result<()> {
        let frame = frame::frame(record);
        let offset = self.length + frame::HEAD as u64;
        let length = (frame.len() - frame::HEAD) as u32;
        self.entries.extend(record.label().map(|label| Entry { label, offset, length }));
        self.length += frame.len() as u64;
        self.draft.write_all(&frame)
    }

    fn close(self, directory: &Directory) -> Result<Pack, Error> {
        let Self { campaign, mut draft, length, entries } = self;
        let index = frame::frame(&Record::Index(entries.clone()));
        let written = draft.write_all(&index).and_then(|()| draft.write_all(&length.to_le_bytes()));
        written.map_err(directory.cannot_write())?;
        let name = format!("{}.{}", layout::fresh_name()?, layout::PACK);
        let path = layout::campaign(directory.path(), campaign).join(name);
        directory.place(directory.finish(draft)?.path(), &path)?;
        Ok(Pack { campaign, path, entries })
    }
}

/// A pack's index. None if that is damaged.
pub fn index(path: &Path) -> io::Result<Option<Vec<Entry>>> {
    let file = File::open(path)?;
    let mut offset = [0; 8];
    let Some(end) = file.metadata()?.len().checked_sub(offset.len() as u64) else {
        return Ok(None);
    };
    file.read_exact_at(&mut offset, end)?;
    let start = u64::from_le_bytes(offset);
    let mut bytes = vec![0; end.saturating_sub(start) as usize];
    file.read_exact_at(&mut bytes, start.min(end))?;
    let is_within = |entry: &Entry| entry.offset.saturating_add(entry.length.into()) <= start;
    Ok(match frame::unframe(&bytes) {
        Some((Record::Index(entries), _)) if entries.iter().all(is_within) => Some(entries),
        _ => None,
    })
}

/// About the bytes that a store, its automatic backup included, takes for `count` rows like
/// `typical` and for these checkpoints.
pub fn room_needed(typical: &Rows, count: u64, checkpoint_bytes: u64) -> u64 {
    /// The packs, the backup, and the next backup while it is being written.
    const COPIES: f64 = 3.0;
    let blocks = Block::cut(0, 0, 0, typical.width(), typical.values(0..typical.len()));
    let bytes: usize = blocks.map(|block| frame::seal(&block).len()).sum();
    let each = bytes as f64 / typical.len().max(1) as f64;
    (COPIES * (count as f64 * each + checkpoint_bytes as f64)) as u64
}
