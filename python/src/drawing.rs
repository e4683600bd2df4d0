//! The curves or fields of a model, or of a stored job.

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
use slelab_models::{Curve, Point, Simd, Value};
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

/// A model, its keys and a seed.
pub type Job = (String, BTreeMap<String, Key>, u64);

pub fn fresh((model, keys, seed): Job, programs: &Programs) -> PyResult<Subject> {
    let value = |key| match key {
        Key::Text(text) => Value::Text(text),
        Key::Number(number) => Value::Number(number),
        Key::List(list) => Value::List(list),
    };
    let parameters = keys.into_iter().map(|(name, key)| (name, value(key))).collect();
    machine(programs)
        .and_then(|machine| Subject::fresh(&model, parameters, seed, machine))
        .map_err(raise)
}

#[pyfunction]
pub fn curves<'py>(
    py: Python<'py>,
    job: Job,
    samples: (u64, u64),
    programs: Programs,
    threads: Option<usize>,
) -> PyResult<Vec<Flat<'py>>> {
    let (first, count) = samples;
    let subject = fresh(job, &programs)?;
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
    let all = call(py, Length::Long, move |stop| {
        let (subject, samples) = stored(job, samples, &programs)?;
        let threads = Length::Long.threads(threads, samples.end - samples.start);
        draw(subject, samples, threads, stop)
    })?;
    Ok(all.into_iter().map(|curve| curve.into_pyarray(py)).collect())
}

/// Each field's width, and its values.
type Fields<'py> = Vec<(usize, Flat<'py>)>;

#[pyfunction]
pub fn fields(
    py: Python<'_>,
    job: Job,
    samples: (u64, u64),
    programs: Programs,
) -> PyResult<Fields<'_>> {
    let (subject, (first, count)) = (fresh(job, &programs)?, samples);
    draw_fields(py, move || Ok((subject, first..first + count)))
}

#[pyfunction]
pub fn stored_fields(
    py: Python<'_>,
    job: (StorePaths, String, String),
    samples: (u64, Option<u64>),
    programs: Programs,
) -> PyResult<Fields<'_>> {
    draw_fields(py, move || stored(job, samples, &programs))
}

fn draw_fields(
    py: Python<'_>,
    find: impl FnOnce() -> Result<(Subject, Range<u64>)> + Send + 'static,
) -> PyResult<Fields<'_>> {
    let all = call(py, Length::Long, move |stop| {
        let (mut subject, samples) = find()?;
        subject.stop = stop;
        let (mut all, working) = (Vec::new(), working(&subject, 1));
        memory::check_room(working)?;
        let mut hoard = Hoard::new(working);
        subject.fields(samples, |field| {
            hoard.add(size_of_val(field.values()) + 256)?;
            memory::reserve(&mut all, 1, working)?;
            all.push((field.width(), field.values().to_vec()));
            Ok(())
        })?;
        Ok(all)
    })?;
    Ok(all.into_iter().map(|(width, values)| (width, values.into_pyarray(py))).collect())
}

/// A stored job, and the numbers of `count` of its samples from `first` on.
pub fn stored(
    (place, campaign, job): (StorePaths, String, String),
    (first, count): (u64, Option<u64>),
    programs: &Programs,
) -> Result<(Subject, Range<u64>)> {
    let subject = block_on(Subject::stored(&place.into(), [&campaign, &job], machine(programs)?))?;
    let samples = subject.samples(first, count)?;
    Ok((subject, samples))
}

/// The bytes that drawing takes, beside the curves that are kept.
fn working(subject: &Subject, threads: usize) -> usize {
    usize::try_from(subject.recipe.study.curve_memory())
        .unwrap_or(usize::MAX)
        .saturating_mul(threads)
}

fn draw(
    mut subject: Subject,
    samples: Range<u64>,
    threads: usize,
    stop: Stop,
) -> Result<Vec<Vec<f64>>> {
    subject.stop = stop;
    let working = working(&subject, threads);
    let mut all = Vec::new();
    each_curve(&subject, samples, threads, |curve| {
        memory::reserve(&mut all, 1, working)?;
        all.push(curve);
        Ok(())
    })?;
    Ok(all)
}

/// Visits the coordinates of each curve, in order.
pub fn each_curve(
    subject: &Subject,
    samples: Range<u64>,
    threads: usize,
    mut visit: impl FnMut(Vec<f64>) -> Result<()>,
) -> Result<()> {
    let working = working(subject, threads);
    if working > SMALL as usize {
        memory::check_room(working)?;
    }
    let hoard = Mutex::new(Hoard::new(working));
    let counted = |curve: Curve| {
        // Each is to become an array, which takes some room of its own.
        let bytes = curve.points.capacity() * size_of::<Point>() + 256;
        hoard.lock().unwrap_or_else(PoisonError::into_inner).add(bytes)?;
        anyhow::Ok(arrays::coordinates(curve.points))
    };
    // Each stretch of a chain would run it again from its start.
    if threads == 1 || subject.recipe.layout().is_chained() {
        return subject.curves(samples, |curve| visit(counted(curve)?));
    }
    let some = |samples| {
        let mut curves = Vec::new();
        subject.curves(samples, |curve| counted(curve).map(|curve| curves.push(curve)))?;
        Ok(curves)
    };
    let mut keep = |curves: Result<Vec<_>>| curves?.into_iter().try_for_each(&mut visit);
    let mut pool = Pool::new(threads, &some, &mut keep);
    let stretch = ((samples.end - samples.start) / (16 * threads as u64)).clamp(1, 256);
    for first in samples.clone().step_by(stretch as usize) {
        pool.push(first..samples.end.min(first + stretch), 0)?;
    }
    pool.finish()
}
