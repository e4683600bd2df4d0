//! A job's stored samples, as the statistics and the exports read them.

use std::ops::Range;
use std::sync::Arc;

use slelab_models::{Facts, Sample};
use slelab_shared::unit::Layout;
use slelab_stats::Source;

use crate::ledger::View;
use crate::store::reader::Store;
use crate::{Error, released};

/// Fewer effective samples than this give too rough an error to stop a job on.
const FEWEST_EFFECTIVE: f64 = 200.0;

pub struct Stored {
    pub store: Arc<Store>,
    pub view: View,
}

impl Stored {
    /// These samples, in the order of their numbers.
    pub fn read(&self, numbers: Range<u64>) -> Result<Vec<Sample>, Error> {
        let layout = Layout::of(&self.view.facts);
        let mut samples = vec![None; (numbers.end - numbers.start) as usize];
        let mut cursor = self.store.cursor();
        for first in numbers.clone().take(layout.lanes() as usize) {
            let (lane, start) = layout.place(first);
            let mut places = ((first - numbers.start) as usize..).step_by(layout.lanes() as usize);
            let in_lane = start..layout.lane_samples(lane, numbers.end);
            cursor.rows(self.view.job, lane, in_lane, |_, rows| {
                for (row, place) in rows.iter().zip(&mut places) {
                    samples[place] = Some(released::sample(&self.view.facts.measure, row));
                }
                Ok(())
            })?;
        }
        Ok(samples.into_iter().flatten().collect())
    }

    /// What a job's `precision` is held against. None while the samples cannot tell.
    pub fn largest_error(&self) -> Result<Option<f64>, slelab_stats::Error> {
        let summary = slelab_stats::summarise(self)?;
        Ok(summary.largest_error().filter(|_| summary.effective_samples >= FEWEST_EFFECTIVE))
    }
}

impl Source for Stored {
    fn facts(&self) -> &Facts {
        &self.view.facts
    }

    fn scan(&self, visit: &mut dyn FnMut(u32, &Sample)) -> Result<(), slelab_stats::Error> {
        let layout = Layout::of(&self.view.facts);
        let (mut cursor, measure) = (self.store.cursor(), &self.view.facts.measure);
        let scan = |lane| {
            let numbers = 0..layout.lane_samples(lane, self.view.samples);
            cursor.rows(self.view.job, lane, numbers, |_, rows| {
                rows.iter().for_each(|row| visit(lane, &released::sample(measure, row)));
                Ok(())
            })
        };
        (0..layout.lanes())
            .try_for_each(scan)
            .map_err(|error| slelab_stats::Error::Source(error.to_string()))
    }
}
