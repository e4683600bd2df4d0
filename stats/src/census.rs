//! The first scan of a job: how many samples there are, and where they lie.

use slelab_models::{Measure, Observation, Sample};

use crate::{Error, Source};

/// A job whose samples have been checked and counted.
///
/// Its *observables* are x, y, r and theta, or the number of chords at each `dt`.
pub(crate) struct Census<'a> {
    pub source: &'a dyn Source,
    /// Every curve, short ones included.
    pub samples: u64,
    /// The curves that were long enough to measure.
    pub measured: u64,
    pub floored_steps: u64,
    pub floored_curves: u64,
    /// The measured curves of each chain that has any.
    pub lengths: Vec<u64>,
    /// Each observable's mean, once a curve has been measured.
    pub means: Vec<f64>,
    /// Each observable's least and greatest value, likewise.
    pub ranges: Vec<(f64, f64)>,
}

/// A measured curve's place among the others.
#[derive(Clone, Copy)]
pub(crate) struct Place {
    /// An index into [`Census::lengths`].
    pub chain: usize,
    pub position: u64,
}

impl<'a> Census<'a> {
    pub fn take(source: &'a dyn Source) -> Result<Self, Error> {
        let width = match &source.facts().measure {
            Measure::Midpoint => 4,
            Measure::Fvar(dts) => dts.len(),
        };
        let (mut samples, mut floored_steps, mut floored_curves) = (0, 0, 0);
        let mut lengths = Vec::new();
        let mut sums = vec![0.0; width];
        let mut ranges = vec![(f64::INFINITY, f64::NEG_INFINITY); width];
        let tally = |sample: &Sample| {
            samples += 1;
            floored_steps += u64::from(sample.floored);
            floored_curves += u64::from(sample.floored > 0);
        };
        observe(source, tally, |place, values| {
            lengths.resize(place.chain + 1, 0);
            lengths[place.chain] += 1;
            for ((sum, range), &value) in sums.iter_mut().zip(&mut ranges).zip(values) {
                *sum += value;
                *range = (range.0.min(value), range.1.max(value));
            }
        })?;
        let measured: u64 = lengths.iter().sum();
        let means = sums.iter().map(|sum| sum / measured.max(1) as f64).collect();
        Ok(Self {
            source,
            samples,
            measured,
            floored_steps,
            floored_curves,
            lengths,
            means,
            ranges,
        })
    }

    /// Whether the samples come from Markov chains.
    pub fn correlated(&self) -> bool {
        self.source.facts().schedule.is_some()
    }

    /// Visits the observables of each measured curve.
    pub fn scan(&self, mut visit: impl FnMut(Place, &[f64])) -> Result<(), Error> {
        let (mut seen, mut strays) = (0, 0);
        observe(
            self.source,
            |_| (),
            |place, values| {
                if self.lengths.get(place.chain).is_some_and(|&length| place.position < length) {
                    seen += 1;
                    visit(place, values);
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

/// Shows `every` each sample, and `visit` the observables of those that were measured.
fn observe(
    source: &dyn Source,
    mut every: impl FnMut(&Sample),
    mut visit: impl FnMut(Place, &[f64]),
) -> Result<(), Error> {
    let measure = &source.facts().measure;
    let mut values = Vec::new();
    let mut last: Option<(u32, Place)> = None;
    let mut fault = None;
    source.scan(&mut |chain, sample| {
        every(sample);
        values.clear();
        match (&sample.observation, measure) {
            (Observation::Short, _) => return,
            (Observation::Midpoint(midpoint), Measure::Midpoint) => {
                let point = midpoint.point;
                // Sums of fourth powers must stay finite.
                if !(point.x.abs() < 1e50 && point.y.abs() < 1e50) {
                    return fault = Some("a midpoint is not a finite point");
                }
                values.extend([point.x, point.y, point.norm(), point.theta()]);
            }
            (Observation::Chords(counts), Measure::Fvar(dts)) if counts.len() == dts.len() => {
                values.extend(counts.iter().map(|&count| f64::from(count)));
            }
            _ => return fault = Some("a sample is not of the kind that its job measures"),
        }
        let place = match last {
            None => Place { chain: 0, position: 0 },
            Some((same, at)) if same == chain => Place { position: at.position + 1, ..at },
            Some((_, at)) => Place { chain: at.chain + 1, position: 0 },
        };
        last = Some((chain, place));
        visit(place, &values);
    })?;
    fault.map_or(Ok(()), |fault| Err(Error::Source(fault.into())))
}
