//! A job's stored samples, as the statistics and the exports read them.

use std::ops::Range;
use std::sync::Arc;

use slelab_models::{Description, Rows};
use slelab_shared::unit::Layout;
use slelab_stats::RowSource;

use crate::Error;
use crate::ledger::View;
use crate::store::reader::Store;

/// Fewer effective samples than this give too rough an error to stop a job on.
const FEWEST_EFFECTIVE: f64 = 200.0;

/// Numbers that are read at once, from however many chains.
const READ_VALUES: usize = 1 << 19;

pub struct Stored {
    pub store: Arc<Store>,
    pub view: View,
}

impl Stored {
    /// These samples, in the order of their numbers.
    fn read(&self, numbers: Range<u64>) -> Result<Rows, Error> {
        let (layout, width) = (self.layout(), self.view.description.width());
        let mut values = vec![0.0; (numbers.end - numbers.start) as usize * width];
        let mut cursor = self.store.cursor();
        for first in numbers.clone().take(layout.lanes() as usize) {
            let (lane, start) = layout.place(first);
            let places = values.chunks_mut(width).skip((first - numbers.start) as usize);
            let mut places = places.step_by(layout.lanes() as usize);
            let in_lane = start..layout.lane_samples(lane, numbers.end);
            cursor.rows(self.view.job, lane, in_lane, |_, rows| {
                rows.iter().zip(&mut places).for_each(|(row, place)| place.copy_from_slice(row));
                Ok(())
            })?;
        }
        let mut rows = Rows::new(width);
        rows.push(&values);
        Ok(rows)
    }

    /// The same for all of its samples from `start` on, some at a time, each with its first number.
    pub fn batches(&self, start: u64) -> impl Iterator<Item = Result<(u64, Rows), Error>> {
        let (end, size) = (self.view.samples, READ_VALUES / self.view.description.width());
        let read = move |first: u64| Ok((first, self.read(first..end.min(first + size as u64))?));
        (start..end).step_by(size).map(read)
    }

    /// What a job's `precision` is held against. None while the samples cannot tell.
    pub fn largest_error(&self) -> Result<Option<f64>, slelab_stats::Error> {
        let analysis = slelab_stats::analyse(self)?;
        Ok(analysis.largest_error().filter(|_| analysis.effective_samples >= FEWEST_EFFECTIVE))
    }

    fn layout(&self) -> Layout {
        Layout::new(self.view.description.schedule)
    }
}

impl RowSource for Stored {
    fn description(&self) -> &Description {
        &self.view.description
    }

    fn scan_rows(&self, visit: &mut dyn FnMut(u32, &[f64])) -> Result<(), slelab_stats::Error> {
        let (layout, mut cursor) = (self.layout(), self.store.cursor());
        let scan = |lane| {
            let numbers = 0..layout.lane_samples(lane, self.view.samples);
            cursor.rows(self.view.job, lane, numbers, |_, rows| {
                rows.iter().for_each(|row| visit(lane, row));
                Ok(())
            })
        };
        (0..layout.lanes())
            .try_for_each(scan)
            .map_err(|error| slelab_stats::Error::Source(error.to_string()))
    }
}
