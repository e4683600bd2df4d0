//! Reading a store's directory: what it holds, and what is wrong with it.
//!
//! It writes nothing and needs no lock. A writer puts a record in its new place before it leaves
//! the old one, and notes progress only after the fact, so the files are read in the opposite order.

mod claims;

use std::collections::BTreeMap;
use std::fs;
use std::io::ErrorKind;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::contents::{Contents, File};
use super::{frame, layout, pack};
use crate::Error;
use crate::record::{CampaignId, Entry, Plan, Progress, Record};

/// How often a survey starts again because a writer has moved a file.
const TRIES: u32 = 50;

/// How much of the packs is read.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Depth {
    Indexes,
    Everything,
}

#[derive(Default)]
pub struct Survey {
    pub contents: Contents,
    /// What is wrong with its files, a clause for each.
    pub faults: Vec<String>,
    /// What it once held and now does not, a clause for each job.
    pub losses: Vec<String>,
    /// A clause about the jobs that have lost their plan.
    pub orphans: Option<String>,
    /// Whether a loss of the latest samples would have shown.
    pub knows_progress: bool,
    /// Campaigns whose two plans are not both whole and current.
    pub unsteady: Vec<CampaignId>,
    /// Files that are damaged or hold what the store cannot take in, and campaigns without a plan.
    pub spoilt: Vec<PathBuf>,
}

impl Survey {
    pub fn take(store: &Path, depth: Depth) -> Result<Self, Error> {
        Self::take_knowing(store, depth, Vec::new)
    }

    /// The same for a process that `remembers` how far the jobs have got.
    pub fn take_knowing(
        store: &Path,
        depth: Depth,
        remembers: impl Fn() -> Vec<Progress>,
    ) -> Result<Self, Error> {
        let mut tries = 0;
        let mut last_damage = None;
        loop {
            tries += 1;
            let mut survey = Self::default();
            match survey.read(store, depth, remembers()) {
                Err(Error::Io { cause, .. }) if is_gone(&cause) && tries < TRIES => {}
                Err(error) => return Err(error),
                // Damage counts when it is seen twice: a listing may miss a file that is being moved.
                Ok(())
                    if survey.damage().is_some()
                        && survey.damage() != last_damage
                        && tries < TRIES =>
                {
                    last_damage = survey.damage();
                }
                Ok(()) => return Ok(survey),
            }
        }
    }

    /// All that is wrong, if anything is.
    pub fn damage(&self) -> Option<String> {
        const LISTED: usize = 10;
        let all = [self.orphans.as_slice(), &self.losses, &self.faults].concat();
        let mut text = all[..all.len().min(LISTED)].join("; ");
        if all.len() > LISTED {
            text += &format!("; and {} more such things", all.len() - LISTED);
        }
        (!all.is_empty()).then_some(text)
    }

    fn read(&mut self, store: &Path, depth: Depth, remembered: Vec<Progress>) -> Result<(), Error> {
        let claims = self.read_claims(store, remembered)?;
        let mut sleds = read_sleds(store)?;
        let mut packs = Vec::new();
        let mut strays = Vec::new();
        let directories = layout::list(&store.join(layout::CAMPAIGNS))?;
        let arriving = layout::importing(store)?.unwrap_or_default();
        for directory in directories {
            let id = layout::campaign_id(&directory).filter(|id| !arriving.contains(id));
            let Some(id) = id else { continue };
            let Some(plan) = self.read_plan(id, &directory)? else {
                for path in layout::files_of_kind(&directory, layout::PACK)? {
                    strays.extend(
                        pack::index(&path).map_err(Error::io("read", &path))?.unwrap_or_default(),
                    );
                }
                continue;
            };
            self.contents.set_plan(plan);
            for path in layout::files_of_kind(&directory, layout::PACK)? {
                let entries = self.read_pack(&path, depth)?;
                packs.push(pack::Pack { campaign: id, path, entries });
            }
        }
        // A checkpoint that was packed meanwhile rests on samples that have since come into sled.
        sleds.extend(read_sleds(store)?);
        let sled = |(path, entries)| (Arc::new(File { path, campaign: None, sled: None }), entries);
        let mut files: Vec<_> = sleds.into_iter().map(sled).collect();
        // A pack that was made of others takes over from them, if a crash has left both.
        packs.sort_by_cached_key(|pack| {
            pack.entries.iter().map(|e| u64::from(e.length)).sum::<u64>()
        });
        files.extend(packs.into_iter().map(pack::Pack::into_file));
        self.contents.add(files);
        self.tell_names_apart();
        self.check_claims(store, claims, strays, depth)
    }

