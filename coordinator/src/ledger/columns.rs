//! Reading a job's stored rows by the names of their columns.

use std::sync::Arc;

use slelab_models::Description;

use crate::record::column_names;

/// For each column of a description, where it stands in a stored row. None if rows are stored just so.
pub type Places = Option<Arc<[usize]>>;

/// An error says why these rows cannot be read as those of the description.
pub fn places(stored: &[String], description: &Description) -> Result<Places, String> {
    let wanted = column_names(description);
    if wanted == stored {
        return Ok(None);
    }
    if description.is_ragged() {
        return Err("its rows are laid out in another way".to_owned());
    }
    let place = |name: &String| {
        stored
            .iter()
            .position(|found| found == name)
            .ok_or_else(|| format!("its rows have no column {name:?}"))
    };
    wanted.iter().map(place).collect::<Result<_, _>>().map(Some)
}
