//! HDF5, with what NetCDF 4 and MATLAB 7.3 add to it. No other file is ever opened from it.

mod source;
mod volume;

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use hdf5_reader::group::Group;
use hdf5_reader::{Dataset, Datatype, Hdf5File};

use self::source::Source;
use self::volume::{Chunks, options, scalar_of};
use super::conventions::UNWRITTEN;
use super::{Archive, Attribute, COMPLEX, Entry, Format, NO_NUMBERS, Store, Volume, check_count};
use crate::Result;
use crate::file::{Bytes, Kind, unfit, unreadable};

const DEEPEST: usize = 32;
/// A fill value of this size can be no label or height, and marks gaps.
const LEAST_MARK: f64 = 999.0;

#[derive(Default)]
struct Found {
    entries: Vec<Entry>,
    datasets: Vec<Option<Dataset>>,
    /// The addresses of the groups and datasets that have been seen, as links may lead to one twice.
    seen: HashSet<u64>,
}

struct Datasets {
    source: Arc<Source>,
    datasets: Vec<Option<Dataset>>,
}

impl Store for Datasets {
    fn volume(&mut self, index: usize) -> Result<Box<dyn Volume>> {
        let dataset = self.datasets[index].clone().ok_or_else(|| unfit(NO_NUMBERS))?;
        Ok(Box::new(Chunks::new(dataset, self.source.clone())?))
    }
}

pub fn open(bytes: Bytes) -> Result<Archive> {
    let source = Arc::new(Source::new(bytes.clone()));
    let file =
        Hdf5File::from_storage_with_options(source.clone(), options()).map_err(unreadable)?;
    let root = file.root_group().map_err(unreadable)?;
    let mut found = Found::default();
    found.walk(&root, "", 0)?;
    found.name_dimensions();
    let mut format = Format::Hdf5;
    if bytes.read(0, 6)? == b"MATLAB" {
        format = Format::Matlab;
        found.as_matlab();
    } else if found.entries.iter().any(|entry| !entry.dimensions.is_empty())
        && root.attribute("_NCProperties").is_ok()
    {
        format = Format::Netcdf;
    }
    // NetCDF keeps a dataset without numbers for each dimension that has no coordinates.
    let is_shown = |entry: &Entry| {
        !entry.name.starts_with('#')
            && !entry.text("NAME").starts_with("This is a netCDF dimension")
    };
    let all = found.entries.into_iter().zip(found.datasets);
    let (entries, datasets): (Vec<_>, Vec<_>) = all.filter(|(entry, _)| is_shown(entry)).unzip();
    Ok(Archive {
        format,
        entries,
        warnings: Vec::new(),
        store: Box::new(Datasets { source, datasets }),
    })
}

impl Found {
    fn walk(&mut self, group: &Group, path: &str, depth: usize) -> Result<()> {
        if !self.seen.insert(group.address()) {
            return Ok(());
        }
        if depth > DEEPEST {
            return Err(unfit(format!("its groups are nested more than {DEEPEST} deep")));
        }
        if group.attribute("pandas_type").is_ok() {
            return Err(unfit("it is pandas' own form of HDF5: save it with to_parquet or to_csv"));
        }
        let (groups, datasets) = match group.members() {
            Ok(members) => members,
            Err(_) => self.members_one_by_one(group, path)?,
        };
        for dataset in datasets {
            if self.seen.insert(dataset.address()) {
                self.entries.push(entry(format!("{path}{}", dataset.name()), &dataset));
                self.datasets.push(Some(dataset));
            }
        }
        check_count(self.entries.len())?;
        groups
            .iter()
            .try_for_each(|group| self.walk(group, &format!("{path}{}/", group.name()), depth + 1))
    }

    /// One member that cannot be read does not hide the others.
    fn members_one_by_one(
        &mut self,
        group: &Group,
        path: &str,
    ) -> Result<(Vec<Group>, Vec<Dataset>)> {
        let mut datasets = Vec::new();
        for name in group.member_names().map_err(unreadable)?.1 {
            match group.dataset(&name) {
                Ok(dataset) => datasets.push(dataset),
                Err(cause) => {
                    self.entries.push(Entry::faulty(format!("{path}{name}"), unreadable(cause)));
                    self.datasets.push(None);
                }
            }
        }
        Ok((group.groups().map_err(unreadable)?, datasets))
    }

