//! Means and variances of a job's observables, with their errors.

use crate::Error;
use crate::batches::{Layout, Table};
use crate::census::{Census, Place};

/// The estimates for one observable.
#[derive(Clone, Copy, Default)]
pub(super) struct Observable {
    pub mean: Option<f64>,
    pub error: Option<f64>,
    pub variance: Option<f64>,
    pub variance_error: Option<f64>,
    pub autocorrelation_time: Option<f64>,
    pub effective_size: Option<f64>,
}

/// The estimates for each observable, and the sums behind them.
pub(super) struct Moments {
    pub observables: Vec<Observable>,
    pub layout: Layout,
    /// Batch sums of each observable's deviation from its mean.
    pub deviations: Table,
    /// Batch sums of their squares.
    pub squares: Table,
    pub ends: Option<Ends>,
}

/// Deviations in the first tenth of every chain, and in its last half.
pub(super) struct Ends {
    pub early_samples: f64,
    pub early: Vec<f64>,
    pub late_layout: Layout,
    pub late: Table,
}

impl Moments {
    pub fn gather(census: &Census<'_>) -> Result<Self, Error> {
        let width = census.means.len();
        let layout = Layout::new(&census.lengths, census.correlated());
        let (mut deviations, mut squares) =
            (Table::new(&layout, width), Table::new(&layout, width));
        let mut fourths = vec![0.0; width];
        let mut ends = census.correlated().then(|| Ends::new(census));
        let mut centred = vec![0.0; width];
        census.scan(|place, values| {
            let batch = layout.batch(place);
            let (deviations, squares) = (deviations.row(batch), squares.row(batch));
            for i in 0..width {
                centred[i] = values[i] - census.means[i];
                let square = centred[i] * centred[i];
                deviations[i] += centred[i];
                squares[i] += square;
                fourths[i] += square * square;
            }
            if let Some(ends) = &mut ends {
                ends.add(place, census.lengths[place.chain], &centred);
            }
        })?;

        let n = census.measured as f64;
        let observables = (0..width).map(|i| {
            let mean = (census.measured > 0).then_some(census.means[i]);
            if census.measured < 2 {
                return Observable { mean, ..Observable::default() };
            }
            let squares = squares.column(i);
            let variance = squares.iter().sum::<f64>() / (n - 1.0);
            let spread = layout.spread_given(&deviations.column(i), variance);
            let time = if variance > 0.0 { spread.variance / (variance / n) } else { 1.0 };
            // n times the variance of the sample variance of independent samples.
            let scatter = fourths[i] / n - variance * variance * (n - 3.0) / (n - 1.0);
            Observable {
                mean,
                error: Some(layout.error(spread)),
                // Correlated samples scatter about their own mean by less than about the true one.
                variance: Some(variance + (spread.variance - variance / n)),
                variance_error: Some(layout.error(layout.spread_given(&squares, scatter.max(0.0)))),
                autocorrelation_time: Some(time),
                effective_size: Some(n / time),
            }
        });
        Ok(Self { observables: observables.collect(), layout, deviations, squares, ends })
    }
}

impl Ends {
    fn new(census: &Census<'_>) -> Self {
        let halves: Vec<_> = census.lengths.iter().map(|length| length.div_ceil(2)).collect();
        let (width, late_layout) = (census.means.len(), Layout::new(&halves, true));
        let late = Table::new(&late_layout, width);
        Self { early_samples: 0.0, early: vec![0.0; width], late_layout, late }
    }

    fn add(&mut self, place: Place, length: u64, deviations: &[f64]) {
        let sums = if let Some(position) = place.position.checked_sub(length / 2) {
            self.late.row(self.late_layout.batch(Place { position, ..place }))
        } else if place.position < length.div_ceil(10) {
            self.early_samples += 1.0;
            &mut self.early
        } else {
            return;
        };
        sums.iter_mut().zip(deviations).for_each(|(sum, deviation)| *sum += deviation);
    }
}
