//! Numbers that carry what is needed for the error of any sum of them.

use crate::law::add_scaled;

/// A number that depends on the samples.
#[derive(Clone)]
pub struct Noisy {
    pub value: f64,
    /// To first order it is a sum over batches of samples. These are its terms, up to a factor.
    pub influence: Vec<f64>,
}

impl Noisy {
    /// Σ weight·term, of at least one term.
    pub fn sum<'a>(terms: impl IntoIterator<Item = (f64, &'a Self)>) -> Self {
        let mut sum = Self { value: 0.0, influence: Vec::new() };
        for (weight, term) in terms {
            sum.value += weight * term.value;
            sum.influence.resize(term.influence.len(), 0.0);
            add_scaled(&mut sum.influence, weight, &term.influence);
        }
        sum
    }
}
