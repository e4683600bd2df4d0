//! The coordinator: it splits budgets into units, keeps leases, stores results, and answers queries.
//!
//! All decisions are made by the *ledger*, a state machine without I/O. The *engine* feeds it events
//! and commits its decisions to the *store*, and the gRPC *services* are shells around the engine.
//! Nothing here knows one model from another.

mod addresses;
mod credentials;
mod engine;
mod error;
mod keeper;
mod ledger;
mod local;
mod record;
mod server;
mod service;
mod source;
mod store;

use std::time::Duration;

pub use error::Error;
pub use ledger::{Policy, UnitSize};
pub use local::{Local, restore};
pub use record::disk_needed;
pub use server::{Config, Coordinator};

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

/// Runs something that blocks. Unlike tokio's blocking tasks, it does not hold up the process's exit.
async fn detached<T: Send + 'static>(
    work: impl FnOnce() -> Result<T, Error> + Send + 'static,
) -> Result<T, Error> {
    let (reply, answer) = tokio::sync::oneshot::channel();
    let thread = std::thread::Builder::new().spawn(|| drop(reply.send(work())));
    thread.map_err(|cause| Error::system("start a thread", cause))?;
    answer.await.unwrap_or_else(|_| Err(Error::Damaged("sled cannot make sense of it".to_owned())))
}
