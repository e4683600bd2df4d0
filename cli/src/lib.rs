//! The `slelab` command. It is a library only so that the Python package can start it. Other programs
//! should use `slelab-models`, `slelab-curves` and `slelab-stats`.

#![doc(hidden)]

mod args;
mod campaign_file;
mod commands;
mod follow;
mod help;
mod input;
mod launch;
mod process;
mod progress;
mod signals;
mod start;
mod subject;
mod watch;

pub use self::start::main;
