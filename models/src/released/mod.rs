//! The first interface to the models, which knows midpoints and fractal variation alone.
//!
//! It is a thin layer over [`Study`](crate::Study) and its rows. Its types are at the root of the
//! crate, and the functions here go between the two.
#![deprecated(since = "0.1.2", note = "use `Study`, its `Runner` and its rows")]

pub(crate) mod adapter;
pub(crate) mod experiment;
pub(crate) mod lattice;
pub(crate) mod models;
mod rows;
pub(crate) mod sample;

pub use self::rows::{description_of, facts_of, row_of, rows_of, sample_of};