    fn places_by_address(&self) -> HashMap<u64, usize> {
        let address =
            |(place, dataset): (_, &Option<Dataset>)| Some((dataset.as_ref()?.address(), place));
        self.datasets.iter().enumerate().filter_map(address).collect()
    }

    /// An axis is named after the dataset that is attached to it as a scale.
    fn name_dimensions(&mut self) {
        let places = self.places_by_address();
        for (place, dataset) in self.datasets.iter().enumerate() {
            let Some(dataset) = dataset else { continue };
            let Ok(list) = dataset.attribute("DIMENSION_LIST") else { continue };
            let name = |reference: &[u8]| {
                let scales = dataset.resolve_vlen_reference_bytes(reference, 8).ok()?;
                Some(self.entries[*places.get(&addresses(&scales).next()?)?].name.clone())
            };
            let references = list.raw_data.chunks_exact(dataset.vlen_reference_size());
            let names: Vec<_> = references.map(|each| name(each).unwrap_or_default()).collect();
            if names.len() == dataset.ndim() {
                self.entries[place].dimensions = names;
            }
        }
    }

    /// The members of cells and of arrays of structs are kept apart, under names that mean nothing.
    fn as_matlab(&mut self) {
        let places = self.places_by_address();
        for place in 0..self.entries.len() {
            let entry = &mut self.entries[place];
            entry.is_reversed = true;
            if entry.text("MATLAB_class") == "char" || entry.attributes.contains_key("MATLAB_empty")
            {
                entry.fault = Some(NO_NUMBERS.to_owned());
            }
            let is_cell = |dataset: &&Dataset| {
                matches!(dataset.dtype(), Datatype::Reference { .. })
                    && dataset.num_elements().is_ok_and(|count| count <= places.len() as u64)
            };
            let cell = self.datasets[place].as_ref().filter(is_cell);
            let Some(members) = cell.and_then(|cell| cell.read_raw_bytes().ok()) else { continue };
            let name = std::mem::replace(&mut entry.name, "#".to_owned());
            for (address, number) in addresses(&members).zip(1..) {
                if let Some(&member) = places.get(&address) {
                    self.entries[member].name = format!("{name}{{{number}}}");
                }
            }
        }
    }
}

fn addresses(bytes: &[u8]) -> impl Iterator<Item = u64> {
    bytes.as_chunks().0.iter().copied().map(u64::from_le_bytes)
}

fn entry(name: String, dataset: &Dataset) -> Entry {
    let attribute = |attribute: hdf5_reader::Attribute| {
        let value = match scalar_of(&attribute.datatype) {
            Some(scalar) if scalar.kind == Kind::Float => {
                Attribute::Floats(scalar.all(&attribute.raw_data))
            }
            Some(scalar) => Attribute::Wholes(scalar.all(&attribute.raw_data)),
            None => Attribute::Text(attribute.read_strings().ok()?.join(" ")),
        };
        Some((attribute.name, value))
    };
    let mut entry = Entry {
        name,
        shape: dataset.shape().to_vec(),
        attributes: dataset.attributes().into_iter().filter_map(attribute).collect(),
        ..Entry::default()
    };
    let fill = dataset.fill_value().and_then(|fill| fill.value.as_deref());
    match (scalar_of(dataset.dtype()), dataset.dtype()) {
        (Some(scalar), _) if !entry.attributes.contains_key("_Unsigned") => {
            let mut marks = scalar.all(fill.unwrap_or_default());
            marks.retain(|mark| mark.abs() >= LEAST_MARK);
            entry.attributes.extend(
                (!marks.is_empty()).then(|| (UNWRITTEN.to_owned(), Attribute::Floats(marks))),
            );
        }
        (Some(_), _) => {}
        (None, Datatype::Compound { fields, .. })
            if fields.len() == 2 && ["r", "re", "real"].contains(&fields[0].name.as_str()) =>
        {
            entry.fault = Some(COMPLEX.to_owned());
        }
        (None, _) => entry.fault = Some(NO_NUMBERS.to_owned()),
    }
    entry
}
