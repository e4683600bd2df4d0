//! Fine histograms of midpoints, on bins that several jobs share.

use slelab_models::Measure;

use crate::Error;
use crate::census::Census;

pub(crate) const BINS: usize = 1 << 16;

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
    /// The grids of x, y, r and theta. Each job must have a measured midpoint.
    pub fn tally(jobs: &[&Census<'_>]) -> Result<[Self; 4], Error> {
        let mut grids: [Self; 4] = std::array::from_fn(|i| {
            let low = jobs.iter().map(|job| job.ranges[i].0).fold(f64::INFINITY, f64::min);
            let high = jobs.iter().map(|job| job.ranges[i].1).fold(low, f64::max);
            Self {
                low,
                bins_per_unit: (BINS as f64 / (high - low)).min(f64::MAX),
                below: vec![vec![0; BINS + 1]; jobs.len()],
                extremes: vec![(f64::INFINITY, f64::NEG_INFINITY); BINS],
                knots: Vec::new(),
            }
        });
        for (job, census) in jobs.iter().enumerate() {
            census.scan(|_, values| {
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

/// Counts jobs whose midpoints are to be set side by side, or says why they cannot be.
pub(crate) fn comparable<'a>(
    sources: impl IntoIterator<Item = &'a dyn crate::Source>,
) -> Result<Vec<Census<'a>>, Error> {
    let sources: Vec<_> = sources.into_iter().collect();
    let unfit = |cause: &str| Err(Error::Unfit(cause.into()));
    if sources.iter().any(|source| source.facts().measure != Measure::Midpoint) {
        return unfit("only midpoint jobs can be compared, and one of these measures fvar");
    }
    if sources.iter().any(|source| source.facts().domain != sources[0].facts().domain) {
        return unfit("one job is in the half plane and another in the strip");
    }
    let jobs = sources.into_iter().map(Census::take).collect::<Result<Vec<_>, _>>()?;
    if jobs.iter().any(|job| job.measured < 2) {
        return unfit("each job needs at least 2 midpoints");
    }
    Ok(jobs)
}
