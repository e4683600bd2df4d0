//! Measurements of curves, kept where the statistics can scan them.

use slelab_models::{Description, Meter};
use slelab_stats::RowSource;

use crate::tape::Tape;
use crate::{Curve, Curves, Error, Pool, Result};

/// Any number of rows of one description.
#[derive(Debug)]
pub struct Table {
    pub(crate) description: Description,
    tape: Tape,
    /// The first row of each cluster, if the rows come in clusters.
    clusters: Vec<u64>,
}

impl Table {
    /// None yet.
    pub fn new(description: Description) -> Self {
        Self { description, tape: Tape::default(), clusters: Vec::new() }
    }

    /// A row for each curve, worked out on up to this many threads.
    pub fn measure(curves: &Curves, meter: &Meter, threads: usize) -> Result<Self> {
        let mut table = Self::new(meter.description());
        let measure = |curve: &mut Curve<'_>| {
            let row = curve.as_polyline(|polyline| meter.row(polyline))?;
            row.map_err(|failure| Error::Unfit(failure.message))
        };
        if threads > 1 {
            let work = |place| measure(&mut curves.curve(place));
            let mut keep = |row: Result<Vec<f64>>| table.push(&row?);
            let mut pool = Pool::new(threads, &work, &mut keep);
            curves.each_place(|place| pool.push(place.clone(), place.count()))?;
            pool.finish()?;
        } else {
            // One reader serves all, where short curves share a block of the temporary file.
            curves.each(|curve| table.push(&measure(curve)?))?;
        }
        Ok(table)
    }

    /// Adds the next row, which must fit the description.
    pub fn push(&mut self, row: &[f64]) -> Result<()> {
        row.iter().try_for_each(|&number| self.tape.push(number))
    }

    /// The rows from here to the next call may be correlated in any way.
    pub fn begin_cluster(&mut self) {
        self.clusters.push(self.tape.len() / self.description.width() as u64);
    }

    /// Takes the rows, or their clusters if they have any, for so many clusters of neighbours.
    #[doc(hidden)]
    pub fn join_into(&mut self, count: usize) {
        let rows = self.tape.len() / self.description.width() as u64;
        let first = |cluster: usize| match self.clusters.len() {
            0 => cluster as u64 * rows / count as u64,
            clusters => self.clusters[cluster * clusters / count],
        };
        self.clusters = (0..count).map(first).collect();
    }

    /// The rows, in order.
    pub fn rows(&self) -> impl Iterator<Item = Result<Vec<f64>>> {
        self.rows_from(0, 1)
    }

    fn rows_from(&self, first: u64, stride: usize) -> impl Iterator<Item = Result<Vec<f64>>> {
        let mut reader = self.tape.reader();
        let width = self.description.width() as u64;
        let row = move |row: u64| (0..width).map(|place| reader.get(row * width + place)).collect();
        (first..self.tape.len() / width).step_by(stride).map(row)
    }
}

impl RowSource for Table {
    fn description(&self) -> &Description {
        &self.description
    }

    fn is_clustered(&self) -> bool {
        !self.clusters.is_empty()
    }

    fn scan_rows(
        &self,
        visit: &mut dyn FnMut(u32, &[f64]),
    ) -> std::result::Result<(), slelab_stats::Error> {
        let chains = self.description.schedule.map_or(1, |schedule| schedule.chains);
        for chain in 0..chains {
            for (row, number) in self.rows_from(chain.into(), chains as usize).zip(0..) {
                let cluster = self.clusters.partition_point(|&first| first <= number) as u32;
                visit(
                    chain + cluster,
                    &row.map_err(|error| slelab_stats::Error::Source(error.to_string()))?,
                );
            }
        }
        Ok(())
    }
}
