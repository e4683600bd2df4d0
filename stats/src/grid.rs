//! Fine histograms of observables, on bins that several jobs share. Only the occupied bins are kept,
//! as *cells*, so that few samples take little time.

use crate::Error;
use crate::tally::Tally;

const BINS: usize = 1 << 16;
/// The observables that are worked on together, which bounds the memory that they take.
pub(crate) const AT_ONCE: usize = 4;

/// A knot falls wherever the jobs' mean CDF has risen by this much, …
pub(crate) const KNOT_RISE: f64 = 1.0 / 200.0;
/// … or after this many bins, which keeps the tails in shape.
const KNOT_BINS: usize = BINS / 64;

/// The histograms of one observable.
pub(crate) struct Grid {
    bins: Bins,
    /// That of each occupied bin.
    cell_of: Vec<u16>,
    /// For each job, how many values lie below each cell, and last how many there are.
    pub below: Vec<Vec<u64>>,
    /// The least and greatest value in each cell, of any job.
    pub extremes: Vec<(f64, f64)>,
    /// The few hundred cells at whose ends CDFs are reported. The last cell is one.
    pub knots: Vec<usize>,
}

#[derive(Clone, Copy)]
struct Bins {
    low: f64,
    per_unit: f64,
}

/// A grid whose cells are still in the order in which they were first met.
struct Filling {
    bins: Bins,
    jobs: usize,
    /// A bit for each bin.
    occupied: Vec<u64>,
    cell_of: Vec<u16>,
    /// Of each cell, job by job.
    counts: Vec<u64>,
    extremes: Vec<(f64, f64)>,
}

impl Bins {
    /// Rounding keeps this monotone.
    fn of(self, value: f64) -> usize {
        (((value - self.low) * self.per_unit) as usize).min(BINS - 1)
    }
}

impl Filling {
    fn new(jobs: &[&Tally<'_>], observable: usize) -> Self {
        let low = jobs.iter().map(|job| job.ranges[observable].0).fold(f64::INFINITY, f64::min);
        let high = jobs.iter().map(|job| job.ranges[observable].1).fold(low, f64::max);
        Self {
            bins: Bins { low, per_unit: (BINS as f64 / (high - low)).min(f64::MAX) },
            jobs: jobs.len(),
            occupied: vec![0; BINS / 64],
            cell_of: vec![0; BINS],
            counts: Vec::new(),
            extremes: Vec::new(),
        }
    }

    fn add(&mut self, job: usize, value: f64) {
        let bin = self.bins.of(value);
        if self.occupied[bin / 64] & 1 << (bin % 64) == 0 {
            self.occupied[bin / 64] |= 1 << (bin % 64);
            self.cell_of[bin] = self.extremes.len() as u16;
            self.extremes.push((value, value));
            self.counts.resize(self.counts.len() + self.jobs, 0);
        }
        let cell = usize::from(self.cell_of[bin]);
        self.counts[cell * self.jobs + job] += 1;
        let (least, greatest) = &mut self.extremes[cell];
        *least = least.min(value);
        *greatest = greatest.max(value);
    }

    fn finish(mut self) -> Grid {
        let mut bins = Vec::new();
        let mut below = vec![vec![0]; self.jobs];
        let mut extremes = Vec::new();
        for (word, mut bits) in self.occupied.into_iter().enumerate() {
            while bits != 0 {
                let bin = 64 * word + bits.trailing_zeros() as usize;
                bits &= bits - 1;
                let met = usize::from(std::mem::replace(&mut self.cell_of[bin], bins.len() as u16));
                for (below, count) in below.iter_mut().zip(&self.counts[met * self.jobs..]) {
                    below.push(below[bins.len()] + count);
                }
                extremes.push(self.extremes[met]);
                bins.push(bin);
            }
        }
        let mut grid =
            Grid { bins: self.bins, cell_of: self.cell_of, below, extremes, knots: Vec::new() };
        grid.knots = grid.choose_knots(&bins);
        grid
    }
}

impl Grid {
    /// A grid for each observable. Each job must have a measured curve.
    pub fn fill(jobs: &[&Tally<'_>]) -> Result<Vec<Self>, Error> {
        let mut grids: Vec<_> =
            (0..jobs[0].observables.len()).map(|i| Filling::new(jobs, i)).collect();
        for (job, tally) in jobs.iter().enumerate() {
            tally.scan(|_, values| {
                grids.iter_mut().zip(values).for_each(|(grid, &value)| grid.add(job, value))
            })?;
        }
        Ok(grids.into_iter().map(Filling::finish).collect())
    }

    pub fn cells(&self) -> usize {
        self.extremes.len()
    }

    /// That of one of the jobs' values.
    pub fn cell(&self, value: f64) -> usize {
        self.cell_of[self.bins.of(value)].into()
    }

    /// The number of a job's values.
    pub fn total(&self, job: usize) -> u64 {
        self.below[job][self.cells()]
    }

    /// The greatest value in each knot's cell.
    pub fn points(&self) -> Vec<f64> {
        self.knots.iter().map(|&cell| self.extremes[cell].1).collect()
    }

    /// A job's share of values up to each of the [`points`](Self::points).
    pub fn cdf(&self, job: usize) -> Vec<f64> {
        self.knots.iter().map(|&cell| self.share(job, cell)).collect()
    }

    fn share(&self, job: usize, cell: usize) -> f64 {
        self.below[job][cell + 1] as f64 / self.total(job) as f64
    }

    /// `bins` are those of its cells.
    fn choose_knots(&self, bins: &[usize]) -> Vec<usize> {
        let jobs = self.below.len();
        let mut knots: Vec<usize> = Vec::new();
        let mut reached = 0.0;
        for (cell, bin) in bins.iter().enumerate() {
            let share = (0..jobs).map(|job| self.share(job, cell)).sum::<f64>() / jobs as f64;
            let far = knots.last().is_none_or(|&last| bin - bins[last] >= KNOT_BINS);
            if far || share - reached >= KNOT_RISE || share == 1.0 {
                knots.push(cell);
                reached = share;
            }
        }
        knots
    }
}
