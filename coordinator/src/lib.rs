//! The coordinator: it splits budgets into units, keeps leases, stores results, and answers queries.
//!
//! All decisions are made by the *ledger*, a state machine without I/O. The *engine* feeds it events
//! and commits its decisions to the *store*, and the gRPC *services* are shells around the engine.
//! Nothing here knows one model, or one measurement, from another, but for sweeps over dx and what
//! serves release 0.1.0.

mod addresses;
mod connections;
mod credentials;
mod engine;
mod error;
mod keeper;
mod ledger;
mod local;
mod record;
mod released;
mod server;
mod service;
mod show;
mod source;
mod store;
mod threads;

use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Duration;

pub use error::Error;
pub use ledger::{Policy, UnitSize};
pub use local::Local;
#[allow(deprecated)]
pub use released::disk_needed;
pub use server::{Config, Coordinator};
pub use store::layout::size as store_size;
pub use store::pack::room_needed;
pub use store::restore::restore;

/// How a coordinator hands out work and looks after its store. None of it changes a result.
#[derive(Clone, Copy, Debug)]
pub struct Settings {
    /// About leases.
    pub policy: Policy,
    /// The time between automatic backups.
    pub backup_every: Duration,
    /// Work pauses when fewer bytes than this are free. By default a twentieth of the disk, or
    /// 256 MiB if that is less.
    pub reserve: Option<u64>,
}

fn random() -> Result<u64, Error> {
    getrandom::u64().map_err(|cause| Error::system("draw a random number", cause))
}

/// Nothing that these locks guard is left half changed by a panic.
fn hold<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Another process's text, fit for a log, a terminal and a record.
fn printable(text: &str) -> String {
    printable_start(text, 300)
}

fn printable_start(text: &str, most: usize) -> String {
    text.chars().take(most).map(|c| if c.is_control() { ' ' } else { c }).collect()
}

/// The same for a text of several lines. All but the first are indented, so that none can pass for
/// a line of the log.
fn printable_lines(text: &str) -> String {
    let line = |line| printable_start(line, 1000);
    text.lines().take(20).map(line).collect::<Vec<String>>().join("\n  ")
}

/// A future that is compiled in this crate. A plain one is compiled in each crate that awaits it.
type Boxed<'a, T> = std::pin::Pin<Box<dyn Future<Output = Result<T, Error>> + Send + 'a>>;
