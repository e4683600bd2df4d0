//! What is worked out from curves, or from a driving function.

use std::collections::BTreeMap;

use numpy::IntoPyArray;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use slelab_ask::failure::wrong;
use slelab_ask::measuring::{Lengths, Options};
use slelab_ask::note::warn;
use slelab_ask::numbers;
use slelab_curves::loewner::{self, Domain};
use slelab_curves::{Reading, Table, variation};
use slelab_models::loewner::Driving;
use slelab_models::{Meter, Parameters, Settings, Simd, Value};

use crate::arrays::{self, Flat};
use crate::call::{Length, call, invalid, option, optional, raise};
use crate::shown::Shown;

/// So many points are zipped or unzipped in some hundredths of a second, and so many are measured.
const FEW_TO_ZIP: u64 = 20_000;
const FEW_TO_MEASURE: f64 = 2e6;

/// Where curves live, as the command line's flags say it.
#[derive(FromPyObject)]
pub struct DomainOptions(String, bool, Option<f64>, Option<String>, bool);

impl DomainOptions {
    pub fn read(&self) -> PyResult<Domain> {
        let Self(boundary, strip, height, end, disc) = self;
        let mut domain = Domain::default();
        domain.turn =
            numbers::turn(boundary).map_err(|problem| invalid("boundary", boundary, &problem))?;
        domain.is_strip = *strip;
        domain.is_disc = *disc;
        domain.height = optional("height", *height, numbers::LENGTH)?;
        domain.is_end_free = match end.as_deref().map(str::to_lowercase).as_deref() {
            None => None,
            Some(end @ ("fixed" | "free")) => Some(end == "free"),
            Some(other) => {
                return Err(PyValueError::new_err(format!(
                    "invalid value '{other}' for end: it must be fixed or free"
                )));
            }
        };
        Ok(domain)
    }
}

/// The columns t and w of each curve.
#[pyfunction]
pub fn unzip<'py>(
    curves: &Bound<'py, PyAny>,
    domain: DomainOptions,
    threads: Option<usize>,
) -> PyResult<Vec<(Flat<'py>, Flat<'py>)>> {
    let py = curves.py();
    let domain = domain.read()?;
    let mut curves = arrays::curves(curves)?;
    let length = Length::short_if(curves.shape().points <= FEW_TO_ZIP);
    let all = call(py, length, move |stop| {
        curves.stop_on(stop);
        let mut all = Vec::new();
        let threads = length.threads(threads, curves.shape().curves);
        let warnings = loewner::unzip(&curves, domain.setting(&curves)?, threads, |found| {
            all.push(found.driving);
            anyhow::Ok(())
        })?;
        warnings.iter().for_each(warn);
        Ok(all)
    })?;
    Ok(all.into_iter().map(|Driving { t, w }| (t.into_pyarray(py), w.into_pyarray(py))).collect())
}

#[pyfunction]
pub fn trace<'py>(
    t: (usize, Bound<'py, PyAny>),
    w: (usize, Bound<'py, PyAny>),
) -> PyResult<Flat<'py>> {
    let py = t.1.py();
    let driving = Driving { t: arrays::numbers(t)?, w: arrays::numbers(w)? };
    let tips = call(py, Length::short_if(driving.t.len() as u64 <= FEW_TO_ZIP), move |_| {
        slelab_models::loewner::trace(&driving, Simd::best()).map_err(wrong)
    })?;
    Ok(arrays::coordinates(tips).into_pyarray(py))
}

