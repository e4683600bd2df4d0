//! The curves of a stored job, one at a time.

use std::sync::atomic::Ordering;
use std::sync::{Mutex, PoisonError, mpsc};

use anyhow::Result;
use numpy::IntoPyArray;
use pyo3::prelude::*;

use crate::arrays::Flat;
use crate::call::{LOOK, Length, Stop, call, raise};
use crate::drawing::{Programs, each_curve, stored};
use crate::store::StorePaths;

/// A thread draws them a little ahead of their use.
#[pyclass(module = "slelab._lib")]
pub struct CurveStream {
    curves: Mutex<mpsc::Receiver<Result<Vec<f64>>>>,
    stop: Stop,
}

#[pymethods]
impl CurveStream {
    #[new]
    fn new(
        py: Python<'_>,
        job: (StorePaths, String, String),
        samples: (u64, Option<u64>),
        programs: Programs,
        threads: Option<usize>,
    ) -> PyResult<Self> {
        let (subject, samples) = call(py, Length::Long, move |_| stored(job, samples, &programs))?;
        let threads = Length::Long.threads(threads, samples.end - samples.start);
        let (sender, curves) = mpsc::sync_channel(2);
        let stop = subject.stop.clone();
        std::thread::Builder::new().spawn(move || {
            let send =
                |curve| sender.send(Ok(curve)).map_err(|_| anyhow::anyhow!("nobody waits for it"));
            if let Err(error) = each_curve(&subject, samples, threads, send) {
                let _ = sender.send(Err(error));
            }
        })?;
        Ok(Self { curves: Mutex::new(curves), stop })
    }

    fn __iter__(this: PyRef<'_, Self>) -> PyRef<'_, Self> {
        this
    }

    fn __next__<'py>(&self, py: Python<'py>) -> PyResult<Option<Flat<'py>>> {
        loop {
            match py.detach(|| {
                self.curves.lock().unwrap_or_else(PoisonError::into_inner).recv_timeout(LOOK)
            }) {
                Ok(curve) => return Ok(Some(curve.map_err(raise)?.into_pyarray(py))),
                Err(mpsc::RecvTimeoutError::Timeout) => py.check_signals()?,
                Err(mpsc::RecvTimeoutError::Disconnected) => return Ok(None),
            }
        }
    }
}

impl Drop for CurveStream {
    fn drop(&mut self) {
        self.stop.store(true, Ordering::Relaxed);
    }
}
