//! Telling from its id where a curve ends.

use std::collections::HashSet;
use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};

use super::fields::excerpt;
use super::number;
use crate::{Error, Result};

/// The most curves with ids. Each is remembered, in up to 30 bytes.
const MOST_IDS: usize = 10_000_000;

/// The ids so far.
#[derive(Debug, Default)]
pub struct Ids {
    text: String,
    hash: Option<u64>,
    seen: HashSet<u64>,
}

impl Ids {
    /// Whether this id begins a curve. One that comes back after another is refused, as the rows
    /// may be sorted by time, or two files joined.
    pub fn begins_curve(&mut self, line: u64, id: &str) -> Result<bool> {
        let refuse = |problem: String| Err(Error::Line(line, problem));
        if id.is_empty() {
            return refuse("the curve's id is missing".to_owned());
        }
        if id == self.text {
            return Ok(false);
        }
        id.clone_into(&mut self.text);
        // 7 and 7.0 are one id, but 1.1 and 1.10 are two, as are numbers too long for a float.
        let whole = number::parse(id).filter(|number| number.fract() == 0.0 && number.abs() < 1e15);
        let key = whole.map(|number| number as i64).ok_or(id);
        let hash = BuildHasherDefault::<DefaultHasher>::new().hash_one(key);
        if self.hash.replace(hash) == Some(hash) {
            return Ok(false);
        }
        if self.seen.len() == MOST_IDS {
            return refuse(format!(
                "there are more than {MOST_IDS} ids: put blank lines between the curves instead"
            ));
        }
        if !self.seen.insert(hash) {
            return refuse(format!(
                "curve {} comes back after another: sort the rows by curve, keeping their order \
                 within each, and give each curve its own id",
                excerpt(id)
            ));
        }
        Ok(true)
    }
}
