//! The user's own curves: read from files as people save them, and measured as the models' curves are.
//!
//! [`read`] parses a file once, into temporary files. Each measurement is a pass over those, so
//! memory grows with neither the curves' length nor their number. Only [`loewner`] holds whole curves,
//! a few at a time, and 24 bytes for each of the others. A [`field`] is held whole.
//!
//! ```
//! use slelab_curves::{Options, read, variation};
//!
//! let reading = read(&mut "x;y\n0;0\n1,5;2\n".as_bytes(), &Options::default())?;
//! let table = variation::table(&reading.curves, 1.0, &[0.4])?;
//! assert_eq!(slelab_stats::analyse(&table)?.observables[0].mean, Some(6.0 * 0.4));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod archive;
#[doc(hidden)]
pub mod bulk;
mod chord;
mod curves;
pub mod dimension;
pub mod field;
mod file;
pub mod loewner;
pub mod midpoint;
mod pool;
mod read;
mod released;
mod shape;
mod table;
mod tape;
pub mod variation;

pub use curves::{Curve, Curves};
#[doc(hidden)]
pub use file::Input;
pub use file::is_decoding;
pub use pool::Pool;
#[doc(hidden)]
pub use read::{Choice, read_as};
pub use read::{Column, Decimal, Options, Reading, read};
#[allow(deprecated)]
pub use released::Samples;
pub use shape::{Shape, fault_of};
pub use table::Table;

/// Why curves were not read, or not measured.
#[derive(Debug, thiserror::Error)]
pub enum Error {
    /// A line of the file, counted from 1, is at fault.
    #[error("line {0}: {1}")]
    Line(u64, String),
    /// The file as a whole is, or what was asked of it.
    #[error("{0}")]
    Unfit(String),
    /// A temporary file failed.
    #[error("cannot use a temporary file in {}, which TMPDIR can change: {}", std::env::temp_dir().display(), .0)]
    Temporary(std::io::Error),
}

type Result<T> = std::result::Result<T, Error>;

/// A number for a message, to three figures.
pub fn rough(number: f64) -> String {
    slelab_models::rough(number)
}
