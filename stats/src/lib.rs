//! Statistics of a job's samples, with errors that hold for Markov chains too.
//!
//! Each function scans a [`Source`] a few times, in memory that does not grow with the number of
//! samples. Results depend on the samples alone. What cannot be estimated is `None`, never NaN.
//!
//! | function | gives |
//! |---|---|
//! | [`summarise`] | means, variances, the slope of fvar's variance, warnings |
//! | [`histogram`], [`distributions`] | the exact law of fvar; CDFs to plot |
//! | [`compare`] | the largest gaps between two jobs' midpoint CDFs, and their noise |
//! | [`extrapolate`], [`compare_extrapolated`] | SLE's midpoint law as dx → 0 |

mod batches;
mod census;
mod compare;
mod coordinates;
mod distance;
mod distributions;
mod extrapolate;
mod grid;
mod law;
mod source;
mod summary;

pub use compare::{Comparison, Difference, Gap, Verdict, compare};
pub use coordinates::Coordinates;
pub use distributions::{Bin, Cdf, Distributions, FvarCdf, distributions, histogram};
pub use extrapolate::{
    EXPONENTS, Extrapolated, Limit, Marginal, compare_extrapolated, extrapolate,
};
pub use source::{Error, InMemory, Source};
pub use summary::{Estimates, Fit, FvarRow, FvarSummary, MidpointSummary, Summary, summarise};
