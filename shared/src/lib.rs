//! What slelab's coordinator, workers and clients agree on.
//!
//! A [`campaign`] file names jobs. Each job has a [key](job_key) and is cut into [`unit`]s, which
//! travel in the form of [`wire`]. An [`access`] file says where the coordinator is.

pub mod access;
pub mod campaign;
pub mod files;
pub mod limits;
mod released;
#[doc(hidden)]
pub mod scalar;
mod seed;
pub mod suggest;
pub mod text;
pub mod unit;
pub mod wire;

pub use seed::job_key;

/// This release of slelab.
pub const RELEASE: &str = env!("CARGO_PKG_VERSION");

/// The most threads in one worker.
pub const MOST_THREADS: u32 = 4096;

/// The name of this host.
pub fn host_name() -> String {
    gethostname::gethostname().to_string_lossy().into_owned()
}
