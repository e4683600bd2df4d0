//! Running a unit of a midpoint or fvar job for its samples: a thin layer over [`RowExecutor`].
#![deprecated(since = "0.1.2", note = "use `RowExecutor`")]
#![allow(deprecated)]

use std::ops::ControlFlow;

use slelab_models::released::sample_of;
use slelab_models::{Sample, Simd, prepare};
use slelab_shared::unit::{Lease, UnitResult};

use crate::RowExecutor;

/// A [`RowWatcher`](crate::RowWatcher) that is shown samples.
pub type Watcher<'a> = dyn FnMut(u64, f64, Option<&Sample>) -> ControlFlow<()> + 'a;

/// A unit panicked, or could not be started.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct Crash(pub String);

/// Runs units, and keeps the last one's kernel for the next.
pub struct Executor(RowExecutor);

impl Executor {
    /// One that holds no kernel yet.
    pub fn new(simd: Simd) -> Self {
        Self(RowExecutor::new(simd.into()))
    }

    /// Runs the unit to its end, or until `watcher` breaks. It makes at least one tick.
    pub fn run(&mut self, lease: &Lease, watcher: &mut Watcher<'_>) -> Result<UnitResult, Crash> {
        let measure =
            prepare(&lease.parameters).map_err(|error| Crash(error.to_string()))?.facts.measure;
        let result = self.0.run(lease, &mut |done, seconds, row| {
            watcher(done, seconds, row.map(|row| sample_of(&measure, row)).as_ref())
        });
        Ok(UnitResult::from_rows(result.map_err(|failure| Crash(failure.message))?, &measure))
    }
}
