//! Exponents, known CDFs, and functions of means.

use std::path::PathBuf;

use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::IntoPyDict;
use slelab_ask::client::{document, job_of};
use slelab_ask::known::Cdf;
use slelab_ask::note::warn;
use slelab_ask::{analysis, fits, show};
use slelab_report::CampaignResults;
use slelab_shared::campaign::FitSpec;
use slelab_stats::{Analysis, Jackknife};

use crate::basis::Basis;
use crate::shown::{self, Figure, Shown};
use crate::store::{StorePaths, query};

#[derive(FromPyObject)]
pub enum Law {
    File(PathBuf),
    Points(Vec<[f64; 2]>),
}

/// `asked` is a sweep, an observable and the corrections.
#[pyfunction]
pub fn fit(
    py: Python<'_>,
    place: StorePaths,
    campaign: String,
    asked: Option<(String, String, Vec<f64>)>,
    towards: Option<&str>,
) -> PyResult<(Shown, Vec<Figure>)> {
    let towards = towards.map(FitSpec::parse_towards_zero).transpose();
    let towards = towards.map_err(|problem| PyValueError::new_err(format!("towards {problem}")))?;
    let spec =
        asked.map(|(sweep, observable, corrections)| FitSpec::new(sweep, observable, corrections));
    let mut spec = spec
        .transpose()
        .map_err(|problem| PyValueError::new_err(format!("corrections {problem}")))?;
    spec.iter_mut().for_each(|spec| spec.towards_zero = towards);
    let is_named = spec.is_some();
    query(py, place, async move |client, _| {
        let mut results = CampaignResults::default();
        results.fits = fits::ask(client, &mut client.campaign(&campaign).await?, spec).await?;
        let json = fits::answer_json(&results.fits, is_named).to_string();
        Ok((Shown(json, show::fits::fits(&results.fits)), shown::figures(&results)?))
    })
}

/// A list of one comparison, and its [`Basis`].
#[pyfunction]
pub fn known(
    py: Python<'_>,
    job: (StorePaths, String, String),
    columns: Vec<String>,
    cdf: Law,
) -> PyResult<(Shown, String)> {
    let (place, campaign, job) = job;
    query(py, place, async move |client, _| {
        let cdf = match cdf {
            Law::File(path) => Cdf::read(&path)?,
            Law::Points(points) => Cdf::new("the known law".to_owned(), points)?,
        };
        let mut campaign = client.campaign(&campaign).await?;
        let pairs = [cdf.compare(client, &campaign, &job, &columns).await?];
        campaign.jobs.retain(|each| each.name == job);
        let shown =
            Shown(analysis::pairs_json(&pairs).to_string(), show::comparison::comparisons(&pairs));
        Ok((shown, Basis::text(&campaign, &pairs, &[])))
    })
}

#[pyfunction]
pub fn estimate(
    job: (StorePaths, String, String),
    function: &Bound<'_, PyAny>,
) -> PyResult<(f64, f64)> {
    let (place, campaign, job) = job;
    let py = function.py();
    let batches: Jackknife = query(py, place, async move |client, _| {
        let campaign = client.campaign(&campaign).await?;
        let job = job_of(&campaign, &job)?;
        analysis::note_if_unfinished(job);
        let name = analysis::name_of(&campaign, job);
        let own: Analysis = document(client.tables().analyse(name.clone()).await)?;
        own.warnings.iter().for_each(warn);
        document(client.laws().batches(name).await)
    })?;
    batches.estimate(|means| {
        function.call1((batches.names().iter().zip(means).into_py_dict(py)?,))?.extract()
    })
}
