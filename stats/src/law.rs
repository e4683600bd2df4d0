//! The law of a job's observables at the knots of a grid, with random replicas of its sampling error.
//!
//! A replica is a multiplier bootstrap: the sum over blocks of samples of the block's residual
//! times a standard normal. It has the correlations between knots, and between observables, that
//! a gap's p-value and an extrapolation's error depend on. Its size is set by [`crate::batches`].

use std::f64::consts::TAU;

use slelab_models::{Key, Stream};

use crate::Error;
use crate::batches::{Batching, Table};
use crate::grid::Grid;
use crate::tally::Tally;

pub(crate) const REPLICAS: usize = 400;

/// The law of one observable.
pub(crate) struct Law {
    /// The CDF at each knot, and last the mean.
    pub values: Vec<f64>,
    /// Their standard errors.
    pub errors: Vec<f64>,
    /// Draws of the error of `values`.
    pub replicas: Vec<Vec<f64>>,
    /// How many independent samples would give a CDF as good.
    pub effective_size: f64,
}

impl Law {
    /// The law of each observable in job number `job` of the grids.
    pub fn gather(tally: &Tally<'_>, grids: &[Grid], job: usize) -> Result<Vec<Self>, Error> {
        let batching = Batching::new(&tally.lengths, tally.correlated());
        let mut sums: Vec<_> = grids.iter().map(|grid| KnotSums::new(&batching, grid)).collect();
        tally.scan(|place, values| {
            let batch = batching.batch(place);
            for (i, sums) in sums.iter_mut().enumerate() {
                sums.add(batch, grids[i].cell(values[i]), values[i] - tally.means[i]);
            }
        })?;
        let cdfs: Vec<_> = grids.iter().map(|grid| grid.cdf(job)).collect();
        sums.iter_mut().zip(&cdfs).for_each(|(sums, cdf)| sums.make_residuals(&batching, cdf));

        // Blocks as long as the slowest observable's memory are nearly independent.
        let freedom = |i: usize| batching.spread(&sums[i].table.column(cdfs[i].len())).freedom;
        let blocks = ((0..grids.len()).map(freedom).fold(f64::INFINITY, f64::min) as usize)
            .clamp(32, 128)
            / 4
            * 4;
        let mut stream = Key::from_seed(0).stream(job as u64);
        let multipliers: Vec<Vec<_>> =
            (0..REPLICAS).map(|_| (0..blocks).map(|_| normal(&mut stream)).collect()).collect();
        let law = |i: usize| Self::new(&batching, &sums[i], &cdfs[i], tally.means[i], &multipliers);
        Ok((0..grids.len()).map(law).collect())
    }

    /// The same for independent samples, without replicas.
    pub fn of_independent(
        tally: &Tally<'_>,
        grids: &[Grid],
        job: usize,
    ) -> Result<Vec<Self>, Error> {
        let mut squares = vec![0.0; grids.len()];
        tally.scan(|_, values| {
            for ((sum, value), mean) in squares.iter_mut().zip(values).zip(&tally.means) {
                *sum += (value - mean) * (value - mean);
            }
        })?;
        let n = tally.measured as f64;
        let law = |i: usize| {
            let cdf = grids[i].cdf(job);
            let errors = cdf.iter().map(|share| (share * (1.0 - share) / n).sqrt());
            Self {
                errors: errors.chain([(squares[i] / (n - 1.0) / n).sqrt()]).collect(),
                values: cdf.into_iter().chain([tally.means[i]]).collect(),
                replicas: Vec::new(),
                effective_size: n,
            }
        };
        Ok((0..grids.len()).map(law).collect())
    }

