//! NumPy's arrays as entries. Each field of a record is one.

use super::{Archive, COMPLEX, Entry, Format, NO_NUMBERS, Store, Volume, check_count};
use crate::file::Arrays;
use crate::file::npy::Array;
use crate::{Error, Result};

struct Numpy {
    arrays: Arrays,
    /// For each entry, its array and its part of that.
    places: Vec<(usize, usize)>,
    last: Option<(usize, Array)>,
}

pub fn open(mut arrays: Arrays) -> Result<Archive> {
    let mut entries = Vec::new();
    let mut places = Vec::new();
    for index in 0..arrays.names.len() {
        let name = arrays.names[index].clone();
        match arrays.layout(index) {
            Err(error @ Error::Temporary(_)) => return Err(error),
            Err(fault) => entries.push(Entry::faulty(name, fault)),
            Ok(layout) => {
                let whole = Entry {
                    name,
                    shape: layout.stored_shape(),
                    is_reversed: layout.is_fortran,
                    ..Entry::default()
                };
                let named = |part: &str| {
                    let name = format!("{}.{part}", whole.name);
                    let name =
                        if part.is_empty() { &whole.name } else { name.trim_start_matches('.') };
                    Entry { name: name.to_owned(), ..whole.clone() }
                };
                if layout.is_complex {
                    entries.push(Entry {
                        fault: Some(format!("{COMPLEX}, as it is no field")),
                        ..named("")
                    });
                } else {
                    entries.extend(layout.parts.iter().map(|part| named(&part.name)));
                }
                let fault = Some(NO_NUMBERS.to_owned());
                entries.extend(
                    layout
                        .passed_over
                        .iter()
                        .map(|part| Entry { fault: fault.clone(), ..named(part) }),
                );
            }
        }
        places.extend((0..entries.len() - places.len()).map(|part| (index, part)));
        check_count(entries.len())?;
    }
    let warnings = Vec::from_iter(arrays.warning.take());
    let store = Box::new(Numpy { arrays, places, last: None });
    Ok(Archive { format: Format::Numpy, entries, warnings, store })
}

impl Store for Numpy {
    fn volume(&mut self, entry: usize) -> Result<Box<dyn Volume>> {
        let (index, part) = self.places[entry];
        let array = match self.last.take() {
            Some((last, array)) if last == index => array,
            _ => self.arrays.array(index)?,
        };
        Ok(Box::new(self.last.insert((index, array)).1.volume(part)?))
    }
}
