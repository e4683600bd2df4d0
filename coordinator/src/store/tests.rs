//! Every file of a store, and every pair, is removed, cut short or put back as it once was.
//!
//! Each gets a seeded choice of those harms. With `SLELAB_EVERY_HARM` set, each gets them all.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::ops::Range;
use std::path::{Path, PathBuf};

use slelab_models::Key;
use slelab_shared::campaign::CampaignSpec;
use slelab_shared::unit::JobId;
use tempfile::TempDir;

use super::lock::Role;
use super::reader::Store;
use super::writer::Writer;
use super::{backup, frame, layout};
use crate::ledger::{Ledger, Policy};
use crate::record::{Block, Change, Effort, Label, Part, Record};

#[derive(Clone, Copy, Debug)]
enum Harm {
    Removed,
    CutShort,
    Older,
}

const HARMS: [Harm; 3] = [Harm::Removed, Harm::CutShort, Harm::Older];
/// The format, the lock, the backup, two plans, two packs, sled, and four notes of progress.
const FILES: usize = 12;

type Samples = BTreeSet<(JobId, u64)>;

/// A store with a past. Its backup is behind its packs, and its newest samples are in sled.
struct Aged {
    directory: TempDir,
    writer: Writer,
    /// The first version of each file that has had anything in it.
    older: BTreeMap<PathBuf, Vec<u8>>,
}

fn files(directory: &Path) -> Vec<PathBuf> {
    let within = |path: PathBuf| if path.is_dir() { files(&path) } else { vec![path] };
    layout::list(directory).unwrap().into_iter().flat_map(within).collect()
}

impl Aged {
    fn new() -> Self {
        let directory = tempfile::tempdir().unwrap();
        let mut writer = Writer::lock(directory.path(), Role::Coordinator).unwrap();
        writer.get_ready().unwrap();
        let mut store = Self { directory, writer, older: BTreeMap::new() };
        let first = store.submit(&["a"])[0];
        store.add(first, 0..50);
        store.writer.automatic().renew().unwrap();
        store.remember();
        let second = store.submit(&["a", "b"])[1];
        store.add(second, 0..30);
        store.writer.pack_recent().unwrap();
        store.writer.automatic().renew().unwrap();
        store.add(first, 50..80);
        store.writer.pack_recent().unwrap();
        store.add(first, 80..90);
        store.remember();
        store.add(second, 30..40);
        store
    }

    fn submit(&mut self, names: &[&str]) -> Vec<JobId> {
        let keys = "model = 'percolation'\nmeasure = 'fvar'\nsteps = 1000\ndt = 0.1\nsamples = 99";
        let jobs: String =
            names.iter().map(|name| format!("[[job]]\nname = '{name}'\n{keys}\n")).collect();
        let saved = self.writer.store().saved();
        let mut ledger = Ledger::load(Policy::default(), 100 * names.len() as u64, saved);
        ledger
            .submit(
                &CampaignSpec::parse(&format!("name = 'c'\n{jobs}")).unwrap(),
                &Default::default(),
                1,
            )
            .unwrap();
        self.writer.commit(ledger.decisions().changes).unwrap();
        self.writer.store().saved().plans[0].jobs.iter().map(|job| job.id).collect()
    }

    /// Each sample holds its own number.
    fn add(&mut self, job: JobId, numbers: Range<u64>) {
        let values: Vec<_> = numbers.clone().flat_map(|number| [number as f64, 0.0]).collect();
        let blocks =
            Block::cut(job, 0, numbers.start, 2, &values).map(Record::Block).map(Change::Add);
        self.writer
            .commit(blocks.chain([Change::Effort(job, Effort::default())]).collect())
            .unwrap();
    }

    fn remember(&mut self) {
        for path in files(self.directory.path()) {
            self.older.entry(path.clone()).or_insert_with(|| fs::read(path).unwrap());
        }
        self.older.insert(self.directory.path().join(layout::LOCK), Vec::new());
    }
}

fn harm(path: &Path, harm: Harm, older: &BTreeMap<PathBuf, Vec<u8>>) {
    let bytes = fs::read(path).unwrap();
    match harm {
        Harm::Removed => fs::remove_file(path).unwrap(),
        Harm::CutShort => fs::write(path, &bytes[..bytes.len() / 2]).unwrap(),
        Harm::Older => fs::write(path, older.get(path).unwrap_or(&bytes)).unwrap(),
    }
}

