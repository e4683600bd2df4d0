//! The first interface, which knows midpoints and fractal variation alone. It is a thin layer over
//! rows and their observables.
#![deprecated(
    since = "0.1.2",
    note = "use `analyse`, `cdfs`, `gaps` and `limit`, which take any rows"
)]
#![allow(deprecated)]

mod functions;
mod results;
mod source;

pub use self::functions::{
    compare, compare_extrapolated, distributions, extrapolate, histogram, summarise,
};
pub use self::results::{
    Comparison, Distributions, Estimates, Extrapolated, FvarCdf, MidpointSummary, Summary,
};
pub use self::source::{InMemory, Source};
