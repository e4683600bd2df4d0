//! The laws of a job's observables: exactly for fvar, and as CDFs to plot.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use slelab_models::Role;

use crate::analysis::unscaled;
use crate::grid::{AT_ONCE, Grid};
use crate::tally::Tally;
use crate::{Error, RowSource};

/// The CDF of fvar keeps every step if it has at most this many.
const STEPS: usize = 400;

/// The curves that have `n` whole chords at one `dt`.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Bin {
    /// The time that a chord stands for.
    pub dt: f64,
    /// The number of whole chords.
    pub n: u32,
    /// n·dt.
    pub fvar: f64,
    /// The number of curves.
    pub count: u64,
}

/// An empirical CDF at a few hundred of its steps, or at none if there is no sample.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Cdf {
    /// Values that occur, ascending.
    pub at: Vec<f64>,
    /// The share of the measured curves at or below each.
    pub share: Vec<f64>,
}

/// The occupied bins of an fvar job, in the job's order of `dt` and then by `n`.
pub fn chord_counts(source: &dyn RowSource) -> Result<Vec<Bin>, Error> {
    if !source.description().abilities.counts_chords {
        return Err(Error::Unfit("only an fvar job has a histogram".into()));
    }
    Ok(bins(source)?.concat())
}

/// The CDF of each of a job's main observables, in their order.
pub fn cdfs(source: &dyn RowSource) -> Result<Vec<Cdf>, Error> {
    if source.description().abilities.counts_chords {
        return Ok(bins(source)?.iter().map(|bins| steps(bins)).collect());
    }
    let mut all = Vec::new();
    for observables in source.description().of_role(Role::Main).chunks(AT_ONCE) {
        let tally = Tally::take(source, observables.to_vec())?;
        if tally.measured == 0 {
            all.extend(observables.iter().map(|_| Cdf::default()));
        } else {
            let grids = Grid::fill(&[&tally])?;
            all.extend(grids.iter().map(|grid| Cdf { at: grid.points(), share: grid.cdf(0) }));
        }
    }
    Ok(all)
}

fn bins(source: &dyn RowSource) -> Result<Vec<Vec<Bin>>, Error> {
    let observables = source.description().of_role(Role::Main);
    let dts: Vec<_> = observables.iter().map(|each| each.factor).collect();
    let tally = Tally::take(source, observables.iter().map(unscaled).collect())?;
    let mut counts = vec![BTreeMap::new(); dts.len()];
    tally.scan(|_, chords| {
        for (counts, &n) in counts.iter_mut().zip(chords) {
            *counts.entry(n as u32).or_insert(0) += 1;
        }
    })?;
    let bin = |dt: f64, (n, count): (u32, u64)| Bin { dt, n, fvar: f64::from(n) * dt, count };
    let each = dts.iter().zip(counts);
    Ok(each.map(|(&dt, counts)| counts.into_iter().map(|entry| bin(dt, entry)).collect()).collect())
}

fn steps(bins: &[Bin]) -> Cdf {
    let total: u64 = bins.iter().map(|bin| bin.count).sum();
    let stride = bins.len().div_ceil(STEPS);
    let mut cdf = Cdf::default();
    let mut passed = 0;
    for (index, bin) in bins.iter().enumerate() {
        passed += bin.count;
        if index % stride == 0 || passed == total {
            cdf.at.push(bin.fvar);
            cdf.share.push(passed as f64 / total as f64);
        }
    }
    cdf
}