/// Those of the file's whole records.
fn samples_in(path: &Path) -> Samples {
    let labels: Vec<_> = match backup::Reader::open(path) {
        Ok(reader) => reader.flatten().filter_map(|record| record.label()).collect(),
        Err(_) => {
            frame::find_all(&fs::read(path).unwrap()).into_iter().map(|entry| entry.label).collect()
        }
    };
    let samples = |Label { job, part, .. }| match part {
        Part::Samples(numbers) => numbers.map(move |number| (job, number)),
        Part::Checkpoint { .. } => unreachable!("there is no chain"),
    };
    labels.into_iter().flat_map(samples).collect()
}

fn samples_of(store: &Store) -> Samples {
    let mut all = Samples::new();
    for (job, lane, numbers) in store.saved().done {
        let read = store.cursor().rows(job, lane, numbers, |first, rows| {
            assert!(rows.iter().zip(first..).all(|(row, number)| row[0] == number as f64));
            all.extend((first..).take(rows.len()).map(|number| (job, number)));
            Ok(())
        });
        read.unwrap();
    }
    all
}

fn play(harms: &[(usize, Harm)], is_live: bool) {
    let Aged { directory, writer, older } = Aged::new();
    let root = directory.path();
    let before = samples_of(writer.store());
    let writer = is_live.then_some(writer);
    let mut all = files(root);
    all.sort_by_key(|path| {
        (
            path.extension().map(ToOwned::to_owned),
            layout::size(path),
            path.file_name().map(ToOwned::to_owned),
        )
    });
    assert_eq!(all.len(), FILES, "{all:?}");
    let case = format!(
        "live: {is_live}, {:?}",
        Vec::from_iter(harms.iter().map(|&(file, harm)| (&all[file], harm)))
    );
    harms.iter().for_each(|&(file, how)| harm(&all[file], how, &older));
    let whole: Samples = files(root).iter().flat_map(|path| samples_in(path)).collect();

    let store =
        writer.as_ref().map_or_else(|| Store::read(root).unwrap(), |writer| writer.store().clone());
    let complaint = store.audit().err().map(|damage| damage.to_string());
    assert!(
        complaint.is_some() || Store::read(root).is_ok_and(|store| samples_of(&store) == before),
        "{case}"
    );
    let mut writer = match writer {
        Some(writer) => {
            let is_noticed = writer.directory().confirm().is_err()
                || writer.inspect().unwrap().is_some()
                || writer.automatic().is_disturbed();
            assert!(is_noticed || complaint.is_none(), "{case}: {complaint:?}");
            writer
        }
        None => Writer::lock(root, Role::Command).unwrap(),
    };
    // Whether this is refused or not, nothing that only the backup has may go with it.
    let _ = writer.automatic().renew();
    writer.compact().unwrap_or_else(|error| panic!("{case}: {error}"));
    writer.automatic().renew().unwrap();
    drop(writer);

    let store = Store::read(root).unwrap();
    store.audit().unwrap_or_else(|damage| panic!("{case}: {damage}"));
    let after = samples_of(&store);
    assert!(after.is_superset(&whole), "{case}");
    assert!(after == before || complaint.is_some_and(|said| said.contains("has lost")), "{case}");
    assert_eq!(store.saved().plans[0].jobs.len(), 2, "{case}");
    assert_eq!(samples_in(&root.join(layout::BACKUP)), after, "{case}");
    assert!(layout::stated_format(root).unwrap().is_some(), "{case}");
}

fn play_all(is_live: bool) {
    let mut random = Key::from_seed(1).stream(is_live.into());
    let wants_all = std::env::var_os("SLELAB_EVERY_HARM").is_some();
    let mut some =
        || if wants_all { HARMS.to_vec() } else { vec![HARMS[random.below(3) as usize]] };
    for first in 0..FILES {
        HARMS.into_iter().for_each(|harm| play(&[(first, harm)], is_live));
        for second in 0..first {
            for one in some() {
                some()
                    .into_iter()
                    .for_each(|other| play(&[(first, one), (second, other)], is_live));
            }
        }
    }
}

#[test]
fn no_harm_to_the_files_of_a_store_at_rest_goes_unsaid_or_costs_what_is_whole() {
    play_all(false);
}

#[test]
fn nor_does_any_under_a_writer() {
    play_all(true);
}