    /// After stores are mixed, two campaigns may have one name. Neither keeps it, or a query would
    /// pick one in silence.
    fn tell_names_apart(&mut self) {
        let mut by_name = BTreeMap::<_, Vec<_>>::new();
        for plan in self.contents.plans.values_mut() {
            by_name.entry(plan.campaign.name.clone()).or_default().push(plan);
        }
        for (name, plans) in by_name.into_iter().filter(|(_, plans)| plans.len() > 1) {
            let mut names = Vec::new();
            for plan in plans {
                plan.campaign.name =
                    format!("{name}-{:06x}", plan.campaign.id >> 40 ^ plan.campaign.id & 0xff_ffff);
                plan.revision += 1;
                self.unsteady.push(plan.campaign.id);
                names.push(format!("{:?} (seed {})", plan.campaign.name, plan.campaign.seed));
            }
            self.faults.push(format!(
                "several campaigns had the name {name:?}, and are now {}",
                names.join(" and ")
            ));
        }
    }

    fn read_plan(&mut self, id: CampaignId, directory: &Path) -> Result<Option<Plan>, Error> {
        let mut copies = Vec::new();
        for path in layout::PLANS.map(|name| directory.join(name)) {
            match read_if_there(&path)?.map(|bytes| frame::unframe(&bytes)) {
                Some(Some((Record::Plan(plan), _))) if plan.campaign.id == id => copies.push(plan),
                Some(_) => self.faults.push(format!("{} fails its checksum", path.display())),
                None => self.faults.push(format!("{} is missing", path.display())),
            }
        }
        match &copies[..] {
            [] => self.spoilt.push(directory.to_owned()),
            [first, second] if first.revision == second.revision => {}
            _ => self.unsteady.push(id),
        }
        Ok(copies.into_iter().max_by_key(|plan| plan.revision))
    }

    fn read_pack(&mut self, path: &Path, depth: Depth) -> Result<Vec<Entry>, Error> {
        let index = pack::index(path).map_err(Error::io("read", path))?;
        let bytes = match (index, depth) {
            (Some(entries), Depth::Indexes) => return Ok(entries),
            (Some(entries), Depth::Everything) => {
                let bytes = read(path)?;
                let is_whole = |entry: &Entry| {
                    let rest = bytes.get(entry.offset as usize..).unwrap_or_default();
                    rest.get(..entry.length as usize).and_then(frame::check).is_some()
                };
                if entries.iter().all(is_whole) {
                    return Ok(entries);
                }
                bytes
            }
            (None, _) => read(path)?,
        };
        self.faults.push(format!("{} fails its checksum", path.display()));
        self.spoilt.push(path.to_owned());
        Ok(frame::find_all(&bytes))
    }
}

/// Whether a file has been removed, as seen on this host or on another.
pub fn is_gone(error: &std::io::Error) -> bool {
    matches!(error.kind(), ErrorKind::NotFound | ErrorKind::StaleNetworkFileHandle)
}

fn read_sleds(store: &Path) -> Result<BTreeMap<PathBuf, Vec<Entry>>, Error> {
    let entries = |path: PathBuf| read(&path).map(|bytes| (path, frame::find_all(&bytes)));
    layout::files_of_kind(store, layout::SLED)?.into_iter().map(entries).collect()
}

fn read(path: &Path) -> Result<Vec<u8>, Error> {
    fs::read(path).map_err(Error::io("read", path))
}

fn read_if_there(path: &Path) -> Result<Option<Vec<u8>>, Error> {
    match read(path) {
        Err(Error::Io { cause, .. }) if cause.kind() == ErrorKind::NotFound => Ok(None),
        bytes => bytes.map(Some),
    }
}
