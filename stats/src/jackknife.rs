//! The error of any function of a job's means.
//!
//! The function is taken with each batch left out in turn. Those changes stand for the batch sums of a
//! series of its own, whose error is found as that of a mean is. So it holds for Markov chains too.

use serde::{Deserialize, Serialize};
use slelab_models::Role;

use crate::batches::{Batching, Table};
use crate::tally::Tally;
use crate::{Error, RowSource};

/// A job's means, and its batches.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Jackknife {
    names: Vec<String>,
    means: Vec<f64>,
    /// For each batch, the sum of each observable's deviations.
    deviations: Vec<Vec<f64>>,
    lengths: Vec<u64>,
    is_correlated: bool,
}

impl Jackknife {
    /// Of every observable that is averaged.
    pub fn of(source: &dyn RowSource) -> Result<Self, Error> {
        let observables =
            [Role::Main, Role::Extra].map(|role| source.description().of_role(role)).concat();
        let tally = Tally::take(source, observables)?;
        if tally.observables.is_empty() || tally.measured < 2 || source.is_clustered() {
            return Err(Error::Unfit(
                "it takes a job with means, and with at least 2 measured samples".into(),
            ));
        }
        let batching = tally.batching();
        let mut deviations = Table::new(&batching, tally.means.len());
        tally.scan(|place, values| {
            let sums = deviations.row(batching.batch(place)).iter_mut();
            sums.zip(values)
                .zip(&tally.means)
                .for_each(|((sum, value), mean)| *sum += value - mean);
        })?;
        Ok(Self {
            names: tally.observables.iter().map(|each| each.name.clone()).collect(),
            deviations: deviations.rows().map(<[f64]>::to_vec).collect(),
            is_correlated: tally.correlated(),
            means: tally.means,
            lengths: tally.lengths,
        })
    }

    /// The observables, in the order in which a function is given their means.
    pub fn names(&self) -> &[String] {
        &self.names
    }

    /// The function of the means, and its standard error. That is NaN if the function is not finite
    /// near the means.
    pub fn estimate<E>(
        &self,
        mut function: impl FnMut(&[f64]) -> Result<f64, E>,
    ) -> Result<(f64, f64), E> {
        let batching = Batching::new(&self.lengths, self.is_correlated);
        let value = function(&self.means)?;
        let mut changes = Vec::new();
        for (deviations, size) in self.deviations.iter().zip(&batching.sizes) {
            let others = batching.samples() - size;
            let without = self.means.iter().zip(deviations).map(|(mean, sum)| mean - sum / others);
            changes.push(others * (value - function(&Vec::from_iter(without))?));
        }
        let is_sound = changes.len() == batching.sizes.len()
            && changes.iter().all(|change| change.is_finite());
        Ok((value, if is_sound { batching.error(batching.spread(&changes)) } else { f64::NAN }))
    }
}
