//! What a purge, or a copy that goes wrong, does to the files of a store.

use std::collections::BTreeMap;
use std::fs;
use std::path::PathBuf;

use slelab_models::Stream;

use super::round::Fault;
use crate::harness::Lab;

/// An earlier version of each file.
#[derive(Default)]
pub struct Older(BTreeMap<PathBuf, Vec<u8>>);

/// New credentials would lock the proxy's worker out, as they are meant to.
fn files(lab: &Lab) -> Vec<PathBuf> {
    let aside =
        [lab.files("damaged-"), lab.files(".slelab-"), lab.files(".json"), lab.files(".pem")]
            .concat();
    lab.files("").into_iter().filter(|path| !aside.contains(path)).collect()
}

impl Older {
    pub fn remember(&mut self, lab: &Lab, random: &mut Stream) {
        self.0.retain(|path, _| path.exists() && random.below(2) == 0);
        for path in files(lab) {
            fs::read(&path)
                .into_iter()
                .for_each(|bytes| _ = self.0.entry(path.clone()).or_insert(bytes));
        }
    }

    /// Says whether a file has changed. A coordinator may take one away meanwhile.
    pub fn harm(&self, lab: &Lab, fault: Fault, random: &mut Stream) -> bool {
        let mut files = files(lab);
        let has_older = |path: &PathBuf| {
            self.0.get(path).is_some_and(|old| fs::read(path).is_ok_and(|now| now != *old))
        };
        files.retain(|path| fault != Fault::FilesOlder || has_older(path));
        let mut has_struck = false;
        for _ in 0..files.len().min(1 + random.below(2) as usize) {
            let path = files.swap_remove(random.below(files.len() as u32) as usize);
            let Ok(mut file) = fs::OpenOptions::new().write(true).open(&path) else { continue };
            let outcome = match fault {
                Fault::FilesRemoved => fs::remove_file(&path),
                Fault::FilesOlder => file
                    .set_len(0)
                    .and_then(|()| std::io::Write::write_all(&mut file, &self.0[&path])),
                _ => {
                    file.set_len((random.uniform() * file.metadata().unwrap().len() as f64) as u64)
                }
            };
            has_struck |= outcome.is_ok();
        }
        has_struck
    }
}
