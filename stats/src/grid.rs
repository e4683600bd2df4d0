//! Fine histograms of observables, on bins that several jobs share.

use crate::Error;
use crate::tally::Tally;

pub(crate) const BINS: usize = 1 << 16;
/// The observables that are worked on together, which bounds the memory that they take.
pub(crate) const AT_ONCE: usize = 4;

/// A knot falls wherever the jobs' mean CDF has risen by this much, …
pub(crate) const KNOT_RISE: f64 = 1.0 / 200.0;
/// … or after this many bins, which keeps the tails in shape.
const KNOT_BINS: usize = BINS / 64;

/// The histograms of one observable.
pub(crate) struct Grid {
    low: f64,
    bins_per_unit: f64,
    /// For each job, how many values lie below each bin, and last how many there are.
    pub below: Vec<Vec<u64>>,
    /// The least and greatest value in each bin, of any job.
    pub extremes: Vec<(f64, f64)>,
    /// The few hundred bins at whose ends CDFs are reported. The last is the last occupied one.
    pub knots: Vec<usize>,
}

impl Grid {
    /// A grid for each observable. Each job must have a measured curve.
    pub fn fill(jobs: &[&Tally<'_>]) -> Result<Vec<Self>, Error> {
        let empty = |i: usize| {
            let low = jobs.iter().map(|job| job.ranges[i].0).fold(f64::INFINITY, f64::min);
            let high = jobs.iter().map(|job| job.ranges[i].1).fold(low, f64::max);
            Self {
                low,
                bins_per_unit: (BINS as f64 / (high - low)).min(f64::MAX),
                below: vec![vec![0; BINS + 1]; jobs.len()],
                extremes: vec![(f64::INFINITY, f64::NEG_INFINITY); BINS],
                knots: Vec::new(),
            }
        };
        let mut grids: Vec<_> = (0..jobs[0].observables.len()).map(empty).collect();
        for (job, tally) in jobs.iter().enumerate() {
            tally.scan(|_, values| {
                for (grid, &value) in grids.iter_mut().zip(values) {
                    let bin = grid.bin(value);
                    grid.below[job][bin + 1] += 1;
                    let (least, greatest) = &mut grid.extremes[bin];
                    (*least, *greatest) = (least.min(value), greatest.max(value));
                }
            })?;
        }
        for grid in &mut grids {
            for below in &mut grid.below {
                (1..=BINS).for_each(|bin| below[bin] += below[bin - 1]);
            }
            grid.knots = grid.choose_knots();
        }
        Ok(grids)
    }

    /// The bin of a value. Rounding keeps this monotone.
    pub fn bin(&self, value: f64) -> usize {
        (((value - self.low) * self.bins_per_unit) as usize).min(BINS - 1)
    }

    /// The greatest value in each knot's bin.
    pub fn points(&self) -> Vec<f64> {
        self.knots.iter().map(|&bin| self.extremes[bin].1).collect()
    }

    /// A job's share of values up to each of the [`points`](Self::points).
    pub fn cdf(&self, job: usize) -> Vec<f64> {
        self.knots.iter().map(|&bin| self.share(job, bin)).collect()
    }

    fn share(&self, job: usize, bin: usize) -> f64 {
        self.below[job][bin + 1] as f64 / self.below[job][BINS] as f64
    }

    fn choose_knots(&self) -> Vec<usize> {
        let jobs = self.below.len();
        let mut knots: Vec<usize> = Vec::new();
        let mut reached = 0.0;
        for bin in (0..BINS).filter(|&bin| self.extremes[bin].0.is_finite()) {
            let share = (0..jobs).map(|job| self.share(job, bin)).sum::<f64>() / jobs as f64;
            let far = knots.last().is_none_or(|last| bin - last >= KNOT_BINS);
            if far || share - reached >= KNOT_RISE || share == 1.0 {
                knots.push(bin);
                reached = share;
            }
        }
        knots
    }
}
