//! The arrays of an .npz file, or those that were saved to one .npy file after each other.

use std::io::Read;

use super::npy::{Array, Layout, MAGIC};
use super::{Bytes, Limited, MOST_BYTES, Stream, foreign, guarded, too_large, unfit, unreadable};
use crate::{Error, Result};

/// The most arrays in a file.
const MOST_ARRAYS: usize = 1_000_000;

/// A zip file, whose members are unpacked one at a time.
pub struct Zip {
    archive: zip::ZipArchive<Stream>,
    pub names: Vec<String>,
}

impl Zip {
    pub fn open(file: &Bytes) -> Result<Self> {
        let mut archive =
            guarded(|| zip::ZipArchive::new(file.from(0)).map_err(|_| foreign::by_members(&[])))?;
        check_count(archive.len())?;
        let mut names = Vec::new();
        let mut bytes = 0u64;
        for index in 0..archive.len() {
            let member = archive.by_index_raw(index).map_err(unreadable)?;
            names.push(String::from_utf8_lossy(member.name_raw()).into_owned());
            bytes = bytes.saturating_add(member.size());
        }
        if bytes > MOST_BYTES { Err(unfit(too_large())) } else { Ok(Self { archive, names }) }
    }

    pub fn has_only(&self, ending: &str) -> bool {
        self.names.iter().all(|name| name.ends_with(ending))
    }

    /// Its checksum is checked at its end.
    pub fn member(&mut self, index: usize) -> Result<impl Read> {
        let member = self.archive.by_index(index).map_err(unreadable)?;
        Ok(Limited { left: member.size(), source: member })
    }
}

pub struct Arrays {
    /// In the file's order. Those of a .npy file are numbers from 1, but the only one has none.
    pub names: Vec<String>,
    /// What is left out of the file as a whole.
    pub warning: Option<String>,
    store: Store,
}

enum Store {
    /// With the start of each array.
    Npy(Bytes, Vec<u64>),
    Npz(Zip),
}

impl Arrays {
    pub fn of_npy(file: Bytes) -> Result<Self> {
        let mut starts = Vec::new();
        let mut end = 0;
        while file.read_up_to(end, MAGIC.len() as u64)? == MAGIC {
            starts.push(end);
            check_count(starts.len())?;
            let name = if end == 0 { String::new() } else { starts.len().to_string() };
            end = Array::at(&file, end).map_err(|error| about_array(&name, error))?.end();
        }
        let names = match starts.len() {
            1 => vec![String::new()],
            count => (1..=count).map(|number| number.to_string()).collect(),
        };
        let warning = (end < file.len())
            .then(|| format!("{} bytes follow its last array, and are left out", file.len() - end));
        Ok(Self { names, warning, store: Store::Npy(file, starts) })
    }

    pub fn of_npz(zip: Zip) -> Result<Self> {
        if zip.names.is_empty() {
            return Err(unfit("it has no arrays"));
        }
        let names =
            zip.names.iter().map(|name| name.strip_suffix(".npy").unwrap_or(name).to_owned());
        Ok(Self { names: names.collect(), warning: None, store: Store::Npz(zip) })
    }

    /// Reads no more than the header.
    pub fn layout(&mut self, index: usize) -> Result<Layout> {
        match &mut self.store {
            Store::Npy(file, starts) => Layout::read(&mut file.from(starts[index])),
            Store::Npz(zip) => Layout::read(&mut zip.member(index)?),
        }
    }

    pub fn array(&mut self, index: usize) -> Result<Array> {
        self.layout(index)?;
        match &mut self.store {
            Store::Npy(file, starts) => Array::at(file, starts[index]),
            Store::Npz(zip) => Array::at(&Bytes::of_stream(&mut zip.member(index)?)?, 0),
        }
    }
}

pub fn check_count(count: usize) -> Result<()> {
    if count > MOST_ARRAYS {
        return Err(unfit(format!("it has more than the limit of {MOST_ARRAYS} arrays")));
    }
    Ok(())
}

/// An error about the array of this name.
pub fn about_array(name: &str, error: Error) -> Error {
    match error {
        Error::Unfit(_) | Error::Line(..) if !name.is_empty() => {
            unfit(format!("array {name:?}: {error}"))
        }
        _ => error,
    }
}
