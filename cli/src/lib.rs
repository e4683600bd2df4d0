//! The `slelab` command. It is a library only so that the Python package can share it, and nothing
//! here is kept from one release to the next. Other programs should use `slelab-models`,
//! `slelab-curves` and `slelab-stats`.

#![doc(hidden)]

pub mod analysis;
pub mod answer;
pub mod args;
mod campaign_file;
pub mod client;
mod commands;
mod digest;
pub mod failure;
pub mod fields;
mod follow;
mod help;
pub mod input;
mod launch;
pub mod loops;
pub mod measuring;
pub mod note;
mod output;
pub mod overview;
mod portraits;
pub mod process;
pub mod recompute;
pub mod report;
pub mod show;
mod signals;
mod start;
pub mod subject;
pub mod table;
pub mod verdict;

pub use self::start::main;
