//! A curve with its driving function, conformal maps, and curves by another clock.

use std::sync::atomic::Ordering;

use anyhow::{Result, ensure};
use numpy::IntoPyArray;
use pyo3::prelude::*;
use slelab_ask::failure::wrong;
use slelab_ask::numbers;
use slelab_curves::Pool;
use slelab_models::fvar::chord_length;
use slelab_models::loewner::Driving;
use slelab_models::loewner::map::{Equation, Map};
use slelab_models::resample::Pace;
use slelab_models::{Point, Runner, Simd};

use crate::arrays::{self, Flat};
use crate::call::{Length, call, optional};
use crate::drawing::{Job, Programs, fresh};
use crate::memory;

/// So many points go through a slit each in some hundredths of a second.
const AT_ONCE: usize = 1 << 22;

type Numbers<'py> = (usize, Bound<'py, PyAny>);

/// The coordinates, t and w.
#[pyfunction]
pub fn driven_curve(py: Python<'_>, job: Job, sample: u64) -> PyResult<[Flat<'_>; 3]> {
    let subject = fresh(job, &Programs::new())?;
    let (points, Driving { t, w }) = call(py, Length::Long, move |_| {
        let recipe = &subject.recipe;
        memory::check_room(recipe.study.curve_memory() as usize)?;
        let found = match recipe.study.drawer(&Simd::best())? {
            Runner::Independent(mut sampler) => sampler.driven_curve(&recipe.key, sample)?,
            Runner::Chain(_) => None,
        };
        found.ok_or_else(|| wrong("the model has no driving function of its own"))
    })?;
    Ok([arrays::coordinates(points), t, w].map(|numbers| numbers.into_pyarray(py)))
}

/// The coordinates of each point's image, and then those of the derivative there.
#[pyfunction]
pub fn conformal_map<'py>(
    driving: (Numbers<'py>, Numbers<'py>),
    points: &Bound<'py, PyAny>,
    domain: (bool, Option<f64>),
    is_inverse: bool,
    threads: Option<usize>,
) -> PyResult<Flat<'py>> {
    let py = points.py();
    let driving = Driving { t: arrays::numbers(driving.0)?, w: arrays::numbers(driving.1)? };
    let (equation, name) = match (domain.0, optional("height", domain.1, numbers::LENGTH)?) {
        (true, _) => (Equation::Radial, "unit disc"),
        (false, Some(height)) => (Equation::Dipolar(height), "strip, within 50 heights of 0"),
        (false, None) => (Equation::Chordal, "upper half plane"),
    };
    let points = arrays::points(points)?;
    let length = Length::short_if(points.len().max(8).saturating_mul(driving.t.len()) <= AT_ONCE);
    let images = call(py, length, move |stop| {
        let map = Map::new(&driving, equation, is_inverse).map_err(wrong)?;
        if let Some(number) = points.iter().position(|&point| !map.takes(point)) {
            let Point { x, y } = points[number];
            return Err(wrong(format!("point {number} is ({x}, {y}), which is not in the {name}")));
        }
        let mut images = Vec::new();
        images.try_reserve_exact(2 * points.len())?;
        let work = |some: &[Point]| map.apply(some, Simd::best());
        let mut keep = |some: Vec<[Point; 2]>| -> Result<()> {
            ensure!(!stop.load(Ordering::Relaxed), "interrupted");
            images.extend(some.into_flattened());
            Ok(())
        };
        let mut pool = Pool::new(length.threads(threads, points.len() as u64), &work, &mut keep);
        for some in points.chunks((AT_ONCE / (map.slits() + 8)).max(1).next_multiple_of(8)) {
            pool.push(some, AT_ONCE)?;
        }
        pool.finish()?;
        Ok(images)
    })?;
    Ok(arrays::coordinates(images).into_pyarray(py))
}

/// Without a dimension the clock is that of steps.
#[pyfunction]
pub fn resample<'py>(
    curve: &Bound<'py, PyAny>,
    count: usize,
    dimension: Option<f64>,
    dt: Option<f64>,
) -> PyResult<Flat<'py>> {
    let dt = optional("dt", dt, numbers::SIZE)?;
    let pace = match optional("dimension", dimension, numbers::DIMENSION)? {
        Some(dimension) => {
            Pace::Fvar { dimension, chord: dt.map(|dt| chord_length(dt, dimension)) }
        }
        None => Pace::Steps,
    };
    let points = arrays::points(curve)?;
    let length = Length::short_if(dt.is_none() && points.len() + count <= AT_ONCE / 16);
    let found = call(curve.py(), length, move |_| {
        if count > AT_ONCE {
            memory::check_room(count.saturating_mul(size_of::<Point>()))?;
        }
        slelab_models::resample::resample(&points, count, pace).map_err(wrong)
    })?;
    Ok(arrays::coordinates(found).into_pyarray(curve.py()))
}
