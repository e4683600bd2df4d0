//! Means and variances of a job's observables, with their errors.

use serde::{Deserialize, Serialize};
use slelab_models::{Observable, Role};

use crate::Error;
use crate::batches::{Batching, Position, Table};
use crate::tally::Tally;

/// The estimates for one observable. The mean takes one sample, and all else two.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Moments {
    /// The observable's name.
    pub name: String,
    /// The key and the value at which it is taken, if it is one of a series.
    pub scale: Option<(String, f64)>,
    /// Whether it is plotted and compared.
    pub is_main: bool,
    /// The mean.
    pub mean: Option<f64>,
    /// Its error.
    pub mean_error: Option<f64>,
    /// The variance.
    pub variance: Option<f64>,
    /// Its error.
    pub variance_error: Option<f64>,
    /// 1 + 2 Σ ρ(t), in samples: 1 if they are independent.
    pub autocorrelation_time: Option<f64>,
    /// The number of measured curves over the autocorrelation time.
    pub effective_size: Option<f64>,
}

/// The sums behind the estimates.
pub(super) struct Sums {
    pub batching: Batching,
    /// Batch sums of each observable's deviation from its mean.
    pub deviations: Table,
    /// Batch sums of their squares.
    pub squares: Table,
    /// Sums of their fourth powers.
    pub fourths: Vec<f64>,
    pub ends: Option<Ends>,
}

/// Deviations in the first tenth of every chain, and in its last half.
pub(super) struct Ends {
    pub early_samples: f64,
    pub early: Vec<f64>,
    pub late_batching: Batching,
    pub late: Table,
}

impl Sums {
    pub fn gather(tally: &Tally<'_>) -> Result<Self, Error> {
        let width = tally.means.len();
        let batching = tally.batching();
        let mut deviations = Table::new(&batching, width);
        let mut squares = Table::new(&batching, width);
        let mut fourths = vec![0.0; width];
        let mut ends = tally.correlated().then(|| Ends::new(tally));
        let mut centred = vec![0.0; width];
        tally.scan(|place, values| {
            let batch = batching.batch(place);
            let deviations = deviations.row(batch);
            let squares = squares.row(batch);
            for i in 0..width {
                centred[i] = values[i] - tally.means[i];
                let square = centred[i] * centred[i];
                deviations[i] += centred[i];
                squares[i] += square;
                fourths[i] += square * square;
            }
            if let Some(ends) = &mut ends {
                ends.add(place, tally.lengths[place.chain], &centred);
            }
        })?;
        Ok(Self { batching, deviations, squares, fourths, ends })
    }

    /// The estimates for the observable in this place, which was summed without its factor.
    pub fn moments(&self, tally: &Tally<'_>, place: usize, observable: &Observable) -> Moments {
        let n = tally.measured as f64;
        let factor = observable.factor;
        let batching = &self.batching;
        let named = Moments {
            name: observable.name.clone(),
            scale: observable.scale.map(|(key, value)| (key.to_owned(), value)),
            is_main: observable.role == Role::Main,
            mean: (tally.measured > 0).then(|| tally.means[place] * factor),
            ..Moments::default()
        };
        if tally.measured < 2 {
            return named;
        }
        let squares = self.squares.column(place);
        let variance = squares.iter().sum::<f64>() / (n - 1.0);
        let spread = batching.spread_given(&self.deviations.column(place), variance);
        let time = if variance > 0.0 { spread.variance / (variance / n) } else { 1.0 };
        // n times the variance of the sample variance of independent samples.
        let scatter = self.fourths[place] / n - variance * variance * (n - 3.0) / (n - 1.0);
        let variance_error = batching.error(batching.spread_given(&squares, scatter.max(0.0)));
        Moments {
            mean_error: Some(batching.error(spread) * factor),
            // Correlated samples scatter about their own mean by less than about the true one.
            variance: Some((variance + (spread.variance - variance / n)) * factor * factor),
            variance_error: Some(variance_error * factor * factor),
            autocorrelation_time: Some(time),
            effective_size: Some(n / time),
            ..named
        }
    }
}

impl Ends {
    fn new(tally: &Tally<'_>) -> Self {
        let halves: Vec<_> = tally.lengths.iter().map(|length| length.div_ceil(2)).collect();
        let width = tally.means.len();
        let late_batching = Batching::new(&halves, true);
        let late = Table::new(&late_batching, width);
        Self { early_samples: 0.0, early: vec![0.0; width], late_batching, late }
    }

    fn add(&mut self, place: Position, length: u64, deviations: &[f64]) {
        let sums = if let Some(position) = place.position.checked_sub(length / 2) {
            self.late.row(self.late_batching.batch(Position { position, ..place }))
        } else if place.position < length.div_ceil(10) {
            self.early_samples += 1.0;
            &mut self.early
        } else {
            return;
        };
        sums.iter_mut().zip(deviations).for_each(|(sum, deviation)| *sum += deviation);
    }
}
