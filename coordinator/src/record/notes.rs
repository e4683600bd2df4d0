//! The names among a plan's notes, and their values.

use slelab_models::{Parameters, Value};

use super::JobRecord;

/// Of a campaign or a job.
pub const DESCRIPTION: &str = "description";
pub const PRIORITY: &str = "priority";
/// Dates, in seconds since 1970. A job has only the first.
pub const STARTED: &str = "started";
pub const CHANGED: &str = "changed";
pub const FINISHED: &str = "finished";
/// A job that the last campaign file did not have.
pub const LEFT_OUT: &str = "left out";
/// A job that the last file to have its sweep did not have.
pub const SUPERSEDED: &str = "superseded";
pub const CANCELLED: &str = "cancelled";
/// The version of a job's measurement, unless that is 1.
pub const MEASURE_VERSION: &str = "measure version";
/// The most samples that a job has asked for, once it asks for fewer.
pub const MOST_SAMPLES: &str = "most samples";
/// What stands before each key of a job as its file gave it.
const GIVEN: &str = "given ";

pub trait Notes {
    fn number(&self, name: &str) -> Option<f64>;
    fn text(&self, name: &str) -> Option<String>;
    /// Sets or removes one, and says whether that is a change.
    fn set(&mut self, name: &str, value: Option<Value>) -> bool;

    fn mark(&mut self, name: &str, is_set: bool) -> bool {
        self.set(name, is_set.then_some(Value::Number(1.0)))
    }

    fn priority(&self) -> i32 {
        self.number(PRIORITY).map_or(0, |priority| priority as i32)
    }
}

impl Notes for Parameters {
    fn number(&self, name: &str) -> Option<f64> {
        self.get(name)?.number()
    }

    fn text(&self, name: &str) -> Option<String> {
        if let Value::Text(text) = self.get(name)? { Some(text.clone()) } else { None }
    }

    fn set(&mut self, name: &str, value: Option<Value>) -> bool {
        match value {
            Some(value) => self.insert(name.to_owned(), value.clone()) != Some(value),
            None => self.remove(name).is_some(),
        }
    }
}

impl JobRecord {
    pub fn is_left_out(&self) -> bool {
        self.notes.contains_key(LEFT_OUT)
    }

    pub fn is_superseded(&self) -> bool {
        self.notes.contains_key(SUPERSEDED)
    }

    pub fn is_cancelled(&self) -> bool {
        self.notes.contains_key(CANCELLED)
    }

    /// Whether its campaign can finish without it.
    pub fn is_given_up(&self) -> bool {
        self.is_cancelled() && self.is_left_out()
    }

    pub fn measure_version(&self) -> u32 {
        self.notes.number(MEASURE_VERSION).map_or(1, |version| version as u32)
    }

    /// No unit beyond these has been leased.
    pub fn most_samples(&self) -> u64 {
        self.samples.max(self.notes.number(MOST_SAMPLES).map_or(0, |most| most as u64))
    }

    /// Its keys as its file gave them or, of an earlier release, with every default.
    pub fn given(&self) -> Parameters {
        let own = |(name, value): (&String, &Value)| {
            Some((name.strip_prefix(GIVEN)?.to_owned(), value.clone()))
        };
        let given: Parameters = self.notes.iter().filter_map(own).collect();
        if given.is_empty() { self.parameters.clone() } else { given }
    }

    pub fn set_given(&mut self, given: &Parameters) {
        self.notes.retain(|name, _| !name.starts_with(GIVEN));
        self.notes
            .extend(given.iter().map(|(key, value)| (format!("{GIVEN}{key}"), value.clone())));
    }
}
