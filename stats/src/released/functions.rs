//! The statistics of samples.

use super::results::{Comparison, Distributions, Extrapolated, Summary};
use super::source::{AsRows, Source};
use crate::{Bin, Error, Limit, RowSource};

/// Estimates a job's means and variances, and looks for reasons to doubt them.
pub fn summarise(source: &dyn Source) -> Result<Summary, Error> {
    crate::analyse(&AsRows::new(source))?.summary().ok_or_else(only_midpoints)
}

/// The occupied bins of an fvar job, in the job's order of `dt` and then by `n`.
pub fn histogram(source: &dyn Source) -> Result<Vec<Bin>, Error> {
    crate::chord_counts(&AsRows::new(source))
}

/// The CDFs of a job of either kind.
pub fn distributions(source: &dyn Source) -> Result<Distributions, Error> {
    let rows = AsRows::new(source);
    Distributions::of(&crate::analyse(&rows)?, crate::cdfs(&rows)?).ok_or_else(only_midpoints)
}

/// Compares the midpoints of two jobs in one domain.
pub fn compare(a: &dyn Source, b: &dyn Source) -> Result<Comparison, Error> {
    crate::gaps(&AsRows::new(a), &AsRows::new(b), &[])?.comparison().ok_or_else(only_midpoints)
}

/// Extrapolates midpoint jobs that differ only in dx, given as (dx, job), to dx = 0.
pub fn extrapolate(sweep: &[(f64, &dyn Source)]) -> Result<Limit, Error> {
    with_rows(sweep, crate::limit)
}

/// Compares a job with the limit of a sweep. Nothing is fitted to that job.
pub fn compare_extrapolated(
    a: &dyn Source,
    sweep: &[(f64, &dyn Source)],
) -> Result<Extrapolated, Error> {
    let gaps = with_rows(sweep, |sweep| crate::gaps_to_limit(&AsRows::new(a), sweep))?;
    let (comparison, limit) = gaps.comparison().zip(gaps.limit).ok_or_else(only_midpoints)?;
    Ok(Extrapolated { comparison, limit })
}

fn with_rows<T>(
    sweep: &[(f64, &dyn Source)],
    work: impl FnOnce(&[(f64, &dyn RowSource)]) -> T,
) -> T {
    let jobs: Vec<_> = sweep.iter().map(|&(dx, job)| (dx, AsRows::new(job))).collect();
    work(&jobs.iter().map(|(dx, job)| (*dx, job as &dyn RowSource)).collect::<Vec<_>>())
}

fn only_midpoints() -> Error {
    Error::Unfit("only midpoint jobs can be compared, and one of these measures fvar".into())
}
