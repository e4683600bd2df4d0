//! The laws of a job's observables: exactly for fvar, and as CDFs to plot.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use slelab_models::Measure;

use crate::census::Census;
use crate::grid::Grid;
use crate::{Coordinates, Error, Source};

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

/// The CDFs of a job.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Distributions {
    /// Those of the midpoint's coordinates.
    Midpoint(Coordinates<Cdf>),
    /// Those of fvar, in the job's order of `dt`.
    Fvar(Vec<FvarCdf>),
}

/// An empirical CDF at a few hundred of its steps, or at none if there is no sample.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Cdf {
    /// Values that occur, ascending.
    pub at: Vec<f64>,
    /// The share of the measured curves at or below each.
    pub share: Vec<f64>,
}

/// The CDF of fvar at one `dt`.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct FvarCdf {
    /// The time that a chord stands for.
    pub dt: f64,
    /// The CDF.
    pub cdf: Cdf,
}

/// The occupied bins of an fvar job, in the job's order of `dt` and then by `n`.
pub fn histogram(source: &dyn Source) -> Result<Vec<Bin>, Error> {
    match &source.facts().measure {
        Measure::Fvar(dts) => Ok(bins(&Census::take(source)?, dts)?.concat()),
        Measure::Midpoint => Err(Error::Unfit("only an fvar job has a histogram".into())),
    }
}

/// The CDFs of a job of either kind.
pub fn distributions(source: &dyn Source) -> Result<Distributions, Error> {
    let census = Census::take(source)?;
    Ok(match &source.facts().measure {
        Measure::Fvar(dts) => {
            let cdf = |(&dt, bins): (_, Vec<_>)| FvarCdf { dt, cdf: steps(&bins, census.measured) };
            Distributions::Fvar(dts.iter().zip(bins(&census, dts)?).map(cdf).collect())
        }
        Measure::Midpoint if census.measured == 0 => Distributions::Midpoint(Default::default()),
        Measure::Midpoint => {
            let grids = Grid::tally(&[&census])?;
            let cdf = |i: usize| Cdf { at: grids[i].points(), share: grids[i].cdf(0) };
            Distributions::Midpoint(Coordinates::from_fn(cdf))
        }
    })
}

fn bins(census: &Census<'_>, dts: &[f64]) -> Result<Vec<Vec<Bin>>, Error> {
    let mut counts = vec![BTreeMap::new(); dts.len()];
    census.scan(|_, chords| {
        for (counts, &n) in counts.iter_mut().zip(chords) {
            *counts.entry(n as u32).or_insert(0) += 1;
        }
    })?;
    let bin = |dt: f64, (n, count): (u32, u64)| Bin { dt, n, fvar: f64::from(n) * dt, count };
    let each = dts.iter().zip(counts);
    Ok(each.map(|(&dt, counts)| counts.into_iter().map(|entry| bin(dt, entry)).collect()).collect())
}

fn steps(bins: &[Bin], total: u64) -> Cdf {
    let stride = bins.len().div_ceil(STEPS);
    let (mut cdf, mut passed) = (Cdf::default(), 0);
    for (index, bin) in bins.iter().enumerate() {
        passed += bin.count;
        if index % stride == 0 || passed == total {
            cdf.at.push(bin.fvar);
            cdf.share.push(passed as f64 / total as f64);
        }
    }
    cdf
}
