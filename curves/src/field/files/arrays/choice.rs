//! Which of a file's arrays are its fields.

use std::collections::HashSet;

use super::coordinates::{Coordinates, is_mesh, is_named, is_steady};
use crate::Result;
use crate::archive::{self, Archive, Entry, Format, differ_in_digits};
use crate::field::files::Sink;
use crate::file::unfit;
use crate::read::{Choice, Column, listed};

/// Arrays of these names are different quantities, and never the frames of one.
const QUANTITIES: [&str; 20] = [
    "u",
    "v",
    "w",
    "p",
    "t",
    "z",
    "vx",
    "vy",
    "ux",
    "uy",
    "mask",
    "valid",
    "error",
    "weights",
    "vorticity",
    "pressure",
    "temperature",
    "density",
    "height",
    "data",
];
/// Of more arrays than this, none is read to see if it is a coordinate.
const MOST_LOOKED_AT: usize = 8;
const MOST_COLUMNS: usize = 64;

pub struct Chosen {
    pub fields: Vec<usize>,
    pub coordinates: Coordinates,
}

pub fn label(entry: &Entry) -> String {
    match (entry.name.as_str(), &entry.fault) {
        ("", _) => format!("an array of shape {}", entry.shape_in_words()),
        (name, Some(_)) => format!("{name:?}"),
        (name, None) => format!("{name:?} {}", entry.shape_in_words()),
    }
}

/// The columns of a table, if the file is one: it has only lists, or the user has named one.
pub fn columns(archive: &Archive, choice: &Choice) -> Option<Vec<usize>> {
    let entries = &archive.entries;
    let lists = || {
        let is_list = |&index: &usize| {
            entries[index].fault.is_none() && entries[index].long_axes().len() == 1
        };
        (0..entries.len()).filter(is_list)
    };
    let length = |index: usize| entries[index].shape.iter().copied().max();
    let named =
        |name: &str| lists().find(|&index| entries[index].last_name().eq_ignore_ascii_case(name));
    let first = match choice.columns.last() {
        _ if !choice.arrays.is_empty() || entries.len() < 2 => None,
        Some(Column::Name(name)) if named(name).is_some() => named(name),
        _ if entries.iter().any(|entry| entry.long_axes().len() > 1) => None,
        _ => lists().max_by_key(|&index| length(index)),
    }?;
    Some(lists().filter(|&index| length(index) == length(first)).take(MOST_COLUMNS).collect())
}

pub fn fields(archive: &mut Archive, sink: &mut Sink<'_>) -> Result<Chosen> {
    let all = 0..archive.entries.len();
    let mut fields: Vec<_> =
        all.clone().filter(|&index| archive.entries[index].long_axes().len() > 1).collect();
    let mut coordinates: Vec<_> =
        all.clone().filter(|&index| is_named(&archive.entries[index])).collect();
    // A field may be called x too.
    coordinates.retain(|index| fields.binary_search(index).is_err() || is_steady(archive, *index));
    let referred_to: HashSet<_> = archive
        .entries
        .iter()
        .flat_map(|entry| ["coordinates", "bounds", "climatology"].map(|name| entry.text(name)))
        .flat_map(str::split_whitespace)
        .collect();
    without(&mut fields, |index| {
        coordinates.binary_search(&index).is_ok()
            || referred_to.contains(archive.entries[index].last_name())
    });
    if (2..=MOST_LOOKED_AT).contains(&fields.len()) && sink.choice.arrays.is_empty() {
        let meshes: Vec<_> =
            fields.iter().copied().filter(|&index| is_mesh(archive, index)).collect();
        if without(&mut fields, |index| meshes.contains(&index)) {
            coordinates.extend(meshes);
        }
    }
    let entries = &archive.entries;
    let coordinates = Coordinates::new(entries, coordinates);
    if !sink.choice.arrays.is_empty() {
        let names: Vec<_> = entries.iter().map(|entry| entry.name.as_str()).collect();
        return Ok(Chosen { fields: archive::chosen(&names, &sink.choice.arrays)?, coordinates });
    }
    match (fields.len(), entries.len()) {
        (_, 0) => return Err(unfit("it has no arrays")),
        // It will be refused for its own reason.
        (0, 1) => fields.push(0),
        (0, _) => {
            let faulty =
                entries.iter().find_map(|entry| Some((&entry.name, entry.fault.as_ref()?)));
            let fault = faulty.map(|(name, fault)| format!(". Array {name:?}: {fault}"));
            let all = listed(entries.iter().map(label));
            return Err(unfit(format!("it has no field, only {all}{}", fault.unwrap_or_default())));
        }
        (1, _) => {}
        _ => fields = as_stack(archive, fields, sink)?,
    }
    Ok(Chosen { fields, coordinates })
}

