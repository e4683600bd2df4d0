//! The first scan of a job: how many samples there are, and where they lie.

use slelab_models::{Description, Observable};

use crate::batches::{Batching, Position};
use crate::{Error, RowSource};

/// A job whose samples have been checked and counted.
pub(crate) struct Tally<'a> {
    pub source: &'a dyn RowSource,
    /// Those that are looked at.
    pub observables: Vec<Observable>,
    /// Every curve, short ones included.
    pub samples: u64,
    /// The curves that were long enough to measure.
    pub measured: u64,
    pub floored_steps: u64,
    /// The measured curves of each chain that has any.
    pub lengths: Vec<u64>,
    /// Each observable's mean, once a curve has been measured.
    pub means: Vec<f64>,
    /// Each observable's least and greatest value, likewise.
    pub ranges: Vec<(f64, f64)>,
}

impl<'a> Tally<'a> {
    pub fn take(source: &'a dyn RowSource, observables: Vec<Observable>) -> Result<Self, Error> {
        let width = observables.len();
        let mut samples = 0;
        let mut floored_steps = 0;
        let mut lengths = Vec::new();
        let mut sums = vec![0.0; width];
        let mut ranges = vec![(f64::INFINITY, f64::NEG_INFINITY); width];
        let count = |row: &[f64]| {
            samples += 1;
            floored_steps += u64::from(Description::floored(row));
        };
        observe(source, &observables, count, |place, values, _| {
            lengths.resize(place.chain + 1, 0);
            lengths[place.chain] += 1;
            for ((sum, range), &value) in sums.iter_mut().zip(&mut ranges).zip(values) {
                *sum += value;
                *range = (range.0.min(value), range.1.max(value));
            }
        })?;
        let measured: u64 = lengths.iter().sum();
        // Rounding must not give a constant a variance.
        let mean = |(sum, &(least, most)): (&f64, &(f64, f64))| {
            if least == most { least } else { sum / measured.max(1) as f64 }
        };
        let means = sums.iter().zip(&ranges).map(mean).collect();
        Ok(Self { source, observables, samples, measured, floored_steps, lengths, means, ranges })
    }

    /// Whether the samples come from Markov chains.
    pub fn correlated(&self) -> bool {
        self.source.description().schedule.is_some()
    }

    /// The batches from which errors are found.
    pub fn batching(&self) -> Batching {
        if self.source.is_clustered() && self.lengths.len() > 1 {
            return Batching::of_clusters(&self.lengths);
        }
        Batching::new(&self.lengths, self.correlated())
    }

    /// Visits the observables of each measured curve.
    pub fn scan(&self, mut visit: impl FnMut(Position, &[f64])) -> Result<(), Error> {
        self.scan_both(|place, values, _| visit(place, values))
    }

    /// Visits the row of each measured curve.
    pub fn scan_rows(&self, mut visit: impl FnMut(Position, &[f64])) -> Result<(), Error> {
        self.scan_both(|place, _, row| visit(place, row))
    }

    fn scan_both(&self, mut visit: impl FnMut(Position, &[f64], &[f64])) -> Result<(), Error> {
        let mut seen = 0;
        let mut strays = 0;
        observe(
            self.source,
            &self.observables,
            |_| (),
            |place, values, row| {
                if self.lengths.get(place.chain).is_some_and(|&length| place.position < length) {
                    seen += 1;
                    visit(place, values, row);
                } else {
                    strays += 1;
                }
            },
        )?;
        if seen != self.measured || strays > 0 {
            return Err(Error::Source("the samples changed while they were being read".into()));
        }
        Ok(())
    }
}

/// Shows `every` each sample, and `visit` the observables and the row of those that were measured.
fn observe(
    source: &dyn RowSource,
    observables: &[Observable],
    mut every: impl FnMut(&[f64]),
    mut visit: impl FnMut(Position, &[f64], &[f64]),
) -> Result<(), Error> {
    let widths = source.description().widths();
    let mut values = Vec::new();
    let mut last: Option<(u32, Position)> = None;
    let mut fault = None;
    source.scan_rows(&mut |chain, row| {
        if !widths.contains(&row.len()) {
            return fault = Some("a sample is not of the kind that its job measures");
        }
        every(row);
        if Description::is_short(row) {
            return;
        }
        values.clear();
        values.extend(observables.iter().map(|each| each.raw(row) * each.factor));
        // Sums of fourth powers must stay finite.
        if !values.iter().all(|value| value.abs() < 1e72) {
            return fault = Some("a sample has a number that is not finite");
        }
        let place = match last {
            None => Position { chain: 0, position: 0 },
            Some((same, at)) if same == chain => Position { position: at.position + 1, ..at },
            Some((_, at)) => Position { chain: at.chain + 1, position: 0 },
        };
        last = Some((chain, place));
        visit(place, &values, row);
    })?;
    fault.map_or(Ok(()), |fault| Err(Error::Source(fault.into())))
}
