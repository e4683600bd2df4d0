//! The curves of a model, or of a stored job.

use std::collections::BTreeMap;
use std::ops::Range;
use std::path::PathBuf;
use std::sync::{Mutex, PoisonError};

use anyhow::Result;
use numpy::IntoPyArray;
use pyo3::prelude::*;
use slelab_ask::failure::wrong;
use slelab_ask::subject::Subject;
use slelab_curves::Pool;
use slelab_models::{Point, Simd, Value};
use slelab_worker::Machine;

use crate::arrays::{self, Flat};
use crate::call::{Length, Stop, call, raise};
use crate::memory::{self, Hoard};
use crate::store::{StorePaths, block_on};

/// A curve that fits in so many bytes is drawn in some hundredths of a second.
const SMALL: u64 = 2 << 20;

/// The value of a job's key.
#[derive(FromPyObject)]
pub enum Key {
    Text(String),
    Number(f64),
    List(Vec<f64>),
}

/// The user's programs, by name.
pub type Programs = BTreeMap<String, PathBuf>;

pub fn machine(programs: &Programs) -> Result<Machine> {
    let mut machine = Machine::from(Simd::best());
    programs
        .iter()
        .try_for_each(|(name, path)| machine.programs.allow(name, path))
        .map_err(wrong)?;
    Ok(machine)
}

#[pyfunction]
pub fn curves<'py>(
    py: Python<'py>,
    job: (String, BTreeMap<String, Key>, u64),
    samples: (u64, u64),
    programs: Programs,
    threads: Option<usize>,
) -> PyResult<Vec<Flat<'py>>> {
    let ((model, keys, seed), (first, count)) = (job, samples);
    let value = |key| match key {
        Key::Text(text) => Value::Text(text),
        Key::Number(number) => Value::Number(number),
        Key::List(list) => Value::List(list),
    };
    let parameters = keys.into_iter().map(|(name, key)| (name, value(key))).collect();
    let subject =
        machine(&programs).and_then(|machine| Subject::fresh(&model, parameters, seed, machine));
    let subject = subject.map_err(raise)?;
    let study = &subject.recipe.study;
    let is_plain = study.description.schedule.is_none() && study.program().is_none();
    let length = Length::short_if(count == 1 && is_plain && study.curve_memory() <= SMALL);
    let all = call(py, length, move |stop| {
        draw(subject, first..first + count, length.threads(threads, count), stop)
    })?;
    Ok(all.into_iter().map(|curve| curve.into_pyarray(py)).collect())
}

#[pyfunction]
pub fn stored_curves<'py>(
    py: Python<'py>,
    job: (StorePaths, String, String),
    samples: (u64, Option<u64>),
    programs: Programs,
    threads: Option<usize>,
) -> PyResult<Vec<Flat<'py>>> {
    let ((place, campaign, job), (first, count)) = (job, samples);
    let all = call(py, Length::Long, move |stop| {
        let subject =
            block_on(Subject::stored(&place.into(), [&campaign, &job], machine(&programs)?))?;
        let samples = subject.samples(first, count)?;
        let threads = Length::Long.threads(threads, samples.end - samples.start);
        draw(subject, samples, threads, stop)
    })?;
    Ok(all.into_iter().map(|curve| curve.into_pyarray(py)).collect())
}

fn draw(
    mut subject: Subject,
    samples: Range<u64>,
    threads: usize,
    stop: Stop,
) -> Result<Vec<Vec<f64>>> {
    subject.stop = stop;
    let working = usize::try_from(subject.recipe.study.curve_memory())
        .unwrap_or(usize::MAX)
        .saturating_mul(threads);
    if working > SMALL as usize {
        memory::check_room(working)?;
    }
    let hoard = Mutex::new(Hoard::new(working));
    let some = |samples| {
        let mut curves = Vec::new();
        subject.curves(samples, |curve| {
            // Each is to become an array, which takes some room of its own.
            let bytes = curve.points.capacity() * size_of::<Point>() + 256;
            hoard.lock().unwrap_or_else(PoisonError::into_inner).add(bytes)?;
            memory::reserve(&mut curves, 1, working)?;
            curves.push(arrays::coordinates(curve.points));
            Ok(())
        })?;
        Ok(curves)
    };
    // Each stretch of a chain would run it again from its start.
    if threads == 1 || subject.recipe.layout().is_chained() {
        return some(samples);
    }
    let mut all = Vec::new();
    let mut keep = |curves: Result<Vec<_>>| {
        let curves = curves?;
        memory::reserve(&mut all, curves.len(), working)?;
        all.extend(curves);
        anyhow::Ok(())
    };
    let mut pool = Pool::new(threads, &some, &mut keep);
    let stretch = ((samples.end - samples.start) / (16 * threads as u64)).clamp(1, 256);
    for first in samples.clone().step_by(stretch as usize) {
        pool.push(first..samples.end.min(first + stretch), 0)?;
    }
    pool.finish()?;
    Ok(all)
}
