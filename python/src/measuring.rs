//! What is worked out from curves, or from a driving function.

use numpy::IntoPyArray;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use slelab::failure::wrong;
use slelab::input;
use slelab::measuring::Options;
use slelab::note::warn;
use slelab_curves::loewner::{self, Domain};
use slelab_curves::{Reading, Table, variation};
use slelab_models::loewner::Driving;
use slelab_models::{Meter, Parameters, Settings, Simd, Value};

use crate::arrays::{self, Flat};
use crate::call::{Length, call, option, optional, raise};
use crate::shown::Shown;

/// So many points are zipped or unzipped in some hundredths of a second, and so many are measured.
const FEW_TO_ZIP: u64 = 20_000;
const FEW_TO_MEASURE: f64 = 2e6;

/// Where curves live, as the command line's flags say it.
#[derive(FromPyObject)]
pub struct DomainOptions(String, bool, Option<String>, Option<String>);

impl DomainOptions {
    pub fn read(&self) -> PyResult<Domain> {
        let (Self(boundary, strip, height, end), mut domain) = (self, Domain::default());
        (domain.turn, domain.is_strip) = (option("boundary", boundary, input::turn)?, *strip);
        domain.height = optional("height", height.as_deref(), input::length)?;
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
    let (py, domain, mut curves) = (curves.py(), domain.read()?, arrays::curves(curves)?);
    let length = Length::short_if(curves.shape().points <= FEW_TO_ZIP);
    let all = call(py, length, move |stop| {
        curves.stop_on(stop);
        let (mut all, threads) = (Vec::new(), length.threads(threads, curves.shape().curves));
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
    let (py, driving) = (t.1.py(), Driving { t: arrays::numbers(t)?, w: arrays::numbers(w)? });
    let tips = call(py, Length::short_if(driving.t.len() as u64 <= FEW_TO_ZIP), move |_| {
        slelab_models::loewner::trace(&driving, Simd::best()).map_err(wrong)
    })?;
    Ok(arrays::coordinates(tips).into_pyarray(py))
}

/// A value for each curve and each `dt`.
#[pyfunction]
pub fn fvar<'py>(
    curves: &Bound<'py, PyAny>,
    dts: Vec<String>,
    dimension: &str,
    threads: Option<usize>,
) -> PyResult<Flat<'py>> {
    let (dts, dimension) = (scales("dt", &dts)?, option("dimension", dimension, input::dimension)?);
    let (py, mut curves) = (curves.py(), arrays::curves(curves)?);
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
    epsilons: Vec<String>,
    dimension: &str,
    threads: Option<usize>,
) -> PyResult<Flat<'py>> {
    let (epsilons, dimension) =
        (scales("epsilon", &epsilons)?, option("dimension", dimension, input::dimension)?);
    let (py, mut curves) = (curves.py(), arrays::curves(curves)?);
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

fn scales(name: &str, texts: &[String]) -> PyResult<Vec<f64>> {
    if !(1..=Settings::LONGEST_LIST).contains(&texts.len()) {
        return Err(PyValueError::new_err(format!(
            "{name} takes from 1 to {} values",
            Settings::LONGEST_LIST
        )));
    }
    texts.iter().map(|text| option(name, text, input::size)).collect()
}

fn values(table: &Table) -> anyhow::Result<Vec<f64>> {
    let (description, mut values) = (slelab_stats::RowSource::description(table), Vec::new());
    description.warnings.iter().for_each(warn);
    for row in table.rows() {
        let row = row?;
        values.extend(
            description.observables.iter().map(|each| each.value(&row).unwrap_or(f64::NAN)),
        );
    }
    Ok(values)
}

/// `flags` are those of `slelab measure`.
#[pyfunction]
pub fn measure(curves: &Bound<'_, PyAny>, flags: Vec<String>) -> PyResult<Shown> {
    let options = Options::of_flags(flags).map_err(raise)?;
    options.check().map_err(raise)?;
    let (py, mut curves) = (curves.py(), arrays::curves(curves)?);
    call(py, Length::Long, move |stop| {
        curves.stop_on(stop);
        let columns = "x and y are those of the arrays".to_owned();
        let (findings, _) = options.measure(Reading { curves, columns, warnings: Vec::new() })?;
        Ok(Shown(findings.json().to_string(), findings.text()))
    })
}
