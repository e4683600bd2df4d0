//! Where samples come from.

use slelab_models::released::{description_of, row_of};
use slelab_models::{Description, Facts, Sample};

use crate::{Error, RowSource};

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

/// Samples, seen as rows.
pub(super) struct AsRows<'a> {
    source: &'a dyn Source,
    description: Description,
}

impl<'a> AsRows<'a> {
    pub fn new(source: &'a dyn Source) -> Self {
        let mut description = description_of(source.facts());
        // A summary has no place for the others, so nothing is asked of them.
        description.observables = description.of_role(slelab_models::Role::Main);
        Self { source, description }
    }
}

impl RowSource for AsRows<'_> {
    fn description(&self) -> &Description {
        &self.description
    }

    fn scan_rows(&self, visit: &mut dyn FnMut(u32, &[f64])) -> Result<(), Error> {
        let (measure, mut outcome) = (&self.source.facts().measure, Ok(()));
        self.source.scan(&mut |chain, sample| match row_of(measure, sample) {
            Some(row) => visit(chain, &row),
            None => {
                outcome =
                    Err(Error::Source("a sample is not of the kind that its job measures".into()));
            }
        })?;
        outcome
    }
}
