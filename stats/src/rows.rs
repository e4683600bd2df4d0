//! Where rows come from.

use slelab_models::{Description, Rows};

/// A job's rows. Every scan gives the same ones.
pub trait RowSource {
    /// What the rows hold. With a `schedule`, they come from Markov chains.
    fn description(&self) -> &Description;

    /// Whether the rows come in clusters, such as the curves of one field, within which they may be
    /// correlated in any way. A scan then gives the cluster's number in place of a chain's.
    fn is_clustered(&self) -> bool {
        false
    }

    /// Visits each row with the number of its chain: chain after chain, each in order.
    /// Independent samples are all of chain 0.
    fn scan_rows(&self, visit: &mut dyn FnMut(u32, &[f64])) -> Result<(), Error>;
}

/// Rows that are at hand, in the order of their numbers.
impl RowSource for (Description, Rows) {
    fn description(&self) -> &Description {
        &self.0
    }

    fn scan_rows(&self, visit: &mut dyn FnMut(u32, &[f64])) -> Result<(), Error> {
        let chains = self.0.schedule.map_or(1, |schedule| schedule.chains);
        for chain in 0..chains {
            let rows = self.1.iter().skip(chain as usize).step_by(chains as usize);
            rows.for_each(|row| visit(chain, row));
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