/// Leaves these out, unless none would be left. Says whether it did.
fn without(places: &mut Vec<usize>, is_out: impl Fn(usize) -> bool) -> bool {
    let is_any_left = places.iter().any(|&index| !is_out(index));
    places.retain(|&index| !(is_any_left && is_out(index)));
    is_any_left
}

/// These arrays in order, if they are the frames of one stack.
fn as_stack(archive: &Archive, fields: Vec<usize>, sink: &mut Sink<'_>) -> Result<Vec<usize>> {
    let entries = || fields.iter().map(|&index| &archive.entries[index]);
    let names: Vec<_> = entries().map(|entry| entry.name.as_str()).collect();
    // u1 and u2 are components, as NetCDF's variables always are.
    let are_components = names.len() <= 3
        && names.iter().all(|name| name.len() == 2 && name.starts_with(['u', 'v']));
    let are_frames = differ_in_digits(&names) && !are_components;
    let are_alike = entries().all(|entry| {
        entry.shape == archive.entries[fields[0]].shape
            && !QUANTITIES.contains(&entry.last_name().to_lowercase().as_str())
    });
    let all = listed(entries().map(label));
    match archive.format {
        Format::Numpy if are_frames => Ok(fields),
        Format::Numpy if are_alike && !are_components => {
            sink.warn(format!("each of {all} is taken for a field: if they are different quantities, choose with --array"));
            Ok(fields)
        }
        Format::Hdf5 | Format::Matlab if are_frames => {
            Ok(archive::in_order(fields.clone(), |index| &archive.entries[index].name))
        }
        _ => Err(unfit(format!(
            "each of {all} may be the field: choose with --array NAME, in which * stands for anything"
        ))),
    }
}

/// Says which arrays are read, and which not.
pub fn tell(archive: &Archive, chosen: &[usize], sink: &mut Sink<'_>) {
    let first = &archive.entries[chosen[0]];
    if !first.name.is_empty() {
        let names =
            listed(chosen.iter().map(|&index| format!("{:?}", archive.entries[index].name)));
        sink.say(format!("from {names}"));
    }
    let chosen: HashSet<_> = chosen.iter().collect();
    let others = || {
        archive
            .entries
            .iter()
            .zip(0..)
            .filter(|(_, index)| !chosen.contains(index))
            .map(|(entry, _)| entry)
    };
    if others().next().is_some() {
        sink.say(format!("not taken: {}", listed(others().map(label))));
    }
    let is_mask = |entry: &&Entry| {
        entry.last_name().to_lowercase().contains("mask") && entry.long_axes().len() > 1
    };
    if let Some(mask) = others().find(is_mask) {
        sink.warn(format!(
            "{:?} is not applied, as nothing says which of its values mark gaps: save those pixels as NaN",
            mask.name
        ));
    }
    // It may have been a frame, or the field itself.
    let is_lost = |entry: &&Entry| entry.shape.is_empty() || entry.long_axes().len() > 1;
    let lost =
        others().filter(is_lost).filter_map(|entry| Some((&entry.name, entry.fault.as_ref()?)));
    for (name, fault) in lost.filter(|(name, _)| differ_in_digits(&[name, &first.name])).take(3) {
        sink.warn(format!("array {name:?}: {fault}. It is left out"));
    }
}
