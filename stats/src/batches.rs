//! The error of a mean over correlated samples, in bounded memory.
//!
//! Each chain is cut into batches, of which only sums are kept. The batches' autocovariances about
//! the mean of *all* chains are pooled, and added up to the end of Geyer's initial positive
//! sequence (Statistical Science 7, 1992). Chains that disagree look correlated at every lag, so
//! the estimate then turns into the scatter of the chains' means.

use std::ops::Range;

/// About how many batches a job is cut into.
const BATCHES: u64 = 2048;

/// Student's t at 95% over z = 1.96 is 1 + a/ν + b/ν² + …, with a = (z² + 1)/4 and
/// b = (5z⁴ + 16z² + 3)/96 (Fisher, 1925). Unlike the exact quantile, this has the same bits on every
/// platform, and the sample at which a job with a `precision` stops depends on it.
const STUDENT_TERMS: [f64; 2] = [1.21, 1.44];

/// A measured curve's place among the others.
#[derive(Clone, Copy)]
pub(crate) struct Position {
    /// Among the chains that have any.
    pub chain: usize,
    pub position: u64,
}

/// Which batch each sample falls in.
pub(crate) struct Batching {
    /// For each chain: its first batch, its number of batches, and its length.
    chains: Vec<(usize, u64, u64)>,
    /// Stretches of batches that may be correlated. Different stretches are independent.
    pub runs: Vec<Range<usize>>,
    /// The number of samples in each batch.
    pub sizes: Vec<f64>,
    pub correlated: bool,
}

/// The variance of a mean, and how well that is known.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Spread {
    pub variance: f64,
    /// The degrees of freedom of `variance`.
    pub freedom: f64,
}

impl Batching {
    /// Cuts up chains of these lengths, none of them zero.
    pub fn new(lengths: &[u64], correlated: bool) -> Self {
        Self::of_size(lengths, lengths.iter().sum::<u64>().div_ceil(BATCHES).max(1), correlated)
    }

    /// Leaves each of these clusters whole.
    pub fn of_clusters(lengths: &[u64]) -> Self {
        Self::of_size(lengths, u64::MAX, true)
    }

    fn of_size(lengths: &[u64], size: u64, correlated: bool) -> Self {
        // Where chains outnumber batches, several whole chains share one.
        let share = lengths.len().div_ceil(BATCHES as usize).max(1);
        let mut batching = Self { chains: vec![], runs: vec![], sizes: vec![], correlated };
        for group in lengths.chunks(share) {
            let first = batching.sizes.len();
            let total: u64 = group.iter().sum();
            let count = if share > 1 { 1 } else { total.div_ceil(size) };
            let start = |batch: u64| (batch * total).div_ceil(count);
            batching.sizes.extend((0..count).map(|batch| (start(batch + 1) - start(batch)) as f64));
            batching.chains.extend(group.iter().map(|&length| (first, count, length)));
            batching.runs.push(first..batching.sizes.len());
        }
        batching
    }

    pub fn batch(&self, place: Position) -> usize {
        let (first, count, length) = self.chains[place.chain];
        first + (place.position * count / length) as usize
    }

    pub fn samples(&self) -> f64 {
        self.sizes.iter().sum()
    }

    /// The spread of the mean of a series with these batch sums. It takes two samples or more.
    pub fn spread(&self, sums: &[f64]) -> Spread {
        self.spread_about_means(sums, std::slice::from_ref(&(0..sums.len())))
    }

    /// The same, but blind to differences between the means of the `groups`, each of whole runs.
    pub fn spread_about_means(&self, sums: &[f64], groups: &[Range<usize>]) -> Spread {
        let mut residuals = Vec::with_capacity(sums.len());
        // Each batch's size over the root of its group's: products of these measure how much of
        // the covariance at a lag is lost by subtracting an estimated mean.
        let mut weights = Vec::with_capacity(sums.len());
        for group in groups {
            let sums = &sums[group.clone()];
            let sizes = &self.sizes[group.clone()];
            let size: f64 = sizes.iter().sum();
            let mean = sums.iter().sum::<f64>() / size;
            residuals.extend(sums.iter().zip(sizes).map(|(sum, size)| sum - size * mean));
            weights.extend(sizes.iter().map(|part| part / size.sqrt()));
        }
        let samples = self.samples();
        let mut total = self.lagged(&residuals, 0);
        let mut lost = self.lagged(&weights, 0) / samples;
        let longest = self.runs.iter().map(Range::len).max().unwrap_or(0);
        let last_lag = if self.correlated { longest } else { 0 };
        // Geyer's pairs are lags (0, 1), (2, 3), …, and the first always counts.
        for first in (0..last_lag).step_by(2) {
            let pair = |series: &[f64]| -> f64 {
                (first.max(1)..first + 2).map(|lag| 2.0 * self.lagged(series, lag)).sum()
            };
            let gain = pair(&residuals);
            let loss = pair(&weights) / samples;
            if (first > 0 && gain <= 0.0) || lost + loss > 0.75 {
                break;
            }
            total += gain;
            lost += loss;
        }
        Spread {
            variance: total.max(0.0) / (1.0 - lost) / (samples * samples),
            freedom: groups.len() as f64 * (1.0 / lost - 1.0),
        }
    }

    /// The sum of the products of entries that lie `lag` apart in one run.
    fn lagged(&self, series: &[f64], lag: usize) -> f64 {
        let runs = self.runs.iter().filter(|run| run.len() > lag).map(|run| &series[run.clone()]);
        runs.map(|run| run.iter().zip(&run[lag..]).map(|(a, b)| a * b).sum::<f64>()).sum()
    }

    /// The spread of the mean of a series whose samples have this variance. It is exact for
    /// independent samples, and a chain is never taken to do better than they would.
    pub fn spread_given(&self, sums: &[f64], variance: f64) -> Spread {
        let samples = self.samples();
        let independent = Spread { variance: variance / samples, freedom: samples - 1.0 };
        if !self.correlated {
            return independent;
        }
        let spread = self.spread(sums);
        Spread { variance: spread.variance.max(independent.variance), ..spread }
    }

    /// The standard error. A chain's is widened by Student's t at 95% over 1.96, to second order,
    /// because it rests on fewer degrees of freedom than the number of samples suggests.
    pub fn error(&self, spread: Spread) -> f64 {
        spread.variance.sqrt() * if self.correlated { student_factor(spread.freedom) } else { 1.0 }
    }
}

/// Student's t at 95% over 1.96, to second order.
pub(crate) fn student_factor(freedom: f64) -> f64 {
    let ([first, second], inverse) = (STUDENT_TERMS, 1.0 / freedom.max(1.0));
    1.0 + first * inverse + second * inverse * inverse
}

/// The batch sums of several series.
pub(crate) struct Table {
    width: usize,
    sums: Vec<f64>,
}

impl Table {
    pub fn new(batching: &Batching, width: usize) -> Self {
        Self { width, sums: vec![0.0; batching.sizes.len() * width] }
    }

    pub fn row(&mut self, batch: usize) -> &mut [f64] {
        &mut self.sums[batch * self.width..][..self.width]
    }

    pub fn rows(&self) -> impl Iterator<Item = &[f64]> {
        self.sums.chunks(self.width)
    }

    pub fn column(&self, series: usize) -> Vec<f64> {
        self.rows().map(|row| row[series]).collect()
    }
}
