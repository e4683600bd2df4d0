//! Working without the GIL, answering Ctrl-C, and turning errors and notes into Python's.

use std::ffi::CString;
use std::fmt::Display;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, mpsc};
use std::time::Duration;

use anyhow::Result;
use pyo3::exceptions::{PyMemoryError, PyRuntimeError, PyUserWarning, PyValueError};
use pyo3::prelude::*;
use slelab_ask::numbers::Limits;
use slelab_ask::{failure, note};
use slelab_models::Value;

pyo3::create_exception!(slelab, SlelabWarning, PyUserWarning, "A warning of the command line's.");
pyo3::import_exception!(slelab._errors, LackOfMemory);

/// The time between two looks for a signal.
pub const LOOK: Duration = Duration::from_millis(50);

/// It is set when nobody waits for the answer any more.
pub type Stop = Arc<AtomicBool>;

/// Whether work is surely over before a user would notice a wait.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Length {
    Short,
    Long,
}

impl Length {
    pub fn short_if(is_short: bool) -> Self {
        if is_short { Self::Short } else { Self::Long }
    }

    /// The threads that are worth starting, of those that were asked for or else of all.
    pub fn threads(self, asked: Option<usize>, tasks: u64) -> usize {
        match self {
            Self::Long if tasks > 1 => {
                asked.unwrap_or_else(|| slelab_worker::resources::threads() as usize)
            }
            _ => 1,
        }
    }
}

/// Settles that errors take no backtrace, while RUST_LIB_BACKTRACE says so. Taking one holds a lock of
/// the whole process, which a child that is forked meanwhile would wait for in vain.
#[pyfunction]
pub fn settle_backtraces() {
    drop(std::backtrace::Backtrace::capture());
}

/// Does some work, and raises its notes as warnings.
pub fn call<T: Send + 'static>(
    py: Python<'_>,
    length: Length,
    work: impl FnOnce(Stop) -> Result<T> + Send + 'static,
) -> PyResult<T> {
    let work = |stop| note::collect(|| work(stop));
    let (outcome, notes) = match length {
        Length::Short => py.detach(|| work(Stop::default())),
        Length::Long => on_a_thread(py, work)?,
    };
    let answer = outcome.map_err(raise)?;
    for note in notes {
        let text = note.strip_prefix("warning: ").unwrap_or(&note).replace('\0', " ");
        PyErr::warn(py, &py.get_type::<SlelabWarning>(), &CString::new(text)?, 2)?;
    }
    Ok(answer)
}

/// After a signal the thread is left to end by itself, which it does at its next curve or field. No
/// thread is kept between calls, so a process may fork.
fn on_a_thread<T: Send + 'static>(
    py: Python<'_>,
    work: impl FnOnce(Stop) -> T + Send + 'static,
) -> PyResult<T> {
    let (stop, (reply, answer)) = (Stop::default(), mpsc::channel());
    let theirs = stop.clone();
    let thread = std::thread::Builder::new().spawn(move || drop(reply.send(work(theirs))))?;
    py.detach(move || {
        loop {
            match answer.recv_timeout(LOOK) {
                Err(mpsc::RecvTimeoutError::Timeout) => Python::attach(|py| py.check_signals())
                    .inspect_err(|_| stop.store(true, Ordering::Relaxed))?,
                answer => {
                    let _ = thread.join();
                    return answer.map_err(|_| {
                        PyRuntimeError::new_err("slelab has a bug: a thread panicked")
                    });
                }
            }
        }
    })
}

/// What has the exit status 2 on the command line is a ValueError.
pub fn raise(error: impl Into<anyhow::Error>) -> PyErr {
    let error = error.into();
    if error.is::<std::collections::TryReserveError>() {
        return PyMemoryError::new_err("there is not enough memory");
    }
    if error.is::<failure::LackOfMemory>() {
        return LackOfMemory::new_err(error.to_string());
    }
    match (failure::is_wrong_input(&error), failure::message(&error)) {
        (true, message) => PyValueError::new_err(message),
        (false, message) => PyRuntimeError::new_err(message),
    }
}

/// Holds an option to the limits that it has on the command line.
pub fn option(name: &str, number: f64, limits: Limits) -> PyResult<f64> {
    limits.check(number).map_err(|problem| invalid(name, Value::Number(number), &problem))
}

pub fn optional(name: &str, number: Option<f64>, limits: Limits) -> PyResult<Option<f64>> {
    number.map(|number| option(name, number, limits)).transpose()
}

pub fn invalid(name: &str, value: impl Display, problem: &str) -> PyErr {
    PyValueError::new_err(format!("invalid value '{value}' for {name}: {problem}"))
}
