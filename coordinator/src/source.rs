//! A job's stored samples, as the statistics and the exports read them.

use std::ops::Range;
use std::sync::Arc;

use slelab_models::{Description, Rows};
use slelab_shared::unit::Layout;
use slelab_stats::RowSource;

use crate::Error;
use crate::ledger::View;
use crate::store::reader::{Cursor, Store};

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
        let layout = self.layout();
        let mut cursor = self.store.cursor();
        let mut lanes = Vec::new();
        for first in numbers.clone().take(layout.lanes() as usize) {
            let (lane, start) = layout.place(first);
            let mut rows = Rows::new(self.view.description.width());
            self.visit(&mut cursor, lane, start..layout.lane_samples(lane, numbers.end), |row| {
                rows.push_ragged(row)
            })?;
            lanes.push(rows);
        }
        if lanes.len() == 1 {
            return Ok(lanes.remove(0));
        }
        let mut rows = Rows::new(self.view.description.width());
        for place in 0..numbers.count() {
            rows.push_ragged(lanes[place % lanes.len()].row(place / lanes.len()));
        }
        Ok(rows)
    }

    /// Visits these rows of a lane, with their columns in the order of the description.
    fn visit(
        &self,
        cursor: &mut Cursor<'_>,
        lane: u32,
        numbers: Range<u64>,
        mut visit: impl FnMut(&[f64]),
    ) -> Result<(), Error> {
        cursor.rows(self.view.job, lane, numbers, |_, rows| {
            match &self.view.places {
                None => rows.iter().for_each(&mut visit),
                Some(places) => rows
                    .iter()
                    .for_each(|row| visit(&Vec::from_iter(places.iter().map(|&place| row[place])))),
            }
            Ok(())
        })
    }

    /// The same for all of its samples from `start` on, some at a time, each with its first number.
    pub fn batches(&self, start: u64) -> impl Iterator<Item = Result<(u64, Rows), Error>> {
        let end = self.view.samples;
        let size = READ_VALUES / self.view.description.widths().end();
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
        let layout = self.layout();
        let mut cursor = self.store.cursor();
        let scan = |lane| {
            let numbers = 0..layout.lane_samples(lane, self.view.samples);
            self.visit(&mut cursor, lane, numbers, |row| visit(lane, row))
        };
        (0..layout.lanes())
            .try_for_each(scan)
            .map_err(|error| slelab_stats::Error::Source(error.to_string()))
    }
}
