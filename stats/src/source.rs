//! Where samples come from.

use slelab_models::{Facts, Sample};

/// A job's samples. Every scan gives the same ones.
pub trait Source {
    /// The job's description. With a `schedule`, the samples come from Markov chains.
    fn facts(&self) -> &Facts;

    /// Visits each sample with the number of its chain: chain after chain, each in order.
    /// Independent samples are all of chain 0.
    fn scan(&self, visit: &mut dyn FnMut(u32, &Sample)) -> Result<(), Error>;
}

/// Samples that are at hand.
#[derive(Clone, Debug)]
pub struct InMemory {
    /// The job's description.
    pub facts: Facts,
    /// The samples of each chain, in order.
    pub chains: Vec<Vec<Sample>>,
}

impl Source for InMemory {
    fn facts(&self) -> &Facts {
        &self.facts
    }

    fn scan(&self, visit: &mut dyn FnMut(u32, &Sample)) -> Result<(), Error> {
        for (chain, samples) in (0..).zip(&self.chains) {
            samples.iter().for_each(|sample| visit(chain, sample));
        }
        Ok(())
    }
}

/// Why there is no result.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Error {
    /// The samples could not be read.
    #[error("{0}")]
    Source(String),
    /// The samples cannot answer the question.
    #[error("{0}")]
    Unfit(String),
}