    fn new(
        batching: &Batching,
        sums: &KnotSums,
        cdf: &[f64],
        mean: f64,
        multipliers: &[Vec<f64>],
    ) -> Self {
        let (n, knots) = (batching.samples(), cdf.len());
        let mut replicas = sums.bootstrap(batching, multipliers);
        let drawn = scatter(&replicas);
        let spread = |series, variance| batching.spread_given(&sums.table.column(series), variance);

        // The CDF's autocorrelation time, pooled over its deciles.
        let (mut independent, mut correlated, mut widened, mut resampled) = (0.0, 0.0, 0.0, 0.0);
        for decile in 1..10 {
            let knot = cdf.partition_point(|&share| share < f64::from(decile) / 10.0);
            let variance = cdf[knot] * (1.0 - cdf[knot]);
            let spread = spread(knot, variance);
            independent += variance / n;
            correlated += spread.variance;
            widened += batching.error(spread) * batching.error(spread);
            resampled += drawn[knot] * drawn[knot];
        }
        let ratio = |above: f64, below: f64| if below > 0.0 { above / below } else { 1.0 };
        let mean_error = batching.error(spread(knots, sums.squares / (n - 1.0)));
        let scales = (ratio(widened, resampled).sqrt(), ratio(mean_error, drawn[knots]));
        for replica in &mut replicas {
            replica[..knots].iter_mut().for_each(|error| *error *= scales.0);
            replica[knots] *= scales.1;
        }

        let errors = cdf.iter().zip(&drawn).map(|(share, drawn)| {
            if batching.correlated { drawn * scales.0 } else { (share * (1.0 - share) / n).sqrt() }
        });
        Self {
            values: cdf.iter().copied().chain([mean]).collect(),
            errors: errors.chain([mean_error]).collect(),
            replicas,
            effective_size: n / ratio(correlated, independent),
        }
    }

    pub fn knots(&self) -> usize {
        self.values.len() - 1
    }

    pub fn mean(&self) -> f64 {
        self.values[self.knots()]
    }

    pub fn mean_error(&self) -> f64 {
        self.errors[self.knots()]
    }
}

/// The root mean square of each entry over the replicas.
pub(crate) fn scatter(replicas: &[Vec<f64>]) -> Vec<f64> {
    let entry = |k: usize| replicas.iter().map(|replica| replica[k] * replica[k]).sum::<f64>();
    (0..replicas[0].len()).map(|k| (entry(k) / replicas.len() as f64).sqrt()).collect()
}

pub(crate) fn add_scaled(sums: &mut [f64], factor: f64, terms: &[f64]) {
    sums.iter_mut().zip(terms).for_each(|(sum, term)| *sum += factor * term);
}

fn normal(stream: &mut Stream) -> f64 {
    (-2.0 * libm::log(stream.uniform())).sqrt() * libm::cos(TAU * stream.uniform())
}

/// For each batch, a sum at each knot and last the sum of deviations from the mean.
struct KnotSums {
    table: Table,
    knots: usize,
    /// The first knot at or above each cell.
    knot_of: Vec<u16>,
    squares: f64,
}

impl KnotSums {
    fn new(batching: &Batching, grid: &Grid) -> Self {
        let mut knot_of = Vec::with_capacity(grid.cells());
        (0..).zip(&grid.knots).for_each(|(knot, &cell)| knot_of.resize(cell + 1, knot));
        let knots = grid.knots.len();
        Self { table: Table::new(batching, knots + 1), knots, knot_of, squares: 0.0 }
    }

    fn add(&mut self, batch: usize, cell: usize, deviation: f64) {
        let row = self.table.row(batch);
        row[usize::from(self.knot_of[cell])] += 1.0;
        row[self.knots] += deviation;
        self.squares += deviation * deviation;
    }

    /// Turns counts between knots into counts up to each knot, less their expectation.
    fn make_residuals(&mut self, batching: &Batching, cdf: &[f64]) {
        for (batch, size) in batching.sizes.iter().enumerate() {
            let mut count = 0.0;
            for (entry, share) in self.table.row(batch).iter_mut().zip(cdf) {
                count += *entry;
                *entry = count - size * share;
            }
        }
    }

    fn bootstrap(&self, batching: &Batching, multipliers: &[Vec<f64>]) -> Vec<Vec<f64>> {
        let zeros = vec![0.0; self.knots + 1];
        let (count, weight) = (multipliers[0].len(), 1.0 / batching.samples());
        let mut blocks = vec![zeros.clone(); count];
        for (batch, row) in self.table.rows().enumerate() {
            add_scaled(&mut blocks[batch * count / batching.sizes.len()], weight, row);
        }
        let draw = |multipliers: &Vec<f64>| {
            let mut replica = zeros.clone();
            // Four blocks at a time, to load and store the replica less often.
            for (m, [a, b, c, d]) in multipliers.chunks(4).zip(blocks.as_chunks().0) {
                let (m, terms) = ([m[0], m[1], m[2], m[3]], a.iter().zip(b).zip(c).zip(d));
                for (sum, (((a, b), c), d)) in replica.iter_mut().zip(terms) {
                    *sum += m[0] * a + m[1] * b + m[2] * c + m[3] * d;
                }
            }
            replica
        };
        multipliers.iter().map(draw).collect()
    }
}