/// A value for each curve and each `dt`.
#[pyfunction]
pub fn fvar<'py>(
    curves: &Bound<'py, PyAny>,
    dts: Vec<f64>,
    dimension: f64,
    threads: Option<usize>,
) -> PyResult<Flat<'py>> {
    let dts = scales("dt", &dts)?;
    let dimension = option("dimension", dimension, numbers::DIMENSION)?;
    let py = curves.py();
    let mut curves = arrays::curves(curves)?;
    let length =
        Length::short_if(curves.shape().points as f64 * dts.len() as f64 <= FEW_TO_MEASURE);
    let values = call(py, length, move |stop| {
        curves.stop_on(stop);
        let threads = length.threads(threads, curves.shape().curves);
        values(&variation::counts(&curves, dimension, &dts, threads)?)
    })?;
    Ok(values.into_pyarray(py))
}

/// A value for each curve and each `epsilon`.
#[pyfunction]
pub fn content<'py>(
    curves: &Bound<'py, PyAny>,
    epsilons: Vec<f64>,
    dimension: f64,
    threads: Option<usize>,
) -> PyResult<Flat<'py>> {
    let epsilons = scales("epsilon", &epsilons)?;
    let dimension = option("dimension", dimension, numbers::DIMENSION)?;
    let py = curves.py();
    let mut curves = arrays::curves(curves)?;
    let shape = *curves.shape();
    // Each step is laid on some tens of lines, and on more if it is longer than epsilon.
    let lines: f64 = epsilons.iter().map(|epsilon| 50.0 * (1.0 + shape.step() / epsilon)).sum();
    let length = Length::short_if(shape.points as f64 * lines <= FEW_TO_MEASURE);
    let values = call(py, length, move |stop| {
        curves.stop_on(stop);
        let keys = [
            ("measure".to_owned(), "content".into()),
            ("epsilon".to_owned(), Value::List(epsilons)),
        ];
        let meter =
            Meter::of(&Parameters::from(keys), &shape.geometry(dimension)).map_err(wrong)?;
        values(&Table::measure(&curves, &meter, length.threads(threads, shape.curves))?)
    })?;
    Ok(values.into_pyarray(py))
}

fn scales(name: &str, values: &[f64]) -> PyResult<Vec<f64>> {
    if !(1..=Settings::LONGEST_LIST).contains(&values.len()) {
        return Err(PyValueError::new_err(format!(
            "{name} takes from 1 to {} values",
            Settings::LONGEST_LIST
        )));
    }
    values.iter().map(|&value| option(name, value, numbers::SIZE)).collect()
}

fn values(table: &Table) -> anyhow::Result<Vec<f64>> {
    let description = slelab_stats::RowSource::description(table);
    let mut values = Vec::new();
    description.warnings.iter().for_each(warn);
    for row in table.rows() {
        let row = row?;
        values.extend(
            description.observables.iter().map(|each| each.value(&row).unwrap_or(f64::NAN)),
        );
    }
    Ok(values)
}

/// `given` has the values of each option of `slelab measure` that takes numbers.
#[pyfunction]
pub fn measure(
    curves: &Bound<'_, PyAny>,
    clock: &str,
    given: BTreeMap<String, Vec<f64>>,
) -> PyResult<Shown> {
    for (name, values) in &given {
        let limits = if name == "dimension" { numbers::DIMENSION } else { numbers::SIZE };
        values.iter().try_for_each(|&value| option(name, value, limits).map(drop))?;
    }
    let all = |name: &str| given.get(name).cloned().unwrap_or_default();
    let one = |name: &str| all(name).pop();
    let options = Options {
        dimension: one("dimension"),
        dt: all("dt"),
        radius: one("radius"),
        height: one("height"),
        lengths: Lengths::new(clock, |key| (all(key), one(&format!("clock_{key}"))))
            .map_err(raise)?,
        clock_dt: one("clock_dt"),
    };
    options.check().map_err(raise)?;
    let py = curves.py();
    let mut curves = arrays::curves(curves)?;
    call(py, Length::Long, move |stop| {
        curves.stop_on(stop);
        let columns = "x and y are those of the arrays".to_owned();
        let (findings, _) = options.measure(Reading { curves, columns, warnings: Vec::new() })?;
        Ok(Shown(findings.json().to_string(), findings.text()))
    })
}
