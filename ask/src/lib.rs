//! What a user can ask of slelab: of a store, or of their own curves and fields. The command and the
//! Python package are thin over it.
//!
//! Nothing here is kept from one release to the next. Other programs should use `slelab-models`,
//! `slelab-curves` and `slelab-stats`.

#![doc(hidden)]

pub mod across;
pub mod analysis;
pub mod answer;
pub mod client;
pub mod contours;
pub mod digest;
pub mod failure;
pub mod fields;
pub mod files;
pub mod fits;
pub mod folder;
pub mod known;
pub mod loops;
pub mod measuring;
pub mod note;
pub mod numbers;
pub mod output;
pub mod overview;
mod place;
mod portraits;
pub mod recompute;
pub mod report;
pub mod show;
pub mod subject;
pub mod table;
pub mod transfer;
pub mod verdict;

pub use self::place::Place;
