//! Statistics of a job's rows, with errors that hold for Markov chains too.
//!
//! Each function scans a [`RowSource`] a few times, in memory that does not grow with the number of
//! samples. Results depend on the samples alone. What cannot be estimated is `None`, never NaN.
//!
//! | function | gives |
//! |---|---|
//! | [`analyse`] | each observable's mean and variance, what else its measurement finds, and warnings |
//! | [`cdfs`], [`chord_counts`] | CDFs to plot; the exact law of fvar |
//! | [`gaps`] | the largest gaps between two jobs' CDFs, and their noise |
//! | [`limit`], [`gaps_to_limit`] | SLE's midpoint law as dx → 0 |
//! | [`KnownLaw::gaps`] | the largest gap between a job's CDF and a known one |
//! | [`PowerLaw::fit`] | an exponent, from the means of a sweep |
//! | [`Jackknife`] | the error of any function of a job's means |

mod analysis;
mod batches;
mod compare;
mod coordinates;
mod distance;
mod distributions;
mod extrapolate;
mod grid;
mod jackknife;
mod known;
mod ladder;
mod law;
mod noisy;
mod power;
mod released;
mod resolution;
mod rows;
#[doc(hidden)]
pub mod specimens;
mod tally;

pub use analysis::loops::LoopsSummary;
pub use analysis::{
    Analysis, BulkFindings, Estimate, Findings, Fit, FvarRow, FvarSummary, KappaSummary, Method,
    Moments, Plotted, SleVerdict, Test, analyse, analyse_with_warnings,
};
#[doc(hidden)]
pub use analysis::{bulk, loops};
pub use compare::{Difference, Gap, Gaps, Verdict, gaps};
pub use coordinates::Coordinates;
pub use distributions::{Bin, Cdf, cdfs, chord_counts};
pub use extrapolate::{EXPONENTS, Limit, Marginal, gaps_to_limit, limit};
pub use jackknife::Jackknife;
pub use known::KnownLaw;
pub use power::{PowerFit, PowerLaw, Towards};
#[allow(deprecated)]
pub use released::*;
pub use rows::{Error, RowSource};
